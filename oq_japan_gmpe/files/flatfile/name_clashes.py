"""One name for two earthquakes, and two spellings for one name. All limits are ours."""

import itertools
import re

import pandas as pd

from oq_japan_gmpe.files.flatfile.table import Flatfile
from oq_japan_gmpe.files.tables.numbers import clean
from oq_japan_gmpe.notes import count

#: How far two copies of one origin of an earthquake can differ, in its columns' units and in days
ROUNDING = {"mag": 0.05, "mag_jma": 0.05, "hypo_lon": 0.02, "hypo_lat": 0.02, "date": 1.0}
#: And how far two agencies' origins can
DISAGREEMENT = {"mag": 0.5, "mag_jma": 0.5, "hypo_lon": 0.5, "hypo_lat": 0.5, "date": 1.0}

#: The usual name of a rupture's file, or a serial number, says nothing of which earthquake it is
_ANONYMOUS = re.compile(r".*(rupture|fault).*|(e|eq|ev|event)?[ _-]?\d{1,3}", re.IGNORECASE)

_Origin = dict[str, float]


class NameClashes:
    """The names in the parts of one reading so far."""

    def __init__(self) -> None:
        self._spellings: dict[tuple[str, str], str] = {}
        #: For a name in the files, the earthquakes that bear it, by the names that they now have
        self._earthquakes: dict[str, dict[str, _Origin]] = {}

    def unify_spellings(self, table: Flatfile) -> None:
        """Names that differ only in the form of their letters take the first spelling."""
        for column in table.frame.columns.intersection(["event", "station"]):
            respelt = {
                name: first
                for name in table.frame[column].dropna().unique()
                if (first := self._spellings.setdefault((column, clean(name)), name)) != name
            }
            for name, first in respelt.items():
                count(
                    "name_respelt",
                    _rename(table, column, name, first),
                    column=column,
                    old=name,
                    new=first,
                )

    def part_earthquakes(self, table: Flatfile) -> None:
        """Rename each earthquake that has the name of another in an earlier file."""
        if "event" not in table.frame:
            return
        values = table.frame[table.frame.columns.intersection(list(ROUNDING))]
        if "date" in values:
            values = values.assign(date=(values["date"] - pd.Timestamp(0)).dt.days)
        origins = values.groupby(table.frame["event"], sort=False).first().to_dict("index")
        for name, origin in origins.items():
            known = self._earthquakes.setdefault(name, {name: origin})
            limits = ROUNDING if _ANONYMOUS.fullmatch(name) else DISAGREEMENT
            own = next((one for one in known if _agree(known[one], origin, limits)), None)
            if own is None:
                spare = (f"{name}_{number}" for number in itertools.count(2))
                own = next(one for one in spare if not (one in self._earthquakes or one in origins))
                known[own] = origin
                self._earthquakes[own] = {own: origin}
            if own != name:
                rows = _rename(table, "event", name, own)
                count("event_renamed", rows, path=table.path, old=name, new=own)


def _agree(first: _Origin, second: _Origin, limits: _Origin) -> bool:
    """What either lacks is no disagreement."""
    return not any(abs(first[key] - second[key]) > limits[key] for key in first.keys() & second)


def _rename(table: Flatfile, column: str, old: str, new: str) -> pd.Series:
    rows = table.frame[column] == old
    table.frame[column] = table.frame[column].mask(rows, new)
    return rows
