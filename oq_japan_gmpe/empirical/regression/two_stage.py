"""
Molas and Yamazaki's Eq. (2) by two-stage regression, with b3 = −1.

Stage 1:  log y + log r = A(event) + b2 r + c(station),  with Σ c = 0;      gives σr.
Stage 2:  A = b0 + b1 M + b4 h,  with the covariance σe² I + cov(A);        gives σe.

Depth is constant within an event, so it belongs to stage 2: in stage 1 it would make the
matrix singular. The paper iterates instead, by steps that it does not print.

The constants A share the errors of b2 and c, so cov(A) is full, and too large to form for many
events. Stage 2 is therefore solved in an equal form: stage 1 again, with A = b0 + b1 M + b4 h + η
and a penalty of (σr / σe)² η². What that adds to stage 1's squares, over σr², is stage 2's weighted
sum. It also revises b2 and c, without which they would not go with stage 2's b0.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, sparse
from scipy.sparse.csgraph import connected_components

from oq_japan_gmpe.empirical.regression.least_squares import (
    Inseparable,
    indicators,
    least_squares_sum,
    solve,
)

#: The range of σe / σr that is searched; its lower end counts as zero
_RATIOS = (1e-3, 1e3)


class PeriodFit(NamedTuple):
    """One period's fit, in log10. Terms are in the order of the event and station codes."""

    summary: dict[str, float]
    event_terms: np.ndarray
    event_errors: np.ndarray
    station_terms: np.ndarray
    station_errors: np.ndarray


def linked_groups(events: np.ndarray, stations: np.ndarray) -> np.ndarray:
    """The number of each record's group of events, which are linked by shared stations."""
    links = indicators(events).T @ indicators(stations)
    return connected_components(sparse.bmat([[None, links], [links.T, None]]))[1][events]


def two_stage(records: pd.DataFrame, events: np.ndarray, stations: np.ndarray) -> PeriodFit:
    """Fit the columns ``log_y``, ``mag``, ``r`` and ``h`` of one linked group of records."""
    event_count, station_count = events.max() + 1, stations.max() + 1
    degrees = len(records) - event_count - station_count
    if degrees < 1:
        raise Inseparable(
            f"{len(records)} records cannot fix {event_count} event terms and {station_count} "
            "station terms; more stations must record several earthquakes"
        )
    if event_count < 4:
        raise Inseparable(f"b0, b1, b4 and sigma_e need 4 linked earthquakes, not {event_count}")

    r = records["r"].to_numpy()
    # A last row makes the station terms sum to zero.
    y = np.append(records["log_y"].to_numpy() + np.log10(r), 0)
    zero_mean = np.concatenate([np.zeros(event_count), np.ones(station_count), [0.0]])
    design = sparse.hstack([indicators(events), indicators(stations), r[:, np.newaxis]])
    design = sparse.vstack([design, zero_mean[np.newaxis]])
    try:
        first_squares = np.sum(solve(design, y, event_count).residuals ** 2)
    except Inseparable:
        raise Inseparable(
            "distance cannot be told apart from the event and station terms"
        ) from None
    sigma_r = np.sqrt(first_squares / degrees)

    by_event = records[["mag", "h"]].groupby(events).mean().to_numpy()
    predictors = np.column_stack([np.ones(event_count), by_event])
    try:
        solve(predictors, np.zeros(event_count))
    except Inseparable:
        raise Inseparable("the earthquakes' magnitudes and depths do not vary separately") from None
    design = sparse.hstack([design, np.vstack([predictors[events], np.zeros(3)])], format="csr")
    is_event = np.arange(design.shape[1]) < event_count

    def excess(ratio: float) -> float:
        """Stage 2's weighted squares less their degrees of freedom, times σr²; ratio is σe / σr."""
        added = least_squares_sum(design, y, is_event / ratio**2) - first_squares
        return added - (event_count - 3) * sigma_r**2

    ratio = _root(excess)
    second = solve(design, y, event_count, is_event / ratio**2)
    cuts = [event_count, event_count + station_count]
    shrunk, station_terms, (b2, b0, b1, b4) = np.split(second.estimates, cuts)
    of_shrunk, of_stations, (of_b2, of_b0, of_b1, of_b4) = np.split(second.variances, cuts)
    # The last row holds exactly, so take out the variance it would have as an observation.
    of_stations, of_b0 = (np.maximum(one - 1 / station_count**2, 0) for one in (of_stations, of_b0))
    station_errors = sigma_r * np.sqrt(of_stations)
    between_stations = np.sum(station_terms**2 - station_errors**2) / max(station_count - 1, 1)

    # An event's term is its whole mean residual, of which the penalty held back a part.
    counts = np.bincount(events)
    event_terms = shrunk + np.bincount(events, second.residuals[:-1]) / counts
    of_events = of_shrunk + np.maximum(ratio**2 - of_shrunk, 0) / (counts * ratio**2) ** 2

    summary = {"b0": b0, "b1": b1, "b2": b2, "b3": -1.0, "b4": b4, "sigma_r": sigma_r}
    summary["sigma_e"] = ratio * sigma_r if ratio > _RATIOS[0] else 0.0
    summary["phi_s2s"] = np.sqrt(max(between_stations, 0))
    for name, variance in {"b0": of_b0, "b1": of_b1, "b2": of_b2, "b4": of_b4}.items():
        summary[f"se_{name}"] = sigma_r * np.sqrt(variance)
    return PeriodFit(
        summary, event_terms, sigma_r * np.sqrt(of_events), station_terms, station_errors
    )


def _root(falling: Callable[[float], float]) -> float:
    """The σe / σr at which a falling function is zero, or the nearer end of the range."""
    at_log = functools.cache(lambda log_ratio: falling(np.exp(log_ratio)))
    low, high = np.log(_RATIOS)
    if at_log(low) <= 0:
        return _RATIOS[0]
    return (
        _RATIOS[1] if at_log(high) >= 0 else np.exp(optimize.brentq(at_log, low, high, xtol=1e-5))
    )
