"""Choosing Beverton-Holt density dependence that keeps the initial state's recruitment."""

from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.arguments import by_species, number
from pymizer_io.errors import MizerError, quoted, unheard, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.completion.feeding_defaults import filled
from pymizer_io.parameters.draft import Draft, initial_rates
from pymizer_io.summaries.flux import get_reproduction_level, required_rdd

_ALLOWED = {
    "erepro": ("a finite number, 0 or more", lambda x: (x >= 0) & (x < np.inf)),
    "R_max": ("0 or more", lambda x: x >= 0),
    "reproduction_level": ("0 or more, and less than 1", lambda x: (x >= 0) & (x < 1)),
    "R_factor": ("greater than 1", lambda x: x > 1),
}
_FILL_EGG_BIN = (
    " There are too few fish in the egg bin, which a new model leaves empty if w_min is not on the grid. "
    "Call steady() first, or give that bin an initial abundance."
)


@public
def set_beverton_holt(
    params: MizerParams,
    erepro: Any = None,
    R_max: Any = None,
    reproduction_level: Any = None,
    R_factor: Any = None,
    info_level: int = 3,
) -> MizerParams:
    """Return a model whose erepro and R_max give the recruitment that its initial state needs.

    Give at most one argument, and the other parameter follows; with none, erepro is kept. The
    `reproduction_level` is recruitment over R_max, and `R_factor` its inverse. Each is one number, one for
    each species, or a mapping for some. Species with NaN, or left out, stay as they are. `info_level`
    0 drops the warnings. R: setBevertonHolt.
    """
    if number(info_level, "info_level") <= 0:
        with unheard():
            return set_beverton_holt(params, erepro, R_max, reproduction_level, R_factor)
    draft = Draft(params)
    sp, given = draft.sp, draft.given
    offered = zip(_ALLOWED, (erepro, R_max, reproduction_level, R_factor), strict=True)
    arguments = {name: value for name, value in offered if value is not None}
    if len(arguments) > 1:
        raise MizerError(f"Give only one of {quoted(arguments)}: each determines the other.")
    old_erepro = sp.needed("erepro")
    what, value = next(iter(arguments.items()), ("erepro", old_erepro))
    values = by_species(params.species, value, what)
    chosen = ~np.isnan(values)
    if not chosen.any():
        return params
    must_be, holds = _ALLOWED[what]
    sp.refuse(chosen & ~holds(values), lambda i: f"{what} is {values[i]:g}, but must be {must_be}.")
    rdi = initial_rates(params, "rdi")["rdi"]
    sp.refuse(chosen & (rdi == 0), "it produces no eggs at the initial state, so no erepro would do.")
    draft.rates_funcs = draft.rates_funcs | {"RDD": "BevertonHoltRDD"}
    needed = required_rdd(params if draft.rates_funcs == params.raw.rates_funcs else draft.model())

    if what == "erepro":
        eggs = rdi * values / old_erepro
        too_few = eggs < needed
        eggs = np.where(too_few, needed, eggs)
        new_erepro = np.where(too_few, old_erepro * eggs / rdi, values)
        r_max = np.where(eggs == needed, np.inf, eggs * needed / (eggs - needed))
        # A shortfall in the last bits says nothing about the model.
        if (raised := new_erepro > values * (1 + 1e-12)).any():
            listed = (
                f"{name} = {x:.3g}" for name, x in zip(sp.names(raised), new_erepro[raised], strict=True)
            )
            warn(f"That erepro gives too few eggs, so it is now the least that will do: {'; '.join(listed)}.")
    else:
        r_max = {"R_max": values, "reproduction_level": needed / values, "R_factor": needed * values}[what]
        if what == "R_max" and (too_small := r_max < needed).any():
            warn(
                f"R_max is below the recruitment that {quoted(sp.names(too_small))} needs, so it is now "
                "that recruitment / 0.99."
            )
            r_max = np.where(too_small, needed / 0.99, r_max)
        new_erepro = old_erepro * (needed / (1 - needed / r_max)) / rdi
        if (unreal := new_erepro > 1).any():
            warn(f"erepro is now above 1 for {quoted(sp.names(unreal))}, which no real fish achieves.")
    sp.refuse(
        chosen & (~np.isfinite(new_erepro) | np.isnan(r_max)),
        lambda i: (
            f"no erepro gives the {needed[i]:g} recruits a year that the initial state needs with this "
            f"{what}.{_FILL_EGG_BIN if needed[i] <= 0 else ''}"
        ),
    )
    if (empty := chosen & (needed <= 0)).any():
        warn(
            f"The initial state needs no recruits, or fewer than none, for {quoted(sp.names(empty))}. As in "
            f"mizer, erepro or R_max is now 0 or negative, and a run would mean nothing.{_FILL_EGG_BIN}"
        )
    if "erepro" not in given:
        given["erepro"] = old_erepro
    for sheet in (sp, given):
        sheet.put("erepro", chosen, new_erepro)
        sheet.put("R_max", chosen, r_max)
    # R leaves NA for the species not chosen, with which its next run would turn NaN.
    sp["R_max"] = filled(sp, "R_max", np.inf)
    return draft.model()


def set_reproduction_level(params: MizerParams, value: Any) -> MizerParams:
    """Return `set_beverton_holt(params, reproduction_level=value)`. R: `reproduction_level<-`."""
    if value is None:
        raise MizerError("set_reproduction_level needs a value, not None.")
    return set_beverton_holt(params, reproduction_level=value)


def reproduction_level(params: MizerParams) -> xr.DataArray:
    """Return each species' recruitment over its R_max, at the initial state. R: reproduction_level."""
    return get_reproduction_level(params)
