"""A record made ready for measuring: windowed, tapered, filtered and examined."""

import math
from collections.abc import Iterator

import numpy as np

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.record_flags import CHANNELS, Flag, parse_flags
from oq_japan_gmpe.records import defects, envelope
from oq_japan_gmpe.records.noise import Noise, Power, pre_event_samples
from oq_japan_gmpe.records.orbit import row_peaks
from oq_japan_gmpe.records.record import Record
from oq_japan_gmpe.records.settings import LONG_PERIOD_BAND, Settings
from oq_japan_gmpe.records.signals import Fourier, energy_times, tapered

#: Ours. Long-period motion is cut if it reaches this share of its peak within so many seconds
#: of a taper, unless its acceleration is a negligible share of the record's.
CUT_SHARE, CUT_SECONDS, NEGLIGIBLE = 0.7, 5.0, 1e-4
#: Ours: a record starts from rest if its slow motion stays below this share of LPGA for so long
AT_REST, REST_SECONDS = 0.2, 1.5
#: Ours: a step is flagged if it alone would give this share of LPGD, and is large if of PGV
STEP_SHARE = 0.1


class Processed:
    """The motions from which all measures are taken, in gal, cm/s and cm, and their faults."""

    def __init__(self, record: Record, settings: Settings) -> None:
        self.settings, self.dt = settings, record.dt
        low, high = settings.corners
        #: The whole record, less its mean
        self.raw = record.components()
        if max(low, LONG_PERIOD_BAND[0]) >= 0.5 / self.dt:
            raise InputError(f"sampling at {1 / self.dt:g} Hz leaves nothing above {low:g} Hz")
        #: The samples of ``raw`` that are measured
        self.window = record.samples(settings.window)
        chosen = self.raw[:, self.window]
        #: The samples of ``raw`` that are taken for noise
        self.pre_event = pre_event_samples(self.raw, self.dt)
        quiet = self.raw[:, self.pre_event]
        self.noise = Noise(quiet, self.dt) if quiet.size else None
        self._onset = max(0, self.pre_event.stop - self.window.start)
        self._dead = defects.dead_channels(self.raw, self.dt, quiet)
        self._repeated = defects.repeated_channels(self.raw)
        # Durations are of the horizontals, so these say where the shaking is.
        moving = np.flatnonzero(np.ptp(chosen[:2], axis=1))
        if not len(moving):
            raise InputError("both horizontal components are flat in the window")
        self._guides = moving if self._dead[moving].all() else moving[~self._dead[moving]]

        shares = envelope.shares_of_peak(chosen[self._guides])
        self._ends = envelope.shaking_at_ends(shares, self.dt)
        self.weights = envelope.taper(shares, self.dt)
        self.acceleration = tapered(chosen, self.weights)
        self.fourier = Fourier(self.acceleration, self.dt, min(low, LONG_PERIOD_BAND[0]))
        #: Padded acceleration, velocity and displacement, in the band and from 2 to 20 s
        self.motions = self.fourier.motions(low, high)
        self.long_period = self.fourier.motions(*LONG_PERIOD_BAND, self.fourier.stride)

        guides = self.motions[0][self._guides, self.fourier.record]
        peak = int(np.einsum("ij,ij->j", guides, guides).argmax())
        #: Counted from the window's start
        self.main_shock = envelope.main_shock(envelope.shares_of_peak(guides), peak, self.dt)
        self.flags = [*parse_flags(record.header.get("flags")), *self._find_flags()]

    def main_shock_seconds(self) -> tuple[float, float]:
        """The start and end of the main shock, from the record's first sample."""
        samples, offset = self.main_shock.samples, self.window.start
        return (offset + samples.start) * self.dt, (offset + samples.stop) * self.dt

    def misses_peak(self) -> bool:
        """Whether the strongest horizontal motion lies outside the window."""
        sizes = np.abs(self.raw[self._guides])
        return bool(sizes[:, self.window].max() < sizes.max())

    def shaking(self) -> Power:
        """The power from the onset to 95% of the main shock's energy, or as long as the noise."""
        shock, onset = self.main_shock.samples, self._onset
        start = onset if shock.start < onset < shock.stop - 2 else shock.start
        rows = self.acceleration[:, start : shock.stop]
        most = max(energy_times(rows[row], 1, [0.95])[0] for row in self._guides)
        as_noise = self.pre_event.stop - self.pre_event.start
        return Power(rows[:, : max(math.ceil(most), as_noise, 3)], self.dt)

    def usable_periods(self) -> tuple[float, float]:
        """The shortest and longest period of the horizontal spectra; NaN if they are unknown."""
        shortest = longest = math.nan
        if self.noise:
            half = max(self.acceleration.shape[1] / 2, 2) * self.dt
            shortest, longest = self.noise.usable_periods(self.shaking(), self._guides, half)
        if self.settings.band == "kawashima":
            longest = np.fmin(longest, 1 / self.settings.corners[0])
        return shortest, longest

    def _find_flags(self) -> Iterator[Flag]:
        peaks, long_peaks = (
            np.array([row_peaks(motion) for motion in motions])
            for motions in (self.motions, self.long_period)
        )
        by_channel = [
            ["dead"] if dead else list(self._faults(row, peaks[:, row], long_peaks[:, row]))
            for row, dead in enumerate(self._dead)
        ]
        for name in dict.fromkeys(name for names in by_channel for name in names):
            found = [CHANNELS[row] for row, names in enumerate(by_channel) if name in names]
            channels = [""] if len(found) == len(by_channel) else found
            yield from (Flag(name, channel) for channel in channels)
        shares = *self._ends, self.main_shock.other
        for name, share in zip(("late_start", "early_end", "second_event"), shares, strict=True):
            if share >= envelope.QUIET:
                yield Flag(name, share=math.floor(10 * share) / 10)

    def _faults(self, row: int, peaks: np.ndarray, long_peaks: np.ndarray) -> Iterator[str]:
        """Those of one live channel, given its peak acceleration, velocity and displacement."""
        samples = self.raw[row, self.window]
        if defects.is_clipped(samples):
            yield "clipped"
        if defects.has_spike(samples, self.dt):
            yield "spike"
        if defects.has_filled_gap(samples, self.dt):
            yield "gap"
        if self._repeated[row]:
            yield "repeated_channel"
        noisy: list[str] = []
        if self.noise:
            for family, found, band in (
                ("pg", peaks, self.settings.corners),
                ("lpg", long_peaks, LONG_PERIOD_BAND),
            ):
                too_weak = found < self.noise.usable_peaks(*band)[:, row]
                if too_weak.any():
                    noisy.append(f"noisy_{family}{'avd'[too_weak.argmax()]}")
        yield from noisy

        # Through a high-pass corner ω, a step gives about 1/πω of velocity and 1/10ω² of
        # displacement.
        step = defects.baseline_step(samples, self.dt, self._onset)
        corner, long_corner = 2 * np.pi * self.settings.corners[0], 2 * np.pi * LONG_PERIOD_BAND[0]
        if step / (np.pi * corner) > STEP_SHARE * peaks[1]:
            yield "large_step"
        elif long_peaks[0] < NEGLIGIBLE * peaks[0] or any("lpg" in name for name in noisy):
            return
        elif step / (10 * long_corner**2) > STEP_SHARE * long_peaks[2]:
            yield "step"
        elif self._long_period_share_at_ends(row, long_peaks) > CUT_SHARE:
            yield "long_period_cut"

    def _slow_motion_at_start(self, row: int) -> float:
        """The largest mean acceleration of a second, within the first seconds."""
        second = max(1, round(1 / self.dt))
        start = self.raw[row, self.window][: round(REST_SECONDS * second)]
        weights = np.hanning(second + 2)[1:-1]
        return np.abs(np.convolve(start, weights / weights.sum(), "valid")).max()

    def _long_period_share_at_ends(self, row: int, long_peaks: np.ndarray) -> float:
        full = np.flatnonzero(self.weights == 1) + self.fourier.record.start
        margin = round(CUT_SECONDS / self.dt)
        # What precedes a recorded onset, or a start from rest, is only the filter's ringing.
        is_whole = self._ends[0] < envelope.QUIET and (
            self._onset or self._slow_motion_at_start(row) < AT_REST * long_peaks[0]
        )
        head = 0 if is_whole else (full[0] + margin) // self.fourier.stride
        tail = max(0, full[-1] - margin) // self.fourier.stride
        return max(
            np.abs(np.append(motion[row, :head], motion[row, tail:])).max() / peak
            for motion, peak in zip(self.long_period, long_peaks, strict=True)
        )
