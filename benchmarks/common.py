"""Timing our work side by side with R's mizer, in one run.

R stays open and the two take turns, so that a busy moment costs them alike. Each time is that of the best
turn, in processor time unless a benchmark says otherwise.
"""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import pymizer_io as mz

ROOT = Path(__file__).resolve().parent.parent
NORTH_SEA = ROOT.parent / "shared" / "corpus" / "models" / "real_north_sea_params_v3.rda"

_SERVER = """
suppressMessages(library(mizer))
requests <- file("stdin", "r")
while (length(code <- readLines(requests, 1))) {
    spent <- system.time(suppressMessages(eval(parse(text = code), globalenv())))
    cat("\\nseconds", spent[["user.self"]] + spent[["sys.self"]], "\\n")
    flush(stdout())
}
"""


class R:
    """An R session with mizer loaded."""

    def __init__(self):
        if not shutil.which("Rscript"):
            raise SystemExit("This benchmark compares with R, and needs Rscript and the R package mizer.")
        self._folder = tempfile.TemporaryDirectory()
        script = Path(self._folder.name, "server.R")
        script.write_text(_SERVER)
        self._process = subprocess.Popen(
            ["Rscript", script],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            cwd=self._folder.name,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.communicate()
        self._folder.cleanup()

    def seconds(self, code):
        """Run one line of R, and return its processor time."""
        print(code, file=self._process.stdin, flush=True)
        for line in self._process.stdout:
            if line.startswith("seconds "):
                return float(line.split()[1])
        raise SystemExit(f"R stopped at: {code}")

    def assign(self, name, params):
        """Give R the very model that we run."""
        mz.write(params, Path(self._folder.name, "model.rds"))
        self.seconds(f'{name} <- readParams("model.rds")')


def north_sea():
    """mizer's North Sea model, from the file named by $NORTH_SEA, from ../shared, or from mizer itself."""
    warnings.simplefilter("ignore", mz.MizerNotice)
    path = Path(os.environ.get("NORTH_SEA", NORTH_SEA))
    if path.exists():
        return mz.read(path)
    with R() as r:
        r.seconds('saveRDS(NS_params, "north_sea.rds")')
        return mz.read(Path(r._folder.name, "north_sea.rds"))


def hold_to_avx2():
    """Start again without AVX-512, which most laptops lack, unless $FULL_WIDTH is set."""
    from llvmlite import binding

    features = binding.get_host_cpu_features()
    if features.get("avx512f") and not {"FULL_WIDTH", "NUMBA_CPU_FEATURES"} & {*os.environ}:
        features.update({name: False for name in features if name.startswith(("avx512", "avx10", "evex"))})
        found = np.show_config("dicts")["SIMD Extensions"]["found"]
        wide = [name for name in found if "512" in name or name == "X86_V4"]
        held = {
            "NUMBA_CPU_NAME": binding.get_host_cpu_name(),
            "NUMBA_CPU_FEATURES": features.flatten(),
            "NPY_DISABLE_CPU_FEATURES": " ".join(wide),
            "OPENBLAS_CORETYPE": "Haswell",
        }
        os.execve(sys.executable, sys.orig_argv, os.environ | held)


def processor():
    """The processor, and the widest vectors that numba may use."""
    from llvmlite import binding

    features = os.environ.get("NUMBA_CPU_FEATURES", binding.get_host_cpu_features().flatten()).split(",")
    widths = {"+avx512f": "512-bit vectors (AVX-512)", "+avx2": "256-bit vectors (AVX2)", "+avx": "AVX"}
    width = next((name for feature, name in widths.items() if feature in features), "128-bit vectors")
    return f"{platform.machine()} {binding.get_host_cpu_name()}, {width}"


def seconds(work, clock=time.process_time):
    start = clock()
    work()
    return clock() - start


def side_by_side(r, code, ours, rounds=3, repeats=10):
    """The least time of the R `code`, and of each of `ours`, a mapping from names to functions.

    Our turn is the mean of `repeats` runs: the least of many short ones would find lulls that R's cannot.
    """
    theirs, times = [], {name: [] for name in ours}
    for work in ours.values():
        work()
    for _ in range(rounds):
        theirs.append(r.seconds(code))
        for name, work in ours.items():
            times[name].append(sum(seconds(work) for _ in range(repeats)) / repeats)
    return min(theirs), {name: min(each) for name, each in times.items()}


def in_new_process(code, **environment):
    """What this Python code prints, from a process of its own with this module's names in it."""
    start = f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r})\nfrom common import *\n"
    done = subprocess.run(
        [sys.executable, "-c", start + code],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return done.stdout


def peak_megabytes():
    """The most memory that this process has held."""
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


class Report:
    """Prints each figure beside what it must reach, and ends with a failure if any falls short."""

    def __init__(self):
        self._short = []
        print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")

    def line(self, work, figure, detail="", *, must=None, aim=None, most=None):
        short = (must is not None and not figure >= must) or (most is not None and not figure <= most)
        bounds = {"must reach": must, "aim": aim, "at most": most}
        wanted = ", ".join(f"{word} {value:g}" for word, value in bounds.items() if value is not None)
        print(f"{work:<52}{figure:8.3g}  {wanted:<26}{'SHORT  ' if short else ''}{detail}", flush=True)
        self._short += [work] * short

    def times_r(self, work, theirs, ours, **bounds):
        self.line(
            f"{work}: times R",
            theirs / ours,
            f"R {theirs * 1e3:,.0f} ms, here {ours * 1e3:,.2f} ms",
            **bounds,
        )

    @classmethod
    def of(cls, parts):
        """Run the parts that the command line names, or all of them."""
        report = cls()
        for name in sys.argv[1:] or parts:
            parts[name](report)
        report.finish()

    def finish(self):
        if self._short:
            raise SystemExit(f"Short of the target: {'; '.join(self._short)}")
