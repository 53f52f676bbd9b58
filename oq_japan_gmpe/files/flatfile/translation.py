"""Turns a table in any layout into ours: its names, units and components."""

import functools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.quantities import RECORD_SPECTRA, RECORD_UNITS, family_of, parse_quantity
from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.files.flatfile.columns import DESCRIBING_UNITS, TEXT
from oq_japan_gmpe.files.flatfile.headings import Column, Headings
from oq_japan_gmpe.files.flatfile.layouts import OURS
from oq_japan_gmpe.files.flatfile.request import SPECTRUM_FAMILIES
from oq_japan_gmpe.files.flatfile.table import BadCells, Flatfile
from oq_japan_gmpe.files.tables.names import by_distinct
from oq_japan_gmpe.files.tables.numbers import FLAG_COLUMNS, NumberReader
from oq_japan_gmpe.files.tables.reader import read_chunks
from oq_japan_gmpe.files.tables.sheets import Sheet, checking_repeats
from oq_japan_gmpe.files.units import convert
from oq_japan_gmpe.notes import Text, note
from oq_japan_gmpe.notes.text import abridged, marked

_TEXT = (*TEXT, "network", "style", "station_type", "sensor", "site_code")
#: How many of the headings that are not read are named
_NAMED = 8
_MISSING_NAME = re.compile(r"(-(999|9999|888)([.,]0*)?)?")


class Translation:
    """The plan for one open table, made from its header alone."""

    def __init__(self, sheet: Sheet, headings: Headings) -> None:
        self.layout = headings.layout
        self.reading = headings.request.reading
        if not sheet.header:
            raise InputError(
                f"{sheet.name}: found no header row of a known layout; "
                "name its columns with `--column OURS=THEIRS`"
            )
        columns = headings.columns(sheet.name, sheet.header)
        self.describing = [column for column in columns if not column.is_motion]
        motion = [column for column in columns if column.is_motion]
        repeats = {
            position: (column.position, column.name)
            for column in columns
            for position in column.repeats
        }
        self.sheet = checking_repeats(sheet, repeats)
        used = {*repeats, *(column.position for column in columns)}
        self.unread = [
            cell.strip()
            for position, cell in enumerate(sheet.header)
            if position not in used and cell.strip()
        ]
        self.offered = {column.name for column in motion}
        wanted = [column for column in motion if headings.request.wants(column.name)]
        self.motion = [column for column in wanted if not self._doubt(column)]
        #: Motion that cannot be read, with the reason
        self.doubtful = {one: self._doubt(one) for one in wanted if one not in self.motion}
        covered = {column.name.replace("PSA", "SA") for column in self.motion}
        for column, doubt in self.doubtful.items():
            is_needed = headings.request.imts is not None or not covered
            if is_needed and column.name.replace("PSA", "SA") not in covered:
                raise InputError(f"{sheet.name}, column {column.heading}: {marked(doubt)}")

    def require(self, name: str, remedy: str = "") -> None:
        """Stop if the file lacks this describing column."""
        if name not in {column.name for column in self.describing}:
            raise InputError(
                f"{self.sheet.name}: no column {name}{did_you_mean(name, self.sheet.header)}: "
                f"name it with `--column {name}=HEADING`{remedy}"
            )

    def chunks(self) -> Iterator[tuple[pd.DataFrame, dict[str, dict[int, str]]]]:
        """The file's own columns by heading, with the cells that are not numbers."""
        numbers = NumberReader(self.sheet.name, self.sheet.delimiter, is_lenient=True)
        columns = [*self.describing, *self.motion]
        positions = {column.heading: column.position for column in columns}
        text = {column.heading for column in columns if column.name in _TEXT}
        flags = {column.heading for column in columns if column.name in FLAG_COLUMNS}
        for chunk in read_chunks(self.sheet, positions, numbers, text, flags):
            yield chunk, numbers.unreadable
            numbers.unreadable = {}

    def translate(
        self, table: Flatfile, raw: pd.DataFrame, unreadable: dict[str, dict[int, str]], first: int
    ) -> None:
        """Make these rows the table's, with labels from ``first``."""
        raw.index += first
        table.frame = pd.DataFrame(index=raw.index)
        table.offered = self.offered
        origins: dict[str, str] = {}
        for column in self.describing:
            values = self._describing_values(table, column, raw[column.heading])
            if column.name in table.frame:
                table.fill(column.name, values, "filled_from_column", heading=column.heading)
            else:
                table.frame[column.name] = values
            origins[column.heading] = column.name
        self._state_magnitudes(table)
        suffix = self._suffix(table)
        motion = {}
        for column in self.motion:
            name = f"{self._imt(table, column)}_{column.suffix or suffix}"
            if name in motion:
                raise InputError(f"{self.sheet.name}: {column.heading} is a second {name}")
            motion[name] = self._motion_values(table, column, raw[column.heading])
            origins[column.heading] = name
        table.frame = pd.concat([table.frame, pd.DataFrame(motion, raw.index)], axis=1, copy=False)
        for heading, cells in unreadable.items():
            quoted = pd.Series({first + line: repr(cell) for line, cell in cells.items()})
            table.add_bad_cells(BadCells(origins[heading], quoted, "{} is not a number"))
        if self.unread and not self.sheet.kind:  # those headings would be our own
            named = abridged(self.unread, _NAMED)
            note("columns_unread", columns=len(self.unread), names=named)
        for column, doubt in self.doubtful.items():
            note("motion_unread", family=family_of(column.name), doubt=doubt)

    def _doubt(self, column: Column) -> str:
        """What must be said before this motion can be read, if anything."""
        lacks_unit = not self._unit(column)[0]
        if column.suffix or self.reading.component or self._usual_suffix(column)[0]:
            return Text("unit_unstated", family=family_of(column.name)) if lacks_unit else ""
        if lacks_unit:
            return Text("unit_and_component_unstated", family=family_of(column.name))
        return Text("component_unstated")

    def _unit(self, column: Column) -> tuple[str | None, str]:
        """The unit of motion, and who says so."""
        family = family_of(column.name)
        if stated := self.reading.unit_of(family, column.unit):
            return stated, Text("by_heading") if stated == column.unit else Text("by_unit_option")
        if RECORD_UNITS[family] == "s":
            return "s", Text("by_layout")
        units = column.layout.units if column.layout else {}
        return units.get(family.replace("PSA", "SA")), Text("by_layout")

    def _usual_suffix(self, column: Column) -> tuple[str | None, str]:
        if column.layout is None:
            return None, ""
        for pattern, suffix in self.layout.components_by_file_name.items():
            if re.search(pattern, Path(self.sheet.name).name.lower()):
                return suffix, Text("by_file_name")
        return self.layout.component, Text("by_convention")

    def _suffix(self, table: Flatfile) -> str | None:
        """The component of the motion whose headings give none."""
        bare = [column for column in self.motion if not column.suffix]
        if not bare:
            if self.reading.component:
                note("file_component_unused")
            return None
        suffix, origin = self._usual_suffix(bare[0])
        if self.reading.component:
            suffix = self.reading.component.replace("vertical", "v")
            origin = Text("by_component_option")
        elif suffix != "v" and (percentile := self._single(table, "rotd")) is not None:
            suffix, origin = f"rotd{percentile:g}", Text("by_percentile_column")
            if percentile not in (50, 100):
                raise InputError(f"{self.sheet.name}: no model is for RotD{percentile:02g}")
        note("component_taken", component=suffix, origin=origin)
        return suffix

    def _single(self, table: Flatfile, name: str) -> float | None:
        values = table.column(name).dropna().unique()
        if len(values) > 1:
            raise InputError(
                f"{self.sheet.name}: its rows mix the {name} values {values[0]:g} and "
                f"{values[1]:g}; split the file"
            )
        return values[0] if len(values) else None

    def _imt(self, table: Flatfile, column: Column) -> str:
        """Our name for the measure, which tells pseudo-acceleration from absolute."""
        quantity = parse_quantity(column.name)
        if quantity.family in RECORD_SPECTRA and "damping" in table.frame:
            damping = self._single(table, "damping")
            quantity = quantity if damping is None else quantity._replace(damping=damping)
        if quantity.family == "SA":
            kind = self.reading.spectra or (column.layout and column.layout.spectra)
            if kind:
                origin = Text("by_spectra_option") if self.reading.spectra else Text("by_layout")
                note("spectra_taken", kind=kind, origin=origin)
            else:
                note("spectra_assumed")
            quantity = quantity._replace(family=SPECTRUM_FAMILIES[kind or "absolute"])
        return str(quantity)

    def _motion_values(self, table: Flatfile, column: Column, values: pd.Series) -> pd.Series:
        family, (unit, origin) = family_of(column.name), self._unit(column)
        note("unit_taken", family=family, unit=unit, origin=origin)
        if self.reading.unit_of(family, column.unit) or column.layout is not OURS:
            table.stated_units.add(family.replace("PSA", "SA"))
        values = self._converted(column, values, str(unit), RECORD_UNITS[family])
        return values.abs() if self.layout.has_signed_peaks else values

    def _describing_values(self, table: Flatfile, column: Column, values: pd.Series) -> pd.Series:
        if column.name in _TEXT:
            return by_distinct(values, functools.partial(self._text_value, column), np.nan)
        wanted = DESCRIBING_UNITS.get(column.name)
        unit = self.reading.unit_of(column.name, column.unit) if wanted else None
        may_be_metres = column.name == "hypo_depth" and self.layout.may_give_depth_in_metres
        if may_be_metres and not unit and values.median() > 800:
            unit = "m"
            note("depths_in_metres")
        if wanted and unit and unit != wanted:
            note("column_unit", name=column.name, unit=unit)
        values = self._converted(column, values, unit or wanted or "", wanted or "")
        return values.mask(values == 0) if column.name == "vs30" else values

    def _text_value(self, column: Column, text: str) -> str | float:
        if _MISSING_NAME.fullmatch(text):
            return np.nan
        is_name = self.layout is not OURS and column.name in ("event", "station")
        return re.sub(r"^(\d+)\.0$", r"\1", text) if is_name else text  # as a spreadsheet left it

    def _converted(self, column: Column, values: pd.Series, unit: str, wanted: str) -> pd.Series:
        if self.layout.missing:
            values = values.mask(values.isin(self.layout.missing))
        try:
            return values if unit == wanted else convert(values, unit, wanted)
        except InputError as error:
            raise InputError(f"{self.sheet.name}, column {column.heading}: {error}") from None

    def _state_magnitudes(self, table: Flatfile) -> None:
        unstated = Text("scale_unstated")
        for name, scale in (
            ("mag", self.layout.magnitude or unstated),
            ("mag_jma", Text("jma_magnitude")),
        ):
            for column in [one for one in self.describing if one.name == name][:1]:
                note("magnitude_column", heading=column.heading, scale=scale)
