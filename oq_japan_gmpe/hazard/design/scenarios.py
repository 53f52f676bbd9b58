"""The scenario earthquakes of a design run, with their spectra and durations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from openquake.hazardlib import geo

from oq_japan_gmpe.files.jshis.faults import Fault, find_fault
from oq_japan_gmpe.hazard.curves.contributions import Exceedances, motions_by_branch
from oq_japan_gmpe.hazard.job.classical import AVERAGED, ClassicalJob, branches_of
from oq_japan_gmpe.hazard.sources.types import Characteristic, MutexSource, Source
from oq_japan_gmpe.hazard.trees.logic_trees import LogicTree
from oq_japan_gmpe.models.logic_tree import weighted_median
from oq_japan_gmpe.models.ranges import marks, outside_data
from oq_japan_gmpe.notes import muted, note
from oq_japan_gmpe.ruptures.earthquake import fault_earthquake
from oq_japan_gmpe.ruptures.ground_motion import MAXIMUM_DISTANCE, rupture_inputs

#: How a scenario's rupture was chosen: by the user, as the only one of its source, as the one that
#: contributes most, or as the nearest to its source's mean magnitude and distance
NAMED, ONLY, LARGEST, TYPICAL = "named", "only", "largest_share", "nearest_to_mean"


def named_faults(faults: Sequence[Fault], words: Sequence[str]) -> list[Fault]:
    """The distinct faults that the words name."""
    return list(dict.fromkeys(find_fault(faults, word, "`--scenario`") for word in words))


def fault_ruptures(
    faults: Sequence[Fault], trees: Sequence[LogicTree], sites: pd.DataFrame
) -> pd.DataFrame:
    """For each fault and site, what the trees' models read, as in a shake map of that fault."""
    found = []
    for fault in faults:
        models = [x for tree in trees for kind, x in tree.served() if kind == fault.group.kind]
        with muted("fault_assumed"):  # the hazard's own notes say the same
            rupture = fault_earthquake(fault).rupture
        parts = [x.assign(sids=x.index) for x in rupture_inputs(models, rupture, sites)]
        if far := len(sites) - sum(map(len, parts)):
            note("scenario_too_far", fault=fault.code, sites=far, km=MAXIMUM_DISTANCE)
        labels = {"code": fault.code, "name": fault.name, "source_code": "", "rupture": NAMED}
        found += [x.assign(**labels, mag=rupture.mag, group=[fault.group] * len(x)) for x in parts]
    return pd.concat(found, ignore_index=True) if found else pd.DataFrame()


def scenario_ruptures(
    job: ClassicalJob,
    ruptures: pd.DataFrame,
    tree: LogicTree,
    cases: pd.DataFrame,
    named: pd.DataFrame,
) -> pd.DataFrame:
    """
    The scenarios of one tree at each site: a rupture for each controlling source, and then the
    ``named`` ones that those lack. A case is a row of the controlling earthquakes, with its
    ``level``.
    """
    sources = {one.code: one for one in job.trts}
    rows_of = ruptures.groupby(["sids", "code"], observed=True).indices
    chosen, labels = [], []
    for case in cases.itertuples():
        source = sources[case.code]
        rows = ruptures.iloc[rows_of[case.site, case.code]].sort_values("mag", kind="stable")
        row, label = _standing_for(job, tree, source, rows, case)
        chosen.append(row)
        labels.append({**label, "source_code": source.code, "group": source.group})
    found = ruptures.loc[chosen].drop(columns="src_id").assign(**pd.DataFrame(labels, chosen))
    both = pd.concat([one for one in (found, named) if len(one)] or [found], ignore_index=True)
    return both.drop_duplicates(["sids", "code"]).sort_values("sids", kind="stable")


def _standing_for(
    job: ClassicalJob, tree: LogicTree, source: Source, rows: pd.DataFrame, case: Any
) -> tuple[Any, dict[str, str]]:
    """The index of the row that stands for a source, with its ``code``, ``name`` and choice."""
    if isinstance(source, Characteristic):
        return rows.index[0], {"code": source.code, "name": source.name, "rupture": ONLY}
    if not isinstance(source, MutexSource):
        # Ours: a unit of magnitude counts as much as a factor of e in the distance.
        gaps = np.hypot(rows["mag"] - case.mag, np.log((rows["rrup"] + 1) / (case.distance + 1)))
        return gaps.idxmin(), {"code": source.code, "name": source.name, "rupture": TYPICAL}
    own = job.branches[job.trees.index(tree)][job.trts[source]][case.imt]
    counter, numbers = Exceedances(rows, job.truncation), np.zeros(len(rows))
    with muted():
        motions = motions_by_branch({case.imt: own}, rows)
    for model, weight, _ in own:
        mean, sigma = motions[model.label, case.imt]
        which, expected = counter.expected((np.log(case.level) - mean) / sigma)
        numbers[which] += weight * expected
    # One area has a row in each of its patterns.
    areas = [rows[name] for name in AVERAGED]
    best = pd.Series(numbers, rows.index).groupby(areas).transform("sum").idxmax()
    row = rows.loc[best]
    site = geo.Mesh(np.array([row["lon"]]), np.array([row["lat"]]))
    shape, _ = min(
        source.patterns[row["pattern"]].ruptures,
        key=lambda x: np.hypot(
            x.mag - row["mag"], x.shape.surface.get_min_distance(site).item() - row["rrup"]
        ),
    )
    fault = shape.fault or source
    return best, {"code": fault.code, "name": fault.name, "rupture": LARGEST}


def scenario_motions(scenarios: pd.DataFrame, tree: LogicTree, imts: Sequence[str]) -> pd.DataFrame:
    """
    The ``median`` and ``sigma`` of each ``imt``, and whether it is ``extrapolated``, by ``site``
    and ``code``. A tree gives its weighted median, and the sigma of its branches together.
    """
    found = list(_motions(scenarios, replace(tree, imts=tuple(imts))))
    columns = ["site", "code", "imt", "median", "sigma", "extrapolated"]
    whole = pd.concat(found) if found else pd.DataFrame(columns=columns)
    order = scenarios[["sids", "code"]].rename(columns={"sids": "site"})
    types: Mapping[str, Any] = {"extrapolated": "boolean", "median": float, "sigma": float}
    return order.merge(whole).astype(types)


def _motions(scenarios: pd.DataFrame, tree: LogicTree) -> Iterator[pd.DataFrame]:
    for group in dict.fromkeys(scenarios.get("group", ())):
        rows = scenarios[[one == group for one in scenarios["group"]]].sort_values("mag")
        rows = rows.assign(vs30=tree.vs30) if tree.vs30 else rows
        branches = branches_of(tree, group)
        with muted():  # the marks say what lies beyond the data
            motions = motions_by_branch(branches, rows)
        models = {x.in_job.label: x.in_job for own in branches.values() for x in own}
        beyond = {label: outside_data(model, rows) for label, model in models.items()}
        for imt, own in branches.items():
            means, sigmas = np.stack([motions[x.named.label, imt] for x in own], axis=1)
            median, sigma = weighted_median(imt, [x.weight for x in own], np.exp(means), sigmas)
            outside = np.any([beyond[x.in_job.label] for x in own], axis=0)
            is_known = all(x.in_job.description.knows_range for x in own)
            case = {"site": rows["sids"], "code": rows["code"], "imt": imt}
            extrapolated = pd.array(marks(outside, is_known), "boolean")
            yield pd.DataFrame(
                {**case, "median": median, "sigma": sigma, "extrapolated": extrapolated}
            )
