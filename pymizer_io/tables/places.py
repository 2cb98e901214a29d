"""Remembering which row of which file each species or gear came from, for later refusals."""

from collections.abc import Sequence

import pandas as pd

_KEY = "origin"


def remember(frame: pd.DataFrame, source: str, rows: Sequence[int], keys: Sequence[str]) -> None:
    """Note in `frame.attrs` each row's number, under its values in the columns `keys`."""
    labels = [_label(frame, position, keys) for position in range(len(frame))]
    frame.attrs[_KEY] = {
        "source": source,
        "keys": list(keys),
        "rows": dict(zip(labels, rows, strict=True)),
        "columns": list(frame.columns),
    }


def _label(frame: pd.DataFrame, position: int, keys: Sequence[str]) -> str:
    return "\n".join(str(frame[key].iloc[position]) for key in keys)


def place(frame: pd.DataFrame, position: int | None = None, otherwise: str = "The table") -> str:
    """Where the row at `position` came from, as "species.csv, row 7"; without a position, the file.

    Rows are known by species and gear, so the answer holds after sorting and filtering. For a frame or a
    row that no reader made, the answer is `otherwise`.
    """
    origin = frame.attrs.get(_KEY)
    if not origin:
        return otherwise
    if position is None:
        return str(origin["source"])
    if not set(origin["keys"]) <= set(frame.columns):
        return otherwise
    row = origin["rows"].get(_label(frame, position, origin["keys"]))
    return otherwise if row is None else f"{origin['source']}, row {row}"


def earlier_reading(source: object) -> dict:
    """What `remember` noted, if `source` is a frame that has been through a reader already."""
    return source.attrs.get(_KEY, {}) if isinstance(source, pd.DataFrame) else {}


def carry_over(source: object, frame: pd.DataFrame) -> None:
    """Keep the file and rows of the first reading when a frame is read again."""
    if earlier := earlier_reading(source):
        frame.attrs[_KEY] = {**earlier, "columns": list(frame.columns)}
