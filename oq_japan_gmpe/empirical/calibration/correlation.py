"""How much of their terms neighbouring stations share, and over what distance."""

from typing import Any

import numpy as np
from scipy import linalg, optimize
from scipy.spatial.distance import cdist

#: Ours: the range is sought between these, in km, and only with this many positions
RANGES = (1.0, 300.0)
FEWEST_POSITIONS = 20
#: The likelihood is the product of those of compact blocks of at most this many positions
_BLOCK = 200


def _blocks(points: np.ndarray, members: np.ndarray) -> list[np.ndarray]:
    """Halves the set across its longest side until the parts are small."""
    if len(members) <= _BLOCK:
        return [members]
    own = points[members]
    halves = np.array_split(
        members[np.argsort(own[:, np.ptp(own, axis=0).argmax()], kind="stable")], 2
    )
    return [block for half in halves for block in _blocks(points, half)]


def fit_correlation(
    points: np.ndarray, means: np.ndarray, errors: np.ndarray, phi_s2s: float
) -> tuple[float, float]:
    """
    The share of the variance ``phi_s2s``² that is correlated as exp(−distance / range), and
    that range in km, by maximum likelihood. ``means`` are the positions' noisy terms.
    """
    blocks = [
        (cdist(points[one], points[one]), one) for one in _blocks(points, np.arange(len(means)))
    ]

    def deviance(parameters: Any) -> float:
        share, log_range = parameters
        total = 0.0
        for distances, members in blocks:
            covariance = share * phi_s2s**2 * np.exp(-distances / np.exp(log_range))
            np.fill_diagonal(covariance, phi_s2s**2 + errors[members] ** 2)
            lower = linalg.cholesky(covariance, lower=True, check_finite=False)
            whitened = linalg.solve_triangular(
                lower, means[members], lower=True, check_finite=False
            )
            total += 2 * np.log(lower.diagonal()).sum() + whitened @ whitened
        return total

    # The surface can have a second dip, so the search starts from the best of a few ranges.
    start = min(([0.5, log_range] for log_range in np.log([3.0, 10.0, 30.0, 100.0])), key=deviance)
    bounds = [(0.0, 0.99), tuple(np.log(RANGES))]
    share, log_range = optimize.minimize(deviance, start, bounds=bounds, options={"ftol": 1e-7}).x
    return float(share), float(np.exp(log_range))
