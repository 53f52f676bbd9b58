"""Curves, spectra and maps of a finished calculation."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.figures.curves import NAMED_BRANCHES, STATISTICS, curves_figure, spectra_figures
from oq_japan_gmpe.figures.disaggregation import disaggregation_figures
from oq_japan_gmpe.figures.maps import Atlas, field_figures
from oq_japan_gmpe.jobs.calculation import Calculation
from oq_japan_gmpe.jobs.calculation_maps import (
    event_fields,
    has_one_level,
    hazard_maps,
    levels_of,
    probability_maps,
    scenario_fields,
)
from oq_japan_gmpe.notes import note

DEFAULT_SITES = 3
#: With more sites, the hazard is also mapped
UNMAPPED_SITES = 9


@style.collected
def draw_calculation(
    calculation: Calculation, sites: Sequence[int] | None = None
) -> Iterator[tuple[str, Figure]]:
    """Every figure that the calculation has results for. ``sites`` are numbers from 0."""
    curves, maps = calculation.curves, calculation.maps
    if curves.empty and calculation.fields.empty and calculation.disaggregation.empty:
        raise InputError("this calculation has no hazard curves, fields or disaggregation to draw")
    if calculation.is_scenario and len(calculation.fields):
        yield from field_figures(scenario_fields(calculation))
    elif len(calculation.fields):
        yield from _event_maps(calculation)
    by_site = calculation.disaggregation if curves.empty else curves
    if by_site.empty:
        return
    known = by_site["site"].unique()
    chosen = chosen_sites(sites, known)
    component = (
        f" ({style.component_words(calculation.component)})" if calculation.component else ""
    )
    title = calculation.description + component
    years = f"in {calculation.investigation_time:g} yr"
    if len(calculation.disaggregation):
        yield from disaggregation_figures(_at(calculation.disaggregation, chosen), title, years)
    if has_one_level(calculation) and calculation.disaggregation.empty:
        shaking = probability_maps(calculation)
        atlas = Atlas(shaking)
        for field in shaking.fields:
            label = f"Probability of exceedance {years}, {field.imt}"
            yield f"probability_map_{style.file_part(field.imt)}", atlas.values([field], label)
    if curves.empty or has_one_level(calculation):  # as for iml_disagg
        return
    yield (
        "hazard_curves",
        curves_figure(_at(curves, chosen), title, years, maps.get("poe", pd.Series()).unique()),
    )
    if maps.empty:
        return
    yield from spectra_figures(_at(maps, chosen), title, years)
    if known.max() >= UNMAPPED_SITES:
        yield from _hazard_maps(calculation, component)


def chosen_sites(sites: Sequence[int] | None, known: np.ndarray) -> list[int]:
    """The numbers of the sites to draw: those that are asked for, or a few of the ``known``."""
    for site in set(sites or ()).difference(known):
        raise InputError(f"there is no site {site}: they run from {known.min()} to {known.max()}")
    usual = known[np.linspace(0, len(known) - 1, DEFAULT_SITES).round().astype(int)]
    return list(sites or np.unique(usual))


def _hazard_maps(calculation: Calculation, component: str) -> Iterator[tuple[str, Figure]]:
    """The mean at each probability, and a few branches side by side at the highest."""
    kinds = {"hazard_map": hazard_maps(calculation)}
    maps = calculation.maps
    branches = maps[~maps["model"].str.startswith(STATISTICS) & (maps["poe"] == maps["poe"].max())]
    if 1 < branches["model"].nunique() <= NAMED_BRANCHES:
        kinds["hazard_branches"] = levels_of(calculation, branches)
    atlas = Atlas(kinds["hazard_map"])
    for kind, shaking in kinds.items():
        for name, fields in shaking.by_quantity():
            scale = style.with_unit(fields[0].imt, fields[0].unit) + component
            unlabelled = [replace(one, component="") for one in fields]
            yield f"{kind}_{name}", atlas.values(unlabelled, scale)


def _event_maps(calculation: Calculation) -> Iterator[tuple[str, Figure]]:
    """A catalogue's fields are of different earthquakes, so the maps say how many."""
    for statistic in ("median", "largest"):
        shaking = event_fields(calculation, statistic)
        atlas = Atlas(shaking)
        for _, fields in shaking.by_quantity():
            imt, unit = fields[0].imt, fields[0].unit
            if len(fields) > NAMED_BRANCHES:
                note("first_branches_mapped", imt=imt, mapped=NAMED_BRANCHES, branches=len(fields))
            if any(np.isfinite(field.median).any() for field in fields):
                label = style.with_unit(f"{statistic.capitalize()} {imt} of the earthquakes", unit)
                name = f"events_{statistic}_{style.file_part(imt)}" + (
                    "_ratio" if unit == "ratio" else ""
                )
                yield name, atlas.values(fields[:NAMED_BRANCHES], label)


def _at(table: pd.DataFrame, sites: Any) -> pd.DataFrame:
    """The rows of these sites, less the standard deviation, which is no hazard curve."""
    return table[table["site"].isin(sites) & (table["model"] != "std")]
