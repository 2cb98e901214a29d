"""Reading a model or a run from NetCDF. The variables are the truth, whoever wrote them last."""

import json
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io import rds
from pymizer_io.errors import MizerError, notice, quoted, warn
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.model.internals import axes_of
from pymizer_io.model.slots import PARAMS_SLOTS, SIM_SLOTS, Slot
from pymizer_io.paths import PathLike
from pymizer_io.storage.netcdf import layout
from pymizer_io.storage.netcdf.nested_reading import Assembler
from pymizer_io.storage.netcdf.opening import opened
from pymizer_io.storage.netcdf.store import Source
from pymizer_io.storage.r_objects.packing import unpacked


def kind_in(path: PathLike) -> str:
    """Whether a file holds a "MizerParams" or a "MizerSim"."""
    with opened(path) as source:
        return layout.KINDS[_kind(source)]


def _kind(source: Source) -> str:
    version, kind = (
        source.attribute(None, name) for name in (layout.FORMAT_ATTRIBUTE, layout.KIND_ATTRIBUTE)
    )
    if isinstance(kind, str) and kind not in layout.KINDS and not _is_newer(version):
        raise MizerError(f'it holds results of the kind "{kind}", not a model or a run. Open it with xarray.')
    if version is None:
        raise MizerError(
            f"this NetCDF file is no mizer model: it lacks the attribute {layout.FORMAT_ATTRIBUTE}. "
            "Read ocean data with mz.ocean; if you edited a model, keep the file's global attributes."
        )
    if _is_newer(version):
        raise MizerError(
            f"it is in format {version}, and this pymizer-io reads format {layout.FORMAT}. "
            "Upgrade pymizer-io to open it."
        )
    if str(version) not in ("1", "1.0") or not isinstance(kind, str):
        raise ValueError(f"its format is {version!r} and its kind {kind!r}")
    return kind


def _is_newer(version: Any) -> bool:
    text = str(version)
    return text.replace(".", "", 1).isdecimal() and float(text) > layout.FORMAT


def read_netcdf(path: PathLike) -> MizerParams | MizerSim:
    """The model or run in a file of format 1."""
    with opened(path) as source:
        kind = _kind(source)
        model, run, opaque = _opaque_parts(source)
        assembler = Assembler(source, opaque)
        result: Any = _params(assembler, model, str(path))
        if kind == "run":
            values = {name: _slot(assembler, slot) for name, slot in SIM_SLOTS.items()}
            result = MizerSim(result, time=_times(source), **values, carried=run)
        nested = tuple(f"{name}_" for name, slot in PARAMS_SLOTS.items() if slot.kind in ("table", "list"))
        added = [name for name in source.variables if name.startswith(nested) and name not in source.used]
        if added := [name for name in added if name not in source.dataset.dimensions]:
            warn(f"{path}: the variables {quoted(added)} are not part of the model, and are ignored.")
        return result


def _opaque_parts(source: Source) -> tuple[Any, Any, Any]:
    if layout.OPAQUE not in source.variables:
        return None, None, None
    data = source.get(layout.OPAQUE).astype("i1").tobytes()
    model, run, opaque = rds.loads(data, f'the variable "{layout.OPAQUE}"').value.values
    return model and unpacked(model), run and unpacked(run), opaque.values


def _params(assembler: Assembler, carried: Any, path: str) -> MizerParams:
    source = assembler.source
    values = {name: _slot(assembler, slot) for name, slot in PARAMS_SLOTS.items()}
    # Species may have been sorted or selected, and the model matches these two axes to them by name.
    pairs = {dim: source.get(dim, [dim]) for dim in ("predator", "prey")}
    values["interaction"] = xr.DataArray(values["interaction"], pairs, list(pairs))
    classes = json.loads(source.attribute(None, "mizer_classes"))
    params = MizerParams(
        values,
        gears=source.get("gear", ["gear"]).tolist(),
        comments=_comments(source),
        classes=[str(name) for name in classes],
        carried=carried,
    )
    if carried is None or carried.changed(axes_of(params)) & {"species", "gear"}:
        _check_gear_table(params)
    tables = [name for name, slot in PARAMS_SLOTS.items() if slot.kind == "table"]
    if edited := [n for n in tables if source.attribute(n, "checksum") != layout.table_digest(values[n])]:
        notice(
            f"{path}: {' and '.join(edited)} changed since the file was written. The rate arrays are read as "
            "they stand; to recalculate them from the tables, use mz.set_params()."
        )
    return params


def _check_gear_table(params: MizerParams) -> None:
    for column, known in (("species", params.species), ("gear", params.gears)):
        if unknown := sorted(set(map(str, params.raw.gear_params.get(column, ()))) - set(known)):
            raise MizerError(
                f"gear_params has rows for the {column} {quoted(unknown)}, which the model lacks. Change "
                "those rows too, or use mz.remove_species, mz.rename_species or mz.rename_gear."
            )


def _comments(source: Source) -> dict[str, Any]:
    recorded, comments = json.loads(source.attribute(None, "mizer_comments")), {}
    for name in PARAMS_SLOTS:
        old, shown = recorded.get(name), source.attribute(name, "comment")
        edited = shown is not None and str(shown) != layout.comment_text(old)
        comments[name] = (str(shown) or None) if edited else old
    return comments


def _slot(assembler: Assembler, slot: Slot) -> Any:
    source, name = assembler.source, slot.name
    dims = source.dims(name)
    if slot.kind == "array":
        if slot.optional and not dims:
            return None
        array = source.get(name, None if slot.loose else slot.dims, is_complex=slot.dtype is complex)
        if array.dtype == object:
            raise MizerError(f'the variable "{name}" must hold numbers.')
        return array
    if slot.kind in ("text", "time", "flag"):
        value = source.get(name, ()).item()
        if slot.kind == "flag":
            return bool(value) if value in (0, 1) else value
        return layout.time_from(value) if slot.kind == "time" else value
    if slot.kind == "texts" and dims:
        return dict(zip(source.get(dims[0], dims).tolist(), source.get(name).tolist(), strict=True))
    contents = source.attribute(name, "contents")
    if not isinstance(contents, str):
        raise MizerError(f'the variable "{name}" has lost its attribute "contents". Keep it when you edit.')
    outline = json.loads(contents)
    if name == "n_other":
        return {component: assembler.states(item) for component, item in outline.items()}
    if slot.kind == "table":
        _add_new_columns(source, name, outline)
    return assembler.value(outline)


def _add_new_columns(source: Source, table: str, outline: Any) -> None:
    known = {column.get("variable") for column in [*outline["table"].values(), outline.get("index") or {}]}
    known.add(outline["dim"])
    for name in source.variables:
        if name.startswith(f"{table}_") and name not in known and source.dims(name) == (outline["dim"],):
            column = {"variable": name, "type": "float", "dims": [outline["dim"]]}
            outline["table"].setdefault(name.removeprefix(f"{table}_"), column)


def _times(source: Source) -> Any:
    """Saved times in years, also after a tool has written them in other units."""
    times, units = source.get("time", ["time"]), str(source.attribute("time", "units")).lower()
    if " since " not in units or units.replace("years", "year").startswith(layout.TIME_UNITS.lower()):
        return times
    import netCDF4

    calendar = source.attribute("time", "calendar")
    if calendar not in (layout.CALENDAR, "noleap"):
        raise MizerError(f'its times are dates in the calendar "{calendar}". Give them as plain years.')
    dates = netCDF4.num2date(times, units, calendar)
    return np.asarray(netCDF4.date2num(dates, "days since 0000-01-01", calendar), dtype=float) / 365
