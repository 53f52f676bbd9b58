"""``oq-japan models``."""

import textwrap
from argparse import ArgumentParser, Namespace

SUMMARY = "list the models, or describe one"
EXAMPLES = ["", "MolasYamazaki1996"]


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "name", nargs="?", help="the model to describe, from this plugin or from the engine"
    )


def run(args: Namespace) -> None:
    from oq_japan_gmpe import analysis

    if args.name is None:
        for row in analysis.list_models().itertuples():
            print(f"{row.model}\n    {row.predicts}; component: {row.component}; needs {row.needs}")
        print("\noq-japan models NAME describes one of these, or any of the engine's.")
        return
    for item, value in analysis.describe(args.name).itertuples(index=False):
        print(textwrap.fill(value, 100, initial_indent=f"{item:13}", subsequent_indent=" " * 15))
