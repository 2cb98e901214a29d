"""A result over a grid of ocean columns, as a map."""

import textwrap
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.model import Array
from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.plots.drawing import canvas
from pymizer_io.plots.drawing.arguments import Limits, at_time, chosen, range_of, variable_of
from pymizer_io.plots.drawing.labels import label_of, literal

_LAND = "0.88"


def _field(array: xr.DataArray, species: Any, time: float | None) -> tuple[xr.DataArray, str]:
    """The values over the map's own axes, and a title that says which they are."""
    if "lat" not in array.coords or "lon" not in array.coords:
        raise MizerError('A map needs the coordinates "lat" and "lon", as project_grid() gives them.')
    if "time" in array.dims:
        array = at_time(array, time)
    elif time is not None:
        raise MizerError("This array is not over time. Leave `time` out.")
    title = (
        [str(array["species"].values)] if "species" in array.coords and "species" not in array.dims else []
    )
    if "species" in array.dims:
        everything = [str(name) for name in array["species"].values]
        names = chosen(species, everything)
        array = array.isel(species=[everything.index(name) for name in names])
        title = [" + ".join(names) if len(names) <= 2 else f"Sum of {len(names)} species"]
    elif species is not None:
        raise MizerError("This array is not by species. Leave `species` out.")
    if "weight_class" in array.dims:
        title.append(f"Sum of {array.sizes['weight_class']} weight classes")
    array = array.sum(
        [dim for dim in ("species", "weight_class") if dim in array.dims], skipna=False, keep_attrs=True
    )
    array = array.expand_dims([name for name in ("lat", "lon") if not array[name].dims])
    if extra := set(array.dims) - {*array["lat"].dims, *array["lon"].dims}:
        raise MizerError(
            f"This array is also over {quoted(sorted(map(str, extra)))}. Choose one with .sel(), or sum."
        )
    if "time" in array.coords:
        when = array["time"].item()
        title.append(
            f"time {when:g}" if array["time"].dtype.kind in "fiu" else str(array["time"].values)[:10]
        )
    return array, ", ".join(title)


def _unbroken(lon: Array) -> Array:
    """Longitudes that run on across the seam of their convention, if the region straddles it."""
    known = np.unique(lon[np.isfinite(lon)])
    gaps = np.diff(known)
    if (
        not gaps.size
        or gaps.max() <= 1.5 * (known[0] + 360 - known[-1])
        or (gaps.max() < 1.5 * np.median(gaps) and gaps.size > 1)
    ):
        return lon
    west = known[gaps.argmax() + 1]
    joined = np.where(lon < west, lon + 360, lon)
    return joined - 360 if west >= 180 else joined


def _edges(centres: Array, other: Array) -> Array:
    """Cell edges. A single row takes its width from the other direction."""
    if len(centres) == 1:
        return centres[0] + np.array([-0.5, 0.5]) * (np.median(np.diff(other)) if len(other) > 1 else 1.0)
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _paint(ax: Any, field: xr.DataArray, **look: Any) -> Any:
    lat, lon = field["lat"], field["lon"].copy(data=_unbroken(field["lon"].values.astype(float)))
    if lat.ndim == lon.ndim == 1 and lat.dims != lon.dims:
        rows, columns = lat.values.argsort(), lon.values.argsort()
        y, x = lat.values[rows], lon.values[columns]
        values = field.transpose(*lat.dims, *lon.dims).values[np.ix_(rows, columns)]
        return ax.pcolormesh(_edges(x, y), _edges(y, x), values, rasterized=True, **look)
    x, y = (each.variable.set_dims(dict(field.sizes)).transpose(*field.dims).values for each in (lon, lat))
    is_mesh = x.ndim == 2 and min(x.shape) > 1 and np.isfinite(x + y).all()
    if is_mesh and all(np.abs(np.diff(x, axis=axis)).max() < 180 for axis in (0, 1)):
        corners = [_corners(each) for each in (x, y)]
        return ax.pcolormesh(*corners, field.values, rasterized=True, **look)
    # Scattered columns, or a mesh that folds over itself, as a global one with three poles does.
    size = np.clip(6e4 / x.size, 1, 80)
    ax.margins(0.05)
    return ax.scatter(
        x.ravel(), y.ravel(), size, field.values.ravel(), marker="s", linewidths=0, rasterized=True, **look
    )


def _corners(centres: Array) -> Array:
    for axis in (0, 1):
        centres = np.apply_along_axis(_edges, axis, centres, centres)
    return centres


def plot_map(
    grid: xr.Dataset | xr.DataArray,
    variable: str = "biomass",
    species: Any = None,
    time: float | None = None,
    *,
    log: bool = False,
    limits: Limits = None,
    cmap: Any = "viridis",
    return_data: bool = False,
    ax: Any = None,
    legend: bool = True,
    title: str | None = None,
    label: str | None = None,
) -> Any:
    """Map a variable of `project_grid`, summed over `species` or weight classes, and return the axes.

    `time` is by default the last. `log`, `limits` and `cmap` set the colour scale. Land is grey, and so is
    zero on a logarithmic scale. `label` names the scale. `return_data` gives the mapped DataArray.
    """
    field, shown = _field(variable_of(grid, variable), species, time)
    if isinstance(grid, xr.Dataset) and "failed" in grid and (failed := int((grid["failed"] == 1).sum())):
        warn(f"The run failed in {failed} of the cells. Where they have no value, they look like land.")
    if return_data:
        return field
    field, colours = field.compute(), canvas.library("colors")
    low, high = (end if np.isfinite(end) else None for end in range_of(limits, "limits"))
    if log and (not (field > 0).any() or any(end is not None and end <= 0 for end in (low, high))):
        raise MizerError("A logarithmic colour scale needs positive values and limits. Leave `log` out.")
    try:
        cmap = canvas.library("cm").ScalarMappable(cmap=cmap).get_cmap()
    except (ValueError, TypeError, KeyError) as error:
        raise MizerError(
            f'cmap must be a colour map of matplotlib, such as "magma", not {cmap!r}.'
        ) from error
    ax = canvas.axes_for(ax)
    painted = _paint(ax, field, cmap=cmap, norm=(colours.LogNorm if log else colours.Normalize)(low, high))
    ax.set(facecolor=_LAND, xlabel="Longitude [°E]", ylabel="Latitude [°N]")
    ax.set_aspect(1 / np.cos(np.radians(np.clip(np.mean(ax.get_ylim()), -75, 75))))
    literal(ax.set_title(shown if title is None else title, fontsize="medium"))
    if legend:
        bar = ax.figure.colorbar(
            painted, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=label or label_of(field)
        )
        literal(bar.ax.yaxis.label).set_text(textwrap.fill(bar.ax.yaxis.label.get_text(), 40))
    return ax
