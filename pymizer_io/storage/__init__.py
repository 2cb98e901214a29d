"""Models and runs in files: R's own, and NetCDF."""
