"""Chooses a flatfile's rows by earthquake, distance and predicted level."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.checks import choice, number
from oq_japan_gmpe.empirical.flatfiles.selection import Selection
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile import Flatfile
from oq_japan_gmpe.files.flatfile.columns import DISTANCES
from oq_japan_gmpe.files.flatfile.validation import parse_dates
from oq_japan_gmpe.models.evaluation import evaluate
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.notes import Text, count, muted

_LIMITS = ("min_mag", "max_mag", "min_depth", "max_depth", "min_distance", "max_distance")


@dataclass(frozen=True)
class Selectors:
    """Which records to use. Every limit includes its end. Each field is a flag of the commands."""

    #: Of ``mag``, or of ``mag_jma`` in a row without it
    min_mag: float | None = None
    max_mag: float | None = None
    #: Of the hypocentre, in km
    min_depth: float | None = None
    max_depth: float | None = None
    #: A year, a month such as ``"2001-03"``, or a day
    since: str | int | datetime.date | None = None
    until: str | int | datetime.date | None = None
    min_distance: float | None = None
    max_distance: float | None = None
    #: The distance to select by; by default the first of rrup, rhypo, rjb and repi in the file
    distance_type: str | None = None
    events: Sequence[str] | None = None
    #: A model, an IMT and a level in its unit. Keeps the rows where the median reaches it.
    min_predicted: tuple[Any, str, float] | None = None
    #: Whether to use the values that a record's ``flags`` spoil
    include_flagged: bool = False
    #: A value of that column, such as ``"crustal"``
    earthquake_type: str | None = None

    def __post_init__(self) -> None:
        for name in _LIMITS:
            if getattr(self, name) is not None:
                number(name, getattr(self, name), above=name == "max_distance")
        if self.distance_type is not None:
            choice("distance_type", self.distance_type, DISTANCES)
        if self.min_predicted is not None:
            number("the predicted level", self.min_predicted[2], above=True)
        if isinstance(self.events, str):
            object.__setattr__(self, "events", [self.events])
        self.days()

    def days(self) -> tuple[pd.Timestamp | None, pd.Timestamp | None]:
        """The first day and the last."""
        first, last = (one if one is None else _period(one) for one in (self.since, self.until))
        return first and first.start_time, last and last.end_time.normalize()


def _period(value: object) -> pd.Period:
    text = f"{value:%Y-%m-%d}" if isinstance(value, datetime.date) else str(value)
    try:
        if re.fullmatch(r"\d{4}([-/]\d\d?){0,2}", text):
            return pd.Period(text.replace("/", "-"))
    except ValueError:
        pass
    raise InputError(f"{text!r} is not a date such as 2001, 2001-03 or 2001-03-24")


def select_earthquakes(table: Flatfile, select: Selectors) -> None:
    """Drop the rows of other earthquakes than those wanted."""
    if select.events:
        table.drop(~table.frame["event"].isin(select.events), "other_events")
    if kind := select.earthquake_type:
        table.drop(table.column("earthquake_type") != kind, "other_type", kind=kind)
    if (select.min_mag, select.max_mag) != (None, None):
        table.require_sound(["mag", "mag_jma"], table.frame.index[table.column("mag").isna()])
        limits = select.min_mag, select.max_mag
        _keep_between(table, Text("either_magnitude"), table.magnitudes(), *limits)
    if (select.min_depth, select.max_depth) != (None, None):
        table.require_sound(["hypo_depth"])
        depths = table.column("hypo_depth")
        _keep_between(table, Text("depth"), depths, select.min_depth, select.max_depth, "{:g} km")
    first, last = select.days()
    if first or last:
        table.require_sound(["date"])
        if "date" not in table.frame:
            table.fill("date", parse_dates(table.frame["event"]), "filled_from_event_name")
        dates = pd.to_datetime(table.column("date"))
        _keep_between(table, Text("date"), dates, first, last, "{:%Y-%m-%d}")


def select_distances(table: Flatfile, select: Selectors) -> None:
    """Drop the rows that are too near or too far."""
    if (select.min_distance, select.max_distance) == (None, None):
        return
    table.require_sound([table.distance])
    distances = table.column(table.distance)
    for other in DISTANCES:
        stands_in = distances.isna() & table.column(other).notna()
        distances = distances.mask(stands_in, table.column(other))
        count("distance_stands_in", stands_in, other=other, wanted=table.distance)
    limits = select.min_distance, select.max_distance
    _keep_between(table, table.distance, distances, *limits, "{:g} km")


def select_level(table: Flatfile, model: Model, imt: str, level: float) -> None:
    """Drop the rows where the model expects weaker motion, whatever was recorded there."""
    view = Selection(table, model)
    medians = pd.Series(np.nan, table.frame.index)
    if view.has_inputs.any():
        with muted():  # it only draws a line through the rows
            medians[view.has_inputs] = evaluate(model, imt, view.inputs[view.has_inputs])["median"]
    name = Text("median_of", imt=imt, model=model.label)
    _keep_between(table, name, medians, level, None, f"{{:g}} {model.unit(imt)}")


def _keep_between(
    table: Flatfile, name: str, values: pd.Series, low: Any, high: Any, form: str = "{:g}"
) -> None:
    is_date = pd.api.types.is_datetime64_any_dtype(values)
    table.drop(values.isna(), "nothing_to_select_by", name=name)
    below, above = ("too_early", "too_late") if is_date else ("below_limit", "above_limit")
    if low is not None:
        table.drop(values[table.frame.index] < low, below, name=name, limit=form.format(low))
    if high is not None:
        table.drop(values[table.frame.index] > high, above, name=name, limit=form.format(high))
