"""The options that force a model from ocean files, which `run`, `ocean force` and `ocean grid` share."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import typer

import pymizer_io as mz
from pymizer_io.cli.inputs import read_table, without_effect
from pymizer_io.cli.ocean_text import depth_in, files_in, in_options, names_in, numbers_in, years_in
from pymizer_io.errors import MizerError, notice

_TUNING = "slope_factor intercept_factor wet_per_carbon"
# Options that do nothing without another.
_NEEDS = {
    "temperature": "depth realm temperature_variable temperature_units observed",
    "plankton": f"group plankton_depth plankton_variable plankton_units {_TUNING}",
    "observed": "baseline control",
}


def _place(flag: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, help=help, metavar=metavar, rich_help_panel="Ocean: where and when")


def _force(flag: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, help=help, metavar=metavar, rich_help_panel="Ocean: forcing")


@dataclass(frozen=True)
class Reading:
    """Where and when to read ocean files."""

    at: Annotated[str | None, _place("--at", "A point, in degrees north and east.", "LAT,LON")] = None
    box: Annotated[str | None, _place("--box", "A box: south, north, west and east.", "S,N,W,E")] = None
    polygon: Annotated[Path | None, _place("--polygon", "A region, as a shapefile or GeoJSON.")] = None
    polygon_name: Annotated[str | None, _place("--polygon-name", "Which of that file's regions.")] = None
    everywhere: Annotated[bool, _place("--everywhere", "All cells, as of a regional download.")] = False
    mask: Annotated[Path | None, _place("--mask", "A region, as a NetCDF mask on the same grid.")] = None
    depth: Annotated[str | None, _place("--depth", "surface, bottom, metres, or a range: 0-200.")] = None
    years: Annotated[str | None, _place("--years", "Read only these years.", "FIRST-LAST")] = None
    calendar: Annotated[str | None, _place("--calendar", "In place of the files' own.")] = None
    missing_value: Annotated[float | None, _place("--missing-value", "A number that marks land.")] = None
    gaps: Annotated[str, _place("--gaps", "refuse, or hold the last record across a gap.")] = "refuse"
    stamps: Annotated[str | None, _place("--stamps", "Without time bounds: start, middle or end.")] = None

    def wording(self) -> AbstractContextManager[None]:
        """Has messages name options, if any of these was given."""
        return nullcontext() if self == type(self)() else in_options()

    def place(self) -> dict[str, Any]:
        lat: Any = (-90, 90) if self.everywhere else None
        lon: Any = None
        if bool(self.at) + bool(self.box) + self.everywhere > 1:
            raise MizerError("--at gives a point, and --box and --everywhere a region. Keep one.")
        if self.at or self.box:
            box = self.box and numbers_in(self.box, "--box", "S,N,W,E")
            lat, lon = (box[:2], box[2:]) if box else numbers_in(str(self.at), "--at", "LAT,LON")
        if not self.polygon:
            without_effect("no --polygon is given", polygon_name=self.polygon_name)
        polygon = self.polygon and mz.ocean.read_region(self.polygon, self.polygon_name)
        return {"lat": lat, "lon": lon, "polygon": polygon, "mask": self.mask}

    def times(self) -> dict[str, Any]:
        others = {name: getattr(self, name) for name in ("calendar", "missing_value", "gaps", "stamps")}
        return {"years": years_in(self.years), **others}


def require_one_place(series: Any) -> None:
    if any(size > 1 for dim, size in series.sizes.items() if dim not in ("time", "realm")):
        lat, lon = (f"{float(series[n].min()):g} to {float(series[n].max()):g}" for n in ("lat", "lon"))
        raise MizerError(
            f"The ocean file is a grid, over latitudes {lat} and longitudes {lon}. Say where with "
            "--at LAT,LON, --box, --polygon, --mask or --everywhere."
        )


@dataclass(frozen=True)
class Forcing(Reading):
    """What to force a model with."""

    temperature: Annotated[
        list[str] | None,
        _force("--temperature", "NetCDF, zarr or a table; a folder or quoted pattern. Repeatable.", "FILE"),
    ] = None
    plankton: Annotated[list[str] | None, _force("--plankton", "The same, for plankton.", "FILE")] = None
    temp_min: Annotated[float | None, _force("--temp-min", "Every species' lower limit, in °C.")] = None
    temp_max: Annotated[float | None, _force("--temp-max", "Every species' upper limit, in °C.")] = None
    thermal_limits: Annotated[
        str | None, _force("--thermal-limits", "A table of species, temp_min and temp_max.", "FILE")
    ] = None
    realm: Annotated[
        list[str] | None,
        _force("--realm", "Species that live at another depth: bottom=Cod,Dab. Repeatable.", "DEPTH=SPECIES"),
    ] = None
    area: Annotated[float | None, _force("--area", "The m² that the model's abundances refer to.")] = None
    volume: Annotated[float | None, _force("--volume", "The same in m³, for concentrations.")] = None
    spin_up: Annotated[float | None, _force("--spin-up", "First repeat the first year.", "YEARS")] = None
    beyond: Annotated[str | None, _force("--beyond", "Past the forcing's end: refuse, hold or cycle.")] = None
    group: Annotated[
        list[str] | None,
        _force("--group", "A plankton variable and its diameters in µm. Repeatable.", "NAME=MIN,MAX"),
    ] = None
    slope_factor: Annotated[float | None, _force("--slope-factor", "Multiplies the plankton's slope.")] = None
    intercept_factor: Annotated[float | None, _force("--intercept-factor", "And its intercept.")] = None
    wet_per_carbon: Annotated[float | None, _force("--wet-per-carbon", "Of plankton. Default: 10.")] = None
    observed: Annotated[
        list[str] | None, _force("--observed", "Shift the temperature to this climatology.", "FILE")
    ] = None
    baseline: Annotated[
        str | None, _force("--baseline", "The years that --observed stands for. Default: all.", "FIRST-LAST")
    ] = None
    control: Annotated[
        list[str] | None, _force("--control", "Take the baseline from this run's temperature.", "FILE")
    ] = None
    plankton_depth: Annotated[str | None, _force("--plankton-depth", "Default: the whole column.")] = None
    temperature_variable: Annotated[str | None, _force("--temperature-variable", "If not found.")] = None
    temperature_units: Annotated[str | None, _force("--temperature-units", "Such as K.")] = None
    plankton_variable: Annotated[list[str] | None, _force("--plankton-variable", "If not found.")] = None
    plankton_units: Annotated[str | None, _force("--plankton-units", 'Such as "mmol C m-3".')] = None
    no_aerobic_effect: Annotated[bool, _force("--no-aerobic-effect", "Leave feeding unscaled.")] = False
    no_metabolism_effect: Annotated[bool, _force("--no-metabolism-effect", "Leave it unscaled.")] = False

    @property
    def files(self) -> list[Path]:
        given = [
            *(self.temperature or ()),
            *(self.plankton or ()),
            *(self.observed or ()),
            *(self.control or ()),
        ]
        return files_in([*given, self.polygon, self.mask, self.thermal_limits])

    def arguments(self, params: Any, place: dict[str, Any]) -> dict[str, Any]:
        """Read the files, and return the keywords of `set_forcing`."""
        found = {name: getattr(self, name) for name in ("temp_min", "temp_max", "area", "volume", "beyond")}
        found |= self._limits(params)
        found |= {f"{n}_effect": False for n in ("aerobic", "metabolism") if getattr(self, f"no_{n}_effect")}
        for name, options in _NEEDS.items():
            if not getattr(self, name):
                without_effect(
                    f"no --{name} is given", **{each: getattr(self, each) for each in options.split()}
                )
        if self.temperature:
            depth, found["vertical_migration"] = self._realms(params)
            found["temperature"] = self._temperature(place | {"depth": depth})
        if self.plankton:
            own: dict[str, Any] = {"variable": names_in(self.plankton_variable), "units": self.plankton_units}
            own["depth"] = depth_in(self.plankton_depth)
            with in_options("plankton-"):
                found["plankton"] = mz.ocean.read_plankton(self.plankton, **place, **own, **self.times())
            pairs = [text.partition("=")[::2] for text in self.group or ()]
            found["groups"] = {name: numbers_in(size, "--group", "MIN,MAX") for name, size in pairs} or None
            found |= {
                name: getattr(self, name) for name in _TUNING.split() if getattr(self, name) is not None
            }
        return found

    def _temperature(self, place: dict[str, Any]) -> Any:
        own: dict[str, Any] = (
            place | self.times() | {"variable": self.temperature_variable, "units": self.temperature_units}
        )
        with in_options("temperature-"):
            modelled = mz.ocean.read_temperature(self.temperature or (), **own)
            if not self.observed:
                return modelled
            years = years_in(self.baseline, "--baseline")
            control = (
                mz.ocean.read_temperature(self.control, **own | {"years": years}) if self.control else None
            )
        observed = mz.ocean.read_temperature(self.observed, **place)
        return mz.ocean.correct_temperature(modelled, observed, baseline=years, control=control)

    def _limits(self, params: Any) -> dict[str, Any]:
        """The table's limits, with --temp-min and --temp-max for the species that it leaves out."""
        if not self.thermal_limits:
            return {}
        table = read_table(mz.read_species_params, self.thermal_limits).set_index("species")
        if not {"temp_min", "temp_max"} <= set(table):
            raise MizerError(f"{self.thermal_limits}: the table needs the columns temp_min and temp_max.")
        return {
            name: dict.fromkeys(params.species if rest is not None else (), rest)
            | table[name].dropna().to_dict()
            for name, rest in (("temp_min", self.temp_min), ("temp_max", self.temp_max))
        }

    def _realms(self, params: Any) -> tuple[Any, Any]:
        if not self.realm:
            return depth_in(self.depth), None
        homes = dict.fromkeys(params.species, self.depth or "surface")
        for text in self.realm:
            depth, _, names = text.partition("=")
            if not names:
                raise MizerError(f'--realm: "{text}" is not of the form DEPTH=SPECIES, as in bottom=Cod,Dab.')
            homes |= dict.fromkeys(names_in([names]) or (), depth)
        shares = {home: {name: 1 for name in homes if homes[name] == home} for home in homes.values()}
        return {home: depth_in(home) for home in shares}, shares

    def apply(self, subject: Any, **run: Any) -> Any:
        """The model, forced and spun up; or the model or run itself, if no option was given."""
        if self == Forcing():
            return subject
        if isinstance(subject, mz.MizerSim):
            notice("The forcing is attached to the model at the run's last state, and a new run starts.")
            subject = mz.get_params(subject)
        reads = self.temperature or self.plankton
        if not reads and any(getattr(self, each.name) != each.default for each in fields(Reading)):
            raise MizerError("A place or time was given, but no ocean file. Add --temperature or --plankton.")
        arguments = self.arguments(subject, self.place())
        for name in {"temperature", "plankton"} & set(arguments):
            require_one_place(arguments[name])
        if self != Forcing(spin_up=self.spin_up):
            subject = mz.ocean.set_forcing(subject, **arguments)
        return mz.ocean.spin_up(subject, self.spin_up, **run) if self.spin_up else subject
