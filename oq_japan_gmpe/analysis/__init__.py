"""Prediction, comparison, shake maps, ranking and regression, with results as DataFrames."""

from oq_japan_gmpe.analysis.calculation import Calculation
from oq_japan_gmpe.analysis.catalogue import describe, list_models
from oq_japan_gmpe.analysis.comparison import compare
from oq_japan_gmpe.analysis.duration import acceleration_envelope, bracketed_duration
from oq_japan_gmpe.analysis.forms import fit_form
from oq_japan_gmpe.analysis.geometry import Geometry
from oq_japan_gmpe.analysis.prediction import predict
from oq_japan_gmpe.analysis.ranking import residuals
from oq_japan_gmpe.analysis.scenario import shakemap
from oq_japan_gmpe.analysis.station_fit import cross_validate, fit

__all__ = [
    "Calculation",
    "Geometry",
    "acceleration_envelope",
    "bracketed_duration",
    "compare",
    "cross_validate",
    "describe",
    "fit",
    "fit_form",
    "list_models",
    "predict",
    "residuals",
    "shakemap",
]
