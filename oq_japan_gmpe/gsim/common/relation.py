"""The base class of the relations, and the options that several of them take."""

import inspect
import math
from collections.abc import Sequence
from typing import Any

from openquake.hazardlib.const import IMC
from openquake.hazardlib.gsim.base import GMPE

from oq_japan_gmpe.common.checks import choice, number
from oq_japan_gmpe.common.description import MJ, MW, DataRange, Description, Limit, Magnitude
from oq_japan_gmpe.common.magnitude_scales import MagnitudeScale
from oq_japan_gmpe.common.quantities import (
    paper_units_per_engine_unit,
)
from oq_japan_gmpe.components import COMPONENTS, component_factor
from oq_japan_gmpe.engine.options import Blank, unless_blank
from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.gsim.common.coefficients import Coefficients
from oq_japan_gmpe.gsim.common.context_reader import ContextReader
from oq_japan_gmpe.gsim.common.ground_groups import VS30_EDGES
from oq_japan_gmpe.notes import Text, note

#: The values of the ``distance`` option
DISTANCES = ("repi", "rjb")

#: The engine has no name for the arithmetic mean, and leaves HORIZONTAL unconverted.
ENGINE_COMPONENTS = {
    "resultant": IMC.PEAK_SRSS_HORIZONTAL,
    "larger": IMC.GREATER_OF_TWO_HORIZONTAL,
    "average": IMC.HORIZONTAL,
    "geometric_mean": IMC.GEOMETRIC_MEAN,
}


class PluginGMPE(GMPE):
    """Base of the plugin's models. It declares no sigma, so the engine does not register it."""

    #: Not abstract, because the Strong Motion Toolkit also reads those of a model's parent class
    REQUIRES_SITES_PARAMETERS: frozenset[str] = frozenset()
    REQUIRES_RUPTURE_PARAMETERS: frozenset[str] = frozenset()
    REQUIRES_DISTANCES: frozenset[str] = frozenset()

    #: The class has what no option changes, and an instance has all
    description = Description()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        limits = getattr(cls, "DATA_RANGE", None)
        cls.description = cls.description._replace(
            data=(DataRange(cls.__name__, limits),) if limits else cls.description.data,
            offers=getattr(cls, "OFFERS", ""),
            citations=(cls.CITATION,) if hasattr(cls, "CITATION") else (),
            not_printed=getattr(cls, "NOT_PRINTED", ()),
        )

    def __new__(cls, **options: Any) -> "PluginGMPE":
        keywords = inspect.signature(cls.__init__).parameters
        if all(keyword.kind is not keyword.VAR_KEYWORD for keyword in keywords.values()):
            known = list(keywords)[1:]
            for name in options.keys() - known:
                raise InputError(
                    f"{cls.__name__} has no option {name!r}{did_you_mean(name, known)}: "
                    f"choose from {', '.join(known)}"
                )
        return super().__new__(cls)


class Relation(PluginGMPE):
    """Base of the papers' relations."""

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
    #: Whether its motion stops growing near a fault, or it predicts no amplitude
    SATURATES = False

    coefficients: Coefficients
    inputs: ContextReader


def checked_inputs(
    model: Relation, names: Sequence[str], mag_conversion: str, max_mag: float | Blank
) -> ContextReader:
    """The reader of a model's magnitude and its other named inputs. It also describes both."""
    magnitude = MagnitudeScale(mag_conversion, unless_blank(max_mag))
    name, held_at = type(model).__name__, getattr(model, "min_distance", 0.0)
    reader = ContextReader(name, ["mag", *names], model.DATA_RANGE, magnitude, min_distance=held_at)
    rule = None if mag_conversion == "none" else magnitude
    unsaturated = (
        Text("unsaturated") if math.isinf(magnitude.cap) else Text("unsaturated_near_fault")
    )
    model.description = model.description._replace(
        magnitude=Magnitude(MW if rule else MJ, frozenset({MJ}), rule),
        data=(reader.data,),
        relation=type(model),
        ground_classes=VS30_EDGES if getattr(model, "site_param", None) == "vs30" else (),
        cautions=type(model).description.cautions + (() if model.SATURATES else (unsaturated,)),
    )
    return reader


def declare_component(model: PluginGMPE, component: str) -> None:
    """Tell the engine the component, so that it does not convert it again."""
    model.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = ENGINE_COMPONENTS[
        choice("component", component, COMPONENTS)
    ]
    model.description = model.description._replace(component=component)


def declare_distance(model: Relation, distance: str) -> str:
    """Tell the engine the distance that stands for a paper's epicentral one."""
    if choice("distance", distance, DISTANCES) != "repi":
        note("distance_substituted", model=type(model).__name__, distance=distance)
        model.REQUIRES_DISTANCES = frozenset({distance})
        limits = model.DATA_RANGE.items()
        model.DATA_RANGE = {distance if name == "repi" else name: limit for name, limit in limits}
    return distance


def log_scale(imt: Any, printed: str = "", wanted: str = "") -> float:
    """What to add to a printed log10 value for the engine's unit and the wanted component."""
    factor = 1.0 if printed == wanted else component_factor(imt, printed, wanted).mean
    return math.log10(factor / paper_units_per_engine_unit(imt))


def chosen_sigma(model: Relation, sigma_log10: float | Blank, stand_in: str) -> float | None:
    """The user's sigma for a relation that prints none; without one, warn of the stand-in."""
    if unless_blank(sigma_log10) is not None:
        return number("sigma_log10", sigma_log10, above=True)
    note("sigma_stands_in", model=type(model).__name__, origin=stand_in)
    return None
