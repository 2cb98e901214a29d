"""Draws: an extension's model as R's calls, for R and for us to carry out alike.

A draw has "steps", each a function's name in R with its arguments, the first being the constructor, and
"run", the arguments of `project`. With "built_in_r" we start from R's constructed model.
fixtures/extensions/answer.R gives R's side, recorded or live.
"""

import json
import re
import subprocess
import warnings
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, event
from hypothesis import strategies as st

import pymizer_io as mz
from support import FIXTURES, _plain, assert_agrees, has_r_package, rscript

FOLDER = FIXTURES / "extensions"


def recorded_draws(folder, *files):
    texts = ((FOLDER / folder / file).read_text() for file in files or ["draws.json"])
    return {name: draw for text in texts for name, draw in json.loads(text).items()}


def _disturb(params, by):
    return params.replace(initial_n=params.raw.initial_n * np.resize(by, len(params.species))[:, None])


def _function(name, namespace, own):
    """`carrionLifetime<-` is set_carrion_lifetime, in the extension's namespace or else in mz."""
    words = re.sub("(?<=[a-z])(?=[A-Z])", "_", name).lower()
    words = f"set_{words[:-2]}" if words.endswith("<-") else words
    return ({"disturb": _disturb} | own).get(name) or getattr(namespace, words, None) or getattr(mz, words)


def carried_out(draw, namespace, own, built=None):
    """Our model. `own` has the functions whose names do not follow from R's."""
    model = built
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, given in draw["steps"][built is not None :]:
            given = {key: pd.DataFrame(it) if key == "species_params" else it for key, it in given.items()}
            model = _function(name, namespace, own)(*[model] * (model is not None), **given)
    return model


def answer_in(path, name="results"):
    """R's "model", "built", "results", or its results for our model, "of_ours"."""
    return mz.read(path, name=name) if name in ("model", "built") else _plain(mz.rds.load(path).objects[name])


def assert_gives(params, draw, theirs, summaries, tolerance=1e-10, backend="numpy"):
    """The model's rates, summaries and last state are `theirs`. `summaries(params, name)` gives one."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sim = mz.project(params, **draw["run"], backend=backend, progress=False)
        assert sim.sim_params["backend"] == backend
        ours = mz.get_rates(params) | {f"final_{name}": it for name, it in mz.final_n_other(sim).items()}
        ours |= {"final_n": sim.n[-1], "final_n_pp": sim.n_pp[-1]}
        raw = params.raw
        weights = {"final_n": raw.w * raw.dw, "final_n_pp": raw.w_full * raw.dw_full}
        for name, expected in theirs.items():
            value = ours[name] if name in ours else summaries(params, name)
            try:
                assert_agrees(value, expected, tolerance, weight=weights.get(name, 1.0))
            except AssertionError as error:
                raise AssertionError(f"{name}: {error}") from None


def needs_package(name, version):
    code = "cat(format(packageVersion(commandArgs(TRUE))))"
    is_there = has_r_package(name) and rscript(code, name) == version
    return pytest.mark.skipif(not is_there, reason=f"the R package {name} {version} is not installed")


@contextmanager
def live(folder, scratch):
    """A function from a draw and our model, or None, to the file of R's answer, or else R's complaint."""
    paths = [scratch / name for name in ("draw.json", "answer.rda", "ours.rds")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["Rscript", FOLDER / "answer.R", folder], **pipes) as r:

        def ask(draw, ours):
            paths[0].write_text(json.dumps(draw))
            paths[2].unlink(missing_ok=True)
            if ours is not None:
                mz.write(ours, paths[2])
            print(*paths, sep="\t", file=r.stdin, flush=True)
            reply = r.stdout.readline()
            assert reply, "R has stopped"
            return reply.strip() or paths[1]

        yield ask


def cross_check(ask, draw, built, summaries, tolerance):
    """R's model runs here as there, ours runs there as here, and the two are the same. Or both refuse."""
    try:
        ours = None if draw.get("built_in_r") else built(draw)
    except mz.MizerError as error:
        ours, refusal = None, error
    else:
        refusal = None
    answer = ask(draw, ours)
    if isinstance(answer, str):
        if ours is not None:  # then its run must break down here too
            with pytest.raises(mz.MizerError, match="finite"):
                mz.project(ours, **draw["run"], progress=False)
        event("R refuses", answer[:60])
        assume(False)
    assert refusal is None, f"only we refuse: {refusal}"
    theirs, model = answer_in(answer), answer_in(answer, "model")
    # A run that turns negative or explodes grows R's own last-bit noise past any tolerance.
    grams = model.raw.w * model.raw.dw
    assume(all((it >= 0).all() for name, it in theirs.items() if name.startswith("final")))
    assume((theirs["final_n"] @ grams).sum() < 1e8 * (model.raw.initial_n @ grams).sum())
    assert_gives(model, draw, theirs, summaries, tolerance)
    if ours is not None:
        assert_gives(ours, draw, answer_in(answer, "of_ours"), summaries, tolerance, backend="numba")
    assert_gives(built(draw, answer) if ours is None else ours, draw, theirs, summaries, tolerance)


def between(low, high):
    """Numbers of three digits, which JSON carries exactly."""
    return st.integers(0, 100).map(lambda step: float(f"{low + (high - low) * step / 100:.3g}"))


@st.composite
def species_tables(draw, **columns):
    """Two to four species of 20 g to 5 kg, with these further columns."""
    count = draw(st.integers(2, 4))
    columns = {"beta": between(30, 300), "sigma": between(1.4, 2), "h": between(20, 35)} | columns
    table = {name: draw(st.lists(it, min_size=count, max_size=count)) for name, it in columns.items()}
    w_max = [draw(between(0.6, 1)) * top for top in (5000, 32, 800, 200)[:count]]
    sizes = {"w_max": w_max, "w_mat": [w / 8 for w in w_max]}
    return {"species": list("ABCD"[:count]), "erepro": [0.1] * count} | sizes | table


def some_of(*steps):
    """Any of these steps, in this order. Each is a name and a mapping of strategies."""
    each = (st.none() | st.tuples(st.just(name), st.fixed_dictionaries(given)) for name, given in steps)
    return st.tuples(*each).map(lambda drawn: [step for step in drawn if step])
