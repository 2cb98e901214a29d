"""Lists and tables put together again from their variables, by the outlines of nested_writing."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from pymizer_io.errors import MizerError
from pymizer_io.r_values.vectors import objects
from pymizer_io.storage.netcdf.layout import OPAQUE
from pymizer_io.storage.netcdf.store import Source
from pymizer_io.storage.r_objects import to_python


class Assembler:
    """Reads nested values. An item whose variable was dropped from the file is left out."""

    def __init__(self, source: Source, opaque: Sequence[Any] | None) -> None:
        self.source, self.opaque = source, opaque

    def value(self, outline: Any) -> Any:
        if outline is None:
            return None
        if "dict" in outline:
            return {key: self.value(item) for key, item in outline["dict"].items() if self._present(item)}
        if "list" in outline:
            return [self.value(item) for item in outline["list"]]
        if "table" in outline:
            return self._table(outline)
        if "r" in outline:
            if self.opaque is None:
                self.source.variable(OPAQUE)
            value = (self.opaque or ())[outline["r"]]
            # Format 1 kept an array in an extension's class whole, where a run needs its numbers.
            is_array = any("Array" in name for name in getattr(value, "classes", ()))
            return value if outline.get("as_is") and not is_array else to_python(value)
        return self._labelled(self._array(outline), outline)

    def states(self, outline: Any) -> list[Any]:
        """A component's state at each saved time."""
        if "dict" in outline:
            parts = {key: self.states(item) for key, item in outline["dict"].items()}
            return [dict(zip(parts, state, strict=True)) for state in zip(*parts.values(), strict=True)]
        if "r" in outline:
            return list(self.value(outline))
        array = self._array(outline)
        if array.ndim == 1:
            return list(array) if array.dtype.kind == "M" else array.tolist()
        first = self._labelled(array[0], outline)
        if isinstance(first, xr.DataArray) and outline["labelled"] == "all":
            return [first.copy(deep=False, data=state) for state in array]
        return [first, *array[1:]]

    def _present(self, outline: Any) -> bool:
        return outline is None or "variable" not in outline or outline["variable"] in self.source.variables

    def _array(self, outline: Any) -> NDArray[Any]:
        """The variable in the type that it was written from, unless an edit no longer fits that."""
        kind = outline["type"]
        array = self.source.get(outline["variable"], outline["dims"], is_complex=kind == "complex")
        if kind == "datetime":
            return array.astype(str).astype("datetime64")
        if array.dtype == object:
            items = [None if item == outline.get("missing") else item for item in array.ravel().tolist()]
            return objects(items).reshape(array.shape)
        if kind == "bool" and np.isin(array, (0, 1)).all():
            return array.astype(bool)
        if kind == "byte" and np.isin(array, range(256)).all():
            return array.astype(np.uint8)
        if kind == "int" and (abs(array) <= 2.0**53).all() and (array % 1 == 0).all():
            return array.astype(np.int64)
        return array if kind == "complex" else array.astype(float, copy=False)

    def _labelled(self, array: NDArray[Any], outline: Any) -> Any:
        if "axes" not in outline:
            return array[()] if array.ndim or array.dtype.kind == "M" else array.item()
        coords = {dim: np.atleast_1d(self.value(labels)) for dim, labels in outline["axes"] if labels}
        return xr.DataArray(array, coords, [dim for dim, _ in outline["axes"]], attrs=outline["attrs"])

    def _table(self, outline: Any) -> pd.DataFrame:
        columns = {name: self._column(item) for name, item in outline["table"].items() if self._present(item)}
        if len({len(cells) for cells in columns.values()}) > 1:
            raise MizerError(
                "a table has lost or gained rows, but a column of it holds R values, which cannot follow. "
                "Change the rows with pymizer-io's own functions."
            )
        table = pd.DataFrame(columns, index=None if columns else pd.RangeIndex(outline["rows"]))
        if outline["dim"] == "species":
            table.index = pd.Index(self.source.get("species").tolist())
        elif outline.get("index") and self._present(outline["index"]):
            table.index = pd.Index(np.atleast_1d(self.value(outline["index"])))
        return table

    def _column(self, outline: Any) -> Any:
        if "r" in outline:
            return self.value(outline)["cells"].array
        cells = self._array(outline)
        if outline["type"] == "boolean" and cells.dtype == float:
            return pd.arrays.BooleanArray(cells == 1, np.isnan(cells))
        if "levels" in outline:
            present = [cell for cell in cells.tolist() if cell is not None]
            return pd.Categorical(cells, list(dict.fromkeys([*outline["levels"], *present])))
        return cells
