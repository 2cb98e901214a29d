"""Exact derivatives in a fit and in the two examples."""

import runpy

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from pymizer_io.fitting import jacobians
from support import FIXTURES, ROOT, fixture

pytestmark = pytest.mark.filterwarnings("ignore")
PLAIN = FIXTURES / "models" / "plain.rds"
EFFORT = pd.DataFrame({"Net": [0.5, 1.5, 0.2], "Line": [1, 0.3, 2]}, range(2000, 2003))


def fitted(vary, **options):
    params = fixture("models/plain")
    sim = mz.project(mz.edit_species(params, "Smelt", R_max=3e10), EFFORT)
    observed = {"biomass": mz.get_biomass(sim), "yield": mz.get_yield(sim)}
    return mz.fit(
        params, observed, vary, EFFORT, **{"workers": 1, "backend": "numpy", "max_steps": 1} | options
    )


def test_a_fit_s_exact_jacobian_is_that_of_differences(jax):
    vary = {"R_max": {"Smelt": (1e8, 1e13)}, "z0": mz.Vary(0, 1, shared=True), "catchability": (0.01, 2)}
    options = {"spin_up": 1, "weights": {"yield": 3}, "cutoffs": {"biomass": {"Pike": 100}}}
    exact, rough = (fitted(vary, jacobian=name, **options) for name in ("exact", "differences"))
    assert exact.runs < rough.runs
    np.testing.assert_allclose(exact.estimates["std_error"], rough.estimates["std_error"], rtol=1e-3)
    np.testing.assert_allclose(exact._saved.jacobian, rough._saved.jacobian, atol=1e-5)


def test_auto_takes_jax_only_where_it_is_faster_and_possible(jax, monkeypatch):
    asked, exact = [], jacobians._exact
    monkeypatch.setattr(jacobians, "_exact", lambda problem: asked.append(1) or exact(problem))
    vary = {"knife_edge_size": (1, 1e4)}
    fitted(vary)
    assert not asked  # too short to repay compiling
    monkeypatch.setattr(jacobians, "_TO_COMPILE", 0)
    fitted(vary, workers=3)
    assert not asked
    assert fitted(vary).runs > 4  # refused, and so by differences
    assert asked


@pytest.mark.parametrize(
    ("options", "message"),
    [({"jacobian": "jax"}, "jacobian"), ({"jacobian": "exact", "settle": True}, "Use spin_up")],
)
def test_refusals(options, message):
    with pytest.raises(mz.MizerError, match=message):
        fitted({"R_max": (1e6, 1e13)}, **options)


def test_the_best_effort_meets_a_limit_and_beats_its_neighbours(jax):
    best = runpy.run_path(ROOT / "examples" / "best_effort.py")["main"](PLAIN, years=5)
    params, best = mz.read(PLAIN), np.array(list(best.values()))
    unfished = mz.get_ssb(mz.project(params, 0, t_max=5))[-1]

    def outcome(effort):
        sim = mz.project(params, effort, t_max=5)
        return float(mz.get_yield(sim)[-1].sum()), float((mz.get_ssb(sim)[-1] / unfished).min())

    most, lowest = outcome(best)
    assert lowest == pytest.approx(0.5, abs=1e-5)
    for angle in range(6):
        catch, lowest = outcome(best * (1 + 0.05 * np.array([np.cos(angle), np.sin(angle)])))
        assert catch < most or lowest < 0.5


def test_nuts_finds_the_values_that_made_the_data(jax):
    pytest.importorskip("numpyro", reason="numpyro is not installed")
    draws = runpy.run_path(ROOT / "examples" / "nuts.py")["main"](PLAIN, years=2, draws=30)
    assert (np.abs(draws.mean(axis=0)) < 3 * draws.std(axis=0)).all()
    assert draws.std(axis=0).min() < 0.3  # the prior's is 1
