"""What a model or run carries, pared down to what its values do not imply, as one R value and back."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from pymizer_io import rds
from pymizer_io.errors import MizerError
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.model.internals import axes_of, carried_of
from pymizer_io.model.slots import PARAMS_SLOTS, SIM_SLOTS
from pymizer_io.r_values import vectors
from pymizer_io.r_values.to_python import keyed, text_of
from pymizer_io.r_values.to_r import named_list, to_column_value, to_r
from pymizer_io.rds.graph import walk
from pymizer_io.rds.strings import StoredString
from pymizer_io.storage.r_objects.carried import Carried, carried_by, fingerprint
from pymizer_io.storage.r_objects.convergence import with_current_convergence
from pymizer_io.storage.r_objects.objects import slots_of
from pymizer_io.storage.r_objects.slot_writing import AxisLabels, commented, usual_shape, write_slot
from pymizer_io.storage.r_objects.stale import current_forms
from pymizer_io.storage.r_objects.writing import states_value


def packed_model(params: MizerParams) -> Any:
    """The least that must go with a model's values for R to get the same object back."""
    if carried_of(params) is None and params.convergence is None:
        return None
    carried, axes = with_current_convergence(carried_by(params), params), axes_of(params)
    forms, labels = current_forms(carried, PARAMS_SLOTS, axes), AxisLabels(axes)
    for name, slot in PARAMS_SLOTS.items():
        if (form := forms.get(name)) is not None:
            value, form = getattr(params.raw, name), commented(form, None)
            forms[name] = _least(partial(write_slot, slot, value, labels=labels), value, form)
    return _as_value(replace(carried, slots=forms, labels=fingerprint(axes)))


def packed_run(sim: MizerSim, model: Any) -> Any:
    """The same for a run, whose model was packed as `model`."""
    if carried_of(sim) is None:
        return None
    forms, labels = current_forms(carried_of(sim), SIM_SLOTS, axes_of(sim)), AxisLabels(axes_of(sim))
    model_forms = unpacked(model).slots if model is not None else {}
    usual_sizes = model_forms.get("psi") is None and model_forms.get("rr_pp") is None
    for name in ("n", "n_pp", "effort"):
        usual = rds.Double([], usual_shape(SIM_SLOTS[name], getattr(sim.raw, name).shape, labels))
        if usual_sizes and rds.identical(forms.get(name), usual) and not _has_odd_text(forms[name]):
            forms[name] = None
    options = sim.raw.sim_params
    write = partial(write_slot, SIM_SLOTS["sim_params"], options, labels=labels)
    forms["sim_params"] = _least(write, options, forms.get("sim_params"))
    raw = sim.params.raw
    initial = write_slot(
        PARAMS_SLOTS["initial_n_other"], raw.initial_n_other, model_forms.get("initial_n_other"), labels
    )
    states = [state for name in raw.other_dynamics for state in sim.raw.n_other.get(name, ())]
    write = partial(states_value, sim, initial=initial, labels=labels)
    forms["n_other"] = _least(write, states, forms.get("n_other"))
    return _as_value(replace(carried_of(sim), slots=forms, labels=fingerprint(axes_of(sim))))


def _least(write: Callable[[Any], Any], value: Any, form: Any) -> Any:
    """The smallest form with which `write` gives what it gives with `form`."""
    if form is None or isinstance(value, rds.Value):
        return None
    wanted, odd = write(form), _has_odd_text(form)
    if not odd and _gives(write, None, wanted):
        return None
    if odd and not isinstance(form, rds.List):
        return form
    lean = _lean(value, form)
    return lean if _gives(write, lean, wanted) else form


def _gives(write: Callable[[Any], Any], form: Any, wanted: Any) -> bool:
    try:
        return rds.identical(write(form), wanted)
    except MizerError:
        return False


def _lean(value: Any, form: Any) -> Any:
    if isinstance(form, vectors.Atomic):
        return vectors.emptied(form)
    if not isinstance(form, rds.List):
        return form
    items = list(form.values)
    if isinstance(value, pd.DataFrame | Mapping):
        convert: Any = to_column_value if isinstance(value, pd.DataFrame) else to_r
        for key, i in keyed(form).items():
            if key in value:
                items[i] = _least(partial(convert, value[key]), value[key], items[i])
    elif isinstance(value, list | pd.Series) and len(value) == len(items):
        items = [_least(partial(to_r, item), item, old) for item, old in zip(value, items, strict=True)]
    return rds.List(items, form.attributes)


def _has_odd_text(form: Any) -> bool:
    """Whether some string's bytes are more than its text says."""
    texts = (text for value in walk(form) if isinstance(value, rds.Character) for text in value.values)
    return any(type(text) is StoredString and not text.raw.isascii() for text in texts)


def _as_value(carried: Carried) -> Any:
    def as_list(items: Mapping[str, Any]) -> Any:
        return named_list(items, None, lambda key, item, like: item)

    return as_list(
        {
            "slots": as_list(carried.slots),
            "attributes": as_list(carried.attributes),
            "is_list": rds.Logical([carried.is_list]),
            "labels": as_list({axis: rds.Character(texts) for axis, texts in carried.labels.items()}),
            "stale": rds.Logical([carried.stale]),
            "saved_by": rds.Character([carried.saved_by]),
        }
    )


def unpacked(value: Any) -> Carried:
    """The inverse of packing. Anything else raises KeyError or AttributeError."""
    parts = slots_of(value)
    labels = {axis: list(texts.values) for axis, texts in slots_of(parts["labels"]).items()}
    return Carried(
        slots=slots_of(parts["slots"]),
        attributes=slots_of(parts["attributes"]),
        is_list=bool(parts["is_list"].values.any()),
        labels=labels,
        stale=bool(parts["stale"].values.any()),
        saved_by=text_of(parts["saved_by"]),
    )
