"""Invented output in the manner of particular ocean models and products, with their habits and faults."""

import numpy as np
import xarray as xr

from ocean.seas import surface

EDGES = np.array([0.0, 10, 40, 100])
PROFILE = np.array([20.0, 10, 4])
UPPER_50 = (20 * 10 + 10 * 30 + 4 * 10) / 50
# Output that was computed, not rounded, is never exactly 0.
NOISE = 1.234567e-4


def columns(name="thetao", units="degC", dim="lev", profile=PROFILE, **attrs):
    """One month of `profile` over three layers, with neither bounds nor land."""
    sea = surface(1).drop_vars("tos")
    values = np.tile(np.asarray(profile)[:, None, None], (1, 1, 3, 4))
    sea[name] = ("time", dim, "lat", "lon"), values, {"units": units, **attrs}
    return sea.assign_coords({dim: (dim, (EDGES[1:] + EDGES[:-1]) / 2, {"units": "m", "positive": "down"})})


def bounded(sea, dim="lev", **attrs):
    sea[dim].attrs["bounds"] = "edges"
    return sea.assign(edges=((dim, "two"), np.c_[EDGES[:-1], EDGES[1:]], attrs))


def tracers(units, *names, **described):
    """Each tracer is 1 throughout 100 m."""
    attrs = {name: {} for name in names} | described
    return bounded(xr.merge([columns(name, units, profile=np.ones(3), **attrs[name]) for name in attrs]))


def polar(lat_name="nav_lat", lon_name="nav_lon", n=8):
    """A square cap with the North Pole on a corner of four cells. The value is 10 + row + column / 10."""

    def positions(j, i):
        x, y = (i - n / 2) * 2.0, (j - n / 2) * 2.0
        return 90 - np.hypot(x, y), np.degrees(np.arctan2(y, x)) % 360

    j, i = np.mgrid[:n, :n]
    lat, lon = positions(j + 0.5, i + 0.5)
    corners = positions(j[..., None] + [0, 0, 1, 1], i[..., None] + [0, 1, 1, 0])
    sea = surface(1)[["time"]].assign(tos=(("time", "y", "x"), [10.0 + j + i / 10], {"units": "degC"}))
    sea.tos.attrs |= {"coordinates": f"{lat_name} {lon_name}", "cell_measures": "area: areacello"}
    for name, centre, corner, to in zip(
        (lat_name, lon_name), (lat, lon), corners, ("north", "east"), strict=True
    ):
        sea[name] = ("y", "x"), centre, {"units": f"degrees_{to}", "bounds": f"bounds_{name}"}
        sea[f"bounds_{name}"] = ("y", "x", "nvertex"), corner
    return sea


def mom():
    """Native MOM6 output, whose axes are only nominal, and the static file that has the true positions."""
    cap = polar("geolat", "geolon").rename(y="yh", x="xh")
    for dim, values, name, to in (("yh", 74.0, "latitude", "north"), ("xh", -280.0, "longitude", "east")):
        attrs = {"units": f"degrees_{to}", "long_name": f"h point nominal {name}"}
        cap[dim] = dim, values + np.arange(8) * (2 if dim == "yh" else 45), attrs
    return cap[["tos"]], cap.drop_vars(["tos", "time"])


def roms():
    """Two layers, of 4 degrees below 30 m and 12 above, in water 100 m deep."""
    j, i = np.mgrid[:3, :4]
    grid = ("eta_rho", "xi_rho")
    temp = np.ones((2, 2, 3, 4)) * [[[4.0]], [[12.0]]]
    time = {"units": "seconds since 1970-01-01 00:00:00", "calendar": "360.0 days in every year"}
    return xr.Dataset(
        {
            "temp": (("ocean_time", "s_rho", *grid), temp, {"units": "Celsius"}),
            "lat_rho": (grid, 60.0 + j + 0.2 * i, {"units": "degree_north"}),
            "lon_rho": (grid, 5.0 + i - 0.2 * j, {"units": "degree_east"}),
            "mask_rho": (grid, 1.0 * (i < 3)),
            "h": (grid, np.full((3, 4), 100.0)),
            "hc": 25.0,
            "Vtransform": 2,
            "Cs_r": ("s_rho", [-0.6, -0.1]),
            "Cs_w": ("s_w", [-1, -0.25, 0]),
        },
        {
            "ocean_time": ("ocean_time", [15.0 * 86400, 45 * 86400], time),
            "s_rho": [-0.75, -0.25],
            "s_w": [-1, -0.5, 0],
        },
    )


def fvcom():
    """A small and a large triangle, with a notch of land between. Layers meet at 20% of 100 m."""
    lon, lat = np.array([[0.0, 0.1, 0, 3, 3], [0, 0, 0.1, 0, 3]])
    sigma = {"standard_name": "ocean_sigma/general_coordinate", "positive": "up"}
    sigma["formula_terms"] = "sigma: siglay eta: zeta depth: h"
    days = {"units": "days since 1858-11-17 00:00:00"}
    temp = np.array([[12.0], [4]]) + np.array([0, 0, 0, 3, 3])
    return xr.Dataset(
        {
            "temp": (("time", "siglay", "node"), [temp, temp], {"units": "degrees_C"}),
            "lon": ("node", lon % 360, {"units": "degrees_east", "standard_name": "longitude"}),
            "lat": ("node", lat, {"units": "degrees_north", "standard_name": "latitude"}),
            "nv": (("three", "nele"), np.array([[1, 2, 3], [2, 4, 5]], "i4").T),
            "h": ("node", np.full(5, 100.0), {"units": "m"}),
            "zeta": (("time", "node"), np.zeros((2, 5))),
            "Itime": ("time", np.array([58849, 58850], "i4"), days),
            "Itime2": ("time", np.array([43200000] * 2, "i4"), {"units": "msec since 00:00:00"}),
        },
        {
            "time": ("time", np.array([58849.5, 58850.5], "f4"), days),
            "siglay": (("siglay", "node"), np.tile([[-0.1], [-0.6]], 5), sigma),
            "siglev": (("siglev", "node"), np.tile([[0], [-0.2], [-1]], 5), sigma),
        },
    )


def packed(sea, name, scale, offset, fill=-32767, **attrs):
    stored = ((sea[name] - offset) / scale).round().fillna(fill).astype("i2")
    attrs |= sea[name].attrs | {"scale_factor": scale, "add_offset": offset}
    return sea.assign({name: (stored.dims, stored.values, attrs)})
