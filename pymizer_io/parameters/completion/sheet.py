"""A species or gear table while it is being completed: plain columns, far quicker than a frame."""

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from pymizer_engine.model import Array
from pymizer_io.errors import MizerError
from pymizer_io.tables import places

Mask = NDArray[np.bool_]


class Sheet:
    """Columns by name, in order. A column is replaced and never written into, so copies can share them."""

    def __init__(self, frame: pd.DataFrame, title: str) -> None:
        self.title, self.rows = title, len(frame)
        self._columns: dict[str, Any] = {
            name: column.to_numpy() if isinstance(column.dtype, np.dtype) else column.array
            for name, column in frame.items()
        }
        self._read: pd.DataFrame | None = frame  # the frame as it came, while its rows are still ours
        origin = places.earlier_reading(frame)
        self._attrs = {key: value for key, value in frame.attrs.items() if value is not origin}
        self._unchanged = None if origin else frame
        self._unpacked: dict[str, tuple[Any, NDArray[Any], Mask]] = {}  # shared with copies

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(list(self._columns))

    def __getitem__(self, name: str) -> Any:
        return self._columns[name]

    def __setitem__(self, name: str, value: Any) -> None:
        if not isinstance(value, pd.api.extensions.ExtensionArray):
            value = np.array(value, dtype=object if _is_text(value) else None)
            value = np.full(self.rows, value) if value.shape != (self.rows,) else value
        self._columns[name], self._unchanged = value, None

    def drop(self, name: str) -> None:
        if name in self:
            del self._columns[name]
            self._unchanged = None

    def rename(self, old: str, new: str) -> None:
        self._columns = {new if name == old else name: value for name, value in self._columns.items()}
        self._unchanged = None

    def missing(self, name: str) -> Mask:
        column = self._columns.get(name)
        if column is None:
            return np.ones(self.rows, dtype=bool)
        return column != column if _is_plain(column) else self._objects(name)[1].copy()

    def _objects(self, name: str) -> tuple[NDArray[Any], Mask]:
        """The column's cells, and which are missing. Asking pandas for text is slow, so it is asked once."""
        column, known = self[name], self._unpacked.get(name)
        if known is None or known[0] is not column:
            cells, missing = np.array(column, dtype=object), np.asarray(pd.isna(column))
            cells[missing] = np.nan
            known = self._unpacked[name] = column, cells, missing
        return known[1:]

    def cells(self, name: str) -> NDArray[Any]:
        """A new array of the column's values as objects, NaN where they are missing."""
        return self._objects(name)[0].copy() if name in self else np.full(self.rows, np.nan, dtype=object)

    def numbers(self, name: str) -> Array:
        """The column as floats: NaN where a value, or the whole column, is missing."""
        column = self._columns.get(name)
        if column is None:
            return np.full(self.rows, np.nan)
        if _is_plain(column):
            return column.astype(float, copy=False)
        try:
            return self.cells(name).astype(float)
        except (TypeError, ValueError) as error:
            raise MizerError(f'{self.title}: the column "{name}" must hold numbers ({error}).') from error

    def values(self, name: str) -> NDArray[Any]:
        """The column as floats if it holds numbers or is absent, and otherwise as objects."""
        return self.cells(name) if name in self and self[name].dtype.kind not in "fiu" else self.numbers(name)

    def needed(self, name: str) -> Array:
        """The column as floats, none of them missing."""
        values = self.numbers(name)
        self.refuse(np.isnan(values), f'there is no value for "{name}". Give one.')
        return values

    def texts(self, name: str) -> list[str]:
        """The column as text, empty where it is missing."""
        cells, missing = self.cells(name).tolist(), self.missing(name).tolist()
        return ["" if absent else str(cell) for cell, absent in zip(cells, missing, strict=True)]

    def row(self, row: int) -> dict[str, Any]:
        return {name: column[row] for name, column in self._columns.items()}

    def put(self, name: str, where: Mask, values: Any) -> None:
        """Set the rows `where` from `values`, which is one value or one for every row."""
        if not np.count_nonzero(where):
            return
        values = np.broadcast_to(np.array(values, dtype=object if _is_text(values) else None), self.rows)
        if where.all():
            self[name] = _narrowed(values) if values.dtype == object else values
        elif values.dtype.kind in "fiu" and (self.missing(name).all() or self[name].dtype.kind in "fiu"):
            self[name] = np.where(where, values, self.numbers(name))
        else:
            self[name] = _narrowed(np.where(where, values.astype(object), self.cells(name)))

    def default(self, name: str, values: Any) -> None:
        """Fill what is missing. R: set_species_param_default."""
        self.put(name, self.missing(name), values)

    def changes_from(self, other: "Sheet", names: Iterable[str] | None = None) -> dict[str, Mask]:
        """Those of these columns, by default all of either table, that differ from `other`'s, and where."""
        names = dict.fromkeys((*self, *other) if names is None else names)
        suspects = (name for name in names if self._columns.get(name) is not other._columns.get(name))
        return {name: where for name in suspects if np.count_nonzero(where := self.changed_from(other, name))}

    def changed_from(self, other: "Sheet", name: str) -> Mask:
        """Where the column differs from that of `other`, missing values being equal."""
        if all(name not in sheet or sheet[name].dtype.kind in "fiu" for sheet in (self, other)):
            equal = self.numbers(name) == other.numbers(name)
        else:
            pairs = zip(self.cells(name), other.cells(name), strict=True)
            equal = np.array([_same(ours, theirs) for ours, theirs in pairs], dtype=bool)
        return ~(equal | (self.missing(name) & other.missing(name)))

    @property
    def source(self) -> str:
        """The file, where it is known."""
        return self.title if self._read is None else places.place(self._read, None, self.title)

    def place(self, row: int) -> str:
        """The file and row, where they are known, and whose row it is."""
        source = self.title if self._read is None else places.place(self._read, row, self.title)
        keys = ("species", "gear") if self.title == "gear_params" else ("species",)
        whose = ", ".join(f'{key} "{self[key][row]}"' for key in keys if key in self)
        return f"{source} ({whose})" if whose else f"{source}, row {row + 1}"

    def refuse(self, where: Mask, message: str | Callable[[int], str]) -> None:
        """Refuse the first row `where`, if any."""
        if np.count_nonzero(where):
            row = int(np.argmax(where))
            raise MizerError(f"{self.place(row)}: {message if isinstance(message, str) else message(row)}")

    def names(self, where: Mask) -> list[str]:
        """The species of these rows."""
        return [name for name, chosen in zip(self.texts("species"), where, strict=True) if chosen]

    def labelled(self, values: Array, name: str, long_name: str, units: str) -> xr.DataArray:
        """A value for each row, over `species`."""
        coords = {"species": np.array(self.texts("species"), dtype=object)} if "species" in self else {}
        attrs = {"long_name": long_name, "units": units}
        return xr.DataArray(np.array(values), coords, ("species",), name, attrs)

    def copy(self) -> "Sheet":
        twin = copy(self)
        twin._columns = dict(self._columns)
        return twin

    def selected(self, names: Iterable[str], title: str) -> "Sheet":
        """Some of the columns, as a table of another kind that still knows its file and rows."""
        sheet = self._holding({name: self[name] for name in names}, self.rows)
        sheet.title, sheet._read, sheet._attrs = title, self._read, {}
        return sheet

    def take(self, rows: Mask) -> "Sheet":
        return self._holding({name: column[rows] for name, column in self._columns.items()}, int(rows.sum()))

    def stacked(self, below: "Sheet") -> "Sheet":
        """These rows and then those of `below`, with the columns of both."""
        if not self.rows or not below.rows:
            return (below if below.rows else self).copy()
        columns = {
            name: _narrowed(np.concatenate([self.cells(name), below.cells(name)]))
            for name in dict.fromkeys([*self, *below])
        }
        return self._holding(columns, self.rows + below.rows)

    def _holding(self, columns: dict[str, Any], rows: int) -> "Sheet":
        sheet = copy(self)
        sheet._columns, sheet.rows, sheet._read, sheet._unchanged = columns, rows, None, None
        return sheet

    def frame(self) -> pd.DataFrame:
        """The table as a frame, with R's row names as its index."""
        if self._unchanged is None:
            labels = self.texts("species")
            if self.title == "gear_params":
                labels = [f"{name}, {gear}" for name, gear in zip(labels, self.texts("gear"), strict=True)]
            self._unchanged = pd.DataFrame(self._columns, index=labels)
            self._unchanged.attrs = dict(self._attrs)
        return self._unchanged


def _is_plain(column: Any) -> bool:
    return isinstance(column, np.ndarray) and column.dtype.kind in "fiub"


def _same(one: Any, other: Any) -> bool:
    return one == other if isinstance(one, str) and isinstance(other, str) else np.array_equal(one, other)


def _is_text(value: Any) -> bool:
    return isinstance(value, str) or (isinstance(value, list) and any(isinstance(x, str) for x in value))


def _narrowed(cells: NDArray[Any]) -> NDArray[Any]:
    """Objects as flags or numbers, if that is what all of them are."""
    flags = [isinstance(cell, bool | np.bool_) for cell in cells]
    if all(flags):
        return cells.astype(bool)
    if not any(flags) and all(isinstance(cell, int | float | np.number) for cell in cells):
        return cells.astype(float)
    return cells
