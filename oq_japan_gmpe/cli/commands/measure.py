"""``oq-japan measure``."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags, site_flags
from oq_japan_gmpe.cli.flags import given
from oq_japan_gmpe.cli.output import Screen
from oq_japan_gmpe.errors import InputError

SUMMARY = "turn accelerograms into a flatfile"
EXAMPLES = [
    "downloads --stations vs30.csv --out flatfile.csv",
    "seed --unit g --events events.csv --out flatfile.csv --figures pictures",
]

_SUPPLEMENTS = ("stations", "events", "windows", "rupture", "sensor", "unit", "dt")


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "path",
        nargs="+",
        help="files, folders or archives of accelerograms: K-NET, KiK-net, JMA, PEER, miniSEED, "
        "SAC or plain columns",
    )
    flags.output_file(parser)
    site_flags.add_stations(parser)
    parser.add_argument(
        "--events",
        metavar="CSV",
        help="a table of earthquakes, with the column event and others such as origin_time, mag, "
        "hypo_lon and hypo_lat",
    )
    flags.rupture(parser, "compute the distances to this rupture")
    parser.add_argument(
        "--unit",
        help="the unit of files that state none, such as gal, g or m/s2; or the number of gal in "
        "one count",
    )
    parser.add_argument(
        "--dt", type=float, help="the time step in s, for plain columns that have no times"
    )
    parser.add_argument(
        "--window",
        type=_pair,
        metavar="START,END",
        help="measure only these seconds of each record",
    )
    parser.add_argument(
        "--windows",
        metavar="CSV",
        help="a table of windows, with the columns station, window_start, window_end and "
        "optionally event",
    )
    parser.add_argument(
        "--sensor",
        choices=("surface", "borehole"),
        default="surface",
        help="which sensor to measure (default surface)",
    )
    parser.add_argument(
        "--band",
        type=_band,
        help="the pass band of the filter: default (above 0.1 Hz), kawashima (1/3-12 Hz) or "
        "LOW,HIGH in Hz",
    )
    flags.many(
        parser,
        "--periods",
        "the periods of the spectra in s (default: 17 periods from 0.05 to 10)",
        type=float,
    )
    flags.many(
        parser, "--damping", "the damping of the spectra in per cent (default 5)", type=float
    )
    parser.add_argument(
        "--undamped-sv", action="store_true", help="add undamped velocity spectra from 2 to 20 s"
    )
    parser.add_argument(
        "--summary",
        metavar="DIR",
        help="also write the ratios between components, and a rose diagram of the peaks' "
        "directions",
    )
    parser.add_argument(
        "--include-flagged", action="store_true", help="use flagged values in the summary too"
    )
    parser.add_argument("--figures", metavar="DIR", help="also draw each record")
    parser.add_argument("--only-flagged", action="store_true", help="draw only flagged records")
    flags.gal(parser, "the spectra of --figures")
    flags.formats(parser)
    parser.add_argument(
        "--workers", type=int, help="the number of processes (default: one per core)"
    )


def run(args: Namespace, screen: Screen) -> int:
    from oq_japan_gmpe.records import Settings

    if args.only_flagged and not args.figures:
        raise InputError("--only-flagged chooses what --figures draws: give that too")
    if args.gal and not args.figures:
        raise InputError("--gal goes with --figures, as a flatfile is in g; for input use --unit")
    settings = Settings(
        **given(args, "band", "periods", "undamped_sv", "window", dampings="damping")
    )
    options = given(args, *_SUPPLEMENTS, "workers") | site_flags.list_format(args)
    result = analysis.measure_records(args.path, args.out, settings, **options)
    screen.progress.clear()
    for problem in result.problems:
        print(f"oq-japan: error: {' '.join(problem.split())}", file=sys.stderr)
    if result.records:
        screen.save_and_show(result, Path(args.out).parent)
    if result.records and args.figures:
        drawn = result.save_figures(args.figures, args.format, **given(args, "only_flagged", "gal"))
        screen.progress.clear()
        print(f"Drew {drawn} {'record' if drawn == 1 else 'records'} in {args.figures}")
    if result.records and args.summary:
        screen.save_and_show(result.summary(args.include_flagged), args.summary, args.format)
    return 1 if result.problems else 0


def _pair(text: str, expected: str = "START,END in seconds") -> tuple[float, float]:
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        raise ArgumentTypeError(f"expected {expected}") from None
    return first, second


def _band(text: str) -> str | tuple[float, float]:
    is_named = text in ("default", "kawashima")
    return text if is_named else _pair(text, "default, kawashima or LOW,HIGH in Hz")
