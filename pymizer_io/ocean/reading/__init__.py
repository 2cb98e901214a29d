"""Ocean model output, as it comes, to temperature and plankton on a plain time axis."""
