"""The intensity measure types that the plugin adds to the engine."""

import re
from collections.abc import Callable
from typing import Any

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.common.quantities import DURATIONS, STANDARD_DAMPING, family_of, parse_quantity
from oq_japan_gmpe.engine.job_models import models_of
from oq_japan_gmpe.engine.patching import mismatches, unavailable
from oq_japan_gmpe.errors import InputError

NEW_FAMILIES = ("SV", *DURATIONS, "LPGA", "LPGV", "LPGD")
PURPOSE = "add IMTs"


def is_new(imt: object) -> bool:
    """Whether the IMT is one that the plugin adds."""
    return family_of(imt) in NEW_FAMILIES


def make_imt(text: str) -> Any:
    """One of the new IMTs. Only SV has a period, so the engine never takes α for one."""
    from openquake.hazardlib.imt import IMT

    return IMT(*imt_fields(text))


def imt_fields(text: str) -> tuple[str, float]:
    """The name and the period, as the engine's parser returns them."""
    quantity = parse_quantity(text)
    if quantity.damping != STANDARD_DAMPING:
        raise InputError(f"{text}: the engine's spectra have 5% damping")
    return str(quantity), quantity.parameter if quantity.family == "SV" else 0.0


def require_support(imt: object) -> None:
    """Refuse a new IMT if this engine could not be extended."""
    if PURPOSE in mismatches and is_new(imt):
        raise InputError(
            f"{imt} is unavailable: {unavailable(PURPOSE)}. PGA, PGV, PGD and SA still work."
        )


def parse(original: Callable[..., Any], string: str, /, *args: Any, **kwargs: Any) -> Any:
    """Wraps the engine's parser."""
    return imt_fields(string) if is_new(string) else original(string, *args, **kwargs)


def parse_if_supported(original: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    """Wraps ``from_string``, whatever a changed engine calls its text."""
    for given in args[:1] or kwargs.values():
        if isinstance(given, str):
            require_support(given)
    return original(*args, **kwargs)


def convert_to_geometric_mean(
    original: Callable[..., Any], component: Any, imt: Any, /, *args: Any, **kwargs: Any
) -> Any:
    """Left alone, 3.23 converts a duration as if it were SA, and later engines skip SV."""
    from openquake.hazardlib.imt import SA

    if not is_new(imt):
        return original(component, imt, *args, **kwargs)
    return original(component, SA(imt.period), *args, **kwargs) if imt.period else (1, 0, 1)


def uniform_hazard_imts(original: Callable[..., Any], /, *args: Any, **kwargs: Any) -> list[Any]:
    """SV has a period, but must not become a point of an acceleration spectrum."""
    return [imt for imt in original(*args, **kwargs) if not is_new(imt)]


def accept_in_risk_functions(
    original: Callable[..., Any], job: Any, functions: Any, /, *args: Any, **kwargs: Any
) -> Any:
    """From 3.25, the engine's last check takes any IMT off its short list for a secondary peril."""
    try:
        return original(job, functions, *args, **kwargs)
    except ValueError as error:
        named = re.match(r"The risk functions contain (\S+) which is not", str(error))
        # JMA is the engine's own IMT, so without our models a job fails as it always would.
        if not (named and (is_new(named[1]) or (named[1] == INTENSITY and models_of(job)))):
            raise
    return sorted({getattr(function, "peril", "groundshaking") for function in functions})


def SV(period: float) -> Any:
    """Peak relative (not pseudo) velocity of an oscillator with 5% damping, in cm/s."""
    return make_imt(f"SV({float(period)})")


def TA(alpha: float) -> Any:
    """Time in s from the first to the last crossing of ``alpha`` times the peak acceleration."""
    return make_imt(f"TA({float(alpha)})")


def TA1(alpha: float) -> Any:
    """Build-up time in s: the part of :func:`TA` before the peak."""
    return make_imt(f"TA1({float(alpha)})")


def TA2(alpha: float) -> Any:
    """Decay time in s: the part of :func:`TA` after the peak."""
    return make_imt(f"TA2({float(alpha)})")


def LPGA() -> Any:
    """Peak acceleration in the 2–20 s band, in g."""
    return make_imt("LPGA")


def LPGV() -> Any:
    """Peak velocity in the 2–20 s band, in cm/s."""
    return make_imt("LPGV")


def LPGD() -> Any:
    """Peak displacement in the 2–20 s band, in cm."""
    return make_imt("LPGD")
