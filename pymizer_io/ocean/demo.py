"""A small invented ocean, to try things on."""

import numpy as np
import xarray as xr

from pymizer_io.arguments import number
from pymizer_io.atomic import replacing
from pymizer_io.ocean.reading.extract import LAT, LON
from pymizer_io.paths import PathLike
from pymizer_io.storage.netcdf.layout import LIBRARY_LOCK

# Mean mol C m-2, and the month and strength of the bloom.
_PLANKTON = {
    "phypico": ("picophytoplankton", 0.09, 6.5, 0.2),
    "phydiat": ("diatoms", 0.06, 3.5, 0.7),
    "phydiaz": ("diazotrophs", 0.002, 7.5, 0.5),
    "zmicro": ("microzooplankton", 0.05, 5.0, 0.4),
    "zmeso": ("mesozooplankton", 0.04, 5.5, 0.5),
}
_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def demo_ocean(lat: np.ndarray, lon: np.ndarray, land: np.ndarray, first_year: int, years: int) -> xr.Dataset:
    """Seasons, slow warming, colder water to the north and richer water to the south-east."""
    month = (np.arange(12 * years) + 0.5)[:, None, None]
    north, east = np.linspace(-1, 1, len(lat))[:, None], np.linspace(-1, 1, len(lon))

    def season(peak: np.ndarray | float) -> np.ndarray:
        return np.cos(2 * np.pi * (month - peak) / 12)

    def field(values: np.ndarray, **attrs: str) -> xr.Variable:
        return xr.Variable(("time", "lat", "lon"), np.where(land, np.nan, values).astype("f4"), attrs)

    warming = 0.05 * month / 12 + 0.4 * np.sin(2 * np.pi * month / 41)
    surface = 10.5 - 1.8 * north + (3.8 + 0.8 * east) * season(7.5) + warming
    fields = {
        "tos": field(surface, standard_name="sea_surface_temperature", units="degC"),
        "tob": field(
            8 - 1.5 * north + (2 - north) * season(8.5) + warming,
            standard_name="sea_water_potential_temperature_at_sea_floor",
            units="degC",
        ),
    }
    for name, (long_name, mean, peak, bloom) in _PLANKTON.items():
        carbon = mean * np.exp(bloom * season(peak + 0.5 * north) + 0.2 * (east - north) - 0.1 * warming)
        fields[f"{name}-vint"] = field(carbon, long_name=f"{long_name} carbon", units="mol m-2")
    edges = np.r_[0.0, np.cumsum(np.tile(_DAYS, years))]
    time = {"units": f"days since {first_year:04d}-01-01", "calendar": "365_day", "bounds": "time_bnds"}
    return xr.Dataset(
        fields | {"time_bnds": xr.Variable(("time", "bnds"), np.stack([edges[:-1], edges[1:]], axis=1))},
        {
            "time": ("time", (edges[:-1] + edges[1:]) / 2, time),
            "lat": ("lat", lat, LAT),
            "lon": ("lon", lon, LON),
        },
        {"title": "An invented shelf sea, for examples and tests only", "source": "pymizer-io"},
    )


def write_demo(path: PathLike, *, first_year: int = 2001, years: int = 5) -> None:
    """Write an invented ocean as NetCDF: monthly `tos`, `tob` and five plankton groups of FishMIP's.

    Its one-degree cells cover 52 to 60 degrees north and 2 west to 8 east, with land in two corners.
    """
    lat, lon = np.arange(52.5, 60), np.arange(-1.5, 8)
    land = (lat[:, None] + 1.5 * lon < 54.5) | (lat[:, None] + lon > 64.5)
    first_year, years = (
        int(np.clip(number(value, name, positive=True), 1, most))
        for name, value, most in (("first_year", first_year, 9000), ("years", years, 1000))
    )
    with LIBRARY_LOCK, replacing(path) as temporary:
        demo_ocean(lat, lon, land, first_year, years).to_netcdf(temporary, engine="netcdf4")
