"""``oq-japan hazard``."""

from argparse import ArgumentParser, Namespace
from typing import Any

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags, site_flags, source_flags
from oq_japan_gmpe.cli.flags import given
from oq_japan_gmpe.cli.output import Screen

SUMMARY = "compute hazard at places in Japan, from J-SHIS's national source model"
EXAMPLES = [
    "JSHIS --at 139.69 35.69 --vs30 250 --imt JMA --years 30 --out tokyo",
    "JSHIS --points schools.csv --site-model MESH --scenario ANN13 --format png xlsx",
    "JSHIS --region 135.3 34.5 135.7 34.85 --spacing 0.25 --site-model MESH --imt JMA",
    "JSHIS --points schools.csv --site-model MESH --years 50 --poes 0.1 0.02 \\\n      "
    '--model "MolasYamazaki1996(max_mag=7.8)" --model ZhaoEtAl2006Asc --imt "SA(0.2)" "SA(1.0)"',
    "JSHIS --points schools.csv --site-model MESH --years 50 --design \\\n      "
    "--period 4 --scenario ANN13 --code building --zone-factor 1.0 --damping 20 --language ja",
]


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--model",
        action="append",
        help=f"{flags.MODEL_HELP}; or a family, such as ZhaoEtAl2006. Each gets its own curves "
        "(default: NIED's methods, JSHIS2017 and JSHISSpectra)",
    )
    flags.tree_by_type(parser)
    flags.many(
        parser,
        "--imt",
        'the intensity measures, such as PGA or "SA(1.0)" (default: JMA and PGV)',
    )
    flags.component(parser)
    flags.intensity_relation(parser)
    flags.many(
        parser,
        "--poes",
        "give the levels at these probabilities of exceedance (default 0.06 0.012 in 30 years, or "
        "0.1 0.02 in 50 years)",
        type=float,
        metavar="P",
    )
    flags.many(
        parser, "--levels", "the levels of the hazard curves (default: 51 levels)", type=float
    )
    parser.add_argument(
        "--truncation",
        type=float,
        metavar="SIGMAS",
        help="truncate the ground motion at this many standard deviations (default 3)",
    )
    flags.many(
        parser,
        "--scenario",
        "add the median shaking of these faults to hazard_summary.csv, and with --design their "
        "spectra and durations; each by its code or a part of its name",
        metavar="FAULT",
    )
    parser.add_argument(
        "--exact",
        action="store_true",
        help="compute every site, and keep its curves (default: interpolate many sites from sparse "
        "nodes, where that is faster)",
    )
    parser.add_argument(
        "--no-run", action="store_true", help="only write the engine's job, to run it elsewhere"
    )
    parser.add_argument(
        "--calculation",
        metavar="ID_OR_FILE",
        help="take the results from this finished calculation of the same command's job",
    )
    flags.gal(parser)
    flags.output(
        parser,
        "hazard",
        map_formats="png, and for a map also csv and geojson, or for a large one geotiff",
    )

    _add_design(parser.add_argument_group("the design basis"))
    places = site_flags.add_places(parser, "of a hazard map", "30 steps across it")
    site_flags.add_ground(places)
    flags.extras(places)
    source_flags.add_all(parser)


def _add_design(group: Any) -> None:
    group.add_argument(
        "--design",
        action="store_true",
        help="add target spectra on bedrock, vertical spectra, controlling earthquakes and "
        "durations, and write report.html; for up to 200 sites",
    )
    flags.many(
        group,
        "--period",
        "give the conditional mean spectrum, the controlling earthquakes and the duration at these "
        "periods in s (default 1)",
        type=float,
        metavar="SECONDS",
    )
    flags.many(
        group,
        "--code",
        "add a code's spectra: building; bridge, or bridge-1 to bridge-3 for a known ground type; "
        "or a table with the columns period and Sa (gal)",
    )
    flags.many(
        group,
        "--zone-factor",
        "the code's zone factor (default 1, with a warning); for a bridge, also one each for "
        "level 1, type I and type II",
        type=float,
        metavar="Z",
    )
    flags.many(
        group,
        "--damping",
        "add the target spectra at these dampings, beside those at 5%%",
        type=float,
        metavar="PERCENT",
    )
    group.add_argument(
        "--vh-model",
        action="append",
        metavar="MODEL",
        help="the V/H ratio, for the types of earthquake that it was made for; may be repeated "
        "(default: KawashimaEtAl1985VHRatio)",
    )
    group.add_argument(
        "--language", choices=("en", "ja"), help="the language of the report (default en)"
    )


def run(args: Namespace, screen: Screen) -> None:
    result = analysis.hazard(
        args.jshis,
        run=not args.no_run,
        **given(args, "intensity_relation", models="model", imts="imt", vh_models="vh_model"),
        **given(args, "poes", "levels", "truncation", "gal", "design", "calculation", "exact"),
        **given(args, "code", "zone_factor", "damping", "language"),
        **given(args, periods="period", scenarios="scenario"),
        **site_flags.options(args),
        **source_flags.options(args),
    )
    screen.save_and_show(result, args.out, args.format)
