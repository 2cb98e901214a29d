"""What a run of an experiment is given: its forcing and its effort, read as the description says."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError, notice
from pymizer_io.model.params import MizerParams
from pymizer_io.ocean.experiment.description import DRIVERS, READING, Description, cycle_length
from pymizer_io.ocean.forcing.correcting import correct_temperature
from pymizer_io.ocean.grid.cell_effort import Efforts
from pymizer_io.ocean.output.fishmip import checked_position
from pymizer_io.ocean.reading.effort import read_effort_map, read_fishmip_effort
from pymizer_io.ocean.reading.horizontal.places import Place
from pymizer_io.ocean.reading.horizontal.shapes import read_region
from pymizer_io.ocean.reading.readers import read_carbon_flux, read_plankton, read_temperature
from pymizer_io.ocean.reading.source import open_files

_READERS: dict[str, Any] = {
    "temperature": read_temperature,
    "plankton": read_plankton,
    "carbon_flux": read_carbon_flux,
}


class Inputs:
    """Reads each thing once, however many runs share it. A region becomes a grid of one cell."""

    def __init__(self, description: Description, params: MizerParams) -> None:
        self._about, self._params, self._kept = description, params, dict[Any, Any]()
        place = description["place"]
        self.is_grid = place.get("grid", False)
        self._place = {key: place.get(key) for key in ("lat", "lon", "polygon", "mask")}
        if "polygon" in place:
            self._place["polygon"] = read_region(
                description.file(place["polygon"]), place.get("polygon_name")
            )
        if "mask" in place:
            self._place["mask"] = description.file(place["mask"])
        if self.is_grid and len(Place(**self._place).lat) == 1:
            raise MizerError("A point is not a grid. Give ranges of lat and lon, or leave grid out.")

    def of(self, run: Mapping[str, Any]) -> dict[str, Any]:
        """The arguments of `project_grid`."""
        about, (first, last) = self._about, run["years"]
        climate, years = about.climate_of(run), tuple(run.get("cycle", run["years"]))
        series = {driver: self._series(driver, climate, years) for driver in about["climates"][climate]}
        if "observed" in about["temperature"]:
            series["temperature"] = self._corrected(series["temperature"])
        found = {
            key: about[driver][key] for driver in series for key in DRIVERS[driver] if key in about[driver]
        }
        found |= {key: about.settings.get(key) for key in ("area", "method")}
        found["dt"] = 1 / 12 / about["steps_per_month"] if about["steps_per_month"] else None
        found |= {
            "t_start": first,
            "t_max": last + 1 - first,
            "t_save": 1 / 12,
            "spin_up": run.get("spin_up"),
        }
        found |= {"beyond": "cycle" if "cycle" in run else None, "spin_up_cycle": cycle_length(run)}
        if "carbon_flux" in series:  # every resource's spectrum would be most of the file
            found["outputs"] = ["biomass_by_resource"]
        effort = self._effort(run["soc"], first, last + 1)
        if not self.is_grid:
            if effort.maps:
                raise MizerError("Maps of effort need a grid. Add grid = true to [place], or give a table.")
            return found | self._as_one_cell(series) | {"effort": effort}
        place = Place(**self._place)
        for driver, each in series.items():
            found[driver], where = place.crop(each)
            found |= {} if where is None else {"where": where}
        return found | {"effort": effort}

    def sources(self, run: Mapping[str, Any]) -> list[Path]:
        """Every file that the run's results depend on."""
        about, fishing = self._about, self._about["fishing"].get(run["soc"], {})
        climates = [about.climate_of(run), *([self._control()] if "observed" in about["temperature"] else [])]
        names = [
            about["model"],
            about["temperature"].get("observed"),
            fishing.get("effort"),
            fishing.get("table"),
        ]
        names += [about["place"].get("polygon"), about["place"].get("mask")]
        names += [files for climate in climates for files in about["climates"][climate].values()]
        names += [each["files"] for each in fishing.get("maps", {}).values() if isinstance(each, dict)]
        paths = [path for each in names if _names_files(each) for path in about.files(each)]
        return [each for path in paths for each in (sorted(path.rglob("*")) if path.is_dir() else [path])]

    def _series(self, driver: str, climate: str, years: Any) -> Any:
        if (driver, climate, years) not in self._kept:
            options = {key: value for key, value in self._about[driver].items() if key in READING}
            files = self._about["climates"][climate][driver]
            self._kept[driver, climate, years] = self._read(driver, files, options | {"years": years})
        return self._kept[driver, climate, years]

    def _read(self, driver: str, names: Any, options: dict[str, Any]) -> Any:
        files, place = open_files(self._about.files(names)), self._place
        if {dim for file in files for dim, size in file.data.sizes.items() if size > 1} <= {"time", "bnds"}:
            if not Place(**place).is_everywhere:
                notice(f"{files[0].label} is of one place already, so [place] does not choose within it.")
            place = {}
        elif self.is_grid:
            place = {}
        elif Place(**place).is_everywhere:
            place = {"lat": (-90, 90)}  # all of a regional download
        return _READERS[driver](files, **place, **options)

    def _control(self) -> str:
        """One climate gives the baseline for all, so that their differences are kept."""
        about = self._about
        return str(
            about["temperature"].get("control") or about.climate_of(next(iter(about["runs"].values())))
        )

    def _corrected(self, temperature: xr.DataArray) -> xr.DataArray:
        settings = self._about["temperature"]
        observed, baseline = settings["observed"], settings.get("baseline")
        if _names_files(observed):
            observed = self._read("temperature", observed, {"depth": settings.get("depth")})
        control = self._series("temperature", self._control(), baseline and tuple(baseline))
        return correct_temperature(temperature, observed, control=control)

    def _as_one_cell(self, series: dict[str, Any]) -> dict[str, Any]:
        known = [(each["lat"].item(), each["lon"].item()) for each in series.values() if "lat" in each.coords]
        position = self._about["fishmip"].get("position", known[0] if known else None)
        if position is None:
            raise MizerError(
                "The forcing does not say where the region is. Add position = [lat, lon] to [fishmip]."
            )
        lat, lon = checked_position(position)
        return {
            driver: each.drop_vars(["lat", "lon", "area"], errors="ignore").expand_dims(
                lat=[lat], lon=[lon], axis=(-2, -1)
            )
            for driver, each in series.items()
        }

    def _effort(self, soc: str, start: float, end: float) -> Efforts:
        fishing = self._about["fishing"].get(soc, {"effort": 0})
        if soc not in self._kept:
            self._kept[soc] = Efforts.of(self._params, self._read_effort(fishing), bounded=True)
        effort, year = self._kept[soc], fishing.get("year")
        needed = (start, end) if year is None else (year, np.floor(year) + 1)
        effort.check_covers(*needed)
        return effort.since(start) if year is None else effort.held_at(year)

    def _read_effort(self, fishing: Mapping[str, Any]) -> Any:
        about = self._about
        if "table" in fishing:
            options = {key: fishing[key] for key in ("where", "relative_to", "scale") if key in fishing}
            return read_fishmip_effort(about.file(fishing["table"]), fishing.get("gears", {}), **options)[:-1]
        if "maps" in fishing:
            return {
                gear: read_effort_map(
                    about.files(each["files"]), each.get("variable"), scale=each.get("scale", 1)
                )
                if isinstance(each, dict)
                else each
                for gear, each in fishing["maps"].items()
            }
        return about.file(fishing["effort"]) if isinstance(fishing["effort"], str) else fishing["effort"]


def _names_files(value: Any) -> bool:
    return all(isinstance(each, str) for each in (value if isinstance(value, list) else [value]))
