"""`return_data` against the data of mizer's own plots."""

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from pymizer_io.plots.drawing.notation import hex_colour
from support import FIXTURES, fixture, needs_mizer, needs_r, rscript

SET_UP = """
suppressMessages(library(mizer)); options(warn = -1)
`%||%` <- function(a, b) if (is.null(a)) b else a
arguments <- commandArgs(TRUE)
load_one <- function(name) readRDS(file.path(arguments[1], paste0(name, ".rds")))
sea <- load_one("shelf_sea"); run <- load_one("shelf_sea_run"); eggs <- load_one("models/egg_sizes")
centred <- load_one("models/centred"); external <- load_one("models/external")
noted <- readRDS(file.path(arguments[2], "noted.rds"))
longer <- readRDS(file.path(arguments[2], "longer.rds"))
keep <- function(name, x) write.csv(if (is.data.frame(x)) x else x$data,
                                    file.path(arguments[2], paste0(name, ".csv")), row.names = FALSE)
"""

# The name of a case: mizer's call, and ours. `d` stands for return_data.
CASES = {
    "spectra": ("plotSpectra(sea, d)", lambda m, **d: mz.plot_spectra(m.sea, **d)),
    "spectra_of_run": (
        "plotSpectra(run, c('Cod', 'Dab'), time_range = 2001:2003, "
        "geometric_mean = TRUE, total = TRUE, power = 2, d)",
        lambda m, **d: mz.plot_spectra(
            m.run,
            species=["Cod", "Dab"],
            time_range=(2001, 2003),
            geometric_mean=True,
            total=True,
            power=2,
            **d,
        ),
    ),
    "spectra_limited": (
        "plotSpectra(run, wlim = c(0.1, 500), ylim = c(1e4, 1e10), biomass = FALSE, d)",
        lambda m, **d: mz.plot_spectra(m.run, wlim=(0.1, 500), ylim=(1e4, 1e10), biomass=False, **d),
    ),
    "spectra_by_length": (
        "plotSpectra(sea, size_axis = 'l', llim = c(0.2, NA), total = TRUE, d)",
        lambda m, **d: mz.plot_spectra(m.sea, size_axis="l", llim=(0.2, None), total=True, **d),
    ),
    "spectra_per_log_length": (
        "plotSpectra(longer, size_axis = 'l', biomass = FALSE, per_log_size = TRUE, total = TRUE, d)",
        lambda m, **d: mz.plot_spectra(
            m.longer, size_axis="l", biomass=False, per_log_size=True, total=True, **d
        ),
    ),
    "spectra_centred_by_length": (
        "plotSpectra(centred, size_axis = 'l', power = 2, wlim = c(0.01, 500), total = TRUE, d)",
        lambda m, **d: mz.plot_spectra(m.centred, size_axis="l", power=2, wlim=(0.01, 500), total=True, **d),
    ),
    "relative_across_grids": (
        "plotSpectraRelative(run, longer, size_axis = 'l', total = TRUE)",
        lambda m, **d: mz.plot_spectra_relative(m.run, m.longer, size_axis="l", total=True, **d),
    ),
    "density_array": (
        "plot(initialN(sea), 'Cod', size_axis = 'l', total = TRUE, d)",
        lambda m, **d: mz.plot(
            m.sea.initial_n.assign_attrs(long_name="number density"),
            params=m.sea,
            species="Cod",
            size_axis="l",
            total=True,
            **d,
        ),
    ),
    "resource_array": (
        "plot(NResource(run), size_axis = 'l', per_log_size = TRUE, d)",
        lambda m, **d: mz.plot(
            m.run.n_pp.assign_attrs(long_name="number density"),
            params=m.run,
            size_axis="l",
            per_log_size=True,
            **d,
        ),
    ),
    "arrays_of_two_models": (
        "plotRelative(getFluxGradient(sea), getFluxGradient(longer), size_axis = 'l', wlim = c(NA, 10))",
        lambda m, **d: mz.plot_relative(
            mz.get_flux_gradient(m.sea),
            mz.get_flux_gradient(m.longer),
            params=(m.sea, m.longer),
            size_axis="l",
            wlim=(None, 10),
            **d,
        ),
    ),
    "yield_of_gear_observed": (
        "plotYieldObservedVsModel(longer, gear = 'Beam', d)",
        lambda m, **d: mz.plot_yield_observed_vs_model(m.longer, gear="Beam", **d),
    ),
    "feeding_background": ("plotFeedingLevel(noted, d)", lambda m, **d: mz.plot_feeding_level(m.noted, **d)),
    "spectra_centred": (
        "plotSpectra(centred, total = TRUE, power = 1.5, d)",
        lambda m, **d: mz.plot_spectra(m.centred, total=True, power=1.5, **d),
    ),
    "spectra_background": (
        "plotSpectra(noted, resource = FALSE, d)",
        lambda m, **d: mz.plot_spectra(m.noted, resource=False, **d),
    ),
    "cdf": (
        "plotCDF(run, total = TRUE, resource = TRUE, d)",
        lambda m, **d: mz.plot_cdf(m.run, total=True, resource=True, **d),
    ),
    "cdf_centred": (
        "plotCDF(centred, normalise = FALSE, wlim = c(1, 900), d)",
        lambda m, **d: mz.plot_cdf(m.centred, normalise=False, wlim=(1, 900), **d),
    ),
    "cdf_by_length": (
        "plotCDF(sea, size_axis = 'l', llim = c(0.5, 40), power = 0, resource = TRUE, d)",
        lambda m, **d: mz.plot_cdf(m.sea, size_axis="l", llim=(0.5, 40), power=0, resource=True, **d),
    ),
    "spectra2": (
        "plotSpectra2(sea, run, total = TRUE)",
        lambda m, **d: mz.plot_spectra2(m.sea, object2=m.run, total=True, **d),
    ),
    "cdf2": (
        "plotCDF2(sea, run, size_axis = 'l', llim = c(5, 40))",
        lambda m, **d: mz.plot_cdf2(m.sea, object2=m.run, size_axis="l", llim=(5, 40), **d),
    ),
    "relative": (
        "plotSpectraRelative(sea, run)",
        lambda m, **d: mz.plot_spectra_relative(m.sea, object2=m.run, **d),
    ),
    "biomass": (
        "plotBiomass(run, c('Cod', 'Sprat'), tlim = c(2001, NA), total = TRUE, use_cutoff = TRUE, d)",
        lambda m, **d: mz.plot_biomass(
            m.run, species=["Cod", "Sprat"], tlim=(2001, None), total=True, use_cutoff=True, **d
        ),
    ),
    "biomass_limited": (
        "plotBiomass(run, min_w = 10, ylim = c(1e11, NA), d)",
        lambda m, **d: mz.plot_biomass(m.run, min_w=10, ylim=(1e11, None), **d),
    ),
    "yield": (
        "plotYield(run, run, c('Sandeel', 'Herring'), total = TRUE, d)",
        lambda m, **d: mz.plot_yield(m.run, sim2=m.run, species=[2, 3], total=True, **d),
    ),
    "yield_gear": (
        "plotYieldGear(run, total = TRUE, d)",
        lambda m, **d: mz.plot_yield_gear(m.run, total=True, **d),
    ),
    "feeding": (
        "plotFeedingLevel(run, include_critical = TRUE, time_range = 2002:2004, d)",
        lambda m, **d: mz.plot_feeding_level(m.run, include_critical=True, time_range=(2002, 2004), **d),
    ),
    "feeding_eggs": ("plotFeedingLevel(eggs, d)", lambda m, **d: mz.plot_feeding_level(m.eggs, **d)),
    "feeding_centred": (
        "plotFeedingLevel(centred, all.sizes = TRUE, d)",
        lambda m, **d: mz.plot_feeding_level(m.centred, all_sizes=True, **d),
    ),
    "pred_mort": (
        "plotPredMort(run, wlim = c(NA, 100), d)",
        lambda m, **d: mz.plot_pred_mort(m.run, wlim=(None, 100), **d),
    ),
    "pred_mort_centred": (
        "plotPredMort(centred, wlim = c(NA, 10), d)",
        lambda m, **d: mz.plot_pred_mort(m.centred, wlim=(None, 10), **d),
    ),
    "f_mort": (
        "plotFMort(run, time_range = 2001:2005, size_axis = 'l', d)",
        lambda m, **d: mz.plot_f_mort(m.run, time_range=(2001, 2005), size_axis="l", **d),
    ),
    "f_mort_background": ("plotFMort(noted, d)", lambda m, **d: mz.plot_f_mort(m.noted, **d)),
    "diet": (
        "plotDiet(run, time_range = 2003:2005, d)",
        lambda m, **d: mz.plot_diet(m.run, time_range=(2003, 2005), **d),
    ),
    "diet_external": (
        "plotDiet(external, 'Pike', d)",
        lambda m, **d: mz.plot_diet(m.external, species="Pike", **d),
    ),
    "growth": (
        "plotGrowthCurves(noted, max_age = 12, d)",
        lambda m, **d: mz.plot_growth_curves(m.noted, max_age=12, **d),
    ),
    "biomass_observed": (
        "plotBiomassObservedVsModel(run, d)",
        lambda m, **d: mz.plot_biomass_observed_vs_model(m.run, **d),
    ),
    "yield_observed": (
        "plotYieldObservedVsModel(noted, show_unobserved = TRUE, d)",
        lambda m, **d: mz.plot_yield_observed_vs_model(m.noted, show_unobserved=True, **d),
    ),
    "array": (
        "plot(getMort(centred), total = TRUE, d)",
        lambda m, **d: mz.plot(mz.get_mort(m.centred), params=m.centred, total=True, **d),
    ),
    "array_at_time": (
        "plot(getEGrowth(run), time = 2002.2, d)",
        lambda m, **d: mz.plot(mz.get_e_growth(m.run), params=m.run, time=2002.2, **d),
    ),
    "array_relative": (
        "plotRelative(getBiomass(run), getBiomass(run, min_w = 5))",
        lambda m, **d: mz.plot_relative(mz.get_biomass(m.run), y=mz.get_biomass(m.run, min_w=5), **d),
    ),
}


class Models:
    def __init__(self):
        self.sea, self.run, self.eggs = map(fixture, ["shelf_sea", "shelf_sea_run", "models/egg_sizes"])
        self.centred, self.external = fixture("models/centred"), fixture("models/external")
        plain = fixture("models/plain")
        noted = {"is_background": [True, False, False], "yield_observed": [1e9, np.nan, 4e9], "k_vb": 0.3}
        self.noted = plain.replace(species_params=plain.species_params.assign(**noted))
        self.longer = self.sea.replace(
            species_params=self.sea.species_params.assign(a=0.004, b=np.linspace(2.8, 3.2, 10)),
            resource_params=self.sea.resource_params | {"a": 0.1, "b": 2.9},
            gear_params=self.sea.gear_params.assign(yield_observed=np.arange(1.0, 12) * 1e9),
        )


@pytest.fixture(scope="module")
def from_mizer(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mizer")
    for name in ("noted", "longer"):
        mz.write(getattr(Models(), name), folder / f"{name}.rds")
    calls = [
        f"keep('{name}', {call.replace(', d)', ', return_data = TRUE)')})"
        for name, (call, _) in CASES.items()
    ]
    (folder / "plots.R").write_text("\n".join([SET_UP, *calls]))
    rscript("source(commandArgs(TRUE)[3])", FIXTURES, folder, folder / "plots.R")
    return folder


@needs_mizer
@pytest.mark.parametrize("case", CASES)
def test_the_data_are_those_of_mizer(case, from_mizer):
    ours, theirs = CASES[case][1](Models(), return_data=True), pd.read_csv(from_mizer / f"{case}.csv")
    if "rel_diff" in theirs or "Model" in theirs:  # mizer returns no data for these; its plot holds more
        theirs = theirs[list(ours.columns)]
    if "Prey" in theirs:  # mizer rounds these sizes, and loses a predator's last where that rounds up
        rounded = ours.w.map(lambda w: float(f"{w:.3g}"))
        ours = ours.assign(w=rounded)[rounded <= ours.groupby("Predator").w.transform("max")]
    assert set(theirs.columns) <= set(ours.columns)
    assert len(ours) == len(theirs) > 0
    texts = [column for column in theirs if not pd.api.types.is_numeric_dtype(theirs[column])]
    order = texts + [column for column in ("Simulation", "w", "l", "Year", "Age") if column in theirs]
    ours, theirs = (frame.sort_values(order) for frame in (ours, theirs))
    tolerance = 1e-4 if case == "growth" else 1e-9  # mizer integrates growth to about five digits
    for column in theirs:
        if column in texts or theirs[column].dtype == bool:
            assert list(ours[column]) == list(theirs[column])
        else:
            noise = 1e-13 if column in ("rel_diff", "Proportion") else 0
            np.testing.assert_allclose(ours[column], theirs[column], rtol=tolerance, atol=noise)


@needs_r
def test_every_colour_that_r_names():
    code = "x <- c(colors(), 1:9, 'Dark Grey'); writeLines(paste(x, rgb(t(col2rgb(x) / 255))))"
    known = dict(line.rsplit(" ", 1) for line in rscript(code).splitlines())
    assert len(known) > 650
    assert {name: hex_colour(name).upper() for name in known} == known
