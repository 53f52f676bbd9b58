"""Ansary et al.'s Eqs. (1)-(7): peaks of a motion in the horizontal plane."""

import math

import numpy as np
from scipy.spatial import ConvexHull


def directional_mean_and_minimum(orbit: np.ndarray, peak: np.ndarray) -> tuple[float, float]:
    """
    Eqs. (6) and (7), exactly rather than over a grid of angles.

    The peak in a direction is the extent that way of the convex hull of the orbit and its
    mirror image. Its mean is the hull's perimeter over 2π (Cauchy's formula), and its
    minimum is the distance to the nearest edge.
    """
    radius = math.hypot(*peak)
    across = peak[0] * orbit[1] - peak[1] * orbit[0]
    widest = np.abs(across).argmax()
    if abs(across[widest]) <= 1e-9 * radius**2:  # motion along one line
        return 2 * radius / math.pi, 0.0
    # Points inside the parallelogram of the two extremes cannot be on the hull.
    in_their_basis = np.linalg.inv(np.column_stack([peak, orbit[:, widest]])) @ orbit
    outer = orbit[:, np.abs(in_their_basis).sum(axis=0) > 1 - 1e-6]
    hull = ConvexHull(np.hstack([outer, -outer]).T)
    return hull.area / (2 * math.pi), -hull.equations[:, 2].max()  # a 2-D "area" is the perimeter


def component_peaks(motion: np.ndarray) -> dict[str, float]:
    """The peak of north, east and (optionally) vertical motion, by column suffix."""
    return dict(zip(("h1", "h2", "v"), np.abs(motion).max(axis=1).tolist(), strict=False))


def peaks(motion: np.ndarray, radial: float) -> dict[str, float]:
    """
    Every measure of north, east and (optionally) vertical motion, by column suffix.

    Angles are clockwise, from 0 to 180 degrees: a peak has an axis but no sense. ``radial``
    is the azimuth of the line from the epicentre.
    """
    sizes = component_peaks(motion)
    peak = motion[:2, np.argmax(motion[0] ** 2 + motion[1] ** 2)]  # Eq. (5)
    mean, minimum = directional_mean_and_minimum(motion[:2], peak)
    azimuth = math.degrees(math.atan2(peak[1], peak[0])) % 180
    return {
        **sizes,
        "resultant": math.hypot(*peak),
        "larger": max(sizes["h1"], sizes["h2"]),
        "average": (sizes["h1"] + sizes["h2"]) / 2,
        "dirmean": mean,
        "dirmin": minimum,
        "azimuth": azimuth,
        "from_radial": (azimuth - radial) % 180,
    }
