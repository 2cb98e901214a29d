"""What must hold of any size-spectrum model, whatever R says."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

import pymizer_io as mz
from support import assert_agrees, fixture

METHODS = ["euler", "predictor_corrector", "tr_bdf2"]
KINDS = ["plain", "egg_sizes", "external", "diffusion", "full_kernel", "box_kernel", "ricker", "logistic"]


@st.composite
def disturbed(draw, kinds=KINDS):
    """A fixture model far from its steady state, with empty bins and perhaps an extinct species."""
    params = fixture(f"models/{draw(st.sampled_from(kinds))}")
    raw, random = params.raw, np.random.default_rng(draw(st.integers(0, 2**32)))
    n = (
        raw.initial_n
        * random.lognormal(0, 2, raw.initial_n.shape)
        * (random.random(raw.initial_n.shape) > 0.2)
    )
    n[draw(st.lists(st.integers(0, 2), max_size=1))] = 0
    return params.replace(
        initial_n=n,
        initial_n_pp=raw.initial_n_pp * random.random(len(raw.w_full)),
        interaction=random.random(raw.interaction.shape),
        initial_effort=random.uniform(0, 5, 2),
    )


@given(disturbed([*KINDS, "centred", "van_leer"]), st.sampled_from([0.01, 0.1, 1.0]))
def test_abundances_stay_non_negative(params, dt):
    sim = mz.project(params, t_max=20 * dt, dt=dt, t_save=dt, backend="numpy")
    assert sim.n.min() >= 0
    assert sim.n_pp.min() >= 0


@given(disturbed(["full_kernel", "box_kernel"]))
def test_biomass_eaten_equals_biomass_lost_by_prey(params):
    # The full kernel, since the circular convolution lets the largest prey wrap round to small predators.
    params = mz.set_pred_kernel(params, mz.get_pred_kernel(params))
    raw, rates = params.raw, {key: rate.values for key, rate in mz.get_rates(params).items()}
    eaten = ((1 - rates["feeding_level"]) * rates["encounter"] * raw.initial_n * raw.dw).sum()
    fish = (rates["pred_mort"] * raw.initial_n * raw.w * raw.dw).sum()
    resource = (rates["resource_mort"] * raw.initial_n_pp * raw.w_full * raw.dw_full).sum()
    assert eaten == pytest.approx(fish + resource, rel=1e-12)


def reordered(params, order):
    slots = {
        name: getattr(params.raw, name).iloc[order] for name in ("species_params", "given_species_params")
    }
    for name in dir(params):
        value = getattr(params, name) if hasattr(params.raw, name) and not name.startswith("_") else None
        if dims := {"species", "predator", "prey"} & set(getattr(value, "dims", ())):
            slots[name] = value.isel(dict.fromkeys(dims, order)).values
    return params.replace(**slots)


@given(disturbed(), st.permutations([0, 1, 2]), st.sampled_from(METHODS))
def test_species_order_does_not_matter(params, order, method):
    one, other = (
        mz.project(p, t_max=0.3, method=method, backend="numpy") for p in (params, reordered(params, order))
    )
    assert other.params.species == [params.species[i] for i in order]
    assert_agrees(other.n.sel(species=params.species), one.n, weight=params.raw.w * params.raw.dw)


def power_law_model(no_w, flux="upwind", mortality=0.0, recruits=0.0):
    """Fish that never mature, on a fixed resource w^-2.05, so that they grow at GROWTH w^0.7."""
    species = {"species": ["Fish"], "w_inf": 1e4, "w_max": 1e4, "w_mat": 9e3, "beta": 100.0, "sigma": 1.0}
    species |= {"ks": 0.0, "h": 20.0, "gamma": 1e-10, "n": 0.7, "q": 0.75, "z0": 0.0}
    params = mz.new_multispecies_params(
        pd.DataFrame(species | {"constant_reproduction": recruits}),
        [[0.0]],
        no_w=no_w,
        min_w_pp=1e-10,
        kappa=1e11,
        lambda_=2.05,
        w_pp_cutoff=1e5,
        resource_dynamics="resource_constant",
        RDD="constantRDD",
        second_order_w={"flux": flux, "bin_average": flux != "upwind"},
    )
    return params.replace(psi=0 * params.raw.psi, mu_b=mortality * params.raw.w[None] ** -0.3)


# E / w^0.7 is gamma kappa times the integral of exp(-(x - ln beta)^2 / 2 + 0.05 x) over x = ln(w / w_p) > 0.
ENCOUNTER = 10 * np.sqrt(2 * np.pi) * 100**0.05 * np.exp(0.05**2 / 2) * ndtr(np.log(100) + 0.05)
GROWTH = 0.6 * 20 * ENCOUNTER / (ENCOUNTER + 20)


def test_the_power_law_steady_state():
    ratios = []
    for no_w in (201, 401):
        params = power_law_model(no_w, mortality=3.0, recruits=1e6)
        w = params.raw.w
        steady = mz.project(params, t_max=40, dt=0.5, t_save=40, backend="numpy").n.values[-1, 0]
        ratios.append(steady / (1e6 / (GROWTH * w**0.7) * (w / w[0]) ** (-3.0 / GROWTH)))
    # The scheme is first order in size, so this extrapolates to bins of no width.
    np.testing.assert_allclose(2 * ratios[1][::2] - ratios[0], 1, rtol=2e-3)


@pytest.mark.parametrize(("flux", "order"), [("upwind", 1), ("centred", 2), ("van_leer", 2)])
def test_order_in_size(flux, order):
    errors = []
    for no_w in (300, 600):
        params = power_law_model(no_w, flux)
        edges = np.append(params.raw.w, params.raw.w[-1] + params.raw.dw[-1])
        earlier = np.maximum(edges**0.3 - 0.3 * GROWTH * 0.2, 1e-9) ** (1 / 0.3)
        start, end = (np.diff(ndtr(np.log(sizes / 30))) for sizes in (edges, earlier))  # a cohort, by bin
        options = {"t_max": 0.2, "dt": 0.002, "method": "tr_bdf2", "backend": "numpy"}
        sim = mz.project(params, initial_n=[start / params.raw.dw], **options)
        errors.append(np.abs(sim.n.values[-1, 0] * params.raw.dw - end).sum())
    # A lower bound: van Leer's limiter adds an error at the peak, which falls faster than second order.
    assert np.log2(errors[0] / errors[1]) > order - 0.1


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("predictor_corrector", 2), ("tr_bdf2", 2)])
def test_order_in_time(method, order):
    # A resource that turns over within a step would need far shorter steps to show the order.
    params = fixture("shelf_sea").replace(resource_dynamics="resource_constant")
    coarse, middle, fine = (
        mz.get_biomass(mz.project(params, 2, t_max=0.25, dt=dt, method=method, backend="numpy")).values[-1]
        for dt in (1 / 160, 1 / 320, 1 / 640)
    )
    gain = np.abs(coarse / middle - 1).max() / np.abs(middle / fine - 1).max()
    assert np.log2(gain) == pytest.approx(order, abs=0.1)
