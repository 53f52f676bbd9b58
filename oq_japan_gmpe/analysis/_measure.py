"""The command ``measure``."""

import collections
import functools
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from oq_japan_gmpe import figures, records
from oq_japan_gmpe.analysis._result import Result, Saved, printed, save_figures
from oq_japan_gmpe.common.checks import listed
from oq_japan_gmpe.common.progress import track
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath, file_part, staged_folder
from oq_japan_gmpe.notes import INFO, Account, Text, isolated, recording
from oq_japan_gmpe.records.collection import note_problems


@dataclass
class Measurements(Result):
    """The result of :func:`measure_records`."""

    flatfile: Path
    #: How many rows were written
    records: int
    #: One message for each file or record that could not be used
    problems: list[str]
    account: Account
    _settings: Any
    #: Reads the records again, to draw them
    _read: Callable[[], Iterator[Any]]

    def save(self, folder: AnyPath, formats: Any = None) -> Saved:
        """Write the flatfile's account in this folder, with a copy of it if it is elsewhere."""
        return self._save_beside(self.flatfile, folder, self.records > 0)

    def summary(self, include_flagged: bool = False) -> "RecordSummary":
        """The tables of :func:`records.summarise`, as a result that can be saved."""
        with recording() as account:
            account.inputs |= self.account.inputs
            found = RecordSummary(*records.summarise(self.flatfile, include_flagged))
        found.account = account
        return found

    def save_figures(
        self,
        folder: AnyPath,
        formats: Collection[str] | str | None = None,
        *,
        only_flagged: bool = False,
        gal: bool = False,
    ) -> int:
        """Draw each record, or only the flagged ones, in this folder. Returns their number."""
        chosen, drawn = self._checked(formats), collections.Counter[str]()
        # A writer for each flatfile, so that the others keep their figures
        writer = f"measure --figures --out {self.flatfile.name}"
        inputs = [self.flatfile, *self.account.inputs]
        # Measuring has said all that reading the records would say again.
        with recording(), staged_folder(folder, inputs, writer) as staged, isolated():
            for record in track(self._read(), "Drawing records", self.records):
                try:
                    if only_flagged and not records.measure(record, self._settings)["flags"]:
                        continue
                    figure = figures.draw_record(record, self._settings, gal=gal)["record"]
                except InputError:  # which is among the problems
                    continue
                name = file_part(f"{record.header['event']} {record.header['station']}")
                drawn[name] += 1
                save_figures(
                    {f"{name}_{drawn[name]}" if drawn[name] > 1 else name: figure}, staged, chosen
                )
        return drawn.total()

    def __str__(self) -> str:
        said = Text("records_written", records=self.records, path=self.flatfile)
        return (
            Text("with_problems", said=said, problems=len(self.problems)) if self.problems else said
        )


class RecordSummary(records.Summary, Result):
    """The ratios between components, and the directions of the peaks."""

    _writer = "measure"

    def _tables(self) -> Mapping[str, pd.DataFrame]:
        return self._asdict()

    def _figures(self) -> Mapping[str, Any]:
        return figures.draw_summary(self)

    def __str__(self) -> str:
        peaks = self.ratios[self.ratios["imt"].str.startswith("PG")]
        return f"{printed(peaks)}\n\n{printed(self.uniformity)}"


def measure_records(
    paths: Iterable[AnyPath],
    flatfile: AnyPath,
    settings: records.Settings | None = None,
    *,
    workers: int | None = None,
    **supplements: Any,
) -> Measurements:
    """
    Write a flatfile from accelerograms, as :func:`records.measure_files` does with the same
    keywords. The result also has the notes, and can summarise and draw the records.
    """
    given = listed(paths)
    with recording() as account:
        written, problems = records.measure_files(
            given, flatfile, settings, workers=workers, **supplements
        )
        note_problems(problems)
        # The result has them as its problems.
        account.reclassify(account.having("record_unusable"), severity=INFO)
    read = functools.partial(records.read_records, given, **supplements)
    return Measurements(
        Path(flatfile), written, problems, account, settings or records.Settings(), read
    )
