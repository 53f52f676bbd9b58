"""``oq-japan faults``."""

from argparse import ArgumentParser, Namespace

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags
from oq_japan_gmpe.cli.output import Screen

SUMMARY = "list J-SHIS's named faults"
EXAMPLES = ["P-Y2017-PRM-SHP_TYPE1_LND_A98F_EN.csv Tachikawa"]


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("faults", metavar="FILE", help=flags.FAULTS_HELP)
    parser.add_argument(
        "word",
        nargs="*",
        metavar="WORD",
        help="list only the faults with this in their code or name",
    )
    flags.without(parser)
    flags.csv(parser)


def run(args: Namespace, screen: Screen) -> None:
    result = analysis.list_faults(args.faults, " ".join(args.word), args.without or ())
    screen.show(result, text=result.csv() if args.csv else None)
