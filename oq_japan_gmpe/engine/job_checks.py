"""Before a job starts, refuses whatever would make our models or IMTs wrong in it."""

import copy
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.common.quantities import DURATIONS, UNITS, family_of
from oq_japan_gmpe.components import component_factor
from oq_japan_gmpe.engine import (
    conditioning,
    earthquake_types,
    geometric_mean,
    intensity_levels,
    model_files,
    morikawa,
    national_sources,
    site_inputs,
    spatial_correlation,
)
from oq_japan_gmpe.engine.contexts import wants_closest_depth
from oq_japan_gmpe.engine.descriptions import description_of, sources_of
from oq_japan_gmpe.engine.job_models import models_of
from oq_japan_gmpe.engine.members import holds_ours, with_members
from oq_japan_gmpe.engine.model_checks import check_models, refuse_together, require_known
from oq_japan_gmpe.engine.new_imts import is_new
from oq_japan_gmpe.engine.patching import unavailable
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.notes import isolated, note

_MOTIONS = {"horizontal": "horizontal", "vertical": "vertical", "vh_ratio": "V/H"}


def check_gsims(
    original: Callable[..., Any], job: Any, gsims: Any, /, *args: Any, **kwargs: Any
) -> Any:
    """Wraps the check that the engine makes on reading a job."""
    with isolated():  # its notes are for the job's log, which is not open yet
        check_job(job, gsims)
    if holds_ours(*gsims):
        job._holds_our_models = True
    if any(map(is_new, job.imtls)):
        # The engine's check cannot match SV(1.0) with SV, so it sees only its own IMTs.
        job = copy.copy(job)
        for name in ("hazard_imtls", "risk_imtls"):
            levels = getattr(job, name)
            vars(job)[name] = {imt: levels[imt] for imt in levels if not is_new(imt)}
    return original(job, site_inputs.without_lacking(job, gsims), *args, **kwargs)


def prepare(original: Callable[..., Any], calculator: Any, /, *args: Any, **kwargs: Any) -> Any:
    """Wraps ``pre_execute``, after which IMTs from risk functions or a parent are known too."""
    models = models_of(calculator.oqparam)
    site_inputs.request(calculator.oqparam, models)
    result = original(calculator, *args, **kwargs)
    check_job(calculator.oqparam, models)
    site_inputs.supply(calculator, models)
    national_sources.check_job(calculator, models)
    return result


def check_job(job: Any, gsims: Sequence[Any]) -> None:
    """Raise :class:`InputError` with the feature and the IMT, and note what is assumed."""
    from openquake.hazardlib.imt import from_string

    # A risk job may also list secondary perils, which no ground-motion model is asked for.
    imts = [from_string(imt) for imt in job.imtls if family_of(imt) in UNITS]
    check_models(gsims, imts)
    guarded = list(map(str, filter(is_new, imts)))
    if INTENSITY in job.imtls and any(map(intensity_levels.is_ours_to_check, gsims)):
        guarded.append(INTENSITY)
        intensity_levels.check_job(job, gsims, _samples_fields(job))
    if guarded:
        _check_features(job, guarded)
    if holds_ours(*gsims):
        _check_combinations(job, gsims)
        _check_motions(gsims, imts)
        if job.horiz_comp_to_geom_mean:
            _check_conversions([model for model in gsims if holds_ours(model)], imts)


def _samples_fields(job: Any) -> bool:
    return job.calculation_mode.startswith(("scenario", "event_based", "ebrisk"))


def _changed_parameters(job: Any) -> Iterator[tuple[str, Any]]:
    for name, value in vars(job).items():
        parameter = vars(type(job)).get(name)
        if hasattr(parameter, "validator") and repr(value) != repr(parameter.default):
            yield name, value


def _check_features(job: Any, imts: list[str]) -> None:
    mode = job.calculation_mode
    require_known("mode", mode, imts, f"calculation_mode = {mode}")
    correlates = _samples_fields(job) and len(job.imtls) > 1 and _has_scatter(job)
    parameters = dict(_changed_parameters(job))
    if not correlates:  # it then has no effect, except in post-processing
        parameters.pop("cross_correlation", None)
    for name, value in parameters.items():
        require_known("parameter", name, imts, f"{name} = {value}", value)
    for name in job.inputs:
        require_known("file", name, imts, f"{name}_file")
    if parameters.get("cross_correlation") == "GodaAtkinson2009" and imts != [INTENSITY]:
        note("sv_correlated_as_sa")
    durations = [imt for imt in imts if family_of(imt) in DURATIONS]
    if correlates and len(durations) > 1 and "gmfs" not in job.inputs:
        note("durations_independent", imts=durations)


def _has_scatter(job: Any) -> bool:
    names = ("truncation_level", "truncation_level_between", "truncation_level_within")
    return any((getattr(job, name, None) or 0) > 1e-9 for name in names)


def _check_combinations(job: Any, gsims: Sequence[Any]) -> None:
    """What is wrong for any IMT, in a job with one of our models."""
    mode = job.calculation_mode
    held = [one for model in gsims for one in with_members(model)]
    if "classical" not in mode and mode != "post_risk":
        averages = [one for one in held if type(one).__name__ == "AvgPoeGMPE" and holds_ours(one)]
        if averages or job.collapse_gsim_logic_tree:
            feature = "AvgPoeGMPE" if averages else "collapse_gsim_logic_tree"
            raise InputError(
                f"{feature} averages probabilities, and has no median of {', '.join(job.imtls)} "
                f"for calculation_mode = {mode}"
            )
    for model in held:
        if holds_ours(model) and _samples_fields(job) and _has_scatter(job):
            _check_total_sigma(model, mode)
        if wants_closest_depth(model) and job.minimum_distance:
            note("minimum_distance_clips_rx", model=type(model).__name__)
        if holds_ours(model) and "rvolc" in model.REQUIRES_DISTANCES:
            note("rvolc_assumed")
    if any(map(earthquake_types.untyped, gsims)) and (why := unavailable(earthquake_types.PURPOSE)):
        raise InputError(f"{why}: set {earthquake_types.OPTION} in each branch")
    if any(morikawa.is_wrong_in_jobs(model, job.imtls) for model in gsims):
        note("morikawa_wrong_unit")
    if any(one._toml.count("_file") for one in gsims) and (why := unavailable(model_files.PURPOSE)):
        raise InputError(f"a model of this job names a file, but {why}")
    is_jb2009 = getattr(job, "ground_motion_correlation_model", None) == "JB2009"
    if is_jb2009 and (why := unavailable(spatial_correlation.PURPOSE)):
        note("sigmas_may_be_traded", cause=why)
    if "station_data" in job.inputs:
        conditioning.check_targets(job.imtls)


def _check_total_sigma(model: Any, mode: str) -> None:
    """Fields are sampled from tau and phi where a model has them, whatever its total sigma."""
    changes = list(model.params) if type(model).__name__ == "ModifiableGMPE" else []
    if "add_between_within_stds" in changes:  # it splits the total anew
        changes = changes[changes.index("add_between_within_stds") :]
    lost = [change for change in changes if "total_s" in change]
    if lost and len(model.DEFINED_FOR_STANDARD_DEVIATION_TYPES) > 1:
        raise InputError(
            f"ModifiableGMPE's {lost[0]} would have no effect in calculation_mode = {mode}, whose "
            "fields come from tau and phi: put add_between_within_stds after it"
        )


def _mixed_motions(models: Sequence[Any], imt: Any) -> str:
    """The kinds of motion that the models give, with their names, if there are several."""
    names: dict[str, dict[str, None]] = {}
    for one in (source for model in models for source in sources_of(model, imt)):
        names.setdefault(description_of(one).motion, {})[type(one).__name__] = None
    kinds = [f"{word} ({', '.join(names[key])})" for key, word in _MOTIONS.items() if key in names]
    return f"{' and '.join(kinds)} models" if len(kinds) > 1 else ""


def _check_motions(gsims: Sequence[Any], imts: Sequence[Any]) -> None:
    """Branches still have results of their own, but the members of an average have none."""
    for imt in imts:
        for model in filter(holds_ours, gsims):
            if mixed := _mixed_motions([model], imt):
                raise InputError(
                    f"{type(model).__name__} combines {mixed}, which predict different "
                    "quantities: give each kind a job of its own"
                )
        if mixed := _mixed_motions(gsims, imt):
            note("tree_mixes_motions", motions=mixed)


def _check_conversions(models: Sequence[Any], imts: Sequence[Any]) -> None:
    def check(model: Any, imt: Any) -> None:
        if not (component := geometric_mean.component_to_convert(model, imt)):
            return
        if why := unavailable(geometric_mean.PURPOSE):
            raise InputError(f"{why}: {geometric_mean.REMEDY}")
        try:
            component_factor(imt, component, geometric_mean.TARGET)
        except InputError as error:
            raise InputError(f"horiz_comp_to_geom_mean cannot be used, for {error}") from None
        note("converted_to_geometric_mean", component=component, model=type(model).__name__)

    refuse_together(product(models, imts), check)
