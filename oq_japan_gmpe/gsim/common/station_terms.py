"""Station-term files, and the matching of their stations to a calculation's sites."""

import bisect
import math
import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from oq_japan_gmpe.common.quantities import SPECTRA, Quantity, parse_quantity
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables import Table, read_table
from oq_japan_gmpe.gsim.common.kriging import cartesian
from oq_japan_gmpe.notes import note, worst

#: Written in a column, not a comment, so that it survives a spreadsheet. Format 1 has terms
#: about the printed relation, and format 2 about a refitted one, whose numbers it adds.
FORMAT_VERSIONS = (1, 2)
REFITTED = ("b0", "b1", "b2", "b3", "b4", "sigma_r", "sigma_e", "phi_s2s")
#: The inputs whose range in the records follows, as ``mag_min``, ``mag_max`` and so on
REFITTED_RANGES = ("mag", "rrup", "hypo_depth")
_OF_FORMAT_2 = [*REFITTED, *(f"{name}_{end}" for name in REFITTED_RANGES for end in ("min", "max"))]

#: A term beyond this (a factor of 100) is taken for a mistake, such as a wrong unit
LARGEST_TERM = 2.0

#: Stations closer than this, in km, cannot be told apart by position
SAME_PLACE = 1e-4


class StationTerms:
    """Molas and Yamazaki's c(T), in log10, for the stations of one file."""

    def __init__(self, path: str, tolerance: float, tabulated_periods: Sequence[float]) -> None:
        self.path = getattr(path, "stored_name", os.fspath(path))
        written = getattr(path, "written", path)
        self.file = os.path.basename(written) if os.path.isabs(written) else os.fspath(written)
        self.tolerance = tolerance
        self.tabulated_periods = tabulated_periods
        self.has_matched = False
        self.nearest_miss = math.inf
        self._by_imts: dict[tuple[Any, ...], np.ndarray] = {}

        numbers = ["format_version", "lon", "lat", "term_log10"]
        table = read_table(path, ["station", "imt", *numbers], _OF_FORMAT_2, ["station", "imt"])
        rows = table.frame
        table.require_filled("station", "imt", *numbers)
        version = rows["format_version"]
        table.require(
            "format_version",
            version.isin(FORMAT_VERSIONS),
            "this release reads formats 1 and 2; upgrade oq-japan-gmpe",
        )
        table.require("format_version", version == version.iloc[0], "a file has one format")
        table.require_between("lat", -90, 90, "a latitude")
        table.require_between("lon", -180, 180, "a longitude")
        table.require(
            "term_log10",
            rows["term_log10"].abs() <= LARGEST_TERM,
            f"a term in log10 lies within ±{LARGEST_TERM:g}",
        )
        spectral = {text: _spectral_name(text) for text in rows["imt"].unique()}
        names = rows["imt"].map(spectral)
        table.require("imt", names != "", "expected SA or SV with a period, such as SA(1.0)")
        rows["imt"] = names
        table.require("imt", ~rows.duplicated(["station", "imt"]), "this station has it twice")
        places = rows.groupby("station")[["lon", "lat"]]
        moved = (places.transform("first") != rows[["lon", "lat"]]).any(axis=1)
        table.require("station", ~moved, "an earlier row puts it at another position")

        #: By IMT, the numbers of a refitted relation; None if the terms are about the printed one
        self.refitted = _refitted(table) if version.iloc[0] == 2 else None

        terms = rows.pivot(index="station", columns="imt", values="term_log10")
        self.terms = {imt: terms[imt].to_numpy() for imt in terms}
        self.names = list(terms.index)
        positions = places.first().loc[terms.index]
        self.tree = KDTree(cartesian(positions["lon"].to_numpy(), positions["lat"].to_numpy()))

    def for_imts(self, imts: Sequence[Any]) -> np.ndarray:
        """Terms by IMT and station, with a last column of NaN for "no station"."""
        key = tuple(imts)
        if key not in self._by_imts:
            self._by_imts[key] = np.array([[*self._for_imt(imt), np.nan] for imt in imts])
        return self._by_imts[key]

    def refitted_row(self, imt: Any) -> dict[str, float]:
        """The refitted relation at one IMT, with the names of the paper's table."""
        assert self.refitted is not None
        weights = pd.Series(self._weights(imt))
        C = (weights @ self.refitted.loc[weights.index]).to_dict()
        return {**C, "sigma": math.hypot(C["sigma_r"], C["sigma_e"])}

    def _weights(self, imt: Any) -> dict[str, float]:
        """The share of each of the file's IMTs in this one."""
        family, period, _ = parse_quantity(imt)
        weights = {period: 1.0}
        if str(imt) not in self.terms and period not in self.tabulated_periods:
            # Site spectra are jagged, so bridge no wider a gap than the relation itself does.
            above = bisect.bisect(self.tabulated_periods, period)
            shorter, longer = self.tabulated_periods[above - 1 : above + 1]
            weight = math.log(period / shorter) / math.log(longer / shorter)
            weights = {shorter: 1 - weight, longer: weight}
        needed = {str(Quantity(family, period)): weight for period, weight in weights.items()}
        if not needed.keys() <= self.terms.keys():
            neighbours = f", nor for both {' and '.join(needed)}" if len(needed) > 1 else ""
            raise InputError(
                f"{self.file} has no station terms for {imt}{neighbours}: "
                f"it has {', '.join(sorted(self.terms, key=parse_quantity))}"
            )
        return needed

    def _for_imt(self, imt: Any) -> np.ndarray:
        needed = self._weights(imt)
        terms = np.sum([weight * self.terms[name] for name, weight in needed.items()], axis=0)
        if np.isnan(terms).any():
            note(
                "stations_without_term",
                file=self.file,
                some=np.isnan(terms).sum(),
                example=self.names[np.isnan(terms).argmax()],
                imt=imt,
            )
        return terms

    def at_sites(self, imts: Sequence[Any], lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Terms by IMT and site: the nearest station's within the tolerance, otherwise NaN."""
        distances, stations = self.tree.query(cartesian(lon, lat), k=2)
        matched = distances[:, 0] <= self.tolerance
        tied = matched & (distances[:, 1] - distances[:, 0] < SAME_PLACE)
        if tied.any():
            first, second = (self.names[index] for index in stations[tied][0])
            raise InputError(
                f"{self.file}: stations {first} and {second} are equally near the site at "
                f"{lon[tied][0]:g}, {lat[tied][0]:g}; remove one of them"
            )
        self.has_matched |= bool(matched.any())
        self.nearest_miss = min(self.nearest_miss, distances.min())
        return self.for_imts(imts)[:, np.where(matched, stations[:, 0], -1)]

    def warn_if_never_matched(self) -> None:
        """A job reports this for all its sites. Elsewhere, only those seen so far are known."""
        key = (self.path, self.tolerance, "no match")
        if self.has_matched:
            worst("stations_matched", key, math.inf, file=self.file)
        elif math.isfinite(self.nearest_miss):
            worst(
                "stations_unmatched",
                key,
                -self.nearest_miss,
                file=self.file,
                nearest=self.nearest_miss,
                tolerance=self.tolerance,
            )


def _refitted(table: Table) -> pd.DataFrame:
    table.require_columns(_OF_FORMAT_2, "format 2")
    table.require_filled(*_OF_FORMAT_2)
    by_imt = table.frame.groupby("imt")[_OF_FORMAT_2]
    for name, first in by_imt.transform("first").items():
        table.require(name, table.frame[name] == first, "an earlier row of its IMT has another")
    for name in ("sigma_r", "sigma_e", "phi_s2s"):
        table.require_between(name, 0, LARGEST_TERM, "a sigma in log10")
    return by_imt.first()


def _spectral_name(text: str) -> str:
    """The engine's spelling of a spectral IMT, or nothing."""
    try:
        quantity = parse_quantity(text)
    except InputError:
        return ""
    return str(quantity) if quantity.family in SPECTRA else ""
