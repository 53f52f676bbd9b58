"""From the rates of the jobs at the nodes to the hazard curves at the sites."""

from collections.abc import Collection, Iterator

import numpy as np
from scipy import sparse
from scipy.interpolate import PchipInterpolator

from oq_japan_gmpe.common.intensity import log_pgv_at_intensity
from oq_japan_gmpe.engine.stored_hazard import RateKey, Rates
from oq_japan_gmpe.hazard.curves.hazard_curves import RateSum
from oq_japan_gmpe.hazard.nodes.lattice import compressed
from oq_japan_gmpe.hazard.nodes.plan import BACKGROUND, NodePlan

#: Ours: this is added to a rate before its logarithm is taken, since truncation makes some 0. The
#: engine's rounding leaves up to a tenth of it in a difference of rates.
_FLOOR = 1e-6
#: Ours, in natural logarithms: between closer levels, the rounding would rule the slope
_CLOSEST_LEVELS = 0.02

#: Keys whose rates are only ever added, and which have one response to the ground
_Term = frozenset[RateKey]


class Interpolator:
    """Holds the rates at the fine nodes, and gives those of any of the sites."""

    def __init__(self, plan: NodePlan) -> None:
        self._plan, job = plan, plan.job
        #: The number of each key's response
        self._responses: dict[RateKey, int] = {}
        terms: set[_Term] = set()
        for number, tree in enumerate(job.trees):
            for imt, kinds in ((x, y) for x in tree.imts for y in tree.branch_sets):
                for models in job.rate_keys(number, imt, kinds):
                    for key, model in models.items():
                        self._responses[key] = plan.grounds.response_of(model, imt)
                    terms.update(self._terms(models).values())
        shape = plan.in_fine_jobs.max() + 1, plan.main_job.level_count
        #: By term, site of the fine jobs, and level
        self._near = {term: np.zeros(shape, np.float32) for term in terms}
        #: By term, fine node and level
        self._log_rates: dict[_Term, np.ndarray] = {}

    def add_fine_job(self, number: int, rates: Rates) -> None:
        """Take the rates of one of the plan's fine jobs."""
        sites = slice(number, None, len(self._plan.fine_jobs))
        for (trt, *rest), own in rates.items():
            for term, total in self._near.items():
                if (trt.removesuffix(BACKGROUND), *rest) in term:
                    total[sites] += own

    def add_main_job(self, summed: RateSum) -> None:
        """Take the rates of the main job, after those of all the fine ones."""
        plan, count = self._plan, len(self._plan.coarse.nodes)
        while self._near:
            term, near = self._near.popitem()
            far = summed(term)[plan.in_main_job[:count]] - near[plan.in_fine_jobs[:count]]
            log_far = np.log(np.maximum(far, 0, dtype=np.float32) + np.float32(_FLOOR))
            total = np.exp(plan.coarse.weights @ log_far) + near[plan.in_fine_jobs[count:]]
            # The rounding of a difference can make a curve rise.
            self._log_rates[term] = np.minimum.accumulate(np.log(total), axis=1)

    def at(self, sites: np.ndarray | slice) -> RateSum:
        """The rates at these sites, for the levels of the plan's ``job``."""
        nodes, weights = compressed(self._plan.fine.weights[sites])

        def summed(keys: Collection[RateKey]) -> np.ndarray:
            shape = weights.shape[0], self._plan.job.level_count
            return sum(parts(keys), np.zeros(shape, np.float32))

        def parts(keys: Collection[RateKey]) -> Iterator[np.ndarray]:
            for response, term in self._terms(keys).items():
                (*_, imt), relation = min(term), self._plan.grounds.responses[response].relation
                known, wanted = (
                    log_pgv_at_intensity(x.levels[imt], relation)
                    if relation
                    else np.log(x.levels[imt])
                    for x in (self._plan.main_job, self._plan.job)
                )
                wanted = wanted - self._plan.grounds.shift(response, sites)[:, np.newaxis]
                found = np.exp(_shifted(known, self._log_rates[term][nodes], weights, wanted))
                yield np.where(found > 1.1 * _FLOOR, found - np.float32(_FLOOR), 0)

        return summed

    def _terms(self, keys: Collection[RateKey]) -> dict[int, _Term]:
        numbers = sorted({self._responses[key] for key in keys})
        return {x: frozenset(key for key in keys if self._responses[key] == x) for x in numbers}


def _shifted(
    known: np.ndarray, at_nodes: np.ndarray, weights: sparse.csr_matrix, wanted: np.ndarray
) -> np.ndarray:
    """
    The nodes' curves, weighted for each site and read at its own ``wanted`` levels. Each curve is
    a monotone cubic, whose values and slopes at the ``known`` levels can both be weighted.
    """
    is_kept = np.append(True, np.diff(known) >= _CLOSEST_LEVELS)
    known, at_nodes = known[is_kept], at_nodes[:, is_kept]
    node_slopes = PchipInterpolator(known, at_nodes, axis=1)(known, 1).astype(np.float32)
    values, slopes = (weights @ at_nodes).ravel(), (weights @ node_slopes).ravel()
    places = np.interp(wanted, known, np.arange(len(known))).astype(np.float32)
    below = np.minimum(places.astype(np.int32), len(known) - 2)
    share, width = places - below.astype(np.float32), np.diff(known).astype(np.float32)[below]
    first = below + len(known) * np.arange(len(wanted))[:, np.newaxis]
    start, rise = values[first], values[first + 1] - values[first]
    bends = slopes[first] * width - rise, rise - slopes[first + 1] * width
    return start + share * (rise + (1 - share) * ((1 - share) * bends[0] + share * bends[1]))
