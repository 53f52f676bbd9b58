"""The flags that say how to read a flatfile, and which of its rows to use."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from oq_japan_gmpe.cli import flags
from oq_japan_gmpe.cli.flags import given
from oq_japan_gmpe.errors import InputError

FILE_COMPONENTS = (
    *("rotd50", "rotd100", "geometric_mean", "larger", "average", "resultant"),
    *("h1", "h2", "vertical"),
)
INPUT_HELP = (
    "flatfiles in any known layout, as text or xlsx; ShakeMap's stationlist.json; "
    "years of JMA's bulletin; NIED's zip"
)

_LIMITS = ("min_mag", "max_mag", "min_depth", "max_depth", "min_distance", "max_distance")


def _mapping(text: str) -> tuple[str, str]:
    ours, _, theirs = text.partition("=")
    if not (ours.strip() and theirs.strip()):
        raise ArgumentTypeError(f"expected OURS=THEIRS, as in mag=Magnitude, not {text!r}")
    return ours.strip(), theirs.strip()


def add_headings(parser: ArgumentParser) -> Any:
    """Returns their group."""
    group = parser.add_argument_group("what the headings do not say")
    group.add_argument(
        "--column",
        type=_mapping,
        action="append",
        metavar="OURS=THEIRS",
        help="the heading of one of our columns, as in PGA_h1=acc_ns; repeat it",
    )
    group.add_argument(
        "--unit",
        action="append",
        metavar="[NAME=]UNIT",
        help="as in gal, PGV=m/s or hypo_depth=m; repeat it",
    )
    group.add_argument(
        "--file-component", choices=FILE_COMPONENTS, help="of motion whose heading gives none"
    )
    group.add_argument(
        "--spectra", choices=("absolute", "pseudo"), help="the kind of spectral acceleration"
    )
    return group


def add_reading(parser: ArgumentParser) -> None:
    group = add_headings(parser)
    group.add_argument(
        "--rupture",
        metavar="FILE",
        help="NRML or ShakeMap's JSON: the earthquake of a file of stations",
    )
    group.add_argument("--stations", metavar="CSV", help="station, with vs30, site_class, lon, lat")


def add_selectors(parser: ArgumentParser, with_distance_type: bool = True) -> Any:
    """Returns their group, for a command's own."""
    group = parser.add_argument_group("which rows to use (limits include their ends)")
    for name in _LIMITS:
        unit = "M" if name.endswith("mag") else "KM"
        group.add_argument(f"--{name.replace('_', '-')}", type=float, metavar=unit)
    if with_distance_type:
        group.add_argument(
            "--distance-type", choices=flags.DISTANCES, help="default: the best in the file"
        )
    group.add_argument("--since", metavar="DATE", help="such as 2001, 2001-03 or 2001-03-24")
    group.add_argument("--until", metavar="DATE")
    group.add_argument("--event", nargs="+", action="extend", help="only these earthquakes")
    group.add_argument(
        "--min-predicted",
        nargs=3,
        metavar=("MODEL", "IMT", "LEVEL"),
        help="only where this model's median reaches the level, in g or cm/s; avoids censoring",
    )
    return group


def add_flagged(group: Any) -> None:
    group.add_argument(
        "--include-flagged", action="store_true", help="also use values that a record's flags spoil"
    )


def add_all(parser: ArgumentParser) -> None:
    """The inputs and the output of a command that sets models against records."""
    parser.add_argument("flatfile", nargs="+", help=INPUT_HELP)
    flags.output(parser)
    add_reading(parser)
    group = add_selectors(parser)
    add_flagged(group)
    group.add_argument(
        "--include-out-of-range", action="store_true", help="also use rows beyond a model's data"
    )


def reading(args: Namespace) -> Any:
    """What the flags say of the file."""
    from oq_japan_gmpe.analysis import Reading

    columns = dict(args.column or ())
    if len(columns) < len(args.column or ()):
        raise InputError("--column names one of our columns twice")
    stated = given(args, "spectra", "rupture", "stations", units="unit", component="file_component")
    return Reading(columns, **stated)


def options(args: Namespace) -> dict[str, Any]:
    """The keywords ``reading`` and ``select``."""
    from oq_japan_gmpe.analysis import Selectors

    chosen = given(
        args, *_LIMITS, "since", "until", "distance_type", "include_flagged", events="event"
    )
    if args.min_predicted:
        model, imt, level = args.min_predicted
        try:
            chosen["min_predicted"] = model, imt, float(level)
        except ValueError:
            raise InputError(f"--min-predicted ends with a number, not {level!r}") from None
    return {"reading": reading(args), "select": Selectors(**chosen)}


def input_files(args: Namespace) -> list[str | None]:
    """Those that no output may replace."""
    return [*(args.flatfile or ()), args.rupture, args.stations, getattr(args, "logic_tree", None)]
