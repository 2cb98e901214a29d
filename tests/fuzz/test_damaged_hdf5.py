"""Damage on which the HDF5 library itself loops, crashes or returns fill values."""

import subprocess

import netCDF4
import numpy as np
import pytest
import xarray as xr

import pymizer_io as mz
from commands.running import in_process_of_its_own
from pymizer_io.storage.netcdf.soundness import SEAL_SIZE
from support import fixture


@pytest.fixture
def path(tmp_path):
    mz.write(fixture("models/plain"), tmp_path / "model.nc")
    return tmp_path / "model.nc"


def zeroed(data, marker, offset, size):
    start = data.index(marker) + offset
    return data[:start] + bytes(size) + data[start + size :]


@pytest.mark.filterwarnings("error::pymizer_io.MizerWarning")
def test_a_file_as_we_wrote_it_needs_no_other_process(path, monkeypatch):
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: pytest.fail("a process was started"))
    assert mz.read(path).species == fixture("models/plain").species


def test_changed_bytes_under_the_seal_open_with_a_warning(path):
    data = path.read_bytes()
    path.write_bytes(data[:-SEAL_SIZE] + b"\0" + data[-SEAL_SIZE:])
    with pytest.warns(mz.MizerWarning, match="no longer match the checksum"):
        assert mz.read(path).species == fixture("models/plain").species


@pytest.mark.filterwarnings("error::pymizer_io.MizerWarning")
@pytest.mark.parametrize("tool", ["netCDF4", "xarray"])
def test_an_edit_in_place_is_no_damage(path, tool):
    doubled = 2 * fixture("models/plain").search_vol
    if tool == "netCDF4":
        with netCDF4.Dataset(path, "r+") as file:
            file["search_vol"][...] = doubled.values
    else:
        xr.Dataset({"search_vol": (doubled.dims, doubled.values)}).to_netcdf(path, mode="a")
    np.testing.assert_array_equal(mz.read(path).search_vol, doubled)


@pytest.mark.parametrize(
    "damage",
    [(b"GCOL", 16, 16), (b"TREE\x01", 24, 4)],
    ids=["a heap entry without size", "a chunk without size"],
)
def test_an_edited_file_that_would_stop_the_library_is_refused(path, damage):
    path.write_bytes(zeroed(path.read_bytes()[:-SEAL_SIZE], *damage))
    done = in_process_of_its_own("info", path)
    assert done.returncode == 2, done.stderr
    assert "damaged" in done.stderr
