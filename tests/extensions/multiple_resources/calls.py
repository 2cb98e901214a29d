"""How a draw of mizerMR is carried out here."""

import numpy as np

import pymizer_io as mz
from extensions import draws

mr = mz.extensions.multiple_resources


def _set_by_hand(params, rate, capacity):
    arrays = mr.resource_rate(params) * rate, mr.resource_capacity(params) * capacity
    return mr.set_multiple_resources(params, resource_rate=arrays[0], resource_capacity=arrays[1])


OWN = {
    "newMRParams": mr.new_mr_params,
    "setStarvation": mz.extensions.starvation.set_starvation,
    "set_by_hand": _set_by_hand,
    # R leaves the capacities as they were.
    "steady_fish": lambda p: mz.steady(p, t_max=3, progress=False).replace(other_params=p.other_params),
    "set_array_kernel": lambda p: mz.set_pred_kernel(p, mz.get_pred_kernel(p) * 0.9),
    "set_external_food": lambda p, share: p.replace(ext_encounter=share * p.raw.intake_max),
}


def built(draw):
    return draws.carried_out(draw, mr, OWN)


def summary(params, name):
    if name == "frozen":
        return [bool(params.other_params["MR"][it].attrs.get("r_comment")) for it in ("rate", "capacity")]
    if name == "eaten":
        later = mz.final_n_other(mz.project(params, t_max=0.2, t_save=0.1, backend="numpy"))
        eaten = mz.get_diet(params, proportion=False, n_other=later).drop_sel(prey=["Resource", "External"])
        return np.sum(eaten.values, axis=1)
    return getattr(mr, name)(params)


def saved(name="plain"):
    return draws.answer_in(draws.FOLDER / "multiple_resources" / f"{name}.rda", "model")
