"""The calls that fixtures/calibrations.R makes in mizer, under the same names, and comparing the outcomes."""

import warnings

import numpy as np
import pytest

import pymizer_io as mz
from support import assert_agrees


def with_columns(params, **columns):
    return params.replace(species_params=params.species_params.assign(**columns))


def observed(params):
    def each(*values):
        return np.resize(values, len(params.species))

    n, rows, egg = params.raw.initial_n.copy(), np.arange(len(params.species)), params.raw.w_min_idx - 1
    n[rows, egg] = np.where(n[rows, egg] == 0, 2 * n[rows, egg + 1], n[rows, egg])
    params = params.replace(initial_n=n)
    return with_columns(
        params,
        biomass_observed=mz.get_biomass(params) * each(1.3, np.nan, 0.6),
        biomass_cutoff=params.species_params["w_mat"] * each(0.1, 0.2, np.nan),
        number_observed=mz.get_n(params, min_w=1) * each(0.8, 1.4, 0),
        number_cutoff=each(1, np.nan, 2),
        yield_observed=mz.get_yield(params) * each(1.2, 0.9, np.nan),
        age_mat=mz.age_mat(params) * each(0.85, np.nan, np.nan),
        k_vb=each(0.5, 0.4, np.nan),
    )


def rdd_change(params, current, previous, scale):
    return scale * np.abs(current["rates"]["rdd"] / previous["rates"]["rdd"] - 1).max()


CALIBRATIONS = {
    "steady": lambda p: mz.steady(p, t_max=30),
    "steady_erepro": lambda p: mz.steady(
        p, t_max=2, t_per=0.5, preserve="erepro", method="predictor_corrector"
    ),
    "steady_r_max": lambda p: mz.steady(p, 6, 1, 0.25, 0.05, True, "R_max", method="tr_bdf2"),
    "project_to_steady": lambda p: mz.project_to_steady(p, effort=0.6, t_max=30),
    "project_by_rdi": lambda p: mz.project_to_steady(
        p, distance_func=mz.distance_max_rel_rdi, t_per=0.3, t_max=1, return_sim=True
    ),
    "project_by_own": lambda p: mz.project_to_steady(
        p, distance_func=rdd_change, t_per=0.4, t_max=1.2, tol=1e-9, scale=3
    ),
    "single_species": lambda p: mz.steady_single_species(p),
    "single_biomass": lambda p: mz.steady_single_species(observed(p), 1, "biomass"),
    "single_number": lambda p: mz.steady_single_species(p, len(p.species), "number"),
    "calibrate_biomass": lambda p: mz.calibrate_biomass(observed(p)),
    "calibrate_number": lambda p: mz.calibrate_number(observed(p)),
    "calibrate_yield": lambda p: mz.calibrate_yield(observed(p)),
    "match_biomasses": lambda p: mz.match_biomasses(observed(p)),
    "match_numbers": lambda p: mz.match_numbers(observed(p), 1),
    "match_yields": lambda p: mz.match_yields(observed(p)),
    "match_growth": lambda p: mz.match_growth(observed(p)),
    "match_growth_biomass": lambda p: mz.match_growth(observed(p), 1, "biomass"),
    "match_growth_number": lambda p: mz.match_growth(observed(p), keep="number"),
}


def values_of(result):
    values = {}
    if isinstance(result, mz.MizerSim):
        values, result = {"time": result.raw.time, "run_biomass": mz.get_biomass(result)}, result.params
    for prefix, table in (("", result.species_params), ("given.", result.given_species_params)):
        values |= {
            prefix + name: table[name]
            for name in ("erepro", "R_max", "gamma", "h", "ks", "k")
            if name in table
        }
    values |= {
        name: getattr(result.raw, name)
        for name in ("initial_n", "initial_n_pp", "cc_pp", "rr_pp", "initial_effort")
    }
    values |= {
        name: getattr(result.raw, name).sum(axis=1)
        for name in ("search_vol", "intake_max", "metab", "ext_encounter")
    }
    return result, values | result.initial_n_other


# These warn where mizer does not: that mizer has removed them, or of its slip with the cutoff.
_WARN_MORE = ("calibrate_yield", "match_yields", "match_growth_biomass")


def assert_outcome_agrees(call, params, theirs):
    """The same numbers and ending as mizer, a warning where it gives one, or a refusal where it stops."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if "error" in theirs:
            with pytest.raises(mz.MizerError):
                CALIBRATIONS[call](params)
            return
        result, values = values_of(CALIBRATIONS[call](params))
    assert set(values) == set(theirs["values"])
    weights = {"initial_n": params.raw.w * params.raw.dw, "cc_pp": params.raw.w_full**2}
    for name, value in theirs["values"].items():
        with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
            ours = np.asarray(values[name], dtype=float)
            if name.endswith("R_max"):
                # R_max is recruitment over a difference that may be all rounding, so compare the difference.
                recruits = mz.get_required_rdd(result).to_numpy()
                ours, value = (1 + recruits / r_max for r_max in (ours, value))
            assert_agrees(ours, value, weight=weights.get(name, 1.0))
    assert [result.rates_funcs["RDD"]] == list(theirs["rdd"])
    assert {entry.category for entry in caught} <= {mz.MizerNotice, mz.MizerWarning}
    # therMizer says nothing of a time outside its forcing.
    warned = [str(e.message) for e in caught if e.category is mz.MizerWarning]
    warned = [text for text in warned if "no year of" not in text]
    if "ending" in theirs:
        end = result.convergence
        assert [end.termination, end.attractor or "NA", f"{end.years:g}"] == list(theirs["ending"])
        for kind in ("extinct", "erepro"):
            assert any(kind in text for text in warned) >= any(kind in text for text in theirs["warnings"])
    else:
        assert bool(warned) == bool(len(theirs["warnings"])) or (warned and call in _WARN_MORE)
    if any("off its steady state" in text for text in theirs["messages"]):
        assert any("away from its steady state" in str(entry.message) for entry in caught)
