"""Validating a draft, and recalculating all of it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pymizer_io.arguments import flag, one_of
from pymizer_io.errors import MizerError, MizerNotice, quoted, unheard, warn
from pymizer_io.model.axes import egg_bins
from pymizer_io.model.slots import FLUX_SCHEMES
from pymizer_io.parameters.completion import species
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.setters import external, physiology, predation
from pymizer_io.parameters.setters.fishing import apply_fishing
from pymizer_io.parameters.setters.reproduction import apply_reproduction

DEFAULTED_BY_SETTERS = frozenset(
    {
        *("h", "gamma", "q", "ks", "k", "p", "z0", "z_ext", "d", "E_ext", "D_ext", "interaction_resource"),
        *("pred_kernel_type", "beta", "sigma", "w_mat25", "m", "erepro", "R_max"),
    }
)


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
    external.apply_ext_mort(draft, get("ext_mort"), get("z0pre", external.Z0PRE), get("z0exp"), reset)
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


def rebuild(draft: Draft) -> None:
    """Work out the species table from the given values, and the arrays from that. Other columns stay."""
    old = draft.sp
    draft.sp = draft.given.selected(draft.given, "species_params")
    species.validate(draft.sp)
    for name in (name for name in old if name not in draft.sp and name not in DEFAULTED_BY_SETTERS):
        draft.sp[name] = old[name]
    with unheard(MizerNotice):
        apply_all(draft)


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
