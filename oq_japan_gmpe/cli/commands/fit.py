"""``oq-japan fit``."""

from argparse import ArgumentParser, Namespace

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags, flatfile_flags
from oq_japan_gmpe.cli.flags import given
from oq_japan_gmpe.cli.output import Screen
from oq_japan_gmpe.errors import InputError

FORMS = ("kawashima", "kawashima-by-group", "shino-katayama")


SUMMARY = "calibrate a model, or estimate station terms or coefficients"
EXAMPLES = [
    "flatfile.csv --model ZhaoEtAl2006Asc --trends --interpolate --out calibrated",
    "flatfile.csv --out terms",
    "flatfile.csv --refit --out refit",
]


def add_flags(parser: ArgumentParser) -> None:
    flatfile_flags.add_all(parser)
    flags.extras(parser)
    flags.many(
        parser,
        "--imt",
        "the intensity measures to fit (default: all that both the file and the model have)",
    )
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--model", help=f"calibrate {flags.MODEL_HELP}")
    what.add_argument(
        "--refit",
        action="store_true",
        help="estimate the coefficients of MolasYamazaki1996 as well as its station terms",
    )
    what.add_argument(
        "--form",
        choices=FORMS,
        help="estimate the coefficients of another paper's equation",
    )
    parser.add_argument(
        "--trends",
        action="store_true",
        help="with --model: add smooth terms in magnitude, distance and depth",
    )
    parser.add_argument(
        "--interpolate",
        action="store_true",
        help="with --model: give a term to any site, from Vs30 and nearby stations",
    )
    parser.add_argument(
        "--cross-validate",
        action="store_true",
        help="also test the fit on earthquakes that are left out of it, and with --model on "
        "stations that are left out",
    )
    parser.add_argument(
        "--component",
        choices=(*flags.COMPONENTS, "random", "vertical"),
        help="with --form: the component to fit (default: the paper's)",
    )
    parser.add_argument(
        "--plot-stations",
        type=int,
        default=96,
        metavar="N",
        help="draw the N stations with the most records (default 96)",
    )


def run(args: Namespace, screen: Screen) -> None:
    if args.component and not args.form:
        raise InputError("--component goes with --form; otherwise the model's own is used")
    if (args.trends or args.interpolate) and not args.model:
        raise InputError("--trends and --interpolate go with --model")
    if args.cross_validate and args.form:
        raise InputError("--cross-validate does not go with --form")
    options = {"imts": args.imt, "extras": dict(args.set), **flatfile_flags.options(args)}
    checks = given(args, "cross_validate", "include_out_of_range")
    result: analysis.Result
    if args.model:
        terms = given(args, "trends", "interpolate")
        result = analysis.calibrate(args.flatfile, args.model, **terms, **checks, **options)
    elif args.form:
        result = analysis.fit_form(args.flatfile, args.form, component=args.component, **options)
    else:
        wanted = given(args, "refit", "plot_stations")
        result = analysis.fit(args.flatfile, **wanted, **checks, **options)
    screen.save_and_show(result, args.out, args.format)
