"""Defects of a channel, such as clipping, a spike or a shifted baseline. All limits are ours."""

import itertools

import numpy as np
from scipy import ndimage

from oq_japan_gmpe.records.envelope import QUIET

#: A channel with less than this share of the strongest one's range is dead
DEAD_BELOW = 0.02
#: So is one that holds one value for a second while another shakes at this share of its range,
#: or whose strongest second is under this many times its noise while another's is ten times that
SHAKING = 0.1
NO_RISE = 2.0

#: In gal. No sensor's limit is lower, so equal samples at a weaker peak come from rounding.
LOWEST_LIMIT = 20.0
#: A pile is a level, 1% of the peak wide, with so many successive samples and this many times
#: the samples of the levels below it. The crest of a steady sine has 6 times.
LINGERING, PILE = 6, 8.0
#: The trace must come back to it this often, since one broad pulse lingers at its crest too
VISITS = 3

#: A spike is up to so many samples wide, and bends the trace this many times as sharply as
#: anything else within so many seconds. A recorder's filter rounds off a true pulse.
SPIKE_SAMPLES, SPIKE_SHARPNESS, SPIKE_SECONDS = 2, 4.0, 0.5

#: A filled gap is a straight line of at least so many seconds and samples, beside shaking of
#: this many times the recorder's least step
GAP_SECONDS, GAP_SAMPLES, GAP_STEPS = 0.1, 10, 20

#: Two channels are one if they differ by this share of their root mean square
SAME_CHANNEL = 0.01

#: The baseline is averaged over this many seconds at a time
BASELINE_SECONDS = 4.0
#: A shift counts if it is this many times the scatter of those averages
STEP_TO_SCATTER = 4.0


def is_clipped(row: np.ndarray) -> bool:
    """Whether samples pile up at a limit, or wrap around from one limit to the other."""
    span = np.ptp(row)
    if span < 2 * LOWEST_LIMIT:
        return False
    wraps = np.count_nonzero(np.abs(np.diff(row)) > 0.95 * span) >= 2
    return bool(wraps) or _piles_up(row) or _piles_up(-row)


def _piles_up(row: np.ndarray) -> bool:
    top = row.max()
    if top < LOWEST_LIMIT:
        return False
    near = np.flatnonzero(row > 0.6 * top)
    equal = near[row[near] == top]
    if len(equal) >= 3 and (np.diff(equal) == 1).any():
        return True
    # A recorder's filter ripples the flat top, which then lies a little below the highest sample.
    per_cents = (100 * (1 - row[near] / top)).astype(int)
    counts = np.bincount(per_cents, minlength=40)
    fullest = int(counts[:25].argmax())
    stays = np.diff(near[per_cents == fullest]) == 1
    visits = np.count_nonzero(np.diff(stays, prepend=False) & stays)
    below = counts[fullest + 5 : fullest + 15].mean()
    return bool(stays.sum() >= LINGERING and visits >= VISITS and counts[fullest] > PILE * below)


def has_spike(row: np.ndarray, dt: float) -> bool:
    """Whether a few samples leap from the trace and back, by enough to enter a duration."""
    bends = np.abs(np.diff(row, 2))
    least = QUIET * np.abs(row).max()
    if len(bends) < SPIKE_SAMPLES or bends.max() < least:
        return False
    side, own = max(10, round(SPIKE_SECONDS / dt)), SPIKE_SAMPLES + 1
    # The sharpest bend in each stretch of ``side`` samples, by where the stretch starts
    sharpest = ndimage.maximum_filter1d(np.pad(bends, side + own), side)[side // 2 :]
    around = np.maximum(sharpest[: len(bends)], sharpest[side + 2 * own + 1 :][: len(bends)])
    candidates = np.flatnonzero((bends >= least) & (bends > SPIKE_SHARPNESS * around))
    return any(
        _is_spike(row, slice(first, first + width), side, least)
        for index in candidates.tolist()
        for width in range(1, SPIKE_SAMPLES + 1)
        for first in range(max(0, index + 1 - width), min(index + 2, len(row) - width) + 1)
    )


def _is_spike(row: np.ndarray, samples: slice, side: int, least: float) -> bool:
    """Whether these stand beyond both neighbours, as a step does not, in a smooth trace."""
    before, after = row[: samples.start][-side:], row[samples.stop :][:side]
    neighbours = np.append(before[-1:], after[:1])
    height = max(row[samples].max() - neighbours.max(), neighbours.min() - row[samples].min())
    own = np.diff(row[max(0, samples.start - 2) : samples.stop + 2], 2)
    others = np.append(np.diff(before, 2), np.diff(after, 2))
    return height >= least and np.abs(own).max() > SPIKE_SHARPNESS * np.abs(others).max(initial=0)


def has_filled_gap(row: np.ndarray, dt: float) -> bool:
    """Whether shaking gives way to zeros, to one repeated value or to an interpolated line."""
    peak, steps = np.abs(row).max(), np.abs(np.diff(row))
    length = max(GAP_SAMPLES, round(GAP_SECONDS / dt))
    is_straight = np.abs(np.diff(row, 2)) <= 1e-6 * peak  # as far as single precision shows
    edges = np.flatnonzero(np.diff(is_straight, prepend=False, append=False)).reshape(-1, 2)
    for start, stop in edges[np.diff(edges).ravel() + 2 >= length] + [0, 2]:
        ends = row[[start, stop - 1]]
        # A flat top is clipping, and a flat start is padding before the shaking.
        if start == 0 or ends.min() == row.max() or ends.max() == row.min():
            continue
        beside = np.ptp(row[max(0, start - length) : stop + length])
        if beside >= QUIET * peak and beside >= GAP_STEPS * steps[steps > 0].min():
            return True
    return False


def repeated_channels(acceleration: np.ndarray) -> np.ndarray:
    """
    Whether each row is another one again, with either sign. A scaled copy is not, since motions
    for design are made that way on purpose.
    """
    repeated = np.zeros(len(acceleration), dtype=bool)
    for pair in itertools.combinations(range(len(acceleration)), 2):
        one, other = acceleration[list(pair)]
        difference = min((one - other).std(), (one + other).std())
        repeated[list(pair)] |= difference < SAME_CHANNEL * one.std()
    return repeated


def dead_channels(acceleration: np.ndarray, dt: float, quiet: np.ndarray) -> np.ndarray:
    """Whether each row fails to record the shaking that the others do. ``quiet`` is their noise."""
    second = min(max(2, round(1 / dt)), acceleration.shape[1])
    whole = acceleration[:, : acceleration.shape[1] // second * second]
    ranges = np.ptp(whole.reshape(len(whole), -1, second), axis=2)
    largest = ranges.max(axis=1)
    dead = largest <= DEAD_BELOW * largest.max()
    dead |= (ranges[:, ranges.max(axis=0) > SHAKING * largest.max()] == 0).any(axis=1)
    if quiet.size:
        noise = np.ptp(quiet, axis=1)
        if (largest > 10 * NO_RISE * noise).any():
            dead |= largest < NO_RISE * noise
    return dead


def baseline_step(row: np.ndarray, dt: float, onset: int) -> float:
    """How far the baseline in the last third lies from that at the start; 0 if it is unclear."""
    size = round(min(BASELINE_SECONDS / dt, len(row) / 6)) // 2 * 2
    if size < 4:
        return 0.0
    weights = np.hanning(size)
    windows = np.lib.stride_tricks.sliding_window_view(row, size)[:: size // 2]
    levels = windows @ (weights / weights.sum())
    third = len(levels) // 3
    before, after = levels[: min(max(3, 2 * onset // size - 1), third)], levels[-third:]
    step = abs(after.mean() - before.mean())
    scatter = np.hypot(before.std(), after.std())
    return float(step) if step > STEP_TO_SCATTER * scatter else 0.0
