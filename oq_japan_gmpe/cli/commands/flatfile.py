"""``oq-japan flatfile``."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags, flatfile_flags
from oq_japan_gmpe.cli.output import Screen

SUMMARY = "convert any flatfile, or JMA's bulletin, to the oq-japan layout"
EXAMPLES = [
    "i2001.zip i2002.zip code_p.dat --min-mag 5 --stations vs30.csv --out bulletin.csv",
    "mine.xlsx --column event=EQ --column PGA=Peak --unit gal --file-component larger --out f.csv",
]


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("flatfile", nargs="+", metavar="INPUT", help=flatfile_flags.INPUT_HELP)
    flags.output_file(parser)
    flags.many(parser, "--imt", "write only these intensity measures (default: all)")
    flags.extras(parser)
    flatfile_flags.add_reading(parser)
    flatfile_flags.add_selectors(parser)


def run(args: Namespace, screen: Screen) -> None:
    options = flatfile_flags.options(args)
    result = analysis.write_flatfile(
        args.flatfile, args.out, args.imt, extras=dict(args.set), **options
    )
    screen.show(result, result.save(Path(args.out).parent), result.headline())
