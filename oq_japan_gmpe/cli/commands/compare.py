"""``oq-japan compare``."""

from argparse import ArgumentParser, Namespace

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags, flatfile_flags
from oq_japan_gmpe.cli.flags import given
from oq_japan_gmpe.cli.output import Screen

#: M 7, 50 km from a point 30 km deep; the paper takes Kawashima's group 2 and the larger component
FIGURE_9A = {
    "mag": [7.0],
    "distance": [50.0],
    "depth": 30.0,
    "point_source": True,
    "component": "larger",
}


SUMMARY = "compare models in plots against distance, magnitude and period"
EXAMPLES = [
    "--model MolasYamazaki1996 --model KawashimaEtAl1984 --model ZhaoEtAl2006Asc",
    "--logic-tree gmpe_logic_tree.xml --imt PGA --flatfile flatfile.csv",
]


def add_flags(parser: ArgumentParser) -> None:
    flags.models_and_imts(parser, "SA(0.2) and SA(1.0)")
    flags.many(parser, "--mag", "the magnitudes, each in its own panel (default 6 7 8)", type=float)
    flags.many(
        parser,
        "--distance",
        "the distances in km, each in its own panel (default 30 100)",
        type=float,
    )
    flags.distance_type(parser, "the measure of distance (default rrup)")
    parser.add_argument(
        "--component",
        choices=flags.COMPONENTS,
        help="the horizontal component to compare on (default geometric_mean)",
    )
    parser.add_argument(
        "--fig9a",
        action="store_true",
        help="use the earthquake and the site of Molas and Yamazaki's Fig. 9(a)",
    )
    flags.rupture_and_site(parser)
    flags.gal(parser)
    flags.output(parser, "comparison")
    flags.many(parser, "--flatfile", "draw these records over the curves", metavar="INPUT")
    flatfile_flags.add_reading(parser)
    flatfile_flags.add_flagged(flatfile_flags.add_selectors(parser, with_distance_type=False))


def run(args: Namespace, screen: Screen) -> None:
    models = flags.models(args)
    if args.fig9a:
        vars(args).update({**FIGURE_9A, **given(args, *FIGURE_9A)})
    result = analysis.compare(
        **models,
        **given(args, "component", "vs30", "distance_type", mags="mag", distances="distance"),
        **given(args, "mag_scale", "mag_conversion", "gal", "flatfile"),
        **flatfile_flags.options(args),
        geometry=flags.geometry(args),
        extras=dict(args.set),
    )
    screen.save_and_show(result, args.out, args.format)
