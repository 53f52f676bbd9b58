"""The command ``fit``, in its three forms. Each is a writer of its own in a folder of results."""

import os
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from oq_japan_gmpe import figures
from oq_japan_gmpe.analysis._result import Result, ResultTable, Saved, printed, returning
from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.empirical.calibration import fitting
from oq_japan_gmpe.empirical.flatfiles.opening import open_flatfile, with_released_keywords
from oq_japan_gmpe.empirical.flatfiles.selectors import Selectors
from oq_japan_gmpe.empirical.regression import forms, station_fit
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile import Flatfile, Reading, Source
from oq_japan_gmpe.files.staging import AnyPath, staged_file
from oq_japan_gmpe.notes import Account, recording

_PRINTED_BY_BAND = [
    *("imt", "left_out", "input", "low", "high", "records", "events"),
    *("bias_before", "bias_after", "llh_before", "llh_after"),
]


class Calibration(fitting.Calibration, Result):
    """The result of :func:`calibrate`, in natural logarithms."""

    _writer = "fit --model"

    def __init__(self, fitted: fitting.Calibration, account: Account) -> None:
        super().__init__(**vars(fitted))
        self.account = account

    def save(self, path: AnyPath, formats: Collection[str] | str | None = None) -> Saved:
        """
        Write in a folder what the command writes. If ``path`` is a file, or has an ending such as
        ``.json``, write there only the file that ``CalibratedGMPE(calibration_file=...)`` reads.
        """
        file = Path(path)
        is_folder = file.is_dir() or os.fspath(path).endswith(("/", os.sep))
        if is_folder or not (file.suffix or file.is_file()):
            return super().save(path, formats)
        with staged_file(file) as staged:
            staged.write_text(self._file.text(), encoding="ascii")
        return Saved(file.parent, [file.name])

    def _tables(self) -> Mapping[str, pd.DataFrame]:
        names = ("summary", "site_terms", "event_terms", "trends", "cross_validation", "bands")
        return {name: getattr(self, name) for name in names if len(getattr(self, name))}

    def _write(self, folder: Path, formats: set[str]) -> None:
        super()._write(folder, formats)
        (folder / "calibration.json").write_text(self._file.text(), encoding="ascii")

    def _figures(self) -> Mapping[str, Any]:
        return figures.draw_calibration(self)

    def __str__(self) -> str:
        by_band = self.bands.query("left_out == 'earthquakes'").reindex(columns=_PRINTED_BY_BAND)
        return "\n\n".join(
            printed(x) for x in (self.summary, self.cross_validation, by_band) if len(x)
        )


def _estimates(coefficients: pd.DataFrame) -> str:
    return printed(coefficients[[name for name in coefficients if not name.startswith("se_")]])


class Coefficients(ResultTable):
    """The coefficients of a paper's form, one row for each IMT."""

    _writer, _file_name = "fit --form", "coefficients"

    def _figures(self) -> Mapping[str, Any]:
        return figures.draw_coefficients(self)

    def __str__(self) -> str:
        return _estimates(self)


class CrossValidation(ResultTable):
    """The scatter of each earthquake that is left out, without and with the station terms."""

    _file_name = "cross_validation"

    def _figures(self) -> Mapping[str, Any]:
        return figures.draw_cross_validation(self)


class Fit(station_fit.Fit, Result):
    """The result of :func:`fit`. Terms, their standard errors and the sigmas are in log10."""

    #: The result of :func:`cross_validate`, if it was asked for
    cross_validation: pd.DataFrame | None
    _plot_stations: int
    _writer = "fit"

    def _tables(self) -> Mapping[str, pd.DataFrame]:
        checks = self.cross_validation
        return {**self._asdict(), **({} if checks is None else {"cross_validation": checks})}

    def _figures(self) -> Mapping[str, Any]:
        checks = self.cross_validation
        drawn = {} if checks is None else figures.draw_cross_validation(checks)
        return {**figures.draw_fit(self, self._plot_stations), **drawn}

    def __str__(self) -> str:
        checks = [] if self.cross_validation is None else [printed(self.cross_validation)]
        return "\n\n".join([*checks, _estimates(self.coefficients)])


calibrate = returning(Calibration, fitting.calibrate)
fit_form = returning(Coefficients, forms.fit_form)
cross_validate = returning(CrossValidation, station_fit.cross_validate)


def fit(
    flatfile: Source | Flatfile,
    imts: Sequence[str] | None = None,
    *,
    refit: bool = False,
    include_out_of_range: bool = False,
    max_distance: float | None = None,
    extras: Mapping[str, Any] | None = None,
    reading: Reading | None = None,
    select: Selectors | None = None,
    cross_validate: bool = False,
    plot_stations: int = 96,
) -> Fit:
    """
    Estimate event and station terms at each period; by default all in the file from 0.1 to 4 s.

    The published coefficients are kept and the terms are shrunk. With ``refit``, the
    coefficients are estimated too, from all rows, and the station terms have zero mean.
    ``cross_validate`` adds the table of :func:`cross_validate`. ``save`` draws the
    ``plot_stations`` stations that have the most records.
    """
    if cross_validate and refit:
        raise InputError("`--cross-validate` does not go with `--refit`")
    limit = int(number("`--plot-stations`", plot_stations))
    with recording() as account:
        select = with_released_keywords(select, max_distance)
        table = open_flatfile(
            flatfile,
            imts,
            station_fit.STATION_TERM_INPUTS,
            reading=reading,
            select=select,
            extras=extras,
        )
        result = Fit(*station_fit.fit_terms(table, imts, refit, include_out_of_range))
        result.account, result._plot_stations, result.cross_validation = account, limit, None
        if cross_validate:
            result.cross_validation = station_fit.cross_validate(
                table, imts, include_out_of_range=include_out_of_range
            )
    return result
