"""
Lets a job ask our models for JMA intensity at its own levels, such as 5.5.

The engine takes every IMT but MMI for lognormal, and an intensity that follows from a lognormal
PGV is not. So a model gives the lognormal that has the right median and the right value two
sigmas above it. Wherever the engine needs its scatter, that is turned back into PGV: the engine
finds the exact probability at the PGV of each level, or samples PGV.
"""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from oq_japan_gmpe.common.intensity import (
    CLASS_LIMITS,
    INTENSITY,
    PGV_COMPONENT,
    intensity_from_pgv,
    log_pgv_at_intensity,
)
from oq_japan_gmpe.components import COMPONENTS, component_factor
from oq_japan_gmpe.engine.descriptions import description_of, sources_of
from oq_japan_gmpe.engine.members import holds_ours, is_ours, members
from oq_japan_gmpe.engine.model_checks import require_known
from oq_japan_gmpe.engine.patching import unavailable
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.notes import note

PURPOSE = "give hazard curves and fields of JMA intensity"
WITH_PGV = "take a field's JMA intensity from its PGV"
DISAGGREGATION = "disaggregate JMA intensity"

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


def to_larger_pgv(model: Any) -> float:
    """The factor from a model's PGV to that of the component from which intensity follows."""
    held = {description_of(one).component for one in sources_of(model, "PGV")}
    component = held.pop() if len(held) == 1 and held <= {*COMPONENTS} else "geometric_mean"
    return component_factor("PGV", str(component), PGV_COMPONENT).mean


def _giver(model: Any, imt: str) -> Any:
    """The model that computes an IMT, inside those wrappers that leave its distribution alone."""
    if type(model).__name__ == "ModifiableGMPE":
        return _giver(model.gmpe, imt)
    if hasattr(model, "gsim_by_imt"):
        return _giver(model.gsim_by_imt.get(imt), imt)
    return model


def relation_of(model: Any) -> str:
    """The relation by which a model's intensity turns back into PGV; empty if it is not ours."""
    giver = _giver(model, INTENSITY)
    is_converted = is_ours(giver) and giver.description.intensity_from
    return giver.description.intensity_relation if is_converted else ""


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
    if INTENSITY in cmaker.imtls and (relation := relation_of(gsim)):
        m, mean_std = list(cmaker.imtls).index(INTENSITY), mean_std.copy()
        turn_into_pgv(relation, *mean_std[:2, m])
        cmaker = _with_levels_of_pgv(cmaker, relation)
    return original(gsim, mean_std, cmaker, *args, **kwargs)


def disaggregation(
    original: Callable[..., Any],
    ctx: Any,
    means: Any,
    sigmas: Any,
    cmaker: Any,
    g: int,
    log_levels: Any,
    /,
    *args: Any,
    **kwargs: Any,
) -> Any:
    """Wraps ``_disaggregate``, which works on the model number ``g``."""
    if INTENSITY in cmaker.imtls and (relation := relation_of(list(cmaker.gsims)[g])):
        m = list(cmaker.imtls).index(INTENSITY)
        means, sigmas, log_levels = map(np.array, (means, sigmas, log_levels))
        turn_into_pgv(relation, means[g, m], sigmas[g, m])
        is_reached = np.isfinite(log_levels[m])
        log_levels[m, is_reached] = _log_pgv(log_levels[m, is_reached], relation)
    return original(ctx, means, sigmas, cmaker, g, log_levels, *args, **kwargs)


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
    if not (str(imt) == INTENSITY and (relation := relation_of(gsim))):
        return original(computer, mean_stds, m, imt, gsim, *args, **kwargs)
    from openquake.hazardlib.imt import PGV

    of_pgv = np.array(mean_stds)
    turn_into_pgv(relation, *of_pgv)
    # By its own name, intensity would be correlated in space as PGA is.
    return _value_at(original(computer, of_pgv, m, PGV(), gsim, *args, **kwargs), relation)


def _value_at(pgv: np.ndarray, relation: str) -> np.ndarray:
    return np.exp(_log_value(np.log(pgv), relation))


def fields_together(
    original: Callable[..., Any],
    computer: Any,
    data: Any,
    fields: Any,
    rlzs: Any,
    /,
    *args: Any,
    **kwargs: Any,
) -> Any:
    """
    Wraps ``GmfComputer.update``, which caps and keeps one model's fields, by site, IMT and event.
    The engine has sampled each IMT by itself, so the intensity is taken again from the PGV.
    """
    maker = computer.cmaker
    has_both = INTENSITY in maker.imtls and "PGV" in maker.imtls
    model = next(x for x, own in maker.gsims.items() if own is rlzs) if has_both else None
    giver = _giver(model, INTENSITY)
    if not (relation_of(model) and giver.description.intensity_from == "PGV"):
        return original(computer, data, fields, rlzs, *args, **kwargs)
    if _giver(model, "PGV") != giver:
        return original(computer, data, fields, rlzs, *args, **kwargs)
    of_jma, of_pgv = map(list(maker.imtls).index, (INTENSITY, "PGV"))
    intensity, pgv, relation = fields[:, of_jma], fields[:, of_pgv], relation_of(model)
    # The job may have divided the PGV, to put it on the geometric mean.
    factor = to_larger_pgv(giver) * maker.conv.get(model, {}).get(maker.imts[of_pgv], [1.0])[0]
    intensity[:], sampled = _value_at(factor * pgv.astype(float), relation), pgv.copy()
    event_terms = computer.between_eps if hasattr(computer, "between_eps") else computer.eps
    events = np.isin(computer.rlz, rlzs)
    event_terms[events, of_jma] = event_terms[events, of_pgv]
    result = original(computer, data, fields, rlzs, *args, **kwargs)
    is_capped = (pgv != sampled) & (pgv > 0)
    intensity[is_capped] = _value_at(factor * pgv[is_capped].astype(float), relation)
    return result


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


def is_ours_to_check(model: Any) -> bool:
    """Whether the model holds one of ours that gives JMA intensity."""
    return holds_ours(model) and bool(description_of(model).intensity_relation)


def check_model(model: Any) -> None:
    """Where intensity is asked for, refuse a wrapper in which ours would be inexact."""
    if not is_ours_to_check(model):
        return
    name = type(model).__name__
    if not (is_ours(model) and model.description.intensity_from):
        require_known("wrapper", name, [INTENSITY], name)
        for change in model.params if name == "ModifiableGMPE" else ():
            require_known("change", change, [INTENSITY], f"ModifiableGMPE's {change}")
        for one in [model.gsim_by_imt.get(INTENSITY)] if name == "MultiGMPE" else members(model):
            check_model(one)
    if why := unavailable(PURPOSE):
        raise InputError(f"{name} cannot predict {INTENSITY}: {why}. PGV still works.")


def check_job(job: Any, models: Sequence[Any], has_fields: bool) -> None:
    """In a job that asks our models for intensity, refuse what this engine cannot do rightly."""
    for model in models:
        check_model(model)
    is_needed = {
        DISAGGREGATION: job.calculation_mode == "disaggregation",
        WITH_PGV: has_fields and "PGV" in job.imtls,
    }
    for purpose in filter(is_needed.get, is_needed):
        if why := unavailable(purpose):
            raise InputError(f"{why}. PGV alone still works.")
    if has_fields and job.mea_tau_phi:
        note("intensity_moments_of_pgv", imt=INTENSITY)
