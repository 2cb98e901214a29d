"""Making a model with carrion and detritus."""

from typing import Any

import numpy as np

from pymizer_engine.formulas.prey_preference import lognormal
from pymizer_engine.model import Array
from pymizer_io.errors import MizerError, notice, quoted
from pymizer_io.extensions import pools, records
from pymizer_io.extensions.shelf.declaring import new_rho
from pymizer_io.extensions.shelf.tuning import NAME
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters import new_multispecies_params
from pymizer_io.parameters.arguments import require_within
from pymizer_io.simulation.engine_model import species_column


def new_detritus_carrion_params(
    species_params: Any,
    w_min_detritus: float | None = None,
    w_max_detritus: float = 1,
    n: float = 0.7,
    **options: Any,
) -> MizerParams:
    """Return a model whose resource is detritus, with one gram of carrion. R: newDetritusCarrionParams.

    The species table may have gear_mort (1/year) and discard (a share of the catch), both 0 by default, and
    interaction_carrion, 1 by default. `n` is also the metabolic exponent. The other `options` go to
    `new_multispecies_params`. The model runs once `steady` or `tune_carrion_detritus` has tuned it.
    """
    if taken := options.keys() & {"min_w_pp", "w_pp_cutoff", "p", "resource_dynamics"}:
        raise MizerError(
            f"{quoted(sorted(taken))} cannot be given: use w_min_detritus, w_max_detritus and n."
        )
    params = new_multispecies_params(
        species_params, min_w_pp=w_min_detritus, w_pp_cutoff=w_max_detritus, n=n, p=n, **options
    )
    raw, columns = params.raw, {}
    for name, most in (("gear_mort", np.inf), ("discard", 1.0)):
        if np.isnan(species_column(params, name, np.nan)).any():
            columns[name] = species_column(params, name, 0.0)
        require_within(species_column(params, name, 0.0), axes_of(params), ["species"], name, high=most)
    if columns and options.get("info_level", 3) >= 3:
        notice(f"Missing values of {quoted(columns)} are taken to be 0.")
    params = pools.with_pool(params, "carrion", new_rho(params, "carrion"), n, "carrion_dynamics")
    params = params.replace(
        species_params=params.raw.species_params.assign(**columns),
        resource_dynamics="detritus_dynamics",
        rates_funcs=raw.rates_funcs | {"Mort": "seMort"},
        linecolour=raw.linecolour | {"carrion": "peru", "Detritus": "forestgreen"},
    )
    return records.recording(params, NAME, "1.0.2")


def cut_lognormal_pred_kernel(ppmr: Array, beta: float, sigma: float) -> Array:
    """Return the lognormal kernel, cut off one sigma above the preferred ratio, as named in 2021."""
    return np.where(ppmr > np.exp(np.log(beta) + sigma), 0.0, lognormal(ppmr, beta, sigma))
