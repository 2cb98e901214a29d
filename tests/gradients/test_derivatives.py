"""JAX's runs against numpy's, and its gradients against central differences of those."""

import os
import runpy
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pymizer_io as mz
from pymizer_io.ensemble.variations import Change, parameter_named, with_changes
from pymizer_io.extensions import Declaration, Extension, Parameter
from support import FEATURE_MODELS, ROOT, assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore")
IS_LONG = bool(os.environ.get("JAX_LONG"))
METHODS = ["euler", "predictor_corrector", "tr_bdf2"]


def model(name):
    if name == "benthos":
        return runpy.run_path(ROOT / "examples" / "benthos.py")["add_benthos"](
            model("plain"), [0.5, 0.2, 0.1]
        )
    return fixture(f"models/{name}").replace(mizer_version="3.3.0")


def history(params):
    """Uneven intervals, of two and four steps."""
    return pd.DataFrame({gear: {2001: 1, 2001.2: 0.2, 2001.6: 2} for gear in params.gears})


RUNS = [("diffusion", "euler"), ("egg_sizes", "euler"), ("thermizer", "predictor_corrector")]


@pytest.mark.parametrize(("name", "method"), RUNS)
def test_a_run_is_that_of_numpy(jax, name, method):
    params = model(name)
    outputs, options = (
        ("n", "n_pp", "yield", "yield_gear", "ssb", "abundance"),
        {"method": method, "spin_up": 1},
    )
    run, values = mz.differentiable(params, "effort", outputs, history(params), **options)
    expected = mz.project_ensemble(
        params, history(params), outputs=outputs, backend="numpy", workers=1, **options
    )
    weights = {"n": params.raw.w**2, "n_pp": params.raw.w_full**2}
    for key, ours in run(values).items():
        assert_agrees(ours, expected[key].squeeze("member", drop=True), weight=weights.get(key, 1.0))


GRADIENTS = [
    ("plain", "euler", "effort R_max interaction h n beta w_mat kappa initial_n reproduction_level"),
    ("van_leer", "tr_bdf2", "erepro ks initial_n"),
    ("thermizer", "euler", "temp_min temp_max"),
]
GRADIENTS += [("benthos", "predictor_corrector", "appetite benthos_season")] * IS_LONG
GRADIENTS += [
    (
        name,
        METHODS[index % 3],
        "effort h sigma z0 lambda r_pp catchability initial_n" if index % 2 else "gamma q",
    )
    for index, name in enumerate(FEATURE_MODELS * IS_LONG)
]


@pytest.mark.parametrize(("name", "method", "names"), GRADIENTS)
def test_gradients_are_central_differences_of_numpy_s_runs(jax, name, method, names):
    params, names = model(name), names.split()
    effort = history(params)
    run, own = mz.differentiable(params, names, ("biomass", "yield"), effort, method=method)
    own = {key: np.asarray(value) for key, value in own.items()}

    def score(values, weights):
        result = run(values)
        return jax.numpy.log(result["biomass"][-1] + result["yield"][1] + 1) @ weights

    def on_numpy(values, weights):
        changes = [
            Change(parameter_named(params, k), np.ones(x.shape, bool), x)
            for k, x in values.items()
            if k != "effort"
        ]
        table = pd.DataFrame(values.get("effort", effort.values), effort.index, effort.columns)
        sim = mz.project(with_changes(params, changes), table, method=method, backend="numpy")
        return np.log(mz.get_biomass(sim).values[-1] + mz.get_yield(sim).values[1] + 1) @ weights

    gradient = jax.jit(jax.value_and_grad(score))

    @settings(max_examples=60 if IS_LONG else 12)
    @given(st.sampled_from(names), st.floats(0, 0.05), st.integers(0, 2**32))
    def check(key, distance, seed):
        random, step = np.random.default_rng(seed), 1e-6
        point = {k: x * (1 - (distance + 1e-4) * random.random(x.shape)) for k, x in own.items()}
        weights, direction = random.normal(size=len(params.species)), random.normal(size=own[key].shape)
        value, slopes = gradient(point, weights)
        up, down = (on_numpy(point | {key: point[key] * (1 + h * direction)}, weights) for h in (step, -step))
        assert value == pytest.approx((up + down) / 2, abs=1e-9)
        slope = np.sum(np.asarray(slopes[key]) * np.where(np.isinf(point[key]), 0, point[key]) * direction)
        assert slope == pytest.approx((up - down) / (2 * step), rel=1e-5, abs=1e-7)

    check()
    if "ks" in names:  # the first species is absent, and the last starves at every size
        values = own | {"initial_n": own["initial_n"] * [[0], [1], [1]], "ks": own["ks"] * [1, 1, 100]}
        slopes = gradient(values, np.ones(3))[1]
        assert all(np.isfinite(each).all() for each in slopes.values())
        assert slopes["initial_n"][0, 5] > 0
        assert slopes["erepro"][2] == 0 != slopes["erepro"][1]


def test_components_and_declared_outputs_under_vmap(jax):
    params = mz.set_component(model("benthos"), "rock", 3.0, "constant_other")
    run, own = mz.differentiable(
        params, ["benthos_rate", "R_max"], ("benthos", "benthos_eaten", "rock"), t_max=1
    )
    result = jax.vmap(run)(
        {"benthos_rate": np.array([2.0, np.nan]), "R_max": np.outer([1, np.nan], own["R_max"])}
    )
    sim = mz.project(params, t_max=1, backend="numpy")
    assert_agrees(result["benthos"][0], sim.n_other["benthos"], weight=params.raw.w_full**2)
    assert_agrees(result["benthos_eaten"][0], mz.extensions.get_output(sim, "benthos_eaten"))
    assert result["rock"][0].tolist() == [3, 3]
    assert np.isnan(result["rock"][1]).all()  # a run that does not stay finite gives nothing


def test_the_array_code_that_extensions_may_use(jax):
    from pymizer_engine.autodiff.arrays import lifted, lowered

    code = runpy.run_path(ROOT / "tests" / "extending" / "test_taping.py")["CODE"]
    code["slopes of 0 / 0"] = lambda x: np.where(x > 0, np.sqrt(x) * np.log(x) + x**x / (x > 0), x)
    x, direction = np.random.default_rng(1).uniform(-2, 2, (2, 3, 36))
    with jax.enable_x64(True), np.errstate(all="ignore"):
        everything = jax.jit(lambda x: {key: lowered(each(lifted(x))) for key, each in code.items()})
        values, back = jax.vjp(everything, x)
        [slopes] = back(jax.tree.map(jax.numpy.ones_like, values))
        for key, each in code.items():
            assert_agrees(values[key], each(x))
        up, down = (sum(each(x + h * direction).sum() for each in code.values()) for h in (1e-7, -1e-7))
    assert np.sum(np.asarray(slopes) * direction) == pytest.approx((up - down) / 2e-7, rel=1e-6)


def test_elasticities(jax):
    params = mz.edit_species(model("plain"), "Pike", R_max=np.inf)
    table = mz.sensitivity(params, ["R_max", "effort"], "yield_gear", effort=1, t_max=3)
    assert table.index.tolist()[2:] == [("R_max", "Pike"), ("effort", "Net"), ("effort", "Line")]
    assert table[("yield_gear", "Line, Smelt")].isna().all()
    own, step = table[("yield_gear", "Net, Perch")], 1 + 1e-6

    def elasticity(changed, effort):
        old, new = (
            mz.get_yield_gear(mz.project(p, e, t_max=3))[-1, 0, 1]
            for p, e in [(params, 1), (changed, effort)]
        )
        return pytest.approx(float(np.log(new / old) / np.log(step)), rel=1e-4)

    assert own["effort", "Line"] == elasticity(params, [1, step])
    assert own["R_max", "Perch"] == elasticity(mz.edit_species(params, "Perch", R_max=2e9 * step), 1)
    assert own["R_max", "Pike"] == 0


def test_jacobians_by_rows_and_by_columns_in_turns(jax):
    from pymizer_io.gradients.running import jacobian_of

    for shape in (35, 33), (33, 35):
        matrix = np.random.default_rng(0).random(shape)
        value, slopes = jacobian_of(lambda x, matrix=matrix: matrix @ x, shape[1], shape[0])(
            np.ones(shape[1])
        )
        np.testing.assert_allclose(value, matrix.sum(axis=1), rtol=1e-14)
        np.testing.assert_array_equal(slopes, matrix)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ((), "vary must name parameters"),
        ({"R_max": (1, 2)}, "vary must name parameters"),
        ("R_maxx", 'Did you mean "R_max"'),
        ("k_vb", 'no value for "k_vb"'),
        ("reproduction_level", "no derivative at 0"),
    ],
)
def test_bad_names(jax, vary, message):
    with pytest.raises(mz.MizerError, match=message):
        mz.differentiable(mz.edit_species(model("plain"), "Pike", R_max=np.inf), vary)


def test_bad_values(jax):
    run, own = mz.differentiable(model("plain"), "R_max", t_max=1)
    for values, message in [
        ({"h": 1}, "not among"),
        ({"R_max": 1}, r"shape \(\), not \(3,\)"),
        ([1], "a dict"),
    ]:
        with pytest.raises(mz.MizerError, match=message):
            run(values)
    with jax.enable_x64(False), pytest.raises(mz.MizerError, match="double precision"):
        run(own)


def test_code_that_jax_cannot_follow_is_named(jax):
    mz.register_function("own", lambda rdi: rdi)
    with pytest.raises(mz.MizerError, match=r'cannot be differentiated\. It names "own"'):
        mz.differentiable(mz.set_rate_function(model("plain"), "RDD", "own"), "h")
    declaration = Declaration(
        parameters={"risk": Parameter("risk", ("species",), where=("species_params", "risk"))},
        rates={"Mort": lambda model, p, now: now.stock() + (p.risk[:, None] if p.risk.any() else 0)},
    )
    params = mz.edit_species(model("plain"), risk=0.1)
    mz.register_extension(Extension("trial", lambda _: declaration))
    with pytest.raises(
        mz.MizerError, match=r'varies "risk"\. trial: the equation for total mortality branches'
    ):
        mz.differentiable(params, "risk")


def test_the_package_does_not_import_jax():
    code = "import sys, pymizer_io.gradients; sys.exit('jax' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
