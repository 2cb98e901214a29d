"""How a draw of mizerSeasonal is carried out here."""

import numpy as np
import pandas as pd

import pymizer_io as mz
from extensions import draws

seasonal = mz.extensions.seasonal


def _set_by_table(params, release_func, include_gonads, swing):
    times = np.arange(10) / 10
    table = pd.DataFrame(np.outer(1 + swing * times, params.species_params["R_max"]), times, params.species)
    return seasonal.set_seasonal_reproduction(
        params, release_func, include_gonads=include_gonads, r_max=table
    )


def built(draw):
    return draws.carried_out(draw, seasonal, {"set_by_table": _set_by_table})


def summary(params, name):
    sim = mz.project(params, t_max=1, t_save=0.2, backend="numpy")
    return seasonal.get_timeseries(sim, *[mz.get_rdd] * (name == "rdd_series")).T


def saved(name="table"):
    return draws.answer_in(draws.FOLDER / "seasonal" / f"{name}.rda", "model")
