"""The properties that a draw must have, given mizer's answer to it."""

import tempfile
import warnings
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import pymizer_io as mz
from analyses.calls import OF_MODEL, OF_RUN
from building import cases
from cross_checks import live
from cross_checks.differences import explanation
from cross_checks.rounding import compared, compared_lazily, in_logarithms, noise_in, shaken_model, shaken_run
from pymizer_io.model.internals import with_unrecorded
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.rds.equality import identical
from pymizer_io.storage.r_objects import to_r_object

_TOTALS = {name: getattr(mz, f"get_{name}") for name in ("biomass", "n", "ssb", "yield_gear", "yield")}
# mizer solves these with LSODA at 1e-6, and its own result moves by 1.4e-5 under last-bit noise.
_GROWTH = dict.fromkeys(["growth_curves", "growth_percentage"], 5e-5)


@dataclass
class Finding:
    """One property of one draw. It `holds`, or has a `fault`, or a known `difference` that explains it."""

    property: str
    where: str
    fault: str = ""
    difference: str = ""
    checks: list = field(default_factory=list)


def _attempt(work, *arguments):
    try:
        return work(*arguments)
    except mz.MizerError as error:
        return str(error)


def _judged(name, where, ours, theirs, compare, context=None):
    """`ours` and `theirs` are each a result, or the text of a refusal."""
    finding = Finding(name, where)
    if isinstance(ours, str) and isinstance(theirs, str):
        return Finding(name, f"{where}: {theirs} | {ours}", difference="both refuse")
    if isinstance(ours, str) or isinstance(theirs, str):
        finding.fault = f"we refuse: {ours}" if isinstance(ours, str) else f"mizer refuses: {theirs}"
    else:
        try:
            finding.checks = compare()
        except AssertionError as error:
            finding.fault = str(error).strip() or repr(error)
        if wrong := [one for one in finding.checks if not one.agrees]:
            finding.fault = "; ".join(
                f"{one.quantity} is {one.ours!r}, not {one.reference!r} ({one.error:.1e})"
                for one in wrong[:4]
            )
    if finding.fault and (reason := explanation(finding, ours, theirs, context)):
        return Finding(name, where, difference=reason)
    return finding


def _numbers(model):
    """Every real number in a model. Near infinity, only the inverse of R_max has any effect or any digits."""
    found = {}
    for name in PARAMS_SLOTS:
        value = getattr(model.raw, name)
        if isinstance(value, np.ndarray) and value.dtype.kind == "f":
            found[name] = value
        elif isinstance(value, pd.DataFrame):
            found |= {f"{name}${key}": value[key].to_numpy() for key in value if value[key].dtype.kind == "f"}
    with np.errstate(divide="ignore"):
        return {key: 1 / value if key.endswith("$R_max") else value for key, value in found.items()}


def _same_model(ours, theirs, take, before):
    cases.assert_same(ours, theirs, numbers=False)
    numbers = _numbers(ours)
    expected = {key: value for key, value in _numbers(theirs).items() if key in numbers}
    return compared_lazily(numbers, expected, lambda p: _numbers(take(p)), shaken_model(before))


def _building(draw, answers):
    """Findings for the constructor and each setter, and the last model that we made."""
    findings, model, made = [], None, None
    for step, answer in zip(draw["steps"], answers, strict=False):

        def take(model, step=step):
            # mizer 3.3 forgets values that were not recorded as given; see test_untouched.py for us.
            model = model and with_unrecorded(model, frozenset())
            return cases.run({"edition": draw["edition"], "steps": [step]}, model)[0]

        ours, theirs = _attempt(take, model), _attempt(cases.from_r, answer)
        name = "setters" if findings else "constructors"
        finding = _judged(
            name,
            step[0],
            ours,
            theirs,
            partial(_same_model, ours, theirs, take, model),
            (step, model),
        )
        findings.append(finding)
        if isinstance(theirs, str):
            break
        # Noise that one step is allowed must not be held against the next.
        same = not (finding.fault or finding.difference or any(one.noisy for one in finding.checks))
        model = ours if same else theirs
        made = made if isinstance(ours, str) else ours
    return findings, made


def _rates(model):
    return {key: rate.values for key, rate in mz.get_rates(model).items()}


def _project(model, run, method, backend):
    arguments = {name: run[name] for name in ("dt", "t_max", "t_save", "t_start") if name in run}
    if "effort" in run:
        times, gears = run.get("times", [0]), model.gears[::-1]
        effort = pd.DataFrame(cases.recycled(run["effort"], (len(times), len(gears))), times, gears)
        arguments["effort"] = effort if "times" in run else effort.iloc[0].to_dict()
    raw = mz.project(model, method=method, backend=backend, progress=False, **arguments).raw
    return {"time": raw.time, "effort": raw.effort, "n": raw.n, "n_pp": raw.n_pp}


def _calculation(name, where, work, subject, theirs, shaken):
    ours = _attempt(work, subject)
    compare = partial(compared_lazily, ours, theirs, work, shaken, _GROWTH)
    return _judged(name, where, ours, theirs, compare, subject)


def _steps(method, run, model, answer, backends):
    """Only numpy can be made to round as R does. Another backend adds noise of its own to that."""
    theirs, noise = cases.from_r(answer), {}

    def compare(ours, work):
        checks = compared(ours, theirs, noise) if noise else []
        if checks and all(one.agrees for one in checks):
            return checks
        own = noise_in(ours, work, shaken_model(model))
        noise.update({key: np.fmax(spread, noise.get(key, 0.0)) for key, spread in own.items()})
        return compared(ours, theirs, noise)

    for backend in backends:
        work = partial(_project, run=run, method=method, backend=backend)
        ours = _attempt(work, model)
        yield _judged(f"steps ({backend})", method, ours, theirs, partial(compare, ours, work), model)


def _asked(questions, keys, subject):
    return {key: np.asarray(questions[key](subject), float) for key in keys}


def _summaries(answers, model, run):
    asked = [("summaries", "model_summaries", OF_MODEL, model, shaken_model(model))]
    if run is not None:
        asked += [("totals", "totals", _TOTALS, run, shaken_run(run))]
        asked += [("summaries", "run_summaries", OF_RUN, run, shaken_run(run))]
    for name, part, questions, subject, shaken in asked:
        if part not in answers:
            continue
        if isinstance(expected := cases.from_r(answers[part]), str):
            yield _judged(name, part, {}, expected, None, subject)
            continue
        for key, theirs in expected.items():
            theirs = theirs if isinstance(theirs, str) else {key: theirs}
            work = partial(_asked, questions, [key])
            yield _calculation(
                name,
                f"{part} {key}",
                work,
                subject,
                theirs,
                in_logarithms(shaken) if "slope" in key else shaken,
            )


def _files(answers, in_r, subjects, made):
    """R to Python to NetCDF to R, and mizer's opinion of a model and a run that were made here."""
    with tempfile.TemporaryDirectory() as folder:
        name = list(subjects)[-1]
        mz.write(subjects[name], Path(folder, "trip.nc"))
        back = mz.read(Path(folder, "trip.nc"))
        same = identical(to_r_object(back), answers[name]) and (
            not in_r or live.is_identical(back, in_r, name)
        )
        yield Finding("round trip", name, "" if same else "not identical")
        if in_r and made is not None:
            mz.write(made, Path(folder, "ours.rds"))
            yield Finding("validity", type(made).__name__, live.complaint(Path(folder, "ours.rds")))


def findings(draw, answer, in_r=None, backends=("numpy",)):
    """Every property that can be judged. Those that need R to judge them need the answer `in_r` too."""
    answers = cases.entries(answer)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", mz.MizerWarning)
        warnings.simplefilter("ignore", mz.MizerNotice)
        found, made = _building(draw, answers["models"].values)
        # From here on both sides start from R's own numbers, so that each property stands alone.
        subjects = {
            name: _attempt(cases.from_r, answers[name]) for name in ("model", "run") if name in answers
        }
        subjects = {name: subject for name, subject in subjects.items() if not isinstance(subject, str)}
        if (model := subjects.get("model")) is None:
            return found
        shaken = shaken_model(model)
        found.append(_calculation("rates", "getRates", _rates, model, cases.from_r(answers["rates"]), shaken))
        for method, expected in cases.entries(answers["runs"]).items():
            found += _steps(method, draw["run"], model, expected, backends)
        found += _summaries(answers, model, subjects.get("run"))
        if len(draw["state"]) % 2:  # a run holds its model, but takes other code
            subjects.pop("run", None)
        elif not isinstance(run := _attempt(partial(mz.project, t_max=0.1, backend="numpy"), made), str):
            made = run
        return [*found, *_files(answers, in_r, subjects, made)]


def faults(draw, answer, in_r=None, backends=("numpy",)):
    """The unexplained disagreements, in words."""
    return [f"{f.property}, {f.where}: {f.fault}" for f in findings(draw, answer, in_r, backends) if f.fault]
