"""``oq-japan sites``."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags
from oq_japan_gmpe.cli.output import Screen

SUMMARY = "write a site model from J-SHIS's 250 m mesh"
EXAMPLES = [
    "Z-V3-JAPAN-AMP-VS400_M250-5339.csv --region 139.5 35.5 140 35.8 --spacing 2 --out sites.csv",
    "mesh --points stations.csv --out vs30.csv",
]


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("mesh", help="J-SHIS's mesh: a tile, a folder of tiles or the national zip")
    flags.region(parser, "of the sites (default: the whole mesh)")
    parser.add_argument(
        "--spacing",
        type=float,
        metavar="KM",
        help="the distance between sites (default: every cell)",
    )
    flags.points(parser)
    flags.deep_structure(parser)
    flags.extras(parser)
    parser.add_argument("--out", required=True, metavar="FILE", help="the CSV to write")


def run(args: Namespace, screen: Screen) -> None:
    result, out = analysis.site_model(args.mesh, **flags.sites(args)), Path(args.out)
    screen.save_and_show(result, out.parent, name=out.name)
