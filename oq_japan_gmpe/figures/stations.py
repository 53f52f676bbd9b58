"""Spectra of station coefficients and site-specific spectra: Molas and Yamazaki's Figs. 6 and 8."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from oq_japan_gmpe.common.progress import track
from oq_japan_gmpe.common.quantities import UNITS, parse_quantity
from oq_japan_gmpe.empirical.regression.station_fit import REFERENCE_CASE, Fit
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.notes import note

STATIONS_PER_SHEET = 6


@style.collected
def draw_fit(result: Fit, limit: int = 96) -> Iterator[tuple[str, Figure]]:
    """Sheets of a few stations each, for the ``limit`` best recorded."""
    spectra = result.site_spectra()
    quantities = {imt: parse_quantity(imt) for imt in spectra["imt"].unique()}
    spectra = spectra.assign(
        family=spectra["imt"].map(lambda imt: quantities[imt].family),
        period=spectra["imt"].map(lambda imt: quantities[imt].parameter),
    ).sort_values("period")
    counts = spectra.groupby("station")["records"].max().sort_values(ascending=False, kind="stable")
    if len(counts) > limit:
        note("best_stations_drawn", drawn=limit, stations=len(counts))
    starts = range(0, min(limit, len(counts)), STATIONS_PER_SHEET)
    for number, start in enumerate(track(starts, "Drawing sheets", len(starts)), 1):
        sheet = counts.iloc[:limit].iloc[start : start + STATIONS_PER_SHEET]
        yield f"stations_{number:02}", _sheet(spectra[spectra["station"].isin(sheet.index)], sheet)


def _sheet(spectra: pd.DataFrame, counts: pd.Series) -> Figure:
    title = (
        "Station terms ± one standard error, and spectra at M {mag:g}, r = {r:g} km, h = {h:g} km"
    )
    colours = style.colours(counts.index)
    by_family = spectra.groupby("family")
    figure, grid = style.grid(by_family.ngroups, 2, title.format(**REFERENCE_CASE), (4.6, 3.2))
    for (family, rows), (terms, medians) in zip(by_family, grid, strict=True):
        for station, count in counts.items():
            own = rows[rows["station"] == station]
            look = {"color": colours[station], "marker": "o", "markersize": 3}
            term, error = own["term_log10"], own["se_log10"]
            terms.plot(own["period"], term, label=f"Station {station} ({count} records)", **look)
            terms.fill_between(
                own["period"],
                term - error,
                term + error,
                color=look["color"],
                alpha=0.12,
                linewidth=0,
            )
            medians.plot(own["period"], own["median"], **look)
        mean = rows.drop_duplicates("period")
        medians.plot(mean["period"], mean["mean_station"], "k--", label="Mean station (c = 0)")
        terms.axhline(0, color="black", linestyle="--")
        terms.set(xlabel="Period [s]", ylabel=f"Station coefficient of {family} [log10]")
        medians.set(
            xlabel="Period [s]", ylabel=f"{family}, larger horizontal [{UNITS[str(family)]}]"
        )
        style.finish(terms, "x")
        style.finish(medians, "xy")
    style.legend_below(figure)
    return figure
