"""Small invented ocean files, written exactly as given: xarray is kept from encoding anything."""

import netCDF4
import numpy as np
import xarray as xr

LAT, LON = np.array([10.0, 30.0, 50.0]), np.array([-30.0, -10.0, 10.0, 30.0])


def save(dataset, path):
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts(dataset.attrs)
        for dim, size in dataset.sizes.items():
            file.createDimension(dim, size)
        for name, variable in dataset.variables.items():
            attrs = dict(variable.attrs)
            stored = file.createVariable(
                name, variable.dtype, variable.dims, fill_value=attrs.pop("_FillValue", None)
            )
            stored.set_auto_maskandscale(False)
            stored.setncatts(attrs)
            stored[...] = variable.values
    return path


def surface(months=3, first=0, lat=LAT, lon=LON, name="tos", units="degC"):
    """Monthly from January 2000, with the value 5 + month + row + column / 10; the last cell is land."""
    month = first + np.arange(months)
    values = 5.0 + month[:, None, None] + np.arange(len(lat))[:, None] + np.arange(len(lon)) / 10
    values[:, -1, -1] = np.nan
    return xr.Dataset(
        {name: (("time", "lat", "lon"), values, {"units": units} if units else {})},
        coords={
            "time": ("time", 30.0 * month + 15, {"units": "days since 2000-01-01", "calendar": "360_day"}),
            "lat": ("lat", lat, {"units": "degrees_north"}),
            "lon": ("lon", lon, {"units": "degrees_east"}),
        },
    )


def layered(name="thetao", units="degC"):
    """Layers 0-10, 10-40 and 40-100 m holding 20, 10 and 4; the first column lacks the deepest."""
    sea = surface().drop_vars("tos")
    values = np.tile(np.array([20.0, 10.0, 4.0])[:, None, None], (3, 1, 3, 4))
    values[:, 2, :, 0] = values[:, :, -1, -1] = np.nan
    sea[name] = ("time", "lev", "lat", "lon"), values, {"units": units}
    sea["lev"] = "lev", [5.0, 25.0, 70.0], {"units": "m", "positive": "down", "bounds": "lev_bnds"}
    sea["lev_bnds"] = ("lev", "two"), [[0.0, 10.0], [10.0, 40.0], [40.0, 100.0]]
    return sea


def curvilinear():
    """A sheared 5 x 6 grid across the date line, with the value 10 + row + column / 10."""
    j, i = np.mgrid[:5, :6]
    return xr.Dataset(
        {
            "sst": (("y", "x"), 10.0 + j + i / 10, {"units": "Celsius"}),
            "nav_lat": (("y", "x"), 40.0 + j + 0.3 * i),
            "nav_lon": (("y", "x"), (177.0 + i - 0.3 * j + 180) % 360 - 180),
        }
    )


EXPERIMENT = {
    "forcing": "gfdl-mom6-cobalt2",
    "climate": "obsclim",
    "soc": "histsoc",
    "contact": "Name <name@example.org>",
    "institution": "Institute",
}
