"""MizerParams: a model."""

import time
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, timedelta
from functools import partial
from types import MappingProxyType
from typing import Any, NoReturn

import xarray as xr

from pymizer_io.errors import MizerError, quoted, suggestion
from pymizer_io.model.axes import Axes
from pymizer_io.model.checks import axes_from, check_together, checked
from pymizer_io.model.show import facts_of_params, html_of, text_of
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.model.throwaway import warn_if_written_to, way_to_change
from pymizer_io.model.values import detached

Comment = str | list[str]


class Immutable:
    """An object whose attributes are set once, through `__dict__`."""

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise MizerError(
            f'"{name}" cannot be assigned: a {type(self).__name__} never changes. {way_to_change(name)}'
        )


class Raw(Immutable):
    """Slots as attributes, without labels or copies."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.__dict__.update(values)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f'There is no slot "{name}".')


class MizerParams(Immutable):
    """A size-spectrum model; each of mizer's slots is an attribute.

    Arrays come as read-only DataArrays, tables as pandas frames and lists as dicts. A model never
    changes: setters return a new one. Get one from `read` or a `new_*_params` function; the
    constructor is private. `params.raw.<slot>` is the same value without labels or copying, for
    functions that run at every step; do not write into it.
    """

    raw: Raw
    _axes: Axes
    _comments: dict[str, Comment]
    _classes: tuple[str, ...]  # extension classes through which R dispatches, outermost first
    _carried: Any  # what the source file held beyond the slots; only the writers look inside
    _unrecorded: "Unrecorded"  # see internals.unrecorded_of
    _cache: dict[str, Any]

    def __init__(
        self,
        values: Mapping[str, Any],
        *,
        gears: Iterable[str],
        comments: Mapping[str, Comment | None] | None = None,
        classes: Iterable[str] = (),
        carried: Any = None,
        like: "MizerParams | None" = None,
        unrecorded: "Unrecorded" = None,
    ) -> None:
        _check_slot_names(values)
        if absent := [name for name in PARAMS_SLOTS if name not in values]:
            raise MizerError(f"The model lacks the slots {quoted(absent)}.")
        axes = axes_from(values, tuple(map(str, gears)))
        known = vars(like.raw) if like is not None and _same_shape(axes, like._axes) else {}
        stored = {
            name: values[name]
            if name in known and values[name] is known[name]
            else checked(slot, values[name], axes)
            for name, slot in PARAMS_SLOTS.items()
        }
        kept = {name: text for name, text in (comments or {}).items() if text is not None}
        check_together(stored, kept)
        self.__dict__.update(
            raw=Raw(stored), _axes=axes, _comments=kept, _classes=tuple(classes), _carried=carried, _cache={}
        )
        self.__dict__.update(_unrecorded=unrecorded)

    @property
    def species(self) -> list[str]:
        """The names of the species, in order."""
        return list(self._axes.species)

    @property
    def gears(self) -> list[str]:
        """The names of the gears, in order."""
        return list(self._axes.gears)

    @property
    def comments(self) -> Mapping[str, Comment]:
        """R's comment on each slot that has one. Setters do not recalculate a commented array."""
        return MappingProxyType(self._comments)

    @property
    def convergence(self) -> Any:
        """How the search that returned this model ended, or None. A changed model has none."""
        return self._cache.get("convergence")

    def replace(
        self,
        *,
        comments: Mapping[str, Comment | None] | None = None,
        gears: Iterable[str] | None = None,
        **slots: Any,
    ) -> "MizerParams":
        """Return a copy with these slots replaced and nothing recalculated. R: `params@slot <- value`.

        `comments` are merged into the model's own, None removing one. `gears` names the gears when
        they change.
        """
        _check_slot_names([*slots, *(comments or ())])
        return MizerParams(
            vars(self.raw) | {"time_modified": time.time()} | slots,
            gears=self._axes.gears if gears is None else gears,
            comments={**self._comments, **(comments or {})},
            classes=self._classes,
            carried=self._carried,
            like=self,
            unrecorded=None if {"species_params", "given_species_params"} & {*slots} else self._unrecorded,
        )

    def __getattr__(self, name: str) -> Any:
        slot = PARAMS_SLOTS.get(name)
        if slot is None:
            hint = "" if name.startswith("_") else f" {suggestion(name, PARAMS_SLOTS)}"
            raise AttributeError(f'A MizerParams has no slot "{name}".{hint}')
        warn_if_written_to(slot)
        value = getattr(self.raw, name)
        if slot.kind == "time":
            return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=value)
        if slot.kind != "array" or value is None:
            return detached(value)
        if value.shape != self._axes.shape(slot.dims):
            return xr.DataArray(value, name=name, attrs={"long_name": slot.long_name, "units": slot.units})
        if name not in self._cache:
            self._cache[name] = self._axes.label(value, slot.dims, name, slot.long_name, slot.units)
        return self._cache[name].copy(deep=False)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *PARAMS_SLOTS]

    def __reduce__(self) -> tuple[Any, ...]:
        beside = {key: vars(self)[f"_{key}"] for key in ("comments", "classes", "carried", "unrecorded")}
        return partial(MizerParams, gears=self.gears, **beside), (vars(self.raw),), [self.convergence]

    def __setstate__(self, state: list[Any]) -> None:
        self._cache["convergence"] = state[0]

    def __repr__(self) -> str:
        return text_of("<MizerParams>", facts_of_params(self))

    def _repr_html_(self) -> str:
        return html_of(repr(self), self)


Unrecorded = frozenset[str] | MizerParams | None


def _same_shape(one: Axes, other: Axes) -> bool:
    dims = ("species", "gear", "w", "w_full")
    return one.shape(dims) == other.shape(dims)


def _check_slot_names(names: Iterable[str]) -> None:
    for name in names:
        if name not in PARAMS_SLOTS:
            raise MizerError(f'A model has no slot "{name}". {suggestion(name, PARAMS_SLOTS)}')


def require_params(value: object, what: str = "params") -> MizerParams:
    """`value`, if it is a model."""
    if not isinstance(value, MizerParams):
        raise MizerError(
            f"{what} must be a MizerParams, not {type(value).__name__}. Open a file with read(); "
            "take a run's model with sim.params or get_params(sim)."
        )
    return value
