"""How a draw of mizerShelf is carried out here."""

import pymizer_io as mz
from extensions import draws

shelf = mz.extensions.shelf


def _set_ext_prop(params, value):
    own = params.other_params
    return params.replace(other_params=own | {"carrion": own["carrion"] | {"ext_prop": value}})


def built(draw):
    return draws.carried_out(draw, shelf, {"set_ext_prop": _set_ext_prop})


def summary(params, name):
    return (
        shelf.get_carrion_production(params).sum()
        if name == "carrion_produced"
        else getattr(shelf, name)(params)
    )


def saved(name="tuned"):
    return draws.answer_in(draws.FOLDER / "shelf" / f"{name}.rda", "model")
