import json

import numpy as np
import pytest

import pymizer_io as mz
from commands.running import cli
from support import FIXTURES, SHARED, fixture, needs_shared

RUN = FIXTURES / "shelf_sea_run.rds"


def validate(run, **options):
    return mz.validate(run, backend="numpy", **options)


def scaled(run, slot, index, factor=1 + 1e-6):
    values = getattr(run.raw, slot).copy()
    assert np.any(values[index])
    values[index] *= factor
    return run.replace(**{slot: values})


def notes(result):
    return " ".join(result.notes)


def test_a_run_saved_by_r_agrees():
    result = validate(RUN)
    assert result and result.first_disagreement is None
    assert result.to_frame().loc["n", "values"] == fixture("shelf_sea_run").raw.n[1:].size
    assert result.to_frame()["error"].max() < 1e-12


@pytest.mark.parametrize("slot", ["n", "n_pp"])
@pytest.mark.parametrize("index", range(6))
def test_a_part_in_a_million_is_caught_in_each_state(slot, index):
    assert not validate(scaled(fixture("shelf_sea_run"), slot, index))


@pytest.mark.parametrize("slot", ["n", "n_pp"])
@pytest.mark.parametrize("index", [0, 2, 5])
@pytest.mark.parametrize("pick", [np.argmin, np.argmax])
def test_a_part_in_a_million_is_caught_in_the_least_and_greatest_value(slot, index, pick):
    run = fixture("shelf_sea_run")
    state = getattr(run.raw, slot)[index]
    at = tuple(np.argwhere(state > 0)[pick(state[state > 0])])
    result = validate(scaled(run, slot, (index, *at)))
    assert result.first_disagreement == ("" if index else "initial ") + slot
    found = next(check for check in result.checks if not check.agrees)
    assert found.error == pytest.approx(1e-6, rel=0.01)
    assert (found.time, found.w) == (
        run.raw.time[index],
        getattr(run, slot)[index][at].coords[run._labelled(slot).dims[-1]],
    )
    assert found.species == (run.params.species[at[0]] if slot == "n" else None)


def test_one_bad_state_is_pointed_out():
    assert "before and after t = 2003" in notes(validate(scaled(fixture("shelf_sea_run"), "n", 3)))


def test_a_value_where_there_should_be_none_is_caught():
    n = fixture("shelf_sea_run").raw.n.copy()
    assert n[-1, 0, -1] == 0
    n[-1, 0, -1] = 1e-200
    assert not validate(fixture("shelf_sea_run").replace(n=n))


def test_an_altered_effort_is_not_explained_away():
    run = fixture("shelf_sea_run")
    effort = run.raw.effort.copy()
    effort[2] = effort[1]
    assert not validate(run.replace(effort=effort))


def test_the_tolerance_can_be_set():
    assert validate(scaled(fixture("shelf_sea_run"), "n", 5), tolerance=1e-5)


def test_an_unrecorded_step_is_assumed_or_found():
    assert 'dt = 0.1 and method "euler" were assumed' in notes(
        validate(fixture("shelf_sea_run").replace(sim_params={}))
    )
    fine = fixture("runs/fine_steps").replace(sim_params={})
    result = validate(fine)
    assert result and "trial found dt = 0.0136986" in notes(result)
    assert not validate(scaled(fine, "n", 2))


def test_a_step_that_is_given_or_recorded_is_binding():
    fine = fixture("runs/fine_steps")
    for result in validate(fine, dt=0.1), validate(fine.replace(sim_params={"dt": 0.1, "method": "euler"})):
        assert not result and "would agree with dt = 0.0136986" in notes(result)


@pytest.mark.parametrize(
    ("name", "index", "said"),
    [
        ("continued", 0, 'dt = 0.04 and method "tr_bdf2" for t = 0 to 1'),
        ("continued", -1, "next saved time was therefore used from t = 1, 2"),
        ("continued_by_table", 3, "fitted to the saved state: Net 0.3, Line 0.7"),
        ("steady", -1, "steady(return_sim = TRUE)"),
        ("seasons_to_steady", -1, "starts from the last state"),
        ("old_seasons_to_steady", -1, "from t = 0, as projectToSteady() did"),
        ("old_van_leer", -1, "rounding noise accumulates"),
        ("van_leer", -1, "5 saved states"),
        ("van_leer_continued", 3, "continued at t = 4"),
        ("van_leer_steady", -1, "steady(return_sim = TRUE)"),
        ("extended", 1, "predictor_corrector"),
        ("harvest_rule", -1, "7 saved states"),
    ],
)
def test_awkward_runs_agree_and_can_still_fail(ports, name, index, said):
    run = fixture(f"runs/{name}")
    result = validate(run)
    assert result and said in notes(result)
    assert not validate(scaled(run, "n", (index, 1)))


@pytest.mark.parametrize(
    ("name", "stamp", "way"),
    [("van_leer", "3.2.1", "set_second_order_w"), ("old_van_leer", "3.3.0", 'mizer_version="3.2.1"')],
)
def test_a_model_that_another_mizer_ran_is_repeated_with_that_one_s_limiter(name, stamp, way):
    run = fixture(f"runs/{name}")
    assert "limiter" not in notes(validate(run))
    result = validate(run.replace(params=run.params.replace(mizer_version=stamp)))
    assert result and way in notes(result)


def test_a_linear_oscillation_is_no_projection():
    with pytest.raises(mz.MizerError, match="no projection"):
        validate(fixture("shelf_sea_run").replace(sim_params={"method": "oscillation_mode_linear_approx"}))


def test_a_component_is_checked(ports):
    run = fixture("runs/extended")
    *earlier, last = run.raw.n_other["carrion"]
    result = validate(run.replace(n_other={"carrion": [*earlier, last * (1 + 1e-6)]}))
    assert result.first_disagreement == "n_other[carrion]"


def test_a_run_swamped_by_noise_gets_no_verdict():
    with pytest.raises(mz.MizerError, match=r"neither confirmed nor refuted.*van Leer"):
        validate(fixture("runs/old_van_leer_sparse"))


def test_a_run_that_failed_in_r_is_reported():
    result = validate(scaled(fixture("shelf_sea_run"), "n", slice(4, None), np.nan))
    assert not result and "not finite at t = 2004" in notes(result)


def test_a_model_that_holds_another_initial_state():
    run = fixture("shelf_sea_run")
    other = run.replace(params=run.params.replace(initial_n=2 * run.raw.n[0]))
    assert "did not start from" in notes(validate(other)) and validate(other)
    assert not validate(scaled(other, "n", 0))


def test_a_run_made_here_is_no_proof():
    assert "says nothing about R" in notes(
        validate(mz.project(fixture("models/plain"), t_max=1, backend="numpy"))
    )


def test_chance_is_not_taken_for_rounding():
    random = np.random.default_rng(0)
    mz.register_function("lottery", lambda rdi: rdi * random.uniform(0.999, 1))
    run = mz.project(mz.set_rate_function(fixture("models/plain"), "RDD", "lottery"), t_max=1)
    with pytest.raises(mz.MizerError, match=r"lottery.*random"):
        validate(run)


def test_a_rerun_that_breaks_down_is_a_difference():
    run = fixture("shelf_sea_run")
    result = validate(
        run.replace(params=run.params.replace(search_vol=run.params.raw.search_vol * 0 + 1e305))
    )
    assert not result and "turned non-finite" in notes(result)


def test_missing_functions_are_named():
    with pytest.raises(mz.MissingFunctionError, match="rampHCR"):
        validate(fixture("runs/harvest_rule"))


@pytest.mark.parametrize(
    ("subject", "options", "said"),
    [
        (FIXTURES / "shelf_sea.rds", {}, "--live"),
        (3, {}, "must be a model"),
        (RUN, {"dt": 0}, "positive"),
        (RUN, {"dt": 1e-12}, "steps"),
        (RUN, {"method": "oiler"}, "euler"),
        (RUN, {"tolerance": 2}, "tolerance"),
        (RUN, {"tolerence": 1e-3}, "spelling"),
        (RUN, {"t_max": 3}, "compared whole"),
        (RUN, {"against": RUN}, "not a record"),
        (RUN, {"against": RUN, "live": True}, "not both"),
        (RUN, {"record": "r.rds"}, r"\.nc"),
    ],
)
def test_refusals(subject, options, said):
    with pytest.raises(mz.MizerError, match=said):
        validate(subject, **options)


def test_the_command(tmp_path):
    passed = cli("validate", RUN, "--backend", "numpy")
    assert passed.exit_code == 0 and "Agrees with the saved run" in passed.stdout
    mz.write(scaled(fixture("shelf_sea_run"), "n", (5, 9)), tmp_path / "run.nc")
    failed = cli("validate", tmp_path / "run.nc", "--json", "--backend", "numpy")
    report = json.loads(failed.stdout)
    assert (failed.exit_code, report["agrees"], report["first_disagreement"]) == (1, False, "n")
    assert next(check for check in report["checks"] if not check["agrees"])["species"] == "Cod"
    assert cli("validate", FIXTURES / "shelf_sea.rds").exit_code == 2


@needs_shared
@pytest.mark.filterwarnings("ignore::pymizer_io.errors.MizerNotice")
@pytest.mark.parametrize(
    "name", ["3.0.0_sim", "3.2.1_sim", "3.2.1_sim_tr_bdf2", "3.2.1_converted_to_list_sim"]
)
def test_runs_from_mizer_3(name):
    run = mz.read(SHARED / "corpus" / "models" / f"built_mizer{name}.rds")
    assert validate(run)
    for index in range(len(run.raw.time)):
        assert not validate(scaled(run, "n", index))


@needs_shared
@pytest.mark.filterwarnings("ignore::pymizer_io.errors.MizerNotice")
@pytest.mark.parametrize(
    ("file", "agrees", "said"),
    [
        ("real_north_sea_sim_v2.rda", True, "trial found dt = 0.25"),
        ("real_north_sea_sim_v3.rda", True, "trial found dt = 0.25"),
        ("real_north_sea_shiny_sim.rda", True, "were assumed"),
        ("real_north_sea_tutorial_sim.rda", True, "were assumed"),
        ("real_hake_mullet_sim.RDS", True, "were assumed"),
        ("real_toothfish_scenario_sim.rds", True, "were assumed"),
        ("real_toothfish_short_sim.rds", True, "projectToSteady"),
        ("built_mizer1.0.1_sim.rds", False, "predation kernel"),
    ],
)
def test_published_and_old_runs(file, agrees, said):
    result = validate(SHARED / "corpus" / "models" / file)
    assert result.agrees == agrees and said in notes(result)


def test_the_time_given_to_a_share_of_encounter_is_a_possible_cause(ports):
    run = fixture("runs/extended")
    assert "share of encounter is given the time" in notes(validate(scaled(run, "n", slice(1, None), 1.001)))
