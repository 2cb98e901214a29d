"""What `validate` returns."""

import textwrap
from dataclasses import asdict, dataclass
from html import escape
from typing import Any

import pandas as pd

from pymizer_io.errors import printable


@dataclass(frozen=True)
class Check:
    """One quantity against its reference, at the place where the two lie furthest apart.

    `error` is |ours - reference| over the larger of the two. `noisy` of the `values` compared are so
    sensitive that rounding alone moves them by more than `tolerance`: these are held to their own noise,
    and count towards `error` only if they exceed it; their own largest is `noisy_error`.
    `w` is in g and `time` in years.
    """

    quantity: str
    error: float
    tolerance: float
    agrees: bool
    species: str | None = None
    w: float | None = None
    time: float | None = None
    ours: float | None = None
    reference: float | None = None
    values: int = 0
    noisy: int = 0
    noisy_error: float = 0.0

    @property
    def place(self) -> str:
        """Where the largest error lies, in words."""
        parts = [
            f"species {self.species}" if self.species and self.species.isdigit() else self.species,
            None if self.w is None else f"w = {self.w:.4g} g",
            None if self.time is None else f"t = {self.time:.10g}",
        ]
        return ", ".join(part for part in parts if part is not None)


class Report:
    """A result that prints as its `lines`."""

    def lines(self) -> list[str]:
        """The report as plain text."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join(map(printable, self.lines()))

    def _repr_html_(self) -> str:
        return f'<pre class="tex2jax_ignore mathjax_ignore">{escape(repr(self))}</pre>'


def wrapped(text: str, first: str = "") -> list[str]:
    """A paragraph as lines, hanging from `first`."""
    lines = textwrap.wrap(
        text.replace(" = ", "\ue000=\ue000"),  # keeps "dt = 0.1" on one line
        100,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_on_hyphens=False,
        break_long_words=False,
    )
    return [line.replace("\ue000", " ") for line in lines]


@dataclass(frozen=True, repr=False)
class Validation(Report):
    """The outcome of `validate`: true if every check agrees.

    reference  What the results were compared with.
    checks     One for each quantity, in the order in which they depend on one another.
    notes      What was assumed, what could not be checked, and likely causes of a difference.
    """

    reference: str
    tolerance: float
    checks: tuple[Check, ...]
    notes: tuple[str, ...] = ()

    @property
    def agrees(self) -> bool:
        """Whether every check agrees."""
        return all(check.agrees for check in self.checks)

    def __bool__(self) -> bool:
        return self.agrees

    @property
    def first_disagreement(self) -> str | None:
        """The first quantity in the chain that disagrees; later ones may only inherit its error."""
        return next((check.quantity for check in self.checks if not check.agrees), None)

    @property
    def summary(self) -> str:
        """The verdict in words."""
        if self.agrees:
            worst = max(check.error for check in self.checks)
            noisy, values = (sum(getattr(c, key) for c in self.checks) for key in ("noisy", "values"))
            apart = (
                f" {noisy:,} of {values:,} values could be held only to their rounding noise."
                if noisy
                else ""
            )
            return (
                f"Agrees with {self.reference}: the largest relative error is {worst:.2g} "
                f"(tolerance {self.tolerance:g}).{apart}"
            )
        first = next(check for check in self.checks if not check.agrees)
        place = f" at {first.place}" if first.place else ""
        return (
            f"Differs from {self.reference}. The first to disagree is {first.quantity}, with a relative "
            f"error of {first.error:.2g}{place} (tolerance {self.tolerance:g})."
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the checks as a table, indexed by quantity."""
        return pd.DataFrame([asdict(check) for check in self.checks]).set_index("quantity")

    def to_dict(self) -> dict[str, Any]:
        """Return the whole result as plain values, as `pymizer-io validate --json` prints it."""
        return {
            "agrees": self.agrees,
            "summary": self.summary,
            "reference": self.reference,
            "tolerance": self.tolerance,
            "first_disagreement": self.first_disagreement,
            "checks": [asdict(check) for check in self.checks],
            "notes": list(self.notes),
        }

    def lines(self) -> list[str]:
        """The report as plain text."""
        rows = [("quantity", "result", "error", "largest at")]
        for check in self.checks:
            result = "agrees" if check.agrees else "DIFFERS"
            noisy = f" (noise in {check.noisy:,} of {check.values:,}, up to {check.noisy_error:.1g})"
            noisy = noisy if check.noisy else ""
            rows.append((check.quantity, result, f"{check.error:.2g}", (check.place + noisy).strip()))
        width = max(len(row[0]) for row in rows)
        table = [
            f"{name:<{width}}  {result:<7}  {error:>7}  {at}".rstrip() for name, result, error, at in rows
        ]
        notes = [line for note in self.notes for line in wrapped(note, "- ")]
        return [*table, "", *notes, *([""] if notes else []), *wrapped(self.summary)]
