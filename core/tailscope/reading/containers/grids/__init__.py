"""NetCDF and Zarr: a series for each cell or station."""
