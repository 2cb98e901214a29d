"""Writing a model or a run as NetCDF: one variable for each slot."""

import json
from datetime import UTC, datetime
from typing import Any

import numpy as np

from pymizer_io import rds
from pymizer_io.atomic import replacing
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.model.axes import Axes
from pymizer_io.model.internals import axes_of, classes_of
from pymizer_io.model.sim import params_of
from pymizer_io.model.slots import PARAMS_SLOTS, SIM_SLOTS, Slot
from pymizer_io.paths import PathLike
from pymizer_io.storage.netcdf import layout
from pymizer_io.storage.netcdf.nested_writing import Outliner
from pymizer_io.storage.netcdf.soundness import seal
from pymizer_io.storage.netcdf.store import Sink
from pymizer_io.storage.r_objects.packing import packed_model, packed_run

_NAMED_AXES = {
    "species": "species",
    "predator": "species as predator",
    "prey": "species as prey",
    "gear": "fishing gear",
}
_RESERVED = (*PARAMS_SLOTS, *SIM_SLOTS, *_NAMED_AXES, "time", "k", layout.OPAQUE, layout.PARTS)


def write_netcdf(model_or_run: MizerParams | MizerSim, path: PathLike) -> None:
    """Write format 1. A failure leaves an earlier file whole."""
    import netCDF4

    with replacing(path) as temporary, layout.LIBRARY_LOCK:
        try:
            with netCDF4.Dataset(layout.local(temporary), "w", format="NETCDF4") as dataset:
                _fill(Sink(dataset, _RESERVED), model_or_run)
        except RuntimeError as error:  # how the library reports a full disk
            raise OSError(str(error)) from error
        seal(temporary)


def _fill(sink: Sink, model_or_run: MizerParams | MizerSim) -> None:
    params, axes = params_of(model_or_run), axes_of(model_or_run)
    sim = model_or_run if isinstance(model_or_run, MizerSim) else None
    outliner = Outliner(sink, params, axes.time)
    sink.dataset.setncatts(_global_attributes(params, "run" if sim else "model"))
    if sim:
        when = {"standard_name": "time", "units": layout.TIME_UNITS, "calendar": layout.CALENDAR}
        sink.put("time", axes.time, ["time"], long_name="time in model years", **when)
    for dim, long_name in _NAMED_AXES.items():
        sink.put(dim, np.array(axes.labels(dim), dtype=object), [dim], long_name=long_name)
    for name, slot in SIM_SLOTS.items() if sim else ():
        _put_slot(outliner, slot, getattr(model_or_run.raw, name), None)
    # Arrays first: they are what a person who opens the file is looking for.
    for slot in sorted(PARAMS_SLOTS.values(), key=lambda slot: slot.kind != "array"):
        _put_slot(outliner, slot, getattr(params.raw, slot.name), params.comments.get(slot.name))
    model = packed_model(params)
    parts = [model, packed_run(sim, model) if sim else None, rds.List(outliner.opaque)]
    if model or parts[1] or outliner.opaque:
        sink.put(
            layout.OPAQUE,
            np.frombuffer(rds.dumps(rds.List(parts), compression="gzip"), "i1"),
            [sink.name(f"{layout.OPAQUE}_byte")],
            long_name="what NetCDF cannot express of the R object, as the bytes of an .rds file",
        )


def _global_attributes(params: MizerParams, kind: str) -> dict[str, Any]:
    title, description = (params.raw.metadata.get(key) for key in ("title", "description"))
    attributes = {
        "Conventions": "CF-1.8",
        "title": _text(title)
        if isinstance(title, str) and title.strip()
        else f"A mizer size-spectrum {kind}",
        "source": "mizer size-spectrum model",
        "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} written by pymizer-io",
        layout.FORMAT_ATTRIBUTE: np.int32(layout.FORMAT),
        layout.KIND_ATTRIBUTE: kind,
        # Arithmetic in xarray can drop a variable's attributes, and a comment decides which kernel is used.
        "mizer_comments": json.dumps(dict(params.comments)),
        "mizer_classes": json.dumps(classes_of(params)),
    }
    if isinstance(description, str) and description.strip():
        attributes["comment"] = _text(description)
    return attributes


def _text(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def _put_slot(outliner: Outliner, slot: Slot, value: Any, comment: Any) -> None:
    sink, name = outliner.sink, slot.name
    about: dict[str, Any] = {
        "long_name": slot.long_name,
        "units": slot.units,
        "comment": layout.comment_text(comment),
    }
    if slot.kind == "array" and value is not None:
        fits = value.shape == outliner.axes.shape(slot.dims)
        sink.put(name, value, slot.dims if fits else [sink.name(f"{name}_index")], **about)
    elif slot.kind in ("text", "time", "flag"):
        sink.put(name, layout.time_text(value) if slot.kind == "time" else value, **about)
    elif slot.kind == "texts" and value and all(isinstance(text, str) for text in value.values()):
        dim = sink.name(f"{name}_name")
        sink.put(dim, np.array(list(value), dtype=object), [dim], long_name=f"names in {name}")
        sink.put(name, np.array(list(value.values()), dtype=object), [dim], **about)
    else:
        outline = json.dumps(_outline(outliner, slot, value), separators=(",", ":"))
        checksum = layout.table_digest(value) if slot.kind == "table" else None
        sink.put(name, np.int8(0), **about, contents=outline, checksum=checksum)


def _outline(outliner: Outliner, slot: Slot, value: Any) -> Any:
    if slot.name == "n_other":
        return {name: outliner.states(states, (slot.name, name)) for name, states in value.items()}
    if slot.kind == "table":
        return outliner.table(
            value, (slot.name,), "species" if _by_species(slot, value, outliner.axes) else None
        )
    return outliner.outline(value, (slot.name,))


def _by_species(slot: Slot, table: Any, axes: Axes) -> bool:
    return slot.name != "gear_params" and "species" in table and tuple(table["species"]) == axes.species
