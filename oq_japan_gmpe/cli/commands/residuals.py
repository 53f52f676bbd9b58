"""``oq-japan residuals``."""

from argparse import ArgumentParser, Namespace

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags, flatfile_flags
from oq_japan_gmpe.cli.output import Screen

SUMMARY = "rank models against records, and weight them in a logic tree"
EXAMPLES = [
    "flatfile.csv --model KawashimaEtAl1984 --model Kanno2006Shallow --imt PGA --out fits",
    "Stations.csv --rupture rupture.xml --logic-tree gmpe_logic_tree.xml --imt PGA --out fits",
]


def add_flags(parser: ArgumentParser) -> None:
    flags.models_and_imts(parser)
    flatfile_flags.add_all(parser)


def run(args: Namespace, screen: Screen) -> None:
    models = flags.models(args)
    result = analysis.residuals(
        args.flatfile,
        extras=dict(args.set),
        include_out_of_range=args.include_out_of_range,
        **models,
        **flatfile_flags.options(args),
    )
    screen.save_and_show(result, args.out, args.format)
