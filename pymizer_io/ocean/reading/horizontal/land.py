"""Land that the values themselves do not show: masks beside the data, and zeros left as filling."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pymizer_io.errors import notice
from pymizer_io.ocean.reading.source import Surroundings, attribute, take

_SEA = ("mask_rho", "tmask", "maskc", "hfacc", "wet", "sftof", "tmaskutil")
# Names, standard names, and where the values mean land. A packed mask is only near 0 and 1.
_MASKS = (
    (_SEA, ("sea_binary_mask", "sea_area_fraction"), lambda sea, units: ~(sea > 1e-3)),
    ((), ("land_binary_mask",), lambda land, units: land > 0.5),
    (("sftlf",), ("land_area_fraction",), lambda land, units: land > (0.9999 if units == "1" else 99.99)),
)
_WET_LEVELS = ("kmt", "active_level_cnt", "mbathy", "maxlevelcell")


def dry(
    around: Surroundings, window: Mapping[str, Any], dims: Sequence[str], order: slice
) -> np.ndarray | None:
    """True on land and under the sea floor, over `dims` (time, level, grid); None if no mask is given."""
    over = [dim for dim in dims if dim in around.sizes]
    masks = []
    for names, standard_names, is_land in _MASKS:
        if (mask := around.find(names, standard_names, over=over)) is not None and mask.ndim:
            masks.append(is_land(take(mask, window, dims)[:, order], attribute(mask, "units")))
    flagged = around.find(["mask", "lsmask", "land_mask", "landmask"], over=over)
    meanings = [] if flagged is None else attribute(flagged, "flag_meanings").lower().split()
    if flagged is not None and "land" in meanings:
        flags = np.nan_to_num(np.round(take(flagged, window, dims)[:, order]), nan=-1).astype(int)
        for kind in ("flag_masks", "flag_values"):
            codes = np.ravel(flagged.attrs.get(kind, []))
            if len(codes) == len(meanings) and codes.dtype.kind in "iuf":
                code = int(codes[meanings.index("land")])
                masks.append(flags & code > 0 if kind == "flag_masks" else flags == code)
    elif flagged is not None and attribute(flagged, "long_name") == "Land Sea Mask":
        # NOAA's, beside analyses that are filled in over land.
        notice('"Land Sea Mask" was taken to be 0 on land.')
        masks.append(take(flagged, window, dims)[:, order] < 0.5)
    count = around.find(_WET_LEVELS, over=dims[2:])
    if count is not None and count.ndim:
        levels = np.arange(around.sizes.get(dims[1], 1))[order][window.get(dims[1], slice(None))][order]
        masks.append(~(levels.reshape(1, -1, *[1] * (len(dims) - 2)) < take(count, window, dims)))
    return np.logical_or.reduce(np.broadcast_arrays(*masks)) if masks else None
