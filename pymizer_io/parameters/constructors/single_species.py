"""One species at steady state in a background community that follows a power law."""

from typing import Any

import numpy as np

from pymizer_io.errors import MizerError, MizerNotice, unheard
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import Default, public, warn_if_overruled
from pymizer_io.parameters.constructors import idealised
from pymizer_io.parameters.constructors.multispecies import constructed
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.setters.external import apply_ext_mort
from pymizer_io.parameters.setters.recalculation import scheme_from

_LEVEL = Default(0)


@public
def new_single_species_params(
    species_name: str = "Target species",
    w_max: float = 100,
    w_min: float = 0.001,
    eta: float = idealised.ETA,
    w_mat: float | None = None,
    no_w: int | None = None,
    n: float = 3 / 4,
    p: float | None = None,
    lambda_: float = 2.05,
    kappa: float = 0.005,
    alpha: float = 0.4,
    h: float = 30,
    beta: float = 100,
    sigma: float = 1.3,
    f0: float = idealised.F0,
    fc: float | None = idealised.FC,
    ks: float | None = None,
    gamma: float | None = None,
    ext_mort_prop: float = 0,
    reproduction_level: float = _LEVEL,
    second_order_w: Any = False,
    R_factor: float | None = None,
) -> MizerParams:
    """Return a steady model of one species within a fixed spectrum, kappa w^-lambda.

    That spectrum is its food and sets its mortality, of which `ext_mort_prop` is not from predation. Sizes
    are in g. By default `w_mat` is eta w_max, `p` is n, and the grid has 20 bins a decade.
    `gamma` overrules `f0`, and `ks` overrules `fc`. R: newSingleSpeciesParams.
    """
    if not isinstance(species_name, str) or not species_name:
        raise MizerError(f"species_name must be one name, not {species_name!r:.80}.")
    if w_mat is not None:
        warn_if_overruled("w_mat is given", eta=eta)
    w_max, w_min, eta = idealised.all_positive(w_max=w_max, w_min=w_min, eta=eta)
    w_mat, n, lambda_, kappa = idealised.all_positive(
        w_mat=w_max * eta if w_mat is None else w_mat, n=n, lambda_=lambda_, kappa=kappa
    )
    idealised.require_increasing(w_min=w_min, w_mat=w_mat, w_max=w_max)
    bins, scheme = idealised.bin_count(no_w, w_min, w_max), scheme_from(second_order_w)
    columns = {"w_min": w_min, "w_inf": w_max, "w_max": w_max, "w_mat": w_mat, "w_min_idx": 1}
    columns |= idealised.feeding_columns(h, gamma, ks, f0, fc, beta, sigma, alpha)
    with unheard(MizerNotice):
        params = constructed(
            idealised.sheet_of([species_name], columns),
            np.zeros((1, 1)),
            no_w=bins,
            max_w=w_max,
            n=n,
            p=n if p is None else p,
            kappa=kappa,
            lambda_=lambda_,
            w_pp_cutoff=np.inf,
            resource_dynamics="resource_constant",
            initial_effort=0,
            second_order_w={"bin_average": scheme["bin_average"]},
        )
    draft = Draft(params)
    growth, mortality = idealised.power_law_rates(draft, ext_mort_prop)
    draft.sp["z_ext"] = draft.given["z_ext"] = mortality
    apply_ext_mort(draft)
    spectrum = idealised.spectra_of_one_egg(draft, growth, draft.mu_b)
    # Where it comes closest to the background spectrum, the species is half as abundant.
    draft.initial_n = spectrum / (spectrum / draft.initial_n_pp[-len(draft.w) :]).max() / 2
    return idealised.with_steady_recruitment(draft, reproduction_level, R_factor, scheme)
