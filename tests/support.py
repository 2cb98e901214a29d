"""Paths, skip marks and R access that tests share."""

import functools
import importlib.util
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import pymizer_io as mz

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "fixtures"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the published files in ../shared are absent")
needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


def rscript(code, *args):
    """Run R code, which finds `args` in commandArgs(TRUE), and return what it prints."""
    done = subprocess.run(["Rscript", "-e", code, *map(str, args)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@functools.cache
def has_r_package(name):
    if not shutil.which("Rscript"):
        return False
    return rscript("cat(nzchar(system.file(package = commandArgs(TRUE))))", name) == "TRUE"


needs_mizer = pytest.mark.skipif(not has_r_package("mizer"), reason="the R package mizer is not installed")


def has_live_mizer():
    return has_r_package("mizer") and importlib.util.find_spec("rpy2") is not None


needs_live_mizer = pytest.mark.skipif(not has_live_mizer(), reason="mizer or rpy2 is not installed")

FEATURE_MODELS = sorted(path.stem for path in (FIXTURES / "models").glob("*.rds"))


@functools.cache
def fixture(name):
    """The model or run in fixtures/<name>.rds."""
    return mz.read(FIXTURES / f"{name}.rds")


def _plain(value):
    names = value.attributes.get("names")
    if names is not None:
        return dict(zip(names.values, map(_plain, value.values), strict=True))
    dim = value.attributes.get("dim")
    array = np.asarray(value.values)
    return array if dim is None else array.reshape(tuple(dim.values), order="F")


@functools.cache
def recorded(name="results"):
    """What R recorded in fixtures/<name>.rds, as nested dicts of arrays."""
    return _plain(mz.rds.load(FIXTURES / f"{name}.rds").value)


def assert_agrees(ours, theirs, tolerance=1e-10, *, weight=1.0):
    """Equal to a relative tolerance, or to the noise that R's FFT leaves: 1e-14 of the row's largest value.

    For a number density give `weight=w * dw`, so that the eggs do not set that floor for every size.
    """
    ours, theirs = np.asarray(ours, dtype=float) * weight, np.asarray(theirs, dtype=float) * weight
    assert ours.squeeze().shape == theirs.squeeze().shape
    ours = ours.reshape(theirs.shape)
    finite = np.where(np.isfinite(theirs), np.abs(theirs), 0.0)
    floor = 1e-14 * finite.max(axis=-1, keepdims=True) if theirs.ndim else 0.0
    with np.errstate(invalid="ignore"):
        close = np.abs(ours - theirs) <= tolerance * finite + floor
    wrong = ~(close | (ours == theirs) | (np.isnan(ours) & np.isnan(theirs)))
    assert not wrong.any(), f"{wrong.sum()} differ, first {ours[wrong][0]!r} against {theirs[wrong][0]!r}"
