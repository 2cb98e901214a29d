import matplotlib.figure
import pytest
from numpy.testing import assert_array_equal

import pymizer_io as mz
from commands.running import refusal, succeeds
from plotting.drawn import legend, lines
from pymizer_io.storage.r_objects import to_r_object
from support import FIXTURES

MODEL, RUN = FIXTURES / "shelf_sea.rds", FIXTURES / "shelf_sea_run.rds"


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    """Run the command, and give the first axes of the figure that it would save."""
    figures = []
    monkeypatch.setattr(
        matplotlib.figure.Figure, "savefig", lambda figure, *_, **__: figures.append(figure.axes)
    )

    def run(*arguments):
        succeeds("plot", *arguments, "-o", tmp_path / "plot.png", "--force")
        return figures[-1][0]

    return run


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")])
def test_the_name_gives_the_format(tmp_path, suffix, start):
    path = tmp_path / f"plot.{suffix}"
    assert succeeds("plot", MODEL, "-k", "f-mort", "-o", path).stdout == ""
    assert path.read_bytes().startswith(start)
    assert "--force" in refusal("plot", MODEL, "-o", path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("kind", "label"),
    [
        ("overview", "Feeding level"),
        ("cdf", "Cumulative proportion of biomass"),
        ("yield-gear", "Yield [g/year]"),
        ("pred-mort", "Predation mortality [1/year]"),
        ("diet", "Proportion of diet"),
        ("growth-curves", "Size [g]"),
        ("biomass-observed", "Model biomass [g]"),
    ],
)
def test_kinds(drawn, kind, label):
    assert drawn(RUN, "--kind", kind, "--species", "Cod").get_ylabel() == label


def test_options_reach_the_plot(drawn, run):
    ax = drawn(
        RUN,
        *[
            "-k",
            "spectra",
            "--species",
            "Cod",
            "--time",
            "2001",
            "--time",
            "2002",
            "--power",
            "0",
            "--length",
            "--log",
            "none",
        ],
    )
    expected = mz.plot_spectra(run, "Cod", power=0, size_axis="l", time_range=(2001, 2002))
    assert_array_equal(lines(ax)["Cod"], lines(expected)["Cod"])
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "linear")
    ax = drawn(RUN, *["-k", "biomass", "--total", "--time", "2003", "--time", "2001"])
    assert lines(ax)["Total"][:, 0].tolist() == [2001, 2002, 2003]


def test_two_objects_of_one_workspace(drawn, small, tmp_path):
    objects = {"base": to_r_object(small), "more": to_r_object(small.replace(initial_n=small.initial_n * 2))}
    mz.rds.dump(mz.rds.Document(objects=objects), tmp_path / "both.RData")
    ax = drawn(tmp_path / "both.RData", "--name", "base", "--compare-name", "more", "--species", "Pike")
    assert legend(ax)[-2:] == ["base", "more"]
    assert_array_equal(ax.lines[2].get_ydata(), 2 * ax.lines[0].get_ydata())


def test_an_ensemble_and_a_grid_are_recognised(drawn, small, tmp_path):
    members = [small.replace(initial_effort=[effort, effort]) for effort in (0.5, 1.0, 2.0)]
    runs = mz.project_ensemble(members, t_max=2, backend="numpy", progress=False, path=tmp_path / "runs.nc")
    runs.load().close()
    ax = drawn(tmp_path / "runs.nc", "--variable", "yield", "--species", "Pike")
    assert_array_equal(lines(ax)["Pike"][:, 1], runs["yield"].sel(species="Pike").median("member"))
    assert ax.lines[0].get_color() == mz.get_colours(small)["Pike"]
    assert "--kind ensemble" in refusal("plot", tmp_path / "runs.nc", "-k", "diet", "-o", tmp_path / "x.png")
    grid = runs.rename(member="cell").assign_coords(lat=("cell", [1, 2, 3]), lon=("cell", [4, 5, 6]))
    grid[["biomass"]].assign_attrs(pymizer_io_kind="grid").to_netcdf(tmp_path / "grid.nc")
    dots = drawn(tmp_path / "grid.nc", "--species", "Pike", "--time", 1).collections[0]
    assert_array_equal(dots.get_array(), runs.biomass.sel(species="Pike", time=1))


def test_two_files(drawn, run, tmp_path):
    assert legend(drawn(MODEL, "--compare", RUN))[-2:] == [MODEL.name, RUN.name]
    assert drawn(MODEL, "--compare", RUN, "-k", "relative").get_ylabel() == "Relative difference"
    mz.write(run.replace(n=run.n * 2), tmp_path / "twice.nc")
    first, second = drawn(RUN, "--compare", tmp_path / "twice.nc", "-k", "yield", "--species", "Cod").lines
    assert_array_equal(second.get_ydata(), 2 * first.get_ydata())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-k", "spectrum"], 'Did you mean "spectra"'),
        (["-k", "biomass"], "pymizer-io run"),
        (["-k", "map"], "pymizer-io ocean"),
        (["-k", "relative"], "--compare"),
        (["-k", "diet", "--compare", RUN], "--compare applies"),
        (["-k", "diet", "--power", "2"], "--power does not apply"),
        (["--species", "Cood"], 'Did you mean "Cod"'),
        (["--time", "3"], "needs a run"),
        (["--log", "z"], "--log takes"),
    ],
)
def test_refusals_write_nothing(tmp_path, arguments, message):
    assert message in refusal("plot", MODEL, "-o", tmp_path / "plot.png", *arguments)
    assert not list(tmp_path.iterdir())
