"""Ready-made functions by which `scan_model` changes a model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.errors import MizerError, notice, quoted, suggestion
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.parameters import set_species_params
from pymizer_io.simulation.effort import effort_by_gear
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.steady_states.residual import at_effort


@dataclass(frozen=True)
class Setter:
    """A function of a model and a value, which also knows its name and the value that a model has now."""

    apply: Callable[[MizerParams, float], MizerParams]
    current_scan_value: Callable[[MizerParams], float]
    scan_name: str
    scan_units: str | None = None
    reference_lines: Callable[[MizerParams], dict[str, float]] = lambda params: {}

    def __call__(self, params: MizerParams, value: float) -> MizerParams:
        return self.apply(require_params(params), value)


def position(name: Any, what: str, names: list[str]) -> int:
    if not isinstance(name, str) or name not in names:
        raise MizerError(f'{what} "{name}" is not in the model. {suggestion(name, names)}')
    return names.index(name)


def scan_effort(gear: Any = None) -> Setter:
    """Return a `set_func` for the effort of one gear, of several, or by default of all. R: scanEffort."""
    named = [gear] if isinstance(gear, str) else gear
    if named is not None and not (isinstance(named, list | tuple) and named):
        raise MizerError(f"gear takes one name or a list of names, not {gear!r:.80}.")

    def chosen(params: MizerParams) -> list[int]:
        if not params.gears:
            raise MizerError(
                "The model has no gear, so effort changes nothing. Add one with set_gear_params()."
            )
        return [position(name, "gear", params.gears) for name in named or params.gears]

    def apply(params: MizerParams, value: float) -> MizerParams:
        effort = np.array(effort_by_gear(params))
        effort[chosen(params)] = value
        return at_effort(params, effort)

    def current(params: MizerParams) -> float:
        return float(effort_by_gear(params)[chosen(params) if named else chosen(params)[0]].mean())

    return Setter(apply, current, f"Effort of {', '.join(map(str, named))}" if named else "Fishing effort")


def scan_species_param(species: str, parameter: str) -> Setter:
    """Return a `set_func` for one parameter of one species, and all that it sets. R: scanSpeciesParam."""

    def row(params: MizerParams) -> int:
        position(parameter, "The species parameter", list(params.raw.species_params))
        return position(species, "species", params.species)

    def apply(params: MizerParams, value: float) -> MizerParams:
        index, column = row(params), np.array(species_column(params, parameter, np.nan))
        column[index] = value
        return set_species_params(params, params.species_params.assign(**{parameter: column}))

    def current(params: MizerParams) -> float:
        index = row(params)
        return float(species_column(params, parameter, np.nan)[index])

    return Setter(apply, current, f"{parameter} of {species}")


def scan_fishing_mortality(species: str, gear: str | None = None) -> Setter:
    """Return a `set_func` for how hard one species is fished: F at full selection, in 1/year.

    Fishing on the other species stays as it is. Without `gear`, the value replaces the mortality from every
    gear and has the first one's selectivity. R: scanFishingMortality.
    """

    def apply(params: MizerParams, value: float) -> MizerParams:
        params = with_own_gear(params, species, gear)
        return scan_effort(own_gear(species))(params, value)

    def current(params: MizerParams) -> float:
        index, catching = _catching(params, species, gear)
        return float(effort_by_gear(params)[catching] @ params.raw.catchability[catching, index])

    def reference_lines(params: MizerParams) -> dict[str, float]:
        f_msy = species_column(params, "F_MSY", np.nan)[position(species, "species", params.species)]
        return {} if np.isnan(f_msy) else {"F_MSY": float(f_msy)}

    return Setter(apply, current, f"Fishing mortality on {species}", "year-1", reference_lines)


def own_gear(species: str) -> str:
    return f"(scan of {species})"


def _catching(params: MizerParams, species: str, gear: str | None) -> tuple[int, list[int]]:
    """The species' position, and those of the gears to be varied, in the order of gear_params."""
    index = position(species, "species", params.species)
    names = [
        name for name, curves in zip(params.gears, params.raw.selectivity, strict=True) if curves[index].any()
    ]
    table = params.raw.gear_params
    listed = list(table.loc[table["species"] == species, "gear"])
    names.sort(key=lambda name: listed.index(name) if name in listed else len(listed))
    if gear is not None and gear not in names:
        raise MizerError(f'No gear "{gear}" catches {species}. {suggestion(gear, names)}')
    if not names:
        raise MizerError(f"No gear selects {species}. Give it one with set_gear_params().")
    return index, [
        params.gears.index(name) for name in names if gear in (None, name) or name == own_gear(species)
    ]


def with_own_gear(params: MizerParams, species: str, gear: str | None) -> MizerParams:
    """The model with a gear that catches this species alone, in place of those that did. It is added last."""
    raw, gears, own = params.raw, params.gears, own_gear(species)
    index, catching = _catching(params, species, gear)
    replaced = [each for each in catching if gears[each] != own]
    catchability, table = raw.catchability.copy(), params.gear_params
    catchability[replaced, index] = 0.0
    rows = table["gear"].isin([gears[each] for each in replaced]) & (table["species"] == species)
    added = table[rows].head(1).assign(gear=own, catchability=1.0)
    table["catchability"] = table["catchability"].mask(rows, 0.0) if "catchability" in table else np.nan
    if own in gears:
        return params.replace(catchability=catchability, gear_params=table)
    if len(replaced) > 1:
        notice(
            f"Several gears catch {species}: {quoted(gears[each] for each in replaced)}. The mortality from "
            "all is replaced, with the selectivity of the first. To vary only one, name it with gear=."
        )
    alone = np.arange(len(params.species)) == index
    return params.replace(
        gears=[*gears, own],
        gear_params=pd.concat([table, added.set_axis([f"{species}, {own}"] * len(added))]),
        selectivity=np.concatenate([raw.selectivity, raw.selectivity[replaced[:1]] * alone[:, None]]),
        catchability=np.vstack([catchability, alone]),
        initial_effort=np.append(raw.initial_effort, 0.0),
    )
