"""The share of fish that hide, by species and size: fixed by a profile, or won in competition for holes."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from pymizer_engine.equations.instant import Now, at_time
from pymizer_engine.model import Array, Model
from pymizer_io import rds
from pymizer_io.arguments import number, numbers
from pymizer_io.errors import MizerError, warn
from pymizer_io.extensions.reef.layout import (
    NAME,
    SETTINGS,
    is_true,
    refuge_entry,
    trait,
    with_refuge_entries,
)
from pymizer_io.model.params import MizerParams
from pymizer_io.r_values.to_python import to_python
from pymizer_io.simulation.engine_model import species_column


class Bins(NamedTuple):
    """The ranges of size within which fish compete."""

    sizes: Array  # range by w: 1 within it
    holes: NDArray[np.intp]  # each range's row in the table of refuge densities
    place: NDArray[np.intp]  # species (or 1) by w: the range that applies, or one past the last for none


def vulnerable(model: Model, p: Any, now: Now) -> Any:
    """The share of fish that are in the open. R: reefVulnerable.

    In competition, min(tau holes / competitors, max_protect) of the refuge users in a range of size hide.
    """
    if p.bins is None:
        return 1 - p.refuge
    competitors = p.bins.sizes @ (p.refuge_user @ now.n * model.dw)
    room = p.tau * density(model, p, now)[p.bins.holes]
    is_empty = competitors == 0
    hidden = np.minimum(np.where(is_empty, p.max_protect, room) / (competitors + is_empty), p.max_protect)
    return 1 - p.refuge_user[:, None] * np.concatenate([hidden, np.zeros(1)])[p.bins.place]


def density(model: Model, p: Any, now: Now) -> Any:
    """Holes in each range of size, after any bleaching. R: reefDegrade."""
    return p.refuge_density if p.bleaching is None else p.refuge_density * at_time(p.bleaching, now.t)


def _bleached(start: float, scales: Array, times: Array) -> Array:
    """The product of the columns for t, t - 1, ... The last applies at whole years only, as in R."""
    years, product = scales.shape[1], np.ones((len(times), len(scales)))
    latest = times - np.maximum(np.floor(times - start) - years, 0)
    for back in range(years + 1, -1, -1):
        column = (latest - back) - start + 1
        acts = (latest - back >= start) & (column <= years)
        product[acts] *= scales.T[column[acts].astype(int) - 1]
    return product


def _boosted(start: float, factors: Array, times: Array) -> Array:
    count = np.where(times < start, 0, np.minimum(times - start + 1, len(factors)))
    return np.cumprod([1.0, *factors])[count.astype(int)]


def _start(params: MizerParams) -> float:
    return number(refuge_entry(params, "t_bleach"), f"{NAME}: t_bleach, the year of the bleaching,")


def bleaching(params: MizerParams, bins: int) -> Callable[[Array], Array] | None:
    """From times to the factor on each density of refuges, or None for a reef that does not degrade."""
    if not is_true(refuge_entry(params, "degrade")):
        return None
    scales = numbers(refuge_entry(params, "deg_scale"), f"{NAME}: deg_scale")
    if scales.ndim != 2 or len(scales) not in (1, bins) or not scales.size or not (scales >= 0).all():
        raise MizerError(
            f"{NAME}: deg_scale has shape {scales.shape}. It needs a row for each of the {bins} refuge bins "
            "and a column for each year, with no entry below 0. Set it with set_degradation()."
        )
    return partial(_bleached, _start(params), scales)


def boost(params: MizerParams, what: str) -> Callable[[Array], Array] | None:
    """From times to the factor on the algae's "growth" or "capacity", or None. R: getAlgaeBoost."""
    algae, key = params.raw.other_params.get("algae", {}), f"algae_{what}_boost"
    if not is_true(algae.get("algae_boost")) or algae.get(key) is None:
        return None
    if refuge_entry(params, "t_bleach") is None:
        return None
    return partial(_boosted, _start(params), numbers(algae[key], f"{NAME}: {key}").ravel())


def has_own_bins(params: MizerParams) -> bool:
    """Whether lengths become weights by each species' a and b, and not by those of one dummy fish."""
    shared = refuge_entry(params, "use_dummy_fish_bins")
    return isinstance(shared, bool | np.bool_) and not shared


def bins_of(params: MizerParams, count: int) -> Bins:
    """Read bin.id, whose sizes count from 1."""
    stored, (species, sizes) = refuge_entry(params, "bin.id"), params.raw.psi.shape
    if isinstance(stored, rds.List):  # R starts the species' own bins with an unnamed filler
        named = list(
            zip(stored.names or [""] * len(stored.values), map(to_python, stored.values), strict=True)
        )
    elif isinstance(stored, Mapping | list):
        named = list(stored.items()) if isinstance(stored, Mapping) else [("", it) for it in stored]
    else:
        named = []
    if is_own := has_own_bins(params):
        keys = ((re.search(r"sp(\d+)_bin(\d+)", key or ""), it) for key, it in named)
        ranges = [(int(key[1]) - 1, int(key[2]) - 1, it) for key, it in keys if key]
        if named and not ranges:
            warn(
                f"{NAME}: as in R, no fish hide, since use_dummy_fish_bins is false and bin.id has no bins "
                "for each species. extensions.reef.set_refuge(params) works them out."
            )
            ranges = [(0, 0, [])]
    else:
        ranges = [(0, k, it) for k, (_, it) in enumerate(named[:count])] if len(named) >= count else []
    members = [numbers(it, f"{NAME}: bin.id").ravel() for *_, it in ranges]
    is_known = all(0 <= i < species and 0 <= k < count for i, k, _ in ranges)
    if not (ranges and is_known and all(np.isin(it, np.arange(sizes) + 1).all() for it in members)):
        raise MizerError(
            f"{NAME}: bin.id does not fit the model's {count} refuge bins, {species} species and {sizes} "
            "sizes. extensions.reef.set_refuge(params) works it out afresh."
        )
    within = np.array([np.isin(np.arange(sizes) + 1, it) for it in members])
    place = np.full((species if is_own else 1, sizes), len(ranges))
    for index, (row, _, _) in enumerate(ranges):
        place[row, within[index]] = index  # where ranges overlap, the later counts
    return Bins(within.astype(float), np.array([k for _, k, _ in ranges]), place)


def with_profile(params: MizerParams) -> MizerParams:
    """The model with the refuge, its bins and their lengths worked out from its settings. R: getRefuge."""
    method, table, w = refuge_entry(params, "method"), refuge_entry(params, "method_params"), params.raw.w
    a_bar, b_bar, w_settle, most = (float(refuge_entry(params, key)) for key in list(SETTINGS)[:4])
    a, b = (species_column(params, *column)[:, None] for column in (("a", a_bar), ("b", b_bar)))
    is_own, hidden = has_own_bins(params), np.zeros(params.raw.psi.shape)
    entries: dict[str, Any] = {}

    def weights(column: str) -> Array:
        """By species, and by row of the table."""
        lengths = np.asarray(table[column], dtype=float)
        return a * lengths**b if is_own else np.tile(a_bar * lengths**b_bar, (len(a), 1))

    if method == "sigmoidal":
        slope, share, edge = (
            float(table["slope"].iloc[0]),
            float(table["prop_protect"].iloc[0]),
            weights("L_refuge"),
        )
        with np.errstate(over="ignore"):
            hidden = np.where(w > w_settle, share / (1 + np.exp(slope * (w - edge))), 0.0)
        lengths = ((edge / a) ** (1 / b))[:, 0]
        entries["refuge_lengths"] = pd.DataFrame({"species": params.species, "L_refuge": lengths})
    elif method != "noncomplex":
        starts, ends = np.maximum(weights("start_L"), w_settle), weights("end_L")
        within = (w >= starts[..., None]) & (w <= ends[..., None])
        ids = {f"sp{i + 1}_bin{k + 1}": np.flatnonzero(within[i, k]) + 1 for i, k in np.ndindex(starts.shape)}
        entries["bin.id"] = ids if is_own else list(ids.values())[: len(table)]
        names = [f"{end}{k + 1}" for end in ("start", "end") for k in range(len(table))]
        lengths = (np.hstack([starts, ends]) / a) ** (1 / b)
        entries["refuge_lengths"] = xr.DataArray(lengths, {"dim_0": params.species, "dim_1": names})
        for k, share in enumerate(table["prop_protect"] if method == "binned" else ()):
            hidden[within[:, k]] = share
    if method != "competitive":
        entries["refuge"] = np.minimum(hidden, most) * trait(params, "refuge_user")[:, None]
    return with_refuge_entries(params, entries)
