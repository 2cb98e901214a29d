"""How a draw of mizerStarvation is carried out here."""

import pymizer_io as mz
from extensions import draws

starvation = mz.extensions.starvation


def _thin_resource(params, share):
    return params.replace(initial_n_pp=params.raw.initial_n_pp * share, cc_pp=params.raw.cc_pp * share)


def built(draw):
    return draws.carried_out(draw, starvation, {"thin_resource": _thin_resource})


def summary(params, name):
    return getattr(starvation, name)(params)


def saved(name="hungry"):
    return draws.answer_in(draws.FOLDER / "starvation" / f"{name}.rda", "model")
