"""The plotly figures: their numbers, and what a browser makes of them."""

import json
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pymizer_io as mz
from plotting.drawn import AWKWARD, lines, needs_browser, renamed, title_in_browser, with_columns
from pymizer_io.errors import printable
from support import fixture

TWINS = [name for name in mz.plots.__all__ if name.startswith("plotly_")]


@pytest.fixture(scope="module")
def short():
    params = with_columns(renamed(fixture("models/plain"), AWKWARD), biomass_observed=1e9, yield_observed=1e8)
    return mz.project(params, t_max=2, backend="numpy", progress=False)


def arguments(name, run):
    return (run, run) if name.endswith(("2", "relative")) else (run,)


def drawn(figure):
    return [trace for trace in figure.data if trace.hovertemplate]


@pytest.mark.parametrize("name", ["plotly_spectra", "plotly_yield_gear", "plotly_cdf2"])
def test_a_twin_has_the_points_of_its_plot(run, name):
    given, still = arguments(name, run), getattr(mz, name.replace("plotly", "plot"))
    figure, table = getattr(mz, name)(*given, species="Cod"), still(*given, species="Cod", return_data=True)
    for column, axis in enumerate("xy"):
        assert_array_equal(np.concatenate([trace[axis] for trace in drawn(figure)]), table.iloc[:, column])


def test_options_reach_a_twin(run):
    figure = mz.plotly_biomass(
        run, ["Cod", "Dab"], ylim=(1e9, 1e12), highlight="Cod", xlab="Jahr", title="Fisch"
    )
    (dab, cod), layout = drawn(figure), figure.layout
    assert (layout.yaxis.type, layout.yaxis.range) == ("log", (9, 12))
    assert (layout.xaxis.title.text, layout.title.text) == ("Jahr", "Fisch")
    assert cod.line.width == 2 * dab.line.width and cod.line.color == "rgba(180,41,121,1.000)"
    assert mz.plotly_feeding_level(run, legend=False).layout.showlegend is False
    assert mz.plot_hover(mz.get_feeding_level(run)).layout.yaxis.range == pytest.approx((-0.04, 1.04))
    assert mz.plotly_biomass_relative(run, min_w=9).layout.shapes[0].y0 == 0


def test_an_animation_has_a_frame_for_each_time_on_fixed_axes(run):
    gone = run.replace(n=run.n.where((run.n.species != "Cod") | (run.n.time > 2001), 0))
    figure = mz.animate_spectra(
        gone, ["Dab", "Cod"], tlim=(2001, 2003), power=2, resource=False, frame_duration=80
    )
    assert [frame.name for frame in figure.frames] == ["2001", "2002", "2003"]
    assert [trace.name for trace in drawn(figure)] == ["Dab", "Cod"]
    assert np.isnan(figure.data[1].y).all()
    cod = figure.frames[2].data[1]
    assert_allclose(
        cod.y[np.isfinite(cod.y)], lines(mz.plot_spectra(run, power=2, time_range=2003))["Cod"][:, 1]
    )
    assert figure.layout.yaxis.range[1] > np.log10(np.nanmax(cod.y))
    assert figure.layout.updatemenus[0].buttons[0].args[1]["transition"]["duration"] == 80
    mort = mz.get_mort(run)
    assert_array_equal(mz.animate(mort, "Cod").frames[3].data[0].y, mort.sel(species="Cod")[3])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda run: mz.animate(mz.get_ssb(run)), "over time and size"),
        (lambda run: mz.animate_spectra(run.params), "MizerSim"),
        (lambda run: mz.animate(run, time_range=2001), "with tlim"),
        (lambda run: mz.animate(run, powr=2), 'Did you mean "power"'),
        (lambda run: mz.animate(run, easing="liner"), 'Did you mean "linear"'),
        (lambda run: mz.animate(run, transition_duration=900), "from 0 to frame_duration"),
        (lambda run: mz.plot_hover(mz.plot_map, run), "no interactive form"),
        (lambda run: mz.plot_hover(run.n, return_data=True), "not for an interactive"),
    ],
)
def test_refusals(run, call, message):
    with pytest.raises(mz.MizerError, match=message):
        call(run)


def test_without_plotly_the_extra_is_named(small, monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly.graph_objects", None)
    with pytest.raises(mz.MizerError, match='"interactive" extra'):
        mz.plotly_spectra(small)


SCRIPT = """
const errors = [], pause = () => new Promise(done => setTimeout(done, 900));
requestAnimationFrame = next => setTimeout(next, 16);  // none come while the browser's clock is hurried
onerror = message => errors.push(message);
const texts = (plot, where) => [...plot.querySelectorAll(where)].map(each => each.textContent);
const paths = plot => [...plot.querySelectorAll(".scatterlayer :is(.js-line, .js-fill, .point)")]
    .map(each => each.getAttribute("d")).filter(d => d && !d.includes("NaN"));
const click = (element, ...kinds) => kinds.forEach(
    kind => element.dispatchEvent(new MouseEvent(kind, {bubbles: true, view: window})));
onload = async () => {
    await pause();
    const plot = name => document.getElementById(name), biomass = plot("plotly_biomass"), film = plot("film");
    const seen = {errors, legend: texts(biomass, ".legendtext"), drawn: {}};
    for (const each of document.querySelectorAll(".js-plotly-plot")) seen.drawn[each.id] = paths(each).length;
    seen.guides = plot("plotly_energy_budget").querySelectorAll(".shapelayer path").length;
    Plotly.Fx.hover(biomass, [{curveNumber: 1, pointNumber: 2}]);
    await pause();
    seen.tip = texts(biomass, ".hovertext .line");
    click(biomass.querySelector(".legendtoggle"), "mousedown", "mouseup", "click");
    await pause();
    seen.left = paths(biomass).length;
    const before = paths(film).join();
    click(film.querySelector(".updatemenu-button"), "click");
    for (let i = 0; i < 20 && !texts(film, ".slider-label").includes("Time 2"); i++) await pause();
    await pause();
    seen.moved = paths(film).join() != before;
    seen.time = texts(film, ".slider-label")[0];
    document.title = JSON.stringify(seen);
};
"""


@needs_browser
def test_in_a_browser_every_figure_draws_and_answers(short, tmp_path):
    figures = {name: getattr(mz, name)(*arguments(name, short)) for name in TWINS}
    band = pd.DataFrame({"x": [1, 2], "y": [2, 3], "who": "Eel", "ymin": [0, 1], "ymax": [4, 5]})
    figures |= {
        "overview": mz.plot_hover(short),
        "categories": mz.plot_hover(mz.plot_biomass_vs_species, short),
        "band": mz.plot_hover(mz.plot_data_frame, band, short, "ribbon"),
        "film": mz.animate_spectra(short, frame_duration=0),
    }
    parts = [
        figure.to_html(full_html=False, include_plotlyjs=name == TWINS[0], div_id=name, auto_play=False)
        for name, figure in figures.items()
    ]
    page = tmp_path / "figures.html"
    page.write_text(f"<meta charset=utf-8><title></title><script>{SCRIPT}</script>{''.join(parts)}", "utf-8")
    seen = json.loads(title_in_browser(page, "--virtual-time-budget=60000"))
    assert seen["errors"] == []
    assert seen["drawn"].keys() == figures.keys() and min(seen["drawn"].values()) >= 3
    assert seen["legend"] == list(map(printable, AWKWARD)) and seen["guides"] == 3
    biomass = mz.get_biomass(short)[2, 1].item()
    assert seen["tip"][:2] == [AWKWARD[1], "Time [year]: 2"]
    assert float(seen["tip"][2].removeprefix("Biomass [g]: ")) == pytest.approx(biomass, rel=1e-3)
    assert (seen["drawn"]["plotly_biomass"], seen["left"]) == (3, 2)
    assert (seen["moved"], seen["time"]) == (True, "Time 2")
