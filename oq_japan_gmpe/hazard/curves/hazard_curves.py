"""From the engine's rates to each tree's mean hazard, and to its branches and fractiles."""

import functools
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from openquake.hazardlib.map_array import EPSILON

from oq_japan_gmpe.common.intensity import CLASS_LIMITS, CLASS_NAMES, INTENSITY
from oq_japan_gmpe.common.quantities import GAL_PER_G
from oq_japan_gmpe.engine.descriptions import TRTS
from oq_japan_gmpe.engine.stored_hazard import RateKey, Rates
from oq_japan_gmpe.hazard.job.classical import ClassicalJob
from oq_japan_gmpe.hazard.job.levels import Levels, is_rare
from oq_japan_gmpe.hazard.sources.source_filter import out_of_reach
from oq_japan_gmpe.hazard.trees.logic_trees import TREE_MEAN, LogicTree
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.notes.text import abridged
from oq_japan_gmpe.sites.table import SiteTable

FRACTILES = {f"{share}th percentile": share / 100 for share in (5, 16, 50, 84, 95)}
#: The classes of intensity whose probability is kept, whatever the levels are
STRONG_CLASSES = CLASS_NAMES[CLASS_NAMES.index("5-") :]
#: The most values of realizations that are held at once
_BLOCK = 5_000_000
#: Lets weights of 0.1, 0.7 and 0.04 reach 0.84, in whichever order they are added
_ROUNDING = 1e-9

#: For some of a job's sites, gives the sum of these rates of one IMT, by site and level
RateSum = Callable[[Collection[RateKey]], np.ndarray]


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
    #: The probability of each of ``STRONG_CLASSES`` or more, by site and class; none but for JMA
    chances: np.ndarray
    #: The probabilities at the lowest and the highest level that were computed, by site
    ends: np.ndarray
    #: That highest level
    top: float

    def in_gal(self) -> "Curves":
        """These curves, with levels of acceleration in gal."""
        if self.unit != "g":
            return self
        levels, at_poes = self.levels * GAL_PER_G, self.at_poes * GAL_PER_G
        return self._replace(unit="gal", levels=levels, at_poes=at_poes, top=self.top * GAL_PER_G)

    def at_least(self, poes: Sequence[float]) -> "Curves":
        """A copy with ``top`` for a level above it, so that a map or a rank keeps its site."""
        return self._replace(at_poes=np.where(self.ends[:, 1:] > poes, self.top, self.at_poes))

    def of_class(self, name: str) -> np.ndarray | None:
        """The probability of an intensity class or more; None for another IMT."""
        return self.chances[:, STRONG_CLASSES.index(name)] if self.imt == INTENSITY else None


_BY_SITE = ("poes", "at_poes", "chances", "ends")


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


def rate_sum(job: ClassicalJob, rates: Rates) -> RateSum:
    """The sums of a calculation's rates. It has none for a region type that reaches no site."""
    zeros = np.zeros((len(job.sites), job.level_count))
    return lambda keys: sum((rates[key] for key in keys if key in rates), zeros)


def curves_from(
    job: ClassicalJob, summed: RateSum, levels: Levels, has_branches: bool = True
) -> CurveSet:
    """The curves of every tree in the job, and on request a logic tree's branches and fractiles."""
    means: list[Curves] = []
    branches: list[Curves] = []
    bedrock: list[Curves] = []
    for position, tree in enumerate(job.trees):
        is_spread = has_branches and tree.label == TREE_MEAN and not tree.vs30
        own, others = _tree_curves(job, position, summed, levels, is_spread)
        (bedrock if tree.vs30 else means).extend(own)
        branches += others
    return CurveSet(means, branches, bedrock)


def joined(blocks: Iterable[CurveSet], sites: int) -> CurveSet:
    """The curves of all the sites, from those of one block of them after another."""

    def emptied(one: Curves) -> Curves:
        shapes = {name: (sites, getattr(one, name).shape[1]) for name in _BY_SITE}
        arrays: dict[str, Any] = {name: np.empty(x, np.float32) for name, x in shapes.items()}
        return one._replace(**arrays)

    whole, start = CurveSet(), 0
    for block in blocks:
        whole = whole if start else CurveSet(*(list(map(emptied, kind)) for kind in block))
        rows = slice(start, start := start + len(block.means[0].ends))
        for target, part in zip(chain(*whole), chain(*block), strict=True):
            for name in _BY_SITE:
                getattr(target, name)[rows] = getattr(part, name)
    return whole


def account_for_gaps(curves: CurveSet, job: ClassicalJob, places: SiteTable) -> None:
    """Set to NaN the curves of sites that no source reaches, since 0 would pass for a result."""
    is_zero = ~np.any([one.ends[:, 0] for one in chain(*curves)], axis=0)
    far = out_of_reach(job.sites[is_zero], job.trts, job.max_distance)
    for one in chain(*curves):
        one.poes[far] = one.chances[far] = one.ends[far] = np.nan
    is_far = pd.Series(places.site_numbers, places.cells.index).isin(far)
    note("no_source_in_reach", is_far, path=places.path, distance=job.max_distance.words)
    _note_unreached(curves.means, job.poes)


def _note_unreached(curves: Sequence[Curves], poes: Sequence[float]) -> None:
    """Note the curves that end before they reach one of the probabilities, once for each end."""
    ends = {
        "curve_stays_below": [one.ends[:, :1] < poes for one in curves],
        "curve_stays_above": [one.ends[:, -1:] > poes for one in curves],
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
    summed: RateSum,
    levels: Levels,
    has_branches: bool,
) -> tuple[list[Curves], list[Curves]]:
    """The mean curves of one of the job's trees, and on request its branches and fractiles."""
    tree, means, others = job.trees[number], [], []
    for imt in tree.imts:
        sets = list(_branch_sets(job, number, imt, summed))
        finish = functools.partial(_finished, job, tree, imt, levels)
        means.append(finish(tree.label, _either([one.mean for one in sets])))
        if has_branches and any(len(one.labels) > 1 for one in sets):
            others += [finish(*found) for found in (*_given_branches(sets), *_fractiles(sets))]
    return means, others


def _branch_sets(job: ClassicalJob, number: int, imt: str, summed: RateSum) -> Iterator[_BranchSet]:
    tree = job.trees[number]
    for kinds in tree.branch_sets:
        models, weights = zip(*tree.branches(kinds[0], imt), strict=True)
        total = np.array([summed(keys) for keys in job.rate_keys(number, imt, kinds)])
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
    def at(steps: Any) -> np.ndarray:
        return poes[:, np.searchsorted(job.levels[imt], steps)]

    fine = [levels.fine(tree.label, imt, is_rare(poe, job.truncation)) for poe in job.poes]
    at_poes = np.column_stack([level_at(x, y, at(y)) for x, y in zip(job.poes, fine, strict=True)])
    shown, unit = levels.shown(tree.label, imt), tree.counted(imt)[0].unit(imt)
    chances = at(CLASS_LIMITS[-len(STRONG_CLASSES) :] if imt == INTENSITY else [])
    names = label, imt, unit, tree.component_of(imt)
    return Curves(*names, shown, at(shown), at_poes, chances, at(fine[0][[0, -1]]), fine[0][-1])


def level_at(poe: float, levels: np.ndarray, curves: np.ndarray) -> np.ndarray:
    """
    The level at which each curve has this probability, or NaN beyond its ends. The interpolation is
    the engine's, in the logarithms of both, but for all the curves at once.
    """
    below = ((curves > poe).sum(axis=1) - 1).clip(0, len(levels) - 2)
    pair = np.take_along_axis(curves, below[:, np.newaxis] + [0, 1], 1)
    high, low = np.log(np.maximum(pair, EPSILON, dtype=float)).T
    share = np.divide(high - np.log(poe), high - low, out=np.zeros(len(pair)), where=high > low)
    found = levels[below] * (levels[below + 1] / levels[below]) ** share.clip(0, 1)
    return np.where((curves[:, 0] < poe) | (curves[:, -1] > poe), np.nan, found)
