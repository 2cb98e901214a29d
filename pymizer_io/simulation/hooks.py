"""Extending a model with users' functions, components and parameters."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from pymizer_engine.rates import CHAIN
from pymizer_io.errors import MissingFunctionError, MizerError, quoted, suggestion, warn
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.simulation import registry
from pymizer_io.simulation.rates.chosen_functions import missing_functions
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import known_at, state_of

_COMPONENT_SLOTS = ("other_dynamics", "other_encounter", "other_mort", "other_params", "initial_n_other")


def _registered(name: object, argument: str) -> str:
    if not isinstance(name, str):
        raise MizerError(
            f"{argument} must be a function's name, since the name is what a model stores. "
            'Call register_function("myFunction", fn), then pass "myFunction".'
        )
    if not registry.is_available(name):
        raise registry.missing_error([name])
    return name


def set_rate_function(params: MizerParams, rate: str, fun: str) -> MizerParams:
    """Return a model that computes `rate` with the function registered as `fun`. R: setRateFunction.

    The function is tried on the initial state, and refused if it fails or its result is not finite
    or has the wrong shape.
    """
    registry.check_rate_name(rate, require_params(params).raw.rates_funcs)
    changed = params.replace(rates_funcs=params.raw.rates_funcs | {rate: _registered(fun, "fun")})
    dispatch = Dispatch(changed, lazily=True)
    try:
        known = known_at(changed, t=dispatch.forcing.start if dispatch.forcing else 0)
        if rate == "Rates":
            dispatch.guarded(partial(dispatch.all_rates, known))
        else:
            dispatch.compute(known, [key for key in CHAIN if CHAIN[key].name == rate])
    except MissingFunctionError as error:
        if fun in error.names:
            raise
        warn(f'"{fun}" could not be tried: the model also needs {", ".join(missing_functions(changed))}.')
    return changed


def get_rate_function(params: MizerParams, rate: str | None = None) -> Any:
    """Return the name of the function for `rate`, or a mapping of all of them. R: getRateFunction."""
    if rate is None:
        return require_params(params).rates_funcs
    registry.check_rate_name(rate, require_params(params).raw.rates_funcs)
    return params.raw.rates_funcs[rate]


def other_params(params: MizerParams) -> dict[str, Any]:
    """Return the parameters that a model holds for users' functions. R: other_params."""
    return require_params(params).other_params.get("other") or {}


def set_other_params(params: MizerParams, value: Mapping[str, Any]) -> MizerParams:
    """Return a model with `value` as its parameters for users' functions. R: `other_params<-`."""
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise MizerError("other_params must be a mapping from names to values.")
    return require_params(params).replace(other_params=params.raw.other_params | {"other": value})


def other_mort(params: MizerParams) -> dict[str, str]:
    """Return the functions that add to mortality and belong to no component, by name. R: other_mort."""
    return _free(params, "other_mort")


def other_encounter(params: MizerParams) -> dict[str, str]:
    """Return the functions that add to encounter and belong to no component, by name. R: other_encounter."""
    return _free(params, "other_encounter")


def set_other_mort(params: MizerParams, value: Mapping[str, str | None]) -> MizerParams:
    """Return a model to whose mortality these registered functions add. R: `other_mort<-`.

    `value` takes the place of `other_mort(params)`, less its entries of None. Components keep theirs.
    """
    return _with_free(params, "other_mort", value)


def set_other_encounter(params: MizerParams, value: Mapping[str, str | None]) -> MizerParams:
    """Return a model to whose encounter these registered functions add. R: `other_encounter<-`.

    `value` takes the place of `other_encounter(params)`, less its entries of None. Components keep theirs.
    """
    return _with_free(params, "other_encounter", value)


def _free(params: MizerParams, slot: str) -> dict[str, str]:
    raw = require_params(params).raw
    return {name: function for name, function in getattr(raw, slot).items() if name not in raw.other_dynamics}


def _with_free(params: MizerParams, slot: str, value: Mapping[str, str | None]) -> MizerParams:
    raw, before = require_params(params).raw, _free(params, slot)
    if not isinstance(value, Mapping) or not all(isinstance(name, str) and name for name in value):
        raise MizerError(f'{slot} must map names to registered functions, as in {{"starving": "myMort"}}.')
    if taken := [name for name in value if name in raw.other_dynamics]:
        raise MizerError(
            f"{slot}: {quoted(taken)} is a component. Choose another name, or use set_component()."
        )
    owned = {name: function for name, function in getattr(raw, slot).items() if name not in before}
    free = {
        name: function if function == before.get(name) else _registered(function, f'{slot}["{name}"]')
        for name, function in value.items()
        if function is not None
    }
    change: dict[str, Any] = {slot: owned | free}
    return params.replace(**change)


def set_component(
    params: MizerParams,
    component: str,
    initial_value: Any,
    dynamics_fun: str,
    encounter_fun: str | None = None,
    mort_fun: str | None = None,
    component_params: Any = None,
    colour: str = "grey",
    linetype: str = "solid",
) -> MizerParams:
    """Return a model with a further dynamical component, or with that component changed. R: setComponent.

    The functions are given by registered name: `dynamics_fun` returns the component's next state,
    and the other two its share of encounter and of mortality. What is left out stays as it was.
    """
    raw = require_params(params).raw
    if not isinstance(component, str) or component in ("", "other"):
        raise MizerError(f'A component needs a name, other than "other"; got {component!r}.')
    if component not in raw.other_dynamics and component in (*raw.other_mort, *raw.other_encounter):
        raise MizerError(
            f'"{component}" already names a contribution to mortality or encounter that has no component. '
            "Choose another name, or take it out with set_other_mort() or set_other_encounter()."
        )
    if initial_value is None:
        raise MizerError(f'Component "{component}" needs an initial_value.')
    if not isinstance(colour, str) or not isinstance(linetype, str):
        raise MizerError('colour and linetype must be strings, such as "grey" and "solid".')
    entries = {
        "other_dynamics": _registered(dynamics_fun, "dynamics_fun"),
        "other_encounter": None if encounter_fun is None else _registered(encounter_fun, "encounter_fun"),
        "other_mort": None if mort_fun is None else _registered(mort_fun, "mort_fun"),
        "other_params": component_params,
        "initial_n_other": initial_value,
        "linecolour": colour,
        "linetype": linetype,
    }
    return params.replace(
        **{
            slot: getattr(raw, slot) | {component: value}
            for slot, value in entries.items()
            if value is not None
        }
    )


def remove_component(params: MizerParams, component: str) -> MizerParams:
    """Return a model without this component. R: removeComponent."""
    raw = require_params(params).raw
    if not isinstance(component, str) or component not in raw.other_dynamics:
        raise MizerError(
            f'The model has no component "{component}". {suggestion(component, raw.other_dynamics)}'
        )
    kept: dict[str, Any] = {
        slot: {name: value for name, value in getattr(raw, slot).items() if name != component}
        for slot in _COMPONENT_SLOTS
    }
    return params.replace(**kept)


def get_component(params: MizerParams, component: str | None = None) -> dict[str, Any] | None:
    """Return a component's value, functions and parameters, or all by name. R: getComponent."""
    names = require_params(params).raw.other_dynamics
    if component is None:
        return {name: get_component(params, name) for name in names}
    if not isinstance(component, str) or component not in names:
        return None
    keys = ("dynamics_fun", "encounter_fun", "mort_fun", "component_params", "initial_value")
    return {
        key: getattr(params, slot).get(component) for key, slot in zip(keys, _COMPONENT_SLOTS, strict=True)
    }


def set_initial_n_other(params: MizerParams, value: Mapping[str, Any]) -> MizerParams:
    """Return a model with these initial states for its components. R: `initialNOther<-`."""
    state = state_of(require_params(params), n_other=() if value is None else value)
    return params.replace(initial_n_other=state.n_other)
