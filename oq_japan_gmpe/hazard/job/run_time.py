"""How long a hazard job takes, from its ruptures and the sites that each of them reaches."""

from collections.abc import Iterator, Sequence

import numpy as np
from openquake.hazardlib import geo
from scipy.spatial.distance import cdist

from oq_japan_gmpe.common.cores import usable_cores
from oq_japan_gmpe.common.progress import Countdown, announce, in_words
from oq_japan_gmpe.engine.running import Engine
from oq_japan_gmpe.hazard.job.classical import ClassicalJob
from oq_japan_gmpe.hazard.sources.types import Background, ruptures_of
from oq_japan_gmpe.notes import Text, recorded

#: With up to this many sites, one process is faster than several
FEW_SITES = 30
#: Rough seconds, from benchmarks/README.md: to start a job, and to start its other processes
_START, _POOL = 5.0, 8.0
#: The same for the processor: for a rupture; for a rupture at a site; for each level of each branch
#: there; and for a point of a rupture's surface at a site
_RUPTURE, _PAIR, _LEVEL, _POINT = 4e-4, 7e-7, 2e-8, 3e-9
#: Ours: the ruptures within reach are counted at this many of the sites
_COUNTED_SITES = 100
#: Ours, in seconds: shorter work is not announced
_LONG = 120.0


def is_small(job: ClassicalJob) -> bool:
    """Whether one process is faster than several."""
    return len(job.sites) <= FEW_SITES or (job.is_at_nodes and _work(job) < 2 * _POOL)


def seconds_of(job: ClassicalJob) -> float:
    """The rough time of the job on this machine."""
    return _START + (_work(job) if is_small(job) else _POOL + _work(job) / usable_cores())


def countdown_of(seconds: Sequence[float], sites: int) -> Countdown:
    """The countdown of a run with these steps. A long run is first announced."""
    if sum(seconds) >= _LONG:
        for reason in recorded("site_by_site"):  # while the user can still act on it
            announce(reason.text())
        time = in_words(sum(seconds))
        announce(Text("long_job", sites=sites, time=time, cores=usable_cores()))
    return Countdown(seconds)


def countdown_for(job: ClassicalJob, engine: Engine | None) -> Countdown | None:
    """The same for one job with more than a few sites. With an ``engine``, it has begun."""
    if len(job.sites) <= FEW_SITES:
        return None
    countdown = countdown_of([seconds_of(job)], len(job.sites))
    if engine:
        countdown.begin(Text("running_engine"))
    return countdown


def _work(job: ClassicalJob) -> float:
    """Processor seconds."""
    some = job.sites.iloc[:: len(job.sites) // _COUNTED_SITES + 1]
    sites = geo.Mesh(some["lon"].to_numpy(float), some["lat"].to_numpy(float))
    places, ruptures, points, km = map(np.concatenate, zip(*_ruptures(job), strict=True))
    reached = (cdist(geo.Mesh(*places.T).xyz, sites.xyz) <= km[:, np.newaxis]).mean(axis=1)
    of_pair = _PAIR + _LEVEL * job.rate_count
    at_a_site = reached @ (ruptures * of_pair + points * _POINT)
    return float(_RUPTURE * ruptures.sum() + len(job.sites) * at_a_site)


def _ruptures(job: ClassicalJob) -> Iterator[tuple[np.ndarray, ...]]:
    """By cell or surface: its place, its numbers of ruptures and of points, and its reach in km."""
    for source, trt in job.trts.items():
        if isinstance(source, Background):
            cells = source.cells
            counts = ((source.max_mag - cells["min_mag"]) / cells["mag_step"]).to_numpy()
            own = job.shorter[trt][-1][1] if trt in job.shorter else None
            km = np.full(len(cells), own or job.max_distance.at(source.max_mag))
            yield cells[["lon", "lat", "depth"]].to_numpy(), counts, 0 * counts, km
            continue
        for shape, mags, _ in ruptures_of(source):
            sizes = [len(mags)], [len(shape.parts)], [job.max_distance.at(max(mags))]
            yield shape.parts[:, :3].mean(axis=0, keepdims=True), *map(np.array, sizes)
