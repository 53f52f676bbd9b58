"""
Lets a job ask our models for JMA intensity at its own levels, such as 5.5.

The engine takes every IMT but MMI for lognormal, and an intensity that follows from a lognormal
PGV is not. So a model gives the lognormal that has the right median and the right value two
sigmas above it. That serves disaggregation. For a hazard curve or a field it is turned back into
PGV: the engine finds the exact probability at the PGV of each level, or samples PGV.
"""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from oq_japan_gmpe.common.intensity import (
    CLASS_LIMITS,
    INTENSITY,
    intensity_from_pgv,
    log_pgv_at_intensity,
)
from oq_japan_gmpe.engine.descriptions import description_of
from oq_japan_gmpe.engine.members import holds_ours, is_ours
from oq_japan_gmpe.engine.patching import unavailable
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.notes import note

PURPOSE = "give hazard curves and fields of JMA intensity"

#: Ours: how many sigmas above the median the lognormal is exact again
MATCHED_SIGMAS = 2.0
#: An intensity can be negative. Within class 0, the job's value tends smoothly to 0 instead.
_CLASS_1 = CLASS_LIMITS[0]


def _log_value(log_pgv: np.ndarray, relation: str) -> np.ndarray:
    intensity = intensity_from_pgv(np.exp(log_pgv), relation)[0]
    return np.log(np.maximum(intensity, _CLASS_1)) + np.minimum(intensity / _CLASS_1 - 1, 0)


def _log_pgv(log_value: np.ndarray, relation: str) -> np.ndarray:
    above = log_value - np.log(_CLASS_1)
    return log_pgv_at_intensity(_CLASS_1 * np.where(above > 0, np.exp(above), 1 + above), relation)


def turn_into_intensity(
    relation: str, mean: np.ndarray, sig: np.ndarray, *parts_of_sig: np.ndarray
) -> None:
    """Change one IMT's arrays, which hold PGV, in place."""
    mean[:], upper = _log_value(np.array([mean, mean + MATCHED_SIGMAS * sig]), relation)
    _rescale(upper - mean, sig, *parts_of_sig)


def turn_into_pgv(
    relation: str, mean: np.ndarray, sig: np.ndarray, *parts_of_sig: np.ndarray
) -> None:
    """Undo :func:`turn_into_intensity`, in place."""
    mean[:], upper = _log_pgv(np.array([mean, mean + MATCHED_SIGMAS * sig]), relation)
    _rescale(upper - mean, sig, *parts_of_sig)


def _rescale(rise: np.ndarray, *sigmas: np.ndarray) -> None:
    """So that the first of the sigmas gives this rise above the median."""
    slope = np.divide(
        rise, MATCHED_SIGMAS * sigmas[0], out=np.zeros(len(rise)), where=sigmas[0] > 0
    )
    for sigma in sigmas:
        sigma *= slope


def exceedance(
    original: Callable[..., Any],
    gsim: Any,
    mean_std: Any,
    cmaker: Any,
    /,
    *args: Any,
    **kwargs: Any,
) -> Any:
    """Wraps ``set_poes``."""
    if INTENSITY in cmaker.imtls and is_ours(gsim) and gsim.description.intensity_from:
        relation = gsim.description.intensity_relation
        m, mean_std = list(cmaker.imtls).index(INTENSITY), mean_std.copy()
        turn_into_pgv(relation, *mean_std[:2, m])
        cmaker = _with_levels_of_pgv(cmaker, relation)
    return original(gsim, mean_std, cmaker, *args, **kwargs)


def field(
    original: Callable[..., Any],
    computer: Any,
    mean_stds: Any,
    m: int,
    imt: Any,
    gsim: Any,
    /,
    *args: Any,
    **kwargs: Any,
) -> Any:
    """Wraps ``GmfComputer._compute``."""
    from_pgv = str(imt) == INTENSITY and is_ours(gsim) and gsim.description.intensity_from
    if not from_pgv or _stays_lognormal(computer.cmaker.oq) or len(mean_stds) != 4:
        return original(computer, mean_stds, m, imt, gsim, *args, **kwargs)
    relation, of_pgv = gsim.description.intensity_relation, np.array(mean_stds)
    turn_into_pgv(relation, *of_pgv)
    pgv = original(computer, of_pgv, m, imt, gsim, *args, **kwargs)
    return np.exp(_log_value(np.log(pgv), relation))


def _stays_lognormal(job: Any) -> str:
    """The feature of the job, if any, that works on a mean and sigmas of the logarithm."""
    features = {
        "disaggregation": getattr(job, "calculation_mode", "") == "disaggregation",
        "station_data_file": "station_data" in getattr(job, "inputs", ()),
        "mea_tau_phi": getattr(job, "mea_tau_phi", False),
    }
    return next((name for name, is_used in features.items() if is_used), "")


def _with_levels_of_pgv(maker: Any, relation: str) -> Any:
    """Built once for each set of levels, since the engine asks for a few rows at a time."""
    made = vars(maker.loglevels).setdefault("_in_pgv", {})
    if relation not in made:
        made[relation] = levels = copy.copy(maker.loglevels)
        del levels._in_pgv
        levels.array = levels.array.copy()
        levels[INTENSITY] = log_pgv_at_intensity(maker.imtls[INTENSITY], relation)
    changed = copy.copy(maker)
    changed.loglevels = made[relation]
    return changed


def check_model(model: Any, job: Any) -> None:
    """In a job that asks for intensity, refuse a wrapper in which ours would be inexact."""
    if not (holds_ours(model) and description_of(model).intensity_relation):
        return
    name = type(model).__name__
    if not description_of(model).intensity_from:
        raise InputError(
            f"{INTENSITY} cannot be computed inside {name}: let {name} work on PGV, and put it "
            "inside ConvertedGMPE"
        )
    if why := unavailable(PURPOSE):
        raise InputError(f"{name} cannot predict {INTENSITY}: {why}. PGV still works.")
    if feature := _stays_lognormal(job):
        note("intensity_as_lognormal", model=name, feature=feature, imt=INTENSITY)
