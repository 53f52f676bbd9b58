"""Reads a model's inputs from the engine's context, and checks them on the way."""

import sys
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from oq_japan_gmpe.common.description import DataRange, Limit
from oq_japan_gmpe.common.magnitude_scales import MagnitudeScale
from oq_japan_gmpe.engine.contexts import CLOSEST_DEPTH
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.notes import Text, current_account, worst

#: Rows handled at a time, so that scratch arrays stay in the processor's cache
BLOCK_ROWS = 4096


_EXTRAPOLATED = Text("extrapolated")
_LARGEST, _SMALLEST = sys.float_info.max, sys.float_info.min
_NOT_NEGATIVE = (0.0, _LARGEST, "finite and not negative")
_POSITIVE = (_SMALLEST, _LARGEST, "finite and above 0")

#: What an input can possibly be, if not simply "not negative"
_POSSIBLE = {
    "vs30": _POSITIVE,
    "f0": _POSITIVE,
    "soiltype": (1.0, 3.0, "the ground group 1, 2 or 3"),
    "rx": (-_LARGEST, _LARGEST, "finite"),
    "dip": (_SMALLEST, 90.001, "above 0 and at most 90"),  # a mesh's mean dip has rounding error
    "lon": (-360.0, 360.0, "a longitude in degrees"),
    "lat": (-90.0, 90.0, "a latitude in degrees"),
}


class ContextReader:
    """
    Reads the named inputs of one model.

    Impossible values are an error. Values beyond the data warn on each side.
    """

    def __init__(
        self,
        model: str,
        names: Sequence[str],
        data_range: Mapping[str, Limit],
        magnitude: MagnitudeScale | None = None,
        outcome: str = "",
        min_distance: float = 0.0,
    ) -> None:
        """Without ``magnitude``, the data range is on the input's own scale."""
        self.magnitude_name = Text("jma_magnitude") if magnitude else Text("magnitude")
        self.outcome = outcome
        self.min_distance = min_distance
        magnitude = magnitude or MagnitudeScale("none", None)
        self.model = model
        self.names = tuple(names)
        self.data_range = data_range
        self.magnitude = magnitude
        self.has_unread_depth = "hypo_depth" in data_range and "hypo_depth" not in names
        self.reads_closest_depth = "width" in names
        self.data = DataRange(model, data_range, (magnitude,))
        self.usual = [
            self.data.span(name) if name in data_range else _POSSIBLE.get(name, _NOT_NEGATIVE)[:2]
            for name in names
        ]

    def blocks(self, ctx: np.ndarray) -> Iterator[tuple[slice, dict[str, np.ndarray]]]:
        """Slices of rows, each with float64 copies of its inputs, on the paper's magnitude."""
        table = np.asarray(ctx)  # a plain array finds its fields much faster than a recarray
        for start in range(0, len(table), BLOCK_ROWS):
            rows = slice(start, start + BLOCK_ROWS)
            block = table[rows]
            values = np.empty((len(self.names), len(block)))
            inputs = {}
            for index, name in enumerate(self.names):
                inputs[name] = column = values[index]
                column[:] = block[name]
            lows = np.minimum.reduce(values, 1).tolist()
            highs = np.maximum.reduce(values, 1).tolist()
            for index, (usual_low, usual_high) in enumerate(self.usual):
                if not (usual_low <= lows[index] and highs[index] <= usual_high):  # or NaN
                    self._examine(index, lows[index], highs[index])
            # A job supplies the hypocentre's depth even to a model that does not read it.
            if (
                self.has_unread_depth
                and current_account()
                and "hypo_depth" in (block.dtype.names or ())
            ):
                self.check_depth(block["hypo_depth"], "hypo_depth")
            if self.reads_closest_depth and CLOSEST_DEPTH in (block.dtype.names or ()):
                inputs[CLOSEST_DEPTH] = block[CLOSEST_DEPTH]
            if self.magnitude.changes_magnitude:
                self.magnitude.apply(inputs["mag"])
            yield rows, inputs

    def _examine(self, index: int, low: float, high: float) -> None:
        name = self.names[index]
        least, most, rule = _POSSIBLE.get(name, _NOT_NEGATIVE)
        if not (least <= low and high <= most):
            culprit = high if least <= low else low
            raise InputError(f"{self.model}: {name} must be {rule}, not {culprit:g}")
        usual_low, usual_high = self.usual[index]
        if low < usual_low:
            self.warn_beyond(name, low)
        if high > usual_high:
            self.warn_beyond(name, high)

    def check_depth(self, depths: np.ndarray, shown: str) -> None:
        """Warn of a depth that is no input, if it is below those of the data."""
        if depths.max() > self.data_range["hypo_depth"].high:
            self.warn_beyond("hypo_depth", float(depths.max()), shown)

    def warn_beyond(self, name: str, value: float, shown: str = "") -> None:
        """Warn of one value outside the data range of an input."""
        limit = self.data_range[name]
        outcome: str = _EXTRAPOLATED
        if name == "mag":
            shown = self.magnitude_name
            value = (value - self.magnitude.intercept) / self.magnitude.slope
            if value > self.magnitude.cap:
                outcome = Text("held_at_max_mag", cap=self.magnitude.cap)
        is_low = value < limit.low
        if is_low and name in ("rrup", "repi", "rjb") and value < self.min_distance:
            outcome = Text("held_at_min_distance")
        outcome = self.outcome or outcome
        worst(
            "outside_data",
            (self.model, shown or name, is_low, outcome),
            -value if is_low else value,
            model=self.model,
            name=shown or name,
            value=value,
            **limit._asdict(),
            outcome=outcome,
        )
