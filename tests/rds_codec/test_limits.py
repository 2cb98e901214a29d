import gzip
import math
import os
import subprocess
import sys

import pytest

from pymizer_io import limits, rds
from pymizer_io.errors import MizerError
from rds_codec.samples import NULL, compact, nested_lists, sequence, stream, words

# Loads each file with 400 MB beyond what the imports took, and 20 s of processor time in all.
CAPPED = """
import resource, sys
from pathlib import Path
from pymizer_io import MizerError, limits, rds
in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 400_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
for path in sys.argv[1:]:
    try:
        limits.check_run_memory(1e11, "A run") if path == "run" else rds.load(path)
        print("accepted")
    except MizerError as error:
        print(error)
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="memory is capped the Linux way")


def capped(paths, **variables):
    command = [sys.executable, "-c", CAPPED, *map(str, paths)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def followed_by_zeros(body, megabytes):
    return gzip.compress(stream(body)) + gzip.compress(bytes(10_000_000)) * (megabytes // 10)


@linux_only
def test_files_past_a_limit_are_refused_within_little_memory_and_time(tmp_path):
    deferred = compact(b"deferred_string", words(2) + sequence(2e7) + words(13, 1, 0))
    cases = [
        (stream(words(14, 2**31 - 1)), "vector_length limit"),
        (stream(words(14, -1, 2**20, 0)), "vector_length limit"),
        (stream(words(16, 1, 9, 2**31 - 1)), "vector_length limit"),
        (stream(sequence(2e9)), "vector_length limit"),
        (stream(words(19, 1000) + sequence(2e7) * 1000), "expanded_length limit"),
        (stream(deferred), "value_count limit"),
        (stream(words(19, 200_000_000) + NULL * 100), "value_count limit"),
        (stream(nested_lists(1_000_000)), "nesting_depth limit"),
        (stream(words(6, 254) * 100_000), "nesting_depth limit"),
        (stream(words(19, 2, 24, 8, 0, 0, 15, 250_000_000)), "decompressed_size limit"),
        (stream(words(14, 200_000_000)), "truncated"),
        (followed_by_zeros(words(14, 125_000_000), 1000), "not enough memory"),
    ]
    for index, (data, _) in enumerate(cases):
        (tmp_path / f"{index}.rds").write_bytes(data)
    *messages, run = capped([*(tmp_path / f"{index}.rds" for index in range(len(cases))), "run"])
    for index, ((_, cause), message) in enumerate(zip(cases, messages, strict=True)):
        assert f"{index}.rds: " in message
        assert cause in message
    assert "A run would need 100 GB, past the run_memory limit" in run


@linux_only
def test_the_environment_sets_a_limit(tmp_path):
    (tmp_path / "large.rds").write_bytes(followed_by_zeros(words(14, 125_000_000), 1000))
    [message] = capped([tmp_path / "large.rds"], PYMIZER_IO_MAX_DECOMPRESSED_SIZE="5e7")
    assert "past the decompressed_size limit of 50 MB" in message


def test_the_refusal_says_how_to_raise_the_limit_and_that_works():
    deep = stream(nested_lists(1500))
    advice = r"mz.set_limits\(nesting_depth=2.0e3\) or .* PYMIZER_IO_MAX_NESTING_DEPTH=2.0e3"
    with pytest.raises(MizerError, match=advice):
        rds.loads(deep)
    with limits.set_limits(nesting_depth=2.0e3):
        assert rds.dumps(rds.loads(deep)) == deep
    assert limits.limit("nesting_depth") == 1000


def test_a_lifted_limit_still_needs_no_recursion():
    deep = stream(nested_lists(30_000))
    with limits.set_limits(nesting_depth=math.inf):
        assert rds.dumps(rds.loads(deep)) == deep


def test_a_list_that_holds_itself_is_refused():
    endless = rds.List([])
    endless.values.append(endless)
    with pytest.raises(MizerError, match="nesting_depth"):
        rds.dumps(endless)


def test_python_outranks_the_environment(monkeypatch):
    monkeypatch.setenv("PYMIZER_IO_MAX_RUN_MEMORY", "1e6")
    with limits.set_limits(run_memory=3e6):
        limits.check_run_memory(2e6, "A run")
    with pytest.raises(MizerError, match="A run would need 2 MB, past the run_memory limit of 1 MB"):
        limits.check_run_memory(2e6, "A run")


def test_bad_limits_are_refused(monkeypatch):
    with pytest.raises(MizerError, match='Did you mean "vector_length"'):
        limits.set_limits(vector_lenght=1)
    for value in (0, -1, math.nan, None, "much"):
        with pytest.raises(MizerError, match="positive number"):
            limits.set_limits(vector_length=value)
    monkeypatch.setenv("PYMIZER_IO_MAX_VECTOR_LENGTH", "much")
    with pytest.raises(MizerError, match="PYMIZER_IO_MAX_VECTOR_LENGTH is 'much'"):
        rds.loads(stream(NULL))


def test_limits_load_without_numpy():
    code = "import sys, pymizer_io.limits; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
