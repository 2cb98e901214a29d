"""Adding species to a model."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.model import Array
from pymizer_engine.steady import steady_state_n, stops_before
from pymizer_io.arguments import flag
from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.arguments import non_negative, public
from pymizer_io.parameters.completion import species
from pymizer_io.parameters.completion.gears import completed_gears, gear_names, no_gears
from pymizer_io.parameters.completion.given_tables import gear_sheet, species_sheet
from pymizer_io.parameters.completion.sheet import Mask, Sheet
from pymizer_io.parameters.draft import Draft, initial_rates, with_entries
from pymizer_io.parameters.reshaping.carrying_over import carry_over, rebuilt, warn_of_others, with_styles
from pymizer_io.parameters.setters.beverton_holt import set_beverton_holt
from pymizer_io.parameters.setters.recalculation import apply_styles, validate
from pymizer_io.parameters.setters.unrecorded import unrecorded_columns
from pymizer_io.parameters.size_grid import Grid, decades, size_grid
from pymizer_io.simulation.engine_model import engine_model
from pymizer_io.simulation.extending import editing
from pymizer_io.tables import read_interaction

_EPSILON = np.finfo(float).eps


@public
def add_species(
    params: MizerParams,
    species_params: Any,
    gear_params: Any = None,
    initial_effort: Any = None,
    interaction: Any = None,
    steady: bool = True,
    info_level: int = 3,
) -> MizerParams:
    """Return a model with further species, on a grid extended to fit them. R: addSpecies.

    `species_params` and `gear_params`, frames or paths, describe only the new species, and
    `initial_effort` maps only new gears to their effort. `interaction` is among the new species or among
    all; what it leaves out is 1. With `steady`, each new species starts at its single-species steady
    state, at a hundredth of the resource's power law, with a reproduction level of 1/4.
    """
    old = validate(Draft(params))
    given = species.validate_given(species_sheet(species_params, old.sp.take(np.zeros(old.sp.rows, bool))))
    added = species.validate(given.copy())
    added.refuse(np.isin(added.texts("species"), params.species), "the model has this species already.")
    for slot in (row for row in PARAMS_SLOTS.values() if row.rebuilt):
        if "species" in slot.dims and slot.setter and old.is_frozen(slot.name):
            raise MizerError(
                f"The model's {slot.name} was set by hand, and cannot be extended to new species. "
                f"Call {slot.setter}(params, reset=True) first."
            )
    gear = completed_gears(no_gears() if gear_params is None else gear_sheet(gear_params, added), added)
    sheet = with_styles(old).stacked(added)
    is_new = np.arange(sheet.rows) >= old.sp.rows
    matrix = _interaction(old, interaction, added.texts("species"))
    grid = _grid_for(old, sheet, added)
    new = rebuilt(old, sheet, old.gear.stacked(gear), grid, info_level, interaction=matrix)
    new.given = old.given.stacked(given)
    efforts = dict(zip(old.gears, old.initial_effort, strict=True))
    efforts |= _efforts(
        initial_effort, [name for name in gear_names(gear) if name not in gear_names(old.gear)]
    )
    new.initial_effort = np.array(list(map(efforts.get, new.gears, new.initial_effort)))
    carry_over(old, new, np.flatnonzero(~is_new))
    new.unrecorded = unrecorded_columns(params) | {"p", "w_min"}  # an edit would default these otherwise
    for style in ("linecolour", "linetype"):
        apply_styles(new, style, getattr(old, style))
    warn_of_others(params, "species or the sizes")
    model = editing.reshaped(params, new.model())
    if not flag(steady, "steady"):
        return model
    new = Draft(model)
    _settle(new, is_new)
    if lost := [name for name in ("erepro", "R_max") if not given.missing(name).all()]:
        warn(f"As in mizer, the {quoted(lost)} given is replaced. To keep it, pass steady=False.")
    if (rdd := old.rates_funcs["RDD"]) != "BevertonHoltRDD":
        warn(
            f'As in mizer, every species now has Beverton-Holt recruitment in place of "{rdd}". '
            "To keep that function, pass steady=False."
        )
    return set_beverton_holt(new.model(), reproduction_level=np.where(is_new, 1 / 4, np.nan))


def _interaction(old: Draft, source: Any, added: list[str]) -> Array:
    known = old.sp.rows
    matrix = np.ones((known + len(added),) * 2)
    matrix[:known, :known] = old.interaction
    if source is None:
        return matrix
    faults = []
    for names in (old.sp.texts("species") + added, added):
        try:
            matrix[-len(names) :, -len(names) :] = read_interaction(source, names).to_numpy()
        except MizerError as error:
            faults.append(str(error))
        else:
            return matrix
    if faults[0] == faults[1]:
        raise MizerError(faults[0])
    raise MizerError(
        f"The interaction must be among all species, or among the new ones. For all: {faults[0]} "
        f"For the new ones: {faults[1]}"
    )


def _efforts(effort: Any, new_gears: list[str]) -> dict[str, float]:
    if isinstance(effort, xr.DataArray) and effort.ndim == 1:
        effort = effort.to_series()
    if effort is None:
        return {}
    if not isinstance(effort, Mapping | pd.Series) or not set(map(str, effort.keys())) <= set(new_gears):
        raise MizerError(
            f"initial_effort must map new gears to their effort, and the new gears are: "
            f"{quoted(new_gears) or 'none'}. For the others, use set_initial_effort()."
        )
    return {str(gear): non_negative(value, f'The effort of "{gear}"') for gear, value in effort.items()}


def _grid_for(old: Draft, sheet: Sheet, added: Sheet) -> Grid:
    """The old grid with as many more bins as are needed. The smallest new egg moves down onto it."""
    w, w_full = old.w, old.w_full
    bins, bottom, top = len(w), w[0], w[-1]
    if (largest := added.numbers("w_max").max()) > top + _EPSILON:
        step = math.log10(top / bottom) / (bins - 1)
        bins = math.ceil(decades(bottom, largest) / step) + 1
        top = bottom * math.pow(10, step * (bins - 1))
    eggs = sheet.numbers("w_min")
    if (smallest := added.numbers("w_min").min()) < bottom - _EPSILON:
        added.refuse(
            added.numbers("w_min") < w_full[1],
            f"w_min must be at least {w_full[1]:.3g} g, for there to be any resource below it.",
        )
        bottom = w_full[w_full <= smallest].max()
        sheet.put("w_min", eggs == smallest, bottom)
        bins += int((w_full >= bottom).sum()) - len(w)
    elif math.isclose(eggs.min(), bottom, rel_tol=1e-12):
        bottom = eggs.min()  # as R does, which can differ in the last bit
    return size_grid(bottom, top, bins, (w_full[0] + w_full[1]) / 2)


def _settle(draft: Draft, is_new: Mask) -> None:
    """Put the new species at their steady spectra, which they do not yet shape for one another."""
    apart = draft.model(interaction=with_entries(draft.interaction, np.ix_(is_new, is_new), 0.0))
    rates, model, w = initial_rates(apart, "e_growth", "mort", "diffusion"), engine_model(apart), draft.w
    stalls = stops_before(model, rates["e_growth"], draft.sp.numbers("w_mat"))
    draft.sp.refuse(
        is_new & stalls, "it cannot grow to maturity on the food in this model. Check h and gamma."
    )
    # The egg density is immaterial, as each spectrum is scaled next.
    spectra = steady_state_n(
        model, rates["e_growth"], rates["mort"], rates["diffusion"], is_new.astype(float)
    )
    closest = (spectra * w ** draft.resource_params["lambda"]).max(axis=1, keepdims=True)
    spectra *= draft.resource_params["kappa"] / closest / 100
    draft.initial_n = np.where(is_new[:, None], spectra, draft.initial_n)
    draft.A = np.where(is_new, (draft.initial_n * draft.maturity) @ (w * draft.dw), draft.A)
    draft.sp.put("is_background", is_new, False)
