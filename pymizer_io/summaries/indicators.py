"""Indicators of the whole community: one value for a model, or one for each saved time of a run.

Each takes `species` as `valid_species_arg` does, and a size range as `get_size_range_array` does.
"""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from pymizer_engine import summaries
from pymizer_engine.model import Array
from pymizer_io.arguments import flag, one_of
from pymizer_io.errors import MizerError, notice, quoted, warn
from pymizer_io.model.sim import MizerSim, Subject, params_of
from pymizer_io.simulation.engine_model import engine_model, species_column
from pymizer_io.summaries.lengths import LENGTH_WEIGHT_DEFAULTS, length_of, length_weight
from pymizer_io.summaries.selection import species_indices
from pymizer_io.summaries.size_range import counted_sizes, size_limit
from pymizer_io.summaries.subjects import densities, integral, labelled


def _counted(subject: Subject, species: Any, *limits: Any) -> Array:
    """How often each size of each species counts: as in R, a species listed twice by number counts twice."""
    params = params_of(subject)
    chosen = species_indices(params, species, error_on_empty=True)
    return np.where(
        counted_sizes(params, *limits), np.bincount(chosen, minlength=len(params.species))[:, None], 0.0
    )


def _when(subject: Subject, found: NDArray[np.bool_]) -> str:
    return f" at t = {subject.raw.time[found][0]:g}" if isinstance(subject, MizerSim) else ""


def _ratios(subject: Subject, *pairs: tuple[Array, Array]) -> list[Array]:
    """Each pair's quotient, with one warning where there is nothing to divide by."""
    empty = np.any([whole == 0 for _, whole in pairs], axis=0)
    if empty.any():
        warn(f"The selected species and sizes hold no fish{_when(subject, empty)}, so the indicator is NaN.")
    return [part / np.where(whole == 0, np.nan, whole) for part, whole in pairs]


def get_proportion_of_large_fish(
    object: Subject,
    species: Any = None,
    threshold_w: Any = 100,
    threshold_l: Any = None,
    biomass_proportion: bool = True,
    *,
    min_w: Any = None,
    max_w: Any = None,
    min_l: Any = None,
    max_l: Any = None,
) -> xr.DataArray:
    """Return the share of biomass, or of numbers, in fish larger than a threshold in g or cm.

    A length takes precedence over a weight. R: getProportionOfLargeFish.
    """
    params = params_of(object)
    model, chosen = engine_model(params), species_indices(params, species, error_on_empty=True) + 1
    if threshold_l is not None and np.array_equal(threshold_w, 100):
        threshold_w = None  # the default gives way in silence
    threshold = size_limit(params, "threshold", threshold_w, threshold_l, model.w[-1])
    counted = _counted(object, chosen, min_w, max_w, min_l, max_l)
    small = _counted(object, chosen, min_w, threshold, min_l, None)
    if (small > counted).any():
        warn(
            "The threshold lies above the size range. As in mizer, the fish between them count as small but "
            "not towards the total, so the proportion can be negative."
        )
    elif counted.any() and (not small.any() or (small == counted).all()):
        warn(f"All sizes counted are on one side of the threshold, so the share is {not small.any():d}.")
    weight = model.w if flag(biomass_proportion, "biomass_proportion") else 1.0
    part, whole = (integral(object, sizes * weight).sum(axis=-1) for sizes in (small, counted))
    share = 1.0 - _ratios(object, (part, whole))[0]
    return labelled(object, share, (), "proportion_of_large_fish", "proportion of large fish", "1")


def _number_and_biomass(subject: Subject, counted: Array) -> tuple[Array, Array]:
    return integral(subject, counted), integral(subject, counted * params_of(subject).raw.w)


def get_mean_weight(
    object: Subject,
    species: Any = None,
    *,
    min_w: Any = None,
    max_w: Any = None,
    min_l: Any = None,
    max_l: Any = None,
) -> xr.DataArray:
    """Return total biomass over the total number of individuals, in g. R: getMeanWeight."""
    number, biomass = _number_and_biomass(object, _counted(object, species, min_w, max_w, min_l, max_l))
    (mean,) = _ratios(object, (biomass.sum(axis=-1), number.sum(axis=-1)))
    return labelled(object, mean, (), "mean_weight", "mean body mass", "g")


def get_mean_length(
    object: Subject,
    species: Any = None,
    *,
    min_w: Any = None,
    max_w: Any = None,
    min_l: Any = None,
    max_l: Any = None,
) -> xr.DataArray:
    """Return the mean over individuals of the length (w / a)^(1 / b), in cm. R: getMeanLength.

    Larvae outnumber all other fish, so give a lower limit to compare it with a survey.
    """
    params, counted = params_of(object), _counted(object, species, min_w, max_w, min_l, max_l)
    a, b = length_weight(params)
    stated = params.raw.given_species_params.reindex(index=params.species, columns=["a"])["a"].notna()
    if (assumed := ~stated.to_numpy() & (a == LENGTH_WEIGHT_DEFAULTS["a"]) & counted.any(axis=1)).any():
        notice(
            f"The lengths of {quoted(np.array(params.species)[assumed])} rest on the default a = 0.01 in "
            "w = a l^b. Give the species parameters a and b for lengths that can be compared with data."
        )
    lengths = integral(object, counted * length_of(params.raw.w, a[:, None], b[:, None]))
    (mean,) = _ratios(object, (lengths.sum(axis=-1), integral(object, counted).sum(axis=-1)))
    return labelled(object, mean, (), "mean_length", "mean body length", "cm")


def get_mean_max_weight(
    object: Subject,
    species: Any = None,
    measure: str = "both",
    *,
    min_w: Any = None,
    max_w: Any = None,
    min_l: Any = None,
    max_l: Any = None,
) -> xr.DataArray:
    """Return the mean of w_inf in g, with species weighted by "numbers" or by "biomass". R: getMeanMaxWeight.

    "both" adds a last axis `measure`, labelled "mmw_numbers" and "mmw_biomass".
    """
    params, measure = params_of(object), one_of(measure, "measure", ("both", "numbers", "biomass"))
    w_inf = species_column(params, "w_inf", species_column(params, "w_repro_max", engine_model(params).w_max))
    totals = _number_and_biomass(object, _counted(object, species, min_w, max_w, min_l, max_l))
    by_numbers, by_biomass = (
        labelled(object, mean, (), "mean_max_weight", "mean asymptotic body mass", "g")
        for mean in _ratios(object, *((total @ w_inf, total.sum(axis=-1)) for total in totals))
    )
    if measure != "both":
        return by_numbers if measure == "numbers" else by_biomass
    both = xr.concat([by_numbers, by_biomass], "measure").transpose(..., "measure")
    return both.assign_coords(measure=np.array(["mmw_numbers", "mmw_biomass"], dtype=np.object_))


def get_community_slope(
    object: Subject,
    species: Any = None,
    biomass: bool = True,
    *,
    min_w: Any = None,
    max_w: Any = None,
    min_l: Any = None,
    max_l: Any = None,
) -> pd.DataFrame:
    """Return the straight line fitted to log biomass density, or log number density, against log w.

    The table has the columns slope, intercept and r2, and one row, or one for each saved time. Logarithms
    are natural, and sizes with no fish are left out. R: getCommunitySlope.
    """
    w, counted = params_of(object).raw.w, _counted(object, species, min_w, max_w, min_l, max_l)
    weight = w if flag(biomass, "biomass") else 1.0
    spectrum = np.einsum("...iw,iw->...w", densities(object), counted) * weight
    if (too_few := (spectrum > 0).sum(axis=-1) < 2).any():
        raise MizerError(
            f"A slope needs fish in two size bins, and the selected species and sizes have fewer"
            f"{_when(object, too_few)}. Widen the size range, or select more species."
        )
    fit = summaries.power_law_fit(w, np.atleast_2d(spectrum))
    index = pd.Index(object.raw.time, name="time") if isinstance(object, MizerSim) else None
    return pd.DataFrame(dict(zip(("slope", "intercept", "r2"), fit, strict=True)), index=index)
