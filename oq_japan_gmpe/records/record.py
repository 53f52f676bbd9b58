"""One station's recording of one earthquake."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.records.channels import arrange, common_span
from oq_japan_gmpe.records.streams import nied_header, to_channels


@dataclass
class Record:
    """
    Acceleration in gal, sampled every ``dt`` seconds.

    ``header`` holds the flatfile's describing columns, such as ``station``, ``lon``, ``lat``,
    ``hypo_lon`` and ``hypo_lat``. The radial direction needs those four coordinates.
    """

    north: ArrayLike
    east: ArrayLike
    vertical: ArrayLike | None
    dt: float
    header: dict[str, Any] = field(default_factory=dict)
    #: Where ``north`` really points, in degrees, with ``east`` 90° clockwise; NaN if unknown
    azimuth: float = 0.0
    #: The part to measure, in seconds from the first sample
    window: tuple[float, float] | None = None

    def components(self) -> np.ndarray:
        """North, east and any vertical as rows, each less its mean."""
        number("the time step", self.dt, above=True)
        given = [self.north, self.east, *([] if self.vertical is None else [self.vertical])]
        rows: list[np.ndarray] = [
            np.ma.filled(np.ma.asarray(one, dtype=float), np.nan) for one in given
        ]
        if len({row.shape for row in rows}) > 1 or rows[0].ndim != 1 or len(rows[0]) < 2:
            raise InputError(
                f"the components have {', '.join(str(row.size) for row in rows)} samples"
            )
        for name, row in zip(("north", "east", "vertical"), rows, strict=False):
            if not np.isfinite(row).all():
                raise InputError(f"the {name} component has gaps or values that are not numbers")
        motion = np.array(rows)
        is_flat = ~np.ptp(motion, axis=1).astype(bool)
        if is_flat[:2].all():
            raise InputError("both horizontal components are flat")
        motion -= motion.mean(axis=1, keepdims=True)
        motion[is_flat] = 0  # and not what rounding leaves
        return motion

    def samples(self, default: tuple[float, float] | None = None) -> slice:
        """Those in the record's own window, or else in the default one, or all."""
        seconds = np.size(self.north) * self.dt
        start, end = self.window or default or (0, seconds)
        window = slice(round(start / self.dt), round(min(end, seconds) / self.dt))
        if start < 0 or window.stop - window.start < 2:
            raise InputError(f"the window {start:g}-{end:g} s misses the record of {seconds:g} s")
        return window

    @classmethod
    def from_stream(cls, stream: Iterable[Any], unit: str | float | None = None) -> "Record":
        """
        From the ObsPy traces of one accelerometer: both horizontals, and any vertical.

        NIED's header or a removed response shows the unit. Other traces from files need
        ``unit``, such as ``"g"``. In those built by hand, data times ``calib`` is in m/s².
        """
        traces = list(stream)
        channels, azimuth = arrange(to_channels(traces, unit))
        north, east, *up = common_span(channels)
        if any(len(one.gal) > len(north) for one in channels):
            note("components_cut")
        first = traces[0].stats
        header = {"station": first.station}
        if "knet" in first:
            earthquake, position = nied_header(first)
            header |= earthquake.columns() | position
        return cls(north, east, up[0] if up else None, first.delta, header, azimuth)


def as_record(record: Record | Any) -> Record:
    """The record, or that of an ObsPy stream."""
    return record if isinstance(record, Record) else Record.from_stream(record)
