"""Validating a model, and recalculating all of it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pymizer_io.arguments import flag, one_of
from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.model.axes import egg_bins
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import FLUX_SCHEMES, MIZER_VERSION
from pymizer_io.model.versions import limiter_remembers
from pymizer_io.parameters.arguments import non_negative, public
from pymizer_io.parameters.completion import species
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.notes import Gathering
from pymizer_io.parameters.setters import external, physiology, predation
from pymizer_io.parameters.setters.fishing import apply_fishing
from pymizer_io.parameters.setters.reproduction import apply_reproduction


def validate(draft: Draft) -> Draft:
    """Complete the species tables and bring the egg bins and the size mask in line with them."""
    species.validate_given(draft.given)
    sp, w = species.validate(draft.sp), draft.w
    if (too_small := sp.numbers("w_min") < w[0] * (1 - 1e-6)).any():
        sp.put("w_min", too_small, w[0])
        warn(
            f"w_min is below the size grid for {quoted(sp.names(too_small))}, and has been raised to "
            f"{w[0]:g}. For smaller eggs, first extend the grid with adjust_size_grid()."
        )
    if (too_large := sp.numbers("w_max") > w[-1] + max(1e-6, 1e-12 * w[-1])).any():
        warn(
            f"w_max is beyond the size grid, which ends at {w[-1]:g} g, for {quoted(sp.names(too_large))}. "
            "Extend the grid with adjust_size_grid()."
        )
    draft.w_min_idx = egg_bins(w, sp.numbers("w_min"))
    draft.ft_mask = draft.w_full < sp.numbers("w_max")[:, None]
    return draft


def apply_all(draft: Draft, reset: bool = False, **given: Any) -> None:
    """Run every setter but the resource's, in mizer's order. `given` holds the arguments of `set_params`."""
    get = given.get
    validate(draft)
    predation.apply_interaction(draft, get("interaction"))
    predation.apply_pred_kernel(draft, get("pred_kernel"), reset)
    physiology.apply_max_intake_rate(draft, get("intake_max"), reset)
    physiology.apply_metabolic_rate(draft, get("metab"), get("p"), reset)
    external.apply_ext_mort(draft, get("ext_mort"), get("z0pre", 0.6), get("z0exp"), reset)
    external.apply_ext_encounter(draft, get("ext_encounter"), reset)
    external.apply_ext_diffusion(draft, get("ext_diffusion"), reset)
    physiology.apply_search_volume(draft, get("search_vol"), reset)
    apply_reproduction(draft, get("maturity"), get("repro_prop"), reset, get("RDD"))
    apply_fishing(draft, get("selectivity"), get("catchability"), reset, get("initial_effort"))
    for slot in ("linecolour", "linetype"):
        styles = zip(draft.sp.texts("species"), draft.sp.texts(slot), strict=True)
        apply_styles(draft, slot, {name: style for name, style in styles if style})


def apply_styles(draft: Draft, slot: str, styles: Mapping[str, str]) -> None:
    """Set line colours or types by name, in the slot and in both species tables."""
    setattr(draft, slot, getattr(draft, slot) | dict(styles))
    names = draft.sp.texts("species")
    for sheet in (draft.sp, draft.given):
        sheet.put(slot, np.array([name in styles for name in names]), [styles.get(x, "") for x in names])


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
    z0pre: float = 0.6,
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
    external.warn_if_unused(draft, non_negative(z0pre, "z0pre"), z0exp)
    with Gathering(info_level):
        apply_all(
            draft,
            reset,
            interaction=predation.interaction_from(interaction, object.species),
            pred_kernel=pred_kernel,
            search_vol=search_vol,
            intake_max=intake_max,
            metab=metab,
            p=p,
            ext_mort=ext_mort,
            z0pre=z0pre,
            z0exp=z0exp,
            ext_encounter=ext_encounter,
            ext_diffusion=ext_diffusion,
            maturity=maturity,
            repro_prop=repro_prop,
            RDD=RDD,
            selectivity=selectivity,
            catchability=catchability,
            initial_effort=initial_effort,
        )
    return draft.model()


def scheme_from(value: Any, current: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The numerical scheme in size that a user's `second_order_w` asks for."""
    if not isinstance(value, Mapping):
        value = {"flux": value} if isinstance(value, str) else dict.fromkeys(("flux", "bin_average"), value)
    if unknown := [key for key in value if key not in ("flux", "bin_average")]:
        raise MizerError(f'second_order_w has no entry {quoted(unknown)}. It has "flux" and "bin_average".')
    scheme = {"flux": "upwind", "bin_average": False, **(current or {}), **value}
    if not isinstance(scheme["flux"], str):
        scheme["flux"] = "van_leer" if flag(scheme["flux"], "second_order_w") else "upwind"
    return {
        "flux": one_of(scheme["flux"], "The flux of second_order_w", FLUX_SCHEMES),
        "bin_average": flag(scheme["bin_average"], "The bin_average of second_order_w"),
    }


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
        with Gathering(3):
            apply_all(draft)
    return draft.model()
