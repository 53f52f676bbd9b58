"""``oq-japan models``."""

from argparse import ArgumentParser, Namespace

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli.output import Screen

SUMMARY = "list the models, or describe one"
EXAMPLES = ["", "MolasYamazaki1996"]


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "name", nargs="?", help="the model to describe, from this plugin or from the engine"
    )


def run(args: Namespace, screen: Screen) -> None:
    screen.show(analysis.list_models() if args.name is None else analysis.describe(args.name))
    if args.name is None:
        print("\noq-japan models NAME describes one of these, or any of the engine's.")
