import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pymizer_io as mz
from commands.running import cli
from pymizer_io.cli.inputs import load_functions
from pymizer_io.r.values import call
from pymizer_io.simulation import registry
from r_bridge.marks import needs_bridge
from support import FIXTURES, SHARED, assert_agrees, fixture, needs_live_mizer, needs_shared

pytestmark = needs_bridge


def with_rate(model, **names):
    return model.replace(rates_funcs=model.raw.rates_funcs | names)


def assert_runs_as_in_r(model, t_max=0.3, **options):
    ours = mz.project(model, t_max=t_max, **options)
    theirs = call("project", model, t_max=t_max, progress_bar=False, **options)
    assert_agrees(ours.n, theirs.n, weight=model.raw.w * model.raw.dw)
    assert_agrees(ours.n_pp, theirs.n_pp, weight=model.raw.w_full * model.raw.dw_full)
    return ours, theirs


@needs_live_mizer
def test_rates_and_components_come_from_a_script():
    names = mz.r.source(FIXTURES / "extended.R")
    assert names == ["carrion_disease", "carrion_dynamics", "carrion_food", "seasonalEncounter"]
    assert mz.validate(fixture("runs/extended"))


@pytest.mark.parametrize("name", ["plain", "one_species"])
@needs_live_mizer
def test_arguments_are_those_that_mizer_gives(sourced, name):
    sourced("""
    seen <- list()
    shape <- function(x) if (is.data.frame(x) || isS4(x)) x else if (is.list(x)) lapply(x, shape) else
        list(dim(x), unname(dimnames(x)), if (!is.null(dim(x)) || length(x) > 1) names(x))
    note <- function(job, given) seen[[job]] <<-
        shape(given[sort(setdiff(names(given), c("rates", "flux_limiter")))])
    watchedF <- function(model, ...) { note("f", list(...)); mizerFMort(model, ...) }
    watchedRDI <- function(params, ...) { note("rdi", list(...)); matrix(mizerRDI(params, ...)) }
    watchedRDD <- function(...) { note("rdd", list(...)); BevertonHoltRDD(...) }
    watchedM <- function(params, ...) { note("m", list(...)); t(mizerResourceMort(params, ...)) }
    watchedResource <- function(params, ...) { note("r", list(...)); c(resource_semichemostat(params, ...)) }
    take_seen <- function() { on.exit(seen <<- list()); seen }
    """)
    model = with_rate(
        fixture(f"models/{name}"),
        FMort="watchedF",
        RDI="watchedRDI",
        RDD="watchedRDD",
        ResourceMort="watchedM",
    ).replace(resource_dynamics="watchedResource")
    mz.project(model, t_max=0.1)
    ours = call("take_seen")
    call("project", model, t_max=0.1, progress_bar=False, live=True)
    theirs = call("take_seen")
    for job in ("f", "rdi", "m", "r"):
        assert list(ours[job]) == list(theirs[job])
        for key in ("n", "n_pp", "effort", "e_growth"):
            assert repr(ours[job].get(key)) == repr(theirs[job].get(key)), (job, key)
    assert list(ours["rdd"]) == list(theirs["rdd"])
    assert ours["rdd"]["species_params"].equals(theirs["rdd"]["species_params"])
    assert_runs_as_in_r(model)


@needs_live_mizer
def test_a_component_keeps_its_labels(sourced):
    sourced("""
    pools <- function(params, n_other, rates, dt, component, ...) {
        state <- n_other[[component]]
        state$mass["mud"] <- state$mass["mud"] + dt * rates$rdd["Pike"] * state$grid["a", "y"]
        state$one["only"] <- state$one["only"] + 1
        state
    }
    pool_food <- function(params, n_other, ...) 7e-9 * n_other$pools$mass[["mud"]]
    with_pools <- function(params) setComponent(params, "pools", list(
        mass = c(sand = 1, mud = 2), one = c(only = 1),
        grid = matrix(1:4 / 2, 2, dimnames = list(c("a", "b"), c("x", "y")))), "pools", "pool_food")
    """)
    ours, theirs = assert_runs_as_in_r(call("with_pools", fixture("models/plain")))
    assert_agrees(ours.n_other["pools"][-1]["mass"], theirs.n_other["pools"][-1]["mass"])


@needs_live_mizer
def test_an_r_rates_function_can_change_the_table_and_call_further_rates(sourced):
    sourced("""
    scarce <- function(params, ...) 0.5
    fewRecruits <- function(params, ..., rates_fns) {
        rates <- mizerRates(params, ..., rates_fns = rates_fns)
        table <- params@species_params
        table$R_max <- rates$rdd * rates_fns$Scarcity(params)
        rates$rdd <- rates_fns$RDD(rdi = rates$rdi, species_params = table)
        rates
    }
    """)
    assert_runs_as_in_r(with_rate(fixture("models/plain"), Rates="fewRecruits", Scarcity="scarce"))


@needs_live_mizer
def test_an_r_rates_function_calls_the_others_natively(sourced):
    sourced("""
    myRates <- function(params, ..., boost = 1) {
        params@search_vol[] <- params@search_vol * boost
        rates <- mizerRates(params, ...)
        rates$mort["Pike", ] <- 2 * rates$mort["Pike", ]
        rates
    }
    halved <- function(params, ...) mizerEncounter(params, ...) / 2
    """)
    model, calls = with_rate(fixture("models/plain"), Rates="myRates", Encounter="halved"), []

    @mz.register_function("halved")
    def halved(params, n, n_pp):
        calls.append(1)
        return mz.mizer_encounter(params, n, n_pp) / 2

    assert_runs_as_in_r(model)
    assert len(calls) == 3
    assert_runs_as_in_r(model, boost=1.5)
    mz.register_function("halved", lambda: 1 / 0)
    with pytest.raises(mz.MizerError, match="ZeroDivisionError"):
        mz.project(model, t_max=0.1)


def test_a_function_in_base_r_runs_with_r_s_labels(sourced):
    sourced("""
    capped <- function(rdi, species_params, ...) rdi / (1 + rdi / species_params$R_max)
    spared <- function(params, effort, ...) {
        f <- apply(params@selectivity * c(params@catchability * effort), 2:3, sum)
        f["Pike", ] <- 0
        f
    }
    """)
    plain = fixture("models/plain")
    spared = plain.replace(catchability=plain.raw.catchability * [1, 1, 0])
    ours = mz.project(with_rate(plain, RDD="capped", FMort="spared"), t_max=1, effort=1)
    assert_agrees(ours.n, mz.project(spared, t_max=1, effort=1, backend="numpy").n)
    assert mz.validate_port(
        ours, "capped", lambda rdi, species_params: 1 / (1 / rdi + 1 / species_params["R_max"])
    )
    assert not mz.validate_port(ours, "capped", lambda rdi: rdi)


@pytest.mark.parametrize(
    ("formals", "time"), [("t = 7, ...", 2), ("n, n_pp, n_other, component", 7)], ids=["with t", "without"]
)
def test_a_share_of_encounter_gets_the_time_if_it_takes_it(sourced, formals, time):
    sourced(f"food <- local({{ t <- 7; function(params, {formals}) t + 0 * params@mu_b }})")
    plain = fixture("models/plain")
    fed = mz.set_component(plain, "pool", 1.0, "constant_other", encounter_fun="food")
    assert_agrees(mz.get_encounter(fed, t=2), mz.get_encounter(plain) + time)


def test_errors_keep_r_s_text(sourced):
    sourced("broken <- function(t, ...) if (t > 0.15) stop('no fish today') else 1e9")
    with pytest.raises(mz.MizerError, match=r'"broken".*t = 0.2.*no fish today'):
        mz.project(with_rate(fixture("models/plain"), RDD="broken"), t_max=1)


@pytest.mark.parametrize(
    ("code", "said"),
    [("f <- function( {", "unexpected"), ("library(noSuchPackage)", "noSuchPackage"), ("q()", "quit")],
)
def test_a_script_that_fails(sourced, code, said):
    with pytest.raises(mz.MizerError, match=said):
        sourced(code)


@pytest.mark.parametrize("path", [3, "absent.R", FIXTURES, FIXTURES / "shelf_sea.rds", __file__])
def test_what_is_not_a_script(path):
    with pytest.raises(mz.MizerError, match=r"script|Python"):
        mz.r.source(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
def test_scripts_as_people_save_them(sourced, encoding):
    folder = Path.cwd()
    assert sourced("setwd(tempdir())\r\nwho <- function() 'Eglefin \u00e9'\r\n", encoding) == ["who"]
    assert registry.find("who")() == "Eglefin \u00e9" and Path.cwd() == folder


@needs_live_mizer
def test_mizer_s_own_functions_are_not_replaced(sourced):
    with pytest.warns(mz.MizerWarning, match="mizerERepro"):
        assert sourced("mizerERepro <- function(...) 0") == []
    sourced("rm(mizerERepro)")
    try:
        with pytest.raises(mz.MizerError, match='replaces "noRDD" inside mizer'):
            sourced('kept <- noRDD; customFunction("noRDD", function(rdi, ...) 2 * rdi)')
    finally:
        call("customFunction", "noRDD", call("get", "kept", live=True), live=True)


def test_a_function_reaches_another_process(sourced):
    sourced("library(tools); stock <- 'cod'; titled <- function() toTitleCase(stock)")
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer)())"
    sent = pickle.dumps(registry.find("titled"))
    done = subprocess.run([sys.executable, "-c", code], input=sent, capture_output=True, timeout=120)
    assert done.stdout.strip() == b"Cod", done.stderr


@needs_live_mizer
def test_the_option_of_run(tmp_path):
    done = cli(
        "run",
        FIXTURES / "extended.rds",
        "--r-source",
        FIXTURES / "extended.R",
        "--t-max",
        1,
        "-o",
        tmp_path / "run.nc",
    )
    assert done.exit_code == 0, done.stderr
    assert cli("validate", tmp_path / "run.nc", "--functions", FIXTURES / "extended_ports.py").exit_code == 0


@needs_shared
@pytest.mark.parametrize("name", ["hard_settled", "ramp_settled", "ramp_ss"])
@needs_live_mizer
def test_published_harvest_rules(name):
    model = mz.read(SHARED / "corpus" / "models" / "real_north_sea_harvest_rules_list.rds", name)
    mz.r.source(FIXTURES / "harvest_rules.R")
    ours, theirs = assert_runs_as_in_r(model, t_max=5)
    unruled = mz.project(with_rate(model, FMort="mizerFMort"), t_max=5, backend="numpy")
    assert not np.allclose(mz.get_ssb(ours), mz.get_ssb(unruled), rtol=0.01)
    load_functions([FIXTURES / "harvest_rules.py"])
    assert_agrees(mz.project(model, t_max=5).n, theirs.n, weight=model.raw.w * model.raw.dw)


@needs_live_mizer
def test_kernels_and_selectivities(sourced):
    sourced("""
    tent_pred_kernel <- function(ppmr, beta, tent.width) pmax(0, 1 - abs(log(ppmr / beta)) / tent.width)
    dome <- function(w, species_params, lambda, ...) exp(-lambda * log(w / species_params$w_mat)^2)
    rebuilt <- function(params) setFishing(setPredKernel(params))
    """)
    plain = fixture("models/plain")
    model = plain.replace(
        species_params=plain.species_params.assign(**{"pred_kernel_type": "tent", "tent.width": [3.0, 2, 4]}),
        gear_params=plain.gear_params.assign(**{"sel_func": "dome", "lambda": [0.5, 1, 2, 3]}),
    )
    ours, theirs = mz.set_fishing(mz.set_pred_kernel(model)), call("rebuilt", model)
    assert not {"selectivity", "ft_pred_kernel_e", "ft_pred_kernel_p"} & set(mz.diff(ours, theirs).slots)
    assert {"selectivity", "ft_pred_kernel_e"} <= set(mz.diff(ours, plain).slots)

    def dome(w, species_params, power=2, **columns):
        return np.exp(-columns["lambda"] * np.abs(np.log(w / species_params["w_mat"])) ** power)

    assert mz.validate_port(model, "dome", dome)
    assert not mz.validate_port(model, "dome", lambda **given: dome(**given, power=2.000001))
    assert not mz.validate_port(model, "tent_pred_kernel", lambda ppmr, beta: 1.0 * (ppmr < beta))
