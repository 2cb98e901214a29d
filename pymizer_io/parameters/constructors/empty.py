"""A model with its tables and its grid, and every rate still zero."""

import time
from itertools import chain, cycle
from typing import Any

import numpy as np

from pymizer_io.arguments import is_na, number
from pymizer_io.model.axes import egg_bins
from pymizer_io.model.edition import default_effort
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import MIZER_VERSION, PARAMS_SLOTS, STOCK_RATES_FUNCS
from pymizer_io.parameters.arguments import Default, public, warn_if_overruled
from pymizer_io.parameters.completion import species
from pymizer_io.parameters.completion.gears import completed_gears, gear_names, no_gears, warn_of_odd_gears
from pymizer_io.parameters.completion.given_tables import gear_sheet, species_sheet
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.size_grid import Grid, check_grid_memory, size_grid

# mizer's colours, so that a model's plots look the same in R.
PALETTE = (
    *("#815f00", "#6237e2", "#8da600", "#de53ff", "#0e4300", "#430079", "#6caa72", "#ee0053", "#007957"),
    *("#b42979", "#142300", "#a08dfb", "#644500", "#04004c", "#b79955", "#0060a8", "#dc8852", "#007ca9"),
    *("#ab003c", "#9796d9", "#472c00", "#b492b0", "#140000", "#dc8488", "#005c67", "#5c585a"),
)
OTHER_LINES = {
    "Resource": "green",
    "Total": "black",
    "Background": "grey",
    "Fishing": "red",
    "External": "grey",
}
MIN_W = Default(species.EGG_SIZE)


def on_new_grid(given: Sheet, gear: Sheet | None, no_w: Any, min_w: Any, max_w: Any, min_w_pp: Any) -> Draft:
    """An empty model for valid given parameters, on a grid from the smallest egg to the largest fish."""
    if not given.missing("w_min").any() and min_w != given.numbers("w_min").min():
        warn_if_overruled("every species has a w_min", min_w=min_w)
    given.default("w_min", number(min_w, "min_w", positive=True))
    sp = species.validate_given(given).copy()
    smallest = sp.numbers("w_min").min()
    w_max = species.validate(sp).numbers("w_max")
    largest = w_max.max() if is_na(max_w) else number(max_w, "max_w", positive=True)
    sp.refuse(
        w_max > largest * (1 + 1e-6),
        lambda i: f"w_max ({w_max[i]:g}) is larger than max_w ({largest:g}). Raise max_w, or leave it out.",
    )
    resource = 1e-12 if is_na(min_w_pp) else number(min_w_pp, "min_w_pp", positive=True)
    return blank(given, sp, gear, size_grid(smallest, largest, number(no_w, "no_w"), resource))


def blank(given: Sheet, sp: Sheet, gear: Sheet | None, grid: Grid) -> Draft:
    check_grid_memory(len(grid.w_full), sp.rows)
    gear = completed_gears(gear, sp)
    warn_of_odd_gears(gear)
    gears, names, now = gear_names(gear), sp.texts("species"), time.time()
    sizes = dict.fromkeys(("species", "predator", "prey"), sp.rows)
    sizes |= {"gear": len(gears), "w": len(grid.w), "w_full": len(grid.w_full), "k": len(grid.w_full)}
    values: dict[str, Any] = {}
    for name, slot in PARAMS_SLOTS.items():
        if slot.kind == "array" and not slot.optional:
            values[name] = np.full(
                [sizes[dim] for dim in slot.dims], np.nan if slot.dtype is complex else 0.0
            )
        elif slot.kind in ("list", "texts"):
            values[name] = {}
    linetypes = dict(zip(names, (style or "solid" for style in sp.texts("linetype")), strict=True))
    values |= grid._asdict() | {
        "mizer_version": MIZER_VERSION,
        "time_created": now,
        "time_modified": now,
        "w_min_idx": egg_bins(grid.w, sp.numbers("w_min")),
        "pred_kernel": None,
        "resource_dynamics": "resource_semichemostat",
        "rates_funcs": STOCK_RATES_FUNCS,
        "sc": grid.w,
        "species_params": sp.frame(),
        "given_species_params": given.frame(),
        "gear_params": gear.frame(),
        "interaction": np.ones((sp.rows, sp.rows)),
        "initial_effort": np.full(len(gears), default_effort()),
        "A": np.full(sp.rows, np.nan),
        "linecolour": dict(zip(names, _colours(sp), strict=True)) | OTHER_LINES,
        "linetype": linetypes | dict.fromkeys(OTHER_LINES, "solid"),
        "ft_mask": grid.w_full < sp.numbers("w_max")[:, None],
        "use_predation_diffusion": False,
        "second_order_w": {"flux": "upwind", "bin_average": False},
    }
    draft = Draft(MizerParams(values, gears=gears))
    draft.sp, draft.given, draft.gear = sp, given, gear  # these still know their files and rows
    draft.unrecorded = frozenset()
    return draft


def _colours(sp: Sheet) -> list[str]:
    chosen = sp.texts("linecolour")
    spare = chain((colour for colour in PALETTE if colour not in chosen), cycle(PALETTE))
    return [colour or next(spare) for colour in chosen]


@public
def empty_params(
    species_params: Any,
    gear_params: Any = None,
    no_w: int = 100,
    min_w: float = MIN_W,
    max_w: float | None = None,
    min_w_pp: float | None = 1e-12,
) -> MizerParams:
    """Return a model with its tables and size grid, and all rates and abundances zero. R: emptyParams."""
    given = species.validate_given(species_sheet(species_params))
    gear = no_gears() if gear_params is None else gear_sheet(gear_params, given)
    return on_new_grid(given, gear, no_w, min_w, max_w, min_w_pp).model()
