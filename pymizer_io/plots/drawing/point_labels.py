"""Names beside points, kept clear of the points and of each other."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.plots.drawing.labels import literal, shortened

_FONT_SIZE = 8.0  # points, as are all lengths here
_DOT = np.array([4.0, 4.0])
_ANGLES = np.radians([0, 180, 90, 270, 315, 135, 45, 225, 340, 160, 290, 110])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_GAPS = np.arange(6.0, 130.0, 8.0)


def label_points(ax: Any, names: Sequence[str], points: Array) -> None:
    """Put each name in the nearest free place, with a line to its point if that is far. Set limits first."""
    to_points = 72 / ax.figure.dpi
    frame = ax.bbox.size * to_points
    spots = (ax.transData.transform(points) - ax.bbox.p0) * to_points
    centres, halves = list(spots), [_DOT] * len(spots)
    for name, point, spot in zip(map(shortened, names), points, spots, strict=True):
        half = np.array([0.3 * _FONT_SIZE * len(name) + 1, 0.62 * _FONT_SIZE])
        to_edge = np.clip(1.5 * _DIRECTIONS, -1, 1) * half
        offsets = (_GAPS[:, None, None] * _DIRECTIONS + to_edge).reshape(-1, 2)
        places = spot + offsets
        clashes = (np.abs(places[:, None] - centres) < half + np.array(halves)).all(axis=2).sum(axis=1)
        outside = ((places < half) | (places > frame - half)).any(axis=1)
        best = int(np.argmin(clashes + 10 * outside))
        centres.append(places[best])
        halves.append(half)
        leader = {"arrowstyle": "-", "color": "0.6", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 3}
        label = ax.annotate(
            name,
            point,
            offsets[best],
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=_FONT_SIZE,
            arrowprops=leader if best >= len(_DIRECTIONS) else None,
        )
        literal(label).set_in_layout(False)
