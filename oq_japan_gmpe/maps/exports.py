"""Fields as CSV, GeoJSON and GeoTIFF."""

from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.intensity import intensity_class
from oq_japan_gmpe.common.progress import track
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.geojson import write_geojson
from oq_japan_gmpe.files.geotiff import Band, Lattice, write_geotiff
from oq_japan_gmpe.files.staging import file_part
from oq_japan_gmpe.files.tables import write_table
from oq_japan_gmpe.maps.gridding import FEWEST_SITES, SiteArrangement
from oq_japan_gmpe.maps.site_values import Field, SiteValues
from oq_japan_gmpe.models.ranges import marks
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.sites.table import SITE_IDS

#: The most pixels along a side of a raster that is interpolated
LONGEST_SIDE = 1500


def export(maps: Mapping[str, SiteValues], formats: Collection[str], folder: Path) -> None:
    """Write each map under its name, in each of the formats that is a map's."""
    for name, site_values in maps.items():
        _export(site_values, formats, folder, name)


def _export(site_values: SiteValues, formats: Collection[str], folder: Path, name: str) -> None:
    """Write ``NAME.csv``, ``NAME.geojson`` and a ``NAME_IMT.tif`` for each IMT, as asked."""
    if "geotiff" in formats:
        _write_rasters(site_values, folder, name)
    if "csv" in formats:
        with open(folder / f"{name}.csv", "w", encoding="utf-8", newline="") as file:
            for number, part in enumerate(
                track(site_values.tables(), f"Writing {name}.csv, in parts")
            ):
                write_table(part, file, header=not number)
    if "geojson" in formats:
        sites = site_values.sites
        properties = {one: sites[one].to_numpy() for one in SITE_IDS if one in sites}
        for field in site_values.fields:
            for band in _bands(field):
                properties[f"{band.name} [{band.unit}]"] = band.values
            if field.is_intensity:
                properties[f"{field.model} {field.imt} class"] = intensity_class(field.median)
            if field.outside_data is not None and field.outside_data.any():
                shown = marks(field.outside_data, field.knows_range)
                properties[f"{field.model} outside_data"] = np.asarray(shown)
        where = sites[["lon", "lat"]].round(5)
        if site_values.listed:
            places, numbers = site_values.listed, site_values.listed.site_numbers
            found = pd.DataFrame(properties).astype(object).reindex(numbers).infer_objects()
            table = places.for_json().before(found, np.arange(len(numbers)), as_typed=True)
            properties = {name: table[name].to_numpy() for name in table}
            where = places.values[["lon", "lat"]].round(12)
        lon, lat = where.to_numpy(float).T
        write_geojson(lon, lat, properties, folder / f"{name}.geojson")


def _bands(field: Field) -> list[Band]:
    bands = [Band(f"{field.model} {field.imt} {field.component}", field.unit, field.median)]
    if field.sigma is not None:
        unit = field.unit if field.is_intensity else "ln"
        bands.append(Band(f"{field.model} {field.imt} sigma", unit, field.sigma))
    return bands


def _write_rasters(site_values: SiteValues, folder: Path, name: str) -> None:
    arrangement = SiteArrangement(site_values.sites)
    lattice, sampler = arrangement.lattice, None
    if lattice is None:
        if not arrangement.covers_an_area:
            raise InputError(
                f"a GeoTIFF needs a grid, or at least {FEWEST_SITES} sites that cover an area: "
                "use `--format geojson`"
            )
        extents = np.array([np.ptp(arrangement.lon), np.ptp(arrangement.lat)])
        counts = np.ceil(extents / arrangement.spacing()).clip(2, LONGEST_SIDE).astype(int)
        width, height = extents / counts
        lons = arrangement.lon.min() + width * (np.arange(counts[0]) + 0.5)
        lats = arrangement.lat.min() + height * (np.arange(counts[1]) + 0.5)
        rows, columns = np.indices(counts[::-1]).reshape(2, -1)
        lattice = Lattice(lons[0], lats[0], width, height, columns, rows)
        sampler = arrangement.sampler(lons, lats)
        note("raster_interpolated", columns=int(counts[0]), lines=int(counts[1]))
    tags = {
        "TIFFTAG_IMAGEDESCRIPTION": " ".join(
            [f"{site_values.scene.description}.", *site_values.scene.notes]
        )
    }
    for imt in dict.fromkeys(field.imt for field in site_values.fields):
        bands = []
        for field in site_values.fields:
            for number, band in enumerate(_bands(field) if field.imt == imt else ()):
                if sampler:
                    between = sampler if number or field.is_intensity else sampler.geometric
                    band = band._replace(values=between(band.values).ravel())
                bands.append(band)
        write_geotiff(lattice, bands, tags, folder / f"{name}_{file_part(imt)}.tif")
