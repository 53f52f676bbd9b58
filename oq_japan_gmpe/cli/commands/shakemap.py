"""``oq-japan shakemap``."""

from argparse import ArgumentParser, Namespace
from typing import Any

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags, flatfile_flags, site_flags
from oq_japan_gmpe.cli.flags import given
from oq_japan_gmpe.cli.output import Screen
from oq_japan_gmpe.errors import InputError

SUMMARY = "map the shaking of one earthquake, given by numbers, a rupture file or a J-SHIS fault"
EXAMPLES = [
    "--model KawashimaEtAl1984 --imt PGA --mag 7.3 --mag-scale JMA --hypocentre 135.04 34.6 16",
    "--faults P-Y2017-PRM-SHP_TYPE1_LND_A98F_EN.csv --fault Tachikawa \\\n      "
    "--site-model Z-V3-JAPAN-AMP-VS400_M250-5339.csv --model Kanno2006Shallow --imt JMA --direct",
]


def add_flags(parser: ArgumentParser) -> None:
    flags.models_and_imts(parser, "JMA and PGV", "NIED's methods, JSHIS2017 and JSHISSpectra")
    flags.component(parser)
    parser.add_argument(
        "--direct",
        action="store_true",
        help="compute without an engine job, which is faster and also gives sigma",
    )
    flags.gal(parser)
    flags.output(parser, "shakemap", map_formats="png csv geojson")

    source: Any = parser.add_argument_group("the earthquake")
    source.add_argument("--mag", type=float, help="the magnitude")
    flags.magnitude_scale(source)
    source.add_argument(
        "--hypocentre",
        "--hypocenter",
        type=float,
        nargs=3,
        metavar=("LON", "LAT", "DEPTH"),
        help="the hypocentre, in degrees and km",
    )
    source.add_argument("--strike", type=float, help="the strike in degrees (default 0)")
    flags.rupture_shape(source)
    flags.rupture(source, "the earthquake's file, which --mag and --hypocentre may complete")
    source.add_argument("--faults", metavar="FILE", help=flags.FAULTS_HELP)
    source.add_argument(
        "--fault",
        metavar="NAME",
        help="the fault's code, or a part of its name. You may add --rake and --hypocentre",
    )
    flags.without(source)

    spacing = "100 steps across a grid, or every mesh cell"
    sites = site_flags.add_places(parser, "of the maps, instead of --radius", spacing)
    site_flags.add_ground(sites, " (default 400)")
    sites.add_argument(
        "--radius", type=float, help="map this many km around the rupture (default 100)"
    )

    records: Any = parser.add_argument_group("recorded stations")
    flags.many(records, "--flatfile", "draw these records over the maps", metavar="INPUT")
    records.add_argument("--event", help="the name of the records' earthquake, or the start of it")
    flatfile_flags.add_headings(parser)


def run(args: Namespace, screen: Screen) -> None:
    _check(args)
    result = analysis.shakemap(
        **flags.models(args, are_needed=False),
        **_earthquake(args),
        **site_flags.options(args),
        **given(args, "radius", "component", "gal", "direct", "flatfile", "event"),
        reading=flatfile_flags.reading(args) if args.flatfile else None,
    )
    screen.save_and_show(result, args.out, args.format)


def _check(args: Namespace) -> None:
    """All that can be known to be wrong without the engine."""
    for flag in () if args.faults else given(args, "fault", "without"):
        raise InputError(f"--{flag} goes with --faults FILE, which oq-japan faults lists")
    if args.rupture and given(args, "strike", "dip", "rake", "point_source"):
        raise InputError("a rupture file sets the strike, dip, rake and extent itself")
    if args.faults and given(args, "strike", "dip", "point_source"):
        raise InputError("a J-SHIS fault sets the strike, dip and extent itself")
    typed = given(args, "mag", "hypocentre")
    if (args.rupture and args.faults) or not (args.rupture or args.faults or len(typed) == 2):
        raise InputError("give either a magnitude and a hypocentre, or --rupture, or --faults")
    if args.radius is not None and args.region:
        raise InputError("give either --radius or --region")
    if not args.flatfile and given(args, "event", "column", "unit", "file_component", "spectra"):
        raise InputError("the flags that read and select records go with --flatfile")
    if given(args, "points", "at") and given(args, "radius", "spacing", "region"):
        raise InputError("--radius, --spacing and --region describe a grid, not a list of --points")
    mesh = args.site_model if given(args, "radius", "spacing") else None
    analysis.check_keywords(mesh=mesh, **given(args, "faults", "fault", "without"))


def _earthquake(args: Namespace) -> dict[str, Any]:
    source = given(args, "mag", "mag_scale", "mag_conversion", rupture_file="rupture")
    if args.faults:
        source["fault"] = analysis.NamedFault(
            args.faults, args.fault, args.rake, args.hypocentre, args.without or ()
        )
    elif args.hypocentre:
        lon, lat, depth = args.hypocentre
        shape = given(args, "strike", "dip", "rake", "point_source")
        source.update(epicentre=(lon, lat), geometry=analysis.Geometry(depth, **shape))
    return source
