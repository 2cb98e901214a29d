"""Binding a model's named functions to the engine's chain of rates."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from pymizer_engine import rates, resource
from pymizer_engine.forcing import BoundsClock
from pymizer_engine.model import Array
from pymizer_engine.projection import NonFiniteError
from pymizer_engine.rates import CHAIN, Known, Rule
from pymizer_engine.reproduction import DENSITY_DEPENDENCE
from pymizer_engine.stepping import System
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.simulation import registry, thermizer
from pymizer_io.simulation.components import components_step
from pymizer_io.simulation.engine_model import engine_model, species_column
from pymizer_io.simulation.rates.calling import STATE, UserFunction, check_keywords, non_finite_message
from pymizer_io.simulation.rates.chosen_functions import choices_of
from pymizer_io.simulation.rates.users_rates import users_rates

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
            self._check_keywords()
        self.model = engine_model(params)
        self._rules: dict[str, Rule] = {}

    @classmethod
    def for_rates(cls, params: MizerParams, extra: Mapping[str, Any] | None = None) -> "Dispatch":
        """For rates without a run. As in R, a function that they do not rest on may be absent."""
        dispatch = cls(params, extra, lazily=True)
        choices = dispatch.choices
        if choices.unknown_extensions or choices.rates["Rates"] in choices.missing:
            choices.require_all()  # either could change any rate
        dispatch._check_keywords()
        return dispatch

    def _check_keywords(self) -> None:
        if self.extra:
            check_keywords(self.extra, map(registry.find, self.choices.users))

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
        return System(self.model, self.all_rates, self._resource(), self._others())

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
        return self.user_rule(key, self.user(name, CHAIN[key].long_name))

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

        def share(component: str, name: str) -> Callable[[Known], Array]:
            function = self.user(name, f'{CHAIN[key].long_name} from "{component}"')

            def value(known: Known) -> Array:
                result = function(known, component=component)
                return function.array(result, CHAIN[key].dims, known, broadcast=True)

            return value

        return {component: share(component, name) for component, name in self._contributors(key).items()}

    def _adding(self, key: str) -> Callable[[Known, Array], Array]:
        shares = self.contributions(key).values()
        return lambda known, total: sum((share(known) for share in shares), total)

    def user(self, name: str, role: str) -> UserFunction:
        if registry.find(name) is None:
            self.choices.require_all()
        return UserFunction(self.params, name, role, self.extra)

    def user_rule(self, key: str, function: UserFunction) -> Rule:
        rate = CHAIN[key]
        if key != "rdd":
            return lambda model, known: function.array(function(known, rate.needs), rate.dims, known)
        # mizer gives this one the species table in place of the state, which it gets here if it insists.
        passed = ["rdi", "t", *(name for name in STATE if function.has_default(name) is False)]
        table = function.params.raw.species_params
        return lambda model, known: function.array(
            function({name: known[name] for name in passed}, ["rdi"], species_params=table), rate.dims, known
        )

    @cached_property
    def all_rates(self) -> Callable[[Known], Known]:
        """Adds every rate to a state, through the model's Rates function."""
        rules = {key: self.rule(key) for key in CHAIN}
        if self.choices.rates["Rates"] == STOCK_RATES_FUNCS["Rates"]:
            return partial(rates.evaluate, self.model, rules)
        return users_rates(self)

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
        function = self.user(name, "resource dynamics")

        def advance(known: Known, dt: float) -> Array:
            result = function(
                known, rates=rates_in(known), dt=dt, resource_rate=rate, resource_capacity=capacity
            )
            return function.array(result, ("w_full",), known)

        return advance

    def _others(self) -> Advance:
        functions = {
            component: self.user(name, f'dynamics of "{component}"')
            for component, name in self.params.raw.other_dynamics.items()
        }
        if not functions:
            return lambda known, dt: known["n_other"]
        step = components_step(functions, self.params.raw.initial_n_other)
        return lambda known, dt: step(known, rates_in(known), dt)


def rates_in(known: Known) -> dict[str, Any]:
    """The rates alone, with any further ones from a user's Rates function."""
    return {key: value for key, value in known.items() if key not in ("n", "n_pp", "n_other", "t", "effort")}
