"""``oq-japan sources``."""

from argparse import ArgumentParser, Namespace

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags, source_flags
from oq_japan_gmpe.cli.output import Screen

SUMMARY = "write J-SHIS's source model for your own engine jobs"
EXAMPLES = [
    "JSHIS --years 50 --out sources",
    "JSHIS --region 139 35 140.5 36.2 --logic-tree my_tree.xml --out kanto",
]


def add_flags(parser: ArgumentParser) -> None:
    models = parser.add_mutually_exclusive_group()
    models.add_argument(
        "--model",
        help="the ground-motion model for the logic tree that is written (default: J-SHIS's "
        "method)",
    )
    flags.tree_by_type(models)
    flags.component(parser)
    flags.region(
        parser, "of your sites. Only the sources near them are written (default: all Japan)"
    )
    parser.add_argument(
        "--poisson",
        action="store_true",
        help="make every source a Poisson process, as the engine's conditional spectrum needs; "
        "only for design probabilities",
    )
    parser.add_argument(
        "--out",
        default="sources",
        metavar="DIR",
        help="the folder for the results (default sources)",
    )
    source_flags.add_all(parser)


def run(args: Namespace, screen: Screen) -> None:
    options = source_flags.options(args)
    result = analysis.write_source_model(
        args.jshis, model=args.model, region=args.region, poisson=args.poisson, **options
    )
    screen.save_and_show(result, args.out)
