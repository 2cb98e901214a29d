"""Which variables of a file are sea temperature or the carbon flux, by CF metadata and by common names."""

import re
from collections.abc import Sequence

import xarray as xr

from pymizer_io.errors import MizerError, notice, quoted, suggestion
from pymizer_io.ocean.reading.source import File, attribute
from pymizer_io.ocean.reading.tables import FROM_TABLE
from pymizer_io.ocean.reading.vertical.levels import Depth, is_vertical

# For each kind of temperature: its standard names, and its common names in order of preference. tos,
# tob, thetao and bigthetao are CMIP6's, btm_temp and sfc_temp COBALT's (sources as in groups.py), and bottomT
# is in the headers of Copernicus Marine's files. The rest are credited to no model: the description can
# overrule a name, and the values must be those of sea water.
_TEMPERATURES = {
    "bottom": (r"sea_water_(\w+_)?temperature_at_sea_floor", "tob bottomt sbt btm_temp bottom_temp tbot"),
    "surface": (
        r"sea_surface_(\w+_)?temperature",
        "tos sst analysed_sst sosstsst sea_surface_temperature surface_temp sfc_temp",
    ),
    "any": (
        r"sea_water_(\w+_)?temperature",
        "thetao temp temperature theta votemper water_temp pottmp ptemp toce to t_an bigthetao pot_temp",
    ),
}
# Words that rule out even a usual name, and those that rule out a variable known only by its description.
_SOMETHING_ELSE = r"\b(air|soil|(ice|snow)( surface)? temperature|anomal\w+|trend|tendency|increment|bias)\b"
_NOT_SEA_WATER = r"\b(ice|snow|error|uncertainty|flux|square|deviation|variance|gradient|difference|number)\b"


def all_variables(files: Sequence[File]) -> dict[str, tuple[File, xr.Variable]]:
    found: dict[str, tuple[File, xr.Variable]] = {}
    for file in files:
        for name in file.data.data_vars:
            found.setdefault(str(name), (file, file.data.variables[name]))
    return found


def existing(files: Sequence[File], name: object) -> str:
    variables = all_variables(files)
    if not isinstance(name, str) or name not in variables:
        raise MizerError(f'{files[0].label} has no variable "{name}". {suggestion(name, variables)}')
    return name


def temperature_kind(name: str, variable: xr.Variable) -> str | None:
    """The level that a temperature is of: "surface", "bottom" or "any". None if it is no temperature."""
    for kind, (standard, common) in _TEMPERATURES.items():
        if re.fullmatch(standard, attribute(variable, "standard_name")) or name.lower() in common.split():
            described = f"{attribute(variable, 'standard_name')} {attribute(variable, 'long_name')}"
            return None if re.search(_SOMETHING_ELSE, described.lower().replace("_", " ")) else kind
    words = attribute(variable, "long_name").lower().replace("_", " ")
    is_other = re.search(f"{_SOMETHING_ELSE}|{_NOT_SEA_WATER}", words)
    if re.search(r"\b(sea|ocean|water|potential)\b.*temperature", words) and not is_other:
        return "surface" if "surface" in words else "bottom" if re.search("bottom|floor", words) else "any"
    return None


def realm_columns(files: Sequence[File]) -> list[str] | None:
    """The columns of a table over time alone, if it has several and none is known as a temperature."""
    variables = {name: each for name, (_, each) in all_variables(files).items()}
    if len(variables) < 2 or any(
        FROM_TABLE not in each.encoding or each.dims != ("time",) or temperature_kind(name, each)
        for name, each in variables.items()
    ):
        return None
    notice(f"{files[0].label}: each column was taken as the temperature of a realm: {quoted(variables, 4)}.")
    return list(variables)


def find_carbon_flux(files: Sequence[File]) -> str:
    """By FishMIP's name, or by "expc", which IPSL's files of that name hold."""
    variables = all_variables(files)
    for name in ("expc-bot", "expc_bot", "expc"):
        if name in variables:
            return name
    raise MizerError(
        f"{files[0].label}: no variable is known as the flux of carbon to the sea floor. Name one with "
        f"variable=; there are {quoted(variables) or 'none'}."
    )


def find_temperature(files: Sequence[File], depth: Depth | None) -> str:
    """The variable that best gives the temperature at this depth."""
    variables = all_variables(files)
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
    kind = temperature_kind(best[0], variables[best[0]][1])
    for name in ranks:
        file, variable = variables[name]
        if best[0] not in file.data.variables and temperature_kind(name, variable) == kind:
            notice(f'{file.label} has "{name}" in place of "{best[0]}", and was not read.')
    return best[0]
