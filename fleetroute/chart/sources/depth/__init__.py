"""Shallows from a depth grid in NetCDF or GeoTIFF."""
