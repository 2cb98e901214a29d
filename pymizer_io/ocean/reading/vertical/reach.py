"""Whether a file's levels reach the depth that is asked for. Downloads are often cut to some of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pymizer_io.errors import MizerError, notice
from pymizer_io.ocean.reading.vertical.levels import Depth, Levels

# Metres. No model's top level lies deeper than the first, and few models' last lies above the second.
_SURFACE, _ABYSS = 15.0, 5000.0


def check_top(span: tuple[float, float] | None, depth: Depth | None, where: str) -> None:
    if span is None or span[0] == 0 or depth == "bottom" or is_within(span, depth):
        return
    start = f"{where} starts at {span[0]:.4g} m below the surface"
    if isinstance(depth, float | tuple) and np.min(depth) >= span[0]:
        return
    if span[0] > _SURFACE and depth is not None:
        raise MizerError(
            f"{start}, so it cannot give depth={depth!r}. Give a file with the upper levels, or a depth that "
            "this one holds."
        )
    if span[0] > _SURFACE or (isinstance(depth, tuple) and span[1] > span[0]):
        notice(f"{start}, and was read from there.")


def check_fractions(fractions: np.ndarray | None, depth: Depth | None, where: str) -> None:
    """The same for terrain-following levels, each given as its share of the water's depth."""
    if fractions is None or list(fractions) == [0.5]:
        return
    steps = 1.001 * np.diff(fractions)[[0, -1]] if len(fractions) > 1 else (0.25, 0.25)
    no_top, no_floor = fractions[0] > steps[0], 1 - fractions[-1] > steps[1]
    lacks = no_top if depth in (None, "surface") else no_floor if depth == "bottom" else no_top or no_floor
    cut = f"{where} holds only the levels from {fractions[0]:.0%} to {fractions[-1]:.0%} of the water's depth"
    if lacks and depth is not None:
        raise MizerError(f"{cut}, so it cannot give depth={depth!r}. Give a file with every level.")
    if lacks:
        notice(f"{cut}, and was read from there.")


def is_within(span: tuple[float, float] | None, depth: Depth | None) -> bool:
    """Whether this is one depth among the levels, as nearly as a user would type it."""
    return bool(span and isinstance(depth, float) and 0.99 * span[0] - 0.5 <= depth <= 1.01 * span[1] + 0.5)


def check_floor(
    levels: Levels, window: Mapping[str, Any], deepest: np.ndarray, depth: Depth, strict: bool
) -> None:
    """`deepest` holds the values of the file's last level. Plankton, which thins out, is not `strict`."""
    span, wet = levels.span, np.isfinite(deepest)
    wanted = np.inf if depth == "bottom" else depth[1] if isinstance(depth, tuple) else 0
    if span is None or span[1] >= min(_ABYSS, wanted) or not wet.any():
        return
    floor = levels.floor(window)
    if floor is not None:
        lowest = np.where(wet, np.nan_to_num(floor), 0).max()
        if lowest <= 1.1 * span[1] + 1:
            return
        if strict:
            raise MizerError(
                f"{levels.where}: its levels end at {span[1]:.4g} m, but the sea floor is at {lowest:.4g} m. "
                "Give a file with every level, or a depth that this one holds."
            )
    notice(
        f"{levels.where} has water at its last level, which ends at {span[1]:.4g} m. Nothing deeper was "
        "read, so that stands for the sea floor."
    )
