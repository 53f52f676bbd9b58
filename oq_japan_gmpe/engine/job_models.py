"""The models with which a job computes: its own, and those of the calculation that it continues."""

from collections.abc import Callable
from typing import Any, TypeVar

from oq_japan_gmpe.engine.members import holds_ours

T = TypeVar("T")


def from_parent(job: Any, read: Callable[[Any], T]) -> T | None:
    """What ``read`` finds in the datastore of the job's parent; None if there is no such thing."""
    from openquake.commonlib import datastore

    if not isinstance(job.hazard_calculation_id, int | str) or not job.hazard_calculation_id:
        return None
    try:
        with datastore.read(job.hazard_calculation_id) as parent:
            return read(parent)
    except Exception:  # whether that is an error is for the engine to say
        return None


def models_of(job: Any) -> list[Any]:
    """The models of all its branches, or nothing if none of them holds one of ours."""
    from openquake.commonlib import readinput

    branches = from_parent(job, lambda parent: list(parent["full_lt"].gsim_lt.branches)) or []
    if hasattr(job, "_holds_our_models"):
        branches += readinput.get_gsim_lt(job).branches
    discarded = {trt.strip() for trt in job.discard_trts.split(",")}
    models = list(dict.fromkeys(one.gsim for one in branches if one.trt not in discarded))
    return models if holds_ours(*models) else []
