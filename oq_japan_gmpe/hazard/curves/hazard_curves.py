"""From the engine's rates to each tree's mean hazard, and to its branches and fractiles."""

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from openquake.hazardlib.map_array import compute_hazard_maps

from oq_japan_gmpe.common.intensity import CLASS_LIMITS, CLASS_NAMES, INTENSITY
from oq_japan_gmpe.common.quantities import GAL_PER_G
from oq_japan_gmpe.engine.descriptions import TRTS
from oq_japan_gmpe.engine.stored_hazard import Rates
from oq_japan_gmpe.hazard.job.classical import ClassicalJob
from oq_japan_gmpe.hazard.job.levels import Levels, is_rare
from oq_japan_gmpe.hazard.sources.source_filter import SourceFilter
from oq_japan_gmpe.hazard.trees.logic_trees import TREE_MEAN, LogicTree
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.notes.text import abridged
from oq_japan_gmpe.sites.table import SiteTable

FRACTILES = {f"{share}th percentile": share / 100 for share in (5, 16, 50, 84, 95)}
#: The most values of realizations that are held at once
_BLOCK = 5_000_000
#: Lets weights of 0.1, 0.7 and 0.04 reach 0.84, in whichever order they are added
_ROUNDING = 1e-9


class Curves(NamedTuple):
    """One model's hazard curves of one IMT at every site."""

    model: str
    imt: str
    unit: str
    component: str
    levels: np.ndarray
    #: The probabilities of exceedance, by site and level
    poes: np.ndarray
    #: The levels in ``unit``, by site and probability; NaN where the curve does not reach it
    at_poes: np.ndarray

    def in_gal(self) -> "Curves":
        """These curves, with levels of acceleration in gal."""
        if self.unit != "g":
            return self
        levels, at_poes = self.levels * GAL_PER_G, self.at_poes * GAL_PER_G
        return self._replace(unit="gal", levels=levels, at_poes=at_poes)

    def of_class(self, name: str) -> np.ndarray | None:
        """The probability of an intensity class or more, if its lower limit is among the levels."""
        is_limit = np.isclose(self.levels, CLASS_LIMITS[CLASS_NAMES.index(name) - 1])
        return self.poes[:, is_limit.argmax()] if self.imt == INTENSITY and is_limit.any() else None


class _BranchSet(NamedTuple):
    """The hazard from one branch set's sources, all of which take the same branch."""

    labels: list[str]
    weights: np.ndarray
    #: The probability of exceedance from these sources, by branch, site and level
    poes: np.ndarray

    @property
    def mean(self) -> np.ndarray:
        return np.tensordot(self.weights, self.poes, 1)


class CurveSet(NamedTuple):
    """All the curves of a run."""

    #: Each tree's mean, for each of its IMTs
    means: Sequence[Curves] = ()
    #: The branches and the fractiles of the user's logic tree
    branches: Sequence[Curves] = ()
    #: The means on engineering bedrock
    bedrock: Sequence[Curves] = ()

    def in_gal(self) -> "CurveSet":
        """These curves, with levels of acceleration in gal."""
        return CurveSet(*([one.in_gal() for one in kind] for kind in self))


def curves_of(job: ClassicalJob, rates: Rates, levels: Levels, places: SiteTable) -> CurveSet:
    """The curves of every tree in the job. A site that no source reaches has NaN."""
    means: list[Curves] = []
    branches: list[Curves] = []
    bedrock: list[Curves] = []
    for position, tree in enumerate(job.trees):
        has_branches = tree.label == TREE_MEAN and not tree.vs30
        own, others = _tree_curves(job, position, rates, levels, has_branches)
        (bedrock if tree.vs30 else means).extend(own)
        branches += others
    _blank_out_of_reach([*means, *branches, *bedrock], job, places)
    _note_unreached(means, job.poes)
    return CurveSet(means, branches, bedrock)


def _blank_out_of_reach(curves: Sequence[Curves], job: ClassicalJob, places: SiteTable) -> None:
    """Set to NaN the curves of sites that no source reaches, since 0 would pass for a result."""
    is_zero = ~np.any([one.poes.any(axis=1) for one in curves], axis=0)
    far = [
        site
        for site in np.flatnonzero(is_zero)
        if not any(map(SourceFilter(job.sites.iloc[[site]], job.max_distance).filtered, job.trts))
    ]
    for one in curves:
        one.poes[far] = np.nan
    is_far = pd.Series(places.site_numbers, places.cells.index).isin(far)
    note("no_source_in_reach", is_far, path=places.path, distance=job.max_distance.words)


def _note_unreached(curves: Sequence[Curves], poes: Sequence[float]) -> None:
    """Note the curves that end before they reach one of the probabilities, once for each end."""
    ends = {
        "curve_stays_below": [one.poes[:, :1] < poes for one in curves],
        "curve_stays_above": [one.poes[:, -1:] > poes for one in curves],
    }
    has_no_level = np.isnan([one.at_poes for one in curves])
    for code, is_beyond in ends.items():
        is_empty = has_no_level & is_beyond
        if own := [one for one, empty in zip(curves, is_empty, strict=True) if empty.any()]:
            note(
                code,
                models=list(dict.fromkeys(one.model for one in own)),
                imts=abridged(list(dict.fromkeys(one.imt for one in own)), 3),
                sites=is_empty.any(axis=(0, 2)).sum(),
                poes=[f"{poe:g}" for poe in np.array(poes)[is_empty.any(axis=(0, 1))]],
            )


def _tree_curves(
    job: ClassicalJob,
    number: int,
    rates: Rates,
    levels: Levels,
    has_branches: bool,
) -> tuple[list[Curves], list[Curves]]:
    """The mean curves of one of the job's trees, and on request its branches and fractiles."""
    tree, means, others = job.trees[number], [], []
    for imt in tree.imts:
        sets = list(_branch_sets(job, number, imt, rates))
        finish = functools.partial(_finished, job, tree, imt, levels)
        means.append(finish(tree.label, _either([one.mean for one in sets])))
        if has_branches and any(len(one.labels) > 1 for one in sets):
            others += [finish(*found) for found in (*_given_branches(sets), *_fractiles(sets))]
    return means, others


def _branch_sets(job: ClassicalJob, number: int, imt: str, rates: Rates) -> Iterator[_BranchSet]:
    tree, count = job.trees[number], len(job.levels[imt])
    for kinds in tree.branch_sets:
        models, weights = zip(*tree.branches(kinds[0], imt), strict=True)
        total = np.zeros((len(models), len(job.sites), count))
        for trt in (name for name, group in job.groups.items() if group.kind in kinds):
            for own, branch in zip(total, job.branches[number][trt][imt], strict=True):
                if (key := (trt, job.number_of(trt, tree, branch), imt)) in rates:
                    own += rates[key]
        where = " and ".join(TRTS[kind] for kind in kinds)
        labels = [x.label if len(tree.branch_sets) == 1 else f"{where}: {x.label}" for x in models]
        yield _BranchSet(labels, np.divide(weights, sum(weights)), -np.expm1(-total))


def _either(poes: Sequence[np.ndarray]) -> np.ndarray:
    """The probability of at least one of several independent events."""
    return functools.reduce(lambda first, second: first + second * (1 - first), poes)


def _given_branches(sets: Sequence[_BranchSet]) -> Iterator[tuple[str, np.ndarray]]:
    """The mean of the realizations that take each branch."""
    for one in sets:
        rest = [other.mean for other in sets if other is not one]
        for label, poes in zip(one.labels, one.poes, strict=True) if len(one.labels) > 1 else ():
            yield label, _either([poes, *rest])


def _fractiles(sets: Sequence[_BranchSet]) -> Iterator[tuple[str, np.ndarray]]:
    """The fractile curves of the realizations, which take one branch from each set."""
    weights = functools.reduce(np.multiply.outer, [one.weights for one in sets]).ravel()
    by_set = [one.poes.reshape(len(one.labels), -1).T for one in sets]
    found = np.empty((len(FRACTILES), len(by_set[0])))
    taken = np.indices([len(one.labels) for one in sets]).reshape(len(sets), -1)
    step = max(_BLOCK // len(weights), 1)
    for start in range(0, len(by_set[0]), step):
        rows = slice(start, start + step)
        poes = _either([own[rows][:, index] for own, index in zip(by_set, taken, strict=True)])
        found[:, rows] = weighted_quantiles(poes, weights, list(FRACTILES.values()))
    return zip(FRACTILES, found.reshape(len(found), *sets[0].poes.shape[1:]), strict=True)


def weighted_quantiles(
    values: np.ndarray, weights: np.ndarray, fractions: Sequence[float]
) -> np.ndarray:
    """By fraction and row, the lowest value of the row at which the weights reach the fraction."""
    order = values.argsort(axis=1)
    reached = weights[order].cumsum(axis=1) / weights.sum() + _ROUNDING
    columns = np.column_stack([(reached >= one).argmax(axis=1) for one in fractions])
    return np.take_along_axis(values, np.take_along_axis(order, columns, 1), 1).T


def _finished(
    job: ClassicalJob, tree: LogicTree, imt: str, levels: Levels, label: str, poes: np.ndarray
) -> Curves:
    def at(steps: np.ndarray) -> np.ndarray:
        return poes[:, np.searchsorted(job.levels[imt], steps)]

    at_poes = np.empty((len(poes), len(job.poes)))
    for own, poe in zip(at_poes.T, job.poes, strict=True):
        fine = levels.fine(tree.label, imt, is_rare(poe, job.truncation))
        curves = at(fine)
        own[:] = compute_hazard_maps(curves, fine, [poe])[:, 0]
        # Beyond the ends of a curve, that gives 0 or the last level.
        own[(curves[:, 0] < poe) | (curves[:, -1] > poe)] = np.nan
    shown, unit = levels.shown(tree.label, imt), tree.counted(imt)[0].unit(imt)
    return Curves(label, imt, unit, tree.component_of(imt), shown, at(shown), at_poes)
