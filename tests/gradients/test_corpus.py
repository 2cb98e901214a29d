"""JAX's runs of the published and built models, against R's, each within its own tolerance."""

import json
import os
import runpy

import numpy as np
import pytest

import pymizer_io as mz
from pymizer_io.ensemble.variations import Change, parameter_named, with_changes
from support import SHARED, needs_shared

if not os.environ.get("JAX_LONG"):
    pytest.skip("each of these compiles for a second or more: set JAX_LONG=1", allow_module_level=True)

pytestmark = [needs_shared, pytest.mark.filterwarnings("ignore")]
YEARS = {"euler": 10, "predictor_corrector": 2, "tr_bdf2": 2}
CASES = [
    pytest.param(path.parent, case, method, id=f"{method}-{path.parent.name}-{case['file']}")
    for method in YEARS
    for path in sorted(SHARED.glob("*/cases.json"), reverse=True)
    for case in json.loads(path.read_text())
    if case["expect"] == "runs" and method not in case.get("r_refuses", ())
]


@pytest.mark.parametrize(("folder", "case", "method"), CASES)
def test_run(jax, folder, case, method):
    compare = runpy.run_path(SHARED / "corpus" / "measure.py")["compare"]
    saved = mz.read(folder / "models" / case["file"], name=case["name"])
    params, reference = (
        getattr(saved, "params", saved),
        dict(np.load(folder / "reference" / case["reference"])),
    )
    # Where R's own run amplifies rounding, only its first step is recorded.
    start = f"{method}." if f"{method}.n" in case["tolerance"] else f"{method}.step."
    keys = [key for key in case["tolerance"] if key.startswith(start) and "step." not in key[len(start) :]]
    outputs = {key: key.rpartition(".")[2] for key in keys}
    years = 0.1 if "step" in start else YEARS[method]
    run, values = mz.differentiable(
        params,
        ("effort", "interaction"),
        outputs.values(),
        t_max=years,
        t_start=case["t_start"],
        method=method,
    )
    result = run(values)
    for key, name in outputs.items():
        ours = np.asarray(result[name])
        if name in ("biomass", "yield", "ssb"):  # components' columns follow the species'
            reference[key] = reference[key][:, : len(params.species)]
        error = compare(key, ours if name in ("biomass", "yield", "ssb") else ours[-1], reference)
        assert error <= case["tolerance"][key], key


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("built_shelf_nothing_eats_carrion", "carrion_decompose"),
        ("built_reef_bleaching", "tau"),
        ("built_seasonal_von_mises", "erepro"),
        ("built_combo_mr_starvation", "resource_interaction"),
    ],
)
def test_gradient_of_an_extension(jax, file, name):
    params = mz.read(SHARED / "extensions" / "models" / f"{file}.rds")
    run, own = mz.differentiable(params, (name, "search_vol"), t_max=1)
    slopes = jax.jit(jax.grad(lambda values: jax.numpy.log(run(values)["biomass"][-1]).sum()))(own)
    for key, value in ((key, np.asarray(value)) for key, value in own.items()):
        changes = (
            Change(parameter_named(params, key), np.isfinite(value), value * x) for x in (1 + 1e-6, 1 - 1e-6)
        )
        runs = (mz.project(with_changes(params, [each]), t_max=1, backend="numpy") for each in changes)
        up, down = (np.log(mz.get_biomass(sim).values[-1, : len(params.species)]).sum() for sim in runs)
        assert np.sum(slopes[key] * value) == pytest.approx((up - down) / 2e-6, rel=1e-5, abs=1e-8), key
