"""
The public functions: one for each command, whose result has ``notes``, prints a summary and can
``save`` what the command writes.
"""

# ruff: noqa: F401

from importlib import import_module
from typing import TYPE_CHECKING, Any

from oq_japan_gmpe.engine.compiling import announce_compilation

if TYPE_CHECKING:
    from oq_japan_gmpe.analysis._catalogue import describe, list_models
    from oq_japan_gmpe.analysis._checks import check_keywords
    from oq_japan_gmpe.analysis._compare import compare
    from oq_japan_gmpe.analysis._demo import run_demo
    from oq_japan_gmpe.analysis._faults import list_faults
    from oq_japan_gmpe.analysis._fit import calibrate, cross_validate, fit, fit_form
    from oq_japan_gmpe.analysis._flatfile import write_flatfile
    from oq_japan_gmpe.analysis._hazard import hazard
    from oq_japan_gmpe.analysis._hazard_result import Hazard
    from oq_japan_gmpe.analysis._measure import measure_records
    from oq_japan_gmpe.analysis._plot import Calculation
    from oq_japan_gmpe.analysis._predict import predict
    from oq_japan_gmpe.analysis._residuals import residuals
    from oq_japan_gmpe.analysis._result import Result
    from oq_japan_gmpe.analysis._shakemap import ShakeMap, shakemap
    from oq_japan_gmpe.analysis._sites import site_model
    from oq_japan_gmpe.analysis._sources import write_source_model
    from oq_japan_gmpe.common.intensity import pgv_at_intensity
    from oq_japan_gmpe.empirical.flatfiles.near_records import records_near
    from oq_japan_gmpe.empirical.flatfiles.opening import open_flatfile
    from oq_japan_gmpe.empirical.flatfiles.selectors import Selectors
    from oq_japan_gmpe.engine.running import JobFailed
    from oq_japan_gmpe.files.flatfile import Reading
    from oq_japan_gmpe.hazard.sources.national_model import SourceOptions
    from oq_japan_gmpe.models.damping import damping_factor
    from oq_japan_gmpe.models.duration import acceleration_envelope, bracketed_duration
    from oq_japan_gmpe.models.geometry import Geometry
    from oq_japan_gmpe.models.logic_tree import read_logic_tree
    from oq_japan_gmpe.ruptures.faults import NamedFault
    from oq_japan_gmpe.scenario.observations import records_on_map

#: Each name loads on first use, so that work which needs no engine does not wait for its import
_HOMES = {
    "analysis._catalogue": "describe list_models",
    "analysis._faults": "list_faults",
    "analysis._checks": "check_keywords",
    "analysis._compare": "compare",
    "analysis._demo": "run_demo",
    "analysis._fit": "calibrate cross_validate fit fit_form",
    "analysis._flatfile": "write_flatfile",
    "analysis._hazard": "hazard",
    "analysis._hazard_result": "Hazard",
    "analysis._measure": "measure_records",
    "analysis._plot": "Calculation",
    "analysis._predict": "predict",
    "analysis._residuals": "residuals",
    "analysis._result": "Result",
    "analysis._shakemap": "ShakeMap shakemap",
    "analysis._sites": "site_model",
    "analysis._sources": "write_source_model",
    "common.intensity": "pgv_at_intensity",
    "empirical.flatfiles.near_records": "records_near",
    "empirical.flatfiles.opening": "open_flatfile",
    "empirical.flatfiles.selectors": "Selectors",
    "engine.running": "JobFailed",
    "files.flatfile": "Reading",
    "hazard.sources.national_model": "SourceOptions",
    "models.damping": "damping_factor",
    "models.duration": "acceleration_envelope bracketed_duration",
    "models.geometry": "Geometry",
    "models.logic_tree": "read_logic_tree",
    "ruptures.faults": "NamedFault",
    "scenario.observations": "records_on_map",
}

__all__ = sorted(name for names in _HOMES.values() for name in names.split())


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            announce_compilation()
            return getattr(import_module(f"oq_japan_gmpe.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
