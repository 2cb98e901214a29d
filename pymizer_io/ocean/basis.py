"""What a forced model records of its sea: where it is, how large, and what had to be assumed."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np

from pymizer_io.errors import MizerError
from pymizer_io.model.axes import number
from pymizer_io.model.params import MizerParams
from pymizer_io.simulate.arrays import species_column
from pymizer_io.simulate.thermizer import stored

KEY = "ocean_basis"


@dataclass(frozen=True)
class Basis:
    """Kept beside therMizer's arrays, so that it travels with the model."""

    area: float | None = None  # m2 of sea that the model's abundances refer to
    volume: float | None = None
    matched: bool = False  # whether that was chosen to match the model's own resource
    placeholder_min: float | None = None
    placeholder_max: float | None = None
    lat: float | None = None
    lon: float | None = None
    calendar: str | None = None

    @classmethod
    def of(cls, params: MizerParams) -> "Basis":
        kept = stored(params).get(KEY)
        names = [each.name for each in fields(cls)] if isinstance(kept, Mapping) else []
        return cls(**{name: kept[name] for name in names if kept and name in kept})

    def as_stored(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}


def limits_caveat(params: MizerParams) -> str | None:
    basis = Basis.of(params)
    low, high = (species_column(params, name, np.nan) for name in ("temp_min", "temp_max"))
    assumed = (low == basis.placeholder_min) | (high == basis.placeholder_max)
    if not assumed.any():
        return None
    who = "all species" if assumed.all() else ", ".join(np.array(params.species)[assumed])
    return (
        f"Thermal limits were missing, so {who} got placeholders, {basis.placeholder_min:g} to "
        f"{basis.placeholder_max:g} degrees C, which put peak performance at the forcing's mean temperature."
    )


def area_caveat(params: MizerParams) -> str | None:
    basis = Basis.of(params)
    if not basis.matched:
        return None
    name, size = ("area", f"{basis.area:.4g} m2") if basis.area else ("volume", f"{basis.volume:.4g} m3")
    return (
        f"No {name} was given for the model's abundances, so {size} was taken, at which the mean plankton "
        "feeds the fish as the model's own resource did."
    )


def caveats(params: MizerParams) -> str:
    """What was assumed, for the files that are written for others."""
    return " ".join(filter(None, (limits_caveat(params), area_caveat(params))))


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
