"""Components and further resources, as an extension declares them or as their state tells."""

import runpy

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import pymizer_io as mz
from plotting.drawn import legend, line, lines
from support import FIXTURES, fixture


@pytest.fixture
def grazed(small):
    add_benthos = runpy.run_path(FIXTURES.parent / "examples" / "benthos.py")["add_benthos"]
    return mz.project(add_benthos(small, appetite=0.5), t_max=2, backend="numpy", progress=False)


def test_a_declared_spectrum_is_a_resource_in_every_plot(grazed):
    params, benthos = grazed.params, np.array(grazed.raw.n_other["benthos"], dtype=float)
    present, w = benthos[-1] > 0, params.w_full.values
    spectra = mz.plot_spectra(grazed, total=True, time_range=(1, 2), geometric_mean=True)
    assert_allclose(lines(spectra)["benthos"][:, 1], (np.sqrt(benthos[1] * benthos[2]) * w)[present])
    points = (
        mz.plot_spectra(grazed, total=True, return_data=True)
        .set_index(["Species", "w"])
        .iloc[:, 0]
        .sort_index()
    )
    assert_allclose(points.drop("Total").groupby("w").sum()[w[present][0]], points["Total", w[present][0]])
    assert "benthos" not in lines(mz.plot_spectra(grazed, resource=False))
    biomass = mz.plot_biomass(grazed, tlim=(1, 2))
    assert_allclose(lines(biomass)["benthos"][:, 1], benthos[1:] @ (w * params.dw_full.values))
    assert line(biomass, "benthos").get_color() == line(spectra, "benthos").get_color()
    for options in ({"species": "Pike"}, {"min_w": 5}):
        assert "benthos" not in lines(mz.plot_biomass(grazed, **options))
    alone = mz.plot_component(grazed, "benthos", time=1)
    assert_allclose(lines(alone)["benthos"][:, 1], benthos[1][present])
    assert alone.get_ylabel() == "Number density of benthos [1/g]"


def test_an_undeclared_component_has_a_line_for_each_entry(small):
    still = "constant_other"
    pools = xr.DataArray([2.0, 3.0], {"bay": ["North", "South"]})
    params = mz.set_component(mz.set_component(small, "pools", pools, still), "fat", small.metab, still)
    run = mz.project(params, t_max=1, backend="numpy", progress=False)
    assert {k: v.tolist() for k, v in lines(mz.plot_component(run, "pools")).items()} == {
        "North": [[0, 2], [1, 2]],
        "South": [[0, 3], [1, 3]],
    }
    assert legend(mz.plot_component(run, "pools", species="South")) == ["South"]
    assert_allclose(lines(mz.plot_component(params, "fat", all_sizes=True))["Pike"][:, 1], small.metab[2])
    with pytest.raises(mz.MizerError, match="Make a run"):
        mz.plot_component(params, "pools")
    with pytest.raises(mz.MizerError, match='Did you mean "carrion"'):
        mz.plot_component(fixture("extended"), "carion")


def test_components_that_are_all_grey_are_told_apart(small):
    params = mz.set_component(
        mz.set_component(small, "mud", 1.0, "constant_other"), "kelp", 2.0, "constant_other"
    )
    run = mz.project(params, t_max=1, backend="numpy", progress=False)
    mud, kelp = (mz.plot_component(run, name).lines[0].get_color() for name in ("mud", "kelp"))
    assert mud == "#bebebe" != kelp and mz.get_colours(params)["kelp"] == "grey"


def test_an_output_in_grams_has_a_line_in_the_biomass():
    model = mz.read(FIXTURES / "extensions" / "shelf" / "tuned.rda", name="model")
    run = mz.project(model, t_max=0.2, t_save=0.1, backend="numpy", progress=False)
    drawn = lines(mz.plot_biomass(run, tlim=(0.05, None)))
    assert_allclose(drawn["detritus"][:, 1], mz.extensions.get_output(run, "detritus_biomass")[1:])
    assert "carrion" in drawn
