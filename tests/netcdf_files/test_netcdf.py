"""The NetCDF layout: lossless, standard, editable, and refused when it is not ours."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from pymizer_io.model.slots import PARAMS_SLOTS, SIM_SLOTS
from pymizer_io.storage.r_objects import from_r_object, same, to_r_object
from saved_files.objects import as_built_here, as_list, component_run, differing, odd_model, quietly, tree
from support import FIXTURES, assert_agrees, fixture

OBJECTS = {
    "odd": lambda: from_r_object(odd_model()),
    "components": component_run,
    "components from R": lambda: from_r_object(to_r_object(component_run())),
    "list run": lambda: from_r_object(as_list(tree("shelf_sea_run"))),
    "built here": lambda: as_built_here(fixture("models/one_species")),
    "no gears": lambda: quietly(
        mz.new_multispecies_params, pd.DataFrame({"species": ["A"], "w_inf": 9.0}), gear_params=pd.DataFrame()
    ),
    **{name: lambda name=name: fixture(f"models/{name}") for name in ("thermizer", "full_kernel")},
}


@pytest.fixture(scope="module")
def run_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("netcdf") / "run.nc"
    mz.write(fixture("shelf_sea_run"), path)
    return path


@pytest.fixture(scope="module")
def run_dataset(run_file):
    return xr.load_dataset(run_file)


@pytest.fixture
def dataset(run_dataset):
    return run_dataset.copy(deep=True)


@pytest.fixture
def reread(tmp_path):
    def through_xarray(dataset, **options):
        dataset.to_netcdf(tmp_path / "edited.nc", **options)
        return mz.read(tmp_path / "edited.nc")

    return through_xarray


@pytest.mark.parametrize("name", OBJECTS)
def test_nothing_is_lost_even_on_a_trip_through_xarray(tmp_path, reread, name):
    original = OBJECTS[name]()
    mz.write(original, tmp_path / "a.nc")
    with warnings.catch_warnings():
        warnings.simplefilter("error", mz.MizerNotice)
        warnings.simplefilter("error", mz.MizerWarning)
        for back in (mz.read(tmp_path / "a.nc"), reread(xr.load_dataset(tmp_path / "a.nc"))):
            assert not differing(to_r_object(back), to_r_object(original))


def test_python_values_come_back_as_they_were(tmp_path):
    values = {
        "count": 3,
        "flags": np.array([True, False]),
        "one": np.array([1.5]),
        "names": ["a", "b"],
        "curve": xr.DataArray([1.0, 2.0], {"year": [2001.5, 2002.5]}, "year", attrs={"units": "K"}),
        "table": pd.DataFrame({"x": [1, 2], "y": ["p", None]}, index=["u", "v"]),
    }
    mz.write(fixture("models/plain").replace(other_params=values), tmp_path / "a.nc")
    back = mz.read(tmp_path / "a.nc").other_params
    assert same(back, values) and type(back["count"]) is int
    xr.testing.assert_identical(back["curve"], values["curve"])


def test_the_file_is_pleasant_in_plain_xarray(dataset):
    sim = fixture("shelf_sea_run")
    for name in [*PARAMS_SLOTS, *SIM_SLOTS]:
        assert {"units", "long_name"} <= dataset[name].attrs.keys()
    assert (dataset.n.sel(species="Cod", time=2003) == sim.n.sel(species="Cod", time=2003)).all()
    assert dataset.species_params_w_mat.sel(species="Cod") == sim.params.species_params.loc["Cod", "w_mat"]
    assert dataset.rates_funcs.sel(rates_funcs_name="RDD") == "BevertonHoltRDD"
    assert dataset.r_details.size < 2000


def test_the_cf_checker_finds_no_error(tmp_path):
    runner = pytest.importorskip("compliance_checker.runner", reason="compliance-checker is not installed")
    from compliance_checker.base import BaseCheck
    from compliance_checker.cf.cf_1_8 import CF1_8Check

    # The checker's time grows with the square of the variables, so this file has one of each kind.
    sim = component_run()
    odd = from_r_object(odd_model()).species_params[["species", "w_max", "note", "Note", "assessed", "seen"]]
    forcing = xr.DataArray(np.ones((2, 2)), {"time": [2.0, 1.0], "lat": ["n", "s"]}, ["time", "lat"])
    params = sim.params.replace(
        species_params=odd, given_species_params=odd[["species"]], other_params={"1 a": forcing, "i": 2**40}
    )
    mz.write(sim.replace(params=params), tmp_path / "a.nc")
    suite = runner.CheckSuite()
    suite.checkers = {"cf:1.8": CF1_8Check}
    with suite.load_dataset(str(tmp_path / "a.nc")) as file:
        # With no standard_name_vocabulary in the file, the checker uses its own table and stays offline.
        assert "standard_name_vocabulary" not in file.ncattrs()
        results, crashes = quietly(suite.run_all, file, ["cf:1.8"], skip_checks=[])["cf:1.8"]
    serious = [result for result in results if result.weight == BaseCheck.HIGH]
    assert serious and not crashes
    assert not [result.msgs for result in serious if result.value[0] != result.value[1]]


def test_edits_take_effect(dataset, reread):
    params = fixture("shelf_sea_run").params
    dataset["search_vol"] = (2 * dataset.search_vol).T.drop_attrs()
    dataset["resource_params_kappa"] = 5
    dataset["metab"].attrs["comment"] = "measured"
    dataset["rates_funcs"].loc["RDD"] = "RickerRDD"
    edited = reread(dataset).params
    assert_agrees(mz.get_encounter(edited), 2 * mz.get_encounter(params))
    assert edited.resource_params["kappa"] == 5 and edited.rates_funcs["RDD"] == "RickerRDD"
    changed = differing(to_r_object(edited), to_r_object(params))
    assert set(changed) == {"search_vol", "resource_params", "metab", "rates_funcs"}


def test_an_edited_table_is_read_with_a_reminder_that_arrays_are_not_recalculated(dataset, reread):
    dataset["species_params_erepro"].loc["Cod"] = 0.25
    dataset["species_params_price"] = ("species", np.arange(10.0))
    with pytest.warns(mz.MizerNotice, match="species_params changed.*set_params"):
        table = reread(dataset.drop_vars("species_params_age_mat")).params.species_params
    assert table.loc["Cod", "erepro"] == 0.25 and table["price"].sum() == 45 and "age_mat" not in table


def test_selecting_times_and_sorting_species_relabels_everything(dataset, reread):
    sim = fixture("shelf_sea_run")
    edited = from_r_object(to_r_object(reread(dataset.sel(time=slice(2002, 2004)).sortby("species"))))
    assert edited.params.species == sorted(sim.params.species)
    expected = mz.get_pred_mort(sim).sel(time=[2002, 2003, 2004])
    assert_agrees(mz.get_pred_mort(edited), expected.sortby(expected.dims[1]))


def test_a_full_kernel_stays_in_use_when_its_attributes_are_lost(tmp_path, reread):
    mz.write(fixture("models/full_kernel"), tmp_path / "a.nc")
    dataset = xr.load_dataset(tmp_path / "a.nc")
    dataset["pred_kernel"] = (2 * dataset.pred_kernel).drop_attrs()
    assert_agrees(mz.get_encounter(reread(dataset)), 2 * mz.get_encounter(fixture("models/full_kernel")))


def test_other_tools_encodings_are_understood(dataset, reread):
    sim = fixture("shelf_sea_run")
    dataset["time"] = ("time", sim.raw.time * 365, {"units": "days since 0000-01-01", "calendar": "noleap"})
    dataset["effort"].encoding = {"dtype": "i2", "scale_factor": 0.001, "_FillValue": -1}
    back = reread(dataset.drop_vars("r_details"), format="NETCDF3_64BIT")
    assert (back.time == sim.time).all() and np.allclose(back.effort, sim.effort, atol=1e-3)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda data: data.assign_attrs(pymizer_io_format=2), "format 2.*Upgrade pymizer-io"),
        (lambda data: data.assign_attrs(pymizer_io_kind="grid"), "grid.*xarray"),
        (lambda data: xr.Dataset({"tos": 1.0}), "no mizer model"),
        (lambda data: data.drop_vars("metab"), '"metab" is missing'),
        (lambda data: data.isel(time=0), '"n" is over "species", "w"'),
        (lambda data: data.assign(psi=data.psi.where(data.w < 1)), "psi is nan"),
        (lambda data: data.isel(species=[0], predator=[0], prey=[0]), "gear_params has rows"),
        (lambda data: data.assign(metadata=data.metadata.assign_attrs(contents="[")), "damaged"),
    ],
)
def test_a_file_that_is_not_a_whole_model_is_refused(dataset, reread, edit, message):
    with pytest.raises(mz.MizerError, match=f"edited.nc.*{message}"):
        reread(edit(dataset))


def test_truncation_and_a_damaged_number_are_refused(run_file, tmp_path):
    data = run_file.read_bytes()
    number = fixture("shelf_sea_run").params.raw.search_vol[3, 50].tobytes()
    assert data.count(number) == 1
    for damaged in (data[: len(data) // 2], data[:6], data.replace(number, bytes(8))):
        (tmp_path / "bad.nc").write_bytes(damaged)
        with pytest.raises(mz.MizerError, match=r"bad\.nc.*damaged"):
            mz.read(tmp_path / "bad.nc")


@pytest.mark.parametrize(
    ("limit", "size", "cause"),
    [
        ("decompressed_size", 1e5, "its variables hold"),
        ("vector_length", 5000, '"n" declares'),
        ("value_count", 100, "it holds at least"),
    ],
)
def test_limits_apply(dataset, reread, limit, size, cause):
    with mz.set_limits(**{limit: size}), pytest.raises(mz.MizerError, match=f"{cause}.*{limit}"):
        reread(dataset.drop_vars("r_details"))


def test_a_file_of_format_1_opens_whole():
    """Never write this file again: it stands for the files that users already have."""
    assert not differing(to_r_object(mz.read(FIXTURES / "format_1.nc")), tree("format_1"))
