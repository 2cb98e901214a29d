"""Paths, skip marks and R access that tests share."""

import functools
import shutil
import subprocess
from pathlib import Path

import pytest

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
