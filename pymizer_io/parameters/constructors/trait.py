"""The trait-based model: species that differ only in size, and together make a steady power law."""

import math
from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.model import Array, SpeciesBySize
from pymizer_io.arguments import flag, number, numbers
from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import Default, public, size_limit, warn_if_overruled
from pymizer_io.parameters.completion.given_tables import refuse_impossible
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.constructors import idealised
from pymizer_io.parameters.constructors.multispecies import constructed
from pymizer_io.parameters.draft import Draft, initial_rates
from pymizer_io.parameters.notes import Gathering
from pymizer_io.parameters.setters.recalculation import scheme_from
from pymizer_io.parameters.size_grid import check_grid_memory, log_steps

_LEVEL = Default(0.25)
_CAPACITY_COMMENT = "Chosen so that the grazed resource stays at its initial density."
_MORTALITY_COMMENT = "What predation leaves of the power law that total mortality follows."


@public
def new_trait_params(
    no_sp: int = 11,
    min_w_max: float = 10,
    max_w_max: float = 10**4,
    min_w: float = 10**-3,
    max_w: float | None = None,
    eta: float = idealised.ETA,
    min_w_mat: float | None = None,
    no_w: int | None = None,
    min_w_pp: float = 1e-10,
    w_pp_cutoff: float | None = None,
    n: float = 2 / 3,
    p: float | None = None,
    lambda_: float = 2.05,
    r_pp: float = 0.1,
    kappa: float = 0.005,
    alpha: float = 0.4,
    h: float = 40,
    beta: float = 100,
    sigma: float = 1.3,
    f0: float = idealised.F0,
    fc: float | None = idealised.FC,
    ks: float | None = None,
    gamma: float | None = None,
    ext_mort_prop: float = 0,
    reproduction_level: Any = _LEVEL,
    R_factor: float | None = None,
    gear_names: Any = "knife_edge_gear",
    knife_edge_size: Any = 1000,
    egg_size_scaling: bool = False,
    resource_scaling: bool = False,
    perfect_scaling: bool = False,
    second_order_w: Any = False,
    info_level: int = 2,
) -> MizerParams:
    """Return a model of `no_sp` species, "1", "2", ..., evenly spaced in log size. R: newTraitParams.

    Maximum sizes run from about `min_w_max` to `max_w_max`, in g. By default `max_w` is max_w_max,
    `min_w_mat` is eta min_w_max, `w_pp_cutoff` is min_w_mat, `p` is n, and the grid has 20 bins a
    decade. `gamma` overrules `f0`, and `ks` overrules `fc`. `egg_size_scaling` makes eggs
    grow with maximum size, `resource_scaling` lets the resource fill up to the power law, and
    `perfect_scaling` does both without limits, which makes the initial state exactly steady.
    """
    if min_w_mat is not None:
        warn_if_overruled("min_w_mat is given", eta=eta)
    min_w_max, max_w_max, min_w, eta = idealised.all_positive(
        min_w_max=min_w_max, max_w_max=max_w_max, min_w=min_w, eta=eta
    )
    min_w_mat, max_w = idealised.all_positive(
        min_w_mat=min_w_max * eta if min_w_mat is None else min_w_mat,
        max_w=max_w_max if max_w is None else max_w,
    )
    n, r_pp, lambda_, kappa = idealised.all_positive(n=n, r_pp=r_pp, lambda_=lambda_, kappa=kappa)
    idealised.require_increasing(min_w=min_w, min_w_mat=min_w_mat, min_w_max=min_w_max, max_w_max=max_w_max)
    idealised.require_increasing(min_w_max=min_w_max, max_w=max_w)
    if (count := int(number(no_sp, "no_sp"))) < 2:
        raise MizerError(f"no_sp is {no_sp}, but must be at least 2. See new_single_species_params().")
    perfect = flag(perfect_scaling, "perfect_scaling")
    if perfect:
        warn_if_overruled("perfect_scaling settles it", p=p, w_pp_cutoff=w_pp_cutoff)
    scaled_eggs = flag(egg_size_scaling, "egg_size_scaling") or perfect
    scaled_resource = flag(resource_scaling, "resource_scaling") or perfect
    cutoff = (
        np.inf if perfect else size_limit(min_w_mat if w_pp_cutoff is None else w_pp_cutoff, "w_pp_cutoff")
    )
    bins, scheme = idealised.bin_count(no_w, min_w, max_w_max), scheme_from(second_order_w)
    check_grid_memory(bins, count)

    # Each species is the one before it, shifted by a whole number of bins.
    step = (math.log10(max_w) - math.log10(min_w)) / max(bins - 1, 1)
    w = log_steps(math.log10(min_w), step, bins)
    spacing = round((math.log10(max_w_max) - math.log10(min_w_max)) / (step * (count - 1)))
    shift = spacing * np.arange(count)
    last, mature = bins - 1 - shift[::-1], round((math.log10(min_w_mat) - math.log10(min_w)) / step) + shift
    if spacing < 1 or not 0 < mature[0] < last[0]:
        raise MizerError(
            f"{bins} size bins are too few to set {count} species apart, each with its maturity size between "
            "its egg size and its maximum size. Raise no_w, or lower no_sp."
        )
    eggs = shift if scaled_eggs else 0 * shift
    columns: dict[str, Any] = {"w_min": w[eggs] if scaled_eggs else min_w, "w_inf": w[last]}
    columns |= {"w_max": w[last], "w_mat": w[mature], "w_min_idx": eggs + 1}
    columns |= idealised.feeding_columns(h, gamma, ks, f0, fc, beta, sigma, alpha)
    names = [str(i + 1) for i in range(count)]
    with Gathering(info_level):
        params = constructed(
            idealised.sheet_of(names, columns),
            gear_params=_gears(names, gear_names, knife_edge_size),
            no_w=bins,
            max_w=max_w,
            min_w_pp=min_w_pp,
            n=n,
            p=n if p is None or perfect else p,
            kappa=kappa,
            lambda_=lambda_,
            w_pp_cutoff=max_w,
            resource_rate=r_pp,
            second_order_w={"bin_average": scheme["bin_average"]},
            info_level=0,
        )
    draft = Draft(params)
    growth, coefficient = idealised.power_law_rates(draft, ext_mort_prop)
    mort = coefficient * draft.w ** (n - 1)
    spectra = idealised.spectra_of_one_egg(draft, growth, mort)
    spectra *= (np.arange(bins) >= eggs[:, None]) & (np.arange(bins) < last[:, None])
    draft.initial_n = _scaled_to_community(draft, spectra, shift, spacing * step, scaled_eggs)
    draft.sc = draft.initial_n.sum(axis=0)
    _balance(draft, _resource(draft, cutoff, scaled_resource, perfect), mort, perfect)
    return idealised.with_steady_recruitment(draft, reproduction_level, R_factor, scheme)


def _gears(species: list[str], names: Any, knife_edge_size: Any) -> Sheet:
    names, edges = np.atleast_1d(np.array(names, dtype=object)), numbers(knife_edge_size, "knife_edge_size")
    if names.shape not in ((1,), (len(species),)):
        raise MizerError(f"gear_names must be one name, or one for each of the {len(species)} species.")
    if not edges.size or len(species) % edges.size:
        raise MizerError(f"knife_edge_size must be one size, or one for each of the {len(species)} species.")
    if 1 < edges.size < len(species):
        warn("knife_edge_size has fewer values than there are species, so they are used in turn.")
    columns = {"gear": np.resize(names, len(species)), "species": species, "sel_func": "knife_edge"}
    columns |= {"knife_edge_size": np.resize(edges, len(species)), "catchability": 1.0}
    gear = Sheet(pd.DataFrame(columns), "gear_params")
    refuse_impossible(gear)
    return gear


def _scaled_to_community(
    draft: Draft, spectra: SpeciesBySize, shift: Any, log_spacing: float, scaled_eggs: bool
) -> SpeciesBySize:
    """Scale each species so that, were they to go on for ever, their sum would be kappa w^-lambda."""
    kappa, slope = draft.resource_params["kappa"], draft.resource_params["lambda"]
    half = log_spacing * (1 - slope) / 2
    share = (10**half - 10**-half) / (1 - slope) if slope != 1 else log_spacing * math.log(10)
    first = kappa * share / (spectra[0] @ (draft.w ** (slope - 1) * draft.dw))
    if not scaled_eggs:
        spectra = spectra / spectra[np.arange(len(shift)), shift][:, None]
    w_max = draft.sp.numbers("w_max")
    return spectra * first * (w_max[0] / w_max[:, None]) ** slope


def _resource(draft: Draft, cutoff: float, scaled: bool, perfect: bool) -> Array:
    """The steady resource. If `scaled`, it is what the fish leave of the power law."""
    resource, w = np.array(draft.cc_pp), draft.w
    if scaled:
        rest = draft.resource_params["kappa"] * w ** -draft.resource_params["lambda"] - draft.sc
        if (rest[w < cutoff] < 0).any():
            notice(f"The resource is negative at some sizes{'' if perfect else ', and is now 0 there'}.")
        resource[-len(w) :] = rest if perfect else np.maximum(rest, 0.0)
    return np.where(draft.w_full < cutoff, resource, 0.0)


def _balance(draft: Draft, resource: Array, mort: Array, perfect: bool) -> None:
    """Choose the capacity and the external mortality that make the initial state steady."""
    draft.initial_n_pp = resource
    rates = initial_rates(draft.model(), "resource_mort", "pred_mort")
    draft.cc_pp = (draft.rr_pp + rates["resource_mort"]) * resource / draft.rr_pp
    draft.mu_b = np.maximum(mort - rates["pred_mort"], -np.inf if perfect else 0.0)
    draft.comments |= {"cc_pp": _CAPACITY_COMMENT, "mu_b": _MORTALITY_COMMENT}
