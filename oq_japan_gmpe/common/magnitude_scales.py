"""From the engine's moment magnitude to the JMA magnitude of the papers."""

import math
from typing import Any

import numpy as np

from oq_japan_gmpe.common.checks import choice, number

#: Intercept and slope of Mw as a function of Mj. Takemura's is for shallow inland earthquakes.
CONVERSIONS = {"none": (0.0, 1.0), "takemura1990": (1.08, 0.78)}


class MagnitudeScale:
    """The ``mag_conversion`` and ``max_mag`` options of a model."""

    def __init__(self, conversion: str, cap: float | None) -> None:
        self.conversion = choice("mag_conversion", conversion, CONVERSIONS)
        self.intercept, self.slope = CONVERSIONS[conversion]
        self.cap = math.inf if cap is None else number("max_mag", cap, above=True)
        self.changes_magnitude = conversion != "none" or cap is not None

    def apply(self, mag: np.ndarray) -> None:
        """Convert, then cap, in place."""
        mag -= self.intercept
        mag /= self.slope
        np.minimum(mag, self.cap, out=mag)

    def input_for(self, mag_jma: Any) -> Any:
        """The input that converts to this JMA magnitude, or to each of an array of them."""
        return self.intercept + self.slope * mag_jma
