"""Observed yields, which the gear table holds for each gear and the species table as a total."""

from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.model import BySpecies
from pymizer_io.arguments import numbers
from pymizer_io.errors import quoted, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.summaries.selection import valid_gears_arg


def observed_yield(params: MizerParams, gear: Any = None) -> BySpecies:
    """Each species' yield_observed summed over these gears, or over all; NaN where there is none.

    The species table's total stands in for a species without any in the gear table, unless gears are chosen.
    """
    rows, chosen = params.raw.gear_params, valid_gears_arg(params, gear, error_on_empty=gear is not None)
    summed = np.full(len(params.species), np.nan)
    if "yield_observed" in rows:
        rows = rows[rows["gear"].astype(str).isin(chosen)]
        cells = rows["yield_observed"].to_numpy(object, na_value=np.nan)
        values = pd.Series(numbers(cells, 'gear_params: "yield_observed"'), rows["species"].astype(str))
        totals = values.groupby(level=0).sum(min_count=1)
        if partial := [name for name in values.index[values.isna()].unique() if not np.isnan(totals[name])]:
            warn(
                f"Only some of the gears that catch {quoted(partial)} have a yield_observed, and their sum "
                "stands for the whole catch. Give the others theirs, even if it is 0."
            )
        summed = totals.reindex(params.species).to_numpy(float)
    if gear is not None:
        return summed
    return np.where(np.isnan(summed), species_column(params, "yield_observed", np.nan), summed)
