"""Matching the observations and finding the steady state in turn, until both hold at once."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.model import BySpecies
from pymizer_io.arguments import flag, number, one_of, positive, whole_number
from pymizer_io.calibration.growth import match_growth
from pymizer_io.calibration.observed import calibrate_biomass, match_biomasses
from pymizer_io.errors import MizerError, notice, quoted, unheard, warn
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.steady_states import tune_steady_state
from pymizer_io.steady_states.convergence import Record, in_words, with_convergence
from pymizer_io.steady_states.settling import PRESERVE, reproduction_of, with_reproduction
from pymizer_io.steady_states.single_species import named, totals
from pymizer_io.summaries import age_mat, age_mat_vb
from pymizer_io.summaries.selection import species_mask


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Record):
    """What `match_and_steady` returns."""

    params: MizerParams
    converged: bool
    rounds: int
    mismatch: float
    impossible_erepro: tuple[str, ...]
    table: pd.DataFrame
    verdict: str

    def __repr__(self) -> str:
        return f"{self.verdict}\n{self.table.to_string(float_format='{:.4g}'.format)}"


def match_and_steady(
    params: MizerParams,
    species: Any = None,
    *,
    biomass: bool = True,
    growth: bool = True,
    rescale: bool = True,
    tol: float = 0.01,
    max_rounds: int = 50,
    preserve: str = "reproduction_level",
    solver: str = "newton",
    info_level: int = 3,
    **options: Any,
) -> Calibration:
    """Alternate `match_growth`, `match_biomasses` and `tune_steady_state` until the steady state agrees.

    params           A model with observations among its species parameters.
    species          Those to match; by default, all that have an observation.
    biomass, growth  Whether to match biomass_observed, and age_mat or else the von Bertalanffy curve.
    rescale          After the first tuning call `calibrate_biomass`, which scales the resource too.
    tol              The share by which a biomass or an age at maturity may differ from its observation.
    max_rounds       The most times to alternate.
    info_level       0 drops the notices.
    preserve         Which of "reproduction_level", "erepro" and "R_max" ends as it began.
    solver, options  Those of `tune_steady_state`.

    The result has `params`, the model of the best round; `converged`, if that is steady and within `tol`;
    `rounds`; the largest relative `mismatch`; `impossible_erepro`, the species that need an erepro above 1;
    a `table` of modelled over observed values; and the `verdict` in words, a warning unless all is well.

    >>> params = mz.edit_species(mz.example(), "Cod", biomass_observed=1e11)
    >>> result = mz.match_and_steady(params, info_level=0)
    >>> result.converged, result.impossible_erepro
    (True, ())
    """
    chosen, tol = species_mask(require_params(params), species), positive(tol, "tol")
    observed = _observations(params, chosen, flag(biomass, "biomass"), flag(growth, "growth"))
    rescale = flag(rescale, "rescale")
    max_rounds = whole_number(max_rounds, "max_rounds")
    preserve, informative = one_of(preserve, "preserve", PRESERVE), number(info_level, "info_level") >= 3
    with unheard():
        # A new model's first spectra are a guess, on which a species may not even grow to maturity.
        model = tune_steady_state(params, solver, None, preserve, **options)
        model = calibrate_biomass(model) if rescale and "biomass" in observed else model
        kept, best, obstacle = reproduction_of(model, preserve), None, ""
        for rounds in range(1, max_rounds + 1):
            try:
                model = tune_steady_state(_matched(model, observed), solver, **options)
            except MizerError as error:
                if best is None:
                    raise
                obstacle = f"Round {rounds} failed: {error}"
                break
            ratios = _ratios(model, observed)
            mismatch = float(_misfit(ratios).max(axis=None))
            if best is None or mismatch < best[0]:
                best = mismatch, model, ratios
            if mismatch <= tol:
                break
        assert best is not None
        mismatch, model, ratios = best
        # Reproduction does not move the steady state, and matching only ever raises erepro on the way.
        end = model.convergence
        model = with_convergence(with_reproduction(model, preserve, kept), end)
    erepro, level = species_column(model, "erepro"), reproduction_of(model, "reproduction_level")
    table = ratios.assign(erepro=erepro, reproduction_level=level)
    result = Calibration(
        model, mismatch <= tol and end.converged and end.attractor == "fixed_point", rounds, mismatch,
        tuple(table.index[erepro > 1]), table, "",
    )  # fmt: skip
    result = replace(result, verdict=_verdict(result, tol, obstacle) + _on_erepro(result))
    if not result.converged or result.impossible_erepro:
        warn(result.verdict)
    elif informative:
        notice(result.verdict)
    return result


def _observations(params: MizerParams, chosen: Any, biomass: bool, growth: bool) -> dict[str, BySpecies]:
    """What there is to match, with NaN for each species that is left out."""
    table, found = params.raw.species_params, {}
    if biomass:
        weighed = species_column(params, "biomass_observed", np.nan)
        found["biomass"] = np.where(weighed == 0, np.nan, weighed)
    if growth:
        from_curve = age_mat_vb(params).to_numpy() if "k_vb" in table and "w_inf" in table else np.nan
        found["age_mat"] = species_column(params, "age_mat", from_curve)
    found = {name: np.where(chosen, values, np.nan) for name, values in found.items()}
    for name, values in found.items():
        if (wrong := (values <= 0) | np.isinf(values)).any():
            raise MizerError(
                f"The observed {name} of {named(params, wrong)} must be positive and finite, or NaN."
            )
    if not (found := {name: values for name, values in found.items() if not np.isnan(values).all()}):
        raise MizerError(
            "There is nothing to match. Give the chosen species the parameter biomass_observed, or age_mat "
            "or k_vb, and leave biomass= or growth= on."
        )
    return found


def _matched(model: MizerParams, observed: dict[str, BySpecies]) -> MizerParams:
    if "age_mat" in observed:
        model = match_growth(model, ~np.isnan(observed["age_mat"]))
    return match_biomasses(model, ~np.isnan(observed["biomass"])) if "biomass" in observed else model


def _ratios(model: MizerParams, observed: dict[str, BySpecies]) -> pd.DataFrame:
    modelled = {"biomass": totals(model, "biomass"), "age_mat": age_mat(model).to_numpy()}
    columns = {f"{name}_ratio": modelled[name] / values for name, values in observed.items()}
    return pd.DataFrame(columns, pd.Index(model.species, name="species"))


def _misfit(ratios: Any) -> Any:
    """Half as much is as far off as twice as much, or a collapsed stock would pass for a near miss."""
    return np.maximum(ratios, 1 / ratios) - 1


def _verdict(result: Calibration, tol: float, obstacle: str) -> str:
    after = f"after {result.rounds} round{'s' * (result.rounds > 1)}"
    if result.converged:
        return f"The steady state is within {100 * result.mismatch:.2g}% of the observations {after}."
    if result.mismatch <= tol:
        cause = in_words(result.params.convergence)
        return f"The observations are met {after}, but not at a steady state. {cause}"
    ratios = result.table.filter(like="_ratio").stack().dropna()
    species, column = _misfit(ratios).idxmax()
    return (
        f'No agreement {after}: at best, the {column.removesuffix("_ratio")} of "{species}" is '
        f"{ratios[species, column]:.4g} times its observation. "
        f"{obstacle or 'Raise max_rounds, or check that observation.'}"
    )


def _on_erepro(result: Calibration) -> str:
    if not result.impossible_erepro:
        return ""
    table = result.table.loc[list(result.impossible_erepro)]
    hopeless = table.index[table["erepro"] * (1 - table["reproduction_level"]) > 1]
    way_out = (
        f"Even with no density dependence, {quoted(hopeless)} would: check their mortality and growth."
        if len(hopeless)
        else "A lower reproduction level, set with set_beverton_holt(), brings it below 1."
    )
    return (
        f" {quoted(table.index)} need an impossible erepro, of up to {table['erepro'].max():.3g}: more mass "
        f"in eggs than is spent on them. {way_out}"
    )
