"""The compiled loop against R's recorded results, and against the numpy engine on drawn models."""

import functools
import re
import threading

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pymizer_io as mz
from pymizer_engine.compiled import bands, layout
from pymizer_io.simulation import backends
from pymizer_io.simulation.engine_model import engine_model
from support import FEATURE_MODELS, assert_agrees, fixture

METHODS = ["euler", "predictor_corrector", "tr_bdf2"]
MORE_EXAMPLES = settings(max_examples=4 * settings().max_examples)
pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.errors.MizerNotice")


def assert_same_run(params, tolerance=1e-10, **options):
    compiled, plain = (mz.project(params, backend=name, **options) for name in ("numba", "numpy"))
    assert (compiled.sim_params["backend"], plain.sim_params["backend"]) == ("numba", "numpy")
    raw = params.raw
    assert_agrees(compiled.n, plain.n, tolerance, weight=raw.w * raw.dw)
    assert_agrees(compiled.n_pp, plain.n_pp, tolerance, weight=raw.w_full * raw.dw_full)
    assert compiled.effort.equals(plain.effort)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", FEATURE_MODELS)
def test_each_feature(name, method):
    # Van Leer's limiter grows last-bit noise quickly, in R too.
    t_max = 0.1 if name == "van_leer" else 2
    t_start = 2001 if name == "thermizer" else 0
    assert_same_run(fixture(f"models/{name}"), t_max=t_max, t_start=t_start, method=method)


def test_a_recorded_run_with_effort_over_time():
    recorded = fixture("shelf_sea_run")
    sim = mz.project(recorded.params, recorded.effort, backend="numba")
    assert sim.sim_params["backend"] == "numba"
    assert_agrees(sim.n, recorded.n, weight=sim.params.raw.w * sim.params.raw.dw)


@functools.cache
def built(n_species, no_w, min_w_pp):
    w_max = np.random.default_rng(n_species).permutation(np.geomspace(20, 2e4, n_species))
    table = pd.DataFrame({"species": [f"S{i}" for i in range(n_species)], "w_inf": w_max, "w_max": w_max})
    table = table.assign(R_max=1e9, ricker_b=1e-11, sheperd_b=1e-9, sheperd_c=1.5, constant_reproduction=1e8)
    return mz.new_multispecies_params(table.assign(h=20.0, gamma=2e-11, ks=2.0), no_w=no_w, min_w_pp=min_w_pp)


def drawn_kernels(random, raw):
    """Bands anywhere round the circle, of any width, and different for each purpose."""
    n_species, full = len(raw.psi), len(raw.w_full)
    slots = {}
    for name in ("ft_pred_kernel_e", "ft_pred_kernel_p"):
        widths = random.choice([0, 1, 5, full // 2, full - 1, full], (n_species, 1))
        rows = random.uniform(0.1, 1, (n_species, full)) * (np.arange(full) < widths) / np.maximum(widths, 1)
        slots[name] = np.fft.fft([np.roll(row, random.integers(full)) for row in rows])
    return slots


@st.composite
def models(draw):
    params = built(*draw(st.sampled_from(SHAPES)))
    raw, random = params.raw, np.random.default_rng(draw(st.integers(0, 2**32)))
    n_species, shape = len(raw.psi), raw.psi.shape
    table = raw.species_params.copy()
    table["interaction_resource"] = random.choice([1.0, 1.0, 0.4], n_species)
    table["w_min"] = raw.w[random.choice([0, 0, 1, 3], n_species)]
    n = raw.initial_n * random.lognormal(0, 1, shape) * (random.random((n_species, 1)) > 0.1)
    n *= np.where(random.random(shape) < draw(st.sampled_from([0, 0, 0.2])), -0.1, 1)  # undershoots
    slots = {
        "species_params": table,
        "initial_n": n + draw(st.booleans()) * 1e6 / raw.w**2,  # fish beyond their largest size
        "initial_n_pp": raw.initial_n_pp * random.uniform(0.5, 1, len(raw.w_full)),
        "interaction": random.random(raw.interaction.shape),
        "initial_effort": random.uniform(0, 2, len(params.gears)),
        "ext_encounter": draw(st.booleans()) * random.random(shape) * raw.w**0.7,
        "ext_diffusion": draw(st.sampled_from([0, 0, 0.1])) * random.random(shape) * raw.w**1.7,
        "use_predation_diffusion": draw(st.sampled_from([False, False, True])),
        "second_order_w": {
            "flux": draw(st.sampled_from(["upwind", "upwind", "centred"])),
            "bin_average": draw(st.booleans()),
        },
        "resource_dynamics": draw(st.sampled_from(layout.RESOURCES[:3])),
        "rates_funcs": raw.rates_funcs
        | {
            "RDD": draw(st.sampled_from(layout.RECRUITMENTS)),
            "RDI": draw(st.sampled_from(["mizerRDI", "constantEggRDI"])),
        },
    }
    kernel = draw(st.sampled_from(["own", "drawn", "full"]))
    if kernel == "full":
        phi = mz.get_pred_kernel(params).values * random.random((*shape, len(raw.w_full)))
        return params.replace(**slots, pred_kernel=phi, comments={"pred_kernel": "drawn"})
    return params.replace(**slots, **(drawn_kernels(random, raw) if kernel == "drawn" else {}))


SHAPES = [(1, 16, 1e-9), (2, 11, 5e-4), (3, 33, 1e-12), (5, 64, 1e-7), (9, 47, 1e-10), (2, 131, 1e-9)]


@MORE_EXAMPLES
@given(models(), st.sampled_from(METHODS), st.sampled_from([0.01, 0.1]), st.booleans())
def test_drawn_models(params, method, dt, by_fourier):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bands, "_FOURIER_COST", 0.0 if by_fourier else np.inf)
        patch.setattr(backends, "_last_sums", threading.local())
        options = {"t_max": 3 * dt, "dt": dt, "t_save": dt, "method": method}
        try:
            mz.project(params, backend="numpy", **options)
        except mz.MizerError as error:
            with pytest.raises(mz.MizerError, match=re.escape(str(error))):
                mz.project(params, backend="numba", **options)
        else:
            assert_same_run(params, 1e-9, **options)


def test_fine_grids_take_the_transform_and_coarse_ones_direct_sums():
    for no_w, method in ((100, layout.DIRECT), (1000, layout.FOURIER)):
        params = built(2, no_w, 1e-10)
        assert bands.sums_of(engine_model(params).kernels, False).method == method
        assert_same_run(params, t_max=0.5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("stock", [(), ("Encounter",), ("PredRate",), ("EReproAndGrowth", "Encounter")])
def test_each_of_thermizers_functions_acts_alone(stock, method):
    params = fixture("models/thermizer")
    params = params.replace(
        rates_funcs=params.raw.rates_funcs | {rate: f"mizer{rate}" for rate in stock},
        ext_encounter=0 * params.raw.psi + params.raw.w**0.7,
    )
    assert_same_run(params, t_max=2, t_start=2001, method=method)


@pytest.mark.parametrize("slot", ["initial_n", "ft_pred_kernel_p"])
def test_a_negative_predation_rate_is_floored_for_its_own_species(slot):
    # Second-order steps can undershoot, and R runs on.
    params = fixture("shelf_sea")
    values = np.array(getattr(params.raw, slot))
    values[[2, 5]] *= -1
    assert_same_run(params.replace(**{slot: values}), t_max=0.2)


def test_a_species_dies_out_through_the_subnormal_numbers():
    params = fixture("models/plain")
    mu_b = params.raw.mu_b + np.array([[1e4], [0], [0]])
    params = params.replace(mu_b=mu_b)
    compiled, plain = (mz.project(params, t_max=15, backend=name) for name in ("numba", "numpy"))
    assert not compiled.n[-1, 0].any()
    np.testing.assert_allclose(mz.get_biomass(compiled), mz.get_biomass(plain), rtol=1e-9, atol=1e-290)
    assert np.float64(1e-308) / 100 > 0, "the thread still flushes subnormal numbers to zero"


@pytest.mark.parametrize("parts", [1, 2, 4])
def test_direct_sums_with_registers_of_any_width(parts, monkeypatch):
    from llvmlite import ir
    from numba import njit

    from pymizer_engine.compiled import sliding

    monkeypatch.setattr(sliding, "_PARTS", parts)
    monkeypatch.setattr(sliding, "_PART", ir.VectorType(ir.DoubleType(), 8 // parts))
    monkeypatch.setattr(sliding, "LARGEST_TILE", 3)
    gather, scatter = map(sliding._in_tiles, (sliding._gather, sliding._scatter))

    @njit
    def both(taps, line, out, spread):
        gather(taps, 5, line, out, 7)
        scatter(taps, 5, spread, line, 7)

    taps, line = np.split(np.random.default_rng(0).random((16, 8)), [5])
    out, spread = np.zeros((7, 8)), np.ones((11, 8))
    both(taps, line, out, spread)
    for lane in range(8):
        np.testing.assert_allclose(out[:, lane], np.correlate(line[:, lane], taps[:, lane]), rtol=1e-14)
        np.testing.assert_allclose(
            spread[:, lane], 1 + np.convolve(line[:7, lane], taps[:, lane]), rtol=1e-14
        )


def test_the_exponential_of_vectors():
    from numba import njit

    from pymizer_engine.compiled.floats import exp
    from pymizer_engine.compiled.simd import LANES, load, store

    @njit
    def in_place(x):
        for j in range(0, len(x), LANES):
            store(x, (j,), exp(load(x, (j,))))

    x = np.concatenate([np.linspace(-707, 709.7, 4000), np.linspace(-1, 1, 4000)])
    x = np.append(x, [0, np.inf, -np.inf, np.nan, 709.9, 1e300, -1e300, -800])
    with np.errstate(over="ignore"):
        expected = np.exp(x)
    in_place(x)
    np.testing.assert_allclose(x, expected, rtol=5e-16)
