"""
What all the relations share.

Each is linear in its coefficients: log10 y = Σ coefficient × predictor. So
``compute`` looks the coefficients up once per list of IMTs, forms the predictors
once per row, and writes their matrix product straight into the output.
"""

import inspect
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from openquake.hazardlib.const import IMC
from openquake.hazardlib.gsim.base import GMPE

from oq_japan_gmpe import _engine
from oq_japan_gmpe.components import COMPONENTS, component_factor
from oq_japan_gmpe.errors import InputError, did_you_mean, warn_once
from oq_japan_gmpe.inputs import Inputs, Limit
from oq_japan_gmpe.magnitude import MagnitudeScale
from oq_japan_gmpe.options import choice, number
from oq_japan_gmpe.quantities import (
    STANDARD_DAMPING,
    declared_families,
    family_of,
    paper_units_per_engine_unit,
)

LN10 = math.log(10)

#: The engine has no name for the arithmetic mean, and leaves HORIZONTAL unconverted.
ENGINE_COMPONENTS = {
    "resultant": IMC.PEAK_SRSS_HORIZONTAL,
    "larger": IMC.GREATER_OF_TWO_HORIZONTAL,
    "average": IMC.HORIZONTAL,
    "geometric_mean": IMC.GEOMETRIC_MEAN,
}


class Terms(NamedTuple):
    """One IMT's numbers, in log10 of the engine's units."""

    coefficients: Sequence[float] | np.ndarray
    sigmas: Sequence[float] | np.ndarray
    #: (ground group, warning) for each reconstructed coefficient among them
    repairs: Sequence[tuple[int, str]] = ()


class Matrices(NamedTuple):
    """The :class:`Terms` of a list of IMTs, one row each, in natural logarithms."""

    coefficients: np.ndarray
    sigmas: np.ndarray
    repairs: list[tuple[int, str]]


class Coefficients(dict[tuple[Any, ...], Matrices]):
    """A model's :class:`Matrices` by tuple of IMTs, built on first use."""

    def __init__(self, model: "Relation", get_terms: Callable[[Any], Terms]) -> None:
        self.name = type(model).__name__
        self.offers = model.OFFERS
        self.families = declared_families(model)
        self.get_terms = get_terms

    def __missing__(self, imts: tuple[Any, ...]) -> Matrices:
        terms = [self._checked_terms(imt) for imt in imts]
        self[imts] = matrices = Matrices(
            LN10 * np.array([term.coefficients for term in terms]),
            LN10 * np.array([term.sigmas for term in terms]),
            [repair for term in terms for repair in term.repairs],
        )
        return matrices

    def _checked_terms(self, imt: Any) -> Terms:
        _engine.require_support(imt)
        if family_of(imt.string) in self.families and imt.damping == STANDARD_DAMPING:
            try:
                return self.get_terms(imt)
            except KeyError:  # how a CoeffsTable reports a period beyond its ends
                pass
        raise InputError(f"{self.name} cannot predict {imt}: it offers {self.offers}")


class Relation(GMPE):
    """Base of the plugin's models. It declares no sigma, so the engine does not register it."""

    #: The paper, and the equations and tables used
    CITATION: str
    #: The quantities in words, for messages
    OFFERS: str
    #: The tabulated periods in s, if it has spectra
    PERIODS: tuple[float, ...] = ()
    #: The span of the data by input name, with magnitude on the JMA scale
    DATA_RANGE: dict[str, Limit]
    #: Whatever is not read straight from print
    NOT_PRINTED: tuple[str, ...]

    coefficients: Coefficients
    inputs: Inputs

    def __new__(cls, **options: Any) -> "Relation":
        keywords = inspect.signature(cls.__init__).parameters
        if all(keyword.kind is not keyword.VAR_KEYWORD for keyword in keywords.values()):
            known = list(keywords)[1:]
            for name in options.keys() - known:
                raise InputError(
                    f"{cls.__name__} has no option {name!r}{did_you_mean(name, known)}: "
                    f"choose from {', '.join(known)}"
                )
        model = super().__new__(cls)
        _engine.name_instance(model, options)
        return model


def checked_inputs(
    model: Relation, names: Sequence[str], mag_conversion: str, max_mag: float | None
) -> Inputs:
    """The reader of a model's magnitude and its other named inputs."""
    magnitude = MagnitudeScale(mag_conversion, max_mag)
    return Inputs(type(model).__name__, ["mag", *names], model.DATA_RANGE, magnitude)


def declare_component(model: Relation, component: str) -> None:
    """Tell the engine the component, so that it does not convert it again."""
    model.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = ENGINE_COMPONENTS[
        choice("component", component, COMPONENTS)
    ]


def log_scale(imt: Any, printed: str = "", wanted: str = "") -> float:
    """What to add to a printed log10 value for the engine's unit and the wanted component."""
    factor = 1.0 if printed == wanted else component_factor(imt, printed, wanted).mean
    return math.log10(factor / paper_units_per_engine_unit(imt))


def chosen_sigma(model: Relation, sigma_log10: float | None, stand_in: str) -> float | None:
    """The user's sigma for a relation that prints none; without one, warn of the stand-in."""
    if sigma_log10 is not None:
        return number("sigma_log10", sigma_log10, above=True)
    warn_once(f"{type(model).__name__}: {stand_in} Set sigma_log10 to replace it.")
    return None
