"""How far two arrays lie apart, entry by entry."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.model import Array
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError
from pymizer_io.model.axes import Axes
from pymizer_io.validation.verdict import Check

TOLERANCE = 1e-8
_UNDERFLOW = 1e-290  # a dying species' density loses its digits below this


def tolerance_of(value: Any) -> float:
    tolerance = number(value, "tolerance")
    if not 0 <= tolerance < 1:
        raise MizerError(
            f"tolerance is a relative error, from 0 to under 1, such as 1e-8; got {tolerance:g}."
        )
    return tolerance


def relative(ours: Any, reference: Any, floor: Any = _UNDERFLOW) -> Array:
    """|a - b| / max(|a|, |b|, floor): 0 for equal values, and infinite where just one is not finite."""
    with np.errstate(all="ignore"):
        error = np.abs(ours - reference) / np.maximum(np.maximum(np.abs(ours), np.abs(reference)), floor)
    same = (ours == reference) | (np.isnan(ours) & np.isnan(reference))
    return np.where(same, 0.0, np.where(np.isnan(error), np.inf, error))


def check(
    quantity: str,
    ours: Any,
    reference: Any,
    dims: Sequence[str],
    axes: Axes,
    tolerance: float,
    *,
    noise: Any = 0.0,
    time: float | None = None,
) -> Check:
    """Judge each entry by itself, however small. `noise` is how far rounding alone may move each."""
    ours, reference = np.asarray(ours, float), np.asarray(reference, float)
    if ours.shape != reference.shape:
        return Check(quantity, np.inf, tolerance, False, time=time, values=reference.size)
    if not ours.size:
        return Check(quantity, 0.0, tolerance, True)
    errors = np.where(np.isnan(ours) | np.isnan(reference), np.inf, relative(ours, reference))
    with np.errstate(all="ignore"):
        allowed = noise / np.maximum(np.maximum(np.abs(ours), np.abs(reference)), _UNDERFLOW)
    excused = (allowed > tolerance) & (errors <= tolerance + allowed) & np.isfinite(errors)
    noisy, noisy_error = int(excused.sum()), float(errors[excused].max(initial=0))
    errors = np.where(excused, 0.0, errors)
    index = np.unravel_index(np.argmax(errors), errors.shape)
    error = float(errors[index])
    found = Check(
        quantity, error, tolerance, error <= tolerance, values=ours.size, noisy=noisy, noisy_error=noisy_error
    )
    if not error:
        return found
    at = {dim: axes.labels(dim)[i] for dim, i in zip(dims, index, strict=False)}
    size, time = at.get("w", at.get("w_full")), at.get("time", time)
    return replace(
        found,
        species=at.get("species"),
        w=None if size is None else float(size),
        time=None if time is None else float(time),
        ours=float(ours[index]),
        reference=float(reference[index]),
    )


def merged(checks: Sequence[Check]) -> list[Check]:
    """One check for each quantity, at its worst."""
    groups: dict[str, list[Check]] = {}
    for one in checks:
        groups.setdefault(one.quantity, []).append(one)
    return [
        replace(
            max(group, key=lambda one: one.error),
            values=sum(one.values for one in group),
            noisy=sum(one.noisy for one in group),
            noisy_error=max(one.noisy_error for one in group),
        )
        for group in groups.values()
    ]


def flattened(value: Any) -> Array:
    """All the numbers in a nested value, such as a component's state, in a fixed order."""
    return np.concatenate([np.empty(0), *_numbers_in(value)])


def _numbers_in(value: Any) -> Iterator[Array]:
    if isinstance(value, Mapping | pd.DataFrame):
        value = [value[key] for key in sorted(value, key=str)]
    if isinstance(value, list | tuple):
        for item in value:
            yield from _numbers_in(item)
    elif (array := np.asarray(value)).dtype.kind in "biuf":
        yield array.astype(float).ravel()
