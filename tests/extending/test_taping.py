"""Plain array code gives in the compiled loop what it gives in numpy, or the run says why it stayed there."""

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from pymizer_engine.compiled import runs
from pymizer_io.extensions import Component, Declaration, Extension, at_time, recurrence
from support import FEATURE_MODELS, assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore:This model keeps the van Leer")


def declared(params, **declaration):
    mz.register_extension(Extension("trial", lambda _: Declaration(**declaration), ["step"]))
    return params


def with_pool(equation, dims=("species", "w")):
    params = fixture("models/plain")
    about = {"pool": Component("pool", dims)}
    params = declared(params, components=about, functions={"other_dynamics": {"step": equation}})
    start = np.random.default_rng(1).uniform(-2, 2, params.initial_n.shape)
    return mz.set_component(params, "pool", start if dims else 1.5, "step")


def on_both(params, **options):
    plain, compiled = (mz.project(params, backend=name, **options) for name in ("numpy", "numba"))
    assert compiled.sim_params["backend"] == "numba"
    return compiled, plain


@pytest.mark.parametrize("method", ["euler", "predictor_corrector", "tr_bdf2"])
@pytest.mark.parametrize("name", FEATURE_MODELS)
def test_every_kind_of_model_with_a_changed_rate(name, method):
    starving = {"Mort": lambda model, p, now: now.stock() + np.maximum(-now.e, 0) / model.w + 0.1}
    params = declared(fixture(f"models/{name}").replace(mizer_version="3.3.0"), rates=starving)
    effort = {gear: {2001: 1, 2001.3: 0.2, 2001.6: 2} for gear in params.gears}
    compiled, plain = on_both(params, effort=pd.DataFrame(effort), method=method)
    assert_agrees(compiled.n, plain.n, weight=params.raw.w * params.raw.dw)
    assert_agrees(compiled.n_pp, plain.n_pp, weight=params.raw.w_full**2)


SIZES = np.arange(36)
CODE = {
    "arithmetic": lambda x: (x - 1) / (x**2 + 2) * -x + abs(x) * x * 3,
    "extremes": lambda x: np.minimum(x, 0.3) + np.clip(x, -1, 0.5) + np.maximum(x[0], x),
    "truths": lambda x: 1.0 * ((x > 0) & (x <= 1) | ~(x >= -1)) + ((x < 1) + (x != 0)) + np.logical_and(x, x),
    "gaps": lambda x: np.where(np.isnan(np.maximum(0, np.log(x))), 7.0, 1.0) + np.isfinite(1 / np.floor(x)),
    "functions": lambda x: np.sin(x) + np.cos(x) * np.tanh(x) + np.exp(x) / 9 + np.expm1(x / 9) + x % 0.7,
    "roots": lambda x: np.sqrt(abs(x)) + abs(x) ** 0.3 + np.log1p(abs(x)) + np.log10(abs(x)),
    "sums": lambda x: (x.sum(axis=0) + x.sum(axis=-1)[:, None] + np.sum(x) + (x[:, None] * x).sum(1)) / 99,
    "products": lambda x: (x @ x.T) @ x / 99 + x[:, 0] @ x + np.outer(x @ x[1], x[2]) / 99,
    "einsum": lambda x: np.einsum("ij,jw->iw", x[:, 3:6], x) / 9,
    "indices": lambda x: x[::-1, ::-1] + x[[2, 0, 1]] + x[:, SIZES // 2] + x[1, 5] + x.reshape(36, 3).T,
    "joins": lambda x: (
        np.concatenate([x[:, 5:], np.ones((3, 2)), x[:, :3]], 1) + np.stack([x[1], SIZES, x[0]])
    ),
    "its own view": lambda x: x[::-1],
    "no change": lambda x: x,
    "a constant": lambda x: np.ones_like(x),
    "a column": lambda x: x[:, :1],
    "recurrence": lambda x: recurrence(x / 3, x + 1),
}


@pytest.mark.parametrize("code", CODE.values(), ids=CODE)
def test_array_code(code):
    compiled, plain = on_both(
        with_pool(lambda model, p, now: code(now.n_other["pool"])), t_max=0.2, t_save=0.1
    )
    np.testing.assert_allclose(compiled.n_other["pool"], plain.n_other["pool"], rtol=1e-11, atol=1e-12)


def test_recurrence_with_factors_of_one_is_a_running_sum():
    terms = np.arange(12.0).reshape(2, 6)
    assert recurrence(1.0, terms).tolist() == terms.cumsum(axis=1).tolist()


@pytest.mark.parametrize("method", ["euler", "tr_bdf2"])
def test_time_reaches_equations_however_a_run_is_cut_up(method, monkeypatch):
    def step(model, p, now):
        rate = at_time(np.arctan, now.t) + now.t + now.at(t=0).feeding_level[0, 3] + now.effort[1]
        return now.n_other["pool"] + now.dt * rate

    monkeypatch.setattr(runs, "_BINS_PER_CALL", 1000)
    compiled, plain = on_both(with_pool(step, ()), t_max=3, t_start=5, method=method)
    assert_agrees(compiled.n_other["pool"], plain.n_other["pool"])
    assert type(mz.final_n_other(compiled)["pool"]) is type(mz.final_n_other(plain)["pool"]) is float


def assigning(x):
    x = x * 2
    x[0] = 0
    return x


@pytest.mark.parametrize(
    ("code", "why"),
    [
        (lambda x: x if x[0, 0] > 0 else -x, "branches on a value"),
        (assigning, "assigns into an array"),
        (lambda x: np.sort(x), "uses numpy.sort"),
        (lambda x: np.multiply(x, 2, out=x + 1), "uses numpy.multiply in that form"),
        (lambda x: x.cumsum(axis=1), "cumsum"),
    ],
)
def test_other_code_runs_on_numpy_and_says_why(code, why):
    params = with_pool(lambda model, p, now: code(now.n_other["pool"]))
    with pytest.warns(
        mz.MizerNotice, match=f'runs on numpy.*trial: the equation for dynamics of "pool".*{why}'
    ):
        assert mz.project(params, t_max=0.2, backend="numba").sim_params["backend"] == "numpy"


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_a_component_that_stops_being_finite_is_named(backend):
    params = with_pool(lambda model, p, now: np.log(now.n_other["pool"]), ())
    with pytest.raises(mz.MizerError, match=r'trial: the equation for dynamics of "pool".*nan at t = 0.2'):
        mz.project(params, t_max=1, backend=backend)
