"""A header and rows of text cells, from text, a workbook, a station list or a DataFrame."""

import contextlib
import csv
import itertools
import operator
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TextIO

import pandas as pd

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath, note_input
from oq_japan_gmpe.files.tables.encoding import open_text
from oq_japan_gmpe.files.tables.numbers import clean
from oq_japan_gmpe.files.tables.station_list import read_station_list
from oq_japan_gmpe.notes import Text, note

DELIMITERS = ",;\t|"
#: How far down a title may push the header
HEADER_SEARCH_LINES = 100

#: How many headings a row holds; the first row with the most is the header
Score = Callable[[Sequence[str]], int]


RowTest = Callable[[Sequence[str]], bool]


def _never(cells: Sequence[str]) -> bool:
    return False


def _numbered(cells: Sequence[str]) -> list[str]:
    return [f"column_{number}" for number in range(1, len(cells) + 1)]


class Sheet(NamedTuple):
    """An open table."""

    name: str
    header: list[str]
    #: Given positions, yields each data row's number followed by its cells there
    rows: Callable[[list[int]], Iterator[tuple[Any, ...]]]
    delimiter: str = ","
    #: The format of a file that is no table, and how many of its entries were left out
    kind: str = ""

    rows_left_out: int = 0
    #: The rows of a title
    above: Sequence[Sequence[str]] = ()
    #: By row, how many more cells it has than the header
    misfits: Mapping[int, int] = {}


@contextlib.contextmanager
def open_sheet(
    source: AnyPath | pd.DataFrame,
    score: Score,
    as_typed: bool = False,
    is_data: RowTest = _never,
) -> Iterator[Sheet]:
    """
    Open a table of any kind, which a file's content tells, not its name. With ``as_typed``,
    a space that begins a cell is a part of it, unless the file pads its header or its quotes; and
    a row of the wrong length is no error, but is among the ``misfits`` once it has been read.
    If the best row for a header ``is_data``, the table has none, and its columns are numbered.
    """
    if isinstance(source, pd.DataFrame):
        yield _frame_sheet(source)
    elif is_workbook(source):
        with _open_workbook(os.fspath(source)) as book:
            yield _workbook_sheet(os.fspath(source), book, score, is_data)
    else:
        with open_text(source) as file:
            is_json = re.match(r'\s*\{\s*"', file.read(1024))
            file.seek(0)
            if is_json:
                frame, left_out = read_station_list(os.fspath(source), file.read())
                yield _frame_sheet(frame, 1)._replace(
                    name=os.fspath(source),
                    kind=Text("shakemap_layout"),
                    rows_left_out=left_out,
                )
            else:
                yield text_sheet(os.fspath(source), file, score, as_typed, is_data)


def checking_repeats(sheet: Sheet, repeats: Mapping[int, tuple[int, str]]) -> Sheet:
    """
    A sheet that stops at a row where a column differs from its repeat. For the position of each
    repeat, ``repeats`` has that of the first column and their name.
    """

    def rows(kept: list[int]) -> Iterator[tuple[Any, ...]]:
        checked = [position for position, (first, _) in repeats.items() if first in kept]
        for line, *cells in sheet.rows([*kept, *checked]):
            for position, cell in zip(checked, cells[len(kept) :], strict=True):
                first, name = repeats[position]
                if not _same_value(cells[kept.index(first)], cell):
                    raise InputError(
                        f"{sheet.name}: columns {first + 1} and {position + 1} are both {name}, "
                        f"but differ in row {line}; remove or rename one"
                    )
            yield line, *cells[: len(kept)]

    return sheet._replace(rows=rows) if repeats else sheet


def _same_value(first: str, second: str) -> bool:
    try:
        return clean(first) == clean(second) or float(first) == float(second)
    except ValueError:
        return False


def is_workbook(path: AnyPath) -> bool:
    """Whether the file is an xlsx workbook, which is a zip archive too."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def text_sheet(
    name: str, file: TextIO, score: Score, as_typed: bool = False, is_data: RowTest = _never
) -> Sheet:
    """The table in an open text file, with whichever delimiter shows the most headings."""
    lines = [file.readline(2**20) for _ in range(HEADER_SEARCH_LINES)]
    header: list[str] = []
    most_known, title_lines, header_line, best_delimiter = 0, 0, 0, ","
    for start, delimiter in itertools.product(range(len(lines)), DELIMITERS):
        # A quoted heading may run over several lines.
        reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
        try:
            cells = next(reader, [])
        except csv.Error:
            continue
        if (known := score(cells)) > most_known:
            most_known, header, best_delimiter = known, cells, delimiter
            title_lines, header_line = start, start + reader.line_num
    # Spaces come last, since they also part the words of a title.
    if most_known < 2 and (len(header) < 2 or best_delimiter == "\t"):
        known, spaced_line, spaced = _spaced_header(lines, score)
        if known >= 2:
            header_line, header, best_delimiter = spaced_line, spaced, " "
            title_lines = header_line - 1
    is_padded = (
        not as_typed or f"{best_delimiter} " in lines[header_line - 1] or best_delimiter == " "
    )
    if not is_padded:
        file.seek(0)
        is_padded = bool(re.search(rf'(?m)(?:^|{re.escape(best_delimiter)}) +"[^"]', file.read()))

    if is_data(header):
        # A row that lacks its numbers looks like a title, so only a line of one cell is skipped.
        titles = itertools.takewhile(lambda line: best_delimiter not in line, lines[:title_lines])
        header, header_line = _numbered(header), len(list(titles))
    misfits: dict[int, int] = {}
    # With spaces, any cell of a short row may be the missing one.
    noted = misfits if as_typed and best_delimiter != " " else None

    def rows(kept: list[int]) -> Iterator[tuple[Any, ...]]:
        file.seek(0)
        for _ in range(header_line):
            file.readline()
        body = map(_evenly_spaced, file) if best_delimiter == " " else file
        return _data_rows(name, body, header_line, best_delimiter, header, kept, is_padded, noted)

    above = [_cells_of_title(line, best_delimiter) for line in lines[:title_lines]]
    return Sheet(name, header, rows, best_delimiter, above=above, misfits=misfits)


def _cells_of_title(line: str, delimiter: str) -> list[str]:
    """A line above the header, which need not be good CSV."""
    try:
        return next(csv.reader([line], delimiter=delimiter), [])
    except csv.Error:
        return [line]


def _evenly_spaced(line: str) -> str:
    """A line whose cells are parted by any gap, with spaces alone. A comment becomes empty."""
    text = line.replace("\t", " ").strip()
    return "\n" if re.match("#(?!N/A)", text) else f"{text}\n"


def _spaced_header(lines: list[str], score: Score) -> tuple[int, int, list[str]]:
    """The score, line number and cells of the best header whose cells are parted by spaces."""
    # A unit in brackets belongs to the heading before it.
    word = re.compile(r'"[^"]*"|\S+(?:\s+[(\[][^()\[\]]*[)\]])?')
    rows = [(n, word.findall(line.lstrip("# "))) for n, line in enumerate(lines, 1) if line.strip()]
    found: list[tuple[tuple[int, bool], int, list[str]]] = [((0, False), 0, [])]
    for (number, cells), (_, below) in itertools.pairwise([*rows, (0, [])]):
        if len(below) == len(cells) + 1 and all(one[0] == '"' for one in (*cells, below[0])):
            cells = ["", *cells]  # R writes no heading over its row names
        header = [cell.strip('"') for cell in cells]
        found.append(((score(header), len(below) == len(header)), number, header))
    (known, _), number, header = max(found, key=lambda one: (one[0][0] > 1 and one[0][1], one[0]))
    return known, number, header


def _data_rows(
    path: str,
    file: Iterable[str],
    header_line: int,
    delimiter: str,
    header: list[str],
    kept: list[int],
    is_padded: bool,
    misfits: dict[int, int] | None,
) -> Iterator[tuple[Any, ...]]:
    """Each data row's line number, followed by its kept cells."""
    width = max(position for position, cell in enumerate(header) if cell.strip()) + 1
    unheaded = [""] * (max(kept, default=0) + 1 - width)
    pick = operator.itemgetter(-1, *kept)
    reader = csv.reader(file, delimiter=delimiter, skipinitialspace=is_padded)
    line = header_line
    try:
        for cells in reader:
            first_line, line = line + 1, header_line + reader.line_num
            if line > first_line and any(
                cell.count(delimiter) >= width - 1 > 0 and "\n" in cell for cell in cells
            ):
                raise InputError(
                    f"{path}, row {first_line}: a quotation mark left open swallows the next rows"
                )
            if not (cells and cells[0].strip()) and not "".join(cells).strip("\x1a \t\u3000\xa0"):
                continue
            if len(cells) != width and not (unheaded and len(cells) == len(header)):
                if len(cells) < width and cells[0].lstrip().startswith(("#", "\x1a")):
                    continue
                if len(cells) < width or "".join(cells[width:]).strip():
                    if misfits is None:
                        raise InputError(
                            f"{path}, row {line}: {len(cells)} cells under a header of {width}; "
                            f"look for a stray or missing {delimiter!r} or quotation mark"
                        )
                    misfits[line] = len(cells) - width
                    first = [*cells, *[""] * width][: width - 1]
                    cells = [*first, delimiter.join(cells[width - 1 :])]
            # Joined files repeat their header, whose first cell may have a byte-order mark.
            if (cells[1:] or cells) != (header[1:] or header):
                yield pick([*cells, *unheaded, line])
    except csv.Error as error:
        raise InputError(f"{path}, row {header_line + reader.line_num}: {error}") from None


@contextlib.contextmanager
def _open_workbook(path: str) -> Iterator[Any]:
    import openpyxl  # slow, and seldom needed

    note_input(path)
    with open(path, "rb") as file:  # openpyxl would judge a path by its name
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles, which are not read
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        except Exception as error:  # the archive and its XML each have their own
            raise InputError(f"{path}: cannot be read as an Excel workbook: {error}") from error
        with contextlib.closing(book):
            yield book


def _workbook_sheet(path: str, book: Any, score: Score, is_data: RowTest) -> Sheet:
    """The worksheet with the most headings."""
    found: list[tuple[int, Any, int, list[str]]] = []
    for page in book.worksheets:
        page.reset_dimensions()  # some programs write wrong ones
        top = itertools.islice(page.iter_rows(values_only=True), HEADER_SEARCH_LINES)
        for line, values in enumerate(top, 1):
            cells = [_text(value) for value in values]
            found.append((score(cells), page, line, cells))
    if not any(known for known, *_ in found):
        return Sheet(path, [], lambda kept: iter(()))
    known, page, header_line, header = max(found, key=lambda one: one[0])
    width = max(len(cells) for _, other, _, cells in found if other is page)
    header = header + [""] * (width - len(header))
    above = [cells for _, other, line, cells in found if other is page and line < header_line]
    if is_data(header):
        header, header_line = _numbered(header), 0
    others = {other.title for count, other, *_ in found if count == known and other is not page}
    if others:
        note("sheets_unread", path=path, sheet=page.title, others=sorted(others))

    def rows(kept: list[int]) -> Iterator[tuple[Any, ...]]:
        below = page.iter_rows(min_row=header_line + 1, max_col=len(header), values_only=True)
        headings = [header[position] for position in kept]
        for line, values in enumerate(below, header_line + 1):
            cells = [_text(values[position]) for position in kept]
            if "".join(cells).strip() and cells != headings:
                yield line, *cells

    return Sheet(path, header, rows, above=above)


def _frame_sheet(frame: pd.DataFrame, first: int = 0) -> Sheet:
    """Rows are numbered by position."""
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    frame = frame.reset_index(levels) if levels else frame

    def rows(kept: list[int]) -> Iterator[tuple[Any, ...]]:
        columns = (map(_text, frame.iloc[:, position]) for position in kept)
        return zip(range(first, first + len(frame)), *columns, strict=True)

    return Sheet("the DataFrame", [str(name) for name in frame.columns], rows)


def _text(value: object) -> str:
    """A value as a CSV file would hold it. A whole number may be a name, so it gets no point."""
    if isinstance(value, float):
        return "" if value != value else repr(float(value)).removesuffix(".0")
    return "" if value is None or value is pd.NA or value is pd.NaT else str(value)
