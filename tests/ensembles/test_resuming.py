"""Streaming to a file, and carrying on after an interruption."""

import netCDF4
import pytest
import xarray as xr

import pymizer_io as mz
from pymizer_io.ensemble import members, store
from support import FIXTURES


@pytest.fixture
def ran(monkeypatch):
    """The members that are run, by position."""
    positions, run = [], members.Task.run

    def recording(task, start, stop, *rest):
        positions.extend(range(start, stop))
        return run(task, start, stop, *rest)

    monkeypatch.setattr(members.Task, "run", recording)
    return positions


def interrupted(path, *arguments, after=2, **options):
    add, added = store.OnDisk.add, []

    def adding(results, chunk):
        add(results, chunk)
        added.append(chunk)
        if len(added) == after:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(store.OnDisk, "add", adding)
        mz.project_ensemble(*arguments, path=path, chunk_size=2, workers=1, **options)
    assert not path.exists()


def test_the_file_holds_what_memory_would(params, tmp_path, backend):
    effort = xr.DataArray([0.0, -1.0, 2.0], {"plan": ["none", "wrong", "zwölf"]})
    erepro = xr.DataArray([0.1, 0.2], {"note": ("draw", ["a", "b"])}, "draw")
    options = {"parameters": {"erepro": erepro}, "outputs": ["yield_gear", "n"], "backend": backend}
    with pytest.warns(mz.MizerWarning, match="2 of 6 members failed"):
        expected = mz.project_ensemble(params, effort, 2, **options)
        streamed = mz.project_ensemble(params, effort, 2, path=tmp_path / "runs.nc", chunk_size=3, **options)
    with streamed:
        del streamed.attrs["pymizer_io_inputs"]
        xr.testing.assert_identical(streamed, expected)
    assert [path.name for path in tmp_path.iterdir()] == ["runs.nc"]


def test_an_interrupted_job_resumes_with_other_chunks(params, efforts, tmp_path, ran, backend):
    path, expected = tmp_path / "runs.nc", mz.project_ensemble(params, efforts, 2, backend=backend)
    interrupted(path, params, efforts, 2, backend=backend)
    ran.clear()
    again = mz.read(FIXTURES / "models" / "plain.rds").replace()  # with a new time of modification
    with pytest.warns(mz.MizerNotice, match="4 of 7 members are already finished"):
        resumed = mz.project_ensemble(again, efforts, 2, path=path, chunk_size=5)
    with resumed, pytest.warns(mz.MizerNotice, match="nothing was run"):
        xr.testing.assert_equal(resumed, expected)  # "auto" took up the back end that the job began on
        mz.project_ensemble(again, efforts, 2, path=path).close()
    assert ran == [4, 5, 6]


def test_a_damaged_chunk_is_run_again(params, efforts, tmp_path, ran):
    interrupted(tmp_path / "runs.nc", params, efforts, 2)
    part = tmp_path / "runs.nc.parts" / "members_0_2.npz"
    data = bytearray(part.read_bytes())
    data[len(data) // 2] ^= 1
    part.write_bytes(data)
    ran.clear()
    with pytest.warns(mz.MizerNotice, match="2 of 7"):
        mz.project_ensemble(params, efforts, 2, path=tmp_path / "runs.nc", workers=1).close()
    assert ran == [0, 1, 4, 5, 6]


def test_changed_inputs_are_refused(params, efforts, tmp_path):
    path = tmp_path / "runs.nc"
    same = {"models": params, "effort": efforts, "t_max": 2, "backend": "numpy"}
    interrupted(path, **same)
    table = params.species_params.assign(erepro=params.species_params["erepro"] * (1 + 1e-15))
    for change, what in [
        ({"models": params.replace(mu_b=params.raw.mu_b * 1.001)}, "models"),
        ({"models": params.replace(species_params=table)}, "models"),
        ({"effort": efforts[::-1]}, "effort or times"),
        ({"dt": 0.05}, "effort or times"),
        ({"method": "tr_bdf2"}, "method"),
        ({"outputs": "ssb"}, "outputs"),
        ({"parameters": {"erepro": efforts + 1}}, "parameters"),
    ]:
        with pytest.raises(mz.MizerError, match=f"differs from this one in: {what}\\."):
            mz.project_ensemble(**same | change, path=path)
    with mz.project_ensemble(**same, method="tr_bdf2", path=path, overwrite=True) as result:
        xr.testing.assert_equal(result, mz.project_ensemble(**same, method="tr_bdf2"))
    with pytest.raises(mz.MizerError, match="holds a job that differs in: method"):
        mz.project_ensemble(**same, path=path)


def test_a_changed_function_is_refused(params, efforts, tmp_path):
    def register(share):
        mz.register_function("myRDD", lambda rdi: share * rdi)

    register(0.5)
    params = mz.set_rate_function(params, "RDD", "myRDD")
    interrupted(tmp_path / "runs.nc", params, efforts, 1)
    register(0.6)
    with pytest.raises(mz.MizerError, match="in: functions"):
        mz.project_ensemble(params, efforts, 1, path=tmp_path / "runs.nc")
    register(0.5)
    with pytest.warns(mz.MizerNotice, match="Resuming"):
        mz.project_ensemble(params, efforts, 1, path=tmp_path / "runs.nc").close()


def test_other_files_are_left_alone(params, tmp_path, ran):
    (tmp_path / "notes.nc").write_text("mine")
    (tmp_path / "runs.nc.parts").mkdir()
    (tmp_path / "runs.nc.parts" / "thesis.tex").touch()
    for name, words in {
        "notes.nc": "no ensemble",
        "runs.nc": "thesis.tex",
        "no/runs.nc": "not exist",
    }.items():
        with pytest.raises(mz.MizerError, match=words):
            mz.project_ensemble(params, t_max=1, path=tmp_path / name)
    assert (tmp_path / "notes.nc").read_text() == "mine"
    assert not ran


def test_the_file_has_no_variable_length_strings(params, tmp_path):
    """They crash the NetCDF library where a file is open twice, as it is in a notebook."""
    mz.project_ensemble({"one": params}, t_max=1, path=tmp_path / "runs.nc").close()
    with netCDF4.Dataset(tmp_path / "runs.nc") as file:
        assert not [name for name, variable in file.variables.items() if variable.dtype is str]
        assert file["member"][:].tolist() == ["one"]
