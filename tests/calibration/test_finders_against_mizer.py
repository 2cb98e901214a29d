"""The finders, stability and scans against mizer: as recorded for our models, and as in ../shared."""

import json
from functools import partial

import numpy as np
import pytest

import pymizer_io as mz
from support import SHARED, assert_agrees, fixture, needs_shared, recorded

pytestmark = pytest.mark.filterwarnings(
    "ignore::pymizer_io.errors.MizerNotice", "ignore::pymizer_io.errors.MizerWarning"
)

RECORDED = recorded("steady_states")
ANALYSIS = SHARED / "mizer-3.3" / "analysis"
UNCUT = {"biomass_share_cutoff": 0}  # the recording mizer counts every trace of fish
NUMBERS = ("distance", "years", "period", "amplitude", "residual")


def near(name):
    state = RECORDED[name]["near"]
    return fixture(f"models/{name}").replace(initial_n=state["n"], initial_n_pp=state["n_pp"])


def assert_same_model(ours, theirs, tolerance):
    assert_agrees(ours.initial_n, theirs["n"], tolerance, weight=ours.raw.w * ours.raw.dw)
    for slot, key in (("initial_n_pp", "n_pp"), ("cc_pp", "cc_pp")):
        assert_agrees(getattr(ours, slot), theirs[key], tolerance, weight=ours.raw.w_full**2)
    assert_agrees(ours.species_params["erepro"], theirs["erepro"], tolerance)


@pytest.mark.parametrize("name", RECORDED)
def test_projection(name):
    params, theirs = fixture(f"models/{name}"), RECORDED[name]
    for key, ours in {
        "find_project": mz.find_steady_state(params, effort=0.3, **UNCUT),
        "tune_project": mz.tune_steady_state(params, effort=0.3, preserve="R_max", t_save=0.3),
    }.items():
        assert_same_model(ours, theirs[key], 1e-10)
        assert [ours.convergence.termination] == list(theirs[key]["termination"])
        # With diffusion, R's residual also counts the fish that a step discards above the top bin.
        count = 4 if name == "diffusion" else 5
        assert_agrees(
            [ours.convergence[each] for each in NUMBERS][:count], theirs[key]["numbers"][:count], 1e-7
        )
    run = mz.project_until_settled(params, 0.3, t_max=9, method="tr_bdf2", **UNCUT)
    assert_agrees(mz.get_biomass(run), theirs["settled"])
    residual = mz.get_steady_residual(params, 0.3, measure="per_capita")
    assert_agrees(residual, theirs["residual"]["fish"], 1e-9)
    np.testing.assert_allclose(residual.resource, theirs["residual"]["resource"], rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("name", RECORDED)
def test_newton_and_stability(name):
    params, theirs = near(name), RECORDED[name]
    assert_agrees(
        mz.get_biomass(mz.find_steady_state(fixture(f"models/{name}"), "newton")),
        mz.get_biomass(params),
        1e-5,
    )
    tuned = mz.tune_steady_state(params, "newton", 0.9 * params.initial_effort)
    assert tuned.convergence.converged
    if name in ("one_species", "diffusion"):  # R's solver gives up on the others
        assert_agrees(
            mz.get_biomass(tuned), mz.get_biomass(tuned.replace(initial_n=theirs["tune_newton"]["n"])), 1e-6
        )
    found, step = mz.get_stability(params), mz.get_discrete_stability(params, dt=0.25)
    for ours, key in ((found.eigenvalues[:4], "eigenvalues"), (step.discrete_eigenvalues[:4], "step")):
        np.testing.assert_allclose(np.column_stack([ours.real, abs(ours.imag)]), theirs[key], atol=1e-7)
    assert found.n_active == theirs["n_active"]
    mode = abs(found.leading_oscillatory_eigenvector["fish"])
    assert (abs(mode - theirs["mode"]) / params.initial_n.where(params.initial_n > 0)).max() < 1e-6


@pytest.mark.parametrize("name", RECORDED)
def test_scans(name):
    scan, last = partial(mz.scan_model, near(name), **UNCUT), near(name).species[-1]
    for key, ours in {
        "scan_effort": scan([0.2, 1.5, 0.6], mz.scan_effort(), t_max=6, t_sample=2),
        "scan_f": scan(
            [0.1, 0.4, 2], mz.scan_fishing_mortality(last), mz.get_yield, last, current_scan_value="auto"
        ),
        "scan_alpha": scan(
            [0.55, 0.65], mz.scan_species_param(last, "alpha"), mz.get_ssb, continuation=False
        ),
    }.items():
        theirs = RECORDED[name][key]
        assert_agrees(ours.iloc[:, [0, 1, 3, 4]].T, theirs["values"].T, 1e-9)
        assert list(ours["termination"]) == list(theirs["termination"])
        assert list(ours.attrs["at_max"].values()) == list(theirs["at_max"])


def published(what, suffix="_newton"):
    """Each model, with R's result for it."""
    for name, entry in json.loads((ANALYSIS / f"{what}.json").read_text()).items():
        yield (
            name,
            mz.read(ANALYSIS / "models" / f"{name}{'' if 'unstable' in name else suffix}.rds"),
            entry["result"],
        )


def numeric(values):
    return np.array([np.nan if value == "NA" else value for value in values], dtype=float)


@needs_shared
@pytest.mark.parametrize(("what", "suffix"), [("find_newton", "_newton"), ("tune_newton", "")])
def test_published_newton_agrees_where_r_converged_and_converges_elsewhere(what, suffix):
    solve = mz.find_steady_state if what == "find_newton" else mz.tune_steady_state
    for name, params, theirs in published(what, suffix):
        start = mz.read(ANALYSIS / "models" / "cycling_newton.rds") if "unstable" in name else params
        ours = solve(start, "newton", theirs["effort"])
        assert ours.convergence.converged
        assert ours.convergence.residual < 1e-8
        if theirs["convergence"]["converged"]:
            assert_agrees(mz.get_biomass(ours), mz.get_biomass(ours.replace(initial_n=theirs["n"])), 1e-5)


@needs_shared
def test_published_projections():
    for what, suffix, solve in (
        ("find_project", "_newton", partial(mz.find_steady_state, effort=0.3, **UNCUT)),
        ("tune_project", "", partial(mz.tune_steady_state, effort=0.3)),
        ("settled", "_newton", partial(mz.project_until_settled, effort=0.3, distance_tol=1e-4, **UNCUT)),
    ):
        for _, params, theirs in published(what, suffix):
            ours, end = solve(params), theirs["convergence"]
            assert (ours.convergence.termination, ours.convergence.attractor or "NA") == (
                end["termination"],
                end["attractor"],
            )
            assert_agrees(
                [ours.convergence[key] for key in NUMBERS[:4]], numeric(end[key] for key in NUMBERS[:4]), 1e-7
            )
            if what == "settled":
                assert_agrees(ours.time, theirs["time"])
                assert_agrees(mz.get_biomass(ours), theirs["biomass"], 1e-9)
            else:
                assert_same_model(ours, theirs, 1e-9)
    for _, params, theirs in published("residual", ""):
        ours = mz.get_steady_residual(params, 0.3, measure="per_capita")
        # A residual is a small difference of flows near 100 a year, which are known to 1e-10.
        np.testing.assert_allclose(ours, [*map(numeric, theirs["consumers"])], rtol=1e-10, atol=1e-8)
        assert [mz.is_steady(params), mz.is_steady(params, effort=0.3)] == [
            theirs["is_steady"],
            theirs["is_steady_at_0.3"],
        ]


@needs_shared
def test_published_stability():
    for _, params, theirs in [*published("stability"), *published("stability_fished", "_fished")]:
        ours, ringing = mz.get_stability(params), theirs["leading_oscillatory_eigenvalue"]
        assert (ours.stable, ours.n_active) == (theirs["stable"], theirs["n_active"])
        assert ours.max_real_part == pytest.approx(theirs["max_real_part"], abs=1e-7)
        assert ours.leading_oscillatory_eigenvalue == pytest.approx(
            complex(ringing["re"], ringing["im"]), abs=1e-7
        )
    for _, params, theirs in published("discrete_stability"):
        assert mz.get_discrete_stability(params, dt=0.1).spectral_radius == pytest.approx(
            theirs["spectral_radius"], abs=1e-7
        )
    for _, params, theirs in published("oscillation_mode"):
        found = dict(mz.get_stability(params))
        mode = found["leading_oscillatory_eigenvector"]
        opposite = found | {"leading_oscillatory_eigenvector": {key: -part for key, part in mode.items()}}
        runs = [mz.get_oscillation_mode_sim(each) for each in (found, opposite)]  # a mode has no sign
        assert_agrees(runs[0].time, theirs["time"], 1e-6)
        assert min(np.abs(mz.get_biomass(run).values / theirs["biomass"] - 1).max() for run in runs) < 1e-4


@needs_shared
@pytest.mark.parametrize("what", ["scan_effort", "scan_species_param", "yield_vs_f"])
def test_published_scans(what):
    for _, params, theirs in published(what):
        big, beta = params.species[-1], params.species_params["beta"].iloc[-1]
        arguments = {
            "scan_effort": ([0, 0.15, 0.3], mz.scan_effort()),
            "scan_species_param": ([beta, 1.2 * beta], mz.scan_species_param(big, "beta"), mz.get_ssb),
            "yield_vs_f": ([0.1, 0.2, 0.3, 0.5], mz.scan_fishing_mortality(big), mz.get_yield, big),
        }[what]
        ours = mz.scan_model(
            params, *arguments, current_scan_value="auto" if what == "yield_vs_f" else None, **UNCUT
        )
        table = theirs["table"]
        assert list(ours)[2:] == list(table)[2:]
        assert ours.columns[0] == next(iter(table))
        assert list(ours["termination"]) == table["termination"]
        for position in (1, 3, 4, 8):
            assert_agrees(ours.iloc[:, position], numeric(list(table.values())[position]), 1e-7)
