"""``oq-japan demo``."""

from argparse import ArgumentParser, Namespace
from importlib import resources
from pathlib import Path

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags
from oq_japan_gmpe.cli.output import Screen
from oq_japan_gmpe.demos import DEMOS

SUMMARY = "copy an example to a folder and run it"
EXAMPLES = ["national_hazard kobe_shakemap"]


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "name", nargs="*", help=f"{', '.join(DEMOS)} or all. Without a name, the demos are listed"
    )
    flags.output(parser, "oq-japan-demos")


def run(args: Namespace, screen: Screen) -> None:
    if not args.name:
        for name in DEMOS:
            page = resources.files("oq_japan_gmpe.demos") / name / "README.md"
            print(f"{name:18}{page.read_text(encoding='utf-8').splitlines()[0].lstrip('# ')}")
    names = DEMOS if "all" in args.name else args.name
    # One that does not exist comes first, so that it is refused before any is run.
    for name in sorted(names, key=DEMOS.__contains__):
        folder = Path(args.out, name)
        result = analysis.run_demo(name, folder)
        is_hazard = isinstance(result, analysis.Hazard)
        screen.save_and_show(result, folder / "results" if is_hazard else folder, args.format)
