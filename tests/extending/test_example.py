"""The invented extension of examples/benthos.py, wherever a model can go."""

import runpy

import numpy as np
import pytest
import xarray as xr

import pymizer_io as mz
from ocean.seas import surface
from pymizer_io.ensemble.members import Member, task_for
from pymizer_io.ensemble.outputs import state_from, state_outputs
from pymizer_io.simulation.schedule import schedule_of
from support import ROOT, assert_agrees, fixture

EXAMPLE = runpy.run_path(ROOT / "examples" / "benthos.py")
both_backends = pytest.mark.parametrize("backend", ["numpy", "numba"])


@pytest.fixture
def model():
    return EXAMPLE["add_benthos"](fixture("models/plain"), appetite=[0.0, 0.7, 0.2])


def benthos(sim):
    return sim.n_other["benthos"].values


@both_backends
@pytest.mark.parametrize("method", ["euler", "predictor_corrector", "tr_bdf2"])
def test_without_seasons_it_is_mizers_resource_by_another_name(backend, method):
    plain = fixture("models/plain")
    twin = EXAMPLE["add_benthos"](plain, plain.species_params["interaction_resource"], rate=3, season=0)
    spectrum = twin.initial_n_other["benthos"]
    plain = plain.replace(rr_pp=np.full(len(spectrum), 3.0), cc_pp=spectrum, initial_n_pp=spectrum)
    twin = twin.replace(cc_pp=0 * spectrum, initial_n_pp=0 * spectrum)
    ours, theirs = (mz.project(each, t_max=2, method=method, backend=backend) for each in (twin, plain))
    assert ours.sim_params["backend"] == backend
    # mizer averages the resource's mortality over a second-order step, and not a component's.
    assert_agrees(ours.n[1], theirs.n[1], 1e-10 if method == "euler" else 0.2, weight=plain.raw.w**2)
    if method == "euler":
        assert_agrees(benthos(ours), theirs.n_pp, weight=plain.raw.w_full**2)


@pytest.mark.parametrize("method", ["euler", "tr_bdf2"])
def test_the_back_ends_agree(model, method):
    plain, compiled = (mz.project(model, t_max=3, method=method, backend=name) for name in ("numpy", "numba"))
    assert_agrees(compiled.n, plain.n, weight=model.raw.w**2)
    assert_agrees(benthos(compiled), benthos(plain))
    assert not np.allclose(plain.n, mz.project(fixture("models/plain"), t_max=3, method=method).n, rtol=0.05)


@both_backends
def test_in_an_ensemble(model, backend):
    rates = xr.DataArray([2.0, 5.0], {"case": ["slow", "fast"]})
    options = {"outputs": ["benthos", "benthos_eaten"], "t_max": 2, "backend": backend}
    result = mz.project_ensemble(model, parameters={"benthos_rate": rates}, **options)
    fast = mz.project(EXAMPLE["add_benthos"](fixture("models/plain"), [0.0, 0.7, 0.2], rate=5), t_max=2)
    assert result["benthos"].dims == ("case", "time", "w_full")
    assert result["benthos"].attrs["units"] == "g-1"
    assert_agrees(result["benthos"].sel(case="fast"), benthos(fast))
    assert_agrees(result["benthos_eaten"].sel(case="fast"), mz.extensions.get_output(fast, "benthos_eaten"))
    with pytest.raises(mz.MizerError, match='Did you mean "benthos"'):
        mz.project_ensemble(model, outputs="bentos")


def test_a_member_can_go_on_from_its_last_state(model):
    member = Member(model, schedule_of(model, t_max=2))
    chunk = task_for(member, state_outputs(model), "euler", "numpy", slice(None)).run(0, 1, [member])
    state = state_from(model, {name: values[0, 0] for name, values in chunk.values.items()})
    sim = mz.project(model, t_max=2, backend="numpy")
    assert (state.n == sim.raw.n[-1]).all()
    assert (state.n_other["benthos"] == benthos(sim)[-1]).all()


@pytest.mark.parametrize(("backend", "file"), [("numpy", None), ("numba", "maps.nc")])
def test_on_a_grid(model, tmp_path, backend, file):
    warm = mz.ocean.read_temperature(surface().isel(lat=[1, 2], lon=[2, 3]))
    forcing = {"temp_min": -2, "temp_max": 22, "area": 5e9}
    output, names = file and tmp_path / file, file and ["benthos", "benthos_eaten"]
    with mz.ocean.project_grid(model, warm, output=output, outputs=names, backend=backend, **forcing) as maps:
        one = mz.project(mz.ocean.set_forcing(model, warm.isel(lat=0, lon=1), **forcing), backend="numpy")
        assert maps["benthos"].dims == ("time", "w_full", "lat", "lon")
        assert maps["benthos"].attrs["units"] == "g-1 m-2"
        assert_agrees(maps["benthos"].isel(lat=0, lon=1) * 5e9, benthos(one))
        assert maps["benthos"].isel(lat=1, lon=1).isnull().all()
        assert ("benthos_eaten" in maps) == bool(file)


def test_through_netcdf_and_rds(model, tmp_path):
    sim = mz.project(model, t_max=1)
    for name in ("run.nc", "run.rds"):
        mz.write(sim, tmp_path / name)
        assert not mz.diff(sim, tmp_path / name, tolerance=0)
        assert_agrees(mz.project(mz.read(tmp_path / name), t_max=1).n, mz.project(sim, t_max=1).n)
    with xr.open_dataset(tmp_path / "run.nc") as file:
        assert file["n_other_benthos"].dims == ("time", "w_full")
        assert file["n_other_benthos"].attrs == {"long_name": "number density of benthos", "units": "g-1"}
        assert file["other_params_benthos_capacity"].dims == ("w_full",)
        assert file["other_params_benthos_rate"].attrs["units"] == "year-1"


def test_diff_names_the_size_at_which_it_differs(model):
    spectrum = model.initial_n_other["benthos"] * np.where(model.raw.w_full > 1, 2, 1)
    assert "at w_full = " in str(mz.diff(model, mz.set_initial_n_other(model, {"benthos": spectrum})))


def test_in_the_diet(model):
    diet = mz.get_diet(model).sel(prey="benthos")
    assert diet.sel(predator="Perch").max() > 0.1
    assert diet.sel(predator="Smelt").max() == 0


def test_in_plots(model):
    sim = mz.project(model, t_max=1)
    for plot in (mz.plot_spectra, mz.plot_biomass):
        assert "benthos" in plot(sim).get_legend_handles_labels()[1]


def test_steady_rebalances_it():
    still = EXAMPLE["add_benthos"](fixture("models/plain"), appetite=0.3, season=0)
    grazed = benthos(mz.project(mz.steady(still, tol=1e-7, t_max=300), t_max=2))
    assert_agrees(grazed[-1], still.initial_n_other["benthos"], 1e-4)


def test_it_follows_scaling_and_the_species(model):
    def biomass(params, years=1):
        return mz.get_biomass(mz.project(params, t_max=years, dt=years / 10, t_save=years))[-1]

    assert_agrees(biomass(mz.scale_model(model, 3)), 3 * biomass(model))
    still = EXAMPLE["add_benthos"](fixture("models/plain"), appetite=0.3, season=0)
    assert_agrees(biomass(mz.scale_rates(still, 2), 0.5), biomass(still))
    more = mz.add_species(
        mz.remove_species(model, "Smelt"), {"species": ["Tuna"], "w_inf": [3e4], "beta": [3000], "sigma": [2]}
    )
    assert more.species_params["appetite"].tolist() == [0.7, 0.2, 0]
    assert len(more.w_full) > len(model.w_full)
    assert np.isfinite(biomass(more)).all()
    assert more.initial_n_other["benthos"] @ more.raw.dw_full == pytest.approx(
        model.initial_n_other["benthos"] @ model.raw.dw_full
    )
