"""Recognising extensions, chains of them, and components that nobody declared."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import pymizer_io as mz
from ocean.seas import surface
from pymizer_io.extensions import Component, Declaration, Extension, Parameter
from pymizer_io.simulation.extending import editing
from pymizer_io.simulation.extending.quantities import biomasses_of, parts_of
from support import assert_agrees, fixture


def register(name, versions=(), **declaration):
    def recognise(params):
        return Declaration(**declaration) if "marker" in params.other_params else None

    mz.register_extension(Extension(name, recognise, ["shared"], versions))


def marked(name="plain", **slots):
    params = fixture(f"models/{name}")
    return params.replace(other_params=params.other_params | {"marker": {"rho": np.ones((3, 2))}}, **slots)


def adds(amount):
    return {"other_mort": {"shared": lambda model, p, now: amount}}


def extra_mort(params):
    return np.unique(np.round(mz.get_mort(params) - mz.get_mort(fixture("models/plain")), 9)).item()


def test_a_name_means_nothing_without_the_model_and_a_users_function_wins():
    register("one", functions=adds(1.0))
    assert extra_mort(marked(other_mort={"x": "shared"})) == 1
    assert mz.missing_functions(fixture("models/plain").replace(other_mort={"x": "shared"})) == ["shared"]
    assert mz.missing_functions(marked(other_encounter={"x": "shared"})) == ["shared"]
    mz.register_function("shared", lambda: 5.0)
    assert extra_mort(marked(other_mort={"x": "shared"})) == 5


def test_a_name_that_two_extensions_claim_needs_a_record():
    register("one", functions=adds(1.0))
    register("two", functions=adds(2.0))
    params = marked(other_mort={"x": "shared"})
    with pytest.raises(mz.MissingFunctionError, match=r"could be that of one or two.*params\.replace"):
        mz.project(params)
    assert extra_mort(params.replace(extensions={"two": "two"})) == 2


def test_an_unknown_version_is_refused():
    register("one", ["1.2"], rates={"Mort": lambda model, p, now: now.stock() + 1})
    assert extra_mort(marked(extensions={"one": {"version": "1.2.9"}})) == 1
    with pytest.raises(mz.MissingFunctionError, match=r"one cannot run.*version 1\.20"):
        mz.get_mort(marked(extensions={"one": {"version": "1.20"}}))


def test_changes_wrap_in_the_recorded_order_and_only_a_default_function():
    register("plus", rates={"Mort": lambda model, p, now: now.stock() + 1})
    register("zero", rates={"Mort": lambda model, p, now: now.stock() * 0})
    assert (mz.get_mort(marked(extensions={"plus": "", "zero": ""})) == 1).all()
    assert (mz.get_mort(marked(extensions={"zero": "", "plus": ""})) == 0).all()
    mz.register_function("own", lambda params, **state: mz.mizer_mort(params, **state))
    assert extra_mort(mz.set_rate_function(marked(), "Mort", "own")) == 0
    mz.register_extension("zero")  # by name: the user's own functions do all its work
    assert extra_mort(marked(extensions={"zero": ""})) == 1


@pytest.mark.parametrize(("over_named", "factor"), [((), 1), (("Encounter",), 2)])
def test_a_change_may_reach_over_another_extensions_function(over_named, factor):
    before = mz.get_encounter(fixture("models/thermizer"), t=2002)
    register("twice", rates={"Encounter": lambda model, p, now: 2 * now.stock()}, over_named=over_named)
    assert_agrees(mz.get_encounter(marked("thermizer"), t=2002), factor * before)


def with_pools(fill=0.0):
    register(
        "pools",
        axes={"pool": ["near", "far"]},
        components={"pools": Component("pools", ("pool", "w_full"), "g-1", kind="density", fill="edge")},
        parameters={
            "rho": Parameter("taste", ("species", "pool"), where=("other_params", "marker", "rho"), fill=fill)
        },
        rates={"ResourceMort": lambda model, p, now: p.rho.T @ now.pred_rate},
        rate_dims={"ResourceMort": ("pool", "w_full")},
    )
    params = marked(resource_dynamics="resource_constant")
    return mz.set_component(params, "pools", np.outer([1, 2], params.raw.w_full**-2), "constant_other")


def test_an_axis_of_its_own(tmp_path):
    params = with_pools()
    assert mz.get_resource_mort(params)["pool"].values.tolist() == ["near", "far"]
    assert mz.get_rates(params)["resource_mort"].dims == ("pool", "w_full")
    near, far = biomasses_of(params, params.initial_n_other).values()
    assert far == pytest.approx(2 * near)
    assert mz.project_ensemble([params], t_max=1, outputs="pools")["pool"].values.tolist() == ["near", "far"]
    mz.write(params, tmp_path / "model.nc")
    with xr.open_dataset(tmp_path / "model.nc") as file:
        assert file["other_params_marker_rho"].sel(pool="far").dims == ("species",)
        assert file["initial_n_other_pools"].dims == ("pool", "w_full")
    assert not mz.diff(params, tmp_path / "model.nc")


def test_new_sizes_and_species_get_the_declared_fill():
    old, plain = with_pools(0.5), fixture("models/plain")
    wider = mz.add_species(
        mz.remove_species(plain, "Perch"), {"species": ["Tuna"], "w_inf": [3e4], "beta": [3000], "sigma": [2]}
    )
    wider = wider.replace(other_params=old.other_params, initial_n_other=old.initial_n_other)
    new = editing.reshaped(old, wider)
    assert new.other_params["marker"]["rho"][:, 0].tolist() == [1, 1, 0.5]
    assert (new.initial_n_other["pools"][:, -2:] == old.initial_n_other["pools"][:, -1:]).all()
    with pytest.raises(mz.MizerError, match='pools has no taste for "Tuna"'):
        editing.reshaped(with_pools(None), wider)


def test_what_does_not_fit_is_named():
    params = with_pools()
    with pytest.raises(mz.MizerError, match=r'pools: other_params\["marker"\]\["rho"\].*needs \(3, 2\)'):
        mz.project(params.replace(other_params={"marker": {"rho": np.ones((2, 3))}}))
    with pytest.raises(mz.MizerError, match=r"pools: .*the taste, is absent"):
        mz.project(params.replace(other_params={"marker": {}}))
    with pytest.raises(mz.MizerError, match=r'pools: initial_n_other\["pools"\].*pool by w_full'):
        mz.project(mz.set_initial_n_other(params, {"pools": np.ones(3)}))
    for declaration, text in [
        (
            {"rates": {"Mort": lambda model, p, now: now.rdi}},
            "pools: the equation for total mortality failed",
        ),
        ({"rates": {"Mort": lambda model, p, now: model.w}}, r"gave \(36,\), but this model needs"),
        ({"rates": {"mort": lambda model, p, now: 0}}, 'pools: There is no rate "mort". Did you mean "Mort"'),
    ]:
        register("pools", **declaration)
        with pytest.raises(mz.MizerError, match=text):
            mz.get_mort(marked())


def test_steady_holds_only_the_components_that_ask_for_it():
    held = Component("pool")
    register("one", components={"a": held, "b": replace(held, held=False)})
    params = marked(other_dynamics=dict.fromkeys("abc", "shared"))
    assert editing.held_dynamics(params) == {"a": "constant_other", "b": "shared", "c": "constant_other"}


def test_an_undeclared_component_reaches_ensembles_and_grids():
    mz.register_function("seasonalEncounter", lambda params, **state: mz.mizer_encounter(params, **state))
    mz.register_function(
        "carrion_dynamics", lambda n_other, rates, dt: n_other["carrion"] + dt * rates["rdd"][0]
    )
    for name in ("carrion_food", "carrion_disease"):
        mz.register_function(name, lambda: 0.0)
    params, forcing = fixture("extended"), {"temp_min": -2, "temp_max": 22, "aerobic_effect": False}
    result = mz.project_ensemble([params], t_max=1, outputs="carrion")
    assert_agrees(result["carrion"][0], mz.project(params, t_max=1).n_other["carrion"])
    warm = mz.ocean.read_temperature(surface().isel(lat=[0, 1], lon=[0, 1]))
    one = mz.project(mz.ocean.set_forcing(params, warm.isel(lat=1, lon=0), **forcing))
    assert_agrees(mz.ocean.project_grid(params, warm, **forcing)["carrion"][:, 1, 0], one.n_other["carrion"])


def test_the_axes_of_an_undeclared_component_are_those_that_its_shape_tells():
    plain = fixture("models/plain")
    state = {"fat": plain.raw.psi, "few": np.ones(3), "named": plain.initial_n[:, 0], "note": "text"}
    parts = parts_of(mz.set_component(plain, "x", state, "constant_other"))
    dims = {name: part.about.dims for name, part in parts.items()}
    assert dims == {"x_fat": ("species", "w"), "x_few": ("x_few_dim_0",), "x_named": ("species",)}
