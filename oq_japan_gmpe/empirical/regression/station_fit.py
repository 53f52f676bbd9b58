"""Event and station terms for Molas and Yamazaki's spectra, from a flatfile."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from openquake.hazardlib.imt import from_string

from oq_japan_gmpe.common.progress import track
from oq_japan_gmpe.common.quantities import (
    SPECTRA,
    STANDARD_DAMPING,
    paper_units_per_engine_unit,
    parse_quantity,
)
from oq_japan_gmpe.empirical.flatfiles.opening import open_flatfile, with_released_keywords
from oq_japan_gmpe.empirical.flatfiles.selection import (
    Selection,
    require_columns,
    station_positions,
    usable_observations,
)
from oq_japan_gmpe.empirical.flatfiles.selectors import Selectors
from oq_japan_gmpe.empirical.regression.least_squares import FEW, Inseparable, fit_random_effects
from oq_japan_gmpe.empirical.regression.two_stage import PeriodFit, linked_groups, two_stage
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile import Flatfile, Reading, Source, quantities_in
from oq_japan_gmpe.gsim import molas_yamazaki_1996 as paper
from oq_japan_gmpe.gsim.common.coefficients import LN10
from oq_japan_gmpe.gsim.common.station_terms import REFITTED, REFITTED_RANGES
from oq_japan_gmpe.models.evaluation import normalise_imts
from oq_japan_gmpe.models.model import load_model
from oq_japan_gmpe.notes import muted, note

STATION_TERM_INPUTS = ("mag", "rrup", "hypo_depth", "lon", "lat")
COEFFICIENTS = ["b0", "b1", "b2", "b3", "b4"]

#: The case of the paper's Fig. 9, for which site-specific spectra are drawn
REFERENCE_CASE = {"mag": 7.0, "r": 50.0, "h": 30.0}


class Fit(NamedTuple):
    """Terms, their standard errors and the sigmas are in log10."""

    #: One row per IMT: Eq. (2)'s coefficients in the paper's units, and the scatter
    coefficients: pd.DataFrame
    #: The station terms in log10, in the format that ``station_terms_file`` reads
    station_terms: pd.DataFrame
    event_terms: pd.DataFrame

    def site_spectra(self) -> pd.DataFrame:
        """The station terms, with the ``median`` at each station and the ``mean_station``'s."""
        table = self.coefficients.set_index("imt")
        log_y = paper.equation(
            table, REFERENCE_CASE["mag"], REFERENCE_CASE["r"], REFERENCE_CASE["h"]
        )
        medians = 10**log_y / table.index.map(paper_units_per_engine_unit)
        spectra = self.station_terms.assign(mean_station=self.station_terms["imt"].map(medians))
        return spectra.assign(median=spectra["mean_station"] * 10 ** spectra["term_log10"])


def fit_terms(
    table: Flatfile, imts: Sequence[str] | None, refit: bool, include_out_of_range: bool
) -> Fit:
    """The event and station terms at each period, and with ``refit`` the coefficients too."""
    view, names = _open(table, imts)
    positions = station_positions(view)
    if (shared := positions.duplicated(keep=False)).any():
        note("stations_share_position", stations=shared.sum(), example=shared.idxmax())
    summaries, stations, events = [], [], []
    for imt in track(names, "Fitting periods", len(names)):
        records = _records(view, imt, refit, include_out_of_range)
        summary, event_terms, station_terms = _fit_period(records, imt, refit)
        summaries.append(summary)
        events.append(event_terms)
        if refit:  # the terms go only with these coefficients, so the file carries them
            station_terms = station_terms.assign(**{name: summary[name] for name in REFITTED})
            for name, values in zip(REFITTED_RANGES, ("mag", "r", "h"), strict=True):
                ends = {f"{name}_min": records[values].min(), f"{name}_max": records[values].max()}
                station_terms = station_terms.assign(**ends)
        stations.append(station_terms)
    terms = (
        pd.concat(stations).join(positions, on="station").assign(format_version=2 if refit else 1)
    )
    columns = [
        "format_version",
        "station",
        "lon",
        "lat",
        "imt",
        "term_log10",
        "se_log10",
        "records",
    ]
    return Fit(
        pd.DataFrame(summaries),
        terms[[*columns, *terms.columns.drop(columns)]].sort_values(
            "station", kind="stable", ignore_index=True
        ),
        pd.concat(events).sort_values("event", kind="stable", ignore_index=True),
    )


def cross_validate(
    flatfile: Source | Flatfile,
    imts: Sequence[str] | None = None,
    *,
    include_out_of_range: bool = False,
    max_distance: float | None = None,
    extras: Mapping[str, Any] | None = None,
    reading: Reading | None = None,
    select: Selectors | None = None,
) -> pd.DataFrame:
    """
    Leave out each earthquake in turn, and fit station terms to the others.

    Gives the standard deviation (log10) of its residuals at the stations that got a term,
    without and with those terms. An earthquake with fewer than 3 such records gets no row.
    """
    select = with_released_keywords(select, max_distance)
    view, names = _open(flatfile, imts, reading=reading, select=select, extras=extras)
    rows = []
    for imt in names:
        records = _records(view, imt, False, include_out_of_range)
        by_event = records.groupby("event")
        for event, left_out in track(by_event, f"{imt}: leaving out earthquakes", by_event.ngroups):
            others = records.drop(left_out.index)
            shared = left_out[left_out["station"].isin(others["station"])]
            if len(shared) >= 3:
                terms = _fit_period(others, imt, False)[2].set_index("station")["term_log10"]
                before = shared["residual"].std()
                after = (shared["residual"] - shared["station"].map(terms)).std()
                rows.append((imt, event, len(shared), before, after, after / before - 1))
    if not rows:
        raise InputError(f"{view.table.path}: no earthquake shares 3 stations with the others")
    columns = ["imt", "event", "records", "std_without", "std_with", "change"]
    return pd.DataFrame(rows, columns=columns)


def _open(
    flatfile: Source | Flatfile, imts: Sequence[str] | None, **options: Any
) -> tuple[Selection, list[str]]:
    names, model = normalise_imts(imts) or None, load_model("MolasYamazaki1996")
    table = open_flatfile(flatfile, names, STATION_TERM_INPUTS, **options)
    shortest, *_, longest = paper.MolasYamazaki1996.PERIODS
    names = names or [
        str(quantity)
        for quantity in quantities_in(table)
        if quantity.family in SPECTRA
        and quantity.damping == STANDARD_DAMPING
        and shortest <= quantity.parameter <= longest
    ]
    if not names:
        raise InputError(f"{table.path}: no columns such as SA(1.0)_h1, from 0.1 to 4 s")
    for name in names:
        if parse_quantity(name).family not in SPECTRA:
            raise InputError(f"station terms are for SA and SV, not {name}")
    table.require_sound(["lon", "lat"])
    require_columns(table, table.frame, ["lon", "lat"], "a station-term file")
    view = Selection(table, model)
    view.has_inputs &= table.frame[["lon", "lat"]].notna().all(axis=1)
    return view, names


def _records(view: Selection, imt: str, refit: bool, include_out_of_range: bool) -> pd.DataFrame:
    found = usable_observations(view, imt, refit or include_out_of_range)
    inputs = view.inputs.loc[found.index]
    records = inputs[["event", "station", "mag"]].assign(
        r=inputs["rrup"].clip(lower=paper.MIN_DISTANCE),
        h=inputs["hypo_depth"],
        log_y=np.log10(found["observed"] * paper_units_per_engine_unit(imt)),
    )
    # In a refit, the published relation serves only to check the units.
    with muted() if refit else contextlib.nullcontext():
        return records.assign(residual=view.residuals(imt, found)["total"] / LN10)


def _fit_period(
    records: pd.DataFrame, imt: str, refit: bool
) -> tuple[dict[str, object], pd.DataFrame, pd.DataFrame]:
    """The summary row, the event terms and the station terms."""
    if refit:
        records = _largest_linked_group(records)
    events, event_names = pd.factorize(records["event"])
    stations, station_names = pd.factorize(records["station"])
    try:
        terms = (
            two_stage(records, events, stations)
            if refit
            else _shrunk(records, imt, events, stations)
        )
    except Inseparable as error:
        raise Inseparable(f"{imt}: the data cannot separate the terms: {error}") from None
    if refit and len(event_names) < FEW:
        note("few_events_for_refit", events=len(event_names))

    def listed(
        kind: str, names: pd.Index, codes: np.ndarray, values: np.ndarray, errors: np.ndarray
    ) -> pd.DataFrame:
        columns = {"term_log10": values, "se_log10": errors, "records": np.bincount(codes)}
        return pd.DataFrame({kind: names, "imt": imt, **columns})

    counts = {"records": len(records), "events": len(event_names), "stations": len(station_names)}
    return (
        {"imt": imt, **counts, **terms.summary},
        listed("event", event_names, events, terms.event_terms, terms.event_errors),
        listed("station", station_names, stations, terms.station_terms, terms.station_errors),
    )


def _largest_linked_group(records: pd.DataFrame) -> pd.DataFrame:
    groups = linked_groups(pd.factorize(records["event"])[0], pd.factorize(records["station"])[0])
    in_largest = groups == np.bincount(groups).argmax()
    if not in_largest.all():
        note("records_unlinked", records=np.sum(~in_largest))
    return records[in_largest]


def _shrunk(records: pd.DataFrame, imt: str, events: np.ndarray, stations: np.ndarray) -> PeriodFit:
    """Event and station terms as random effects about the published relation."""
    printed = paper.printed_row(from_string(imt))
    free_terms = events.max() + stations.max() + 2 - len(set(linked_groups(events, stations)))
    known = None
    if len(records) - free_terms < FEW:
        known = [printed["sigma_e"], None, printed["sigma_r"]]
        note("printed_sigmas_used")
    # No constant: an offset common to all records must end up in the terms.
    parts = fit_random_effects(records["residual"].to_numpy(), [events, stations], False, known)
    summary = {name: printed[name] for name in COEFFICIENTS}
    summary.update(sigma_r=parts.residual_sigma, sigma_e=parts.sigmas[0], phi_s2s=parts.sigmas[1])
    return PeriodFit(
        summary,
        parts.effects[0],
        parts.standard_errors[0],
        parts.effects[1],
        parts.standard_errors[1],
    )
