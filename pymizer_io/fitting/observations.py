"""The observations of a fit: in the model's units, and without those that no run could meet."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.projection import Schedule
from pymizer_io.arguments import by_species
from pymizer_io.ensemble.outputs import fishes_its_own_way
from pymizer_io.errors import MizerError, listed, notice, warn
from pymizer_io.fitting.reading import quantity_named, read_observations
from pymizer_io.fitting.units import factor_of
from pymizer_io.fitting.unknowns import Unknowns
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.rates.dispatch import Dispatch

SLACK = 1e-6  # years, within which two times are the same
_OWN_CUTOFFS = {"biomass": "biomass_cutoff", "abundance": "number_cutoff"}


def observations_of(
    params: MizerParams, observed: Any, unit: Any, weights: Any, cutoffs: Any
) -> pd.DataFrame:
    """A row for each observation, in grams or individuals. `stated` says whether its unit was given."""
    if not isinstance(observed, Mapping) or not observed:
        raise MizerError(
            'observed must map quantities to tables, as in {"yield": "catches.csv", "ssb": ssb}.'
        )
    if not isinstance(unit, Mapping) and unit is not None:
        is_mass = factor_of(unit, "unit")[1]
        suited = [key for key in observed if (quantity_named(key) != "abundance") == is_mass]
        unit = dict.fromkeys(suited or observed, unit)
    options = {"unit": unit, "weights": weights, "cutoffs": cutoffs}
    for what, given in options.items():
        if given is not None and not (isinstance(given, Mapping) and set(given) <= set(observed)):
            raise MizerError(
                f"{what} must be a mapping with keys from those of observed ({listed(observed)}), "
                f"not {given!r:.80}."
            )
    pieces = [
        _series(params, key, source, *((given or {}).get(key) for given in options.values()))
        for key, source in observed.items()
    ]
    return pd.concat(pieces, ignore_index=True)


def _series(params: MizerParams, key: str, source: Any, unit: Any, weight: Any, cutoff: Any) -> pd.DataFrame:
    quantity, what = quantity_named(key), f'observed["{key}"]'
    try:
        rows = read_observations(source, quantity, params)
    except MizerError as error:
        raise MizerError(f"{what}: {error}") from None
    if rows.empty:
        raise MizerError(f"{what} holds only gaps. Give values, or leave it out.")
    if quantity != "yield" and (rows["gear"] != "").any():
        raise MizerError(f"{what}: only yield can be by gear. Remove the gears.")
    if unit is None and isinstance(source, xr.DataArray):
        unit = source.attrs.get("units")
    units = rows.pop("unit").replace("", unit or "")
    factors = {"": 1.0} | {each: _factor(each, quantity, what) for each in set(units) - {""}}
    if unit and (others := [x for x in factors if x and factors[x] != _factor(unit, quantity, what)]):
        notice(f'{what}: the table states its own unit, "{others[0]}", which is used in place of "{unit}".')
    rows["value"] *= units.map(factors).to_numpy(dtype=float)
    rows["weight"] *= np.nan_to_num(_by_row(params, rows, weight, f'weights["{key}"]'), nan=1.0)
    given = _by_row(params, rows, cutoff, f'cutoffs["{key}"]')
    rows["cutoff"] = np.where(np.isnan(given), rows["cutoff"], given)
    own = _OWN_CUTOFFS.get(quantity)
    if own and rows["cutoff"].isna().all() and (species_column(params, own, 0.0) > 0).any():
        notice(
            f"{what} counts fish of all sizes. To use the model's {own}, pass "
            f'cutoffs={{"{key}": params.species_params["{own}"]}}.'
        )
    rows.insert(0, "quantity", quantity)
    return rows.assign(cutoff=rows["cutoff"].fillna(0.0), stated=units != "")


def _factor(unit: Any, quantity: str, what: str) -> float:
    factor, is_mass = factor_of(unit, what)
    if is_mass == (quantity == "abundance"):
        raise MizerError(
            f'{what}: "{unit}" is no unit of {"numbers" if is_mass else "mass"}. Give one that is.'
        )
    return factor


def _by_row(params: MizerParams, rows: pd.DataFrame, value: Any, what: str) -> Any:
    values = by_species(params.species, np.nan if value is None else value, what)
    if ((values < 0) | np.isinf(values)).any():
        raise MizerError(f"{what} must be finite, and 0 or more, not {value!r:.80}.")
    return values[positions(rows["species"], params.species)]


def positions(names: pd.Series, known: list[str]) -> Any:
    """Where each name is among those known, or -1."""
    return pd.Index(known).get_indexer(pd.Index(names))


def outside(rows: pd.DataFrame, schedule: Schedule) -> Any:
    return (
        (rows["start"] < schedule.times[0] - SLACK) | (rows["end"] > schedule.times[-1] + SLACK)
    ).to_numpy()


def shares_of_times(rows: pd.DataFrame, schedule: Schedule) -> Any:
    """[observation, saved time]: each time's share in the mean, by how long it is until the next."""
    times = schedule.times
    start, end = (
        rows[edge].fillna(x).to_numpy()[:, None] for edge, x in (("start", -np.inf), ("end", np.inf))
    )
    lengths = np.diff(times, append=2 * times[-1] - times[-2])
    shares = ((times >= start - SLACK) & (times <= end + SLACK)) * lengths
    return shares / np.maximum(shares.sum(axis=1, keepdims=True), SLACK)


def sifted(rows: pd.DataFrame, schedule: Schedule, unknowns: Unknowns) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The observations that count, and those that are left out, each with its `reason`."""
    params, (first, last) = unknowns.params, schedule.times[[0, -1]]
    counted = params.raw.w >= rows["cutoff"].to_numpy()[:, None]
    w_max = species_column(params, "w_max", np.inf)[positions(rows["species"], params.species)]
    reasons = {
        f"outside the run, {first:g} to {last:g}": outside(rows, schedule),
        "weight 0": rows["weight"] == 0,
        "zero, which has no logarithm": rows["value"] == 0,
        "cutoff above the largest size": ~counted.any(axis=1) | (rows["cutoff"] > w_max),
        "a catch with no fishing effort": _unfished(rows, schedule, unknowns),
    }
    reason = np.select([np.asarray(each) for each in reasons.values()], list(reasons), "")
    left_out = rows.assign(reason=reason)[reason != ""].reset_index(drop=True)
    told = [
        f"{len(group):,} ({why}): {named(group)}"
        for why, group in left_out.groupby("reason", sort=False)
        if why != "weight 0"
    ]
    if len(left_out) == len(rows):
        raise MizerError(
            f"No observation can be used. {'. '.join(told) or 'All have weight 0'}. Check the run's times "
            "and effort."
        )
    if told:
        warn("Some observations are left out, and are listed in the fit's `left_out`.\n" + "\n".join(told))
    return rows[reason == ""].reset_index(drop=True), left_out


def _unfished(rows: pd.DataFrame, schedule: Schedule, unknowns: Unknowns) -> Any:
    params = unknowns.params
    takes = params.raw.catchability > 0
    for parameter, taken in unknowns.layout.items():
        if parameter.name == "catchability":
            takes |= taken >= 0
    takes &= params.raw.selectivity.any(axis=2)
    gear = positions(rows["gear"], params.gears)[:, None]
    fishing = (shares_of_times(rows, schedule) @ schedule.effort > 0) & takes.T[
        positions(rows["species"], params.species)
    ]
    fished = (fishing & ((gear < 0) | (gear == np.arange(len(params.gears))))).any(axis=1)
    if fishes_its_own_way(Dispatch(params)):
        fished |= gear[:, 0] < 0  # nothing is known of when the model's own function fishes
    return (rows["quantity"] == "yield").to_numpy() & ~fished


def named(rows: pd.DataFrame) -> str:
    """Observations for a message: yield of Cod in 1963 to 1966; ssb of Sole in 1957."""
    texts = []
    for (quantity, species, gear), group in rows.groupby(["quantity", "species", "gear"], sort=False):
        spans: list[list[float]] = []
        for start, end in sorted(group[["start", "end"]].dropna().to_numpy().tolist()):
            if spans and start <= spans[-1][1] + 1:
                spans[-1][1] = max(spans[-1][1], end)
            else:
                spans.append([start, end])
        when = listed((f"{a:g}" if a == b else f"{a:g} to {b:g}" for a, b in spans), most=4)
        texts.append(f"{quantity} of {species}{f' by {gear}' * bool(gear)}{f' in {when}' * bool(when)}")
    return "; ".join(texts[:24]) + (f"; and {len(texts) - 24} more series" if len(texts) > 24 else "")
