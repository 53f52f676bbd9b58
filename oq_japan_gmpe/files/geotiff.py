"""Maps as GeoTIFF, through rasterio."""

import importlib.util
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from oq_japan_gmpe.errors import InputError

_BLOCK = 256


class Lattice(NamedTuple):
    """Sites at the middles of even cells of longitude and latitude."""

    #: The middle of the south-western cell, and the size of a cell, in degrees
    lon: float
    lat: float
    width: float
    height: float
    #: Each site's cell, counted from that one
    columns: np.ndarray
    rows: np.ndarray


class Band(NamedTuple):
    """A value for each site of a lattice."""

    name: str
    unit: str
    values: np.ndarray


def has_rasterio() -> bool:
    """Whether GeoTIFF can be written."""
    return importlib.util.find_spec("rasterio") is not None


def require_rasterio() -> None:
    """Stop before the work is done, if its result could not be written."""
    if not has_rasterio():
        raise InputError("writing GeoTIFF needs rasterio: pip install rasterio")


def write_geotiff(
    lattice: Lattice, bands: Sequence[Band], tags: Mapping[str, str], path: Path
) -> None:
    """In WGS 84, with NaN where there is no site. Only a strip is ever held as a raster."""
    require_rasterio()
    import rasterio
    from rasterio.windows import Window

    across, down = int(lattice.columns.max()) + 1, int(lattice.rows.max()) + 1
    west, north = lattice.lon - lattice.width / 2, lattice.lat + (down - 0.5) * lattice.height
    profile = {
        "driver": "GTiff",
        "width": across,
        "height": down,
        "count": len(bands),
        "dtype": "float32",
        "nodata": np.nan,
        "crs": "EPSG:4326",
        "compress": "deflate",
        "zlevel": 1,
        "interleave": "band",
        "bigtiff": "if_safer",
        "tiled": True,
        "blockxsize": _BLOCK,
        "blockysize": _BLOCK,
        "transform": rasterio.Affine(lattice.width, 0, west, 0, -lattice.height, north),
    }
    from_top = down - 1 - lattice.rows
    strips = from_top // _BLOCK
    with rasterio.Env(GDAL_CACHEMAX=32), rasterio.open(path, "w", **profile) as raster:
        raster.update_tags(**tags)
        raster.descriptions = [band.name for band in bands]
        raster.units = [band.unit for band in bands]
        for top in range(0, down, _BLOCK):
            sites = np.flatnonzero(strips == top // _BLOCK)
            strip = np.full((min(_BLOCK, down - top), across), np.nan, np.float32)
            for number, band in enumerate(bands, 1):
                strip[from_top[sites] - top, lattice.columns[sites]] = band.values[sites]
                raster.write(strip, number, window=Window(0, top, across, len(strip)))
