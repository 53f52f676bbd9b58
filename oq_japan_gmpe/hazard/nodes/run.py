"""Runs the jobs of a plan, and gives the curves of its sites one block at a time."""

import contextlib
from collections.abc import Iterator

from oq_japan_gmpe.common.progress import Countdown
from oq_japan_gmpe.engine.running import Engine
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.hazard.curves.hazard_curves import CurveSet, curves_from, joined, rate_sum
from oq_japan_gmpe.hazard.job.calculation import calculate
from oq_japan_gmpe.hazard.job.levels import Levels
from oq_japan_gmpe.hazard.job.run_time import countdown_of, seconds_of
from oq_japan_gmpe.hazard.nodes.errors import errors_of, note_errors
from oq_japan_gmpe.hazard.nodes.interpolation import Interpolator
from oq_japan_gmpe.hazard.nodes.plan import NodePlan
from oq_japan_gmpe.jobs.job_folder import JobFolder
from oq_japan_gmpe.notes import Text, muted

#: Ours: the values of one curve in a block of sites, which should stay in the processor's cache
_BLOCK = 200_000
#: Rough seconds, from benchmarks/README.md, for one level of one branch at a site
_LEVEL = 2e-7


def interpolated_curves(
    plan: NodePlan,
    folder: JobFolder,
    engine: Engine | None,
    calculation: AnyPath | int | None,
    levels: Levels,
    is_large: bool,
) -> CurveSet | None:
    """
    The main job runs or is read as any other, and then the fine jobs run here. A large run keeps no
    levels but the typed ones, and no branches.
    """
    job, main = plan.job, plan.main_job
    values = len(job.sites) * job.rate_count
    first = seconds_of(main) if calculation is None else 0
    seconds = [first, *map(seconds_of, plan.fine_jobs), _LEVEL * values]
    countdown = countdown_of(seconds, len(job.sites))
    if engine is None and calculation is None:
        calculate(main, folder, None, None)
        return None
    interpolator = Interpolator(plan)
    with contextlib.ExitStack() as stack:
        # Each engine loads while the job before it runs.
        engines = (stack.enter_context(Engine()) for _ in plan.fine_jobs)
        waiting = next(engines, None)
        code = "at_coarse_nodes" if engine else "reading_calculation"
        countdown.begin(Text(code, nodes=len(plan.coarse.nodes)))
        stored = calculate(main, folder, engine, calculation, countdown)
        assert stored is not None
        for number, fine in enumerate(plan.fine_jobs):
            countdown.begin(Text("at_fine_nodes", nodes=len(fine.sites)))
            ready, waiting = waiting, next(engines, None)
            with muted():  # the main job has said the same
                near = calculate(fine, JobFolder(), ready, None, countdown)
            assert near is not None
            interpolator.add_fine_job(number, near.rates)
            del near  # before the next is read
    summed = rate_sum(main, stored.rates)
    interpolator.add_main_job(summed)

    sampled = plan.in_main_job[len(plan.coarse.nodes) :]
    exact = curves_from(main, lambda keys: summed(keys)[sampled], levels, not is_large)
    errors = errors_of(curves_from(job, interpolator.at(plan.sample), levels, not is_large), exact)
    counts = {"sites": len(job.sites), "nodes": len(plan.fine.nodes)}
    note_errors(errors, len(plan.hardest), **counts)
    shown = levels.typed_only() if is_large else levels
    return joined(_blocks(plan, interpolator, shown, not is_large, countdown), len(job.sites))


def _blocks(
    plan: NodePlan,
    interpolator: Interpolator,
    levels: Levels,
    has_branches: bool,
    countdown: Countdown,
) -> Iterator[CurveSet]:
    sites, size = len(plan.job.sites), _BLOCK // plan.job.level_count
    countdown.begin(Text("interpolating", sites=sites))
    for start in range(0, sites, size):
        countdown.reach(start / sites)
        summed = interpolator.at(slice(start, start + size))
        yield curves_from(plan.job, summed, levels, has_branches)
