"""Single components, and how they are set together."""

import math
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

import numpy as np

from oq_japan_gmpe.errors import InputError

#: A direction is ``UP``, an azimuth in degrees, or "1" or "2" for a horizontal that has none
Direction = str | float
UP = "UD"
NAMED: dict[str, Direction] = {"NS": 0.0, "EW": 90.0, "UD": UP}

#: Ours: how many degrees two horizontals may be from a right angle
SKEW = 2.0


class Channel(NamedTuple):
    """One component in gal."""

    direction: Direction
    gal: np.ndarray
    dt: float
    start: datetime | None = None


def direction_name(direction: Direction) -> str:
    """As a message gives it."""
    names = {value: name for name, value in NAMED.items()}
    return names.get(direction, direction if isinstance(direction, str) else f"{direction:g}°")


def arrange(channels: Iterable[Channel]) -> tuple[list[Channel], float]:
    """
    The horizontal nearer to north-south, the one 90° clockwise from it, and any vertical;
    and the azimuth of the first, which is NaN if it is unknown.
    """
    by_direction: dict[Direction, Channel] = {}
    for channel in channels:
        if by_direction.setdefault(channel.direction, channel) is not channel:
            name = direction_name(channel.direction)
            raise InputError(f"two traces point {name}: select one station and sensor")
    vertical = [by_direction.pop(UP)] if UP in by_direction else []
    if len(by_direction) < 2:
        missing = [name for name in ("NS", "EW") if NAMED[name] not in by_direction]
        known = set(by_direction) <= set(NAMED.values())
        lacks = f"the {' and '.join(missing)}" if known else "one horizontal"
        raise InputError(f"{lacks} component is missing")

    angles = sorted(
        (one for one in by_direction if not isinstance(one, str)),
        key=lambda angle: (abs((angle + 90) % 180 - 90), angle),
    )
    if set(by_direction) == {"1", "2"}:
        first, second, azimuth = by_direction["1"], by_direction["2"], math.nan
    elif len(angles) == len(by_direction) == 2 and abs((angles[1] - angles[0]) % 180 - 90) <= SKEW:
        first, second, azimuth = by_direction[angles[0]], by_direction[angles[1]], angles[0]
        if (angles[1] - angles[0]) % 360 > 180:
            second = second._replace(gal=-second.gal)
    else:
        names = ", ".join(map(direction_name, by_direction))
        raise InputError(f"the horizontals ({names}) are not a pair at right angles")

    arranged = [first, second, *vertical]
    if not all(math.isclose(one.dt, first.dt, rel_tol=1e-6) for one in arranged):
        rates = ", ".join(f"{1 / one.dt:g}" for one in arranged)
        raise InputError(f"the components are sampled unequally, at {rates} Hz")
    if len(common_span(arranged)[0]) < 2 and any(offsets(arranged)):
        raise InputError("the components cover different times, and share none")
    return arranged, azimuth


def offsets(channels: list[Channel]) -> list[int]:
    """How many samples each channel has before the last of them starts."""
    latest = max((one.start for one in channels if one.start), default=None)
    return [
        round((latest - one.start).total_seconds() / one.dt) if latest and one.start else 0
        for one in channels
    ]


def common_span(channels: list[Channel]) -> list[np.ndarray]:
    """The samples of the time that all the channels cover."""
    rows = [one.gal[skip:] for one, skip in zip(channels, offsets(channels), strict=True)]
    return [row[: min(map(len, rows))] for row in rows]
