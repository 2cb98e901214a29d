"""The resource: its dynamics, its rate of replenishment and its carrying capacity."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pymizer_engine.formulas.power_laws import power_law
from pymizer_engine.model import Array
from pymizer_engine.resource import DYNAMICS
from pymizer_io.arguments import flag, number, numbers, positive
from pymizer_io.errors import MissingFunctionError, MizerError, notice, quoted, suggestion, warn
from pymizer_io.model.params import Comment, MizerParams
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.arguments import non_negative, public, require_within, size_limit
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.setters import frozen, unrecorded
from pymizer_io.simulation import registry
from pymizer_io.simulation.extending.recognising import declarations_of
from pymizer_io.simulation.rates.calling import UserFunction

_ARGUMENT = {"rr_pp": "resource_rate", "cc_pp": "resource_capacity"}
_COEFFICIENT = {"rr_pp": "r_pp", "cc_pp": "kappa"}
_SPHERE_OF_WATER = {"a": np.pi / 6, "b": 3.0}  # the resource's default w = a l^b
RESOURCE_PARAMETERS = ("kappa", "lambda", "n", "w_pp_cutoff", "r_pp", "a", "b")


class _New(NamedTuple):
    values: Array
    comment: Comment | None


def apply_resource(
    draft: Draft,
    rate: Any = None,
    capacity: Any = None,
    level: Any = None,
    dynamics: str | None = None,
    shape: Mapping[str, Any] | None = None,
    balance: bool | None = None,
    recalculate: bool = False,
    before: Mapping[str, Any] | None = None,
    renew: Callable[[Draft], None] = unrecorded.recalculate,
) -> None:
    """`shape` holds new values of lambda, n and w_pp_cutoff. `recalculate` acts as if there were some.

    `renew` works out the species parameters again, should kappa or lambda differ from those `before`.
    """
    if capacity is not None and level is not None:
        raise MizerError("Give resource_capacity or resource_level, not both: each determines the other.")
    before, old_cutoff = before or draft.resource_params, draft.resource_params.get("w_pp_cutoff")
    _store_shape(draft, shape or {})
    cutoff = draft.resource_params.get("w_pp_cutoff")
    if dynamics is not None:
        draft.resource_dynamics = _available(dynamics)
    given = {"rr_pp": rate, "cc_pp": capacity}
    new = {slot: _given(draft, slot, value) for slot, value in given.items() if value is not None}
    if level is not None:
        new["cc_pp"] = _from_level(draft, level)
    by_user = list(new)
    if "cc_pp" not in new and old_cutoff is not None and cutoff != old_cutoff:
        if cutoff > old_cutoff:
            raise MizerError("A larger w_pp_cutoff needs a resource_capacity for the sizes that it adds.")
        draft.cc_pp = np.where(draft.w_full < cutoff, draft.cc_pp, 0.0)
        draft.initial_n_pp = np.where(draft.w_full < cutoff, draft.initial_n_pp, 0.0)
    for slot, name in _COEFFICIENT.items():
        coefficient = draft.resource_params.get(name)
        known = coefficient is not None and np.size(coefficient) == 1
        if (shape or recalculate) and known and slot not in new and not draft.is_frozen(slot):
            new[slot] = _New(_power_law(draft, slot, number(coefficient, name)), None)
    if _changed(draft.resource_params, before) & {"kappa", "lambda"}:
        _renew_search_volume(draft, renew)
    can_balance = registry.find(f"balance_{draft.resource_dynamics}") is not None
    if can_balance if balance is None else flag(balance, "balance"):
        new = _balanced(draft, new, by_user)
    for slot, (values, comment) in new.items():
        setattr(draft, slot, values)
        draft.comments[slot] = comment


def _changed(new: Mapping[str, Any], old: Mapping[str, Any]) -> set[str]:
    return {name for name in {*new, *old} if not np.array_equal(new.get(name, ()), old.get(name, ()))}


def _renew_search_volume(draft: Draft, renew: Callable[[Draft], None]) -> None:
    renewed = draft.copy()
    try:
        renew(renewed)
    except MissingFunctionError:  # a kernel or selectivity that is not here matters only to a default
        if (draft.given.missing("gamma") | draft.given.missing("q")).any():
            raise
    else:
        vars(draft).update(vars(renewed))


def _warn_of_surprises(draft: Draft, by_user: set[str]) -> None:
    """Name a parameter that did not reach its array, and an array that changed without its parameters."""
    changed = _changed(draft.resource_params, draft.base.raw.resource_params) - {"a", "b"}
    for slot, argument in _ARGUMENT.items():
        sources = changed & {*PARAMS_SLOTS[slot].sources.split()}
        coefficient = draft.resource_params.get(_COEFFICIENT[slot])
        if slot in by_user:
            sources -= {"w_pp_cutoff"}
        if not sources or frozen.warn_of_no_effect(draft, slot, sources):
            continue
        if sources == {"w_pp_cutoff"} and not frozen.differs(draft.cc_pp, draft.base.raw.cc_pp):
            warn('The change to "w_pp_cutoff" moves it across no size bin that holds any resource.')
        elif (
            np.size(coefficient) != 1
            or coefficient is None
            or frozen.differs(_power_law(draft, slot, coefficient), getattr(draft, slot))
        ):
            warn(
                f"The change to {quoted(sorted(sources))} does not reach {argument}, which is not a power "
                f"law here. To make it one, give set_resource() one number as {argument}."
            )


def _store_shape(draft: Draft, shape: Mapping[str, Any]) -> None:
    merged = draft.resource_params | dict(shape)
    for name, check in (("lambda", number), ("n", number), ("w_pp_cutoff", size_limit)):
        if merged.get(name) is not None:  # some old models have none, and need them only for a power law
            merged[name] = check(merged[name], name)
    draft.resource_params = merged | {x: merged.get(x) or value for x, value in _SPHERE_OF_WATER.items()}


def _available(name: Any) -> str:
    if not isinstance(name, str):
        raise MizerError("resource_dynamics must be a function's name. See register_function().")
    if not registry.is_available(name):
        raise MissingFunctionError(
            f'resource_dynamics: there is no function "{name}". {suggestion(name, DYNAMICS)} '
            "For one of your own, call register_function() first.",
            [name],
        )
    return name


def _power_law(draft: Draft, slot: str, coefficient: float) -> Array:
    shape = draft.resource_params
    for name in ("n",) if slot == "rr_pp" else ("lambda", "w_pp_cutoff"):
        if shape.get(name) is None:
            raise MizerError(
                f'One number for {_ARGUMENT[slot]} means a power law, which needs "{name}". '
                "The model has none, so give that to set_resource() too."
            )
    exponent, cutoff = (
        (shape["n"] - 1, np.inf) if slot == "rr_pp" else (-shape["lambda"], shape["w_pp_cutoff"])
    )
    return coefficient * power_law(draft.w_full, draft.dw_full, exponent, draft.bin_average, cutoff)


def _given(draft: Draft, slot: str, value: Any) -> _New:
    """One number is the coefficient of a power law. A value for each size is frozen."""
    argument = _ARGUMENT[slot]
    if numbers(value, argument).size != 1:
        return _New(
            frozen.checked_array(draft, slot, argument, value), frozen.comment_for(draft, slot, value)
        )
    coefficient = non_negative(value, argument)
    draft.resource_params = draft.resource_params | {_COEFFICIENT[slot]: coefficient}
    return _New(_power_law(draft, slot, coefficient), frozen.own_comment(value))


def _from_level(draft: Draft, level: Any) -> _New:
    n, axes, values = draft.initial_n_pp, draft.axes, numbers(level, "resource_level")
    values = values.ravel() if values.size == 1 else axes.plain(level, ("w_full",), "resource_level")
    if (bad := (n > 0) & ~((values > 0) & (values <= 1))).any():
        raise MizerError(
            f"resource_level is {np.broadcast_to(values, n.shape)[bad][0]:g} at w = "
            f"{draft.w_full[bad][0]:.3g} g. Wherever there is resource, it must be more than 0 and at most 1."
        )
    capacity = np.where(n == 0, 0.0, n / values)
    require_within(capacity, axes, ("w_full",), "resource_capacity")
    return _New(capacity, frozen.comment_for(draft, "cc_pp", level))


def _balanced(draft: Draft, new: dict[str, _New], by_user: list[str]) -> dict[str, _New]:
    """Keep one of rate and capacity, and derive the other from it."""
    if len(by_user) > 1:
        raise MizerError(
            "Give only one of resource_rate and resource_capacity (or resource_level): balancing determines "
            "the other. To set both, pass balance=False."
        )
    kept = by_user[0] if by_user else "cc_pp" if "cc_pp" in new else "rr_pp"
    derived = "rr_pp" if kept == "cc_pp" else "cc_pp"
    values, comment = new.get(kept) or _New(draft.rr_pp, draft.comments.get("rr_pp"))
    result = _call_balance(draft.model(), {_ARGUMENT[kept]: values, _ARGUMENT[derived]: None})
    balanced = {kept: _New(result[kept], comment)}
    if not by_user and draft.is_frozen(derived):
        warn(
            f"{_ARGUMENT[derived]} was set by hand and stays as it is, so regrowth and grazing can be out of "
            "balance. Pass reset=True to set_resource() to recalculate it."
        )
    else:
        # R's arithmetic hands on comments, so what is derived from a frozen array is frozen too.
        balanced[derived] = _New(result[derived], draft.comments.get("initial_n_pp") or comment)
    return balanced


def _call_balance(params: MizerParams, arguments: dict[str, Any]) -> dict[str, Array]:
    name = f"balance_{params.raw.resource_dynamics}"
    function = registry.find(name)
    if function is None:
        raise MizerError(
            f'There is no function "{name}" to balance with. Register one, or pass balance=False.'
        )
    if registry.is_stock(name):
        result = function(params, **arguments)
        return {slot: result[argument] for slot, argument in _ARGUMENT.items()}
    user, known = UserFunction(params, name, "resource balance", {}), {"t": 0.0}
    result = user(known, **arguments)
    if not isinstance(result, Mapping) or not set(_ARGUMENT.values()) <= set(result):
        raise MizerError(f'{user.title} must return a mapping with "resource_rate" and "resource_capacity".')
    return {slot: user.array(result[argument], ("w_full",), known) for slot, argument in _ARGUMENT.items()}


@public
def set_resource(
    params: MizerParams,
    resource_rate: Any = None,
    resource_capacity: Any = None,
    resource_level: Any = None,
    resource_dynamics: str | None = None,
    lambda_: float | None = None,
    n: float | None = None,
    w_pp_cutoff: float | None = None,
    balance: bool | None = None,
    reset: bool = False,
) -> MizerParams:
    """Return a model with these settings for the resource. R: setResource.

    One number for the rate (1/year) gives rate * w^(n-1), and for the capacity (1/g) capacity * w^-lambda
    below `w_pp_cutoff`. An array over w_full is frozen until `reset`. `resource_level` is the current
    abundance over the capacity. With `balance`, the default where the dynamics allow it, give only one of
    the three: the rest is chosen so that the resource regrows as fast as it is now eaten. A new
    kappa or lambda renews the gamma and q of the species, unless they were given.
    """
    draft = Draft(params)
    rate = frozen.after_reset(draft, "rr_pp", "resource_rate", resource_rate, reset)
    capacity = frozen.after_reset(draft, "cc_pp", "resource_capacity", resource_capacity, reset)
    level = frozen.after_reset(draft, "cc_pp", "resource_level", resource_level, reset)
    shape = {"lambda": lambda_, "n": n, "w_pp_cutoff": w_pp_cutoff}
    shape = {name: value for name, value in shape.items() if value is not None}
    apply_resource(draft, rate, capacity, level, resource_dynamics, shape, balance, reset)
    _warn_of_surprises(draft, set() if capacity is None and level is None else {"cc_pp"})
    is_changed = any(value is not None for value in (rate, capacity, level))
    if is_changed and (own := [name for name, it in declarations_of(params).items() if it.resources]):
        warn(f"This changes only the ordinary resource, and not those of {own[0]}. Use that one's setter.")
    return draft.model()


@public
def set_resource_params(params: MizerParams, value: Mapping[str, Any]) -> MizerParams:
    """Return a model with these resource parameters and their arrays, unbalanced. R: `resource_params<-`.

    `value` holds "kappa", "lambda", "n" and "w_pp_cutoff", and may hold "r_pp", "a" and "b". The gamma and q
    of the species follow kappa and lambda, unless they were given. For one value, see `edit_resource`.
    """
    draft = Draft(params)
    if not isinstance(value, Mapping | pd.Series):
        raise MizerError(f"resource_params must be a mapping, not {type(value).__name__}.")
    new = {"lambda" if name == "lambda_" else name: item for name, item in value.items()}
    names = [
        "kappa",
        "lambda",
        "n",
        "w_pp_cutoff",
        *(x for x in ("r_pp", "a", "b") if new.get(x) is not None),
    ]
    if absent := [name for name in names if new.get(name) is None]:
        raise MizerError(f"resource_params lacks {quoted(absent)}. To change only some, use edit_resource().")
    for name in names:
        check = {"w_pp_cutoff": size_limit, "a": positive, "b": positive}.get(name, non_negative)
        new[name] = check(new[name], f'resource_params["{name}"]')
    old = draft.resource_params
    changed = _changed(new, old)
    for name in sorted(changed & {*new} - {*RESOURCE_PARAMETERS, *old}):
        notice(f'The resource parameter "{name}" is kept, but only your own functions can use it.')
    changed &= {*RESOURCE_PARAMETERS} - {"a", "b"}
    # The trait-based and single-species models start with a cutoff at or beyond the end of the grid.
    if "w_pp_cutoff" in changed and not draft.w_full[0] < new["w_pp_cutoff"] < draft.w_full[-1]:
        raise MizerError(
            f"w_pp_cutoff is {new['w_pp_cutoff']:g}, but must lie within the size grid, between "
            f"{draft.w_full[0]:.3g} and {draft.w_full[-1]:.3g} g."
        )
    draft.resource_params = new
    apply_resource(draft, balance=False, recalculate=bool(changed), before=old)
    _warn_of_surprises(draft, set())
    untouched = [slot for slot in _ARGUMENT if not changed & {*PARAMS_SLOTS[slot].sources.split()}]
    frozen.warn_of_side_effects(params, draft, untouched)
    return draft.model()
