"""From the biomass of a few plankton groups to a resource spectrum.

Each group is taken as spheres of water of its middle diameter d, so of weight w = (pi / 6) d^3, and
numbers N = wet weight / w. The line log10 N = a + b log10 w is fitted through the groups by least squares,
and read at each of the model's sizes as the number in that bin. This is the recipe of the FishMIP Hawaii
model (Woodworth-Jefcoats), which therMizer's plankton forcing expects.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
import xarray as xr

from pymizer_io.arguments import positive
from pymizer_io.errors import MizerError, notice, quoted, warn
from pymizer_io.model.axes import to_15_digits
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.ocean.reading.groups import plankton_group

Groups = Mapping[str, float | tuple[float, float]]

#: Diameters in micrometres. Names joined by "+" are summed into one point of the fit. They are those that
#: the Hawaii model gives to GFDL's groups (pwoodworth-jefcoats/therMizer-FishMIP-2022-HI 10550c5,
#: ClimateForcing/Plankton/Prep_Plankton_therMizer.Rmd), not the smaller ones that CMIP6's table states.
PLANKTON_GROUPS: Groups = MappingProxyType(
    {"phypico": (0.2, 10), "zmicro": (2, 200), "phydiat+phydiaz": (10, 200), "zmeso": (200, 20_000)}
)


@dataclass(frozen=True)
class Recipe:
    """For each point of the fit: its log10 weight, and the wet grams per unit of each variable in it."""

    log_w: np.ndarray
    members: Sequence[Mapping[str, float]]
    slope_factor: float = 1.0
    intercept_factor: float = 1.0

    def fit(self, amounts: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Intercept, slope, and whether a group was empty. The line is NaN where under two sizes are left."""
        wet = np.stack([sum(amounts[name] * k for name, k in group.items()) for group in self.members], -1)
        used = wet > 0
        y = np.log10(np.where(used, wet, 1.0)) - self.log_w
        with np.errstate(invalid="ignore", divide="ignore"):
            mean_x, mean_y = (np.sum(used * v, -1) / used.sum(-1) for v in (self.log_w, y))
            dx = used * (self.log_w - mean_x[..., None])
            slope = np.sum(dx * (y - mean_y[..., None]), -1) / np.sum(dx**2, -1)
        slope = np.where(np.isnan(wet).any(-1) | (np.sum(dx**2, -1) < 1e-20), np.nan, slope)
        intercept = mean_y - slope * mean_x
        return intercept * self.intercept_factor, slope * self.slope_factor, np.any(wet == 0, -1)


def make_recipe(
    plankton: xr.Dataset,
    *,
    area: float | None = None,
    volume: float | None = None,
    groups: Groups | None = None,
    wet_per_carbon: float = 10.0,
    slope_factor: float = 1.0,
    intercept_factor: float = 1.0,
) -> Recipe:
    if not isinstance(plankton, xr.Dataset):
        raise MizerError("The plankton must be a Dataset of groups, as mz.ocean.read_plankton returns.")
    if groups is not None and not isinstance(groups, Mapping):
        raise MizerError(f"groups= maps names to diameters in micrometres, as in {dict(PLANKTON_GROUPS)}.")
    carbon = positive(wet_per_carbon, "wet_per_carbon")
    members, log_w = [], []
    for key, diameters in (PLANKTON_GROUPS if groups is None else groups).items():
        members.append(
            {
                name: _basis(plankton[name], area, volume)
                * (1.0 if plankton[name].attrs.get("substance") == "wet weight" else carbon)
                for name in _members(plankton, str(key), lenient=groups is None)
            }
        )
        middle = np.mean([positive(d, f'The diameter of "{key}"') for d in np.ravel(diameters)])
        log_w.append(np.log10(np.pi / 6 * (middle * 1e-4) ** 3))
    if groups is None and (unused := _unused(plankton, members)):
        warn(
            f"The default groups leave out {quoted(unused)}. To fit those too, give every group with its "
            f'diameters in micrometres, as in groups={{"{unused[0]}": (2, 20), ...}}.'
        )
    if len(set(log_w)) < 2:
        raise MizerError("A line needs plankton of two sizes or more. Give more in groups=.")
    factors = positive(slope_factor, "slope_factor"), positive(intercept_factor, "intercept_factor")
    return Recipe(np.array(log_w), members, *factors)


def _unused(plankton: xr.Dataset, members: Sequence[Mapping[str, float]]) -> list[str]:
    """Plankton that is no total of the rest, and is in no point of the fit."""
    read = [name for name, group in _groups_in(plankton).items() if group not in ("phyc", "zooc")]
    return [name for name in read if not any(name in group for group in members)]


def _groups_in(plankton: xr.Dataset) -> dict[str, str | None]:
    return {
        str(name): each.attrs.get("group") or plankton_group(str(name), beside=list(plankton))
        for name, each in plankton.items()
    }


def _members(plankton: xr.Dataset, key: str, lenient: bool) -> list[str]:
    known = _groups_in(plankton)
    members = []
    for wanted in [key] if key in known else map(str.strip, key.split("+")):
        found = [wanted] if wanted in known else [name for name, group in known.items() if group == wanted]
        if not found and lenient and wanted == "phydiaz":
            notice("The plankton has no diazotrophs (phydiaz), so diatoms alone are the large phytoplankton.")
        elif not found:
            raise MizerError(
                f'The plankton has no group "{wanted}"; it has {quoted(known)}. Say which to fit, with their '
                f'diameters in micrometres, as in groups={{"{next(iter(known), "name")}": (2, 20), ...}}.'
            )
        members += found
    return members


def _basis(group: xr.DataArray, area: float | None, volume: float | None) -> float:
    units = group.attrs.get("units")
    if units == "g" and area is None and volume is None:
        return 1.0
    if units == "g m-2" and area is not None and volume is None:
        return positive(area, "area")
    if units == "g m-3" and volume is not None and area is None:
        return positive(volume, "volume")
    way_out = {
        "g": "Leave area= and volume= out: it is a total already.",
        "g m-2": "Pass area=, the square metres of sea that the model's abundances refer to (1 if per m2).",
        "g m-3": "Pass volume=, the cubic metres that the model's abundances refer to, or read a range.",
    }.get(str(units), 'Set its units attribute to "g m-2", "g m-3", or "g" for a total.')
    raise MizerError(f'The plankton "{group.name}" is in {units or "no stated unit"}. {way_out}')


def fit_plankton(
    plankton: xr.Dataset,
    *,
    area: float | None = None,
    volume: float | None = None,
    groups: Groups | None = None,
    wet_per_carbon: float = 10.0,
) -> xr.Dataset:
    """Fit log10 N = intercept + slope * log10 w through the plankton groups, at each time.

    `area` (m2) or `volume` (m3) is how much sea the model's abundances refer to; plankton in "g m-2" needs
    the first, in "g m-3" the second, and totals in "g" neither. `groups` maps variables to their diameter or
    range of diameters in micrometres, by default `PLANKTON_GROUPS`. `wet_per_carbon` is grams of wet weight
    per gram of carbon. A group that is empty at some time is left out of that time's fit, with a warning.
    """
    recipe = make_recipe(plankton, area=area, volume=volume, groups=groups, wet_per_carbon=wet_per_carbon)
    names = [name for group in recipe.members for name in group]
    arrays = xr.broadcast(*(plankton[name] for name in names))
    amounts = {name: array.values for name, array in zip(names, arrays, strict=True)}
    intercept, slope, thinned = recipe.fit(amounts)
    like = arrays[0]
    if like.ndim <= 1 and np.isnan(slope).any():
        raise MizerError(
            f"At {np.isnan(slope).sum()} of {slope.size} times the plankton is missing, or under two of its "
            "sizes are above zero, so no line can be fitted. Read a wider region or depth range."
        )
    if thinned.any():
        warn(
            f"A plankton group is empty in {thinned.sum()} of {thinned.size} fits, and is left out of those."
        )
    about = {
        "intercept": "log10 of the number in a bin at 1 g",
        "slope": "slope of log10 number on log10 weight",
    }
    line = {"intercept": intercept, "slope": slope}
    return xr.Dataset(
        {name: (like.dims, line[name], {"long_name": about[name], "units": "1"}) for name in line},
        coords=like.coords,
        attrs={key: like.attrs[key] for key in ("climatology",) if key in like.attrs},
    )


def below_cutoff(params: MizerParams) -> np.ndarray:
    """The sizes at which forced plankton is present. therMizer compares their labels with the cutoff."""
    sizes = to_15_digits(params.raw.w_full)
    return sizes < params.raw.resource_params.get("w_pp_cutoff", np.inf)


def resource_spectrum(
    params: MizerParams, fit: xr.Dataset, *, slope_factor: float = 1.0, intercept_factor: float = 1.0
) -> xr.DataArray:
    """The resource number density over `time` and `w_full` that a line from `fit_plankton` gives.

    n_pp = 10^(intercept_factor * intercept + slope_factor * slope * log10 w) / dw, and 0 from the model's
    `w_pp_cutoff` up. The line gives numbers per bin, so a model with finer bins gets more plankton. The two
    factors are for tuning feeding levels; the Hawaii model uses 1.03 and 0.85.
    """
    if not isinstance(fit, xr.Dataset) or not {"intercept", "slope"} <= set(fit):
        raise MizerError("The spectrum needs an intercept and a slope. Get them from mz.ocean.fit_plankton.")
    w = xr.DataArray(require_params(params).raw.w_full, coords={"w_full": params.raw.w_full})
    line = positive(intercept_factor, "intercept_factor") * fit["intercept"]
    line = line + positive(slope_factor, "slope_factor") * fit["slope"] * np.log10(w)
    density = (10**line / params.raw.dw_full).where(w.copy(data=below_cutoff(params)), 0.0)
    density.attrs = {"units": "g-1", "long_name": "resource number density", **fit.attrs}
    return density.rename("n_pp")
