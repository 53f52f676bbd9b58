"""The flags that say where the sites are, and what their ground is."""

from argparse import ArgumentParser, Namespace
from typing import Any

from oq_japan_gmpe.cli import flags


def add_places(parser: ArgumentParser, region: str, spacing: str) -> Any:
    """
    Places, or an area whose ``region`` and ``spacing`` these words explain. Returns the group.
    """
    group: Any = parser.add_argument_group("the sites")
    group.add_argument(
        "--at",
        nargs=2,
        action="append",
        metavar=("LON", "LAT"),
        help="the position of one place, as 139.69 35.69 or 139:41:24 35:41:24, or as X and Y with "
        "a plane --crs; may be repeated",
    )
    group.add_argument(
        "--points",
        metavar="FILE",
        help="a list of places: a table with lon and lat (or 経度 and 緯度) or mesh codes, or "
        "points in GeoJSON, KML, Shapefile or GeoPackage",
    )
    _add_list_format(group)
    flags.region(group, region)
    group.add_argument(
        "--spacing",
        type=float,
        metavar="KM",
        help=f"the distance between the sites of an area (default: {spacing})",
    )
    group.add_argument(
        "--deep-structure",
        metavar="FILE",
        help="take the depth to Vs 1400 from J-SHIS's deep structure (STRUCT_DEEP-LYRD): a file, "
        "a folder or a zip",
    )
    return group


def add_ground(group: Any, default_vs30: str = "") -> None:
    group.add_argument(
        "--site-model",
        metavar="FILE",
        help="take Vs30 from J-SHIS's 250 m mesh (a tile, a folder or a zip), or the sites "
        "themselves from a table with lon, lat and vs30",
    )
    group.add_argument(
        "--vs30", type=float, help=f"the Vs30 in m/s of sites that have none{default_vs30}"
    )


def add_stations(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--stations",
        metavar="CSV",
        help="a list with the column station, and any of vs30, site_class, lon and lat",
    )
    _add_list_format(parser)


def _add_list_format(parser: Any) -> None:
    flags.many(
        parser,
        "--site-columns",
        "name the columns of the list by heading or by number, as in lon=fx lat=fy vs30=5. The "
        "names are lon, lat, easting, northing, mesh_code, name, station and any site parameter",
        type=flags.pair,
        metavar="NAME=COLUMN",
    )
    parser.add_argument(
        "--crs",
        help="the coordinate system of the positions, such as EPSG:6674. In Japan's plane systems, "
        "X is the northing",
    )


def list_format(args: Namespace) -> dict[str, Any]:
    """The keywords ``site_columns`` and ``crs``."""
    return {"site_columns": flags.named_columns(args, "--site-columns") or None, "crs": args.crs}


def options(args: Namespace) -> dict[str, Any]:
    """The keywords that ``hazard``, ``shakemap`` and ``site_model`` share."""
    names = ("at", "points", "region", "spacing", "vs30", "site_model", "deep_structure")
    return {**flags.given(args, *names), **list_format(args), "extras": dict(args.set)}
