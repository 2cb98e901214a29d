"""Which variables of a file are sea temperature and plankton, by CF metadata and by common names."""

import re
from collections.abc import Sequence

import xarray as xr

from pymizer_io.errors import MizerError, quoted, suggestion
from pymizer_io.ocean.reading.levels import Depth, is_vertical
from pymizer_io.ocean.reading.source import File, attribute

# For each kind of temperature: its standard names, and its common names in order of preference.
_TEMPERATURES = {
    "bottom": (r"sea_water_(\w+_)?temperature_at_sea_floor", "tob bottomt sbt btm_temp bottom_temp tbot"),
    "surface": (
        r"sea_surface_(\w+_)?temperature",
        "tos sst analysed_sst sosstsst sea_surface_temperature surface_temp",
    ),
    "any": (
        r"sea_water_(\w+_)?temperature",
        "thetao temp temperature theta votemper water_temp pottmp ptemp toce to t_an bigthetao pot_temp",
    ),
}
_NOT_SEA_WATER = r"\b(air|ice|snow|soil|anomaly|error|tendency|flux|square|deviation|variance|gradient)\b"

# FishMIP's name for each group: the word in its CF standard name, and what models call it.
_PLANKTON = {
    "phypico": ("picophytoplankton", "spc sphy nsm smallphytoplankton picophytoplankton p3_c"),
    "phydiat": ("diatoms", "diatc diat diatom diatoms phy2 nlg p1_c"),
    "phydiaz": ("diazotrophs", "diazc diaz diazotroph diazotrophs ndi"),
    "phymisc": ("miscellaneous_phytoplankton", "dinoflagellates nanophytoplankton p2_c"),
    "phycalc": ("calcareous_phytoplankton", "coccoc"),
    "zmicro": ("microzooplankton", "microzoo microzooc microzooplankton nsmz smallzooplankton z5_c"),
    "zmeso": ("mesozooplankton", "mesozoo mesozooc mesozooplankton zoo2 z4_c"),
    "zmacro": ("macrozooplankton", "macrozoo macrozooplankton"),
    "phyc": ("phytoplankton", "phy phyto phytoplankton"),
    "zooc": ("zooplankton", "zoo zooplankton"),
}


def _all_variables(files: Sequence[File]) -> dict[str, tuple[File, xr.Variable]]:
    found: dict[str, tuple[File, xr.Variable]] = {}
    for file in files:
        for name in file.data.data_vars:
            found.setdefault(str(name), (file, file.data.variables[name]))
    return found


def existing(files: Sequence[File], name: object) -> str:
    variables = _all_variables(files)
    if not isinstance(name, str) or name not in variables:
        raise MizerError(f'{files[0].label} has no variable "{name}". {suggestion(name, variables)}')
    return name


def temperature_kind(name: str, variable: xr.Variable) -> str | None:
    """The level that a temperature is of: "surface", "bottom" or "any". None if it is no temperature."""
    for kind, (standard, common) in _TEMPERATURES.items():
        if re.fullmatch(standard, attribute(variable, "standard_name")) or name.lower() in common.split():
            described = f"{attribute(variable, 'standard_name')} {attribute(variable, 'long_name')}"
            return None if re.search(r"\b(air|anomaly)\b", described.lower().replace("_", " ")) else kind
    words = attribute(variable, "long_name").lower().replace("_", " ")
    if re.search(r"\b(sea|ocean|water|potential)\b.*temperature", words) and not re.search(
        _NOT_SEA_WATER, words
    ):
        return "surface" if "surface" in words else "bottom" if re.search("bottom|floor", words) else "any"
    return None


def find_temperature(files: Sequence[File], depth: Depth | None) -> str:
    """The variable that best gives the temperature at this depth."""
    variables = _all_variables(files)
    common = " ".join(names for _, names in _TEMPERATURES.values()).split()
    ranks = {}
    for name, (file, variable) in variables.items():
        kind = temperature_kind(name, variable)
        if kind:
            layered = any(
                size > 1 and is_vertical(str(dim), file.data.variables.get(dim))
                for dim, size in variable.sizes.items()
            )
            fit = 0 if kind == (depth or "surface") else 1 if layered else 2 if kind == "any" else 3
            ranks[name] = fit, common.index(name.lower()) if name.lower() in common else len(common)
    if not ranks:
        raise MizerError(
            f"{files[0].label}: no variable is known as sea temperature. Name one with variable=; "
            f"there are {quoted(variables) or 'none'}."
        )
    best = [name for name, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) > 1:
        raise MizerError(f"{files[0].label}: {quoted(best)} are all temperatures. Choose one with variable=.")
    return best[0]


def plankton_group(name: str, standard_name: str = "") -> str | None:
    """FishMIP's name for the group that a variable holds."""
    plain = re.sub(r"[-_]?(vint|os)$", "", name.lower())
    for group, (_, common) in _PLANKTON.items():
        if plain == group or plain in common.split():
            return group
    match = re.fullmatch(r"(?:mole|mass)_\w+?_of_(\w+)_expressed_as_(carbon|nitrogen)\w*", standard_name)
    return next((group for group, (word, _) in _PLANKTON.items() if match and match[1] == word), None)


def find_plankton(files: Sequence[File], depth: Depth | None) -> list[str]:
    """One variable for each group: its depth integral, unless a depth is asked for and levels are there."""
    variables = _all_variables(files)
    groups: dict[str, list[str]] = {}
    for name, (_, variable) in variables.items():
        group = plankton_group(name, attribute(variable, "standard_name"))
        if group:
            groups.setdefault(group, []).append(name)
    if not groups:
        raise MizerError(
            f"{files[0].label}: no variable is known as plankton. Name them with variable=; "
            f"there are {quoted(variables) or 'none'}."
        )

    def rank(name: str) -> tuple[bool, int]:
        return name.lower().endswith("vint") == (depth is None), variables[name][1].ndim

    best = {group: max(map(rank, names)) for group, names in groups.items()}
    return [name for group, names in groups.items() for name in names if rank(name) == best[group]]
