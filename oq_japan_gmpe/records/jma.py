"""JMA's instrumental intensity, and the velocity response behind its long-period class."""

import math

import numpy as np

from oq_japan_gmpe.common.quantities import STANDARD_DAMPING
from oq_japan_gmpe.records.signals import Fourier, Oscillators

#: JMA Notice 4 of 1996: the high-cut polynomial in (f / 10 Hz)², and the time at the level
HIGH_CUT = (1, 0.694, 0.241, 0.0557, 0.009664, 0.00134, 0.000155)
SECONDS_AT_LEVEL = 0.3

SVA_PERIODS = tuple(tenths / 10 for tenths in range(16, 80, 2))
#: In rad/s, of the Butterworth filter whose 100 Hz coefficients JMA prints, as pyshindo derives it
SVA_HIGH_PASS = 0.322544


def instrumental_intensity(fourier: Fourier) -> float:
    """Unrounded, from three components in gal; NaN without a vertical."""
    rank = max(1, round(SECONDS_AT_LEVEL / fourier.dt))
    if len(fourier.values) < 3:
        return math.nan
    f = fourier.frequencies[1:]
    squared_gain = -np.expm1(-8 * f * f * f) / f / np.polyval(HIGH_CUT[::-1], (f / 10) ** 2)
    motion = fourier.filtered(np.append(0, np.sqrt(squared_gain)))[:, fourier.record]
    squares = np.einsum("ij,ij->j", motion, motion)
    if len(squares) < rank:
        return math.nan
    return math.log10(np.partition(squares, -rank)[-rank]) + 0.94


def absolute_velocity_spectrum(fourier: Fourier) -> np.ndarray:
    """Sva in cm/s at ``SVA_PERIODS``: the peak length of the horizontal response."""
    stride = fourier.stride
    s = 2j * np.pi * fourier.below_nyquist(stride)
    # The high-pass filter and the integration together
    velocity = fourier.filtered(s / (s * s + 2**0.5 * SVA_HIGH_PASS * s + SVA_HIGH_PASS**2), stride)
    during = slice(fourier.record.start // stride, fourier.record.stop // stride + 1)
    oscillators = Oscillators(velocity[:2, during], fourier.dt * stride, 0)
    # Absolute velocity follows ground velocity as absolute acceleration follows acceleration.
    return oscillators.resultant_peaks(SVA_PERIODS, STANDARD_DAMPING)
