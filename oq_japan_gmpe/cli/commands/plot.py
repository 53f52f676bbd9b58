"""``oq-japan plot``."""

from argparse import ArgumentParser, Namespace

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags
from oq_japan_gmpe.cli.output import Screen

SUMMARY = "draw a finished engine calculation"
EXAMPLES = ["-1", "-1 --gal --region 139.4 35.5 140 35.9"]


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("calc", help="a calculation ID, -1 for the latest, or a calc_N.hdf5 file")
    flags.many(
        parser, "--site", "the sites to draw, numbered from 0 (default: up to 3 sites)", type=int
    )
    flags.region(parser, "of the maps")
    flags.gal(parser)
    flags.output(parser, "plots", map_formats="png")


def run(args: Namespace, screen: Screen) -> None:
    result = analysis.Calculation(args.calc, gal=args.gal, region=args.region, sites=args.site)
    screen.save_and_show(result, args.out, args.format)
