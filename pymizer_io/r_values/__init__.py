"""R values as numpy, pandas and xarray values, and back. Nothing here knows of mizer."""
