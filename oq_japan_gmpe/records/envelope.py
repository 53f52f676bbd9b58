"""Where the shaking lies in a record: at its ends, and in the main shock. All limits are ours."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from oq_japan_gmpe.common.quantities import ALPHAS
from oq_japan_gmpe.files.record_flags import SPOILS_ALL_FROM

#: Below this share of the peak, shaking enters none of the durations
QUIET = min(ALPHAS)
#: The longest taper at each end, as a share of the record
TAPER = 0.05
#: How many seconds show the shaking at the start and at the end
START_SECONDS, END_SECONDS = 1.0, 3.0

#: Two earthquakes are parted by a quiet lull of this many seconds, from which the lesser rises
#: by a factor. That before the peak is larger, as P waves also die down before the S waves come.
LULL_SECONDS = 3.0
RISE_BEFORE, RISE_AFTER = 6.0, 3.0


def shares_of_peak(motion: np.ndarray) -> np.ndarray:
    """At each sample, the largest share of its own peak that any row reaches."""
    shares = np.abs(motion)
    shares /= np.maximum(shares.max(axis=1, keepdims=True), 1e-100)
    return shares.max(axis=0)


def shaking_at_ends(shares: np.ndarray, dt: float) -> tuple[float, float]:
    """The share of the peak at which the record starts, and that at which it ends."""
    first, last = (
        math.ceil(min(seconds / dt, TAPER * len(shares)))
        for seconds in (START_SECONDS, END_SECONDS)
    )
    return shares[:first].max(), shares[-last:].max()


def taper(shares: np.ndarray, dt: float) -> np.ndarray:
    """
    Weights with half a cosine at each end. It stops where the shaking begins or, if the
    record is cut in shaking, where that first reaches half of the peak.
    """
    weights = np.ones(len(shares))
    for way, at_end in zip((1, -1), shaking_at_ends(shares, dt), strict=True):
        level = QUIET if at_end < QUIET else SPOILS_ALL_FROM
        reached = shares[::way][: int(TAPER * len(shares))] >= level
        length = int(np.append(reached, True).argmax())
        weights[::way][:length] = np.sin(np.linspace(0, np.pi / 2, length, endpoint=False)) ** 2
    return weights


class MainShock(NamedTuple):
    """The strongest earthquake of a record."""

    samples: slice
    #: The peak of any other earthquake, as a share of this one's; 0 if there is none
    other: float


def main_shock(shares: np.ndarray, peak: int, dt: float) -> MainShock:
    """The samples around ``peak``, as far as the lull before another earthquake on either side."""
    envelope = ndimage.maximum_filter1d(shares, max(1, round(LULL_SECONDS / dt)))
    reaches, other = [], 0.0
    for outward, rise in ((envelope[peak::-1], RISE_BEFORE), (envelope[peak:], RISE_AFTER)):
        lull = np.minimum.accumulate(outward)
        is_other = (lull < QUIET) & (outward >= np.maximum(QUIET, rise * lull))
        if is_other.any():
            # Where the lull begins, so that lesser aftershocks in it are left out too
            quietest = lull[is_other.argmax()]
            level = min(2 * quietest, (quietest + QUIET) / 2)
            reaches.append(1 + int((outward <= level).argmax()))
            other = max(other, outward[reaches[-1] :].max())
        else:
            reaches.append(len(outward))
    return MainShock(slice(peak + 1 - reaches[0], peak + reaches[1]), other)
