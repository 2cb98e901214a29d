"""The questions that fixtures/summaries.R puts to mizer, under the same names."""

import numpy as np

import pymizer_io as mz
from support import assert_agrees


def _model(subject):
    return subject.params if isinstance(subject, mz.MizerSim) else subject


def _some(subject):
    return list(dict.fromkeys([len(_model(subject).species), 1]))


def _n(params):
    return params.raw.initial_n * (1 + 0.5 * np.sin(np.arange(1, len(params.raw.w) + 1)))


def _n_pp(params):
    return 0.7 * params.raw.initial_n_pp


INDICATORS = {
    "large": mz.get_proportion_of_large_fish,
    "large_numbers": lambda x: mz.get_proportion_of_large_fish(
        x, _some(x), threshold_l=15, biomass_proportion=False, min_w=2
    ),
    "mean_weight": mz.get_mean_weight,
    "mean_weight_some": lambda x: mz.get_mean_weight(x, _some(x), min_l=5, max_w=700),
    "mean_max_weight": mz.get_mean_max_weight,
    "mean_max_weight_some": lambda x: mz.get_mean_max_weight(x, _some(x), "biomass", min_w=3),
    "slope": lambda x: mz.get_community_slope(x, max_w=500),
    "slope_numbers": lambda x: mz.get_community_slope(x, _some(x), biomass=False, min_w=0.5, max_l=30),
    "biomass": lambda x: mz.get_biomass(x, min_w=np.arange(len(_model(x).species)) + 1, max_l=40),
    "mean_length": lambda x: mz.get_mean_length(x, _some(x), min_w=2),
    "size_integral": lambda x: mz.size_integral(
        x, _model(x).selectivity * _model(x).w ** 2, min_w=2, max_w=300
    ),
    "abundance": lambda x: mz.get_n(x, min_l=4, max_w=300),
}

OF_MODEL = INDICATORS | {
    "diet": mz.get_diet,
    "diet_rate": lambda p: mz.get_diet(p, False, n=_n(p), n_pp=_n_pp(p)),
    "trophic_level": mz.get_trophic_level,
    "trophic_level_by_species": lambda p: mz.get_trophic_level_by_species(
        p, _n(p), _n_pp(p), w_R=1e-6, beta_R=200
    ),
    "critical_feeding_level": mz.get_critical_feeding_level,
    "flux": mz.get_flux,
    "biomass_flux": lambda p: mz.get_flux(p, n=_n(p), n_pp=_n_pp(p), t=0.3, power=1),
    "flux_gradient": lambda p: mz.get_flux_gradient(p, n=_n(p)),
    "required_rdd": mz.get_required_rdd,
    "growth_curves": mz.get_growth_curves,
    "growth_percentage": lambda p: mz.get_growth_curves(p, 1, 3, True),
    "bin_average_weight": lambda p: mz.bin_average_weight(p.maturity, p),
    "encounter_kernel": lambda p: mz.encounter_kernel(p)[:, 9],
    "age_mat": mz.age_mat,
    "size_range": lambda p: mz.get_size_range_array(p, min_l=3, max_w=200),
    "reproduction_level": mz.get_reproduction_level,
}

OF_RUN = INDICATORS | {
    "diet_rate": lambda sim: mz.get_diet(sim, False, time_range=sim.raw.time[-2:])[:, :2],
    "flux": lambda sim: mz.get_flux(sim, power=0.5, time_range=sim.raw.time[-2:]),
    "flux_gradient": lambda sim: mz.get_flux_gradient(sim, time_range=sim.raw.time[-2]),
    "growth_curves": mz.get_growth_curves,
    "time_elements": lambda sim: mz.get_time_elements(sim, sim.raw.time[-2:]),
}


def assert_summary_agrees(summary, ours, theirs):
    theirs = np.where(np.isnan(theirs), np.nan, theirs)  # R's NA is a signalling NaN
    # R's own growth curves move by 1.4e-5 when the growth rate changes in its last bit.
    assert_agrees(ours, theirs, 5e-5 if summary.startswith("growth") else 1e-10)
