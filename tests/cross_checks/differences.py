"""The deliberate differences from mizer that draws run into. Each is recognised by its cause."""

import numpy as np


def _unusable_reproduction(model):
    table = model.raw.species_params
    erepro, r_max = np.asarray(table["erepro"]), np.asarray(table.get("R_max", np.inf))
    return not (np.isfinite(erepro) & (erepro > 0) & (r_max >= 0)).all()


def _of_a_setter(ours, theirs, step, before):
    function, arguments = step
    if isinstance(ours, str) and "erepro" in ours and _unusable_reproduction(theirs):
        return "mizer stores an erepro or R_max that is negative, zero or not a number, which we refuse"
    if function == "addSpecies" and isinstance(theirs, str) and "non-numeric" in theirs:
        egg = ours.raw.species_params["w_min"].iloc[-1]
        if egg not in ours.raw.w:
            return "mizer cannot add a species whose egg size lies between bin edges"
    if function == "adjustSizeGrid" and {"selectivity", "catchability"} & {*before.comments}:
        return "mizer recalculates frozen fishing arrays on a new grid, where we carry them over"
    return ""


def explanation(finding, ours, theirs, context):
    """The deliberate difference behind a finding's fault, if there is one. A refusal is its text."""
    if finding.property == "setters":
        return _of_a_setter(ours, theirs, *context)
    if finding.property.startswith("steps") and isinstance(ours, str) and "non-finite" in ours:
        if not (np.isfinite(theirs["n"]).all() and np.isfinite(theirs["n_pp"]).all()):
            return "mizer returns a run that has turned non-finite, which we refuse"
    return ""
