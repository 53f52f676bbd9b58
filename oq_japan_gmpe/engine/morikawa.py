"""
The units of the engine's MorikawaFujiwara2013, for our commands.

Up to 3.25 it divides PGV and JMA intensity by g, as if they were accelerations. From 3.26 its
mean is the intensity itself, but jobs exponentiate it. The engine is left as it is.
"""

import functools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from oq_japan_gmpe.common.quantities import GAL_PER_G
from oq_japan_gmpe.engine.members import is_ours, members, with_members
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.notes import note

AFFECTED = ("PGV", "JMA")


def _holds_morikawa(model: Any) -> bool:
    """Our own wrappers correct the model that they hold."""
    held = with_members(model, lambda one: [] if is_ours(one) else members(one))
    return any(
        base.__name__ == "MorikawaFujiwara2013Crustal" for one in held for base in type(one).__mro__
    )


@functools.cache
def divides_by_g() -> bool:
    """Whether the installed engine has the fault, judged by its PGV near an M 7."""
    from openquake.hazardlib import contexts, valid

    maker = contexts.simple_cmaker([valid.gsim("MorikawaFujiwara2013Crustal")], ["PGV"])
    ctx = maker.new_ctx(1)
    ctx.mag, ctx.rrup, ctx.vs30, ctx.z1pt4 = 7.0, 20.0, 400.0, 300.0
    return bool(np.exp(maker.get_mean_stds([ctx])[0].item()) < 1.0)  # tens of cm/s, or hundredths


def is_wrong_in_jobs(model: Any, imts: Iterable[str], is_divided: bool | None = None) -> bool:
    """Whether a job's results from this model are in a wrong unit for one of the IMTs."""
    imts = set(imts).intersection(AFFECTED)
    if not (imts and _holds_morikawa(model)):
        return False
    return "JMA" in imts or (divides_by_g() if is_divided is None else is_divided)


def corrected(
    model: Any, imt: str, values: Any, is_divided: bool | None = None
) -> tuple[Any, float]:
    """
    From the exponential of a model's mean, the median in cm/s or the intensity; and the factor
    for its sigmas. ``is_divided`` is for results that another engine computed.
    """
    if not is_wrong_in_jobs(model, [imt], is_divided):
        return values, 1.0
    if any(len(members(one)) > 1 for one in with_members(model)):
        raise InputError(
            f"this engine's MorikawaFujiwara2013 gives {imt} in a wrong unit, which cannot be "
            f"corrected inside {type(model).__name__}: use it by itself"
        )
    if not (divides_by_g() if is_divided is None else is_divided):
        return np.log(values), 1.0
    note("morikawa_corrected", imt=imt, divisor=GAL_PER_G)
    if imt == "PGV":
        return values * GAL_PER_G, 1.0
    return 2 * np.log10(values * GAL_PER_G), 2 / math.log(10)
