"""An R object as a model or a run."""

from collections import Counter
from typing import Any

import numpy as np

from pymizer_io import rds
from pymizer_io.errors import MizerError, notice, quoted, warn
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.model.internals import axes_of
from pymizer_io.model.sim import params_of
from pymizer_io.model.slots import SIM_SLOTS
from pymizer_io.r_values.to_python import is_frame, to_python
from pymizer_io.r_values.vectors import QUIET_NA, emptied, labels_of, shape_of
from pymizer_io.storage.r_objects.carried import carried_by
from pymizer_io.storage.r_objects.convergence import recall_convergence
from pymizer_io.storage.r_objects.model_reading import carried_from, model_from
from pymizer_io.storage.r_objects.objects import PARAMS, describe, kind_of, slots_of
from pymizer_io.storage.r_objects.slot_reading import array_of, read_slot, wrong
from pymizer_io.storage.r_objects.upgrades.layouts import is_current, upgraded
from pymizer_io.storage.r_objects.upgrades.newer import (
    is_newer_than_known,
    not_followed,
    refuse_padded_kernels,
)


def from_r_object(value: Any, source: str = "The R object") -> MizerParams | MizerSim:
    """The model or run in an R value, upgraded if it is old. `source` names it in messages."""
    changes: list[str] = []
    try:
        if kind_of(value) is None:
            raise MizerError(f"it is a {describe(value)}, not a MizerParams or a MizerSim.")
        result = _params(value, changes) if kind_of(value) == PARAMS else _sim(value, changes, source)
    except MizerError as error:
        error.args = (f"{source}: {error}",)
        raise
    if is_newer_than_known(version := params_of(result).raw.mizer_version):
        start = f"{source}: it was saved by mizer {version}, newer than any that this pymizer-io knows (3.4)."
        warn(" ".join([start, *not_followed(result), "Upgrade pymizer-io, or check it with mz.validate()."]))
    _warn_of_repeated_columns(params_of(result), source)
    if changes:
        notice(f"{source}: {' '.join(changes)}")
    return result


def _warn_of_repeated_columns(params: MizerParams, source: str) -> None:
    tables = [form for form in carried_by(params).slots.values() if is_frame(form)]
    repeats = {name for form in tables for name, count in Counter(form.names or ()).items() if count > 1}
    if repeats:
        warn(
            f"{source}: a table has several columns named {quoted(sorted(map(str, repeats)))}. As in R, the "
            "first is used; the others are not shown here. Rename them in R."
        )


def _params(value: Any, changes: list[str]) -> MizerParams:
    slots = slots_of(value)
    refuse_padded_kernels(slots)
    return recall_convergence(model_from(value, slots)) if is_current(slots) else upgraded(value, changes)


def _sim(value: Any, changes: list[str], source: str) -> MizerSim:
    slots = slots_of(value)
    if kind_of(slots.get("params")) != PARAMS:
        raise wrong("params", "a model", slots.get("params"))
    params = _params(slots["params"], changes)
    arrays = {name: array_of(slots.get(name), name) for name in ("n", "n_pp", "effort")}
    for name, array in arrays.items():
        if array.ndim != len(SIM_SLOTS[name].dims) or array.dtype.kind == "c":
            raise wrong(name, f"real numbers over {' by '.join(SIM_SLOTS[name].dims)}", slots[name])
    forms = slots | {"params": None} | {name: emptied(slots[name]) for name in arrays}
    times = _times(slots["n"], arrays["n"].shape)
    if changes:
        forms |= _upgrade_run(arrays, slots, params, changes)
    sim = MizerSim(
        params,
        time=times,
        **arrays,
        n_other=read_states(slots.get("n_other"), params, len(times)),
        sim_params=read_slot(SIM_SLOTS["sim_params"], slots.get("sim_params") or rds.List([])),
    )
    if not np.isfinite(sim.raw.n[-1]).all():
        first = next(t for t, n in zip(times, sim.raw.n, strict=True) if not np.isfinite(n).all())
        warn(f"{source}: the run failed, and its abundances are not finite from t = {first:g}.")
    return MizerSim(params, **vars(sim.raw), carried=carried_from(value, forms, axes_of(sim)))


def _times(n: Any, shape: tuple[int, ...]) -> Any:
    try:
        return np.array([float(label or "") for label in labels_of(n, shape)[0][0] or [None]])
    except ValueError:
        raise wrong("n", "an array whose rows are labelled with times", n) from None


def _upgrade_run(
    arrays: dict[str, Any], slots: dict[str, Any], params: MizerParams, changes: list[str]
) -> dict[str, Any]:
    """Fit an old run's arrays to its upgraded model, and return the forms that take the old ones' place."""
    effort, n_pp = arrays["effort"], arrays["n_pp"]
    if len(effort) == len(n_pp) - 1:
        arrays["effort"] = np.vstack([np.zeros(effort.shape[1]), effort])
        changes.append("The run held no effort for its first time, which is now 0.")
    comments = {name: slots[name].attributes.get("comment") for name in arrays}
    return {name: text and rds.Double([], {"comment": text}) for name, text in comments.items()}


def read_states(n_other: Any, params: MizerParams, n_times: int) -> dict[str, list[Any]]:
    """Each component's state at each saved time, from R's matrix of lists."""
    if n_other is None or (isinstance(n_other, rds.Vector) and not len(n_other.values)):
        return {name: [QUIET_NA] * n_times for name in params.raw.other_dynamics}
    shape = shape_of(n_other) if isinstance(n_other, rds.List) else None
    if shape is None or len(shape) != 2 or shape[0] != n_times:
        raise wrong("n_other", "a state for each saved time and component", n_other)
    names = labels_of(n_other, shape)[0][1] or list(params.raw.other_dynamics)
    if len(set(names)) != shape[1]:
        raise wrong("n_other", "a named column for each component", n_other)
    return {
        str(name): [to_python(state, 1) for state in n_other.values[i * n_times : (i + 1) * n_times]]
        for i, name in enumerate(names)
    }
