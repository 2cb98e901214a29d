import pandas as pd
import pytest

import pymizer_io as mz
from support import fixture

WRITERS = {
    "rds": lambda path: mz.write(fixture("models/plain"), path),
    "nc": lambda path: mz.write(fixture("models/plain"), path),
    "csv": lambda path: mz.write_table(pd.DataFrame({"a": [1]}), path),
    "rda": lambda path: mz.rds.dump(None, path),
}


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize(
    "stem", [None, 5, "a\0b", "~nobody_of_this_name/a", "a" * 300], ids=["None", "5", "NUL", "user", "long"]
)
def test_what_cannot_name_a_file_is_refused(tmp_path, monkeypatch, suffix, stem):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(mz.MizerError, match=r"not the name of a file|does not exist|could not be written"):
        WRITERS[suffix](f"{stem}.{suffix}" if isinstance(stem, str) else stem)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "name", ["a\0b.nc", "~nobody_of_this_name/a.nc", "a" * 300], ids=["NUL", "user", "long"]
)
def test_what_cannot_name_an_ocean_file_is_refused(name):
    with pytest.raises(mz.MizerError, match=r"not the name of a file|no such file of ocean output"):
        mz.ocean.read_temperature(name)
