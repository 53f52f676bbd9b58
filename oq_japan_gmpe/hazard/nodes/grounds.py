"""
Sorts the sites into a few kinds of ground, within each of which every model only shifts its motion.

No site term is written here. The job's own models are tried on a range of ruptures, with one site
parameter changed at a time, and the result is tried again on some of the sites as they are.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.engine.intensity_levels import relation_of, turn_into_pgv
from oq_japan_gmpe.hazard.curves.contributions import motions_by_branch
from oq_japan_gmpe.hazard.job.classical import Branch, ClassicalJob
from oq_japan_gmpe.models.geometry import ordinary_inputs
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.notes import muted

#: Ours: the Mw, the epicentral distances and the depths in km of the trial's ruptures
_MAGS, _DISTANCES, _DEPTHS = (5.5, 6.5, 7.5, 9.0), (2.0, 20.0, 70.0, 200.0), (5.0, 90.0)
#: Ours, in natural logarithms: within a kind of ground, the shifts of any two ruptures differ by at
#: most this, at the median and at this many sigmas above it
TOLERANCE, _SIGMAS = 0.01, 2.0
#: Ours: so many values of a parameter are tried at first, and so many sites as they are
_TRIED_VALUES, _TRIED_SITES = 512, 256

#: The label of a model in the job, and an IMT
_Key = tuple[str, str]


class Response(NamedTuple):
    """How a model's motion follows the ground."""

    #: For intensity, the relation to the PGV that is shifted
    relation: str
    #: By site parameter and its distinct value, the natural logarithm of the factor on the motion
    shifts: Mapping[str, np.ndarray]

    def is_like(self, other: "Response") -> bool:
        return self.relation == other.relation and all(
            np.allclose(own, other.shifts[name], atol=TOLERANCE / 100)
            for name, own in self.shifts.items()
        )


class Grounds:
    """The kinds of ground at a job's sites."""

    def __init__(self, job: ClassicalJob, parameters: Sequence[str]) -> None:
        self._trial = trial = _Trial(job)
        self._values: dict[str, np.ndarray] = {}
        shifts, references = {}, pd.DataFrame(index=job.sites.index)
        for name in parameters:
            self._values[name], values = pd.factorize(job.sites[name], sort=True)
            stand_ins, shifts[name] = _kinds(trial, name, values.to_numpy())
            references[name] = stand_ins[self._values[name]]
        #: The number of each site's kind
        self.kinds = np.zeros(len(job.sites), np.int32)
        if parameters:
            self.kinds[:] = references.groupby(list(parameters), sort=False).ngroup()
        #: By kind, the site parameters that stand for it
        self.references = references.iloc[np.unique(self.kinds, return_index=True)[1]]
        self.responses: list[Response] = []
        self._numbers: dict[_Key, int] = {}
        for key, relation in trial.relations.items():
            own = Response(relation, {name: by_key[key] for name, by_key in shifts.items()})
            number = self._numbers[key] = [*map(own.is_like, self.responses), True].index(True)
            self.responses += [own] * (number == len(self.responses))
        self._sites = job.sites[list(parameters)]

    def response_of(self, model: Model, imt: str) -> int:
        """The position in ``responses`` of that of one of the job's models."""
        return self._numbers[model.label, imt]

    def shift(self, response: int, sites: np.ndarray | slice) -> np.ndarray:
        """The natural logarithm of these sites' motion over that on their reference grounds."""
        parts = (
            x[self._values[name][sites]] for name, x in self.responses[response].shifts.items()
        )
        return sum(parts, np.zeros(len(self.kinds[sites]), np.float32))

    def widest_shift(self) -> float:
        """A bound on the size of any shift."""
        return max(sum(np.abs(x).max() for x in one.shifts.values()) for one in self.responses)

    def hold_together(self) -> bool:
        """Whether the parameters' shifts add up, as they do not if one depends on another."""
        if len(self._values) < 2:
            return True
        sites = np.linspace(0, len(self.kinds) - 1, _TRIED_SITES).astype(int)
        own = self._trial(self._sites.iloc[sites])
        usual = self._trial(self.references.iloc[self.kinds[sites]])
        return all(
            np.abs((own[key] - usual[key]).T - self.shift(number, sites)).max() <= TOLERANCE
            for key, number in self._numbers.items()
        )


class _Trial:
    """Evaluates all the models of a job on the trial's ruptures."""

    def __init__(self, job: ClassicalJob) -> None:
        self._models = models = job.models
        self.relations = {
            key: relation_of(model.gsim) if key[1] == INTENSITY else ""
            for key, model in models.items()
        }
        mag, repi, depth = np.transpose(list(itertools.product(_MAGS, _DISTANCES, _DEPTHS)))
        tried = {"mag": mag, "repi": repi, "hypo_depth": depth}
        tried |= dict.fromkeys(("rrup", "rhypo"), np.hypot(repi, depth))
        usual = job.sites.iloc[len(job.sites) // 2].to_dict()
        self._ruptures = pd.DataFrame({**ordinary_inputs(list(models.values())), **usual, **tried})

    def __call__(self, grounds: pd.DataFrame) -> dict[_Key, np.ndarray]:
        """By ground, the log motions of every rupture at the median and above it."""
        ruptures = self._ruptures.drop(columns=list(grounds))
        with muted():
            return dict(self._motions(ruptures.merge(grounds, "cross")))

    def _motions(self, rows: pd.DataFrame) -> Iterator[tuple[_Key, np.ndarray]]:
        # The intensity stays at 4 over a range of PGV, so it would not turn back exactly.
        asked = {
            (label, imt): (imt == INTENSITY and model.description.intensity_from) or imt
            for (label, imt), model in self._models.items()
        }
        branches: dict[str, list[Branch]] = {}
        for key, model in self._models.items():
            branches.setdefault(asked[key], []).append(Branch(model, 1.0, model))
        motions = motions_by_branch(branches, rows)
        for key, imt in asked.items():
            mean, sigma = motions[key[0], imt]
            if imt == INTENSITY and self.relations[key]:
                turn_into_pgv(self.relations[key], mean, sigma)
            both = np.array([mean, mean + _SIGMAS * sigma], np.float32)
            yield key, both.reshape(2 * len(self._ruptures), -1).T


def _kinds(
    trial: _Trial, name: str, values: np.ndarray
) -> tuple[np.ndarray, dict[_Key, np.ndarray]]:
    """For each of a parameter's sorted values, its reference value and each model's shift."""

    def motions_at(rows: np.ndarray) -> np.ndarray:
        found = trial(pd.DataFrame({name: values[rows]}))
        return np.stack([found[key] for key in trial.relations], axis=1)

    count = _TRIED_VALUES if values.dtype.kind == "f" else len(values)
    tried = np.unique(np.linspace(0, len(values) - 1, count).round().astype(int))
    motions = motions_at(tried)
    while True:  # until no step, and no end of a kind, lies between two values that were tried
        references = _references(motions)
        is_step = np.abs(np.diff(motions, axis=0)).max(axis=(1, 2), initial=0) > TOLERANCE
        gaps = np.flatnonzero((is_step | (np.diff(references) > 0)) & (np.diff(tried) > 1))
        if not len(gaps):
            break
        more = np.setdiff1d(np.linspace(tried[gaps], tried[gaps + 1], 18).astype(int), tried)
        places = np.searchsorted(tried, more)
        motions = np.insert(motions, places, motions_at(more), axis=0)
        tried = np.insert(tried, places, more)
    differences = motions - motions[references]
    middles = (differences.max(axis=2) + differences.min(axis=2)) / 2
    if len(tried) < len(values):
        middles = np.transpose([np.interp(values, values[tried], one) for one in middles.T])
    before = np.searchsorted(tried, np.arange(len(values)), side="right") - 1
    shifts = dict(zip(trial.relations, middles.T.astype(np.float32), strict=True))
    return values[tried[references]][before], shifts


def _references(motions: np.ndarray) -> np.ndarray:
    """For each row, the middle one of a run of rows that differ only by shifts."""
    found, start = np.empty(len(motions), int), 0
    for row in range(1, len(motions) + 1):
        if row == len(motions) or np.ptp(motions[row] - motions[start], axis=1).max() > TOLERANCE:
            found[start:row], start = (start + row) // 2, row
    return found
