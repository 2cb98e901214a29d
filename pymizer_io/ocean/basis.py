"""What a forced model records of its sea: where it is, how large, and what had to be assumed."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from pymizer_io.arguments import number
from pymizer_io.errors import MizerError
from pymizer_io.extensions.thermizer.reading import BASIS, stored
from pymizer_io.model.params import MizerParams

_UNITS = {"area": "m2", "volume": "m3"}


@dataclass(frozen=True)
class Basis:
    """Kept beside therMizer's arrays, so that it travels with the model."""

    area: float | None = None  # m2 of sea that the model's abundances refer to
    volume: float | None = None
    matched: str | None = None  # which of the two was chosen to match the model's own resource
    lat: float | None = None
    lon: float | None = None
    calendar: str | None = None

    @classmethod
    def of(cls, params: MizerParams) -> "Basis":
        kept = stored(params).get(BASIS)
        names = [each.name for each in fields(cls)] if isinstance(kept, Mapping) else []
        return cls(**{name: kept[name] for name in names if kept and name in kept})

    def as_stored(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}


def area_caveat(params: MizerParams) -> str | None:
    basis = Basis.of(params)
    if basis.matched not in _UNITS:
        return None
    return (
        f"No {basis.matched} was given for the model's abundances, so the plankton is that of "
        f"{getattr(basis, basis.matched):.4g} {_UNITS[basis.matched]}, at which its mean feeds the fish "
        "as the model's own resource did."
    )


def area_of(params: MizerParams, area: Any = None) -> float | None:
    area = Basis.of(params).area if area is None else area
    return None if area is None else number(area, "area", positive=True)


def need_area(area: float | None, purpose: str) -> float:
    if area is None:
        raise MizerError(
            f"{purpose} is per square metre, but the model does not say how much sea its abundances refer "
            "to. Pass area=, in square metres (1 if they are per m2 already)."
        )
    return area
