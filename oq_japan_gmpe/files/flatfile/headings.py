"""Finds a header's layout, and what each of its headings holds."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from oq_japan_gmpe.common.quantities import parse_quantity
from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.files.flatfile.columns import DESCRIBING, MODEL_INPUTS, motion_column
from oq_japan_gmpe.files.flatfile.layouts import ALIASES, BARE, OURS, PUBLIC, SCREENING, Layout
from oq_japan_gmpe.files.flatfile.request import Request
from oq_japan_gmpe.files.tables.reader import plain_heading
from oq_japan_gmpe.files.units import Heading, parse_heading

#: Ours: a public layout is recognised by at least this many of its headings
FEWEST_HEADINGS = 3


class Column(NamedTuple):
    """One column of a file."""

    position: int
    heading: str
    #: Our name for a describing column, and the intensity measure for motion
    name: str
    #: As its heading states it
    unit: str | None = None
    is_motion: bool = False
    suffix: str | None = None
    #: The layout whose heading this is, and whose conventions hold for it
    layout: Layout | None = None
    #: The positions of later columns with the same meaning, which must hold the same values
    repeats: tuple[int, ...] = ()


class Headings:
    """The headings of one layout that a run understands."""

    def __init__(self, layout: Layout, request: Request) -> None:
        self.layout = layout
        self.request = request
        ours = [*DESCRIBING, *request.extra, *(["JMA"] if request.wants("JMA") else [])]
        self.own = {key for listed in layout.columns.values() for key in _keys(listed)}
        helpers = [name for name in layout.columns if name not in (*MODEL_INPUTS, "JMA")]
        #: Our name for each key, in order of preference
        self.names: dict[str, str] = {}
        for name in [*ours, *helpers, *SCREENING]:
            listed = [layout.columns.get(name, ""), name * (name in ours), ALIASES.get(name, "")]
            for key in _keys("|".join(listed)):
                self.names.setdefault(key, name)

    def likeness(self, headings: Sequence[Heading]) -> tuple[int, int]:
        """How many headings are peculiar to the layout, all motion being one, and how many fit."""
        has_motion = any(_by_pattern(one, self.layout.motion, self.layout) for one in headings)
        fitting = {one.key.replace("_", "") for one in headings} & self.own
        return len(fitting - set(map(_key, (*DESCRIBING, *MODEL_INPUTS)))) + has_motion, len(
            fitting
        )

    def columns(self, path: str, header: Sequence[str]) -> list[Column]:
        """What the header holds, with the columns of one name in order of preference."""
        mapped = self._mapped(path, header)
        taken = {(column.name, column.suffix) for column in mapped}
        used = {position for column in mapped for position in (column.position, *column.repeats)}
        unmapped = set(range(len(header))) - used
        rank = {key: index for index, key in enumerate(self.names)}
        found: dict[str, Column] = {}
        for position in sorted(unmapped):
            column = self.column(position, header[position])
            if column is None or (column.name, column.suffix) in taken:
                continue
            name = "_".join(filter(None, (column.name, column.suffix)))
            key = name if column.is_motion else _key(column.heading)
            if first := found.get(key):
                if first.unit != column.unit:
                    raise InputError(
                        f"{path}: columns {first.position + 1} and {position + 1} are both {name}, "
                        "in different units; choose one with `--column`"
                    )
                column = first._replace(repeats=(*first.repeats, position))
            found[key] = column
        return [*mapped, *(found[key] for key in sorted(found, key=lambda key: rank.get(key, 999)))]

    def column(self, position: int, cell: str) -> Column | None:
        """What one heading holds, if it is understood."""
        heading, text = parse_heading(cell), " ".join(plain_heading(cell).split())
        if name := self.names.get(_key(cell)):
            return Column(position, text, name, heading.unit)
        if motion := _by_pattern(heading, self.layout.motion, self.layout):
            return Column(position, text, motion[0], heading.unit, True, motion[1], self.layout)
        if name := motion_column(heading.text):
            imt, _, suffix = name.partition("_")
            # In a public layout, its units and ours are both plausible.
            layout = OURS if self.layout is OURS else None
            return Column(position, text, imt, heading.unit, True, suffix, layout)
        if motion := _by_pattern(heading, BARE, OURS):
            return Column(position, text, motion[0], heading.unit, True)
        return None

    def _mapped(self, path: str, header: Sequence[str]) -> list[Column]:
        """The columns that the user has named."""
        names = (*DESCRIBING, *MODEL_INPUTS, *SCREENING, *self.request.extra, "JMA")
        known = {name.lower(): name for name in names}
        plain = [" ".join(plain_heading(cell).split()) for cell in header]
        columns = []
        for ours, theirs in self.request.reading.columns.items():
            flag = f"`--column {ours}={theirs}`"
            places = [i for i, text in enumerate(plain) if text == plain_heading(theirs)]
            places = places or [i for i, text in enumerate(plain) if _key(text) == _key(theirs)]
            if len({plain[place] for place in places}) != 1:
                problem = "several columns" if places else "no column"
                hint = "" if places else did_you_mean(theirs, plain)
                raise InputError(f"{path}: {problem} {theirs}, which {flag} names{hint}")
            position, *repeats = places
            column = Column(position, plain[position], ours, parse_heading(header[position]).unit)
            column = column._replace(repeats=tuple(repeats))
            if ours.lower() in known:
                columns.append(column._replace(name=known[ours.lower()]))
                continue
            try:
                imt, _, suffix = (motion_column(ours) or str(parse_quantity(ours))).partition("_")
            except InputError:
                hint = did_you_mean(ours, known.values())
                raise InputError(f"{flag}: {ours} is not one of our columns{hint}") from None
            usual = self.column(position, header[position])
            layout = usual.layout if usual else None
            columns.append(
                column._replace(name=imt, is_motion=True, suffix=suffix or None, layout=layout)
            )
        return columns


class Recogniser:
    """Tells the header from other rows, and its layout from the others."""

    def __init__(self, request: Request, layout: Layout | None = None) -> None:
        layouts = [layout] if layout else [OURS, *PUBLIC]
        self._candidates = [Headings(one, request) for one in layouts]
        self._mapped = {_key(heading) for heading in request.reading.columns.values()}

    def score(self, cells: Sequence[str]) -> int:
        """How many cells of a row look like headings."""
        words = {cell for cell in cells if len(cell) < 200 and re.search(r"[^\W\deE_]", cell)}
        return sum(
            _key(cell) in self._mapped
            or any(_key(cell) in one.names for one in self._candidates)
            or self._candidates[0].column(0, cell) is not None
            for cell in words
        )

    def headings(self, header: Sequence[str]) -> Headings:
        """Those of the layout that the header is most like."""
        parsed = [parse_heading(cell) for cell in header]
        first = self._candidates[0]
        if {"event", "station"} <= {one.key for one in parsed}:
            return first
        best = max(self._candidates, key=lambda one: one.likeness(parsed))
        return best if best.likeness(parsed)[0] >= FEWEST_HEADINGS else first


def _key(heading: str) -> str:
    """Without its breaks, so that ``ClstD`` and ``Clst D`` are one."""
    return parse_heading(heading).key.replace("_", "")


def _keys(listed: str) -> list[str]:
    return [key for key in map(_key, listed.split("|")) if key]


def _by_pattern(
    heading: Heading, patterns: Sequence[str], layout: Layout
) -> tuple[str, str | None] | None:
    """The intensity measure and the suffix, if one of the patterns matches."""
    for pattern in patterns:
        if match := re.fullmatch(pattern, heading.key):
            parts = {name: text for name, text in match.groupdict().items() if text}
            word = parts.get("family", "sa").replace("_", "")
            suffix = parts.get("suffix", "").replace("_", "") or None
            imt = layout.words.get(word, word.upper())
            if "centiseconds" in parts:
                imt += f"({int(parts['centiseconds']) / 100})"
            elif "period" in parts:
                imt += f"({re.sub('pt|[p_]', '.', parts['period'])})"
            try:
                return str(parse_quantity(imt)), suffix and layout.words.get(suffix, suffix)
            except InputError:  # such as a period of zero
                return None
    return None
