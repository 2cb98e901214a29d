"""An invented extension: a spectrum of bottom-living animals that fish graze, and that recovers by season.

    dB/dt = r (1 + a sin(2 pi t)) (c - B) - mu B,    mu(w) = sum over i of appetite_i pred_rate_i(w)

B is a number density over w_full. Species i meets it as it does the resource, weighted by its appetite.

Run this file for a demonstration. docs/extend.md walks through it.
"""

import numpy as np

import pymizer_io as mz
from pymizer_io.extensions import Component, Declaration, Extension, Output, Parameter, at_time, semichemostat


def food(model, p, now):
    """The benthos that one fish comes across, in g/year."""
    prey = p.appetite[:, None] * now.n_other["benthos"] * model.bin_mass
    return model.search_vol * model.kernels.over_prey(prey)


def encounter(model, p, now):
    return now.stock() + food(model, p, now)


def season(times):
    return np.sin(2 * np.pi * times)


def dynamics(model, p, now):
    rate = p.benthos_rate * (1 + p.benthos_season * at_time(season, now.t))
    return semichemostat(now.n_other["benthos"], p.appetite @ now.pred_rate, now.dt, rate, p.benthos_capacity)


def eaten(model, p, now):
    return ((1 - now.feeding_level) * food(model, p, now) * now.n) @ model.dw


def rebalanced(params):
    """The capacity at which regrowth replaces what is grazed, but for the seasons."""
    own = params.other_params["benthos"]
    mort = params.species_params["appetite"].to_numpy() @ mz.get_pred_rate(params).values
    capacity = np.asarray(params.initial_n_other["benthos"]) * (1 + mort / own["rate"])
    return params.replace(other_params=params.other_params | {"benthos": own | {"capacity": capacity}})


HERE = ("other_params", "benthos")
BENTHOS = Declaration(
    components={"benthos": Component("number density of benthos", ("w_full",), "g-1", kind="density")},
    parameters={
        "appetite": Parameter("appetite for benthos", ("species",), where=("species_params", "appetite")),
        "benthos_rate": Parameter("regrowth rate", (), "year-1", per_time=1, where=(*HERE, "rate")),
        "benthos_season": Parameter("seasonal swing of regrowth", where=(*HERE, "season")),
        "benthos_capacity": Parameter("capacity", ("w_full",), "g-1", scales=1, where=(*HERE, "capacity")),
    },
    functions={"other_dynamics": {"benthos_dynamics": dynamics}},
    rates={"Encounter": encounter},
    foods={"benthos": food},
    outputs={"benthos_eaten": Output("benthos eaten", ("species",), "g year-1", scales=1, equation=eaten)},
    rebalanced=rebalanced,
)


def recognise(params):
    return BENTHOS if "benthos" in mz.extensions.recorded_extensions(params) else None


EXTENSION = Extension("benthos", recognise, function_names=["benthos_dynamics"], versions=["1"])


def add_benthos(params, appetite, rate=2.0, season=0.5):
    """The model with benthos from 1 mg to 10 g, as plentiful at each size as its resource would be."""
    mz.register_extension(EXTENSION)
    w, resource = params.w_full.values, params.resource_params
    capacity = np.where((w >= 1e-3) & (w <= 10), resource["kappa"] * w ** -resource["lambda"], 0.0)
    own = {"rate": rate, "season": season, "capacity": capacity}
    params = mz.set_species_params(params, params.species_params.assign(appetite=appetite))
    params = mz.set_component(params, "benthos", capacity, "benthos_dynamics", component_params=own)
    record = {"benthos": {"requirement": "benthos", "version": "1.0"}}
    return params.replace(extensions=record | params.extensions)


if __name__ == "__main__":
    sea = mz.read("fixtures/shelf_sea.rds")
    sea = mz.steady(add_benthos(sea, appetite=np.isin(sea.species, ["Dab", "Plaice", "Haddock"]) * 0.5))
    print(mz.extensions.get_output(mz.project(sea, t_max=5), "benthos_eaten").to_pandas().round(-6))
