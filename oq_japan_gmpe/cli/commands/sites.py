"""``oq-japan sites``."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags, site_flags
from oq_japan_gmpe.cli.output import Screen

SUMMARY = "write a site model from J-SHIS's 250 m mesh"
EXAMPLES = [
    "Z-V3-JAPAN-AMP-VS400_M250-5339.csv --region 139.5 35.5 140 35.8 --spacing 2 --out sites.csv",
    "mesh --points stations.csv --out vs30.csv",
]


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("mesh", help="J-SHIS's mesh: a tile, a folder of tiles or the national zip")
    sites = site_flags.add_places(parser, "of the sites (default: the whole mesh)", "every cell")
    flags.extras(sites)
    flags.output_file(parser)


def run(args: Namespace, screen: Screen) -> None:
    result, out = analysis.site_model(args.mesh, **site_flags.options(args)), Path(args.out)
    screen.save_and_show(result, out.parent, name=out.name)
