"""`diff`: what differs between two models or runs, slot by slot."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.model import Array
from pymizer_io.errors import listed
from pymizer_io.model.axes import Axes
from pymizer_io.model.internals import axes_of, classes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, params_of
from pymizer_io.model.slots import PARAMS_SLOTS, SIM_SLOTS, Slot
from pymizer_io.simulation.engine_model import keeps_old_limiter
from pymizer_io.simulation.extending.quantities import all_axes, declared
from pymizer_io.validation.comparison.result import Difference, Differences
from pymizer_io.validation.comparison.within_slot import Comparer
from pymizer_io.validation.comparison.wording import changed
from pymizer_io.validation.distance import relative, tolerance_of
from pymizer_io.validation.inputs import SubjectOrFile, further_slots, opened

_BOOKKEEPING = ("mizer_version", "time_created", "time_modified")
_LAST = ("metadata", "linecolour", "linetype")
_GRID = ("w", "dw", "w_full", "dw_full")
_SAME_LABEL = 1e-9  # sizes and times this close are the same place


def diff(
    first: SubjectOrFile,
    second: SubjectOrFile,
    *,
    tolerance: float = 1e-10,
    name: str | None = None,
    second_name: str | None = None,
) -> Differences:
    """Return what differs between two models or runs, or the files that hold them. R: compareParams.

    first, second      Models, runs or paths. Species, gears, sizes and times are matched by label.
    tolerance          Numbers within this relative error count as equal. Dates and versions only earn a note.
    name, second_name  Which object of each file, if it holds several.

    >>> params = mz.example()
    >>> "mu_b" in mz.diff(params, mz.edit_species(params, "Cod", z0=0.3)).slots
    True
    """
    a, b = opened(first, name, "first"), opened(second, second_name, "second")
    comparison = _Comparison(a, b, Comparer(tolerance_of(tolerance)))
    found = tuple(comparison.differences())
    return Differences(found, tuple(comparison.notes(found)), comparison.comparer.tolerance)


class _Comparison:
    def __init__(self, a: MizerParams | MizerSim, b: MizerParams | MizerSim, comparer: Comparer) -> None:
        self.a, self.b, self.comparer = a, b, comparer
        self.models = params_of(a), params_of(b)
        self.skipped: list[str] = []
        one, other = axes_of(a), axes_of(b)
        self.pairs = {dim: _shared(one.labels(dim), other.labels(dim)) for dim in ("species", "gear")}
        self.pairs |= {dim: _near(one.labels(dim), other.labels(dim)) for dim in ("w", "w_full")}
        self.pairs["time"] = _near(one.time, other.time, np.abs(one.time).max(initial=0) * 1e-3)
        self.pairs["predator"] = self.pairs["prey"] = self.pairs["species"]
        self.same_grid = all(
            len(self.pairs[dim][0]) == len(one.labels(dim)) == len(other.labels(dim))
            for dim in ("w", "w_full")
        )
        if not self.same_grid:
            comparer.everywhere = "at the shared sizes"
        self.pairs["k"] = self.pairs["w_full"] if self.same_grid else ([], [])
        self.shared = Axes(
            tuple(one.species[i] for i in self.pairs["species"][0]),
            tuple(one.gears[i] for i in self.pairs["gear"][0]),
            one.w[self.pairs["w"][0]],
            one.w_full[self.pairs["w_full"][0]],
            one.time[self.pairs["time"][0]],
        )
        if self.same_grid and one.species == other.species:
            for _, (slot, *keys), it in declared(self.models[0]):
                for name in (slot, slot.removeprefix("initial_")):
                    comparer.declared[name, "$".join(keys)] = it.dims, all_axes(self.models[0])

    def differences(self) -> Iterator[Difference]:
        a, b = self.models
        runs = [isinstance(subject, MizerSim) for subject in (self.a, self.b)]
        if runs[0] != runs[1]:
            kinds = ["a run" if is_run else "a model" for is_run in runs]
            yield Difference("kind", None, f"{kinds[0]} -> {kinds[1]}; only their models are compared")
        yield from _members("species", a.species, b.species)
        yield from _members("gears", a.gears, b.gears)
        if not self.same_grid:
            for dim in ("w", "w_full"):
                grids = axes_of(a).labels(dim), axes_of(b).labels(dim)
                if not len(self.pairs[dim][0]) == len(grids[0]) == len(grids[1]):
                    yield Difference(dim, None, _extents(*grids, "bins", " g"))
        if (
            keeps_old_limiter(a) != keeps_old_limiter(b)
            and a.raw.second_order_w["flux"] == b.raw.second_order_w["flux"]
        ):
            versions = f"{a.raw.mizer_version} -> {b.raw.mizer_version}"
            yield Difference("mizer_version", None, f"{versions}, which have different van Leer limiters")
        yield from _members("class", classes_of(a), classes_of(b))
        # Causes come before effects: the tables and choices, then the arrays that are made from them.
        for slot in sorted(
            PARAMS_SLOTS.values(), key=lambda s: (s.name in _LAST, s.kind == "array", s.kind != "table")
        ):
            if slot.name not in _BOOKKEEPING:
                yield from self._slot(slot, getattr(a.raw, slot.name), getattr(b.raw, slot.name))
                yield from _comments(slot, a.comments.get(slot.name), b.comments.get(slot.name))
        yield from self.comparer.values("further slots", further_slots(a), further_slots(b))
        if isinstance(self.a, MizerSim) and isinstance(self.b, MizerSim):
            yield from self._runs(self.a, self.b)

    def _runs(self, a: MizerSim, b: MizerSim) -> Iterator[Difference]:
        if not len(self.shared.time) == len(a.raw.time) == len(b.raw.time):
            yield Difference("time", None, _extents(a.raw.time, b.raw.time, "saved times", ""))
        options = [{k: v for k, v in sim.raw.sim_params.items() if k != "backend"} for sim in (a, b)]
        yield from self.comparer.values("sim_params", options[0], options[1])
        for slot in SIM_SLOTS.values():
            if slot.kind == "array":
                yield from self._slot(slot, getattr(a.raw, slot.name), getattr(b.raw, slot.name))
        for name in [name for name in a.raw.n_other if name in b.raw.n_other]:
            found = [
                (time, one)
                for time, i, j in zip(self.shared.time, *self.pairs["time"], strict=True)
                for one in self.comparer.values(
                    "n_other", a.raw.n_other[name][i], b.raw.n_other[name][j], name
                )
            ]
            if found:
                time, worst = max(found, key=lambda pair: pair[1].change or 0)
                text = f"differs from t = {found[0][0]:.10g}; most at t = {time:.10g}: {worst.text}"
                yield Difference("n_other", worst.item, text, worst.change)

    def _slot(self, slot: Slot, a: Any, b: Any) -> Iterator[Difference]:
        if slot.kind == "table":
            a, b = _keyed(a, self.models[0]), _keyed(b, self.models[1])
            if "gear" in a and "gear" in b and slot.name == "gear_params":
                yield from _members(slot.name, list(a.index), list(b.index), ordered=False)
            yield from self.comparer.tables(slot.name, a, b)
        elif slot.kind != "array" or a is None or b is None:
            yield from self.comparer.values(slot.name, a, b)
        elif a.shape != axes_of(self.a).shape(slot.dims) or b.shape != axes_of(self.b).shape(slot.dims):
            yield from self.comparer.values(slot.name, a, b)  # a slot that mizer lets go stale
        elif not all(self.shared.shape([dim])[0] and self.pairs[dim][0] for dim in slot.dims):
            self.skipped += [slot.name] * bool(a.size or b.size)
        elif self.same_grid or slot.name not in (*_GRID, "w_min_idx"):
            parts = [
                x[np.ix_(*(self.pairs[dim][side] for dim in slot.dims))] for side, x in enumerate((a, b))
            ]
            yield from self.comparer.arrays(slot.name, parts[0], parts[1], slot.dims, self.shared)

    def notes(self, found: Sequence[Difference]) -> Iterator[str]:
        a, b = self.models
        if not self.same_grid:
            yield (
                f"The size grids differ, so arrays were compared only at the sizes that they share: "
                f"{len(self.shared.w)} in w and {len(self.shared.w_full)} in w_full."
            )
        if self.skipped:
            yield f"Not compared, for want of shared labels: {listed(self.skipped, 30)}."
        differing = {one.slot for one in found}
        if rounded := {slot: error for slot, error in self.comparer.rounded.items() if slot not in differing}:
            yield (
                f"Within the tolerance of {self.comparer.tolerance:g}, by at most "
                f"{max(rounded.values()):.1e}: {listed(list(rounded))}."
            )
        if a.raw.mizer_version != b.raw.mizer_version and "mizer_version" not in differing:
            yield f"Not counted: the mizer version, {a.raw.mizer_version} -> {b.raw.mizer_version}."
        if (a.raw.time_created, a.raw.time_modified) != (b.raw.time_created, b.raw.time_modified):
            yield "Not counted: the times of creation and last change."


def _shared(a: Sequence[str], b: Sequence[str]) -> tuple[list[int], list[int]]:
    both = [name for name in a if name in b]
    return [a.index(name) for name in both], [b.index(name) for name in both]


def _near(a: Array, b: Array, floor: float = 0.0) -> tuple[list[int], list[int]]:
    """The positions of the values that two increasing rows share."""
    if a.shape == b.shape and (relative(a, b, floor) <= _SAME_LABEL).all():
        return list(range(len(a))), list(range(len(a)))
    if not len(a) or not len(b):
        return [], []
    nearest = np.searchsorted((b[:-1] + b[1:]) / 2, a)
    same = relative(a, b[nearest], floor) <= _SAME_LABEL
    return np.flatnonzero(same).tolist(), nearest[same].tolist()


def _members(slot: str, a: Sequence[str], b: Sequence[str], ordered: bool = True) -> Iterator[Difference]:
    for side, one, other in (("first", a, b), ("second", b, a)):
        if only := [name for name in one if name not in other]:
            yield Difference(slot, None, f"only in the {side}: {listed(only, 20)}")
    orders = [name for name in a if name in b], [name for name in b if name in a]
    if ordered and orders[0] != orders[1]:
        yield Difference(slot, None, f"in another order: {listed(orders[0])} -> {listed(orders[1])}")


def _extents(a: Array, b: Array, what: str, unit: str) -> str:
    for digits in (5, 10):
        texts = [f"{len(x)} {what} from {x[0]:.{digits}g} to {x[-1]:.{digits}g}{unit}" for x in (a, b)]
        if texts[0] != texts[1]:
            return " -> ".join(texts)
    return f"{texts[0]}, spaced differently"


def _keyed(table: pd.DataFrame, params: MizerParams) -> pd.DataFrame:
    """A table with its rows labelled by species, or by gear and species, whatever its own index."""
    if table is params.raw.gear_params and {"gear", "species"} <= set(table):
        keys = [f"{gear} on {species}" for gear, species in zip(table["gear"], table["species"], strict=True)]
    elif "species" in table:
        keys = [str(species) for species in table["species"]]
    else:
        keys = [f"row {row + 1}" for row in range(len(table))]
    unique = [key + "'" * keys[:row].count(key) for row, key in enumerate(keys)]
    return table.set_axis(unique).loc[:, ~table.columns.duplicated()]


def _comments(slot: Slot, a: Any, b: Any) -> Iterator[Difference]:
    if a == b:
        return
    if slot.kind == "array" and (a is None or b is None):
        side, comment = ("second", b) if a is None else ("first", a)
        text = f'frozen against recalculation only in the {side} (comment "{comment}")'
        yield Difference(slot.name, None, text)
    else:
        yield Difference(slot.name, "comment", changed(a, b))
