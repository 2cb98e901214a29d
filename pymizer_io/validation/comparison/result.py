"""What `diff` returns."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from itertools import groupby
from typing import Any

import pandas as pd

from pymizer_io.model.slots import PARAMS_SLOTS, SIM_SLOTS
from pymizer_io.validation.verdict import Report, wrapped


@dataclass(frozen=True)
class Difference:
    """One way in which two models or runs differ.

    slot    mizer's slot, or "species", "gears", "time", "class" or "kind".
    item    The column or entry within the slot, if it has them.
    text    The difference in words, from the first to the second.
    change  The largest |a - b| / max(|a|, |b|), where numbers are compared.
    """

    slot: str
    item: str | None
    text: str
    change: float | None = None


@dataclass(frozen=True, repr=False)
class Differences(Report):
    """The outcome of `diff`: a sequence of differences, and so false when there are none.

    `notes` tells what does not count: dates, versions, rounding within `tolerance`, and what could not be
    compared.
    """

    differences: tuple[Difference, ...]
    notes: tuple[str, ...]
    tolerance: float

    def __len__(self) -> int:
        return len(self.differences)

    def __iter__(self) -> Iterator[Difference]:
        return iter(self.differences)

    def __getitem__(self, index: int) -> Difference:
        return self.differences[index]

    @property
    def same(self) -> bool:
        """Whether nothing differs."""
        return not self.differences

    @property
    def slots(self) -> list[str]:
        """The slots that differ."""
        return list(dict.fromkeys(one.slot for one in self))

    @property
    def summary(self) -> str:
        """The verdict in words."""
        if self.same:
            return "No differences."
        return f"{len(self)} difference{'s' * (len(self) > 1)}, each given from the first to the second."

    def to_frame(self) -> pd.DataFrame:
        """Return the differences as a table."""
        return pd.DataFrame([asdict(one) for one in self], columns=[f.name for f in fields(Difference)])

    def to_dict(self) -> dict[str, Any]:
        """Return the whole result as plain values, as `pymizer-io diff --json` prints it."""
        return {
            "same": self.same,
            "summary": self.summary,
            "tolerance": self.tolerance,
            "differences": [asdict(one) for one in self],
            "notes": list(self.notes),
        }

    def lines(self) -> list[str]:
        """The report as plain text."""
        lines = []
        for name, group in groupby(self, key=lambda one: one.slot):
            slot = PARAMS_SLOTS.get(name) or SIM_SLOTS.get(name)
            lines.append(f"{name}: {slot.long_name}" if slot else name)
            for one in group:
                lines += wrapped(f"{one.item}: {one.text}" if one.item else one.text, "  - ")
        notes = [line for note in self.notes for line in wrapped(note)]
        return [*lines, *([""] if lines else []), *notes, self.summary]
