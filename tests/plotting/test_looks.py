"""Colours, text, legends and axes."""

import subprocess
import sys
import warnings
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

import pymizer_io as mz
from plotting.drawn import AWKWARD, legend, line, lines, renamed, rendered, with_columns
from pymizer_io.model.show import printable
from support import fixture

OF_A_RUN = [
    mz.plot,
    mz.plot_spectra,
    mz.plot_cdf,
    mz.plot_biomass,
    mz.plot_yield,
    mz.plot_yield_gear,
    mz.plot_feeding_level,
    mz.plot_pred_mort,
    mz.plot_f_mort,
    mz.plot_diet,
    mz.plot_growth_curves,
    mz.plot_biomass_observed_vs_model,
    mz.plot_yield_observed_vs_model,
]


def short_run(params):
    observed = with_columns(params, biomass_observed=1e9, yield_observed=1e8)
    return mz.project(observed, t_max=2, backend="numpy", progress=False)


@pytest.mark.parametrize("plot", OF_A_RUN)
def test_each_plot_takes_axes_and_returns_them_with_one_species(plot):
    _, ax = plt.subplots()
    assert plot(short_run(fixture("models/one_species")), ax=ax) is ax
    assert plt.get_fignums() == [ax.figure.number]
    used = [each for each in ax.figure.axes if each.has_data()]
    assert used and all("[" in each.get_xlabel() and each.get_ylabel() for each in used)


def test_panels_go_on_a_list_of_axes_or_divide_one(small):
    _, axes = plt.subplots(2, 2)
    assert mz.plot_diet(small, ax=axes) is axes
    assert [ax.get_title() for ax in axes.flat] == [*small.species, ""]
    with pytest.raises(mz.MizerError, match="3 panels, and ax holds 2"):
        mz.plot_diet(small, ax=axes[0])
    figure, (left, right) = plt.subplots(1, 2)
    mz.plot_growth_curves(small, species_panel=True, ax=right)
    panels = [ax for ax in figure.axes if ax.get_title()]
    assert len(panels) == 3 and min(ax.get_position().x0 for ax in panels) > left.get_position().x1


def test_the_models_own_colours_and_line_types(small):
    params = mz.set_colours(small, {"Pike": "darkolivegreen3", "Perch": "#11223380"})
    ax = mz.plot_spectra(mz.set_linetypes(params, {"Pike": 2, "Smelt": "blank"}), highlight="Pike")
    colours = {each.get_label(): each.get_color() for each in ax.lines}
    assert colours == {"Smelt": "#815f00", "Perch": "#11223380", "Pike": "#a2cd5a", "Resource": "#00ff00"}
    assert [each.get_linestyle() for each in ax.lines] == ["None", "-", "--", "-"]
    assert line(ax, "Pike").get_linewidth() == 2 * line(ax, "Perch").get_linewidth()


def test_lines_with_no_colour_or_a_bad_one_are_drawn_apart(small):
    ax = mz.plot_spectra(small.replace(linecolour={"Pike": "no such"}, linetype={"Pike": "wavy"}))
    assert len({each.get_color() for each in ax.lines}) == 4


def test_colours_are_kept_with_the_species(small, tmp_path):
    with pytest.warns(mz.MizerWarning, match='"blurple"'):
        params = mz.set_colours(small, {"Pike": "red", "Perch": "blurple", "Smelt": None, "Total": "#f00"})
    assert mz.get_colours(params) == mz.get_colours(small) | {"Pike": "red", "Total": "#ff0000"}
    assert params.given_species_params.linecolour["Pike"] == "red"
    mz.write(mz.set_linetypes(params, pd.Series({"Perch": 3})), tmp_path / "model.rds")
    again = mz.set_params(mz.read(tmp_path / "model.rds"))
    assert (mz.get_colours(again)["Pike"], mz.get_linetypes(again)["Perch"]) == ("red", "dotted")


@pytest.mark.parametrize("plot", [mz.plot_biomass, mz.plot_diet, mz.plot_biomass_observed_vs_model])
def test_names_stay_text(small, plot):
    assert set(map(printable, AWKWARD)) <= set(rendered(plot(short_run(renamed(small, AWKWARD)))))


def test_names_stay_text_in_a_notebook(small):
    params = renamed(small, AWKWARD).replace(metadata={"title": "<b>", "description": "<img src=x>"})
    for shown in (params._repr_html_(), short_run(params)._repr_html_()):
        assert not any(markup in shown for markup in ("<script", "<b>", "<img", "\x1b"))
        assert "&lt;script&gt;" in shown and "tex2jax_ignore" in shown and "Gear parameters" in shown


@pytest.fixture(scope="module")
def crowded():
    names = [f"Species number {i}" for i in range(25)]
    table = pd.DataFrame({"species": names, "w_inf": np.geomspace(20, 2e4, 25)})
    with pytest.warns(mz.MizerNotice):
        params = mz.new_multispecies_params(table, no_w=30)
    return with_columns(
        params, biomass_observed=mz.get_biomass(params).values * np.tile([0.8, 1.3, 1, 2, 0.6], 5)
    )


def test_a_legend_of_25_species_fits_beside_the_plot(crowded):
    ax = mz.plot_spectra(crowded)
    ax.figure.draw_without_rendering()
    box, page = ax.get_legend().get_window_extent(), ax.figure.bbox
    assert legend(ax) == [*crowded.species, "Resource"]
    assert ax.bbox.x1 <= box.x0 and box.x1 <= page.x1 and page.y0 <= box.y0 and box.y1 <= page.y1
    assert ax.bbox.width / ax.figure.dpi > 4.5


def test_many_species_of_like_colour_differ_in_another_way(crowded, sea):
    def looks(artists, colour, *others):
        found = [(np.array(to_rgb(colour(each))), [other(each) for other in others]) for each in artists]
        alike = [(a[1], b[1]) for a, b in combinations(found, 2) if np.abs(a[0] - b[0]).max() < 0.12]
        assert len(alike) >= 3 and all(one != other for one, other in alike)

    line2d, patch = plt.Line2D, Patch
    looks(
        mz.plot_spectra(crowded, total=True).lines, line2d.get_color, lambda each: each._unscaled_dash_pattern
    )
    looks(mz.plot_spectra2(crowded, crowded).lines[:25], line2d.get_color, line2d.get_marker)
    areas = mz.plot_death(crowded, 25).get_legend().legend_handles
    looks(areas[2:], patch.get_facecolor, patch.get_hatch)
    assert {each.get_linestyle() for each in mz.plot_spectra(sea).lines} == {"-"}
    assert (
        line(
            mz.plot_spectra(mz.set_linetypes(crowded, {crowded.species[22]: "blank"})), crowded.species[22]
        ).get_linestyle()
        == "None"
    )


def test_labels_can_be_set(run):
    ax = mz.plot_biomass(run, title="A $long$ " + "title " * 9, xlab="Jahr", ylab="")
    assert {"A $long$ " + "title " * 9, "Jahr"} <= set(rendered(ax)) and not ax.get_ylabel()
    with warnings.catch_warnings(action="error"):
        mz.add_plot(ax, mz.get_biomass(run, min_w=10))
    assert {"Diets", "Cod", "Dab"} <= set(rendered(mz.plot_diet(run, ["Cod", "Dab"], title="Diets")))
    _, (left, _) = plt.subplots(1, 2)
    assert mz.plot_diet(run, ["Cod", "Dab"], title="Diets", ax=left).get_title() == "Diets"


def test_a_derived_array_does_not_keep_its_units(run):
    biomass = mz.get_biomass(run)
    for array, options, label in (
        (biomass.sel(species=["Cod"])[1:], {}, "Biomass [g]"),
        (biomass / biomass[0], {}, "Biomass"),
        (mz.get_ssb(run) / biomass, {}, "Value"),
        (biomass / 1e3, {"units": "kg"}, "Biomass [kg]"),
        ((biomass / 1e6).assign_attrs(units="t"), {}, "Biomass [t]"),
    ):
        assert mz.plot(array, **options).get_ylabel() == label
    members = biomass.expand_dims(member=2)
    assert mz.plot_ensemble(members / biomass[0]).get_ylabel() == "Biomass"
    mean, by_length = run.n.mean("time", keep_attrs=True), {"params": run, "size_axis": "l"}
    with pytest.warns(mz.MizerWarning, match="not converted"):
        assert mz.plot(mean, **by_length).get_ylabel() == "Number density"
    assert mz.plot(mean, units="g-1", **by_length).get_ylabel() == "Number density [1/cm]"


def test_25_labelled_points_do_not_overlap(crowded):
    ax = mz.plot_biomass_observed_vs_model(crowded)
    ax.figure.draw_without_rendering()
    boxes = [plt.Text.get_window_extent(label) for label in ax.texts]
    assert len(boxes) == 25 and not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_a_steady_state_looks_steady(sea):
    run = mz.project(sea, t_max=3, backend="numpy", progress=False)
    for log in (True, False):
        low, high = mz.plot_biomass(run, "Cod", log=log).get_ylim()
        assert high / low > 1.01


def test_a_second_plot_on_the_same_axes_keeps_the_first_in_view(sea):
    ax = mz.plot_f_mort(sea, "Dab", ax=mz.plot_f_mort(sea, "Sprat"))
    assert legend(ax) == ["Sprat", "Dab"]
    assert ax.get_ylim()[0] <= 0 and ax.get_ylim()[1] > lines(ax)["Sprat"][:, 1].max()


@pytest.mark.parametrize("factor", [0, -1, 1e285])
def test_a_run_that_died_or_blew_up_can_still_be_looked_at(run, factor):
    broken = run.replace(n=run.n.where(run.n.species != "Cod", run.n * factor))
    assert "Dab" in rendered(ax := mz.plot_biomass(broken)) and "Cod" not in lines(ax)
    with pytest.warns(mz.MizerNotice, match='"Cod" lies off'):
        assert "Dab" in rendered(mz.plot_biomass_observed_vs_model(broken))


def test_limits_and_scales(run):
    ax = mz.plot_spectra(run, wlim=(1, 100), ylim=(1e3, None), log="x")
    assert (ax.get_xlim(), ax.get_ylim()[0], ax.get_yscale()) == ((1, 100), 1e3, "linear")
    assert mz.plot_biomass(run, legend=False).get_legend() is None
    assert "Nothing lies within the limits" in rendered(mz.plot_spectra(run, wlim=(1e9, None)))


def test_the_overview_shows_what_it_can_of_a_model_that_lacks_functions():
    with pytest.warns(mz.MizerWarning, match="seasonalEncounter"):
        panels = mz.plot(fixture("extended"), power=2).figure.axes
    assert [bool(lines(ax)) for ax in panels[:3]] == [False, False, True]
    with pytest.raises(mz.MissingFunctionError):
        mz.plot_feeding_level(fixture("extended"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda run: mz.plot_biomass(run.params), "must be a MizerSim"),
        (lambda run: mz.plot_spectra("run.rds"), "Open a file with read"),
        (lambda run: mz.plot_spectra(run.params, time_range=1), "needs a run"),
        (lambda run: mz.plot_spectra(run, time_range=1990), "outside the run"),
        (lambda run: mz.plot_spectra(run, wlim=(5, 1)), "wlim must be"),
        (lambda run: mz.plot_spectra(run, ylim="high"), "ylim must hold numbers"),
        (lambda run: mz.plot_spectra(run, log="z"), "log must be"),
        (lambda run: mz.plot_spectra(run, size_axis="cm"), "size_axis"),
        (lambda run: mz.plot_spectra(run, [], resource=False), "No curve is selected"),
        (lambda run: mz.plot_spectra(run, ax="left"), "matplotlib Axes"),
        (lambda run: mz.plot_yield(run, tlim=(1, 2)), "2000 to 2005"),
        (lambda run: mz.plot_yield_observed_vs_model(run), "yield_observed"),
        (lambda run: mz.plot_growth_curves(run, size_at_age=[1]), "size_at_age"),
        (
            lambda run: mz.plot_spectra_relative(run, fixture("models/one_species"), resource=False),
            "in common",
        ),
        (lambda run: mz.plot(run, specis="Cod"), 'Did you mean "species"'),
        (lambda run: mz.plot(mz.get_yield_gear(run)), r"\.sel\(\)"),
        (lambda run: mz.plot(mz.get_ssb(run), species="Cood"), 'Did you mean "Cod"'),
        (lambda run: mz.plot(mz.get_mort(run), size_axis="l"), "params="),
        (lambda run: mz.plot2(mz.get_mort(run), mz.get_ssb(run)), "two of a kind"),
        (lambda run: mz.add_plot(mz.plot_biomass(run), mz.get_mort(run)), "The plot is over"),
        (lambda run: mz.set_colours(run.params, ["red"]), "in a dict"),
    ],
)
def test_refusals(run, call, message):
    with pytest.raises(mz.MizerError, match=message):
        call(run)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda run: mz.plot_biomass(run, highlight="cod"), 'no line "cod". Did you mean "Cod"'),
        (lambda run: mz.plot_biomass(run, log="y", log_x=True), '"log_x" has no effect'),
        (lambda run: mz.plot_biomass(run, return_data=True, title="A"), '"title" has no effect'),
        (lambda run: mz.plot_spectra(run, llim=(1, 9)), '"llim" has no effect'),
        (lambda run: mz.plot_spectra(run, power=0, biomass=True), '"biomass" has no effect'),
        (lambda run: mz.plot_spectra(run, power=2, per_log_size=False), '"per_log_size" has no effect'),
        (lambda run: mz.plot_cdf(run, power=1, biomass=False), '"biomass" has no effect'),
        (lambda run: mz.plot_spectra(run.params, geometric_mean=True), '"geometric_mean" has no'),
        (lambda run: mz.plot(mz.get_ssb(run), wlim=(1, 9), time=2001), '"time", "wlim" have no'),
        (lambda run: mz.plot(run.n, tlim=(2001, 2002)), '"tlim" has no'),
        (lambda run: mz.plot(run.params.metab, time=1), '"time" has no'),
        (lambda run: mz.plot(run.n, background=False), "Pass it as params="),
        (lambda run: mz.plot_relative(run.n, run.n, log="xy"), "stays linear"),
        (lambda run: mz.add_plot(plt.subplot(), run.n, ylim=(1, 2)), '"ylim" has no'),
        (
            lambda run: mz.plot_growth_curves(run, 1, percentage=True, species_panel=True),
            '"species_panel" has',
        ),
        (
            lambda run: mz.plot_growth_curves(
                run, 1, size_at_age=pd.DataFrame({"species": ["cod"], "age": 1, "weight": 1})
            ),
            'Did you mean "Cod"',
        ),
    ],
)
def test_an_argument_that_cannot_act_is_named(run, call, message):
    with pytest.warns(mz.MizerWarning, match=message):
        call(run)


@pytest.mark.filterwarnings("error")
def test_a_power_may_come_with_flags_that_agree(small):
    assert "Number density in log weight" in mz.plot_spectra(small, power=1, biomass=False, return_data=True)
    assert "Number density [1/g]" in mz.plot_spectra(small, power=0, return_data=True)
    assert "Biomass density [g]" in mz.plot_spectra(small, per_log_size=True, return_data=True)


def test_without_matplotlib_the_data_come_and_a_plot_names_the_extra(small, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    assert len(mz.plot_spectra(small, return_data=True))
    with pytest.raises(mz.MizerError, match='"plot" extra'):
        mz.plot_spectra(small)


def test_importing_the_plots_does_not_import_matplotlib():
    code = "import sys, pymizer_io.plots; sys.exit(bool({'matplotlib', 'plotly'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], timeout=120).returncode == 0
