"""How a draw of mizerReef is carried out here."""

import pymizer_io as mz
from extensions import draws

reef = mz.extensions.reef
_OWN = {"tuneUR_cc": reef.tune_ur, "setURcapacity": reef.set_ur_capacity}


def built(draw, path=None):
    return draws.carried_out(
        draw, reef, _OWN, draws.answer_in(path, "built") if draw.get("built_in_r") else None
    )


def summary(params, name):
    return getattr(reef, name)(params, **({"max_fishing_l": 500} if name == "get_productivity" else {}))


def saved(name="calibrated"):
    return draws.answer_in(draws.FOLDER / "reef" / f"{name}.rda", "model")
