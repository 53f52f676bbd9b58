"""Degrees as lists give them: in any notation, over several columns, and in either datum."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables.numbers import clean
from oq_japan_gmpe.files.tables.reader import Table, plain_heading
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.sites.coordinates import from_tokyo_datum, is_tokyo_datum, to_degrees

_WORDS = {"lon": "longitude|long|lon|lng|経度|東経", "lat": "latitude|lat|緯度|北緯"}
_PARTS = ("度|°|d|deg|degrees?", "分|′|m|min|minutes?", "秒|′′|s|sec|seconds?")
#: Not 日本測地系2000, which is today's, nor "converted from" or "is not" the old one
_OLD = r"(?:旧|(?<!新)旧?日本)測地系(?!\W*(?:20|jgd|から|より|では))|tokyo.?datum|epsg\W*4301"
_NEW = r"世界測地系?|新(?:日本)?測地系|日本測地系\W*20\d\d|jgd|wgs|itrf|4326|4612|6668"
_WITH_SECONDS = r"度[.・]?分[.・]?秒|60進|dms|d\.?mm?\.?ss?"
#: 緯度分 is a column of minutes
_SEXAGESIMAL = rf"{_WITH_SECONDS}|(?<![緯経])度[.・]?分|dd\.?mm"
_DITTO, _NOT_KNOWN = ("〃", "同上"), ("", "不明", "unknown")

_MARKS = str.maketrans("º˚゜’‘′´”“″−–‐", "°°°''''\"\"\"---")
_NUMBER = r"\d+(?:\.\d*)?"
_SPELLING = re.compile(
    rf"(?P<sign>[-+]?)(?P<d>{_NUMBER})(?:[°度d: -]+(?P<m>{_NUMBER})"
    rf"(?:['分m: -]+(?P<s>{_NUMBER})(?:[\"'秒]+\.?(?P<fraction>\d+))?)?)?[°度'分\"秒 ]*"
)
_SIDES = {"lon": ("E|東経", "W|西経"), "lat": ("N|北緯", "S|南緯")}
_LIMITS = {"lon": 180, "lat": 90}
#: 1394124.5 and 354124.5, around Japan
_PACKED = {"lon": r"(1[2-5]\d)(\d\d)(\d\d(?:\.\d*)?)", "lat": r"([2-4]\d)(\d\d)(\d\d(?:\.\d*)?)"}


def degrees(text: str, axis: str) -> float:
    """A ``lon`` or ``lat`` in any usual spelling; NaN for what cannot be one."""
    text, sign = _narrow(text), 1
    text = re.sub(r"(?<=\d)(m ?[\d.]+)s", r"\1", text)  # seconds, and not south
    for side, words in zip((1, -1), _SIDES[axis], strict=True):
        if found := re.fullmatch(rf"(?:{words}) *(\d.*)|(\d.*?) *(?:{words})", text, re.IGNORECASE):
            text, sign = found[1] or found[2], side
    parts = _SPELLING.fullmatch(re.sub(r"^(\d+)\.(\d\d)\.(?=\d\d)", r"\1 \2 ", text))
    if not parts:
        return math.nan
    written = [*filter(None, parts.group("d", "m", "s"))]
    if "." in "".join(written if parts["fraction"] else written[:-1]):
        return math.nan
    written[-1] += f".{parts['fraction']}" if parts["fraction"] else ""
    whole, minutes, seconds = map(float, [*written, "0", "0"][:3])
    value = whole + minutes / 60 + seconds / 3600
    # Rounding gives lists 60 seconds, though never 60 minutes.
    if minutes >= 60 or seconds > 60 or value > _LIMITS[axis]:
        return math.nan
    return -value if parts["sign"] == "-" else sign * value


def axis_of(heading: str) -> str | None:
    """``lon`` or ``lat``, if the heading names just one of them, and not as an earthquake's."""
    text = _plain(heading)
    named = [x for x, words in _WORDS.items() if re.search(rf"(?<![a-z])({words})(?![a-z])", text)]
    is_other = re.search(r"(?<![a-z])(hypo|epi|ev|eq|earthq|source|name|period)|震[央源]", text)
    return named[0] if len(named) == 1 and not is_other else None


def part_of(heading: str) -> int | None:
    """0, 1 or 2 for a column of degrees, minutes or seconds."""
    ending = re.split("|".join(_WORDS.values()), _plain(heading))[-1]
    ending = re.sub(rf"{_OLD}|{_NEW}|[\d\s_.()\[\]【】・:-]", "", ending)
    return next((n for n, words in enumerate(_PARTS) if re.fullmatch(words, ending)), None)


def names_a_form(cell: str) -> bool:
    """Whether it names a notation or a datum, as a second row of headings may."""
    has_number = re.search(r"\d\D\d|\d{5}", clean(cell))  # whose digits may pass for an EPSG code
    return not has_number and bool(re.search(f"{_SEXAGESIMAL}|{_OLD}|{_NEW}|10進", _plain(cell)))


def warn_of_old_datum(path: str, attributes: pd.DataFrame) -> None:
    """Warn if a layer's attributes name the old datum, since the layer's own system is used."""
    for heading, cells in attributes.items():
        if re.search(_OLD, _plain(" ".join(cells))):
            note("layer_names_old_datum", path=path, heading=heading)


def _narrow(cell: str) -> str:
    return clean(cell if cell.isascii() else cell.translate(_MARKS)).replace(",", ".")


def _plain(heading: str) -> str:
    return re.sub(r"^(sta?|site|station)(?=l)", r"\1_", plain_heading(heading).lower())


class Positions(NamedTuple):
    """The positions of a list's rows."""

    #: ``lon`` and ``lat`` in degrees and in today's datum; NaN where a row has none
    values: pd.DataFrame
    #: For each of the two, the headings of the columns that gave it
    columns: Mapping[str, Sequence[str]]
    #: Whether the first of those columns holds something else than these values
    is_converted: bool


def read_positions(
    path: str, table: pd.DataFrame, title: str, named: Mapping[str, str], system: Any = None
) -> Positions:
    """
    The positions in the columns that are ``named``, or else headed, ``lon`` and ``lat``. The
    ``title`` may name their notation, and their datum unless a coordinate ``system`` is given.
    """
    columns = {axis: _columns(path, table, axis, named.get(axis)) for axis in _WORDS}
    headings = {axis: parts[0] for axis, parts in columns.items()}
    texts = pd.DataFrame({axis: _joined(table[parts]) for axis, parts in columns.items()})
    title = " ".join([title, *table[(texts == "").all(axis=1)].to_numpy().ravel()])  # footnotes
    stated = _plain(" ".join(headings.values()))
    texts = _spelled_out(path, texts, stated, _plain(title))
    values = pd.DataFrame({axis: read_degrees(texts[axis], axis) for axis in texts})
    if values["lat"].isna().all() and read_degrees(texts["lat"], "lon").notna().any():
        raise InputError(
            f"{path}: {headings['lat']} holds no latitudes: is it swapped? `--site-columns` names "
            "the columns, and `--crs` a plane coordinate system"
        )
    # Lists write a position that they lack as blanks or as zeros.
    values = values.mask(values.isna().any(axis=1) | values.eq(0).all(axis=1), axis=0)
    found = in_todays_datum(path, table, values, headings.values(), title, system)
    # Our own output has lost any title that named the datum.
    if "lon_used" in table:
        differs = (found["lon"] - read_degrees(table["lon_used"], "lon")).abs() > 1e-4
        note("differs_from_lon_used", differs, path=path)
    is_split = any(parts[1:] for parts in columns.values())
    return Positions(found, columns, is_split or not found.equals(values))


def in_todays_datum(
    path: str,
    table: pd.DataFrame,
    values: pd.DataFrame,
    headings: Iterable[str],
    title: str,
    system: Any,
) -> pd.DataFrame:
    """
    ``lon`` and ``lat`` in today's datum, from these ``values`` in the user's ``system``. Without
    one, their datum is that which their ``headings``, the table or its ``title`` names.
    """
    stated, placed = _plain(" ".join(headings)), table[values["lon"].notna()]
    if system is None:
        is_old = _in_old_datum(path, placed, stated, _plain(title))
        return from_tokyo_datum(path, values, is_old.reindex(values.index, fill_value=False))
    said = _plain(" ".join([stated, title, *pd.unique(placed.to_numpy().ravel())]))
    if re.search(_OLD, said) and not is_tokyo_datum(system):
        note("crs_overrules_datum", path=path, system=system.name)
    return to_degrees(path, system, values["lon"], values["lat"])


def has_degrees(headings: Iterable[str]) -> set[str]:
    """Which of ``lon`` and ``lat`` have a column of degrees among these headings."""
    return {axis for heading in headings if (axis := axis_of(heading)) and not part_of(heading)}


def _columns(path: str, table: pd.DataFrame, axis: str, given: str | None) -> list[str]:
    """The heading of the degrees, which may be ``given``, and any of minutes and seconds."""

    def doubt(heading: str) -> tuple[bool, ...]:
        text = _plain(heading)
        usual = rf"([^\x00-\x7f]+_?|(site|station|sta?)[_ ])?({_WORDS[axis]}) *([(\[【].*)?"
        is_old, is_sexagesimal = (bool(re.search(x, text)) for x in (f"{_OLD}|tokyo", _SEXAGESIMAL))
        return is_old, is_sexagesimal, not re.fullmatch(usual, text)

    named = [heading for heading in table if axis_of(heading) == axis]
    whole = [given] if given else [heading for heading in named if not part_of(heading)]
    found = [heading for heading in whole if doubt(heading) == min(map(doubt, whole))]
    if found[1:]:
        readings = table[found].apply(read_degrees, axis=0, args=(axis,))
        if not np.allclose(readings, readings.iloc[:, :1], rtol=0, atol=1e-5, equal_nan=True):
            raise InputError(
                f"{path}: {' and '.join(found)} could both be {axis}: choose with "
                f"`--site-columns {axis}=HEADING`. Head any minutes and seconds 分 and 秒, or min "
                "and sec"
            )
        del found[1:]
    is_whole = not any(re.search(r"\d\D+0*[1-9１-９]", cell) for cell in table[found[0]])
    for part in (1, 2):
        beside = list(table.columns[table.columns.get_loc(found[-1]) + 1 :][:1])
        # A merged heading leaves the next ones blank.
        unheaded = [x for x in beside if is_whole and re.fullmatch(r"column_\d+|Unnamed: \d+", x)]
        headed = [x for x in beside if axis_of(x) in (axis, None)] + (named if is_whole else [])
        if len(found) == part:
            found += [*(x for x in headed if part_of(x) == part), *unheaded][:1]
    if is_whole and not found[1:] and (stray := [x for x in table if part_of(x) == 1]):
        raise InputError(
            f"{path}: cannot tell whether {stray[0]} belongs to {found[0]}: put the minutes just "
            "after the degrees"
        )
    return found


def _joined(parts: pd.DataFrame) -> pd.Series:
    """
    Join degrees, minutes and seconds. A blank part spoils them, unless a fraction precedes it.
    """
    text, *others = (cells.map(_narrow) for _, cells in parts.items())
    for cells in (x for x in others if (x != "").any()):
        is_complete = (cells == "") & ((text == "") | text.str.contains(r"\.\d*[1-9]"))
        whole = text.str.replace(r"\.0*$", "", regex=True)
        text = text.where(is_complete, whole.replace("", "?") + " " + cells.replace("", "?"))
    return text


def _spelled_out(path: str, texts: pd.DataFrame, headings: str, title: str) -> pd.DataFrame:
    """Part 354124 and 35.4124 into three numbers, where they stand for 35° 41′ 24″."""
    stated = " ".join([headings, *re.findall(r"度\.分秒?|d\.mm(?:ss)?", title)])
    is_stated = re.search(_SEXAGESIMAL, stated)
    ends_in_minutes = is_stated and not re.search(_WITH_SECONDS, stated)
    some = texts[(texts != "").all(axis=1)].head(1000)
    if is_stated or (
        len(some) and all(some[x].str.fullmatch(_PACKED[x]).mean() > 0.5 for x in some)
    ):
        note("read_as_sexagesimal", path=path)
        texts = texts.replace({x: f"^{_PACKED[x]}$" for x in texts}, r"\1 \2 \3", regex=True)
    elif in_title := re.search(_WITH_SECONDS, title):
        is_decimal = some.apply(lambda cells: cells.str.fullmatch(r"\d+\.\d+")).all(axis=1)
        note("notation_in_title", is_decimal, path=path, notation=in_title[0])
    if ends_in_minutes:  # as in 3541.4
        texts = texts.replace(r"^(1[2-5]\d|[2-4]\d)(\d\d(?:\.\d*)?)$", r"\1 \2", regex=True)
    if is_stated:

        def apart(found: re.Match[str]) -> str:
            digits = found[2].ljust(4, "0")
            rest = f".{digits[2:]}" if ends_in_minutes else f" {digits[2:4]}.{digits[4:]}"
            return f"{found[1]} {digits[:2]}{rest}"

        texts = texts.apply(lambda cells: cells.str.replace(r"^(\d+)[.,](\d+)$", apart, regex=True))
        wrong = texts.apply(lambda x: x.str.contains(r"^\d+ (?:[6-9]|\d\d [6-9])\d")).any(axis=1)
        if wrong.sum() > max(1, len(wrong) / 5):
            raise InputError(
                f"{path}: its positions are said to be {is_stated[0]}, but {wrong.sum():,} have "
                "too many minutes or seconds. If they are decimal degrees, correct the heading"
            )
    return texts


def read_degrees(texts: pd.Series, axis: str) -> pd.Series:
    """A column of ``lon`` or ``lat`` in degrees; NaN for a cell that cannot be one."""
    try:
        values = texts.astype(float)
    except ValueError:
        return texts.map(lambda text: degrees(text, axis))
    return values.where(values.abs() <= _LIMITS[axis])


def _in_old_datum(path: str, table: pd.DataFrame, headings: str, title: str) -> pd.Series:
    """Which rows are in the old datum: by the headings, or else a column, or else the title."""
    is_old = pd.Series(_is_old(path, headings, f"{_OLD}|tokyo"), table.index, "boolean")
    for heading, cells in table.items() if is_old.hasnans else ():
        if re.search(r"測地系|^(geodetic.)?datum$", _plain(heading)) and not axis_of(heading):
            short = f"{_OLD}|tokyo|^(日本|旧)$", f"{_NEW}|^(世界|新)$"
            cells = cells.mask(cells.str.strip().isin(_DITTO)).ffill().fillna("")
            found = cells.map({cell: _is_old(path, _plain(cell), *short) for cell in set(cells)})
            rule = "a datum is 世界測地系 or 日本測地系, or JGD or Tokyo"
            is_blank = cells.str.strip(" -").str.lower().isin(_NOT_KNOWN)
            Table(path, table).require(heading, found.notna() | is_blank, rule)
            if found.eq(True).any() and not _is_old(path, title):  # as under a merged cell
                note("datum_blank", is_blank, path=path, heading=heading)
            is_old = is_old.fillna(found.astype("boolean"))
        elif re.search(_OLD, _plain(" ".join(cells))):  # as a remark, or as a coordinate system
            named = cells.map(_plain).str
            is_named = is_old.isna() & named.contains(_OLD) & ~named.contains(f"{_NEW}|済")
            note("datum_in_remark", is_named, path=path, heading=heading)
            is_old[is_named] = True
    return is_old.fillna(is_old.hasnans and bool(_is_old(path, title))).astype(bool)


def _is_old(path: str, text: str, old: str = _OLD, new: str = _NEW) -> bool | None:
    is_old, is_new = re.search(old, text), re.search(new, text)
    if is_old and is_new:
        raise InputError(
            f"{path}: names both {is_old[0]} and {is_new[0]}. Put the datum of the positions in "
            "their headings, as in 緯度(世界測地系)"
        )
    return bool(is_old) if is_old or is_new else None
