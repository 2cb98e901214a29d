"""A model while it is being changed. Each step of a setter works on one draft, which is checked once."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from pymizer_engine.rates import Known
from pymizer_io.model.axes import Axes
from pymizer_io.model.internals import cache_of, unrecorded_of, with_unrecorded
from pymizer_io.model.params import Comment, MizerParams, Unrecorded, require_params
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.simulation import registry
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.summaries.subjects import rates_at_start

T = TypeVar("T")

_SHEETS = {"sp": "species_params", "given": "given_species_params", "gear": "gear_params"}


class Draft:
    """Each slot as an attribute that can be assigned, and the three tables as `sp`, `given` and `gear`."""

    def __init__(self, params: MizerParams) -> None:
        self.base = require_params(params)  # gives the result its classes, and what its file carried
        self.gears: list[str] = params.gears
        self.comments: dict[str, Comment | None] = dict(params.comments)
        known = unrecorded_of(params)
        self.unrecorded: Unrecorded = params if known is None else known
        vars(self).update(vars(params.raw))

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...
        def __setattr__(self, name: str, value: Any) -> None: ...

    @cached_property
    def sp(self) -> Sheet:
        return self._sheet("species_params")

    @cached_property
    def given(self) -> Sheet:
        return self._sheet("given_species_params")

    @cached_property
    def gear(self) -> Sheet:
        return self._sheet("gear_params")

    def _sheet(self, slot: str) -> Sheet:
        frame, cache = vars(self)[slot], cache_of(self.base)
        if frame is not getattr(self.base.raw, slot):
            return Sheet(frame, slot)
        if (key := f"sheet of {slot}") not in cache:
            cache[key] = Sheet(frame, slot)
        return cache[key].copy()

    def reused(
        self,
        calculate: Callable[["Draft"], T],
        functions: Iterable[str],
        sp: Iterable[str],
        gear: bool = False,
    ) -> T:
        """`calculate(self)`, or what it gave for this model's last draft, if nothing that it reads differs.

        It reads the grid, the species' columns `sp` and perhaps the `gear` table. Among the `functions`
        that it calls, a user's may read anything.
        """
        functions = set(functions)
        if not all(map(registry.is_stock, functions)) or registry.snapshot(functions).functions:
            return calculate(self)
        key, cache = f"last {calculate.__name__}", cache_of(self.base)
        grid = self.w, self.dw, self.w_full, self.bin_average, self.sp.rows, self.gear.rows
        if key in cache:
            its_grid, its_sp, its_gear, result = cache[key]
            if (
                all(map(np.array_equal, grid, its_grid))
                and not self.sp.changes_from(its_sp, ("species", *sp))
                and not (gear and self.gear.changes_from(its_gear))
            ):
                return result
        result = calculate(self)
        cache[key] = grid, self.sp.copy(), self.gear.copy(), result
        return result

    @property
    def axes(self) -> Axes:
        return Axes(tuple(self.sp.texts("species")), tuple(self.gears), self.w, self.w_full)

    def axes_with(self, gears: Iterable[str]) -> Axes:
        return replace(self.axes, gears=tuple(gears))

    @property
    def bin_average(self) -> bool:
        return bool(self.second_order_w["bin_average"])

    def copy(self) -> "Draft":
        twin = copy(self)
        own = (key for key in (*_SHEETS, "comments") if key in vars(self))
        vars(twin).update({key: vars(self)[key].copy() for key in own})
        return twin

    def is_frozen(self, slot: str) -> bool:
        return self.comments.get(slot) is not None

    def model(self, **changes: Any) -> MizerParams:
        """The draft as a model, with `changes` to its slots that the draft does not keep."""
        slots = {name: vars(self)[name] for name in PARAMS_SLOTS if name != "time_modified"}
        slots |= {slot: vars(self)[key].frame() for key, slot in _SHEETS.items() if key in vars(self)}
        comments = dict.fromkeys(self.base.comments) | self.comments
        model = self.base.replace(gears=self.gears, comments=comments, **slots | changes)
        return with_unrecorded(model, self.unrecorded)


def initial_rates(params: MizerParams, *rates: str) -> Known:
    """These rates at the initial state, through the model's own functions. Only those are needed."""
    dispatch = Dispatch(params, lazily=True)
    if dispatch.choices.unknown_extensions:
        dispatch.choices.require_all()
    return rates_at_start(dispatch, rates)


def with_entries(array: Any, index: Any, values: Any) -> Any:
    """A copy of `array` with `values` at `index`."""
    result = np.array(array)
    result[index] = values
    return result
