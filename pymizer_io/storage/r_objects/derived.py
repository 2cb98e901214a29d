"""The slots that mizer works out from the species table, and insists on. R: validParams."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pymizer_io.model.axes import egg_bins


def derived_slots(values: Mapping[str, Any]) -> dict[str, Any]:
    """w_min_idx and ft_mask as they follow from w_min and w_max, where the table gives those."""
    table, derived = values["species_params"], {}
    sizes = {
        name: table[name].to_numpy()
        for name in ("w_min", "w_max")
        if name in table and table[name].dtype in (np.float64, np.int64) and not table[name].hasnans
    }
    if "w_min" in sizes:
        derived["w_min_idx"] = egg_bins(values["w"], sizes["w_min"])
    if "w_max" in sizes:
        derived["ft_mask"] = values["w_full"] < sizes["w_max"][:, None]
    return derived


def is_stale(values: Mapping[str, Any]) -> bool:
    return not all(np.array_equal(values[name], array) for name, array in derived_slots(values).items())
