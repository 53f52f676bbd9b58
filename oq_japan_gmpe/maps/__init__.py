"""Values at sites, as tables, rasters and files for a GIS."""
