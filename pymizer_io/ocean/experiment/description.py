"""The TOML file that describes an experiment: its tables, and the settings that each may have."""

import glob
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pymizer_io.errors import MizerError, cause_of, suggestion
from pymizer_io.paths import PathLike, require_path

READING = ("variable", "units", "depth", "calendar", "missing_value", "gaps", "stamps")
# What drives the model. Each driver has a table of settings, and a key in every climate that names its files.
# These settings go to set_forcing, and those of READING to its reader.
DRIVERS = {
    "temperature": (
        "temp_min",
        "temp_max",
        "vertical_migration",
        "exposure",
        "aerobic_effect",
        "metabolism_effect",
    ),
    "plankton": ("groups", "wet_per_carbon", "slope_factor", "intercept_factor"),
    "carbon_flux": ("benthos_preference", "benthos_efficiency"),
}
_KINDS = {
    "text": lambda value: isinstance(value, str),
    "true or false": lambda value: isinstance(value, bool),
    "a number": lambda value: type(value) in (int, float),
    "a whole number, 1 or more": lambda value: type(value) is int and value > 0,
    "a table": lambda value: isinstance(value, dict),
    "a file's name, or a list of them": lambda value: (
        isinstance(value, str)
        or (isinstance(value, list) and value and all(isinstance(each, str) for each in value))
    ),
    "a first and a last year, as in [1961, 2010]": lambda value: (
        isinstance(value, list)
        and [type(each) for each in value] == [int, int]
        and 0 < value[0] <= value[1] < 9999
    ),
}
_TEXT, _FLAG, _NUMBER, _COUNT, _TABLE, _FILES, _YEARS = _KINDS
# The kind of each setting; None where the function that takes it checks it. A star marks one that is needed.
_TOP = {
    "*model": _TEXT,
    "name": _TEXT,
    "*area": _NUMBER,
    "*output": _TEXT,
    "steps_per_month": _COUNT,
    "method": _TEXT,
}
_TABLES: dict[str, dict[str, Any]] = {
    "place": {
        "lat": None,
        "lon": None,
        "polygon": _TEXT,
        "polygon_name": _TEXT,
        "mask": _TEXT,
        "grid": _FLAG,
    },
    **{driver: dict.fromkeys((*READING, *own)) for driver, own in DRIVERS.items()},
    "*fishmip": dict.fromkeys(
        ("*forcing", "*contact", "*institution", "region", "model", "sens", "bias_adjustment"), _TEXT
    )
    | dict.fromkeys(("*pelagic", "*industrial", "position", "variables")),
}
_TABLES["temperature"] |= {"observed": None, "baseline": _YEARS, "control": _TEXT}
del _TABLES["carbon_flux"]["depth"]
_NAMED: dict[str, dict[str, Any]] = {
    "*climates": dict.fromkeys(DRIVERS, _FILES),
    "fishing": {"effort": None, "maps": _TABLE, "table": _TEXT, "year": _NUMBER}
    | {"gears": _TABLE, "where": _TABLE, "relative_to": _YEARS, "scale": None},
    "*runs": {
        "*climate": _TEXT,
        "*soc": _TEXT,
        "*years": _YEARS,
        "sens": _TEXT,
        "inputs": _TEXT,
        "after": _TEXT,
    }
    | {"cycle": _YEARS, "spin_up": _COUNT, "write": _FLAG},
}
_MAP = {"*files": _FILES, "variable": _TEXT, "scale": _NUMBER}


@dataclass(frozen=True)
class Description:
    path: Path
    settings: dict[str, Any]

    def __getitem__(self, table: str) -> Any:
        return self.settings.get(table, {})

    def file(self, name: str) -> Path:
        """Names count from the description's own folder."""
        return self.path.parent / require_path(name)

    def files(self, names: str | list[str]) -> list[Path]:
        """With patterns expanded. A name that matches nothing stays, for its reader to refuse."""
        found: list[Path] = []
        for name in [names] if isinstance(names, str) else names:
            pattern = os.path.join(glob.escape(str(self.path.parent)), require_path(name))  # noqa: PTH118
            matches = [] if self.file(name).exists() else sorted(glob.glob(pattern))  # noqa: PTH207
            found += [Path(each) for each in matches] or [self.file(name)]
        return found

    def climate_of(self, run: Mapping[str, Any]) -> str:
        return str(run.get("inputs", run["climate"]))


def cycle_length(run: Mapping[str, Any]) -> int:
    """The years of forcing that a spin-up repeats."""
    return int(run["cycle"][1] + 1 - run["cycle"][0]) if "cycle" in run else 1


def read_toml(path: PathLike) -> dict[str, Any]:
    try:
        return tomllib.loads(require_path(path).read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise MizerError(
            f"{path}: this cannot be read as TOML ({cause_of(error)}). Mend the file or its name."
        ) from error


def read_description(path: PathLike) -> Description:
    found = Description(require_path(path), read_toml(path))
    _check(found.settings, _TOP | dict.fromkeys((*_TABLES, *_NAMED), _TABLE), f"{path}")
    for table, kinds in _TABLES.items():
        _check(found[table.lstrip("*")], kinds, f"{path}, [{table.lstrip('*')}]")
    for table, kinds in _NAMED.items():
        for name, each in found[table.lstrip("*")].items():
            _check(each, kinds, f"{path}, [{table.lstrip('*')}.{name}]")
    for name, fishing in found["fishing"].items():
        _check_fishing(fishing, f"{path}, [fishing.{name}]")
    _check_runs(found)
    for table, key, needed in _NEEDS:
        if key in found[table] and needed not in found[table]:
            raise MizerError(
                f"{path}, [{table}]: {key} does nothing without {needed}. Add that, or remove it."
            )
    drivers = [set(each) for each in found["climates"].values()]
    if (
        not drivers[0]
        or any(each != drivers[0] for each in drivers)
        or set(DRIVERS) & set(found.settings) - drivers[0]
    ):
        raise MizerError(
            f"{path}: every climate must name files of the same drivers, among {', '.join(DRIVERS)}, and of "
            "each that has a table of settings."
        )
    if "control" in found["temperature"]:
        _known(found["temperature"]["control"], found["climates"], f"{path}, [temperature]", "climates")
    return found


_NEEDS = [
    ("place", "polygon_name", "polygon"),
    *(("temperature", key, "observed") for key in ("baseline", "control")),
]


def _check(table: Any, kinds: Mapping[str, Any], where: str) -> None:
    if not isinstance(table, dict):
        raise MizerError(f"{where} must be a table of settings, with that heading on a line of its own.")
    known = {key.lstrip("*"): kind for key, kind in kinds.items()}
    for key, value in table.items():
        if key not in known:
            raise MizerError(f'{where}: there is no setting "{key}". {suggestion(key, known)}')
        if known[key] and not _KINDS[known[key]](value):
            raise MizerError(f"{where}: {key} must be {known[key]}, not {value!r:.60}.")
    for key in (key[1:] for key in kinds if key[0] == "*" and table.get(key[1:], {}) == {}):
        raise MizerError(f'{where}: "{key}" is missing. Add it.')


def _check_fishing(fishing: Mapping[str, Any], where: str) -> None:
    if len({"effort", "table", "maps"} & set(fishing)) != 1:
        raise MizerError(f"{where} needs one of effort, table (FishMIP's) and maps.")
    for key in {"gears", "where", "relative_to", "scale"} & set(fishing) if "table" not in fishing else ():
        raise MizerError(f"{where}: {key} is for FishMIP's table, and there is none. Remove it.")
    for gear, each in fishing.get("maps", {}).items():
        if not _KINDS[_NUMBER](each):
            _check(each, _MAP, f"{where[:-1]}.maps.{gear}]")


def _known(name: str, among: Any, where: str, table: str) -> None:
    if name not in among:
        raise MizerError(
            f"{where}: there is no [{table}.{name}]{' above it' * (table == 'runs')}. "
            f"{suggestion(name, among)}"
        )


def _check_runs(found: Description) -> None:
    earlier: dict[str, Any] = {}
    for name, run in found["runs"].items():
        where = f"{found.path}, [runs.{name}]"
        if not re.fullmatch(r"\w[\w+-]{0,80}", name) or name.lower() in ("work", *map(str.lower, earlier)):
            raise MizerError(
                f"{where}: a run names a folder. Give it a name of its own, of letters, digits and hyphens, "
                'but not "work".'
            )
        _known(found.climate_of(run), found["climates"], where, "climates")
        _known(run["soc"], [*found["fishing"], "nat"], where, "fishing")
        if run.get("spin_up", 0) % (length := cycle_length(run)):
            raise MizerError(f"{where}: spin_up must be a whole number of cycles of {length} years.")
        if "after" in run:
            _known(run["after"], earlier, where, "runs")
            if (last := earlier[run["after"]]["years"][1]) + 1 != run["years"][0]:
                raise MizerError(
                    f'{where} starts in {run["years"][0]}, but "{run["after"]}" ends with {last}. Start it '
                    f"in {last + 1}."
                )
        earlier[name] = run
