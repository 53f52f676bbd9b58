"""The maps of a finished calculation."""

from dataclasses import replace

import pandas as pd

from oq_japan_gmpe.jobs.calculation import Calculation
from oq_japan_gmpe.maps.site_values import MapAnnotation, SiteValues


def annotation_of(calculation: Calculation) -> MapAnnotation:
    """The caption and the rupture's outline for a calculation's maps."""
    source = calculation.rupture, calculation.hypocentre
    return MapAnnotation(calculation.description, *source, region=calculation.region)


def scenario_fields(calculation: Calculation) -> SiteValues:
    """Each branch's medians, marked where they are beyond its data."""
    found = SiteValues.from_table(calculation.fields, annotation_of(calculation))
    outside, known = calculation.outside_data(), calculation.known_ranges()
    fields = [
        replace(one, outside_data=outside.get(one.model), knows_range=one.model in known)
        for one in found.fields
    ]
    return replace(found, fields=fields)


def hazard_maps(calculation: Calculation) -> SiteValues:
    """The mean's level, or the only branch's, at each probability. That is in the model's name."""
    return levels_of(calculation, _mean(calculation.maps))


def has_one_level(calculation: Calculation) -> bool:
    """Whether each hazard curve is a single probability."""
    curves = calculation.curves
    return len(curves) > 0 and curves.groupby("imt")["level"].nunique().max() == 1


def probability_maps(calculation: Calculation) -> SiteValues:
    """The probabilities of a job with one level for each IMT. The model's name has the level."""
    rows = _mean(calculation.curves)
    names = rows["model"] + rows["level"].map(", above {:.4g} ".format) + rows["unit"]
    rows = rows.assign(model=names, unit="probability", component=calculation.component or "")
    return SiteValues.from_table(rows, annotation_of(calculation), "poe")


def _mean(rows: pd.DataFrame) -> pd.DataFrame:
    label = "mean" if (rows["model"] == "mean").any() else rows["model"].iloc[0]
    return rows[rows["model"] == label]


def levels_of(calculation: Calculation, rows: pd.DataFrame) -> SiteValues:
    """The levels in these rows of its ``maps``, with the probability in the model's name."""
    years = f"in {calculation.investigation_time:g} yr"
    names = rows["model"] + rows["poe"].map(lambda poe: f", {100 * poe:g}% {years}")
    rows = rows.assign(model=names, component=calculation.component or "")
    return SiteValues.from_table(rows, annotation_of(calculation), "level")


def event_fields(calculation: Calculation, statistic: str) -> SiteValues:
    """The ``median`` or ``largest`` of a catalogue, with its size in the model's name."""
    rows = calculation.fields
    names = rows["model"] + ", " + rows["fields"].astype(str) + " earthquakes"
    return SiteValues.from_table(rows.assign(model=names), annotation_of(calculation), statistic)


def calculation_maps(calculation: Calculation) -> dict[str, SiteValues]:
    """Each kind of map that it has, by the name of its file."""
    found = {}
    if len(calculation.fields) and calculation.is_scenario:
        found["shakemap"] = scenario_fields(calculation)
    elif len(calculation.fields):
        found = {f"events_{one}": event_fields(calculation, one) for one in ("median", "largest")}
    if len(calculation.maps):
        found["hazard_map"] = hazard_maps(calculation)
    if has_one_level(calculation):
        found["probability_map"] = probability_maps(calculation)
    return found
