"""Users' tables on their way in: read, and refused if they hold an impossible value."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.tables import places, read_gear_params, read_species_params

_SIZES = [f"{measure}_{size}" for measure in "wl" for size in ("inf", "max", "mat", "mat25", "min")]
_RULES = (
    (
        "a positive, finite number",
        lambda x: (x > 0) & (x < np.inf),
        (*_SIZES, "a", "b", "erepro", "age_mat", "k_vb"),
    ),
    ("positive", lambda x: x > 0, ("w_repro_max", "l_repro_max", "h")),
    (
        "a finite number, 0 or more",
        lambda x: (x >= 0) & (x < np.inf),
        (
            *("gamma", "ks", "k", "z0", "z_ext", "D_ext", "E_ext", "interaction_resource", "catchability"),
            *("constant_reproduction", "ricker_b", "sheperd_b", "sheperd_c"),
            *("biomass_observed", "biomass_cutoff", "number_observed", "number_cutoff", "yield_observed"),
        ),
    ),
    ("0 or more", lambda x: x >= 0, ("R_max", "knife_edge_size", "knife_edge_length")),
    ("between 0 and 1", lambda x: (x >= 0) & (x <= 1), ("alpha",)),
    ("0 or more, and less than 1", lambda x: (x >= 0) & (x < 1), ("f0", "fc")),
    ("finite", np.isfinite, ("n", "p", "q", "m", "d", "t0")),
)


def refuse_impossible(sheet: Sheet, before: Sheet | None = None) -> None:
    """Refuse a value that no model can have. Values that were already there `before` pass."""
    for must_be, holds, names in _RULES:
        for name in filter(sheet.__contains__, names):
            values = sheet.numbers(name)
            bad = ~(holds(values) | np.isnan(values))
            if bad.any() and before is not None and before.rows == sheet.rows:
                bad &= sheet.changed_from(before, name)
            if bad.any():
                sheet.refuse(bad, f"{name} is {values[bad][0]:g}, but must be {must_be}.")


def species_sheet(source: Any, before: Sheet | None = None) -> Sheet:
    """A species table from a frame or a path. `before` is the table that it replaces."""
    sheet = Sheet(read_species_params(_vetted(_from_rows(source), before)), "species_params")
    refuse_impossible(sheet, before)
    return sheet


def gear_sheet(source: Any, species: Sheet | None, before: Sheet | None = None) -> Sheet:
    """A gear table for these species, from a frame or a path."""
    known = None if species is None else species.texts("species")
    sheet = Sheet(read_gear_params(_vetted(_from_rows(source), before), known), "gear_params")
    refuse_impossible(sheet, before)
    return sheet


def _from_rows(source: Any) -> Any:
    """One row of a frame, which pandas makes a Series, or a list of rows, as a frame."""
    rows = [source] if isinstance(source, pd.Series) else source
    if isinstance(rows, list | tuple) and rows and all(isinstance(row, Mapping | pd.Series) for row in rows):
        return pd.DataFrame([dict(row) for row in rows])
    return source


def _vetted(source: Any, before: Sheet | None) -> Any:
    """Columns that the model already has keep their names, and draw no second warning."""
    if before is None or not isinstance(source, pd.DataFrame) or places.earlier_reading(source):
        return source
    source = source.copy(deep=False)
    source.attrs = dict(source.attrs)
    places.remember(source, before.title, range(len(source)), [])
    places.earlier_reading(source).update(columns=list(before), rows={})
    return source


def sheet_as_it_stands(object: Any) -> Sheet:
    """A model's species table or a frame as it stands, or else a file."""
    if isinstance(object, MizerParams):
        return Sheet(object.raw.species_params, "species_params")
    return Sheet(object, "species_params") if isinstance(object, pd.DataFrame) else species_sheet(object)
