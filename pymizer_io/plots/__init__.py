"""Plots under mizer's names, and the report. They need the "plot" extra, which is imported on first use."""

from pymizer_io.plots.arrays import add_plot, plot2, plot_relative
from pymizer_io.plots.comparing import plot_cdf2, plot_spectra2, plot_spectra_relative
from pymizer_io.plots.components import plot_component
from pymizer_io.plots.diet import plot_diet
from pymizer_io.plots.drawing.styles import get_colours, get_linetypes, set_colours, set_linetypes
from pymizer_io.plots.ensembles import plot_ensemble
from pymizer_io.plots.frames import plot_data_frame
from pymizer_io.plots.growth import plot_growth_curves
from pymizer_io.plots.maps import plot_map
from pymizer_io.plots.observed import plot_biomass_observed_vs_model, plot_yield_observed_vs_model
from pymizer_io.plots.overview import plot
from pymizer_io.plots.rates import plot_f_mort, plot_feeding_level, plot_pred_mort
from pymizer_io.plots.report import write_report
from pymizer_io.plots.series import plot_biomass, plot_yield, plot_yield_gear
from pymizer_io.plots.spectra import plot_cdf, plot_spectra

__all__ = [
    "add_plot",
    "get_colours",
    "get_linetypes",
    "plot",
    "plot2",
    "plot_biomass",
    "plot_biomass_observed_vs_model",
    "plot_cdf",
    "plot_cdf2",
    "plot_component",
    "plot_data_frame",
    "plot_diet",
    "plot_ensemble",
    "plot_f_mort",
    "plot_feeding_level",
    "plot_growth_curves",
    "plot_map",
    "plot_pred_mort",
    "plot_relative",
    "plot_spectra",
    "plot_spectra2",
    "plot_spectra_relative",
    "plot_yield",
    "plot_yield_gear",
    "plot_yield_observed_vs_model",
    "set_colours",
    "set_linetypes",
    "write_report",
]
