"""The benthos that a flux of carbon drives: against its equations, and in files, grids and experiments."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from ocean.models import bounded, columns
from pymizer_io.ocean.stepper import Stepper
from support import FIXTURES, assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice", "error:This model runs on numpy")
mr = mz.extensions.multiple_resources
AREA = 5e9
EATEN = {"area": AREA, "benthos_preference": {"Plaice": 1, "Dab": 0.5}}
LIMITS = {"temp_min": -2, "temp_max": 22}
STEP = pd.Series([20.0, 50.0, 50.0], [2001, 2002, 2003])
CORNER = {"lat": slice(55, 57), "lon": slice(3, 4)}


def fed(flux=STEP, model=None, **options):
    return mz.ocean.set_forcing(model or fixture("shelf_sea"), carbon_flux=flux, **EATEN | options)


def benthos(sim):
    return mz.extensions.get_output(sim, "biomass_by_resource").sel(resource="benthos").values


@pytest.fixture(scope="module")
def sea(tmp_path_factory):
    path = tmp_path_factory.mktemp("benthos") / "sea.nc"
    mz.ocean.write_demo(path, years=2)
    data = xr.load_dataset(path, decode_times=False)
    data["expc-bot"] = data["tos"].dims, 1e-6 * data["phydiat-vint"].values, {"units": "mol m-2 s-1"}
    data.to_netcdf(path)
    return path


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_ungrazed_it_rests_and_then_follows_a_step(backend):
    model = fed(benthos_preference=0, benthos_efficiency=0.2, wet_per_carbon=9)
    sim = mz.project(model, t_save=0.25, backend=backend)
    since = np.maximum(np.arange(13) / 4 - 1, 0)
    assert_agrees(benthos(sim), 0.2 * 9 * AREA * (50 - 30 * np.exp(-since)))
    w = model.raw.w_full
    per_bin = mr.final_n_resource(sim).sel(resource="benthos").values * w * model.raw.dw_full
    assert_agrees(per_bin / per_bin.max(), 1.0 * ((w >= 5e-4) & (w <= 125)))


def test_only_fish_with_a_preference_gain_and_graze():
    plain, model = fixture("shelf_sea"), fed()
    gain = (mz.get_encounter(model, t=2001) / mz.get_encounter(plain)).max("w").to_series()
    assert set(gain.index[gain > 1 + 1e-9]) == {"Plaice", "Dab"}
    sim = mz.project(model, t_max=1, backend="numpy")
    assert benthos(sim)[-1] < 0.999 * benthos(sim)[0]
    run = {"t_start": 2001, "t_max": 1, "dt": 1 / 12, "t_save": 1, "backend": "numpy"}
    assert_agrees(mz.project(fed(benthos_preference=0), **run).n, mz.project(plain, **run).n)


def test_a_resource_named_benthos_keeps_its_sizes_rate_and_eaters():
    table = {"resource": ["algae", "benthos"], "kappa": 1e10, "r_pp": 2, "n": 1, "w_min": 0.01}
    model = mr.set_multiple_resources(fixture("shelf_sea"), table, {"algae": 1, "benthos": [0] * 10})
    sim = mz.project(fed(model=model, benthos_preference=None), t_max=2, t_save=1, backend="numpy")
    assert_agrees(benthos(sim), AREA / 2 * np.array([20, 20, 50 - 30 * np.exp(-2)]))


def test_the_order_of_attaching_does_not_matter_and_files_keep_it(sea, temperature, plankton, tmp_path):
    flux, rest = mz.ocean.read_carbon_flux(sea, 56.5, 3.5), {"temperature": temperature, "plankton": plankton}
    model = fed(flux, **rest, **LIMITS)
    assert list(mr.resource_params(model)["resource"]) == ["benthos"]
    others = [
        mz.ocean.set_forcing(fed(flux), **rest, **LIMITS),
        fed(flux, mz.ocean.set_forcing(fixture("shelf_sea"), **rest, **LIMITS, area=AREA)),
    ]
    for name in ("model.nc", "model.rds"):
        mz.write(model, tmp_path / name)
        others.append(mz.read(tmp_path / name))
    expected = mz.project(model, t_max=0.5, backend="numpy")
    for other, backend in [*((each, "numpy") for each in others), (model, "numba")]:
        sim = mz.project(other, t_max=0.5, backend=backend)
        assert_agrees(sim.n, expected.n)
        assert_agrees(benthos(sim), benthos(expected))


def test_it_can_be_stepped_from_outside(plankton):
    model = fed(20, plankton=plankton)
    stepper, sim = Stepper(model), mz.project(model, t_max=1 / 12, backend="numpy")
    stepper.step()
    assert_agrees(stepper.state.n, sim.n[-1])
    assert stepper.outputs["plankton_grazed"].sum() == pytest.approx(stepper.outputs["plankton_eaten"].sum())
    assert stepper.outputs["plankton_grazed"].sum() > 0


def test_scaling_the_model_scales_the_benthos():
    ours, scaled = (mz.project(each, t_max=2, backend="numpy") for each in (fed(), mz.scale_model(fed(), 3)))
    assert_agrees(benthos(scaled), 3 * benthos(ours))


@pytest.mark.parametrize(
    ("units", "grams"),
    [("mol m-2 s-1", 12.011 * 86400 * 365.25), ("mg C m-2 d-1", 0.36525), ("gC/m2/yr", 1)],
)
def test_units(sea, units, grams):
    stored = xr.load_dataset(sea, decode_times=False)["expc-bot"].sel(lat=56.5, lon=3.5).values
    assert_agrees(mz.ocean.read_carbon_flux(sea, 56.5, 3.5, units=units), grams * stored.astype(float), 1e-4)


def test_of_several_levels_the_deepest_is_read():
    data = bounded(columns("expc", "g m-2 year-1", profile=[9.0, 5.0, 2.0]))
    assert_agrees(mz.ocean.read_carbon_flux(data, lat=(-90, 90)), [2.0])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda flux: flux.assign_attrs(units=""), "states no unit"),
        (lambda flux: flux.assign_attrs(units="mol m-2"), "not an amount per area and time"),
        (lambda flux: flux.assign_attrs(units="mol N m-2 s-1"), "flux of nitrogen"),
        (lambda flux: flux.assign_attrs(long_name="Iron flux"), "flux of iron"),
        (lambda flux: flux.copy(data=-flux.values), "negative"),
        (lambda flux: flux.copy(data=1e6 * flux.values), "over a tonne"),
        (lambda flux: flux.rename("epc100"), "no variable is known"),
    ],
)
def test_bad_files_are_refused(sea, change, message):
    data = xr.load_dataset(sea, decode_times=False)
    with pytest.raises(mz.MizerError, match=message):
        mz.ocean.read_carbon_flux(xr.merge([change(data["expc-bot"]), data["time_bnds"]]), 56.5, 3.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"flux": -STEP}, "negative"),
        ({"flux": STEP.where(STEP > 20)}, "missing values"),
        ({"flux": None, "temperature": 10}, "does nothing without a flux"),
        ({"area": None}, "Pass area="),
        ({"benthos_preference": None}, "which species eat"),
        ({"benthos_preference": {"Place": 1}}, 'no species "Place"'),
        ({"benthos_preference": -1}, "0 or more"),
        ({"benthos_efficiency": 10}, "from 0 to 1"),
        ({}, "no forcing for t = 2004"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(mz.MizerError, match=message):
        mz.project(fed(**options), t_max=4)


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_a_cell_equals_a_single_run_and_halves_equal_the_whole(sea, tmp_path, backend):
    params, flux = fixture("shelf_sea"), mz.ocean.read_carbon_flux(sea).sel(CORNER)
    run = EATEN | {"carbon_flux": flux, "t_max": 0.25, "backend": backend, "progress": False}
    mz.ocean.project_grid(params, restart=tmp_path / "half.nc", **run)
    later = run | {"carbon_flux": flux[3:], "initial": tmp_path / "half.nc"}
    grid = mz.ocean.project_grid(params, **later)
    for lat in (55.5, 56.5):
        sim = mz.project(fed(flux.sel(lat=lat, lon=3.5)), t_max=0.5, backend="numpy")
        assert_agrees(grid.biomass.sel(lat=lat, lon=3.5)[-1], mz.get_biomass(sim)[-1] / AREA, 1e-12)
    for change in ({"benthos_efficiency": 0.2}, {"benthos_preference": 1}):
        with pytest.raises(mz.MizerError, match="differs in benthos"):
            mz.ocean.project_grid(params, **later | change)


def test_an_experiment_takes_it(sea, tmp_path):
    text = f"""
        model = '{FIXTURES / "shelf_sea.rds"}'
        area = 5e9
        output = "out"
        place = {{lat = [53, 54], lon = [1, 3]}}
        carbon_flux.benthos_preference = {{Plaice = 1, Dab = 0.5}}
        climates.obsclim = {{carbon_flux = '{sea}', plankton = '{sea}'}}
        runs.only = {{climate = "obsclim", soc = "nat", years = [2001, 2001]}}
        [fishmip]
        forcing = "gfdl-mom6-cobalt2"
        region = "north-sea"
        contact = "Name <name@example.org>"
        institution = "Institute"
        pelagic = ["Sprat"]
        industrial = ["Pelagic"]
        variables = ["tcb"]
    """
    (path := tmp_path / "sea.toml").write_text(text)
    [written] = mz.ocean.run_experiment(path, backend="numpy")["only"]
    place = (53, 54), (1, 3)
    model = fed(mz.ocean.read_carbon_flux(sea, *place), plankton=mz.ocean.read_plankton(sea, *place))
    biomass = mz.get_biomass(mz.project(model, 0, t_max=1, backend="numpy")).sum("species") / AREA
    tcb = xr.load_dataarray(written, decode_times=False).squeeze()
    assert_agrees(tcb, biomass.rolling(time=2).mean()[1:], 1e-6)
    path.write_text(text.replace("2001]", "2003]"))
    with pytest.raises(mz.MizerError, match="2003"):
        mz.ocean.run_experiment(path, check=True, overwrite=True)
