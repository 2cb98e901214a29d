"""Numbers and values as they are written in a difference."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io import rds
from pymizer_io.arguments import is_na
from pymizer_io.errors import listed


def is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool)


def shown(value: Any) -> str:
    if is_na(value):
        return "NA"
    if isinstance(value, str):
        return f'"{value}"' if len(value) <= 80 else f'"{value[:77]}..."'
    if is_number(value):
        return f"{value:.6g}"
    if isinstance(value, Mapping):
        return f"a list of {listed(list(value))}" if value else "an empty list"
    if isinstance(value, pd.DataFrame):
        return f"a table of {len(value)} rows"
    if isinstance(value, rds.Value):
        return "an R function" if isinstance(value, rds.Closure) else "an R object"
    if isinstance(value, list | tuple) or np.ndim(value) == 1:
        items = value if isinstance(value, list | tuple) else np.asarray(value).tolist()
        return f"[{', '.join(map(shown, items))}]" if len(items) <= 6 else f"{len(items)} values"
    return f"an array of shape {np.shape(value)}" if np.ndim(value) else str(value)


def changed(first: Any, second: Any) -> str:
    """The text "a -> b", with as many digits as it takes to tell numbers apart."""
    if not (is_number(first) and is_number(second)) or is_na(first) or is_na(second):
        return f"{shown(first)} -> {shown(second)}"
    digits = next((d for d in range(4, 17) if f"{first:.{d}g}" != f"{second:.{d}g}"), 17)
    digits = max(digits, 6) if max(abs(first), abs(second)) >= 1e4 and abs(first) < 1e6 else digits
    return f"{first:.{digits}g} -> {second:.{digits}g}"


def scaled(factor: float) -> str:
    """A ratio of second to first, as a modeller says it."""
    if factor == 0:
        return "zero"
    if not 0.5 <= factor < 2:
        return f"multiplied by {factor:.4g}"
    return f"{abs(factor - 1) * 100:.3g}% {'higher' if factor > 1 else 'lower'}"
