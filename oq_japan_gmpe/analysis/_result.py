"""What every command's result does: it has notes, prints a summary, and saves its files."""

import functools
import io
import shutil
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, ParamSpec, TypeVar

import pandas as pd

from oq_japan_gmpe.common.checks import choice, listed
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath, account_beside, staged_folder
from oq_japan_gmpe.files.tables import write_table
from oq_japan_gmpe.files.tables.workbook import write_workbook
from oq_japan_gmpe.jobs.job_folder import JobFolder
from oq_japan_gmpe.notes import INFO, Account, Text, recording
from oq_japan_gmpe.notes.text import marked

PICTURE_FORMATS = ("png", "svg", "pdf")
MAP_FORMATS = ("csv", "geojson", "geotiff")
WORKBOOK = "xlsx"

#: Writes one kind of figure or report in a folder
Drawing = Callable[[Path], None]


@dataclass(frozen=True)
class Saved:
    """What :meth:`Result.save` wrote."""

    folder: Path
    #: Its files and folders, by name
    names: list[str]
    #: The name of the file among them that has the notes, if there is one
    account_file: str = ""
    #: What there is to say of the saving itself, such as earlier files that were removed
    remarks: Sequence[str] = ()

    def __str__(self) -> str:
        lines, others = [*self.remarks], [name for name in self.names if name != self.account_file]
        if others:
            where = Text("in_folder", folder=self.folder) if self.folder != Path() else ""
            lines.append(Text("wrote", names=others, where=where))
        if self.account_file:
            lines.append(Text("account_is_in", path=self.folder / self.account_file))
        return "\n".join(lines)


class Result:
    """The result of a command's function. ``str`` gives what the command prints."""

    #: What was taken, converted, filled, assumed and dropped, as in ``account.csv``
    account: Account

    #: The command, whose next run in a folder replaces all its earlier files
    _writer: ClassVar[str | None] = None
    _offered_formats: ClassVar[tuple[str, ...]] = (*PICTURE_FORMATS, WORKBOOK)
    #: The files for the engine, if it has any, and the folder that ``save`` gives them
    _job: JobFolder | None = None
    _job_goes_in: ClassVar[str] = "."

    @property
    def notes(self) -> pd.DataFrame:
        """
        One row for each assumption, conversion, loss and caution, with its ``code``, ``severity``,
        ``action``, ``text`` and ``values``, its count of ``rows``, and their ``row_labels``.
        """
        return self.account.frame()

    def save(self, folder: AnyPath, formats: Collection[str] | str | None = None) -> Saved:
        """
        Write in this folder what the command writes, with pictures and maps in these ``formats``.
        With ``"xlsx"``, the tables also go in one workbook. They are in place before anything is
        drawn.
        """
        chosen = self._checked(formats)
        later = [*([self._write_workbook] if WORKBOOK in chosen else []), *self._drawings(chosen)]
        return self._save(folder, lambda staged: self._write(staged, chosen), later)

    @property
    def _usual_formats(self) -> Collection[str]:
        return ["png"]

    def _checked(self, formats: Collection[str] | str | None) -> set[str]:
        named = listed(formats) or self._usual_formats
        return {choice("`--format`", one, self._offered_formats) for one in named}

    def _tables(self) -> Mapping[str, pd.DataFrame]:
        """By the name of its CSV file, each table."""
        return {}

    def _write(self, folder: Path, formats: set[str]) -> None:
        """Write all that is not drawn."""
        for name, table in self._tables().items():
            write_table(table, folder / f"{name}.csv")
        if self._job:
            self._job.copy_to(folder / self._job_goes_in)

    def _sheets(self) -> Mapping[str, pd.DataFrame]:
        """By the name of its sheet, each table of the workbook."""
        return self._tables()

    def _write_workbook(self, folder: Path) -> None:
        name = (self._writer or "results").split()[0]
        sheets = {**self._sheets(), "account": self.account.table()}
        write_workbook(sheets, folder / f"{name}.{WORKBOOK}")

    def _figures(self) -> Mapping[str, Any]:
        """By the name of its file, each matplotlib figure."""
        return {}

    def _drawings(self, formats: set[str]) -> list[Drawing]:
        if formats.isdisjoint(PICTURE_FORMATS):
            return []
        return [lambda folder: save_figures(self._figures(), folder, formats)]

    def _save(
        self,
        folder: AnyPath,
        write: Drawing,
        drawings: Sequence[Drawing] = (),
        account_file: str = "account.csv",
    ) -> Saved:
        """Move the tables into the folder, and only then draw, so that a failure loses nothing."""
        writer, failures = self._writer, []
        with recording() as saving:
            saving.inputs |= self.account.inputs
            with staged_folder(folder, writer=writer, is_current=lambda name: True) as staged:
                write(staged)
                write_table(self.account.table(), staged / account_file)
                names = _names_in(staged)
                tables = {path.relative_to(staged).as_posix() for path in staged.rglob("*")}
            with staged_folder(folder, writer=writer, is_current=tables.__contains__) as staged:
                for draw in drawings:
                    try:
                        draw(staged)
                    except Exception as error:  # the other drawings still count
                        failures.append(error)
                names += _names_in(staged)
        for failure in failures[:1]:
            cause = marked(failure) if isinstance(failure, InputError) else repr(failure)
            raise InputError(
                f"the tables are saved in {folder}, but not all could be drawn: {cause}"
            ) from failure
        remarks = [one.text(None) for one in saving if one.severity == INFO]
        return Saved(Path(folder), sorted(names), account_file, remarks)

    def _save_beside(self, file: Path, folder: AnyPath, is_written: bool = True) -> Saved:
        """Save the account of a file that was written as it was computed, and any copy of it."""

        def copy(staged: Path) -> None:
            if is_written and file.parent.resolve() != Path(folder).resolve():
                shutil.copyfile(file, staged / file.name)

        return self._save(folder, copy, account_file=account_beside(file).name)


def _names_in(folder: Path) -> list[str]:
    return [path.name + ("/" if path.is_dir() else "") for path in folder.iterdir()]


def save_figures(figures: Mapping[str, Any], folder: Path, formats: Collection[str]) -> None:
    """Write each figure under its name, in each of the formats that is a picture's."""
    for name, figure in figures.items():
        for ending in set(formats).intersection(PICTURE_FORMATS):
            # In the other formats, this is the resolution of a map's colours alone.
            figure.savefig(folder / f"{name}.{ending}", dpi=130 if ending == "png" else 200)


def printed(table: pd.DataFrame, digits: int = 4) -> str:
    """A table as text, without its empty columns."""

    def rounded(value: float) -> str:  # without an exponent for a number such as 1,230
        return f"{float(f'{value:.{digits}g}'):g}"

    with pd.option_context("display.unicode.east_asian_width", True):  # Japanese letters are wide
        shown = table.dropna(axis=1, how="all")
        return shown.to_string(index=False, float_format=rounded, na_rep="-")


class ResultTable(Result, pd.DataFrame):
    """A result that is one table. What pandas derives from it is a plain DataFrame."""

    _metadata = ["account", "_details"]
    _file_name: ClassVar[str]

    def __init__(self, table: pd.DataFrame, account: Account, **details: Any) -> None:
        pd.DataFrame.__init__(self, table)
        self.attrs, self.account, self._details = table.attrs, account, details

    def csv(self) -> str:
        """The table as ``--csv`` prints it."""
        write_table(self, text := io.StringIO())
        return text.getvalue()

    def _tables(self) -> Mapping[str, pd.DataFrame]:
        return {self._file_name: self}

    def __str__(self) -> str:
        return printed(self)


P = ParamSpec("P")
R = TypeVar("R")


def returning(kind: Callable[[Any, Account], R], function: Callable[P, Any]) -> Callable[P, R]:
    """The function, with its value and its notes made into this kind of result."""

    @functools.wraps(function)
    def public(*args: P.args, **kwargs: P.kwargs) -> R:
        with recording() as account:
            return kind(function(*args, **kwargs), account)

    return public
