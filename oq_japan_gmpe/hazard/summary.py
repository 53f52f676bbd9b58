"""One row for each place: its chances, its levels, its scenarios' shaking, and its rank."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.files.jshis.faults import Fault
from oq_japan_gmpe.hazard.curves.hazard_curves import STRONG_CLASSES, Curves
from oq_japan_gmpe.hazard.design.scenarios import fault_ruptures, scenario_motions
from oq_japan_gmpe.hazard.trees.logic_trees import LogicTree
from oq_japan_gmpe.maps.site_values import Field
from oq_japan_gmpe.notes import note, recorded
from oq_japan_gmpe.ruptures.ground_motion import SITES_PER_PART
from oq_japan_gmpe.sites.table import SiteTable, ranks_of

#: The class whose probability the national maps headline
HEADLINE_CLASS = "6-"
#: Ours: from this rank correlation, Vs30 explains half the variance of the order. It is judged for
#: at least this many places.
_MOSTLY, _FEWEST_PLACES = 0.5**0.5, 5
#: The notes that count the places whose Vs30 was filled
_FILLED = ("vs30_from_mesh", "vs30_as_given")


class Column(NamedTuple):
    """One column of the summary."""

    heading: str
    #: By site
    values: np.ndarray


class Summary(NamedTuple):
    """The columns of a run's summary."""

    #: The first model's chances by class, and all the levels with those of intensity first
    chances: Mapping[str, Column]
    levels: Sequence[Column]
    #: The medians in the same order, by the code of each fault
    scenarios: Mapping[str, Sequence[Column]]
    #: All the columns, in the order of the table
    every: Sequence[Column]
    #: The chance of the headline class; without intensity, the first level
    ranked_by: Column


def scenario_medians(
    fault: Fault, trees: Sequence[LogicTree], sites: pd.DataFrame, imts: Collection[str] | None
) -> list[Field]:
    """Each tree's medians of these IMTs, or of all its own, as in a shake map of the fault."""
    wanted = {x.label: [imt for imt in x.imts if imts is None or imt in imts] for x in trees}
    medians = {x: np.full((len(own), len(sites)), np.nan, np.float32) for x, own in wanted.items()}
    beyond, mag = {label: np.zeros(len(sites), bool) for label in wanted}, 0.0
    for start in range(0, len(sites), SITES_PER_PART):
        ruptures = fault_ruptures([fault], trees, sites.iloc[start : start + SITES_PER_PART])
        for tree in trees if len(ruptures) else ():
            own, mag = wanted[tree.label], ruptures["mag"].iloc[0]
            for imt, rows in scenario_motions(ruptures, tree, own).groupby("imt"):
                medians[tree.label][own.index(imt), rows["site"]] = rows["median"]
                beyond[tree.label][rows["site"][rows["extrapolated"]]] = True
    note("scenario_medians", code=fault.code, name=fault.name)
    for tree in trees:
        models = [model for kind, model in tree.served() if kind == fault.group.kind]
        for model in (one for one in models if mag > one.description.capped_at):
            cap = model.description.capped_at
            note("great_earthquake_capped", model=model.label, cap=cap, mag=mag)
        is_made_for_it = all(model.description.follows_groups for model in models)
        if (some := beyond[tree.label].sum()) and not is_made_for_it:
            counts = {"some": some, "of": len(sites)}
            note("scenario_beyond_data", code=fault.code, model=tree.label, **counts)
    return [
        Field(tree.label, imt, tree.counted(imt)[0].unit(imt), tree.component_of(imt), values)
        for tree in trees
        for imt, values in zip(wanted[tree.label], medians[tree.label], strict=True)
    ]


def summary_of(
    curves: Sequence[Curves],
    scenarios: Mapping[str, Sequence[Field]],
    poes: Sequence[float],
    years: int,
) -> Summary:
    """The columns. A heading names its model only where several give its IMT."""
    imts = [one.imt for one in curves]

    def column(one: Curves | Field, words: str, values: np.ndarray, unit: str) -> Column:
        words += "" if unit == "intensity" else f" [{unit}]"
        return Column(f"{words}, {one.model}" if imts.count(one.imt) > 1 else words, values)

    chances = [
        (name, column(one, f"chance of {name} in {years} yr", values, one.unit))
        for one in curves
        for name, values in zip(STRONG_CLASSES, one.chances.T, strict=False)
    ]
    levels = [
        column(one, f"{one.imt} at {100 * poe:g}% in {years} yr", values, one.unit)
        for one in sorted(curves, key=lambda one: one.imt != INTENSITY)
        for poe, values in zip(poes, one.at_poes.T, strict=True)
    ]
    medians = {
        code: [
            column(one, f"{code} {one.imt}", one.median, one.unit)
            for one in sorted(fields, key=lambda one: one.imt != INTENSITY)
        ]
        for code, fields in scenarios.items()
    }
    every = [*(one for _, one in chances), *levels, *(x for y in medians.values() for x in y)]
    first = dict(chances[: len(STRONG_CLASSES)])
    by_level = levels[0]._replace(values=curves[0].at_least(poes).at_poes[:, 0])
    return Summary(first, levels, medians, every, first.get(HEADLINE_CLASS, by_level))


def note_ranking(summary: Summary, places: SiteTable) -> None:
    """Say what the rank is by, and whether its order rests on a Vs30 that was not measured."""
    if len(places.sites) < 2:
        return
    note("ranked_by", column=summary.ranked_by.heading)
    ranks = ranks_of(summary.ranked_by.values, places.site_numbers).astype(float)
    ranks, vs30 = ranks.set_axis(places.values.index).dropna(), places.values["vs30"]
    from_mesh, as_given = (sum(x.rows or 0 for x in recorded(code)) for code in _FILLED)
    if as_given and vs30[ranks.index].nunique() > 1:
        note("ranked_on_given_vs30", some=as_given)
    if len(ranks) >= _FEWEST_PLACES and from_mesh > len(ranks) / 2:
        is_varied = min(ranks.nunique(), vs30[ranks.index].nunique()) > 1
        if is_varied and (correlation := ranks.corr(vs30, "spearman")) >= _MOSTLY:
            note("ranked_by_vs30", correlation=correlation)
