"""What is said where R, rpy2 or mizer is missing. Each case needs a process of its own."""

import os
import subprocess
import sys

import pytest

from r_bridge.marks import needs_bridge
from support import FIXTURES, needs_r

ASKING = """
import pymizer_io as mz
try:
    mz.r.versions()
except mz.MizerError as error:
    print(error)
"""


def python(code, **environment):
    env = {key: value for key, value in (os.environ | environment).items() if value is not None}
    done = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_nothing_starts_r_unasked():
    code = f"""
import sys, pymizer_io as mz, pymizer_io.r
assert mz.validate({str(FIXTURES / "shelf_sea_run.rds")!r}, backend="numpy")
print([name for name in sys.modules if name.startswith("rpy2")])
"""
    assert python(code).strip() == "[]"


def test_without_r(tmp_path):
    assert "needs R, which was not found" in python(ASKING, PATH=str(tmp_path), R_HOME=None)


@needs_r
def test_without_rpy2():
    said = python("import sys; sys.modules['rpy2'] = None" + ASKING)
    assert "needs rpy2" in said and 'pip install ".[r]"' in said


@needs_bridge
def test_without_mizer():
    hide = """
from rpy2 import rinterface as r
r.initr()
r.evalr('unlockBinding(".Library", baseenv()); assign(".Library", tempdir(), baseenv())')
r.evalr('.libPaths(character(), include.site = FALSE)')"""
    said = python(hide + ASKING)
    assert "needs the R package mizer, which is not installed" in said and 'install.packages("mizer")' in said


@needs_bridge
def test_with_a_wrong_r_home(tmp_path):
    assert "R_HOME" in python(ASKING, R_HOME=str(tmp_path))


@needs_bridge
def test_later_processes_do_not_get_r_s_library_path():
    said = python(ASKING + "import os; print(os.getenv('LD_LIBRARY_PATH'))")
    assert said.splitlines()[-1] == str(os.getenv("LD_LIBRARY_PATH"))


@pytest.mark.parametrize(
    ("failure", "way_out"),
    [
        (
            "symbol 'R_getVar' not found in library 'libR.so'",
            'For an earlier R, run: pip install "rpy2==3.5.17"',
        ),
        (
            "version `CXXABI_1.3.15' not found (required by /my r/lib/R/lib/../../libicu.so)",
            "export LD_LIBRARY_PATH='/my r/lib'",
        ),
    ],
)
def test_an_r_that_does_not_start(tmp_path, failure, way_out):
    for folder in ("rpy2", "R/library/base"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "rpy2" / "__init__.py").touch()
    (tmp_path / "rpy2" / "rinterface.py").write_text(f"raise OSError({failure!r})")
    first = f"import sys; sys.path.insert(0, {str(tmp_path)!r})"
    assert way_out in python(first + ASKING, R_HOME=str(tmp_path / "R"))
