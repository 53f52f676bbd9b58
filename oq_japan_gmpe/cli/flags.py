"""The flags that several commands share."""

import argparse
from typing import Any

from oq_japan_gmpe import analysis
from oq_japan_gmpe.errors import InputError

COMPONENTS = ("resultant", "larger", "average", "geometric_mean")
DISTANCES = ("rrup", "rjb", "repi", "rhypo")
MODEL_HELP = 'any model that the engine knows, written as Name or "Name(option=value, ...)"'
FAULTS_HELP = "a fault file of J-SHIS (SHP_TYPE1 or SHP_TYPE2), or a folder or zip of them"
PICTURE_FORMATS = ("png", "svg", "pdf")
MAP_FORMATS = ("csv", "geojson", "geotiff")
INTENSITY_RELATIONS = ("fujimoto2005", "midorikawa1999")
MAG_CONVERSIONS = ("takemura1990", "none")


def _assignment(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float({"true": "1", "false": "0"}.get(value.lower(), value))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected NAME=NUMBER, not {text!r}") from None


def many(parser: Any, flag: str, help: str, **details: Any) -> None:
    """A flag that takes several values, or may be repeated."""
    parser.add_argument(flag, nargs="+", action="extend", help=help, **details)


def without(parser: Any) -> None:
    many(parser, "--without", "leave out these groups of J-SHIS, such as BCHTN", metavar="GROUP")


def models_and_imts(
    parser: argparse.ArgumentParser, imt_default: str = "", model_default: str = ""
) -> None:
    usual = f" (default: {model_default})" if model_default else ""
    parser.add_argument("--model", action="append", help=f"{MODEL_HELP}; give one or more{usual}")
    parser.add_argument(
        "--logic-tree",
        metavar="XML",
        help="use the models of this logic tree, and add their weighted median",
    )
    parser.add_argument(
        "--trt", metavar="NAME", help="the tectonic region type of the logic tree's branch set"
    )
    default = f" (default {imt_default})" if imt_default else ""
    many(
        parser,
        "--imt",
        f'the intensity measures, such as PGA, "SA(1.0)" or JMA for JMA intensity{default}',
        required=not imt_default,
    )
    intensity_relation(parser)
    extras(parser)


def intensity_relation(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--intensity-relation",
        choices=INTENSITY_RELATIONS,
        help="the relation that converts PGV to JMA intensity (default fujimoto2005, but "
        "midorikawa1999 for JSHIS2017's subduction earthquakes)",
    )


def magnitude_scale(parser: argparse.ArgumentParser) -> None:
    spellings = {"mw": "Mw", "jma": "JMA", "mj": "JMA", "mjma": "JMA"}
    parser.add_argument(
        "--mag-scale",
        type=lambda text: spellings.get(text.lower(), text),
        choices=("Mw", "JMA"),
        help="the scale of the magnitude that you give. It is converted for the models that use "
        "the other scale (default: no conversion)",
    )
    parser.add_argument(
        "--mag-conversion",
        choices=MAG_CONVERSIONS,
        help="the rule for --mag-scale: takemura1990 (default) is Mw = 0.78 Mj + 1.08, for "
        "crustal earthquakes; none is Mw = Mj, for other earthquakes",
    )


def region(parser: argparse.ArgumentParser, note: str) -> None:
    sides = ("WEST", "SOUTH", "EAST", "NORTH")
    parser.add_argument(
        "--region", type=float, nargs=4, metavar=sides, help=f"the limits in degrees {note}"
    )


def component(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--component",
        choices=COMPONENTS,
        help="convert the results to this horizontal component (default: geometric_mean if the "
        "models differ)",
    )


def _column(text: str) -> tuple[str, str]:
    name, _, column = (part.strip() for part in text.partition("="))
    if not (name and column):
        raise argparse.ArgumentTypeError(
            f"expected NAME=COLUMN, as in lon=fx or lat=4, not {text!r}"
        )
    return name, column


def _list_format(parser: Any) -> None:
    many(
        parser,
        "--site-columns",
        "name the columns of the list by heading or by number, as in lon=fx lat=fy vs30=5. The "
        "names are lon, lat, easting, northing, mesh_code, name, station and any site parameter",
        type=_column,
        metavar="NAME=COLUMN",
    )
    parser.add_argument(
        "--crs",
        help="the coordinate system of the positions, such as EPSG:6674. In Japan's plane systems, "
        "X is the northing",
    )


def points(parser: Any) -> None:
    """The places, one by one."""
    parser.add_argument(
        "--at",
        nargs=2,
        action="append",
        metavar=("LON", "LAT"),
        help="the position of one place, as 139.69 35.69 or 139:41:24 35:41:24, or as X and Y with "
        "a plane --crs; may be repeated",
    )
    parser.add_argument(
        "--points",
        metavar="FILE",
        help="a list of places: a table with lon and lat (or 経度 and 緯度) or mesh codes, or "
        "points in GeoJSON, KML, Shapefile or GeoPackage",
    )
    _list_format(parser)


def stations(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stations",
        metavar="CSV",
        help="a list with the column station, and any of vs30, site_class, lon and lat",
    )
    _list_format(parser)


def deep_structure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--deep-structure",
        metavar="FILE",
        help="take the depth to Vs 1400 from J-SHIS's deep structure (STRUCT_DEEP-LYRD): a file, "
        "a folder or a zip",
    )


def gal(parser: argparse.ArgumentParser, what: str = "accelerations") -> None:
    parser.add_argument("--gal", action="store_true", help=f"give {what} in gal instead of g")


def extras(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        type=_assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="the value of any other input of a model where it has none, such as z1pt0=100 (in m); "
        "may be repeated",
    )


def rupture_and_site(parser: argparse.ArgumentParser) -> None:
    magnitude_scale(parser)
    parser.add_argument("--vs30", type=float, help="the site's Vs30 in m/s (default 400)")
    parser.add_argument(
        "--depth", type=float, help="the depth of the hypocentre in km (default 15)"
    )
    rupture_shape(parser)


def rupture_shape(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dip", type=float, help="the dip in degrees (default 90)")
    parser.add_argument("--rake", type=float, help="the rake in degrees (default 0)")
    parser.add_argument(
        "--point-source", action="store_true", default=None, help="treat the rupture as a point"
    )


def output(
    parser: argparse.ArgumentParser, default: str | None = None, map_formats: str = ""
) -> None:
    """A folder for results. A command that maps names its default formats."""
    suffix = f" (default {default})" if default else ""
    parser.add_argument(
        "--out",
        default=default,
        required=not default,
        metavar="DIR",
        help=f"the folder for the results{suffix}",
    )
    offered = PICTURE_FORMATS + MAP_FORMATS if map_formats else PICTURE_FORMATS
    formats(parser, offered, map_formats or "png")
    parser.set_defaults(out_formats=offered)


def formats(
    parser: argparse.ArgumentParser,
    offered: tuple[str, ...] = PICTURE_FORMATS,
    default: str = "png",
) -> None:
    spellings = {"tif": "geotiff", "tiff": "geotiff"}
    many(
        parser,
        "--format",
        f"the file formats to write (default: {default})",
        type=lambda text: spellings.get(text.lower(), text.lower()),
        choices=offered,
    )


def given(args: argparse.Namespace, *names: str, **renamed: str) -> dict[str, Any]:
    """The flags that the user set, as keywords, so that defaults stand only in the API."""
    flags = {**{name: name for name in names}, **renamed}
    values = {keyword: getattr(args, flag, None) for keyword, flag in flags.items()}
    return {keyword: value for keyword, value in values.items() if value is not None}


def list_format(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords ``site_columns`` and ``crs``."""
    columns = dict(args.site_columns or ())
    if len(columns) < len(args.site_columns or ()):
        raise InputError("--site-columns gives one name two columns")
    return {"site_columns": columns or None, "crs": args.crs}


def sites(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords that say where the sites are, and what their ground is."""
    names = ("at", "points", "region", "spacing", "vs30", "site_model", "deep_structure")
    return {**given(args, *names), **list_format(args), "extras": dict(args.set)}


def models(args: argparse.Namespace, are_needed: bool = True) -> dict[str, Any]:
    """The keywords that name the models and the IMTs."""
    if are_needed and not (args.model or args.logic_tree):
        raise InputError("name the models with --model or --logic-tree")
    return given(args, "logic_tree", "trt", "intensity_relation", models="model", imts="imt")


def geometry(args: argparse.Namespace) -> Any:
    """The rupture that the flags of :func:`rupture_and_site` describe."""

    return analysis.Geometry(**given(args, "depth", "dip", "rake", "point_source"))
