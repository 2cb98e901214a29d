"""The setters that recalculate many arrays at once."""

from collections.abc import Mapping
from typing import Any

from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import MIZER_VERSION, PARAMS_SLOTS
from pymizer_io.model.versions import limiter_remembers
from pymizer_io.parameters.arguments import public, was_given
from pymizer_io.parameters.completion import gears, species
from pymizer_io.parameters.completion.given_tables import gear_sheet
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.notes import Gathering
from pymizer_io.parameters.setters import external, frozen, no_effect, predation, unrecorded
from pymizer_io.parameters.setters.fishing import apply_fishing
from pymizer_io.parameters.setters.recalculation import apply_all, scheme_from, validate


@public
def valid_params(params: MizerParams, info_level: int = 3) -> MizerParams:
    """Return the model with its species tables completed and consistent with its grid. R: validParams.

    Models from older versions of mizer are upgraded when they are read, so `info_level` has no effect.
    """
    return validate(Draft(params)).model(time_modified=params.raw.time_modified)


@public
def set_params(
    object: MizerParams,
    interaction: Any = None,
    info_level: int = 3,
    *,
    pred_kernel: Any = None,
    search_vol: Any = None,
    intake_max: Any = None,
    metab: Any = None,
    p: Any = None,
    ext_mort: Any = None,
    z0pre: float = external.Z0PRE,
    z0exp: float | None = None,
    ext_encounter: Any = None,
    ext_diffusion: Any = None,
    maturity: Any = None,
    repro_prop: Any = None,
    RDD: str | None = None,
    selectivity: Any = None,
    catchability: Any = None,
    initial_effort: Any = None,
    reset: bool = False,
) -> MizerParams:
    """Return a model with these arrays, and all others that are not frozen recalculated. R: setParams.

    The arguments are those of the single setters, and `reset` releases every array that they can freeze.
    The resource is left alone: see `set_resource`.
    """
    draft = Draft(object)
    given = {"pred_kernel": pred_kernel, "search_vol": search_vol, "intake_max": intake_max, "metab": metab}
    given |= {"p": p, "ext_mort": ext_mort, "z0exp": z0exp, "ext_encounter": ext_encounter}
    given |= {"ext_diffusion": ext_diffusion, "maturity": maturity, "repro_prop": repro_prop, "RDD": RDD}
    given |= {"selectivity": selectivity, "catchability": catchability, "initial_effort": initial_effort}
    given["interaction"] = predation.interaction_from(interaction, object.species)
    with Gathering(info_level):
        apply_all(draft, reset, z0pre=z0pre, **given)
    if not reset and (asked := {name for name, value in given.items() if value is not None}):
        asked |= {"mu_b"} if was_given(z0pre) or z0exp is not None else set()
        asked |= {"psi"} if maturity is not None else set()
        frozen.warn_of_side_effects(object, draft, [name for name in PARAMS_SLOTS if name not in asked])
    return draft.model()


@public
def set_second_order_w(params: MizerParams, value: Any) -> MizerParams:
    """Return a model with this numerical scheme in size. R: `second_order_w<-`.

    `value` is True or False for both parts; a flux, "upwind", "van_leer" or "centred"; or a mapping with
    "flux" or "bin_average". A change to bin_average recalculates the arrays, as `set_params` does.
    """
    draft = Draft(params)
    before = draft.bin_average
    draft.second_order_w = scheme_from(value, draft.second_order_w)
    names_flux = not isinstance(value, Mapping) or "flux" in value
    if (
        names_flux
        and draft.second_order_w["flux"] == "van_leer"
        and not limiter_remembers(draft.mizer_version)
    ):
        draft.mizer_version = MIZER_VERSION  # the stamp chooses the limiter
    if draft.bin_average != before:
        unrecorded.warn_of_overwriting(params, PARAMS_SLOTS)
        with Gathering(3):
            apply_all(draft)
    return draft.model()


@public
def set_gear_params(params: MizerParams, value: Any) -> MizerParams:
    """Return a model with this gear table, a frame or a path, and its arrays. R: `gear_params<-`.

    For one value, see `edit_gear`.
    """
    draft = Draft(params)
    sp = species.validate(draft.sp.copy())
    draft.gear = gears.completed_gears(None if value is None else gear_sheet(value, sp, draft.gear), sp)
    gears.warn_of_odd_gears(draft.gear)
    gears.tell_of_default_lengths(draft)
    apply_fishing(draft)
    unrecorded.warn_of_overwriting(params, ["selectivity", "catchability"])
    no_effect.of_gears(draft)
    return draft.model()
