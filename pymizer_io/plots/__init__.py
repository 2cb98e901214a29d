"""Plots under mizer's names, and the report. matplotlib and plotly are extras, imported on first use."""

from pymizer_io.plots.animation import animate, animate_spectra, plot_hover
from pymizer_io.plots.arrays import add_plot, plot2, plot_relative
from pymizer_io.plots.budgets import plot_death, plot_energy_budget, plot_resource_pred
from pymizer_io.plots.catches import plot_yield_vs_size
from pymizer_io.plots.comparing import plot_cdf2, plot_spectra2, plot_spectra_relative
from pymizer_io.plots.components import plot_component
from pymizer_io.plots.diet import plot_diet
from pymizer_io.plots.drawing.public import hovering
from pymizer_io.plots.drawing.styles import get_colours, get_linetypes, set_colours, set_linetypes
from pymizer_io.plots.ensembles import plot_ensemble
from pymizer_io.plots.frames import plot_data_frame
from pymizer_io.plots.growth import plot_growth_curves
from pymizer_io.plots.maps import plot_map
from pymizer_io.plots.observed import (
    plot_biomass_observed_vs_model,
    plot_biomass_vs_species,
    plot_number_vs_species,
    plot_yield_observed_vs_model,
    plot_yield_vs_species,
)
from pymizer_io.plots.overview import plot
from pymizer_io.plots.rates import plot_f_mort, plot_feeding_level, plot_pred_mort
from pymizer_io.plots.report import write_report
from pymizer_io.plots.scans import plot_scan, plot_yield_vs_f
from pymizer_io.plots.series import (
    plot_biomass,
    plot_biomass_relative,
    plot_yield,
    plot_yield_gear,
    plot_yield_relative,
)
from pymizer_io.plots.spectra import plot_cdf, plot_spectra

plotly_biomass = hovering(plot_biomass)
plotly_biomass_observed_vs_model = hovering(plot_biomass_observed_vs_model)
plotly_biomass_relative = hovering(plot_biomass_relative)
plotly_cdf = hovering(plot_cdf)
plotly_cdf2 = hovering(plot_cdf2)
plotly_death = hovering(plot_death)
plotly_diet = hovering(plot_diet)
plotly_energy_budget = hovering(plot_energy_budget)
plotly_f_mort = hovering(plot_f_mort)
plotly_feeding_level = hovering(plot_feeding_level)
plotly_growth_curves = hovering(plot_growth_curves)
plotly_pred_mort = hovering(plot_pred_mort)
plotly_resource_pred = hovering(plot_resource_pred)
plotly_spectra = hovering(plot_spectra)
plotly_spectra2 = hovering(plot_spectra2)
plotly_spectra_relative = hovering(plot_spectra_relative)
plotly_yield = hovering(plot_yield)
plotly_yield_gear = hovering(plot_yield_gear)
plotly_yield_observed_vs_model = hovering(plot_yield_observed_vs_model)
plotly_yield_relative = hovering(plot_yield_relative)
plotly_yield_vs_size = hovering(plot_yield_vs_size)

__all__ = [
    "add_plot",
    "animate",
    "animate_spectra",
    "get_colours",
    "get_linetypes",
    "plot",
    "plot2",
    "plot_biomass",
    "plot_biomass_observed_vs_model",
    "plot_biomass_relative",
    "plot_biomass_vs_species",
    "plot_cdf",
    "plot_cdf2",
    "plot_component",
    "plot_data_frame",
    "plot_death",
    "plot_diet",
    "plot_energy_budget",
    "plot_ensemble",
    "plot_f_mort",
    "plot_feeding_level",
    "plot_growth_curves",
    "plot_hover",
    "plot_map",
    "plot_number_vs_species",
    "plot_pred_mort",
    "plot_relative",
    "plot_resource_pred",
    "plot_scan",
    "plot_spectra",
    "plot_spectra2",
    "plot_spectra_relative",
    "plot_yield",
    "plot_yield_gear",
    "plot_yield_observed_vs_model",
    "plot_yield_relative",
    "plot_yield_vs_f",
    "plot_yield_vs_size",
    "plot_yield_vs_species",
    "plotly_biomass",
    "plotly_biomass_observed_vs_model",
    "plotly_biomass_relative",
    "plotly_cdf",
    "plotly_cdf2",
    "plotly_death",
    "plotly_diet",
    "plotly_energy_budget",
    "plotly_f_mort",
    "plotly_feeding_level",
    "plotly_growth_curves",
    "plotly_pred_mort",
    "plotly_resource_pred",
    "plotly_spectra",
    "plotly_spectra2",
    "plotly_spectra_relative",
    "plotly_yield",
    "plotly_yield_gear",
    "plotly_yield_observed_vs_model",
    "plotly_yield_relative",
    "plotly_yield_vs_size",
    "set_colours",
    "set_linetypes",
    "write_report",
]
