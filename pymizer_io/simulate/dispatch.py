"""Binding a model's named functions to the engine's chain of rates."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from pymizer_engine import rates, resource
from pymizer_engine.forcing import BoundsClock
from pymizer_engine.model import Array, Model
from pymizer_engine.projection import NonFiniteError
from pymizer_engine.rates import CHAIN, Known, Rule
from pymizer_engine.reproduction import DENSITY_DEPENDENCE
from pymizer_engine.stepping import System
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.model.values import unlabelled
from pymizer_io.simulate import thermizer
from pymizer_io.simulate.arrays import engine_model, species_column
from pymizer_io.simulate.calling import UserFunction, non_finite_message
from pymizer_io.simulate.choices import choices_of

Advance = Callable[[Known, float], Any]


class Dispatch:
    """A model with each function looked up. `extra` goes to users' functions, like R's `...`.

    Making one refuses a model that lacks any function, unless `lazily` is set: then a function is
    needed only when its rate is.
    """

    def __init__(
        self, params: MizerParams, extra: Mapping[str, Any] | None = None, *, lazily: bool = False
    ) -> None:
        self.params, self.extra = params, extra or {}
        self.choices = choices_of(params)
        if not lazily:
            self.choices.require_all()
        if self.extra and not self.choices.users and not lazily:
            raise MizerError(
                f"There is no argument {quoted(self.extra)}. Check the spelling: further arguments are "
                "passed to a model's own functions, and this model has none."
            )
        self.model = engine_model(params)
        self._rules: dict[str, Rule] = {}

    @cached_property
    def forcing(self) -> thermizer.Forcing | None:
        return thermizer.forcing_of(self.params, self.choices.native_thermizer)

    @property
    def first_time(self) -> float:
        """When a run starts unless told otherwise. Forcing saved by therMizer keeps R's default of 0."""
        return self.forcing.start if self.forcing and isinstance(self.forcing.clock, BoundsClock) else 0.0

    def compute(self, known: Known, targets: Iterable[str]) -> Known:
        """Add `targets` and the rates that they rest on to `known`, keeping any that it holds already."""
        keys = rates.required(targets, known)
        rules = {key: self.rule(key) for key in keys}
        return self.guarded(partial(rates.evaluate, self.model, rules, known, keys))

    def guarded(self, work: Callable[[], Any]) -> Any:
        """Run `work` with R's silent arithmetic, reporting a non-finite result in the model's terms."""
        try:
            with np.errstate(all="ignore"):
                return work()
        except NonFiniteError as error:
            raise MizerError(non_finite_message(self.params, error)) from None

    @cached_property
    def system(self) -> System:
        """Everything that a step needs."""
        return System(self.model, self._all_rates(), self._resource(), self._others())

    def rule(self, key: str) -> Rule:
        """The model's own calculation of one rate."""
        if key not in self._rules:
            self._rules[key] = self.named_rule(key, self.choices.rates[CHAIN[key].name])
        return self._rules[key]

    def named_rule(self, key: str, name: str) -> Rule:
        if key == "rdd" and name in DENSITY_DEPENDENCE:
            formula, columns = DENSITY_DEPENDENCE[name]
            values = [species_column(self.params, column) for column in columns]
            return lambda model, known: formula(known["rdi"], *values)
        if name == STOCK_RATES_FUNCS[CHAIN[key].name]:
            return self._stock_rule(key)
        if key == "rdi" and name == "constantEggRDI":
            return rates.constant_egg_rdi
        if name in self.choices.native_thermizer and self.forcing:
            return thermizer.rate_rule(name, self.forcing, self._adding("encounter"))
        return self.user_rule(key, self._user(name, CHAIN[key].long_name))

    def _stock_rule(self, key: str) -> Rule:
        rule = rates.STOCK[key]
        if not self._contributors(key):
            return rule
        add = self._adding(key)
        return lambda model, known: add(known, rule(model, known))

    def _contributors(self, key: str) -> Mapping[str, str]:
        raw = self.params.raw
        return {"encounter": raw.other_encounter, "mort": raw.other_mort}.get(key, {})

    def contributions(self, key: str) -> dict[str, Callable[[Known], Array]]:
        """Each component's share of "encounter" or "mort"."""

        def share(function: UserFunction, component: str, known: Known) -> Array:
            return function.array(
                function(known, component=component), CHAIN[key].dims, known, broadcast=True
            )

        return {
            component: partial(
                share, self._user(name, f'{CHAIN[key].long_name} from "{component}"'), component
            )
            for component, name in self._contributors(key).items()
        }

    def _adding(self, key: str) -> Callable[[Known, Array], Array]:
        shares = self.contributions(key).values()
        return lambda known, total: sum((share(known) for share in shares), total)

    def _user(self, name: str, role: str) -> UserFunction:
        return UserFunction(self.params, name, role, self.extra)

    def user_rule(self, key: str, function: UserFunction) -> Rule:
        rate = CHAIN[key]

        def rule(model: Model, known: Known) -> Array:
            if key == "rdd":  # mizer gives this one the species table in place of the state
                result = function(
                    {"t": known["t"]}, rdi=known["rdi"], species_params=self.params.raw.species_params
                )
            else:
                result = function(known, rate.needs)
            return function.array(result, rate.dims, known)

        return rule

    def _all_rates(self) -> Callable[[Known], Known]:
        rules = {key: self.rule(key) for key in CHAIN}
        name = self.choices.rates["Rates"]
        if name == STOCK_RATES_FUNCS["Rates"]:
            return partial(rates.evaluate, self.model, rules)
        function = self._user(name, "all rates")
        rates_fns = {CHAIN[key].name: _by_keyword(self.params, key, rule) for key, rule in rules.items()}

        def all_rates(known: Known) -> Known:
            result = function(known, ("effort",), rates_fns=rates_fns)
            if absent := [key for key in CHAIN if not isinstance(result, Mapping) or key not in result]:
                raise MizerError(
                    f"{function.title} must return a mapping of every rate, and lacks {quoted(absent)}."
                )
            checked = {key: function.array(result[key], rate.dims, known) for key, rate in CHAIN.items()}
            return {**result, **known, **checked}

        return all_rates

    def _resource(self) -> Advance:
        name, rate, capacity = self.choices.resource, self.model.resource_rate, self.model.resource_capacity
        if name in resource.DYNAMICS:
            step = resource.DYNAMICS[name]
            return lambda known, dt: step(known["n_pp"], known["resource_mort"], dt, rate, capacity)
        if (
            name in self.choices.native_thermizer
            and (forcing := self.forcing)
            and (plankton := forcing.plankton)
        ):
            return lambda known, dt: plankton.density(forcing.row(known["t"]))
        function = self._user(name, "resource dynamics")

        def advance(known: Known, dt: float) -> Array:
            result = function(
                known, rates=rates_in(known), dt=dt, resource_rate=rate, resource_capacity=capacity
            )
            return function.array(result, ("w_full",), known)

        return advance

    def _others(self) -> Advance:
        dynamics = self.params.raw.other_dynamics
        if not dynamics:
            return lambda known, dt: known["n_other"]
        if absent := [name for name in dynamics if name not in self.params.raw.initial_n_other]:
            raise MizerError(
                f"The components {quoted(absent)} have no initial value. Give one with set_component()."
            )
        functions = {
            name: self._user(function, f'dynamics of "{name}"') for name, function in dynamics.items()
        }
        return lambda known, dt: {
            name: _finite_state(
                function(known, rates=rates_in(known), dt=dt, component=name), function, known
            )
            for name, function in functions.items()
        }


def rates_in(known: Known) -> dict[str, Any]:
    """The rates alone, with any further ones from a user's Rates function."""
    return {key: value for key, value in known.items() if key not in ("n", "n_pp", "n_other", "t", "effort")}


def _finite_state(state: Any, function: UserFunction, known: Known) -> Any:
    state = unlabelled(state)
    if state is None or not _all_finite(state):
        raise MizerError(
            f"{function.title} returned {state!r:.200} at t = {known['t']:g}. It must return the new "
            "state, finite."
        )
    return state


def _all_finite(state: Any) -> bool:
    if isinstance(state, Mapping | list):
        return all(map(_all_finite, state.values() if isinstance(state, Mapping) else state))
    if isinstance(state, float | np.floating) or (isinstance(state, np.ndarray) and state.dtype.kind == "f"):
        return bool(np.isfinite(state).all())
    return True


def _by_keyword(params: MizerParams, key: str, rule: Rule) -> Callable[..., Array]:
    """A rule with the signature of a user's function, for the `rates_fns` of a custom Rates function."""
    bound = params

    def call(params: MizerParams = bound, **known: Any) -> Array:
        own = rule if params is bound else Dispatch(params, lazily=True).rule(key)
        return np.array(own(engine_model(params), {"t": 0.0} | known))

    return call
