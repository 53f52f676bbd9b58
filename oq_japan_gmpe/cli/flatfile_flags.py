"""The flags that say how to read a flatfile, and which of its rows to use."""

from argparse import ArgumentParser, Namespace
from typing import Any

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import flags, site_flags
from oq_japan_gmpe.cli.flags import given
from oq_japan_gmpe.errors import InputError

FILE_COMPONENTS = (
    *("rotd50", "rotd100", "geometric_mean", "larger", "average", "resultant"),
    *("h1", "h2", "vertical"),
)
INPUT_HELP = (
    "the records: flatfiles as text or xlsx, ShakeMap's stationlist.json, "
    "yearly files of JMA's bulletin, or the zip of NIED's flatfile"
)

_LIMITS = ("min_mag", "max_mag", "min_depth", "max_depth", "min_distance", "max_distance")


def add_headings(parser: ArgumentParser) -> Any:
    """Returns their group."""
    group = parser.add_argument_group("how to read a table whose layout is not recognised")
    group.add_argument(
        "--column",
        type=flags.pair,
        action="append",
        metavar="OURS=THEIRS",
        help="read one of our columns from your heading, as in PGA_h1=acc_ns; may be repeated",
    )
    group.add_argument(
        "--unit",
        action="append",
        metavar="[NAME=]UNIT",
        help="a unit in the file, such as gal, PGV=m/s or hypo_depth=m; may be repeated",
    )
    group.add_argument(
        "--file-component",
        choices=FILE_COMPONENTS,
        help="the component of the motion, where a heading does not state it",
    )
    group.add_argument(
        "--spectra",
        choices=("absolute", "pseudo"),
        help="the kind of spectral acceleration in the file",
    )
    return group


def add_reading(parser: ArgumentParser) -> None:
    group = add_headings(parser)
    flags.rupture(group, "take the earthquake and the distances from this rupture")
    site_flags.add_stations(group)


def add_selectors(parser: ArgumentParser, with_distance_type: bool = True) -> Any:
    """Returns their group, for a command's own."""
    group = parser.add_argument_group("which records to use (a value equal to a limit is kept)")
    for name in _LIMITS:
        unit = "M" if name.endswith("mag") else "KM"
        group.add_argument(
            f"--{name.replace('_', '-')}",
            type=float,
            metavar=unit,
            help=f"the {name.replace('_', 'imum ').replace('mag', 'magnitude')}",
        )
    if with_distance_type:
        usual = "the first of rrup, rhypo, rjb and repi in the file"
        flags.distance_type(group, f"the distance to select by (default: {usual})")
    group.add_argument(
        "--since", metavar="DATE", help="the first date, such as 2001, 2001-03 or 2001-03-24"
    )
    group.add_argument("--until", metavar="DATE", help="the last date, in the same form")
    flags.many(group, "--event", "use only the earthquakes with these names")
    group.add_argument(
        "--earthquake-type",
        metavar="TYPE",
        help="use only this value of the column earthquake_type: in NIED's file, crustal, "
        "interplate or intraplate",
    )
    group.add_argument(
        "--min-predicted",
        nargs=3,
        metavar=("MODEL", "IMT", "LEVEL"),
        help="use only records where this model's median reaches the level, in g or cm/s. This "
        "avoids the bias of a file that omits weak motion",
    )
    return group


def add_flagged(group: Any) -> None:
    group.add_argument(
        "--include-flagged",
        action="store_true",
        help="also use the values that measure flagged as doubtful",
    )


def add_all(parser: ArgumentParser) -> None:
    """The inputs and the output of a command that sets models against records."""
    parser.add_argument("flatfile", nargs="+", help=INPUT_HELP)
    flags.output(parser)
    add_reading(parser)
    group = add_selectors(parser)
    add_flagged(group)
    group.add_argument(
        "--include-out-of-range",
        action="store_true",
        help="also use records outside the range of a model's data",
    )


def reading(args: Namespace) -> Any:
    """What the flags say of the file."""
    columns = flags.named_columns(args, "--column")
    stated = given(args, "spectra", "rupture", "stations", units="unit", component="file_component")
    return analysis.Reading(
        columns, **stated, **(site_flags.list_format(args) if "stations" in args else {})
    )


def options(args: Namespace) -> dict[str, Any]:
    """The keywords ``reading`` and ``select``."""
    names = (*_LIMITS, "since", "until", "distance_type", "include_flagged", "earthquake_type")
    chosen = given(args, *names, events="event")
    if args.min_predicted:
        model, imt, level = args.min_predicted
        try:
            chosen["min_predicted"] = model, imt, float(level)
        except ValueError:
            raise InputError(f"--min-predicted ends with a number, not {level!r}") from None
    return {"reading": reading(args), "select": analysis.Selectors(**chosen)}
