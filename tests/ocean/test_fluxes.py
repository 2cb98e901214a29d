import numpy as np
import pytest

import pymizer_io as mz
from support import assert_agrees, fixture

GAINS = ["plankton_eaten", "fish_eaten", "other_food"]
LOSSES = ["unassimilated", "metabolic_loss", "dead_biomass", "predation_loss", "catch"]


def total(fluxes, names):
    return sum(fluxes[name] for name in names)


@pytest.mark.parametrize(
    "model", ["plain", "egg_sizes", "one_species", "no_satiation", "box_kernel", "forced"]
)
def test_the_budget_of_each_species_closes(model, forced_run):
    sim = forced_run if model == "forced" else mz.project(fixture(f"models/{model}"), t_max=2)
    fluxes = mz.ocean.get_fluxes(sim, area=1)
    net = total(fluxes, GAINS) - total(fluxes, LOSSES)
    change = mz.get_biomass(sim).diff("time").values
    assert np.all(np.abs(change - net[1:]) < 1e-11 * total(fluxes, GAINS)[1:])
    assert np.all(np.abs(fluxes.residual) <= 1e-11 * total(fluxes, GAINS))


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("tr_bdf2", 2)])
def test_the_community_budget_closes_as_the_step_shrinks(forced, method, order):
    """Fish eaten and fish killed are the same fish, so the five fluxes for the ocean model must balance."""
    misses = []
    for dt in (1 / 24, 1 / 96):
        fluxes = mz.ocean.get_fluxes(mz.project(forced, t_max=0.5, t_save=0.5, dt=dt, method=method))
        last, first = fluxes.isel(time=-1).sum(), fluxes.isel(time=0).sum()
        out = total(last, ["unassimilated", "metabolic_loss", "dead_biomass", "catch"])
        misses.append(abs(float((out + last.biomass - first.biomass) / last.plankton_eaten) - 1))
    assert misses[0] < 0.01 and misses[1] < misses[0] / 2**order


def test_the_residual_shows_what_diffusion_adds():
    fluxes = mz.ocean.get_fluxes(mz.project(fixture("models/diffusion"), t_max=1)).isel(time=1)
    assert 1e-9 < float(abs(fluxes.residual).sum() / total(fluxes, GAINS).sum()) < 0.01


def test_at_steady_state_fluxes_are_the_rates_of_mizer():
    params = fixture("shelf_sea")
    year = mz.ocean.get_fluxes(mz.project(params, t_max=1)).isel(time=1)
    grazing = mz.get_resource_mort(params) * params.initial_n_pp * params.w_full * params.dw_full
    assert year.catch.attrs["units"] == "g"
    assert_agrees(year.catch, mz.get_yield(params), 1e-5)
    assert_agrees(year.plankton_eaten.sum(), grazing.sum(), 1e-3)
    assert_agrees(year.metabolic_loss, (params.metab * params.initial_n * params.dw).sum("w"), 1e-5)


def test_external_food_is_kept_apart():
    params = fixture("models/external")
    sim = mz.project(params, t_max=0.1, t_save=0.1)
    eaten = (1 - mz.get_feeding_level(params)) * params.ext_encounter * sim.n[1] * params.dw
    assert_agrees(mz.ocean.get_fluxes(sim).other_food[1], 0.1 * eaten.sum("w"))


def test_months_are_recovered_from_a_run_saved_yearly(forced, forced_run):
    monthly = mz.ocean.get_fluxes(forced_run)
    again = mz.ocean.get_fluxes(mz.project(forced, dt=1 / 12, t_save=1, t_max=2), t_save=1 / 12)
    assert monthly.biomass.attrs["units"] == "g m-2"
    for name in ("time", "biomass", "catch", "biomass_by_weight"):
        assert_agrees(again[name], monthly[name])


def test_weight_classes_share_out_the_bins(forced_run):
    fluxes, w = mz.ocean.get_fluxes(forced_run, area=1), forced_run.params.raw.w
    edge = np.searchsorted(w, 10)
    fewer, more = (mz.get_biomass(forced_run, min_w=size).sum("species") for size in w[[edge, edge - 1]])
    above = fluxes.biomass_by_weight.sel(weight_class=slice(10, None)).sum("weight_class")
    share = np.log(w[edge] / 10) / np.log(w[1] / w[0])
    assert_agrees(above, fewer + share * (more - fewer))


def test_a_run_that_cannot_be_retraced_is_refused(forced_run):
    with pytest.raises(mz.MizerError, match="do not lead to the state saved"):
        mz.ocean.get_fluxes(forced_run, dt=1 / 24)
    with pytest.raises(mz.MizerError, match="not whole steps"):
        mz.ocean.get_fluxes(fixture("shelf_sea_run"), t_save=1 / 12)
