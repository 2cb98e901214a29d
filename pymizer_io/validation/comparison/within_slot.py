"""Differences within one slot: an array, a table or a nested list."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io import rds
from pymizer_io.arguments import is_na
from pymizer_io.errors import listed
from pymizer_io.model.axes import Axes
from pymizer_io.validation.comparison.result import Difference
from pymizer_io.validation.comparison.wording import changed, is_number, scaled, shown
from pymizer_io.validation.distance import relative

_NAMED = ("species", "predator", "gear")
_ALL = {"species": "all species", "predator": "all predators", "gear": "all gears"}


@dataclass
class Comparer:
    """Finds differences beyond `tolerance`, and remembers the slots that differ by less."""

    tolerance: float
    everywhere: str = "throughout"
    rounded: dict[str, float] = field(default_factory=dict)
    declared: dict[tuple[str, str | None], tuple[tuple[str, ...], Axes]] = field(default_factory=dict)

    def _beyond(self, slot: str, errors: Any) -> Any:
        if 0 < (worst := float(np.max(errors, initial=0))) <= self.tolerance:
            self.rounded[slot] = max(worst, self.rounded.get(slot, 0))
        return errors > self.tolerance

    def arrays(self, slot: str, a: Any, b: Any, dims: Sequence[str], axes: Axes) -> Iterator[Difference]:
        """Two arrays over the same `axes`."""
        if np.iscomplexobj(a):  # every term of a transform carries the rounding of the largest
            errors = relative(a, b, np.abs(a).max(axis=-1, keepdims=True, initial=1e-290))
        else:
            a, b = np.asarray(a, float), np.asarray(b, float)
            errors = relative(a, b)
        differs = self._beyond(slot, errors)
        if not differs.any():
            return
        whom = _whom(differs, dims, axes)
        if np.iscomplexobj(a):
            text = f"another shape of kernel{whom}"
        elif not {"w", "w_full", "time"} & set(dims) and differs.sum() <= 8:
            text = "; ".join(
                f"{axes.place(dims, index.tolist())}: {changed(a[tuple(index)], b[tuple(index)])}"
                for index in np.argwhere(differs)
            )
        elif (factor := _common_factor(a, b, differs, dims)) is not None:
            text = f"{scaled(factor)} {self.everywhere}{whom}"
        else:
            # Among entries that changed about as much, the greatest is the one that matters.
            leading = errors >= 0.99 * errors.max()
            gap = np.nan_to_num(np.abs(np.nan_to_num(a) - np.nan_to_num(b)))
            index = np.unravel_index(np.argmax(np.where(leading, gap, -1)), a.shape)
            text = (
                f"{differs.sum():,} of {differs.size:,} values differ{whom}{_spans(differs, dims, axes)}; "
                f"most at {axes.place(dims, list(map(int, index)))}: {changed(a[index], b[index])}"
            )
        yield Difference(slot, None, text, float(errors.max()))

    def tables(self, slot: str, a: pd.DataFrame, b: pd.DataFrame, path: str = "") -> Iterator[Difference]:
        """Two tables, over the rows whose labels they share."""
        rows = [row for row in a.index if row in b.index]
        for column in dict.fromkeys([*a.columns, *b.columns]):
            cells = [
                table.loc[rows, column].tolist() if column in table else [None] * len(rows)
                for table in (a, b)
            ]
            item = f"{path}${column}" if path else str(column)
            if column not in a or column not in b:
                side, values = ("first", cells[0]) if column in a else ("second", cells[1])
                given = [f"{row} {shown(x)}" for row, x in zip(rows, values, strict=True) if not is_na(x)]
                yield Difference(slot, item, f"only in the {side} ({listed(given, 4) or 'all NA'})")
                continue
            pairs = list(zip(rows, *cells, strict=True))
            found = [(row, one) for row, x, y in pairs for one in self.values(slot, x, y)]
            if not found:
                continue
            text = listed([f"{row} {one.text}" for row, one in found], 12)
            if len(found) == len(rows) > 1 and len({one.text for _, one in found}) == 1:
                text = f"{found[0][1].text} in every row"
            changes = [one.change for _, one in found if one.change is not None]
            yield Difference(slot, item, text, max(changes, default=None))

    def values(self, slot: str, a: Any, b: Any, path: str = "") -> Iterator[Difference]:
        """Any two values. `path` names their place within the slot, as R would."""
        item = path or None
        if isinstance(a, Mapping) and isinstance(b, Mapping):
            for key in dict.fromkeys([*a, *b]):
                inner = f"{path}${key}" if path else str(key)
                if key in a and key in b:
                    yield from self.values(slot, a[key], b[key], inner)
                else:
                    side, value = ("first", a[key]) if key in a else ("second", b[key])
                    yield Difference(slot, inner, f"only in the {side} ({shown(value)})")
        elif isinstance(a, pd.DataFrame) and isinstance(b, pd.DataFrame):
            if not (a.index.equals(b.index) and a.index.is_unique):
                yield from self.values(slot, a.index.tolist(), b.index.tolist(), f"{path} rows")
                a, b = a.reset_index(drop=True), b.reset_index(drop=True)
            yield from self.tables(slot, a, b, path)
        elif isinstance(a, rds.Value) or isinstance(b, rds.Value):
            if not (isinstance(a, rds.Value) and isinstance(b, rds.Value) and rds.identical(a, b)):
                yield Difference(slot, item, _replaced(a, b))
        elif _is_numeric(a) and _is_numeric(b):
            yield from self._numbers(slot, a, b, item)
        elif (x := _items(a)) is not None and (y := _items(b)) is not None and len(x) == len(y):
            yield from _labels(slot, a, b, item)
            for position, pair in enumerate(zip(x, y, strict=True), 1):
                yield from self.values(slot, *pair, f"{path}[{position}]")
        elif not _same_scalar(a, b):
            yield Difference(slot, item, _replaced(a, b))

    def _numbers(self, slot: str, a: Any, b: Any, item: str | None) -> Iterator[Difference]:
        x, y = np.atleast_1d(np.asarray(a) * 1.0), np.atleast_1d(np.asarray(b) * 1.0)
        if x.shape != y.shape:
            yield Difference(slot, item, _replaced(a, b))
            return
        yield from _labels(slot, a, b, item)
        dims, axes = self.declared.get((slot, item), ((), None))
        if axes and axes.shape(dims) == x.shape:
            yield from (replace(one, item=item) for one in self.arrays(slot, x, y, dims, axes))
            return
        errors = relative(x, y)
        if (differs := self._beyond(slot, errors)).any():
            index = np.unravel_index(np.argmax(errors), x.shape)
            text = changed(x[index], y[index])
            if x.size > 1:
                at = ", ".join(str(i + 1) for i in index)
                text = f"{differs.sum():,} of {x.size:,} values differ; most at [{at}]: {text}"
            yield Difference(slot, item, text, float(errors.max()))


def _is_numeric(value: Any) -> bool:
    is_array = isinstance(value, np.ndarray | xr.DataArray | pd.Series)
    return is_number(value) or (is_array and np.asarray(value).dtype.kind in "iufc")


def _items(value: Any) -> list[Any] | None:
    if isinstance(value, np.ndarray | xr.DataArray | pd.Series):
        return np.asarray(value).ravel().tolist()
    return list(value) if isinstance(value, list | tuple) else None


def _same_scalar(a: Any, b: Any) -> bool:
    if is_na(a) or is_na(b):
        return is_na(a) and is_na(b)
    return a is b or (pd.api.types.is_scalar(a) and pd.api.types.is_scalar(b) and bool(a == b))


def _replaced(a: Any, b: Any) -> str:
    return f"{shown(a)}, with other contents" if shown(a) == shown(b) else changed(a, b)


def _labels(slot: str, a: Any, b: Any, item: str | None) -> Iterator[Difference]:
    """Labels inside a list carry meaning, such as the years of a temperature series."""

    def of(value: Any) -> list[Any]:
        if isinstance(value, xr.DataArray):
            return [label for dim in value.dims for label in value.indexes.get(dim, ())]
        return value.index.tolist() if isinstance(value, pd.Series) else []

    first, second = of(a), of(b)
    if first != second:
        pair = next(((x, y) for x, y in zip(first, second, strict=False) if x != y), (first, second))
        yield Difference(slot, item, f"the labels differ, first at {changed(*pair)}")


def _any_along(differs: Any, axis: int) -> Any:
    return differs.any(axis=tuple(other for other in range(differs.ndim) if other != axis))


def _whom(differs: Any, dims: Sequence[str], axes: Axes) -> str:
    parts = []
    for axis, dim in enumerate(dims):
        if dim in _NAMED:
            hit = _any_along(differs, axis)
            names = [name for name, is_hit in zip(axes.labels(dim), hit, strict=True) if is_hit]
            parts.append(_ALL[dim] if hit.all() and len(hit) > 1 else listed(names))
    return f" for {' on '.join(parts)}" if parts else ""


def _spans(differs: Any, dims: Sequence[str], axes: Axes) -> str:
    text = ""
    for axis, dim in enumerate(dims):
        hit = _any_along(differs, axis)
        if dim in ("time", "w", "w_full") and not hit.all():
            form, unit = ("{:.10g}", "") if dim == "time" else ("{:.3g}", " g")
            ends = dict.fromkeys(map(form.format, axes.labels(dim)[hit][[0, -1]]))
            text += f", at {dim} = {' to '.join(ends)}{unit}"
    return text


def _common_factor(a: Any, b: Any, differs: Any, dims: Sequence[str]) -> float | None:
    """The one factor by which all that belongs to the species and gears concerned has changed, if any."""
    concerned = np.ones_like(differs)
    for axis, dim in enumerate(dims):
        if dim in _NAMED:
            concerned &= differs.any(axis=tuple(i for i in range(len(dims)) if i != axis), keepdims=True)
    concerned &= (a != 0) | (b != 0)
    with np.errstate(all="ignore"):
        ratios = b[concerned] / a[concerned]
        uniform = np.isfinite(ratios).all() and np.ptp(ratios) <= 1e-4 * min(
            abs(ratios[0] - 1), abs(ratios[0])
        )
    return float(ratios[0]) if uniform else None
