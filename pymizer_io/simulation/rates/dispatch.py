"""Binding a model's named functions to the engine's chain of rates."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from pymizer_engine import rates, resource
from pymizer_engine.forcing import BoundsClock
from pymizer_engine.model import Array, Model
from pymizer_engine.projection import NonFiniteError
from pymizer_engine.rates import CHAIN, Known, Rule
from pymizer_engine.reproduction import DENSITY_DEPENDENCE
from pymizer_engine.stepping import System
from pymizer_io.errors import MizerError, suggestion
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.simulation import registry
from pymizer_io.simulation.components import Advance, components_step
from pymizer_io.simulation.engine_model import engine_model, species_column
from pymizer_io.simulation.extending.declaration import Equation, Output
from pymizer_io.simulation.extending.recognising import declarations_of
from pymizer_io.simulation.forcing_rows import Forcing
from pymizer_io.simulation.rates.calling import STATE, UserFunction, check_keywords, non_finite_message
from pymizer_io.simulation.rates.chosen_functions import choices_of
from pymizer_io.simulation.rates.native import Native
from pymizer_io.simulation.rates.users_rates import users_rates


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
        self.numbers: Mapping[str, Any] = {}
        self._rules: dict[str, Rule] = {}
        self._natives: dict[str, Native] = {}

    def but(
        self, *, model: Model | None = None, forcing: Forcing | None = None, numbers: Any = None
    ) -> "Dispatch":
        """A copy with other arrays or other forcing, and its functions bound afresh.

        `numbers` stand in for parameters of density dependence and of extensions, by name.
        """
        twin = object.__new__(Dispatch)
        kept: dict[str, Any] = {
            name: vars(self)[name] for name in ("params", "extra", "choices", "forcing") if name in vars(self)
        }
        vars(twin).update(kept, model=model or self.model, _rules={}, _natives={})
        twin.numbers = {**self.numbers, **(numbers or {})}
        vars(twin).update({"forcing": forcing} if forcing else {})
        return twin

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
    def forcing(self) -> Forcing | None:
        for name, each in declarations_of(self.params).items():
            if each.forcing and (forcing := each.forcing(self.params, self.choices.native_names(name))):
                return forcing
        return None

    @property
    def first_time(self) -> float:
        """When a run starts unless told otherwise. Forcing that R saved keeps R's default of 0."""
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
        step = self._resource_step(self.choices.resource)
        return System(
            self.model, self.all_rates, lambda known, dt: step(self.model, known, dt=dt), self._others()
        )

    def rule(self, key: str) -> Rule:
        """The model's own calculation of one rate."""
        if key not in self._rules:
            rule = self.named_rule(key, self.choices.rates[CHAIN[key].name])
            for change in self.choices.changes.get(CHAIN[key].name, ()):
                rule = self.bound(change, CHAIN[key].long_name, self.dims(key), rule)
            self._rules[key] = rule
        return self._rules[key]

    def dims(self, key: str) -> tuple[str, ...]:
        """The axes of a rate in this model."""
        changed = (each.rate_dims.get(CHAIN[key].name) for each in declarations_of(self.params).values())
        return next(filter(None, changed), CHAIN[key].dims)

    def bound(
        self,
        owned: tuple[str, Equation],
        role: str,
        dims: Sequence[str] | None,
        stock: Any = None,
        **more: Any,
    ) -> Callable[..., Any]:
        """An extension's equation as a function of the model and what is known."""
        extension, equation = owned
        if extension not in self._natives:
            self._natives[extension] = Native(
                self.params, extension, self.compute, self.forcing, self.numbers
            )
        return self._natives[extension].bound(equation, role, dims, stock, **more)

    def named_rule(self, key: str, name: str) -> Rule:
        if key == "rdd" and name in DENSITY_DEPENDENCE:
            formula, columns = DENSITY_DEPENDENCE[name]
            values = [self.numbers.get(column, species_column(self.params, column)) for column in columns]
            return lambda model, known: formula(known["rdi"], *values)
        if name == STOCK_RATES_FUNCS[CHAIN[key].name]:
            return self._stock_rule(key)
        if key == "rdi" and name == "constantEggRDI":
            return rates.constant_egg_rdi
        if native := self.choices.native.get((CHAIN[key].name, name)):
            stock = None if key == "rdd" else self._stock_rule(key)
            return self.bound(native, CHAIN[key].long_name, self.dims(key), stock)
        return self.user_rule(key, self.user(name, CHAIN[key].long_name))

    def _stock_rule(self, key: str) -> Rule:
        rule, shares = rates.STOCK[key], self.contributions(key).values()
        if not shares:
            return rule
        return lambda model, known: sum((share(known) for share in shares), rule(model, known))

    def contributions(self, key: str) -> dict[str, Callable[[Known], Array]]:
        """Each component's share of "encounter" or "mort"."""

        def share(component: str, name: str) -> Callable[[Known], Array]:
            role, dims = f'{CHAIN[key].long_name} from "{component}"', CHAIN[key].dims
            if native := self.choices.native.get((f"other_{key}", name)):
                return partial(self.bound(native, role, dims, component=component), self.model)
            function = self.user(name, role)
            return lambda known: function.array(
                function(known, component=component), dims, known, broadcast=True
            )

        named = getattr(self.params.raw, f"other_{key}", {})
        return {component: share(component, name) for component, name in named.items()}

    def foods(self) -> dict[str, Callable[[Known], Array]]:
        """The encounter rate with each food that is not fish, the resource or external."""
        return self.contributions("encounter") | {
            food: partial(self.bound((name, it), f'the food "{food}"', CHAIN["encounter"].dims), self.model)
            for name, each in declarations_of(self.params).items()
            for food, it in each.foods.items()
        }

    def output(self, name: str) -> tuple[Output, Callable[[Known], Array]]:
        """An output that an extension declares, and its value at an instant."""
        owners = {key: by for by, each in declarations_of(self.params).items() for key in each.outputs}
        if not isinstance(name, str) or name not in owners:
            raise MizerError(f'The model\'s extensions have no output "{name}". {suggestion(name, owners)}')
        it = declarations_of(self.params)[owners[name]].outputs[name]
        return it, partial(self.bound((owners[name], it.equation), it.long_name, it.dims), self.model)

    def user(self, name: str, role: str) -> UserFunction:
        if registry.find(name) is None:
            self.choices.require_all()
        return UserFunction(self.params, name, role, self.extra)

    def user_rule(self, key: str, function: UserFunction) -> Rule:
        rate = CHAIN[key]
        if key != "rdd":
            dims = self.dims(key)
            return lambda model, known: function.array(function(known, rate.needs), dims, known)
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

    def _resource_step(self, name: str) -> Callable[..., Array]:
        """These resource dynamics as a function of the model, what is known, and `dt`."""
        if step := resource.DYNAMICS.get(name):
            return lambda model, known, dt: step(
                known["n_pp"], known["resource_mort"], dt, model.resource_rate, model.resource_capacity
            )
        if native := self.choices.native.get(("resource_dynamics", name)):
            return self.bound(native, "resource dynamics", ("w_full",))
        function = self.user(name, "resource dynamics")

        def advance(model: Model, known: Known, dt: float) -> Array:
            arrays = {"resource_rate": model.resource_rate, "resource_capacity": model.resource_capacity}
            return function.array(function(known, rates=rates_in(known), dt=dt, **arrays), ("w_full",), known)

        return advance

    def _others(self) -> Advance:
        raw = self.params.raw
        functions = {
            component: self._dynamics(component, name) for component, name in raw.other_dynamics.items()
        }
        return (
            components_step(functions, raw.initial_n_other)
            if functions
            else lambda known, dt: known["n_other"]
        )

    def _dynamics(self, component: str, name: str) -> tuple[str, Advance]:
        role = f'dynamics of "{component}"'
        if name == "constant_other":
            return f'The component "{component}"', lambda known, dt: known["n_other"][component]
        if native := self.choices.native.get(("other_dynamics", name)):
            about = declarations_of(self.params)[native[0]].components.get(component)
            if about is None:
                raise MizerError(
                    f'{native[0]} has "{name}" advance "{component}", but declares no such component.'
                )
            equation = self.bound(
                native, role, about.dims, component=component, resource_steps=cache(self._resource_step)
            )

            def advance(known: Known, dt: float) -> Any:
                state = equation(self.model, known, dt=dt)
                return (
                    float(state) if isinstance(state, np.ndarray | np.generic) and not about.dims else state
                )

            return f"{native[0]}: the equation for {role}", advance
        function = self.user(name, role)
        return function.title, lambda known, dt: function(
            known, rates=rates_in(known), dt=dt, component=component
        )


def rates_in(known: Known) -> dict[str, Any]:
    """The rates alone, with any further ones from a user's Rates function."""
    return {key: value for key, value in known.items() if key not in ("n", "n_pp", "n_other", "t", "effort")}
