"""Models and runs as NetCDF-4 files that follow CF-1.8. docs/reference/netcdf.md gives the layout."""

from pymizer_io.storage.netcdf.layout import is_netcdf
from pymizer_io.storage.netcdf.reading import kind_in, read_netcdf
from pymizer_io.storage.netcdf.writing import write_netcdf

__all__ = ["is_netcdf", "kind_in", "read_netcdf", "write_netcdf"]
