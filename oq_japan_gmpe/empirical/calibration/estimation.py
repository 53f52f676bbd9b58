"""
One IMT's terms, from its residuals in natural logarithms:

    residual = bias + Σ trend(input) + event term + site term + record scatter
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from oq_japan_gmpe.empirical.calibration.correlation import (
    FEWEST_POSITIONS,
    RANGES,
    fit_correlation,
)
from oq_japan_gmpe.empirical.regression.least_squares import FEW, RandomEffects, fit_random_effects
from oq_japan_gmpe.empirical.regression.two_stage import linked_groups
from oq_japan_gmpe.files.calibration import CalibratedIMT, SiteField, Trend, trend_columns
from oq_japan_gmpe.files.flatfile.columns import DISTANCES
from oq_japan_gmpe.gsim.common.kriging import Kriging, cartesian
from oq_japan_gmpe.notes import note

#: Ours: how many earthquakes, records or positions a trend needs to be straight, and to be curved
FEWEST_FOR_DEGREE = (FEW, 3 * FEW)
#: Ours: a trend is held beyond this share of its data at each end, where it is least certain
HELD_SHARE = 0.01
#: Ours: the trend in distance is straight between these, in km, so that the many far records do
#: not bend it where the near ones are. Each stretch has at least this many records.
KNOTS = (10, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000)
FEWEST_PER_STRETCH = 30
#: Ours: and it is held beyond no more than this many records, for 1% can be the whole near field
MOST_HELD = 5
#: Ours, in km: the edges of the bands of distance, each of which includes its lower one
DISTANCE_BANDS = (0, 25, 50, 100, 200, math.inf)
#: Ours: phi over tau for a base model that gives only their total, as Molas and Yamazaki's at 0.1 s
PHI_OVER_TAU = 1.7
#: Ours: fewer repeated records than this cannot tell a site's term from a record's scatter
FEWEST_REPEATS = 30
#: Ours: earthquakes or stations are left out in this many parts
FOLDS = 5

_OF_EVENTS = ("mag", "hypo_depth")
_NEGLIGIBLE = 0.01
_SAME_PLACE = 1e-6


class Design(NamedTuple):
    """The terms that a calibration fits."""

    #: The inputs whose range is kept, and those of them that get a trend
    inputs: list[str]
    trends: list[str]
    interpolate: bool
    #: ``lon`` and ``lat`` by the records' ``position``
    positions: pd.DataFrame


class _Form(NamedTuple):
    """A trend before its fit."""

    low: float
    high: float
    knots: list[float]
    #: Which of :func:`trend_columns` the data can bear
    is_fitted: np.ndarray

    def columns(self, name: str, rows: pd.DataFrame) -> np.ndarray:
        found = trend_columns(name, rows[name].to_numpy(), self.low, self.high, self.knots)
        return found[self.is_fitted].T

    def trend(self, constant: float, fitted: np.ndarray) -> Trend:
        slopes = np.zeros(len(self.is_fitted))
        slopes[self.is_fitted] = fitted
        linear, square, *changes = slopes.tolist()
        bends = list(zip(self.knots, changes, strict=True))
        return Trend(self.low, self.high, (constant, linear, square), bends)


def _form(rows: pd.DataFrame, name: str) -> _Form | None:
    unit = "event" if name in _OF_EVENTS else "position" if name == "vs30" else None
    values = np.sort((rows.drop_duplicates(unit) if unit else rows)[name].to_numpy())
    held = math.ceil(HELD_SHARE * (len(values) - 1)) if len(values) >= 100 else 0
    if name in DISTANCES:
        held = min(held, MOST_HELD)
    low, high = float(values[held]), float(values[-1 - held])
    values = values.clip(low, high)
    degree = sum(len(values) >= fewest for fewest in FEWEST_FOR_DEGREE)
    degree = min(degree, len(set(values)) - 1, 2 if name in _OF_EVENTS else 1)
    if not degree:
        note("too_few_for_trend", name=name)
        return None
    knots = _knots(values) if name in DISTANCES else []
    return _Form(low, high, knots, np.array([True, degree == 2, *[True] * len(knots)]))


def _knots(distances: np.ndarray) -> list[float]:
    """
    The knots in km that leave every stretch enough of the sorted distances, and two that differ.
    """
    knots, start = [], 0
    for knot in KNOTS:
        end = int(np.searchsorted(distances, knot))
        stretches = distances[start:end], distances[end:]
        if all(len(one) >= FEWEST_PER_STRETCH and one[0] < one[-1] for one in stretches):
            knots.append(float(knot))
            start = end
    return knots


def _base_sigmas(rows: pd.DataFrame) -> tuple[float, float]:
    tau, phi = (math.sqrt((rows[name] ** 2).mean()) for name in ("base_tau", "base_phi"))
    if not tau > 0:
        tau = math.sqrt((rows["sigma"] ** 2).mean() / (1 + PHI_OVER_TAU**2))
        phi = PHI_OVER_TAU * tau
    return tau, phi


def _split(
    rows: pd.DataFrame, events: np.ndarray, sites: np.ndarray, predictors: np.ndarray
) -> tuple[RandomEffects, list[float | None]]:
    """The mixed model, and the sigmas that stood in for what the records cannot separate."""
    event_count, site_count = events.max() + 1, sites.max() + 1
    base_tau, base_phi = _base_sigmas(rows)
    known: list[float | None] = [None, None, None]
    if len(rows) - event_count < FEW:
        note("base_sigmas_kept")
        known = [base_tau, None if len(rows) - site_count >= FEW else _NEGLIGIBLE / 2, base_phi]
    elif (
        len(rows) - event_count - site_count + len(set(linked_groups(events, sites)))
        < FEWEST_REPEATS
    ):
        note("no_station_terms")
        known[1] = _NEGLIGIBLE / 2
    if event_count < 3:
        known[0] = base_tau
    if site_count == 1:
        known[1] = _NEGLIGIBLE / 2
    y = rows["total"].to_numpy()
    parts = fit_random_effects(y, [events, sites], True, known, predictors)
    if event_count < FEW and parts.sigmas[0] <= base_tau:
        note("tau_held_at_base", events=event_count, tau=base_tau)
        known[0] = base_tau
        parts = fit_random_effects(y, [events, sites], True, known, predictors)
    return parts, known


def _unbiased_in_each_band(
    parts: RandomEffects,
    known: list[float | None],
    y: np.ndarray,
    factors: list[np.ndarray],
    predictors: np.ndarray,
    distances: np.ndarray,
) -> RandomEffects:
    """
    An earthquake's far records set its term, and with it the level at which its few near records
    meet the trend. A new earthquake has no term, so the near field would be biased. The bias, the
    trends and the site terms are therefore fitted again, with a term for each earthquake in each
    band. The earthquakes' terms and the scatter are of what those leave; tau may only grow.
    """
    events, sites = factors
    bands = np.searchsorted(DISTANCE_BANDS, distances, "right")
    cells = pd.factorize(events * len(DISTANCE_BANDS) + bands)[0]
    sigmas = [*parts.sigmas, parts.residual_sigma]
    fixed = fit_random_effects(y, [cells, sites], True, sigmas, predictors)
    left = y - fixed.constant - predictors @ fixed.slopes
    rest = fit_random_effects(left, factors, False, [known[0], parts.sigmas[1], known[2]])
    return rest._replace(
        constant=fixed.constant,
        constant_error=parts.constant_error,
        slopes=fixed.slopes,
        sigmas=[max(parts.sigmas[0], rest.sigmas[0]), parts.sigmas[1]],
        effects=[rest.effects[0], fixed.effects[1]],
        standard_errors=[rest.standard_errors[0], fixed.standard_errors[1]],
    )


def _site_field(parts: RandomEffects, positions: np.ndarray, design: Design) -> SiteField:
    phi_s2s = parts.sigmas[1]
    means, errors = np.full((2, len(design.positions)), np.nan)
    share, range_km = 0.0, RANGES[0]
    if phi_s2s > _NEGLIGIBLE:
        # Undo the shrinkage: these are the mean and error that would give each term and its error.
        variances = parts.standard_errors[1] ** 2
        kept = np.clip(1 - variances / phi_s2s**2, 1e-6, 1)
        means[positions], errors[positions] = parts.effects[1] / kept, np.sqrt(variances / kept)
    if design.interpolate and np.isfinite(means).sum() >= FEWEST_POSITIONS:
        points = cartesian(*design.positions[["lon", "lat"]].to_numpy()[positions].T)
        share, range_km = fit_correlation(points, means[positions], errors[positions], phi_s2s)
    elif design.interpolate:
        note("too_few_for_kriging", positions=FEWEST_POSITIONS)

    def listed(values: np.ndarray) -> list[float | None]:
        return [None if math.isnan(value) else float(f"{value:.6g}") for value in values.tolist()]

    own, shared = phi_s2s * math.sqrt(1 - share), phi_s2s * math.sqrt(share)
    return SiteField(own, shared, range_km, listed(means), listed(errors))


def _one_row_for_each_place(rows: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Records of one earthquake at one position share their path, so they are no repeats."""
    by_place = rows.groupby(["event", "position"], sort=False)
    merged = by_place[
        [*design.inputs, "total", "component_variance", "sigma", "base_tau", "base_phi"]
    ].mean()
    merged["component_variance"] += by_place["total"].var(ddof=0)
    return merged.reset_index()


def _lasting_share(field: SiteField, rows: pd.DataFrame, phi_ss: float, design: Design) -> float:
    """
    The share of the kriged site terms that holds for earthquakes that were left out.

    One earthquake's paths are alike at neighbouring stations, which kriging takes for ground. So
    this regresses the ``within``-event residuals of earthquakes left out on the others' terms.
    """
    lon, lat = (design.positions[name].to_numpy() for name in ("lon", "lat"))
    fold = pd.factorize(rows["event"])[0] % FOLDS
    predicted = pd.Series(0.0, rows.index)
    for number in np.unique(fold):
        others = rows[fold != number].groupby("position")["within"].agg(["mean", "size"])
        others = others.reindex(range(len(lon)))
        known = replace(
            field, means=list(others["mean"]), errors=list(phi_ss / others["size"] ** 0.5)
        )
        places, order = np.unique(rows["position"][fold == number], return_inverse=True)
        terms = Kriging(known, list(lon), list(lat), _SAME_PLACE).at(lon[places], lat[places])[0]
        predicted[fold == number] = terms[order]
    predicted -= predicted.groupby(rows["event"]).transform("mean")
    squares = predicted @ predicted
    return float(np.clip(predicted @ rows["within"] / squares, 0, 1)) if squares else 0.0


def estimate(rows: pd.DataFrame, design: Design) -> tuple[CalibratedIMT, pd.DataFrame]:
    """The terms, and the events' own, from one row for each record."""
    count, rows = len(rows), _one_row_for_each_place(rows, design)
    (events, event_names), (sites, positions) = map(pd.factorize, (rows["event"], rows["position"]))
    forms = {name: form for name in design.trends if (form := _form(rows, name))}
    columns = {name: form.columns(name, rows) for name, form in forms.items()}
    predictors = np.hstack([np.empty((len(rows), 0)), *columns.values()])
    predictors -= predictors.mean(axis=0)
    parts, known = _split(rows, events, sites, predictors)
    for name in forms.keys() & DISTANCES:
        y, distances = rows["total"].to_numpy(), rows[name].to_numpy()
        parts = _unbiased_in_each_band(parts, known, y, [events, sites], predictors, distances)

    trends, slopes = {}, parts.slopes
    for name, form in forms.items():
        own, slopes = np.split(slopes, [columns[name].shape[1]])
        # Each trend averages zero over the records, which leaves their mean residual to the bias.
        trends[name] = form.trend(-float(columns[name].mean(axis=0) @ own), own)
    field = _site_field(parts, np.asarray(positions), design)
    if field.shared:
        fixed = parts.constant + predictors @ parts.slopes
        rows["within"] = rows["total"] - fixed - parts.effects[0][events]
        field = replace(field, lasting=_lasting_share(field, rows, parts.residual_sigma, design))
    passing = (1 - field.lasting) * (field.own**2 + field.shared**2)
    terms = CalibratedIMT(
        records=count,
        events=len(event_names),
        bias=parts.constant,
        se_bias=parts.constant_error,
        tau=parts.sigmas[0],
        phi_ss=math.sqrt(parts.residual_sigma**2 + rows["component_variance"].mean() + passing),
        data_range={
            name: (float(rows[name].min()), float(rows[name].max())) for name in design.inputs
        },
        trends=trends,
        sites=field,
    )
    of_events = {
        "term": parts.effects[0],
        "se": parts.standard_errors[0],
        "records": np.bincount(events),
    }
    return terms, pd.DataFrame({"event": event_names, **of_events})


def site_terms(terms: CalibratedIMT, design: Design) -> np.ndarray:
    """The term and its variance at each position."""
    lon, lat = design.positions["lon"], design.positions["lat"]
    return Kriging(terms.sites, list(lon), list(lat), _SAME_PLACE).at(
        lon.to_numpy(), lat.to_numpy()
    )


def calibrated(terms: CalibratedIMT, design: Design, rows: pd.DataFrame) -> pd.DataFrame:
    """The records with the ``total`` residual and the ``sigma`` of the calibrated model."""
    term, variance = site_terms(terms, design)[:, rows["position"]]
    shift = terms.bias + term
    for name, trend in terms.trends.items():
        shift += trend.at(name, rows[name].to_numpy())
    sigma = np.sqrt(terms.tau**2 + terms.se_bias**2 + terms.phi_ss**2 + variance)
    return rows.assign(total=rows["total"] - shift, sigma=sigma)
