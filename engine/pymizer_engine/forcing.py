"""Ocean forcing: temperature scales rates, and plankton replaces the resource.

Temperatures are in degrees C. As in the R code that this follows, kelvin start at -273, not -273.15.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymizer_engine.model import Array, ByFullSize, BySpecies

KELVIN = 273.0
NO_ROW = -1
SLACK = 1e-7  # years, about 3 s: the clock is a sum of rounded steps, so it can reach an edge early


def performance(temperature: Array, temp_min: Array | float, temp_max: Array | float) -> Array:
    """Unscaled aerobic performance: (T + 273) (T - T_min) sqrt(T_max - T), and 0 outside the limits."""
    kelvin = np.add(temperature, KELVIN)
    headroom = np.subtract(temp_max, kelvin) + KELVIN
    outside = (kelvin - KELVIN > temp_max) | (kelvin - KELVIN < temp_min)
    return np.where(
        outside, 0.0, kelvin * (kelvin - np.add(temp_min, KELVIN)) * np.sqrt(np.maximum(headroom, 0.0))
    )


def arrhenius(temperature: ArrayLike) -> Array:
    """A(T) = exp(25.22 - 0.63 eV / (k (T + 273)))."""
    return np.exp(25.22 - 0.63 / (8.62e-5 * np.add(temperature, KELVIN)))


def thermal_parameters(temp_min: BySpecies, temp_max: BySpecies) -> dict[str, BySpecies]:
    """The limits, at most 250 degrees apart, and the scales that follow, as `Thermal` names them."""
    steps = temp_min + 0.1 * np.arange(2501)[:, None]  # R looks for the peak in tenths of a degree
    return {
        "temp_min": temp_min,
        "temp_max": temp_max,
        "encounterpred_scale": performance(steps, temp_min, temp_max).max(axis=0),
        "metab_min": arrhenius(temp_min),
        "metab_range": arrhenius(temp_max) - arrhenius(temp_min),
    }


@dataclass(frozen=True, eq=False)
class Thermal:
    """How temperature acts on each species."""

    temperature: Array  # row by realm
    presence: Array  # realm by species by size: exposure times the share of time spent there
    temp_min: BySpecies
    temp_max: BySpecies
    encounterpred_scale: BySpecies
    metab_min: BySpecies
    metab_range: BySpecies

    @cached_property
    def aerobic_by_realm(self) -> Array:
        """p_i(T), by row, realm and species."""
        return (
            performance(self.temperature[:, :, None], self.temp_min, self.temp_max) / self.encounterpred_scale
        )

    @cached_property
    def metabolic_by_realm(self) -> Array:
        """m_i(T) = (A(T) - metab_min) / metab_range within the limits, by row, realm and species."""
        temperature = self.temperature[:, :, None]
        outside = (temperature > self.temp_max) | (temperature < self.temp_min)
        return np.where(outside, 0.0, (arrhenius(temperature) - self.metab_min) / self.metab_range)

    def each(self, temperatures: Array) -> Iterator["Thermal"]:
        """These species under each of several series [row, realm], with all factors worked out at once."""
        together = replace(self, temperature=temperatures.reshape(-1, temperatures.shape[2]))
        for index, series in enumerate(temperatures):
            one, rows = (
                replace(self, temperature=series),
                slice(index * len(series), (index + 1) * len(series)),
            )
            for name in ("aerobic_by_realm", "metabolic_by_realm"):
                vars(one)[name] = getattr(together, name)[rows]
            yield one


@dataclass(frozen=True, eq=False)
class Plankton:
    """A resource that is prescribed, and that grazing does not change. R: plankton_forcing."""

    log10_per_bin: Array  # row by w_full
    dw_full: ByFullSize
    present: NDArray[np.bool_]  # false from the resource's cutoff size upwards

    def density(self, row: int | slice) -> Array:
        return np.where(self.present, 10.0 ** self.log10_per_bin[row] / self.dw_full, 0.0)


@dataclass(frozen=True, eq=False)
class LabelClock:
    """The choice of row in forcing that R saved: the last label at or before t.

    Where floor(t) is no label, t first becomes (t mod last label) + first label, which is no true cycle.
    """

    labels: Array

    def wraps(self, t: Array) -> NDArray[np.bool_]:
        return ~np.isin(np.floor(t), self.labels)

    def rows(self, t: Array) -> NDArray[np.intp]:
        with np.errstate(invalid="ignore"):
            t = np.where(self.wraps(t), np.mod(t, self.labels[-1]) + self.labels[0], t)
        order = np.argsort(self.labels, kind="stable")
        position = np.searchsorted(self.labels[order], t, side="right") - 1
        return np.where(np.isfinite(t) & (position >= 0), order[position], NO_ROW)


@dataclass(frozen=True, eq=False)
class BoundsClock:
    """Row i holds from edges[i] to edges[i + 1]. Outside them: "refuse", "hold" or "cycle"."""

    edges: Array
    beyond: str

    def rows(self, t: Array) -> NDArray[np.intp]:
        first, last, t = self.edges[0], self.edges[-1], t + SLACK
        if self.beyond == "cycle":
            t = first + np.mod(t - first, last - first)
        rows = np.clip(np.searchsorted(self.edges, t, side="right") - 1, 0, len(self.edges) - 2)
        if self.beyond == "refuse":
            # The very end still counts: the last saved state and second-order steps ask for it.
            return np.where((t < first) | (t > last + 2 * SLACK), NO_ROW, rows)
        return rows


Clock = LabelClock | BoundsClock
