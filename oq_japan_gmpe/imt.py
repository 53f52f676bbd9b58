"""
The intensity measure types that the plugin adds to the engine.

Once the models have loaded, they are in :mod:`openquake.hazardlib.imt` too.
"""

from typing import Any

from oq_japan_gmpe import _engine


def SV(period: float) -> Any:
    """Peak relative (not pseudo) velocity of an oscillator with 5% damping, in cm/s."""
    return _engine.make_imt(f"SV({float(period)})")


def TA(alpha: float) -> Any:
    """Time in s from the first to the last crossing of ``alpha`` times the peak acceleration."""
    return _engine.make_imt(f"TA({float(alpha)})")


def TA1(alpha: float) -> Any:
    """Build-up time in s: the part of :func:`TA` before the peak."""
    return _engine.make_imt(f"TA1({float(alpha)})")


def TA2(alpha: float) -> Any:
    """Decay time in s: the part of :func:`TA` after the peak."""
    return _engine.make_imt(f"TA2({float(alpha)})")


def LPGA() -> Any:
    """Peak acceleration in the 2–20 s band, in g."""
    return _engine.make_imt("LPGA")


def LPGV() -> Any:
    """Peak velocity in the 2–20 s band, in cm/s."""
    return _engine.make_imt("LPGV")


def LPGD() -> Any:
    """Peak displacement in the 2–20 s band, in cm."""
    return _engine.make_imt("LPGD")
