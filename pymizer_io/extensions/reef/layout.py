"""Where each version of mizerReef keeps a model's data, and whose formulas it needs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.params import MizerParams
from pymizer_io.model.versions import version_numbers
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.quantities import Path, stored_at
from pymizer_io.simulation.extending.recognising import recorded_extensions

NAME, VERSION = "mizerReef", "2.0.1"
POOLS = ("algae", "detritus")
METHODS = ("sigmoidal", "binned", "competitive", "noncomplex")
SETTINGS = {"a_bar": 0.025, "b_bar": 3.0, "w_settle": 0.1, "max_protect": 0.98, "tau": 1.0}
NAMED_RATES = {rate: f"reef{rate}" for rate in ("Encounter", "FeedingLevel", "PredMort", "Mort")}


def is_first_version(params: MizerParams) -> bool:
    """Version 1 keeps the refuge's settings in a table of one row, and the rest directly in other_params."""
    return isinstance(params.raw.other_params.get("refuge_params"), pd.DataFrame)


def grazes_by_hunger(params: MizerParams) -> bool:
    """Whether satiation spares the algae, as in 1.0.0 alone. Models of 1.0.1 have the entry new_refuge."""
    recorded = version_numbers(recorded_extensions(params).get(NAME, ""))
    is_later = tuple(recorded) >= (1, 0, 1) if recorded else "new_refuge" in params.raw.other_params
    return is_first_version(params) and not is_later


def refuge_path(params: MizerParams, key: str) -> Path:
    is_outside = is_first_version(params) and key not in ("method", *SETTINGS)
    return ("other_params", key) if is_outside else ("other_params", "refuge_params", key)


def refuge_entry(params: MizerParams, key: str) -> Any:
    value = stored_at(params, refuge_path(params, key))
    return value.iloc[0] if isinstance(value, pd.Series) else value


def with_refuge_entries(params: MizerParams, entries: Mapping[str, Any]) -> MizerParams:
    stored = params.raw.other_params
    inner = {key: value for key, value in entries.items() if len(refuge_path(params, key)) == 3}
    own = stored.get("refuge_params", {})
    own = own.assign(**inner) if is_first_version(params) else {**own, **inner}
    outer = {key: value for key, value in entries.items() if key not in inner}
    return params.replace(other_params=stored | {"refuge_params": own} | outer)


def is_true(value: Any) -> bool:
    """R's isTRUE."""
    return isinstance(value, bool | np.bool_) and bool(value)


def blocked_column(params: MizerParams) -> str:
    return "bad_pred" if is_first_version(params) else "blocked_pred"


def trait(params: MizerParams, column: str) -> NDArray[np.bool_]:
    """A column that is true or false of each species."""
    values = species_column(params, column, np.nan)
    if (unclear := ~np.isin(values, (0, 1))).any():
        raise MizerError(
            f'{NAME}: species_params["{column}"] must be True or False for '
            f"{quoted(np.array(params.species)[unclear])}. Set it with extensions.reef.set_refuge()."
        )
    return values == 1
