"""
Decides whether a job's sites are interpolated, and plans the jobs for that.

The rates of the sources add up. So the main job computes all of them on coarse nodes, and the fine
job only the near ones, on both the coarse and the fine nodes. Their difference is smooth, and is
interpolated to the fine nodes. Each site then takes the fine nodes around it, and its own ground.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.fronts import SOUTHWEST_ENDS
from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.hazard.job.classical import ClassicalJob
from oq_japan_gmpe.hazard.job.levels import padded
from oq_japan_gmpe.hazard.nodes.grounds import Grounds
from oq_japan_gmpe.hazard.nodes.lattice import (
    COARSE,
    PER_DEGREE,
    Stencil,
    on_lattice,
    squares_of,
    stencil,
)
from oq_japan_gmpe.hazard.nodes.near_sources import BACKGROUND_NEAR, NearSources
from oq_japan_gmpe.hazard.sources.source_filter import MaximumDistance
from oq_japan_gmpe.hazard.sources.types import Background
from oq_japan_gmpe.models.evaluation import site_parameters_of
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.notes import Text, note
from oq_japan_gmpe.sites.table import table_of

#: Ours, roughly as in a city: the time of a fine node, and that to start the fine job, in
#: units of the time of one more site in the main job
_FINE_NODE, _FINE_JOB = 0.15, 400
#: The distances whose only steep places are a rupture and its epicentre. Our rvolc is always 0.
_PLAIN_DISTANCES = {"rrup", "rhypo", "repi", "rvolc"}
#: Ours: the sample has this many of the hardest sites, and as many at random; and more for a run
#: with many coarse nodes
_SAMPLED, _MOST_SAMPLED = 30, 100
#: Ours: the widest step between the nodes' levels, in intensity or in natural logarithms
_LEVEL_STEP = 0.25
#: Ours: the most rates of one region type in a fine job, beyond which the nodes get several jobs
_MOST_RATES = 30_000_000
#: A word for the region types of the fine job's background
BACKGROUND = " background"
#: Ours, in degrees: the nodes west of a step lie this far from it
_ASIDE = 5e-4


@dataclass(frozen=True)
class NodePlan:
    """The jobs from which the sites of a ``job`` are interpolated."""

    job: ClassicalJob
    grounds: Grounds
    #: From the fine nodes to the sites, and from the coarse nodes to the fine ones
    fine: Stencil
    coarse: Stencil
    #: The sites that are also computed as they are: the hardest, and some at random
    hardest: np.ndarray
    random: np.ndarray
    #: The main job, with the number of its site for each coarse node and then for the sample
    main_job: ClassicalJob
    in_main_job: np.ndarray
    #: The fine jobs, which take the sites in turn; the numbers are of the coarse nodes and then of
    #: the fine ones
    fine_jobs: Sequence[ClassicalJob]
    in_fine_jobs: np.ndarray

    @property
    def sample(self) -> np.ndarray:
        """The sites that are also computed as they are."""
        return np.append(self.hardest, self.random)


def plan_nodes(job: ClassicalJob) -> NodePlan | None:
    """The plan, unless it is no faster than the job or cannot serve it. The notes say which."""
    sites, places = len(job.sites), on_lattice(job.sites).assign(ground=0)
    if sites <= _FINE_JOB:
        return None
    if sites <= _FINE_JOB + squares_of(places, COARSE)[1].shape[1]:  # each needs a node at least
        note("site_by_site_is_faster")
        return None
    models = [model for tree in job.trees for model in tree.models]
    in_job = job.models.values()
    needed = site_parameters_of(in_job)
    if not (cause := _obstacle(models, job.max_distance)):
        grounds = Grounds(job, sorted(needed - {"lon", "lat"}))
        cause = "" if grounds.hold_together() else Text("site_terms_interact")
    if cause:
        note("site_by_site", sites=sites, cause=cause)
        return None

    # An even ground is east of where the south-western term ends, and an odd one west of it.
    is_west = (job.sites["lon"].to_numpy() < SOUTHWEST_ENDS) & ("lon" in needed)
    places["ground"] = 2 * grounds.kinds + is_west
    near = NearSources(job, places, any("repi" in x.gsim.REQUIRES_DISTANCES for x in in_job))
    sides, roughness = near.spacing()
    fine = stencil(places, sides)
    coarse = stencil(fine.nodes, near.coarse_side)
    sampled = int(np.clip(len(coarse.nodes) // 20, _SAMPLED, _MOST_SAMPLED))
    if sites <= _FINE_JOB + len(coarse.nodes) + 2 * sampled + _FINE_NODE * len(fine.nodes):
        note("site_by_site_is_faster")
        return None

    hardest = _hardest(places, fine, roughness, grounds, sampled)
    random = np.setdiff1d(np.random.default_rng(0).choice(sites, sampled, replace=False), hardest)
    at_coarse, at_fine = (_node_sites(one.nodes, grounds) for one in (coarse, fine))
    sample = job.sites.loc[np.append(hardest, random), at_coarse.columns]
    main_sites, in_main_job = _distinct([at_coarse, sample])
    fine_sites, in_fine_jobs = _distinct([at_coarse, at_fine])
    levels = _node_levels(job.levels, grounds.widest_shift())
    main_job = replace(job, sites=main_sites, levels=levels, is_at_nodes=True)
    fine_jobs = _fine_jobs(replace(main_job, sites=fine_sites), near)
    return NodePlan(
        job, grounds, fine, coarse, hardest, random, main_job, in_main_job, fine_jobs, in_fine_jobs
    )


def _obstacle(models: Sequence[Model], distance: MaximumDistance) -> str:
    """In words, a step in the hazard that the nodes would smooth over; empty if there is none."""
    if distance.farthest < MaximumDistance().farthest:
        return Text("cut_by_distance")
    for model in models:
        own = model.description
        if others := sorted(set(model.gsim.REQUIRES_DISTANCES) - _PLAIN_DISTANCES):
            return Text("reads_other_distance", model=model.label, names=others)
        is_placed = {"lon", "lat"} & site_parameters_of([model])
        if is_placed and (own.calibrations or own.station_terms or not own.follows_groups):
            return Text("reads_position", model=model.label)
    return ""


def _hardest(
    places: pd.DataFrame, fine: Stencil, roughness: np.ndarray, grounds: Grounds, count: int
) -> np.ndarray:
    """The sites whose ground shifts the most, and those in the middle of the roughest squares."""
    shifts = (grounds.shift(number, slice(None)) for number in range(len(grounds.responses)))
    extreme = list(dict.fromkeys(site for x in shifts for site in (x.argmin(), x.argmax())))
    largest = np.maximum.reduceat(fine.weights.data, fine.weights.indptr[:-1])
    hardness = pd.Series(roughness * (1 - largest))
    # One in each coarse square comes first, so that they are not all on one fault.
    apart = hardness[hardness.groupby(squares_of(places, COARSE)[0]).idxmax()].nlargest(count)
    chosen = [
        *extreme[: count // 5],
        *apart.index[: 2 * count // 3],
        *hardness.nlargest(count).index,
    ]
    return pd.unique(np.array(chosen))[:count]


def _node_sites(nodes: pd.DataFrame, grounds: Grounds) -> pd.DataFrame:
    kinds, is_west = np.divmod(nodes["ground"].to_numpy(), 2)
    lon, lat = nodes[["x", "y"]].to_numpy().T / PER_DEGREE
    lon = np.where(is_west, np.minimum(lon, SOUTHWEST_ENDS - _ASIDE), lon)
    return grounds.references.iloc[kinds].assign(lon=lon, lat=lat)


def _distinct(parts: Sequence[pd.DataFrame]) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows as the sites of a job, and the number of each row's site."""
    rows = pd.concat(parts, ignore_index=True)
    sites, numbers = table_of(rows, "").distinct_rows(list(rows))
    return sites[list(dict.fromkeys(["lon", "lat", *rows]))], numbers


def _node_levels(levels: Mapping[str, np.ndarray], shift: float) -> dict[str, np.ndarray]:
    """The levels with more in any wide step, and beyond their ends as far as the ground shifts."""
    found = {}
    for imt, own in levels.items():
        # A unit of intensity is a little more than one in the natural logarithm of PGV.
        axis = own if imt == INTENSITY else np.log(own)
        ends = np.array([axis[0] - shift, *axis, axis[-1] + shift])
        steps = (
            np.linspace(low, high, math.ceil((high - low) / _LEVEL_STEP), endpoint=False)[1:]
            for low, high in pairwise(ends)
        )
        more = np.concatenate([ends[[0, -1]] if shift else [], *steps])
        more = more[more > 0] if imt == INTENSITY else np.exp(more)
        found[imt] = np.union1d(own, [float(f"{level:.4g}") for level in more])
    return padded(found)


def _fine_jobs(job: ClassicalJob, near: NearSources) -> list[ClassicalJob]:
    trts = {
        source: trt + BACKGROUND if isinstance(source, Background) else trt
        for source, trt in near.trts.items()
    }
    shorter = {trt: BACKGROUND_NEAR for trt in trts.values() if trt.endswith(BACKGROUND)}
    rates = len(job.sites) * job.rate_count
    count = -(-rates // _MOST_RATES) if trts else 0
    parts = (job.sites.iloc[start::count].reset_index(drop=True) for start in range(count))
    return [replace(job, trts=trts, sites=sites, shorter=shorter) for sites in parts]
