"""
Splits the hazard at each design level among J-SHIS's sources.

The engine's own calculator bins by region type, and keeps neither a rupture's source nor its depth.
So this takes the ruptures and distances that the hazard job stored, and sums them by source.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from openquake.hazardlib import contexts
from openquake.hazardlib.gsim.base import to_distribution_values
from openquake.hazardlib.stats import truncnorm_sf
from scipy.special import ndtr

from oq_japan_gmpe.common.intensity import INTENSITY, log_pgv_at_intensity
from oq_japan_gmpe.engine.intensity_levels import turn_into_pgv
from oq_japan_gmpe.engine.tasks import distributed
from oq_japan_gmpe.hazard.job.classical import AVERAGED, Branch, ClassicalJob, branches_of
from oq_japan_gmpe.hazard.sources.types import Characteristic, MutexSource
from oq_japan_gmpe.hazard.trees.logic_trees import LogicTree
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.models.ranges import outside_data
from oq_japan_gmpe.notes import muted

KEYS = ["site", "model", "imt", "poe"]
#: Ours: enough to share the cost of each call of a model, and few enough for the memory
_RUPTURES_IN_A_TASK = 200_000


class _Study(NamedTuple):
    """The models, levels and settings that every task of a disaggregation needs."""

    #: The weighted models, by region type, tree's label and IMT
    branches: Mapping[str, Mapping[str, Mapping[str, Sequence[Branch]]]]
    #: The design levels in the engine's units, or NaN: by tree's label and IMT, then by site and
    #: probability
    levels: Mapping[tuple[str, str], np.ndarray]
    #: The pairs of a tree's label and an IMT on whose exceedance the conditional values depend
    conditions: Collection[tuple[str, str]]
    #: The models of the conditional values, by region type, tree and IMT
    conditional_trees: Mapping[str, Sequence[Mapping[str, Sequence[Branch]]]]
    poes: Sequence[float]
    truncation: float


def disaggregate(
    job: ClassicalJob,
    ruptures: pd.DataFrame,
    levels: Mapping[tuple[str, str], np.ndarray],
    conditions: Collection[tuple[str, str]],
    conditional_trees: Sequence[LogicTree],
) -> pd.DataFrame:
    """
    The expected number of exceedances, ``rate``, by ``KEYS`` and the ``code`` of a source.

    The other columns are sums over the ruptures of that number times each of ``AVERAGED``, times
    ``epsilon``, and times 1 if ``beyond`` the model's data or in its weak ``near`` field. For the
    ``conditions``, they also have the ``mean_N``, ``square_N`` and ``beyond_N`` of the Nth IMT of
    the ``conditional_trees``.
    """
    labels = {label for label, _ in levels}
    pairs = zip(job.trees, job.branches, strict=True)
    surface = [(tree, own) for tree, own in pairs if tree.label in labels and not tree.vs30]
    study = _Study(
        {trt: {tree.label: own[trt] for tree, own in surface} for trt in job.groups},
        levels,
        conditions,
        {
            x: [branches_of(tree, group) for tree in conditional_trees]
            for x, group in job.groups.items()
        },
        job.poes,
        job.truncation,
    )
    rows = _with_chances(job, ruptures).join(job.sites.select_dtypes("number"), "sids")
    tasks = rows.groupby("sids").size().cumsum() // _RUPTURES_IN_A_TASK
    arguments = [(own, study) for _, own in rows.groupby(rows["sids"].map(tasks))]
    return pd.concat(distributed(_sums, arguments), ignore_index=True)


def _with_chances(job: ClassicalJob, rows: pd.DataFrame) -> pd.DataFrame:
    """
    The ruptures with their ``trt``, ``amount`` and ``pattern``. The amount is the expected number
    of a Poisson rupture, whose pattern is −1, and the probability of any other's pattern.
    """
    amount, pattern = job.years * rows["occurrence_rate"].to_numpy(float), np.full(len(rows), -1)
    by_code = {source.code: source for source in job.trts}
    for code, own in rows.groupby("code", observed=True).indices.items():
        if isinstance(source := by_code[code], Characteristic):
            amount[own], pattern[own] = source.probability, 0
        elif isinstance(source, MutexSource):
            pattern[own] = rows["src_id"].to_numpy()[own]
            weights = np.array([one.weight for one in source.patterns])
            amount[own] = source.probability * weights[pattern[own]]
    trt = rows["code"].map({source.code: name for source, name in job.trts.items()})
    mag = rows["mag"].astype(float).round(3)  # as it was before it was stored
    return rows.assign(amount=amount, pattern=pattern, trt=trt.astype("category"), mag=mag)


def _sums(ruptures: pd.DataFrame, study: _Study) -> pd.DataFrame:
    found: list[pd.DataFrame] = []
    with muted():  # the shares beyond the data say it better
        for trt, rows in ruptures.groupby("trt", observed=True):
            rows = rows.sort_values("mag", kind="stable", ignore_index=True)
            moments = _moments(study.conditional_trees[str(trt)], rows)
            for label, branches in study.branches[str(trt)].items():
                found += _sums_of_tree(label, branches, rows, moments, study)
    whole = pd.concat(found) if found else pd.DataFrame(columns=[*KEYS, "code", "rate"])
    return whole.groupby([*KEYS, "code"], sort=False).sum(min_count=1).reset_index()


def _sums_of_tree(
    label: str,
    branches: Mapping[str, Sequence[Branch]],
    rows: pd.DataFrame,
    moments: pd.DataFrame,
    study: _Study,
) -> Iterator[pd.DataFrame]:
    sources, keys = pd.MultiIndex.from_frame(rows[["sids", "code"]]).factorize()
    patterns = _Patterns(rows, sources)
    for model, weights, means, sigmas in _ground_motions(branches, rows):
        near = rows["rrup"] < model.description.near_field
        inputs = rows[AVERAGED].assign(beyond=outside_data(model, rows), near=near, rate=1.0)
        for (imt, weight), mean, sigma in zip(weights.items(), means, sigmas, strict=True):
            levels = study.levels[label, imt][rows["sids"]].T
            given = inputs.join(moments) if (label, imt) in study.conditions else inputs
            table = given.to_numpy(float)
            for poe, epsilon in zip(
                study.poes, _epsilons(model, imt, mean, sigma, levels), strict=True
            ):
                if (own := np.flatnonzero(epsilon < study.truncation)).size:
                    chances = truncnorm_sf(ndtr(study.truncation), epsilon[own])
                    rates = weight * patterns.expected_numbers(own, chances)
                    weighted = np.column_stack([table[own], epsilon[own]]) * rates[:, np.newaxis]
                    sums = (
                        pd.DataFrame(weighted, columns=[*given, "epsilon"])
                        .groupby(sources[own])
                        .sum()
                    )
                    site, code = (keys.get_level_values(x)[sums.index] for x in (0, 1))
                    yield sums.assign(
                        site=site, model=label, imt=imt, poe=poe, code=code.astype(str)
                    )


def _ground_motions(
    branches: Mapping[str, Sequence[Branch]], rows: pd.DataFrame
) -> Iterator[tuple[Model, dict[str, float], np.ndarray, np.ndarray]]:
    """Each model with its weight for each IMT, and its means and sigmas by IMT and row."""
    models: dict[str, tuple[Model, dict[str, float]]] = {}
    for imt, own in branches.items():
        for _, weight, model in own:
            weights = models.setdefault(model.label, (model, {}))[1]
            weights[imt] = weights.get(imt, 0) + weight
    for model, weights in models.values():
        maker = contexts.simple_cmaker([model.gsim], list(weights))
        ctx = maker.new_ctx(len(rows))
        for name in rows.columns.intersection(ctx.dtype.names):
            ctx[name] = rows[name]
        means, sigmas = maker.get_mean_stds([ctx])[:2, 0]
        yield model, weights, means, sigmas


def _moments(
    conditional_trees: Sequence[Mapping[str, Sequence[Branch]]], rows: pd.DataFrame
) -> Any:
    found: dict[str, Any] = {}
    for branches in conditional_trees:
        [(model, _, means, sigmas)] = _ground_motions(branches, rows)
        beyond = outside_data(model, rows)
        for mean, sigma in zip(means, sigmas, strict=True):
            own = {"mean": mean, "square": mean**2 + sigma**2, "beyond": beyond}
            found |= {f"{name}_{len(found) // 3}": values for name, values in own.items()}
    return pd.DataFrame(found)


def _epsilons(
    model: Model, imt: str, mean: np.ndarray, sigma: np.ndarray, levels: np.ndarray
) -> np.ndarray:
    """Epsilon: the number of sigmas by which each level lies above each rupture's median."""
    if imt != INTENSITY:
        return (to_distribution_values(levels, imt) - mean) / sigma
    turn_into_pgv(model.description.intensity_relation, mean, sigma)  # as in the hazard curve
    return (log_pgv_at_intensity(levels, model.description.intensity_relation) - mean) / sigma


class _Patterns:
    """The mutually exclusive patterns of the ruptures. ``sources`` numbers each site and source."""

    def __init__(self, rows: pd.DataFrame, sources: np.ndarray) -> None:
        self.sources, self.amounts = sources, rows["amount"].to_numpy()
        self.is_poisson = rows["pattern"].to_numpy() < 0
        self.patterns = rows.groupby([sources, "pattern"]).ngroup().to_numpy()

    def expected_numbers(self, rows: np.ndarray, chances: np.ndarray) -> np.ndarray:
        """
        Each rupture's expected number of exceedances, from its chance of one.

        A source that breaks at most once counts as the Poisson source with the same probability, so
        that the sources add up to the curve. Its ruptures share that by their own probabilities.
        """
        numbers, once = self.amounts[rows] * chances, ~self.is_poisson[rows]
        sources, patterns = self.sources[rows[once]], self.patterns[rows[once]]
        spared = np.ones(patterns.max(initial=0) + 1)
        np.multiply.at(spared, patterns, 1 - chances[once])
        of_pattern = self.amounts[rows[once]] * (1 - spared[patterns])
        whole = np.bincount(sources, of_pattern / np.bincount(patterns)[patterns])[sources]
        summed = np.bincount(sources, numbers[once])[sources]
        numbers[once] *= -np.log1p(-whole) / np.where(summed > 0, summed, 1)
        return numbers
