"""What each predator eats, and how high in the food web that puts it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine import diet
from pymizer_engine.kernels import FullKernel
from pymizer_engine.model import Array
from pymizer_engine.rates import Known
from pymizer_io.arguments import flag, number
from pymizer_io.errors import MizerError, notice, quoted, warn
from pymizer_io.limits import check_run_memory
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import Subject, params_of
from pymizer_io.simulation.engine_model import engine_model
from pymizer_io.simulation.extending.recognising import declarations_of
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.instants import instants_of
from pymizer_io.summaries.subjects import changers_of, labelled, rates_at_start


def _note_own_encounter(params: MizerParams, what: str) -> None:
    if own := changers_of(params, "Encounter"):
        notice(
            f"As in mizer, {what} counts the food that the stock encounter rate would find. What "
            f"{quoted(own)} adds or takes away is not shared among the prey."
        )


def get_diet(
    object: Subject,
    proportion: bool = True,
    n: Any = None,
    n_pp: Any = None,
    n_other: Any = None,
    *,
    time_range: Any = None,
    drop: bool = False,
) -> xr.DataArray:
    """Return each prey's share of a predator's food, or without `proportion` the g/year eaten. R: getDiet.

    The axes are predator, w and prey, after time for a run. The prey are the species, "Resource",
    "External" and each component that is eaten. Sizes with no fish hold zero.

    As in R, the food met is the stock encounter rate even where the model has its own Encounter
    function, and the feeding level is that at the model's first time and initial components.
    """
    params, proportion = params_of(object), flag(proportion, "proportion")
    instants = instants_of(object, n=n, n_pp=n_pp, n_other=n_other, time_range=time_range)
    dispatch = Dispatch.for_rates(params)
    components = dispatch.foods()
    declares_food = components.keys() != dispatch.contributions("encounter").keys()
    if not declares_food:
        _note_own_encounter(params, "the diet")
    prey = [*params.species, "Resource", "External", *components]
    shape = (len(instants.times), *params.raw.initial_n.shape, len(prey))
    check_run_memory(8.0 * np.prod(shape, dtype=float), f"The diet at {shape[0]:,} times (give a time_range)")

    def diet_at(known: Known, feeding_level: Array) -> Array:
        stock = diet.encounter_by_prey(dispatch.model, known["n"], known["n_pp"])
        met = np.dstack([stock, dispatch.model.ext_encounter, *(food(known) for food in components.values())])
        rate = diet.eaten(met, known["n"], feeding_level)
        return diet.proportions(rate) if proportion else rate

    values = np.empty(shape)
    # Only a model's own functions, or an extension, can make the diet depend on time or on components.
    can_depend = bool(dispatch.choices.users or dispatch.choices.extensions)
    in_doubt = can_depend and (instants.over_time or n_other is not None)
    for index in range(shape[0]):
        known = instants.at(index)
        state = {key: known[key] for key in ("n", "n_pp", *["n_other"] * declares_food)}
        start = rates_at_start(dispatch, ["feeding_level"], **state)
        values[index] = diet_at(known | {"t": start["t"]}, start["feeding_level"])
        if in_doubt:
            own = diet_at(known, dispatch.compute(known, ["feeding_level"])["feeding_level"])
            if not np.allclose(own, values[index], rtol=1e-6, atol=0):
                in_doubt = False
                warn(
                    f"As in mizer, the diet is computed at t = {start['t']:g} and with the feeding level "
                    f"of the initial components. In this model that changes the diet at t = {known['t']:g}."
                )
    long_name, units = ("share of the diet", "1") if proportion else ("consumption rate", "g year-1")
    dims, axes = ("time", "predator", "w"), axes_of(params).over(instants.times)
    coords = axes.label(values[..., 0], dims, "diet", long_name, units).coords
    result = xr.DataArray(values, coords, (*dims, "prey"), "diet", {"long_name": long_name, "units": units})
    result = result.assign_coords(prey=np.array(prey, dtype=np.object_))
    result = result if instants.over_time else result.isel(time=0, drop=True)
    return result.squeeze() if flag(drop, "drop") else result


def get_critical_feeding_level(params: MizerParams) -> xr.DataArray:
    """Return the feeding level that just covers metabolism: metab / (alpha intake_max).

    R: getCriticalFeedingLevel.
    """
    model = engine_model(require_params(params))
    with np.errstate(divide="ignore", invalid="ignore"):
        level = model.metab / model.intake_max / model.alpha[:, None]
    return labelled(params, level, ("species", "w"), "critical_feeding_level", "critical feeding level", "1")


_FEEDING = ("encounter", "feeding_level", "e_growth")


def _level_by_size(dispatch: Dispatch, w_R: float, beta_R: float) -> Callable[[Known], Array]:
    w_R, beta_R = number(w_R, "w_R", positive=True), number(beta_R, "beta_R")
    if beta_R <= 1:
        raise MizerError(f"beta_R is a ratio of predator to prey mass, and must exceed 1; got {beta_R:g}.")
    further = [
        dispatch.bound((name, each.resources), "its resources", ("species", "w_full"))
        for name, each in declarations_of(dispatch.params).items()
        if each.resources
    ]
    if not further:
        _note_own_encounter(dispatch.params, "the trophic level")
    model, stored = dispatch.model, dispatch.params.raw.pred_kernel
    # Here R reads a stored kernel whether or not a comment has put it in charge of the rates.
    kernels = model.kernels if stored is None else FullKernel(stored)
    resource = diet.resource_trophic_level(model.w_full, w_R, beta_R)
    return lambda known: diet.trophic_level(
        model.but(interaction_resource=np.ones_like(model.alpha)),
        kernels,
        known["n"],
        sum((each(model, known) for each in further), model.interaction_resource[:, None] * known["n_pp"]),
        known["encounter"],
        known["feeding_level"],
        known["e_growth"],
        resource,
    )


def get_trophic_level(
    params: Subject,
    n: Any = None,
    n_pp: Any = None,
    n_other: Any = None,
    w_R: float = 1e-10,
    beta_R: float = 1000,
    *,
    time_range: Any = None,
) -> xr.DataArray:
    """Return the trophic level at each size, from all that a fish has eaten in its life. R: getTrophicLevel.

    The resource is at level 1 up to `w_R` grams, and one level higher for each factor `beta_R` above that.
    External food and components count as level 0. Sizes below a species' eggs hold NaN. For a run, each
    saved time is treated as a steady state.
    """
    instants = instants_of(params, n=n, n_pp=n_pp, n_other=n_other, time_range=time_range)
    dispatch = Dispatch.for_rates(instants.params)
    level = _level_by_size(dispatch, w_R, beta_R)
    return instants.collect(
        dispatch, _FEEDING, level, ("species", "w"), "trophic_level", "trophic level", "1"
    )


def get_trophic_level_by_species(
    params: Subject,
    n: Any = None,
    n_pp: Any = None,
    n_other: Any = None,
    w_R: float = 1e-10,
    beta_R: float = 1000,
    *,
    time_range: Any = None,
) -> xr.DataArray:
    """Return each species' trophic level, weighting sizes by what they consume. R: getTrophicLevelBySpecies.

    A species that eats nothing has NaN. The arguments are those of `get_trophic_level`.
    """
    instants = instants_of(params, n=n, n_pp=n_pp, n_other=n_other, time_range=time_range)
    dispatch = Dispatch.for_rates(instants.params)
    level = _level_by_size(dispatch, w_R, beta_R)

    def mean(known: Known) -> Array:
        return diet.mean_trophic_level(
            dispatch.model, level(known), known["n"], known["encounter"], known["feeding_level"]
        )

    return instants.collect(
        dispatch, _FEEDING, mean, ("species",), "trophic_level", "mean trophic level", "1"
    )
