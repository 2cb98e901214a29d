"""The deliberate differences from mizer that draws run into. Each is recognised by its cause.

`ours` and `theirs` are each a result, or the text of a refusal.
"""

import numpy as np


def _refused(result, words):
    return isinstance(result, str) and words in result


def _column(table, name, default=np.nan):
    return np.asarray(table[name], float) if name in table else np.full(len(table), default)


def _of_a_setter(finding, ours, theirs, step, before):
    if step[0] == "adjustSizeGrid" and _refused(theirs, "pred_kernel is marked as set by hand but holds no"):
        return "mizer returns a broken model for a frozen kernel on a shorter grid, where we cut the kernel"
    if step[0] == "resource_params<-" and _refused(theirs, "w_pp_cutoff not less than"):
        kept = "w_pp_cutoff" not in step[1]["value"]["with"]
        return "mizer refuses a model's own w_pp_cutoff if that lies beyond the grid" if kept else ""
    if _refused(theirs, "Could not calculate gamma") and not isinstance(ours, str):
        table = ours.raw.species_params
        unfed = _column(table, "interaction_resource") == 0
        same = _column(table, "gamma") == _column(before.raw.species_params, "gamma")
        if unfed.any() and same[unfed].all():
            return "mizer refuses an edit that takes away a species' resource, where we keep its gamma"
    if step[0] == "adjustSizeGrid" and _refused(theirs, "names that are not among the gear names"):
        idle = set(before.gears) - set(before.raw.gear_params.get("gear", []))
        return "mizer cannot regrid a model with a gear that lost its species" if idle else ""
    if step[0] == "addSpecies" and _refused(theirs, "initial_effort names the gears"):
        idle = set(before.gears) - set(before.raw.gear_params.get("gear", []))
        return (
            "mizer keeps the effort of a gear that lost its species, and so breaks the model" if idle else ""
        )
    if step[0] == "addSpecies":
        new_eggs = step[1]["species_params"]["table"].get("w_min", [0.001])
        if min(*new_eggs, *before.raw.species_params["w_min"]) > before.raw.w[0] * (1 + 1e-9):
            return "mizer misaligns the old species on another grid when the grid starts below every egg"
    if isinstance(theirs, str):
        between_edges = ours.raw.species_params["w_min"].iloc[-1] not in ours.raw.w
        if step[0] == "addSpecies" and "non-numeric" in theirs and between_edges:
            return "mizer cannot add a species whose egg size lies between bin edges"
        return ""
    table, old = theirs.raw.species_params, before.raw.species_params
    if isinstance(ours, str):
        erepro, r_max = _column(table, "erepro"), _column(table, "R_max", np.inf)
        if "erepro" in ours and (~np.isfinite(erepro) | np.isnan(r_max)).any():
            return "mizer stores an erepro or R_max that is not a number, which we refuse"
        if "erepro is -" in ours and (old["erepro"] < 0).any():
            return "mizer retunes the reproduction of a model whose erepro is negative, which we refuse"
        return ""
    return ""


def _of_a_slope(ours, theirs):
    """Each row holds a slope, an intercept and r2."""
    ours, theirs = ours.reshape(-1, 3), theirs.reshape(-1, 3)
    flat = np.isnan(ours[:, 2]) & (np.abs(theirs[:, 0]) < 1e-14)
    expected = np.where(flat[:, None], [0.0, 1.0, np.nan], 1.0) * theirs
    if flat.any() and np.allclose(ours, expected, rtol=1e-10, atol=1e-14, equal_nan=True):
        return "the r2 of a flat spectrum is 0 / 0, which is rounding noise in mizer and NaN here"
    return ""


def explanation(finding, ours, theirs, context):
    """The deliberate difference behind a finding's fault, if there is one."""
    if finding.property == "setters":
        return _of_a_setter(finding, ours, theirs, *context)
    if finding.property.startswith("steps") and _refused(ours, "non-finite"):
        finite = np.isfinite(theirs["n"]).all() and np.isfinite(theirs["n_pp"]).all()
        return "" if finite else "mizer returns a run that has turned non-finite, which we refuse"
    if " growth_" in finding.where and _refused(theirs, "number of items to replace"):
        return "mizer's solver for growth curves breaks down on stepping past the last size"
    if " slope" in finding.where and finding.checks:
        return _of_a_slope(*ours.values(), *theirs.values())
    return ""
