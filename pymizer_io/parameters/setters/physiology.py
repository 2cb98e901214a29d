"""Searching, eating and metabolism: a power law in size for each species, or an array set by hand."""

from typing import Any

from pymizer_engine.formulas import power_laws
from pymizer_engine.model import Array
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import finite_by_species, public, warn_if_overruled
from pymizer_io.parameters.completion import feeding_defaults as defaults
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.setters import frozen


def allometry(draft: Draft, coefficient: str, exponent: str) -> Array:
    """coefficient w^exponent for each species, from the species parameters of these names."""
    return power_laws.allometry(draft.w, draft.sp.needed(coefficient), draft.sp.needed(exponent))


def apply_search_volume(draft: Draft, search_vol: Any = None, reset: bool = False) -> None:
    search_vol = frozen.after_reset(draft, "search_vol", "search_vol", search_vol, reset)
    if search_vol is not None:
        frozen.freeze(draft, "search_vol", "search_vol", search_vol)
        return
    draft.sp.default("q", defaults.search_exponent(draft))
    draft.sp.default("gamma", defaults.default_gamma(draft))
    frozen.update(draft, "search_vol", allometry(draft, "gamma", "q"))


def apply_max_intake_rate(draft: Draft, intake_max: Any = None, reset: bool = False) -> None:
    intake_max = frozen.after_reset(draft, "intake_max", "intake_max", intake_max, reset)
    if intake_max is not None:
        frozen.freeze(draft, "intake_max", "intake_max", intake_max)
        return
    h = defaults.default_h(draft.sp)
    draft.sp.put("h", h != draft.sp.numbers("h"), h)
    frozen.update(draft, "intake_max", allometry(draft, "h", "n"))


def apply_metabolic_rate(draft: Draft, metab: Any = None, p: Any = None, reset: bool = False) -> None:
    sp = draft.sp
    if not sp.missing("p").any():
        warn_if_overruled("every species has one already. See edit_species()", p=p)
    sp.default("p", sp.needed("n") if p is None else finite_by_species(sp.texts("species"), p, "p"))
    metab = frozen.after_reset(draft, "metab", "metab", metab, reset)
    if metab is not None:
        frozen.freeze(draft, "metab", "metab", metab)
        return
    sp.default("k", 0.0)
    sp.default("ks", defaults.default_ks(sp))
    frozen.update(draft, "metab", power_laws.metabolism(draft.w, *map(sp.needed, ("ks", "p", "k"))))


@public
def set_search_volume(params: MizerParams, search_vol: Any = None, reset: bool = False) -> MizerParams:
    """Return a model with this search volume, in 1/year, or else gamma w^q. R: setSearchVolume.

    An array, over species and size, is frozen until `reset`.
    """
    draft = Draft(params)
    apply_search_volume(draft, search_vol, reset)
    return draft.model()


@public
def set_max_intake_rate(params: MizerParams, intake_max: Any = None, reset: bool = False) -> MizerParams:
    """Return a model with this maximum intake rate, in g/year, or else h w^n. R: setMaxIntakeRate.

    An array, over species and size, is frozen until `reset`.
    """
    draft = Draft(params)
    apply_max_intake_rate(draft, intake_max, reset)
    return draft.model()


@public
def set_metabolic_rate(
    object: MizerParams, metab: Any = None, p: Any = None, reset: bool = False
) -> MizerParams:
    """Return a model with this metabolic rate, in g/year, or else ks w^p + k w. R: setMetabolicRate.

    An array, over species and size, is frozen until `reset`. `p` only fills gaps in the species table.
    """
    draft = Draft(object)
    apply_metabolic_rate(draft, metab, p, reset)
    return draft.model()
