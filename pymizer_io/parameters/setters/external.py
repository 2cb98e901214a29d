"""Mortality, food and diffusion that come from outside the model."""

from typing import Any

import numpy as np

from pymizer_engine.formulas.power_laws import external_diffusion, external_mortality
from pymizer_io.arguments import number
from pymizer_io.errors import warn
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import Default, non_negative, public, warn_if_overruled, was_given
from pymizer_io.parameters.completion.feeding_defaults import resource_parameter
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.notes import note_default
from pymizer_io.parameters.setters import frozen
from pymizer_io.parameters.setters.physiology import allometry

Z0PRE = Default(0.6)


def _freeze_signed(draft: Draft, slot: str, argument: str, value: Any) -> None:
    """mizer itself balances scaling models with negative values here, so they are possible, though rare."""
    frozen.freeze(draft, slot, argument, value, low=-np.inf)
    if len(negative := np.argwhere(getattr(draft, slot) < 0)):
        warn(f"{argument} is negative at {draft.axes.place(('species', 'w'), negative[0])}. Was that meant?")


def apply_ext_mort(
    draft: Draft, ext_mort: Any = None, z0pre: float = Z0PRE, z0exp: float | None = None, reset: bool = False
) -> None:
    ext_mort = frozen.after_reset(draft, "mu_b", "ext_mort", ext_mort, reset)
    if ext_mort is not None:
        warn_if_overruled("ext_mort is given", z0pre=z0pre, z0exp=z0exp)
        _freeze_signed(draft, "mu_b", "ext_mort", ext_mort)
        return
    sp = draft.sp
    _apply_z0(draft, z0pre, z0exp)
    sp.default("z_ext", 0.0)
    sp.default("d", sp.needed("n") - 1)
    z0, z_ext, d = map(sp.numbers, ("z0", "z_ext", "d"))
    frozen.update(draft, "mu_b", external_mortality(draft.w, draft.dw, z0, z_ext, d, draft.bin_average))


def _apply_z0(draft: Draft, z0pre: float, z0exp: float | None) -> None:
    """z0pre w_inf^z0exp where z0 is not given. If the user chose either, the result counts as given."""
    sp, coefficient = draft.sp, non_negative(z0pre, "z0pre")
    exponent = None if z0exp is None else number(z0exp, "z0exp")
    chosen = {name for name, value in (("z0pre", z0pre), ("z0exp", z0exp)) if was_given(value)}
    calculated = draft.given.missing("z0")
    sp.put("z0", ~calculated & sp.missing("z0"), draft.given.numbers("z0"))
    if not calculated.any():
        warn_if_overruled("every species was given a z0. See edit_species()", z0pre=z0pre, z0exp=z0exp)
    elif not (chosen or (isinstance(draft.unrecorded, frozenset) and "z0" not in draft.unrecorded)):
        calculated = sp.missing("z0")  # the others may have been set by hand
    if not calculated.any():
        return
    if "z0" not in sp:
        note_default("z0", "z0 is calculated as z0pre * w_inf^z0exp.")
    exponent = resource_parameter(draft, "n") - 1 if exponent is None else exponent
    for sheet in (sp, draft.given) if chosen else (sp,):
        sheet.put("z0", calculated, coefficient * sp.needed("w_inf") ** exponent)
    frozen.warn_of_no_effect(draft, "mu_b", chosen)


def apply_ext_encounter(draft: Draft, ext_encounter: Any = None, reset: bool = False) -> None:
    ext_encounter = frozen.after_reset(draft, "ext_encounter", "ext_encounter", ext_encounter, reset)
    if ext_encounter is not None:
        _freeze_signed(draft, "ext_encounter", "ext_encounter", ext_encounter)
        return
    draft.sp.default("E_ext", 0.0)
    frozen.update(draft, "ext_encounter", allometry(draft, "E_ext", "n"))


def apply_ext_diffusion(draft: Draft, ext_diffusion: Any = None, reset: bool = False) -> None:
    ext_diffusion = frozen.after_reset(draft, "ext_diffusion", "ext_diffusion", ext_diffusion, reset)
    if ext_diffusion is not None:
        frozen.freeze(draft, "ext_diffusion", "ext_diffusion", ext_diffusion)
        return
    draft.sp.default("D_ext", 0.0)
    d_ext, n = map(draft.sp.needed, ("D_ext", "n"))
    frozen.update(draft, "ext_diffusion", external_diffusion(draft.w, draft.dw, d_ext, n, draft.bin_average))


@public
def set_ext_mort(
    params: MizerParams,
    ext_mort: Any = None,
    z0pre: float = Z0PRE,
    z0exp: float | None = None,
    reset: bool = False,
) -> MizerParams:
    """Return a model with this external mortality, in 1/year, or else z0 + z_ext w^d. R: setExtMort.

    An array, over species and size, is frozen until `reset`. A z0 that was not given is z0pre w_inf^z0exp,
    where `z0exp` is by default the resource's n - 1. If you pass either, the result counts as given.
    """
    draft = Draft(params)
    apply_ext_mort(draft, ext_mort, z0pre, z0exp, reset)
    return draft.model()


@public
def set_ext_encounter(params: MizerParams, ext_encounter: Any = None, reset: bool = False) -> MizerParams:
    """Return a model with this external encounter rate, in g/year, or else E_ext w^n. R: setExtEncounter.

    An array, over species and size, is frozen until `reset`.
    """
    draft = Draft(params)
    apply_ext_encounter(draft, ext_encounter, reset)
    return draft.model()


@public
def set_ext_diffusion(params: MizerParams, ext_diffusion: Any = None, reset: bool = False) -> MizerParams:
    """Return a model with this external diffusion, in g^2/year, or else D_ext w^(n+1). R: setExtDiffusion.

    An array, over species and size, is frozen until `reset`.
    """
    draft = Draft(params)
    apply_ext_diffusion(draft, ext_diffusion, reset)
    return draft.model()
