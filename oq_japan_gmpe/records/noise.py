"""The noise before the earthquake, and how far it leaves a record usable. All limits are ours."""

import math

import numpy as np
from scipy import fft, ndimage, signal

from oq_japan_gmpe.common.quantities import STANDARD_DAMPING
from oq_japan_gmpe.records.signals import band_gain, tapered

#: A value is usable if it is this many times what the noise alone would give
SIGNAL_TO_NOISE = 3.0
#: The peak of a few cycles of noise over its root mean square
PEAK_FACTOR = 2.0
#: Less noise than this, in s, says too little
SHORTEST_NOISE = 2.0
#: The onset is picked to this many seconds, and the noise is taken to end five steps before it
ONSET_STEP = 0.1
#: Below this share of the strongest shaking, an earlier onset is not looked for
NEGLIGIBLE = 1e-4

#: Spectra are summed in bins 5% wide, which is half the width of an oscillator's resonance
_EDGES = np.geomspace(0.002, 2000, 284)
_FREQUENCIES = np.sqrt(_EDGES[1:] * _EDGES[:-1])


def pre_event_samples(acceleration: np.ndarray, dt: float) -> slice:
    """The steady noise before the first arrival; no samples if there are too few to use."""
    step = max(1, round(ONSET_STEP / dt))
    changes = np.diff(acceleration, prepend=acceleration[:, :1])  # blind to the baseline
    squares = np.einsum("ij,ij->j", changes, changes)
    bare = np.add.reduceat(squares, np.arange(0, len(squares), step))
    power = bare + NEGLIGIBLE**2 * bare.max()
    shortest = math.ceil(SHORTEST_NOISE / (step * dt)) + 5
    onset, end = 0, int(power.argmax()) + 1
    # The best split of the variance (Akaike's criterion) may be at the S waves, so look again.
    while end > shortest + 1:
        split = np.arange(1, end)
        total = np.cumsum(power[:end])
        before, after = total[:-1] / split, (total[-1] - total[:-1]) / (end - split)
        best = int(np.argmin(split * np.log(before) + (end - split) * np.log(after)))
        if best + 1 < shortest or after[best] < SIGNAL_TO_NOISE**2 * before[best]:
            break
        onset = end = best + 1
    # Noise is steady: what grows is a gradual onset, and what fades is an earlier earthquake.
    start, end = 0, onset - 5
    while end - start >= shortest - 5:
        first, second = (half.mean() for half in np.array_split(bare[start:end], 2))
        if second > SIGNAL_TO_NOISE**2 * first:
            end -= math.ceil((end - start) / 4)
        elif first > SIGNAL_TO_NOISE**2 * second:
            start += math.ceil((end - start) / 4)
        else:
            return slice(start * step, end * step)
    return slice(0, 0)


class Power:
    """The mean square of each row of acceleration in each bin of frequency."""

    def __init__(self, rows: np.ndarray, dt: float, tapered_share: float = 0.2) -> None:
        self.dt, self.seconds = dt, rows.shape[1] * dt
        weights = signal.windows.tukey(rows.shape[1], tapered_share)
        length = fft.next_fast_len(2 * rows.shape[1], real=True)
        spectrum = fft.rfft(tapered(rows, weights), length)
        lines = (spectrum.real**2 + spectrum.imag**2) * (2 / length / np.square(weights).sum())
        upper_edges = fft.rfftfreq(length, dt) + 0.5 / (length * dt)
        below = [np.interp(_EDGES, upper_edges, row) for row in np.cumsum(lines, axis=1)]
        self.bins = np.diff(below).clip(0)

    def third_octaves(self) -> tuple[np.ndarray, np.ndarray]:
        """The periods that the rows resolve, and the root mean square in a band around each."""
        seen = (1 / self.seconds <= _FREQUENCIES) & (0.45 / self.dt > _FREQUENCIES)
        sums = ndimage.convolve1d(self.bins, np.ones(5))
        return 1 / _FREQUENCIES[seen], np.sqrt(sums[:, seen])


class Noise(Power):
    """The power before the earthquake."""

    def __init__(self, rows: np.ndarray, dt: float) -> None:
        super().__init__(rows, dt, 1.0)  # a full taper leaks the least to long periods
        # Periods beyond the window's length cannot be seen in it. We take the density there to
        # rise as 1/f from that of the octave above, which fills every bin alike.
        cycles = _FREQUENCIES * self.seconds
        seen = self.bins[:, (cycles >= 1) & (cycles < 2)].mean(axis=1, keepdims=True)
        # One cycle can look quiet by chance, so no row is taken to be below the sensor's mean.
        self.bins[:, cycles < 1] = np.maximum(seen, seen.mean())

    def usable_peaks(self, low: float, high: float) -> np.ndarray:
        """The least usable acceleration, velocity and displacement in a band, by row."""
        gains = band_gain(_FREQUENCIES, low, high) / (2 * np.pi * _FREQUENCIES) ** np.c_[0:3]
        return SIGNAL_TO_NOISE * PEAK_FACTOR * np.sqrt(gains**2 @ self.bins.T)

    def usable_periods(
        self, shaking: Power, rows: np.ndarray, longest: float
    ) -> tuple[float, float]:
        """
        The unbroken range of periods in which an oscillator answers the ``shaking`` of each of
        these rows well above the noise. If there is none, it starts where it ends.
        """
        periods = np.geomspace(2 * self.dt, longest, 100)
        ratios = periods[:, np.newaxis] * _FREQUENCIES
        gains = 1 / ((1 - ratios**2) ** 2 + (2 * STANDARD_DAMPING / 100 * ratios) ** 2)
        margins = (gains @ shaking.bins[rows].T / (gains @ self.bins[rows].T + 1e-100)).min(axis=1)
        best = int(margins.argmax())
        unusable = np.flatnonzero(margins < SIGNAL_TO_NOISE**2)
        if best in unusable:
            return periods[0], periods[0]
        first = unusable[unusable < best].max(initial=-1) + 1
        return periods[first], periods[unusable[unusable > best].min(initial=len(periods)) - 1]
