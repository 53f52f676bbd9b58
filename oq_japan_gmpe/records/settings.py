"""What to measure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oq_japan_gmpe.common.checks import choice, number
from oq_japan_gmpe.common.quantities import KAWASHIMA_BAND, STANDARD_DAMPING
from oq_japan_gmpe.components import SPECTRAL_RATIOS
from oq_japan_gmpe.errors import InputError

#: In Hz. The default is ours; Kawashima's is from section 2 of the vertical paper.
BANDS = {"default": (0.1, math.inf), "kawashima": KAWASHIMA_BAND}
LONG_PERIOD_BAND = (1 / 20, 1 / 2)

#: Ansary's periods, and the two more that Molas and Yamazaki use
PERIODS = tuple(sorted({*SPECTRAL_RATIOS, 0.4, 0.75}))
#: Shino and Katayama's 49 periods. They print no spacing, so even steps in log are ours.
UNDAMPED_PERIODS = tuple(np.geomspace(2, 20, 49).round(2).tolist())


@dataclass(frozen=True)
class Settings:
    """What to measure."""

    #: For peaks and durations: ``"default"``, ``"kawashima"`` or (low, high) in Hz.
    #: Kawashima's belongs to his instrument correction, so it covers the spectra too.
    band: str | tuple[float, float] = "default"
    periods: Sequence[float] = PERIODS
    #: In per cent of critical
    dampings: Sequence[float] = (STANDARD_DAMPING,)
    #: Whether to add Shino and Katayama's undamped SV from 2 to 20 s
    undamped_sv: bool = False
    #: The part of each record to measure, in seconds from its first sample
    window: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        low, high = self.corners
        if not number("the band's lower end (Hz)", low, 0.005) < high:
            raise InputError(f"a band runs from low to high, not from {low:g} to {high:g} Hz")
        for period in self.periods:
            number("a period (s)", period, 0.01, 100)
        for damping in self.dampings:
            number("a damping (per cent)", damping, 0, 100)
        if self.window and not number("the window's start (s)", self.window[0]) < self.window[1]:
            raise InputError(f"the window must end after it starts, not {self.window}")

    @property
    def corners(self) -> tuple[float, float]:
        """The band's ends in Hz."""
        return BANDS[choice("band", self.band, BANDS)] if isinstance(self.band, str) else self.band
