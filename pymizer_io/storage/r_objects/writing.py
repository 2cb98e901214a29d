"""A model or a run as an R object."""

from typing import Any

from pymizer_io import rds
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.model.internals import axes_of, classes_of
from pymizer_io.model.sim import params_of
from pymizer_io.model.slots import PARAMS_SLOTS, SIM_SLOTS
from pymizer_io.r_values import vectors
from pymizer_io.r_values.to_python import keyed
from pymizer_io.r_values.to_r import to_r
from pymizer_io.storage.r_objects.carried import Carried, carried_by
from pymizer_io.storage.r_objects.convergence import with_current_convergence
from pymizer_io.storage.r_objects.derived import derived_slots
from pymizer_io.storage.r_objects.objects import ATTRIBUTES, PARAMS, SIM, slots_of
from pymizer_io.storage.r_objects.slot_writing import AxisLabels, commented, write_slot
from pymizer_io.storage.r_objects.stale import current_forms
from pymizer_io.storage.r_objects.upgrades.writing_for import Target, target_for


def to_r_object(model_or_run: MizerParams | MizerSim, mizer_version: str | None = None) -> Any:
    """The R object for a model or run: in the layout that it came in, or in that of `mizer_version`."""
    params = params_of(model_or_run)
    target = target_for(mizer_version, carried_by(params).is_list)
    model = _params(target.adapted(params), with_current_convergence(carried_by(params), params), target)
    return _sim(model_or_run, model, target) if isinstance(model_or_run, MizerSim) else model


def _params(params: MizerParams, carried: Carried, target: Target) -> Any:
    values, labels = vars(params.raw), AxisLabels(axes_of(params))
    if not carried.stale or carried.changed(axes_of(params)) or target.version:
        values = values | derived_slots(values)
    slots = current_forms(carried, PARAMS_SLOTS, axes_of(params))
    slots = slots if slots.keys() >= PARAMS_SLOTS.keys() else dict.fromkeys(PARAMS_SLOTS) | slots
    for name, slot in PARAMS_SLOTS.items():
        slots[name] = commented(
            write_slot(slot, values[name], slots[name], labels), params.comments.get(name)
        )
    return _object(target.trimmed(slots), [*classes_of(params), PARAMS], carried, target)


def _sim(sim: MizerSim, model: Any, target: Target) -> Any:
    carried, labels, params = carried_by(sim), AxisLabels(axes_of(sim)), slots_of(model)
    # mizer wants a run's size labels to be its model's.
    psi_labels = vectors.labels_of(params["psi"], sim.params.raw.psi.shape)[0][1]
    labels.update({dim: own for dim, own in (("w", psi_labels), ("w_full", params["rr_pp"].names)) if own})
    slots = dict.fromkeys(["params", *SIM_SLOTS]) | current_forms(carried, SIM_SLOTS, axes_of(sim))
    slots["params"] = model
    slots["n_other"] = states_value(sim, slots["n_other"], params["initial_n_other"], labels)
    values = vars(sim.raw) | {"sim_params": target.run_options(sim.raw.sim_params, bool(carried.attributes))}
    for name in ("n", "effort", "n_pp", "sim_params"):
        slots[name] = write_slot(SIM_SLOTS[name], values[name], slots[name], labels)
    classes = [name for name in _classes(carried) if name != "list"] or [SIM]
    if target.is_list and not carried.attributes:
        classes = [*(f"{name}Sim" for name in classes_of(sim.params)), SIM]
    return _object(target.trimmed(slots), [*(name for name in classes if name != SIM), SIM], carried, target)


def states_value(sim: MizerSim, like: Any, initial: Any, labels: AxisLabels) -> Any:
    """R's matrix of lists: each component's state at each saved time."""
    names, n_times = list(sim.params.raw.other_dynamics), len(sim.raw.time)
    if set(names) != set(sim.raw.n_other):
        raise MizerError(
            f"The run holds states of the components {quoted(sim.raw.n_other) or '(none)'}, but its model "
            f"has {quoted(names) or 'none'}. Run the model again."
        )
    shape = (n_times, len(names))
    fits = isinstance(like, rds.List) and vectors.declared_shape(like) == shape
    fits = fits and vectors.labels_of(like, shape)[0][1] in (names, None)
    old = like.values if fits and len(like.values) == n_times * len(names) else None
    states = []
    for i, name in enumerate(names):
        # States computed here have no labels, and R's functions may rely on those of the initial state.
        first = initial.values[keyed(initial)[name]] if name in keyed(initial) else None
        first = vectors.emptied(first) if isinstance(first, vectors.Atomic) else first
        for row, state in enumerate(sim.raw.n_other[name]):
            states.append(to_r(state, old[i * n_times + row] if old else first, f'n_other["{name}"]', 1))
    if fits:
        return rds.List(states, like.attributes)
    return rds.List(states, vectors.shaping(shape, [labels["time"], list(names)], ["time", "component"]))


def _classes(carried: Carried) -> list[str]:
    return [name for name in vectors.strings(carried.attributes.get("class")) or () if name]


def _object(slots: dict[str, Any], classes: list[str], carried: Carried, target: Target) -> Any:
    attributes = dict(carried.attributes)
    extensions = set(_classes(carried)) - {"list", classes[-1]}
    if target.is_list != carried.is_list or extensions != set(classes[:-1]):
        attributes.pop("class", None)
    if target.is_list:
        attributes.setdefault("class", rds.Character(list(classes)))
        if not carried.is_list:  # an S4 object holds its attributes among its slots
            attributes |= {name: slots.pop(name) for name in ATTRIBUTES if name in slots}
        return rds.List(list(slots.values()), {"names": rds.Character(list(slots))} | attributes)
    # Like saveParams(), write the plain class: R restores an extension's from the extensions slot.
    attributes.setdefault("class", rds.Character(classes[-1], {"package": rds.Character("mizer")}))
    return rds.S4(slots | attributes)
