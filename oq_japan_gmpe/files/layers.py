"""Points in GeoJSON, KML, Shapefile and GeoPackage, loose or zipped."""

import json
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.archives import DAMAGED
from oq_japan_gmpe.files.staging import AnyPath, note_input, scratch_folder
from oq_japan_gmpe.files.tables.encoding import guess_encoding, open_text, parse_json
from oq_japan_gmpe.files.tables.sheets import is_workbook
from oq_japan_gmpe.notes import note

_ENDINGS = (".gpkg", ".geojson", ".shp", ".kml", ".json", ".kmz", ".zip")
_DRIVERS = {b"SQLite format 3": "GPKG", b"\0\0\x27\x0a": "ESRI Shapefile"}
_DEGREES = "EPSG:4326"


class _Layer(NamedTuple):
    name: str
    crs: str
    #: As in GeoJSON
    features: list[Any]


class Layer(NamedTuple):
    """The features of one layer, numbered from 1."""

    attributes: pd.DataFrame
    #: The coordinates of their points, eastwards and northwards; NaN for another geometry
    x: pd.Series
    y: pd.Series
    #: As PROJ reads it; empty if the file names none
    crs: str

    def table(self) -> pd.DataFrame:
        """The attributes, with empty columns ``lon`` and ``lat`` for the positions."""
        return self.attributes.assign(lon="", lat="")


def read_layer(path: AnyPath) -> Layer | None:
    """The first layer that has points, or None if the file is a table."""
    try:
        layers = list(_layers(Path(path)))
        with_points = [one for one in layers if any(map(_point, one.features))]
    except InputError:
        raise
    except (*DAMAGED, ValueError, LookupError, TypeError, SyntaxError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be read as a layer of points: {error}") from None
    if not layers:
        return None
    if not with_points:
        raise InputError(f"{path}: has no points. For lines or polygons, export their centres")
    (name, crs, features), *others = with_points
    # A zip may hold one layer in several formats.
    if unread := [x.name for x in others if x.name != name or len(x.features) != len(features)]:
        note("layers_unread", path=path, layer=name, others=unread)
    x, y = np.transpose([_point(one) or (np.nan, np.nan) for one in features])

    rows = [{k: _scalar(v) for k, v in (one.get("properties") or {}).items()} for one in features]
    frame = pd.DataFrame(rows, range(1, len(rows) + 1), dtype=object)
    frame = frame.rename(columns={"lon": "lon_in_list", "lat": "lat_in_list"})
    return Layer(frame, pd.Series(x, frame.index), pd.Series(y, frame.index), crs)


def _scalar(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _point(feature: Any) -> tuple[float, ...]:
    geometry = feature.get("geometry") or {}
    is_point = geometry.get("type") in ("Point", "MultiPoint")
    numbers = pd.to_numeric(np.ravel(geometry["coordinates"] if is_point else []), errors="coerce")
    return tuple(numbers[:2]) if len(numbers) in (2, 3) else ()


def _layers(path: Path) -> Iterator[_Layer]:
    """A file's content tells its format, but in a zip its name does."""
    if not path.is_file() or is_workbook(path):
        return
    note_input(path)
    with open(path, "rb") as file:
        start = file.read(16)
    if start.startswith(b"PK\3\4"):
        with scratch_folder() as folder:
            shutil.unpack_archive(path, folder, "zip")
            for ending in _ENDINGS:
                for member in sorted(folder.rglob("[!.]*")):
                    inner = member.parent.relative_to(folder)
                    for one in _layers(member) if member.suffix.lower() == ending else ():
                        yield one._replace(name=(inner / one.name).as_posix())
    elif drivers := [driver for magic, driver in _DRIVERS.items() if start.startswith(magic)]:
        yield from _by_gdal(path, drivers)
    elif start.decode("latin-1").strip("\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(("{", "<")):
        with open_text(path) as file:
            text = file.read().strip()
        if "<kml" in text:
            yield _Layer(path.stem, _DEGREES, list(_placemarks(text)))
        elif text[0] == "{" and not re.search(r'"(channels|station_type)"\s*:', text):  # ShakeMap's
            document = parse_json(text)  # GDAL would rewrite dates, and columns of mixed types
            crs = (document.get("crs") or {}).get("properties", {}).get("name", _DEGREES)
            yield _Layer(path.stem, crs, document.get("features", [document]))


def _by_gdal(path: Path, drivers: list[str]) -> Iterator[_Layer]:
    import fiona

    parts = {x.suffix.lower(): x for x in path.parent.iterdir() if x.stem == path.stem}
    with scratch_folder() as folder:
        encoding = None
        if drivers != ["GPKG"] and ".dbf" in parts:
            table = parts[".dbf"].read_bytes()
            encoding = _encoding(table, parts.get(".cpg"))
            if (mended := _with_decimals(table)) != table:
                for one in filter(Path.is_file, parts.values()):
                    shutil.copyfile(one, Path(folder, one.name))
                Path(folder, parts[".dbf"].name).write_bytes(mended)
                path = Path(folder, path.name)
        for name in fiona.listlayers(path):
            with fiona.open(path, layer=name, encoding=encoding, enabled_drivers=drivers) as layer:
                yield _Layer(name, layer.crs_wkt, [one.__geo_interface__ for one in layer])


def _fields(table: bytes) -> range:
    """Where a dBASE table has the 32 bytes that describe each field."""
    return range(32, int.from_bytes(table[8:10], "little") - 32, 32)


def _encoding(table: bytes, code_page: Path | None) -> str | None:
    """The encoding of a dBASE table; None if GDAL is to take it from the ``.cpg`` file."""
    if code_page:  # what Windows calls Shift-JIS has more letters, such as 髙 and ㈱
        return "cp932" if re.search(rb"(?i)s(hift)?[-_ ]?jis|932", code_page.read_bytes()) else None
    names = [table[at : at + 11].partition(b"\0")[0] for at in _fields(table)]
    rows = table[int.from_bytes(table[8:10], "little") :]
    return guess_encoding(b" ".join([*names, rows])).encoding.removesuffix("-sig")


def _with_decimals(table: bytes) -> bytes:
    """Declare decimals in each numeric field that holds some. GDAL would cut them off."""
    mended, offset = bytearray(table), 1
    start, length = (int.from_bytes(table[at : at + 2], "little") for at in (8, 10))
    for at in _fields(table):
        kind, width, decimals = table[at + 11 : at + 12], table[at + 16], table[at + 17]
        cells = (table[x : x + width] for x in range(start + offset, len(table), length))
        if kind in b"NF" and not decimals and any(b"." in cell for cell in cells):
            mended[at + 17] = 1
        offset += width
    return bytes(mended)


def _placemarks(text: str) -> Iterator[dict[str, Any]]:
    """The GDAL of fiona's wheels would drop every attribute but the name and the description."""
    for mark in ElementTree.fromstring(text).iterfind(".//{*}Placemark"):
        own = {name: mark.findtext(f"{{*}}{name}") for name in ("name", "description")}
        for one in mark.iterfind("{*}ExtendedData//*[@name]"):
            own[one.attrib["name"]] = one.findtext("{*}value", one.text)
        written = " ".join(x.text or "" for x in mark.iterfind(".//{*}Point/{*}coordinates"))
        yield {
            "geometry": {"type": "Point", "coordinates": re.findall(r"-?[\d.]+", written)},
            "properties": {name: value for name, value in own.items() if value is not None},
        }
