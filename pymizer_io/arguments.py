"""Checking a single argument: each check returns the value in its plain form, or refuses it by name."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.errors import MizerError, quoted


def is_na(value: Any) -> bool:
    """Whether one value is None, NaN or pandas' mark for a gap, which stand for R's NULL and NA."""
    if value is None or value is pd.NA or value is pd.NaT:
        return True
    return isinstance(value, float | complex | np.inexact) and bool(value != value)


def flag(value: Any, what: str) -> bool:
    """`value`, if it is True or False."""
    if not isinstance(value, bool | np.bool_ | int) or value not in (0, 1):
        raise MizerError(f"{what} must be True or False, not {value!r:.80}.")
    return bool(value)


def one_of(value: Any, what: str, choices: Sequence[str]) -> str:
    """The choice that `value` names, in full or, as R's match.arg() allows, by its first letters."""
    found = [choice for choice in choices if isinstance(value, str) and value and choice.startswith(value)]
    if len(found) != 1:
        raise MizerError(f"{what} must be one of {quoted(choices)}, not {value!r:.80}.")
    return found[0]
