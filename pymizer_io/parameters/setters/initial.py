"""The initial state: a first guess for a new model, and setting it."""

from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.model import SpeciesBySize
from pymizer_engine.steady import steady_state_n
from pymizer_io.arguments import number
from pymizer_io.model.edition import defaults_edition
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import non_negative, public
from pymizer_io.parameters.completion.feeding_defaults import search_exponent, unlimited_resource
from pymizer_io.parameters.draft import Draft, initial_rates
from pymizer_io.parameters.setters import frozen
from pymizer_io.simulation.engine_model import engine_model
from pymizer_io.summaries.selection import species_mask
from pymizer_io.summaries.totals import get_biomass


def first_guess(draft: Draft, n0_mult: float | None = None, a: float = 0.35) -> SpeciesBySize:
    return _power_laws(draft, n0_mult, a) if defaults_edition() < 2 else _single_species_spectra(draft)


def _power_laws(draft: Draft, n0_mult: float | None, a: float) -> SpeciesBySize:
    """The equilibrium of Andersen and Beyer (2006), with the exponents of the first species."""
    sp, w = draft.sp, draft.w
    n, q = sp.needed("n")[0], search_exponent(draft)[0]
    if n0_mult is None:
        n0_mult = draft.cc_pp[0] / draft.w_full[0] ** (n - 2 - q) / 1000
    w_min, w_max = sp.needed("w_min")[:, None], sp.needed("w_max")[:, None]
    return np.where((w >= w_min) & (w <= w_max), n0_mult * w_max ** (2 * n - q - 2 + a) * w ** (-n - a), 0.0)


def _single_species_spectra(draft: Draft) -> SpeciesBySize:
    """Each species steady on the resource alone, under fishing and a mortality in step with its income."""
    alone = draft.model(
        initial_n=np.zeros_like(draft.initial_n),
        initial_n_pp=unlimited_resource(draft),
        interaction=np.zeros_like(draft.interaction),
    )
    rates, model = initial_rates(alone, "e_growth", "f_mort", "diffusion"), engine_model(alone)
    n, w, growth = draft.sp.needed("n"), draft.w, rates["e_growth"]
    second = np.minimum(model.egg_bin + 1, len(w) - 1)
    income = (rates["e"] + draft.metab)[np.arange(len(n)), second] / w[second] ** n
    mort = rates["f_mort"] + 0.4 * income[:, None] * w ** (n[:, None] - 1)
    spectra = steady_state_n(model, growth, mort, rates["diffusion"], np.ones(len(n)))
    reached = np.logical_and.accumulate(growth > 0, axis=1)
    reached[model.eggs] = True
    spectra = np.where(reached, spectra, 0.0)

    observed = draft.sp.numbers("biomass_observed")
    if not (matched := species_mask(alone) & (observed > 0)).any():
        return spectra
    biomass = get_biomass(alone.replace(initial_n=spectra), use_cutoff=True).to_numpy()
    draft.sp.refuse(matched & ~(biomass > 0), "no fish of it reach its biomass_cutoff. Lower the cutoff.")
    return spectra * np.where(matched, observed / biomass, 1.0)[:, None]


@public
def get_initial_n(params: MizerParams, n0_mult: float | None = None, a: float = 0.35) -> xr.DataArray:
    """Return the first guess at each species' number density, in 1/g, that a new model gets.

    In defaults edition 1 it is a power law, with the coefficient `n0_mult` and the exponent -n - `a`. In
    edition 2 it is a single-species steady state, scaled to any observed biomass. R: get_initial_n.
    """
    n0_mult = None if n0_mult is None else non_negative(n0_mult, "n0_mult")
    guess = first_guess(Draft(params), n0_mult, number(a, "a"))
    return axes_of(params).label(guess, ("species", "w"), "initial_n", "initial number density", "g-1")


@public
def set_initial_n(params: MizerParams, value: Any) -> MizerParams:
    """Return a model with this initial number density, in 1/g, by species and size. R: `initialN<-`."""
    density = frozen.checked_array(Draft(params), "initial_n", "initial_n", value)
    return params.replace(initial_n=density)


@public
def set_initial_n_resource(params: MizerParams, value: Any) -> MizerParams:
    """Return a model with this initial resource density, in 1/g, over w_full. R: `initialNResource<-`."""
    density = frozen.checked_array(Draft(params), "initial_n_pp", "initial_n_resource", value)
    return params.replace(initial_n_pp=density)
