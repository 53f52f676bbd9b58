"""Filtering, integration and oscillator response of evenly sampled acceleration."""

import functools
import math

import numpy as np
from scipy import fft, signal

#: Each cosine ramp spans this ratio of frequency outside the band, as Ansary's 0.10–0.12 Hz does
RAMP = 1.2

#: Ours. With this many, sampling and linear interpolation each cost about 1% of a peak at most.
SAMPLES_PER_PERIOD = 20
MAX_UPSAMPLING = 16


def band_limited_motion(
    acceleration: np.ndarray, dt: float, low: float, high: float
) -> tuple[np.ndarray, slice]:
    """
    Acceleration, velocity and displacement from ``low`` to ``high`` Hz, by integrating in
    the frequency domain. The result is padded at both ends; the slice finds the record in it.
    """
    samples = acceleration.shape[-1]
    # The lower ramp rings for about the inverse of its width, and must not wrap around.
    padding = math.ceil(1.5 / (low - low / RAMP) / dt)
    length = fft.next_fast_len(samples + 2 * padding, real=True)
    record = slice(padding, padding + samples)
    padded = np.zeros((*acceleration.shape[:-1], length))
    padded[..., record] = acceleration

    frequencies = fft.rfftfreq(length, dt)
    top = min(high, frequencies[-1])
    position = np.interp(frequencies, [low / RAMP, low, top, top * RAMP], [0, 1, 1, 0])
    spectrum = fft.rfft(padded) * np.sin(np.pi / 2 * position) ** 2
    integrator = np.zeros(len(frequencies), complex)
    integrator[1:] = 1 / (2j * np.pi * frequencies[1:])
    return np.array([fft.irfft(spectrum * integrator**order, length) for order in range(3)]), record


@functools.lru_cache(maxsize=1024)
def _oscillator_filter(
    family: str, period: float, damping: float, dt: float
) -> tuple[np.ndarray, np.ndarray]:
    """A recursive filter that is exact for acceleration that is linear between samples."""
    omega_dt = 2 * math.pi * dt / period  # time in steps keeps the matrices well scaled
    denominator = [1.0, 2 * damping * omega_dt, omega_dt**2]
    # From ground acceleration to absolute acceleration, or to relative velocity
    numerator = np.trim_zeros(denominator[1:], "f") if family == "SA" else [-1.0, 0.0]
    b, a, _ = signal.cont2discrete((numerator, denominator), 1.0, method="foh")
    return b[0] * (1.0 if family == "SA" else dt), a


class Oscillators:
    """Responses to the rows of one acceleration array, including free vibration after it."""

    def __init__(self, acceleration: np.ndarray, dt: float, longest_period: float) -> None:
        samples = acceleration.shape[-1]
        length = fft.next_fast_len(samples + math.ceil(longest_period / dt), real=True)
        self.dt = dt
        self._upsampled = {1: np.pad(acceleration, [(0, 0), (0, length - samples)])}

    def response(self, family: str, period: float, damping: float) -> np.ndarray:
        """Absolute acceleration for ``"SA"`` or relative velocity for ``"SV"``; damping in %."""
        shortfall = SAMPLES_PER_PERIOD * self.dt / period
        factor = min(2 ** max(0, math.ceil(math.log2(shortfall) - 1e-9)), MAX_UPSAMPLING)
        if factor not in self._upsampled:
            original = self._upsampled[1]
            self._upsampled[factor] = signal.resample(original, factor * original.shape[1], axis=1)
        b, a = _oscillator_filter(family, period, damping / 100, self.dt / factor)
        return signal.lfilter(b, a, self._upsampled[factor])


def crossing_times(acceleration: np.ndarray, dt: float, alpha: float) -> tuple[float, float]:
    """Seconds from the first crossing of ``alpha`` × peak to the peak, and on to the last."""
    size = np.abs(acceleration)
    peak = int(size.argmax())
    level = alpha * size[peak]
    above = np.flatnonzero(size >= level)

    def overshoot(inside: int, outside: int) -> float:
        """The fraction of a step between the crossing and the outermost sample above it."""
        if not 0 <= outside < len(size):
            return 0.0
        return (size[inside] - level) / abs(acceleration[inside] - acceleration[outside])

    first, last = above[0], above[-1]
    build_up = peak - first + overshoot(first, first - 1)
    return build_up * dt, (last - peak + overshoot(last, last + 1)) * dt
