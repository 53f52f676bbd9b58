"""``oq-japan predict``."""

from argparse import ArgumentParser, Namespace

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags
from oq_japan_gmpe.cli.flags import given
from oq_japan_gmpe.cli.output import Screen
from oq_japan_gmpe.errors import InputError

SUMMARY = "print a model's medians and sigmas"
EXAMPLES = [
    "KawashimaEtAl1984 --mag 7 --distance 50 --vs30 300 --gal",
    "KawashimaEtAl1985Duration --mag 7 --distance 50 --bracketed 0.05",
]


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", help=flags.MODEL_HELP)
    parser.add_argument(
        "--model",
        action="append",
        dest="flagged",
        metavar="MODEL",
        help="another way to name the model",
    )
    flags.many(parser, "--mag", "one or more magnitudes", type=float, required=True)
    flags.many(
        parser,
        "--distance",
        "one or more distances in km, in the measure that the model uses",
        type=float,
        required=True,
    )
    flags.distance_type(parser, "the measure of --distance, if it is not the model's own")
    what = parser.add_mutually_exclusive_group()
    flags.many(
        what,
        "--imt",
        "the intensity measures; JMA is JMA intensity (default: the peaks and spectra)",
    )
    what.add_argument("--envelope", action="store_true", help="print the envelope of acceleration")
    what.add_argument(
        "--bracketed",
        type=float,
        metavar="LEVEL",
        help="print the bracketed duration above LEVEL, in g (or in gal with --gal)",
    )
    flags.rupture_and_site(parser)
    flags.intensity_relation(parser)
    flags.extras(parser)
    parser.add_argument(
        "--damping",
        type=float,
        metavar="PERCENT",
        help="convert SA from 5%% to this damping, with Kawashima and Aizawa's factor",
    )
    flags.gal(parser)
    flags.csv(parser)


def run(args: Namespace, screen: Screen) -> None:
    named = [*filter(None, [args.model]), *(args.flagged or ())]
    if len(named) != 1:
        several = f"; for several, oq-japan compare --model {' '.join(named)}" if named else ""
        raise InputError(f"name one model, as in oq-japan predict KawashimaEtAl1984{several}")
    result = analysis.predict(
        named[0],
        args.mag,
        args.distance,
        args.imt,
        geometry=flags.geometry(args),
        extras=dict(args.set),
        **given(args, "vs30", "distance_type", "gal", "damping", "envelope", "bracketed"),
        **given(args, "mag_scale", "mag_conversion", "intensity_relation"),
    )
    screen.show(result, text=result.csv() if args.csv else None)
