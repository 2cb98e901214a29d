"""A user's Rates function, and the `rates_fns` through which it calls the model's other functions."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from pymizer_engine.rates import CHAIN, Known
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation import registry
from pymizer_io.simulation.engine_model import refreshed
from pymizer_io.simulation.rates.calling import STATE, in_order
from pymizer_io.simulation.rates.state import known_at

_KEYS = {rate.name: key for key, rate in CHAIN.items()}


def users_rates(dispatch: Any) -> Callable[[Known], Known]:
    """The model's own Rates function in a Dispatch, as one that adds every rate to a state."""
    function = dispatch.user(dispatch.choices.rates["Rates"], "all rates")
    rates_fns = {rate: entry(dispatch, rate) for rate in (*_KEYS, *dispatch.choices.further_rates)}

    def all_rates(known: Known) -> Known:
        result = function(known, ("effort",), rates_fns=rates_fns)
        # Functions written for mizer 2 know no diffusion, and R runs them without any.
        result = dict(result) if isinstance(result, Mapping) else {}
        if result.get("diffusion") is None:
            result["diffusion"] = np.zeros_like(known["n"])
        if absent := [key for key in CHAIN if key not in result]:
            raise MizerError(
                f"{function.title} must return a mapping of every rate, and lacks {quoted(absent)}."
            )
        checked = {key: function.array(result[key], dispatch.dims(key), known) for key in CHAIN}
        return {**result, **known, **checked}

    return all_rates


def entry(dispatch: Any, rate: str) -> Callable[..., Any]:
    """The model's function for one rate, which gets every argument that its caller chooses to give."""
    key, choices, bound = _KEYS.get(rate), dispatch.choices, refreshed(dispatch.params)
    name = (choices.rates | choices.further_rates)[rate]
    order = ("rdi", "species_params") if key == "rdd" else (*STATE, *(CHAIN[key].needs if key else ()))
    role = CHAIN[key].long_name if key else rate
    users = dispatch.user(name, role) if name in choices.users else None

    def call(*arguments: Any, params: MizerParams = bound, **given: Any) -> Any:
        if arguments and isinstance(arguments[0], MizerParams):
            params, arguments = arguments[0], arguments[1:]
        given = in_order(f'rates_fns["{rate}"]', order, arguments, given)
        if key and key != "rdd" and params is bound and _is_usual(given, order):
            return np.array(dispatch.rule(key)(dispatch.model, given))
        if key == "rdd":
            given.setdefault("species_params", params.raw.species_params)
        if registry.is_stock(name) and rate not in choices.changes:
            return np.array(registry.require(name)(params=params, **given))
        own = dispatch if params is bound else type(dispatch)(params, dispatch.extra, lazily=True)
        if users is None and key:  # an extension's
            return np.array(own.rule(key)(own.model, known_at(params) | given))
        function, known = users if users and own is dispatch else own.user(name, role), {"t": 0.0} | given
        result = function.call(known["t"], known)
        return function.array(result, CHAIN[key].dims, known) if key else result

    return call


def _is_usual(given: Mapping[str, Any], names: Sequence[str]) -> bool:
    """Whether these are mizer's arguments and no others, as the plain arrays that the engine takes."""
    arrays = given.keys() - {"n_other", "t"}
    return given.keys() == set(names) and all(type(given[name]) is np.ndarray for name in arrays)
