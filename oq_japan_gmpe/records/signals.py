"""Filtering, integration and oscillator response of evenly sampled acceleration."""

import functools
import math
from collections.abc import Callable, Sequence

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

    def _upsampling(self, period: float) -> int:
        shortfall = SAMPLES_PER_PERIOD * self.dt / period
        return min(2 ** max(0, math.ceil(math.log2(shortfall) - 1e-9)), MAX_UPSAMPLING)

    def _acceleration(self, factor: int) -> np.ndarray:
        if factor not in self._upsampled:
            original, finest = self._upsampled[1], max(self._upsampled)
            self._upsampled[factor] = (
                np.ascontiguousarray(self._upsampled[finest][:, :: finest // factor])
                if finest > factor
                else signal.resample(original, factor * original.shape[1], axis=1)
            )
        return self._upsampled[factor]

    def response(self, family: str, period: float, damping: float) -> np.ndarray:
        """Absolute acceleration for ``"SA"`` or relative velocity for ``"SV"``; damping in %."""
        factor = self._upsampling(period)
        b, a = _oscillator_filter(family, period, damping / 100, self.dt / factor)
        return signal.lfilter(b, a, self._acceleration(factor))

    def resultant_peaks(self, periods: Sequence[float], damping: float) -> np.ndarray:
        """The peak length of the first two rows' absolute acceleration, at each period."""
        factors = np.array([self._upsampling(period) for period in periods])
        peaks = np.empty(len(factors))
        for factor in sorted(set(factors.tolist()), reverse=True):
            filters = [
                np.concatenate(_oscillator_filter("SA", period, damping / 100, self.dt / factor))
                for period in np.asarray(periods)[factors == factor].tolist()
            ]
            north, east = self._acceleration(factor)[:2]
            peaks[factors == factor] = _compiled_peaks()(north, east, np.transpose(filters).copy())
        return peaks


def _filtered_peaks(north: np.ndarray, east: np.ndarray, filters: np.ndarray) -> np.ndarray:
    """The recursion of ``lfilter`` for many oscillators in one pass, keeping only their peaks."""
    b0, b1, b2, a1, a2 = filters[0], filters[1], filters[2], filters[4], filters[5]
    state = np.zeros((4, len(b0)))
    peaks = np.zeros(len(b0))
    for step in range(len(north)):
        x, y = north[step], east[step]
        for k in range(len(b0)):
            u, v = b0[k] * x + state[0, k], b0[k] * y + state[1, k]
            state[0, k] = b1[k] * x - a1[k] * u + state[2, k]
            state[1, k] = b1[k] * y - a1[k] * v + state[3, k]
            state[2, k] = b2[k] * x - a2[k] * u
            state[3, k] = b2[k] * y - a2[k] * v
            peaks[k] = max(peaks[k], u * u + v * v)
    return np.sqrt(peaks)


@functools.cache
def _compiled_peaks() -> Callable[..., np.ndarray]:
    import numba  # one of the engine's dependencies; slow to import, and needed only here

    return numba.njit(_filtered_peaks, fastmath=True)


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
