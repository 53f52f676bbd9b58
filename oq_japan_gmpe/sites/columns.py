"""Which column of a list is which: as the user names them, or else by their headings."""

import re
from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from oq_japan_gmpe.common.site_parameters import SITE_PARAMETERS
from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.files.tables.numbers import clean
from oq_japan_gmpe.files.tables.reader import plain_heading
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.sites.positions import axis_of, read_degrees
from oq_japan_gmpe.sites.table import NAMES

#: Our name of each column that the user names, to its heading or its number from 1
SiteColumns = Mapping[str, str | int]

POSITIONS = ("lon", "lat", "easting", "northing", "mesh_code")

#: The names of the columns of plane coordinates
PLANE_AXES = ("x", "y", "easting", "northing")
#: What lists write for a number that they lack
UNKNOWN = ("不明", "未定", "未調査", "なし", "無し", *"－―ー—", "unknown")

#: By our name: a heading in lower case, less its unit and anything in brackets
_HEADINGS = {
    **{name: name.lower() for name in SITE_PARAMETERS},
    "vs30": r"(?:[^\x00-\x7f]+_?|(?:site|station|sta?)_)?(?:vs_?30|avs_?30|avs)",
    "station": r"station(?:_id)?",
    "custom_site_id": r"custom_site_id",
    "name": r"(?:\w+_)?name|[^\x00-\x7f]*(?:名称|名前)|[^\x00-\x7f]*(?:施設|校|所|地点|建物)名",
    "mesh_code": r"mesh_?code|mesh|code|.*メッシュ(?:コード|番号)?",
    "zone": r"(?:平面直角)?(?:座標)?系(?:番号)?|(?:utm_)?zone|epsg|crs",
    "easting": r"easting",
    "northing": r"northing",
    "x": r"x_?(?:座標|coord(?:inate)?)?|座標_?x",
    "y": r"y_?(?:座標|coord(?:inate)?)?|座標_?y",
}
_UNIT = r"(?:[(\[:]\s*|[ _])(k?m(?:/s)?)(?:ec)?\s*(?:[)\]]|$)"

#: The headings that may hold something that we need, by the option that would name it
_LOOKS_LIKE = {
    "lon": r"^(?:f|pos_|point_)?[xy]$|座標(?!系)|easting|northing|[xy]_?coord",
    "vs30": r"(?<![a-z])a?vs(?![a-z]|_?(?:30_?(?:meas|used)|\d{3}))|s波速度|せん断波速度",
    "z1pt4": r"(?<![a-z])(?:z_?[12](?:pt|[._p])\d|[dz]_?(?:1[04]00|2500)|vs_?\d{4})|基盤.*深|basin",
}


def name_of(heading: str, parameters: Collection[str] = ()) -> str | None:
    """Our name for a heading, if it has one. The ``parameters`` are headed by their own names."""
    text = plain_heading(heading).lower()
    if re.search(r"avs\s*[(\[]\s*(?!30)\d\d?\D", text):  # the average over another depth
        return None
    text = re.sub(_UNIT, "", re.sub(r"[(\[【].*?[)\]】]", "", text).strip())
    text = "_".join(text.strip(" _").split())
    own = (name for name in parameters if name.lower() == text)
    return next((name for name, x in _HEADINGS.items() if re.fullmatch(x, text)), next(own, None))


def unit_in(heading: str) -> str:
    """The unit of length or of speed that a heading states, if any."""
    stated = re.search(_UNIT, clean(heading).lower())
    return stated[1] if stated else ""


class Header:
    """Tells a list's header from its title and its rows."""

    def __init__(self, named: SiteColumns, parameters: Collection[str]) -> None:
        allowed = {*POSITIONS, *NAMES, *SITE_PARAMETERS, *parameters}
        for name in named.keys() - allowed:
            raise InputError(
                f"`--site-columns` cannot name {name}{did_you_mean(name, allowed)}: it takes "
                f"{', '.join((*POSITIONS, *NAMES))}, and site parameters such as vs30"
            )
        self.named = {name: str(given).strip() for name, given in named.items()}
        self.parameters = parameters
        self._numbered = {x: int(y) - 1 for x, y in self.named.items() if y.isdecimal()}
        if -1 in self._numbered.values():
            raise InputError("`--site-columns` counts the columns from 1, so there is no column 0")

    def score(self, cells: Sequence[str]) -> int:
        """How likely a row is to be the header. Rows of data all score alike."""
        if self.is_data(cells):
            return 2
        axes = {axis_of(cell) for cell in cells} - {None}
        names = {name_of(cell, self.parameters) for cell in cells} - {None}
        named = set(map(_folded, cells)) & set(map(_folded, self.named.values()))
        numbered = {cells[x].strip().lower() for x in self._numbered.values() if x < len(cells)}
        is_filled = 0 < len(numbered - {"", "-", "n/a", *UNKNOWN}) == len(self._numbered)
        # In a header of several rows, the upper ones may have more names, but not the positions.
        given = {_folded(x) for name, x in self.named.items() if name in POSITIONS} & named
        plane = () if any(cell[:1].isdigit() for cell in cells) else names.intersection(PLANE_AXES)
        has_positions = max(len(axes), len(given), len(plane)) > 1
        return 20 * has_positions + 2 * (len(axes) + len(named) + is_filled) + len(names)

    def is_data(self, cells: Sequence[str]) -> bool:
        """Whether a row has positions, or else site parameters, in the numbered columns."""
        positions = [x for name, x in self._numbered.items() if name in POSITIONS]
        numbers = positions or [x for name, x in self._numbered.items() if name not in NAMES]
        form = r"(?:[NE]|北緯|東経)?\W*\d\d.*" if positions else r"[-\d.,]*\d"
        return bool(numbers) and all(
            number < len(cells) and re.fullmatch(form, clean(cells[number])) for number in numbers
        )

    def columns(self, path: str, headings: Sequence[str]) -> dict[str, str]:
        """By our name, the heading of each column that the user names."""
        found: dict[str, str] = {}
        if self.named and not headings:
            raise InputError(f"{path}: no row has the columns that `--site-columns` names")
        for name, given in self.named.items():
            matches = [one for one in headings if _folded(one) == _folded(given)]
            if 0 <= self._numbered.get(name, -1) < len(headings):
                numbered = headings[self._numbered[name]]
                if matches and matches != [numbered]:  # as pandas heads its columns from 0
                    note("number_is_a_heading", path=path, number=given, heading=numbered)
                matches = [numbered]
            # A second row of headings has been joined to the first.
            matches += [one for one in headings if _folded(one).startswith(f"{_folded(given)}_")]
            if not matches:
                raise InputError(
                    f"{path}: has no column {given}{did_you_mean(given, headings)}, which "
                    f"`--site-columns` names for {name}"
                )
            if matches[0] in found.values():
                raise InputError(f"{path}: `--site-columns` names the column {given} twice")
            found[name] = matches[0]
        return found


def _is_our_own(heading: str) -> bool:
    return _folded(heading).endswith("_used")


def looks_like(heading: str) -> str:
    """``lon``, ``vs30`` or ``z1pt4`` for a heading that may hold such a thing; otherwise empty."""
    if _is_our_own(heading):
        return ""
    alike = (name for name, pattern in _LOOKS_LIKE.items() if re.search(pattern, _folded(heading)))
    return "lon" if axis_of(heading) else next(alike, "")


def note_unused(path: str, unused: pd.DataFrame, positions: pd.DataFrame) -> None:
    """Name each of these columns that looks like a position, a Vs30 or a basin depth."""
    found: dict[str, list[str]] = {}
    for heading, cells in unused.items():
        if _is_our_own(heading) or (cells.str.strip() == "").all():
            continue
        if name_of(heading) in ("vs30", "z1pt0", "z1pt4", "z2pt5"):
            note("parameter_unused", path=path, heading=heading, name=name_of(heading))
            continue
        kind = looks_like(heading)
        if kind == "lon" and _repeats(cells, positions):
            note("position_repeated", path=path, heading=heading)
        elif kind:
            found.setdefault(kind, []).append(heading)
    codes = {"lon": "position_unused", "vs30": "vs30_unused", "z1pt4": "depth_unused"}
    for kind, headings in found.items():
        note(codes[kind], path=path, headings=headings)


def _repeats(cells: pd.Series, positions: pd.DataFrame) -> bool:
    """Whether a column holds the longitudes or the latitudes that are used, to about 10 m."""
    known = positions.dropna()
    misses = [(read_degrees(cells[known.index], x) - known[x]).abs() for x in ("lon", "lat")]
    return len(known) > 0 and any((one < 1e-4).all() for one in misses)


def _folded(heading: str) -> str:
    return plain_heading(heading).lower()
