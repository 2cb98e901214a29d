"""Extending or shortening a model's size grid, at its present spacing."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.arguments import positive
from pymizer_io.errors import MizerError, MizerNotice, notice, quoted, unheard, warn
from pymizer_io.model.axes import egg_bins
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import non_negative, public
from pymizer_io.parameters.completion.gears import gear_names
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.draft import Draft, initial_rates
from pymizer_io.parameters.reshaping.carrying_over import (
    carry_over,
    rebuilt,
    shared_bins,
    warn_of_others,
    with_styles,
)
from pymizer_io.parameters.setters.frozen import differs
from pymizer_io.parameters.setters.predation import full_kernel
from pymizer_io.parameters.setters.recalculation import validate
from pymizer_io.parameters.setters.reproduction import apply_reproduction
from pymizer_io.parameters.size_grid import Grid, decades, size_grid
from pymizer_io.simulation.extending import editing
from pymizer_io.summaries.selection import species_mask

_EPSILON = np.finfo(float).eps
_FISHING = ("selectivity", "catchability")


@public
def adjust_size_grid(
    params: MizerParams,
    new_min_w: float | None = None,
    new_max_w: float | None = None,
    new_min_w_pp: float | None = None,
    preserve_species: Any = None,
    tol: float = 1e-6,
) -> MizerParams:
    """Return the model on a grid of the same spacing that just covers these sizes, in g. R: adjustSizeGrid.

    By default the grid runs from the smallest w_min to the largest w_max, and the resource starts where it
    does now. The `preserve_species`, by default all, keep their values at the sizes that remain. There is
    a warning if a share of more than `tol` is lost from a species' biomass or from its diet.
    """
    old, tol = Draft(params), non_negative(tol, "tol")
    sp, w, w_full = old.sp, old.w, old.w_full
    kept = (
        np.ones(sp.rows, dtype=bool) if preserve_species is None else species_mask(params, preserve_species)
    )
    wanted = [
        default if value is None else positive(value, name)
        for name, value, default in (
            ("new_min_w", new_min_w, sp.needed("w_min").min()),
            ("new_max_w", new_max_w, sp.needed("w_max").max()),
            ("new_min_w_pp", new_min_w_pp, w_full[0]),
        )
    ]
    if kept.all() and (np.abs(np.subtract(wanted, [w[0], w[-1], w_full[0]])) < _EPSILON).all():
        return params.replace()
    step = math.log10(w[1] / w[0])
    low, high, lowest = _on_grid(old, step, *wanted)
    sp.refuse(sp.numbers("w_max") <= low, f"its w_max is not above the new smallest size, {low:g} g.")
    sp.refuse(sp.numbers("w_min") >= high, f"its w_min is not below the new largest size, {high:g} g.")
    bins = round(decades(low, high) / step) + 1
    if bins <= 10:
        raise MizerError(
            f"From {low:g} to {high:g} g there are {bins} size bins, but a model needs more than 10."
        )
    grid = size_grid(low, high, bins, lowest * math.pow(10, 0.5 * step))
    _check_frozen(old, grid)
    efforts = dict(zip(old.gears, old.initial_effort, strict=True))
    effort = [efforts.get(gear, np.nan) for gear in gear_names(old.gear)] or None
    sheet = _stand_ins(old, low, high)
    new = rebuilt(old, sheet, old.gear, grid, 0, interaction=old.interaction, initial_effort=effort)
    _warn_of_losses(old, new, tol)
    carry_over(old, new, np.flatnonzero(kept))
    _carry_frozen(old, new)
    sizes = _within(sp, sp, low, high)
    tables = sizes, _within(old.given, sizes, low, high)
    new.sp, new.given = (table.copy() for table in tables)
    validate(new)
    new.sp, new.given = tables
    new.linecolour, new.linetype = old.linecolour, old.linetype
    warn_of_others(params, "sizes")
    model = editing.reshaped(params, new.model())
    _tell_of_provisional_maturity(model, sp.names(~kept))
    return model


def _on_grid(old: Draft, step: float, low: float, high: float, lowest: float) -> list[float]:
    """The three limits, each moved outwards to the next bin edge."""
    origin, floor = old.w[0], old.w_full[0]
    for name, size in (("new_min_w", low), ("new_min_w_pp", lowest)):
        if size < floor * (1 - 1e-9):
            raise MizerError(f"{name} is {size:g}, but the grid cannot be extended below {floor:.6g} g.")
    least = round(math.log10(floor / origin) / step)
    first, resource = (max(math.floor(decades(origin, x) / step + 1e-9), least) for x in (low, lowest))
    last = math.ceil(decades(origin, high) / step - 1e-9)
    if not resource < first < last:
        raise MizerError(
            f"new_min_w_pp ({lowest:g}), new_min_w ({low:g}) and new_max_w ({high:g}) must increase, "
            "by at least one bin each."
        )
    return [origin * math.pow(10, k * step) for k in (first, last, resource)]


def _stand_ins(old: Draft, low: float, high: float) -> Sheet:
    """A species table that fits any grid. As in R, the values at new sizes come from its maturity sizes."""
    sheet = with_styles(old)
    w_min, w_max = np.maximum(sheet.numbers("w_min"), low), np.minimum(sheet.numbers("w_max"), high)
    w_mat = w_min + (w_max - w_min) * 0.5
    sheet["w_mat"], sheet["w_mat25"] = w_mat, w_min + (w_mat - w_min) * 0.5
    sheet["w_max"] = sheet["w_repro_max"] = w_max
    sheet["w_min"] = np.where(np.arange(sheet.rows) == w_min.argmin(), low, w_min)
    for name in ("l_min", "l_max", "l_mat", "l_mat25", "l_repro_max"):
        sheet.drop(name)  # they would contradict the stand-ins
    return sheet


def _within(sheet: Sheet, sizes: Sheet, low: float, high: float) -> Sheet:
    """`sheet` with its sizes brought onto the grid, in an order that `sizes` would also keep."""
    w_max = np.minimum(sizes.numbers("w_max"), high)
    w_mat = np.minimum(sizes.numbers("w_mat"), 0.9 * w_max)
    limits: dict[str, Any] = {
        "w_max": high,
        "w_mat": 0.9 * w_max,
        "w_mat25": 0.9 * w_mat,
        "w_repro_max": w_max,
    }
    sheet = sheet.copy()
    sheet.put("w_min", sheet.numbers("w_min") < low, low)
    for name, limit in limits.items():
        sheet.put(name, sheet.numbers(name) > limit, limit)
    return sheet


def _check_frozen(old: Draft, grid: Grid) -> None:
    if old.is_frozen("pred_kernel") and (
        grid.w[0] < old.w[0] * 0.999999 or grid.w[-1] > old.w[-1] * 1.000001
    ):
        raise MizerError(
            "The model's pred_kernel was set by hand, and cannot be extended to new sizes. "
            "Call set_pred_kernel(params, reset=True) first."
        )
    unlisted = [gear for gear in old.gears if gear not in gear_names(old.gear)]
    if unlisted and any(map(old.is_frozen, _FISHING)):
        raise MizerError(
            f"A new grid takes its fishing from the gear table, which lacks {quoted(unlisted)}. "
            "Call set_fishing(params, reset=True) first, and set the arrays again afterwards."
        )


def _carry_frozen(old: Draft, new: Draft) -> None:
    if old.is_frozen("pred_kernel"):
        fish, prey = shared_bins(old.w, new.w)[0], shared_bins(old.w_full, new.w_full)[0]
        new.pred_kernel = old.pred_kernel[:, fish, prey]
    if replaced := list(filter(old.is_frozen, _FISHING)):
        warn(
            f"As in mizer, the {' and '.join(replaced)} that was set by hand has been replaced from the gear "
            "table, and is still frozen. Set it again with set_fishing()."
        )


def _tell_of_provisional_maturity(model: MizerParams, unpreserved: list[str]) -> None:
    """mizer leaves maturity and psi out of step with the species table, until they are next calculated."""
    if unpreserved:
        warn(
            f"As in mizer, the maturity of {quoted(unpreserved)} now rises at about half of w_max, whatever "
            "w_mat is. Call set_params() on the result to calculate it from the species table."
        )
        return
    settled = Draft(model)
    with (
        unheard(MizerNotice),
        suppress(MizerError),
    ):  # refused only once a recalculation is asked for
        apply_reproduction(settled)
    if any(differs(getattr(settled, slot), getattr(model.raw, slot)) for slot in ("maturity", "psi")):
        notice(
            "As in mizer, maturity and psi are provisional on the new grid. "
            "Call set_params() on the result to calculate them from the species table."
        )


def _warn_of_losses(old: Draft, new: Draft, tol: float) -> None:
    def report(what: str, lost: Array, total: Array) -> None:
        shares = np.where(total > 0, lost / total, 0.0)
        names = old.sp.names(shares > tol)
        listed = [f"{name} ({100 * x:.3g}%)" for name, x in zip(names, shares[shares > tol], strict=True)]
        if listed:
            warn(f"The shorter grid loses some of the {what}: {', '.join(listed)}.")

    biomass = old.initial_n * old.w * old.dw
    report(
        "biomass", np.delete(biomass, shared_bins(old.w, new.w)[0], axis=1).sum(axis=1), biomass.sum(axis=1)
    )
    shared, species = shared_bins(old.w_full, new.w_full)[0], np.arange(old.sp.rows)
    food = old.initial_n_pp * old.w_full * old.dw_full
    for size, whose, cut in (
        ("w_min", "smallest", slice(shared.start)),
        ("w_max", "largest", slice(shared.stop, None)),
    ):
        if food[cut].any():
            fish = species, egg_bins(old.w, old.sp.numbers(size)) - 1
            searched = old.search_vol[fish] * old.sp.numbers("interaction_resource")
            lost = searched * (full_kernel(old)[fish][:, cut] @ food[cut])
            report(f"diet of the {whose} fish", lost, initial_rates(old.base, "encounter")["encounter"][fish])


@public
def expand_size_grid(
    params: MizerParams,
    new_min_w: float | None = None,
    new_max_w: float | None = None,
    preserve_species: Any = None,
    tol: float = 1e-6,
) -> MizerParams:
    """Return `adjust_size_grid` for limits that default to the grid's own, and only widen it.

    R: expandSizeGrid.
    """
    w = Draft(params).w
    low = w[0] if new_min_w is None else positive(new_min_w, "new_min_w")
    high = w[-1] if new_max_w is None else positive(new_max_w, "new_max_w")
    if low > w[0] or high < w[-1]:
        raise MizerError(
            f"The grid runs from {w[0]:g} to {w[-1]:g} g. To shorten it, use adjust_size_grid()."
        )
    return adjust_size_grid(params, low, high, preserve_species=preserve_species, tol=tol)
