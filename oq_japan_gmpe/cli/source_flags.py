"""The flags that say how to read J-SHIS's source model."""

from argparse import ArgumentParser, Namespace
from dataclasses import fields
from typing import Any

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli.flags import given, without


def add_all(parser: ArgumentParser) -> None:
    parser.add_argument(
        "jshis",
        metavar="JSHIS",
        help="the parameter files of J-SHIS's source model, as a folder or a zip",
    )
    group = parser.add_argument_group("the source model")
    group.add_argument(
        "--years", type=float, help="the investigation time in years: 30 (default) or 50"
    )
    group.add_argument(
        "--case",
        choices=("average", "maximum"),
        help="J-SHIS's case for the probabilities of the faults (default: average, where the "
        "files have it)",
    )
    group.add_argument(
        "--weights",
        metavar="CSV",
        help="a table with the columns pattern and weight, for Nankai and the other groups that "
        "break in one of several patterns",
    )
    without(group)
    group.add_argument(
        "--crustal-max-mag",
        type=float,
        metavar="MJ",
        help="the largest JMA magnitude of a crustal earthquake away from known faults (default "
        "7.3)",
    )
    group.add_argument(
        "--plate-max-mag",
        type=float,
        metavar="M",
        help="the largest magnitude in a plate zone that has no file of large earthquakes "
        "(default 7.5)",
    )
    group.add_argument(
        "--max-distance",
        type=float,
        metavar="KM",
        help="ignore earthquakes farther than this from a site (default: 300 up to Mw 7.5, "
        "rising to 1000 at Mw 8.5)",
    )


def options(args: Namespace) -> dict[str, Any]:
    """The keywords that ``hazard`` and ``write_source_model`` share."""
    assumed = analysis.SourceOptions(
        **given(args, *(one.name for one in fields(analysis.SourceOptions)))
    )
    return {
        **given(args, "years", "max_distance", "logic_tree", "component"),
        "source_options": assumed,
    }
