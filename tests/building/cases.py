"""Running the cases of fixtures/building/cases.json, which record.R runs in mizer.

A case has "steps", each an R function with its arguments, and may start "from" an earlier case or use
"edition" 2 of the defaults. An argument is a plain value; {"table": columns}; {"matrix": rows}; or
{"of": accessor}, taken from the model so far, "times" a factor (then "plus" a term) or "with" some
entries replaced or "scaled". A list of factors or terms is recycled, as in R.
"""

import functools
import json
import re
import warnings
from contextlib import contextmanager

import numpy as np
import pandas as pd

import pymizer_io as mz
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.model.versions import release
from pymizer_io.storage.r_objects import from_r_object, to_python
from support import FIXTURES

CASES = json.loads((FIXTURES / "building" / "cases.json").read_text(encoding="utf-8"))


@contextmanager
def edition(number):
    before = mz.defaults_edition()
    mz.defaults_edition(number)
    try:
        yield
    finally:
        mz.defaults_edition(before)


def python_name(r_name):
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", r_name).lower()
    return f"set_{name[:-2]}" if name.endswith("<-") else name


def _plain(x):
    if isinstance(x, list):
        return list(map(_plain, x))
    return np.nan if x is None else np.inf if x == "Inf" else x


def _argument(x, model):
    if not isinstance(x, dict):
        return None if x is None else _plain(x)
    if "table" in x:
        return pd.DataFrame({name: _plain(column) for name, column in x["table"].items()})
    if "of" not in x:
        return np.array(x["matrix"]) if "matrix" in x else x
    value = getattr(mz, python_name(x["of"]))(model)
    for name, column in x.get("with", {}).items():
        value[name] = _plain(column)
    for name, factor in x.get("scaled", {}).items():
        value[name] = value[name] * factor
    if "times" in x:
        value = value * recycled(x["times"], np.shape(value))
    return value + recycled(x["plus"], np.shape(value)) if "plus" in x else value


def recycled(numbers, shape):
    return np.resize(np.asarray(numbers, float), shape[::-1]).T


def run(case, value=None):
    """The case's result, and whether it came with a warning."""
    with edition(case.get("edition", 1)), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for function, arguments in case["steps"]:
            arguments = {name: _argument(x, value) for name, x in arguments.items()}
            first = value is not None and not function.startswith("new") and "params" not in arguments
            value = getattr(mz, python_name(function))(*[value][:first], **arguments)
    assert not [str(w.message) for w in caught if w.category not in (mz.MizerWarning, mz.MizerNotice)]
    return value, any(w.category is mz.MizerWarning for w in caught)


@functools.cache
def result(name):
    case = CASES[name]
    return run(case, result(case["from"])[0] if "from" in case else None)


def model(name="base"):
    return result(name)[0]


def entries(r_list):
    return dict(zip(r_list.attributes["names"].values, r_list.values, strict=True))


def from_r(value):
    return from_r_object(value) if {"MizerParams", "MizerSim"} & {*value.classes} else to_python(value)


def _comments(model):
    """The idealised constructors explain their frozen arrays in sentences, and ours are our own."""
    return {slot: "a sentence" if text[-1] == "." else text for slot, text in model.comments.items()}


def assert_same(ours, theirs, what="the result", tolerance=1e-10, numbers=True):
    """Models, tables, mappings or arrays that agree in every name, order and value.

    Without `numbers`, the real numbers in a model's arrays and tables are left for the caller to judge.
    """
    if isinstance(theirs, mz.MizerParams):
        assert (ours.species, ours.gears) == (theirs.species, theirs.gears)
        assert _comments(ours) == _comments(theirs)
        for name in (name for name, slot in PARAMS_SLOTS.items() if slot.kind != "time"):
            if name == "mizer_version":  # 3.3 was developed under the number 3.2.1
                assert release(ours.mizer_version) == release(theirs.mizer_version)
                continue
            judged = numbers or PARAMS_SLOTS[name].kind not in ("array", "table")
            assert_same(getattr(ours.raw, name), getattr(theirs.raw, name), name, tolerance, judged)
    elif isinstance(theirs, pd.DataFrame | dict):
        if isinstance(theirs, pd.DataFrame) and theirs.empty and ours.empty:
            return
        assert list(ours) == list(theirs), f"{what} has {list(ours)}, not {list(theirs)}"
        for name in theirs:
            assert_same(ours[name], theirs[name], f"{what}: {name}", tolerance, numbers)
    elif theirs is None or isinstance(theirs, str):
        assert ours is theirs or ours == theirs, what
    else:
        _assert_same_values(np.atleast_1d(ours), np.atleast_1d(theirs), what, tolerance, numbers)


def _assert_same_values(ours, theirs, what, tolerance, numbers):
    assert ours.shape == theirs.shape, f"{what} has shape {ours.shape}, not {theirs.shape}"
    present = ~pd.isna(theirs)
    assert (pd.isna(ours) == ~present).all(), f"{what} has other gaps"
    ours, theirs = ours[present], theirs[present]
    if theirs.dtype.kind not in "fc" or not theirs.size:
        assert list(ours) == list(theirs), what
        return
    if not numbers and ours.dtype.kind == theirs.dtype.kind == "f":
        return
    # A Fourier coefficient is exact only relative to the largest one.
    floor = 1e-14 * np.abs(theirs).max() if theirs.dtype.kind == "c" else 0.0
    np.testing.assert_allclose(ours.astype(theirs.dtype), theirs, tolerance, floor, err_msg=what)
