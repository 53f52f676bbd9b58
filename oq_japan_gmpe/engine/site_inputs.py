"""
The site parameters that our models need and a job does not give. The engine would take 0 for most
of them. Here each gets the default of our commands, with a warning, or the job is refused.
"""

import copy
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.fronts import front_distances
from oq_japan_gmpe.common.site_parameters import REFERENCE_DEPTH, SITE_PARAMETERS
from oq_japan_gmpe.engine.job_models import from_parent
from oq_japan_gmpe.engine.members import holds_ours, with_members
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.nrml import descendants
from oq_japan_gmpe.notes import note

#: The engine has these for every site, or refuses the job by itself
_ALWAYS_READ = {"lon", "lat", "vs30", "vs30measured"}
#: With one of these files, a job computes no ground motion
_MOTION_FILES = {"gmfs", "hazard_curves", "shakemap"}


def _needed_by(models: Iterable[Any]) -> dict[str, str]:
    """By site parameter, the name of a model that needs it and is ours or holds one of ours."""
    return {
        name: type(model).__name__
        for model in filter(holds_ours, models)
        for one in with_members(model)
        for name in one.REQUIRES_SITES_PARAMETERS
    }


def _references() -> dict[str, str]:
    """By site parameter, the line of a job that gives it to every site."""
    from openquake.hazardlib import site

    return {name: line for name, line in site.param.items() if line.startswith("reference_")}


def _columns(path: str) -> set[str]:
    """The parameters in a site model, from its first lines."""
    from openquake.hazardlib import nrml, valid

    try:
        if path.endswith(".xml"):
            return set(valid.site_param(descendants(nrml.read(path), "site")[0].attrib))
        head = pd.read_csv(path, nrows=0, comment="#", encoding="utf-8-sig")
        return {name.strip() for name in head}
    except Exception:  # the engine says what is wrong with it
        return set()


def _given(job: Any) -> set[str]:
    given = {name for name, line in _references().items() if line in vars(job)}
    if job.prefer_global_site_params and "vs30" in given:  # the site model is then not read
        return given
    return given.union(*map(_columns, job.inputs.get("site_model", ())))


def without_lacking(job: Any, models: Any) -> Any:
    """The models for the engine's own check, which has no words for most missing parameters."""
    lacking = _needed_by(models).keys() - _ALWAYS_READ
    if not (lacking and (lacking := lacking - _given(job))):
        return models
    reduced = list(map(copy.copy, models))
    for one in reduced:
        one.REQUIRES_SITES_PARAMETERS = frozenset(one.REQUIRES_SITES_PARAMETERS) - lacking
    return reduced


def request(job: Any, models: Sequence[Any]) -> None:
    """Have the engine read what is given. It overlooks the needs of a parent's models."""
    if unread := _needed_by(models).keys() - {"lon", "lat", *job.req_site_params}:
        job.req_site_params = sorted({*job.req_site_params, *(unread & _given(job))})


def _computes_motion(job: Any) -> bool:
    if _MOTION_FILES.intersection(job.inputs) or job.shakemap_uri or job.shakemap_id:
        return False
    if job.calculation_mode.startswith("classical_") and job.hazard_calculation_id:
        return False
    return not from_parent(job, lambda parent: "gmf_data" in parent)


def supply(calculator: Any, models: Sequence[Any]) -> None:
    """Once a calculator has read its sites, fill in what they lack, or refuse the job."""
    from openquake.hazardlib.site import site_param_dt

    job, sites = calculator.oqparam, getattr(calculator, "sitecol", None)
    if not (models and sites and _computes_motion(job)):
        return
    needed, given = _needed_by(models), _given(job)
    if "vs30measured" in needed.keys() - given and not job.hazard_calculation_id:
        note("vs30_type_by_default", model=needed["vs30measured"], kind=job.reference_vs30_type)
    # Stations are among the complete sites.
    computed = sites.complete if "station_data" in job.inputs else sites
    blanks = {name: _blanks(computed, name, given) for name in sorted(needed)}
    lacking = {name: is_blank for name, is_blank in blanks.items() if is_blank.any()}
    for name, is_blank in lacking.items():
        inherited = _inherited(job, name)
        find = inherited or _DEFAULTS.get(name, _nothing)
        if (is_left := is_blank & pd.isna(find(computed))).any():
            raise InputError(_refusal(needed[name], name, computed, is_left, job))
        for one in (sites, sites.complete):
            rows = _blanks(one, name, given)
            one.add_col(name, site_param_dt[name])
            one.array[name][rows] = find(one)[rows]
        if not inherited:
            where = {"model": needed[name], "some": is_blank.sum(), "of": len(is_blank)}
            note("xvf_in_job" if name == "xvf" else "z1pt4_in_job", depth=REFERENCE_DEPTH, **where)
    if lacking:
        calculator.datastore["sitecol"] = sites
        if sites.complete is not sites:
            calculator.datastore["complete"] = sites.complete


def _blanks(sites: Any, name: str, given: set[str]) -> np.ndarray:
    """Which sites lack a parameter. The engine leaves zeros where a job gives nothing."""
    if name not in sites.array.dtype.names:
        return np.ones(len(sites), bool)
    values = sites.array[name]
    if name == "vs30":
        return ~(values > 0)
    is_unset = name not in given | _ALWAYS_READ and (values == np.zeros((), values.dtype)).all()
    return pd.isna(values) | is_unset


def _nothing(sites: Any) -> np.ndarray:
    return np.full(len(sites), np.nan)


#: Those of our commands. Each gives a value, or NaN, for every site.
_DEFAULTS: dict[str, Callable[[Any], np.ndarray]] = {
    "z1pt4": lambda sites: np.full(len(sites), REFERENCE_DEPTH),
    "xvf": lambda sites: front_distances(pd.DataFrame(sites.array[["lon", "lat"]])).to_numpy(),
}


def _inherited(job: Any, name: str) -> Callable[[Any], np.ndarray] | None:
    """Without a site model of its own, a job takes the values at its parent's nearest sites."""
    from scipy.spatial import KDTree

    theirs = None if "site_model" in job.inputs else from_parent(job, lambda x: x["sitecol"])
    if theirs is None or name not in theirs.array.dtype.names:
        return None
    if name in (*_DEFAULTS, "vs30") and _blanks(theirs, name, set()).any():
        return None
    return lambda sites: theirs.array[name][KDTree(theirs.xyz).query(sites.xyz)[1]]


def _refusal(model: str, name: str, sites: Any, is_blank: np.ndarray, job: Any) -> str:
    known, line = SITE_PARAMETERS.get(name), _references().get(name)
    lon, lat = sites.array[is_blank][["lon", "lat"]][0]
    if is_blank.all():
        where = "the job does not give it"
        remedy = f", or set {line}" if line else ""
    else:
        where = f"it is missing at {is_blank.sum()} of {len(sites)} sites, first at {lon} {lat}"
        remedy = " that covers the stations too" if "station_data" in job.inputs else ""
    meaning = f" ({known.quantity})" if known else ""
    return f"{model} needs {name}{meaning}, but {where}: name a site_model_file with {name}{remedy}"
