"""How a calibration does in each band of distance and magnitude, and on what it never saw."""

import itertools

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.progress import track
from oq_japan_gmpe.empirical.calibration.estimation import (
    DISTANCE_BANDS,
    FOLDS,
    Design,
    calibrated,
    estimate,
)
from oq_japan_gmpe.empirical.regression.least_squares import Inseparable
from oq_japan_gmpe.empirical.regression.scores import negative_log_likelihoods
from oq_japan_gmpe.notes import Text, muted, note

#: Ours
FEWEST_GROUPS = 3
#: Ours: the edges of the bands, each of which includes its lower one
MAGNITUDE_BANDS = (0, 6, 7, 8, np.inf)
#: Ours: a band's bias may be this much farther from zero than the base model's, unremarked
TOLERATED = 0.1
#: In ``left_out``, for the records that were fitted
NOTHING = "nothing"


def _scores(rows: pd.DataFrame, suffix: str) -> dict[str, float]:
    """The scores of these rows. A row that is the mean of two horizontals counts as two."""
    total, sigma, extra = (rows[name] for name in ("total", "sigma", "component_variance"))
    within = total - total.groupby(rows["event"]).transform("mean")
    degrees = len(rows) - rows["event"].nunique()
    z = total / sigma
    scores = {
        "scatter": np.sqrt(np.sum(within**2) / degrees + extra.mean()) if degrees else np.nan,
        "llh": negative_log_likelihoods(np.sqrt(total**2 + extra), sigma).mean(),
        "spread": np.sqrt(z.var() + (extra / sigma**2).mean()),
    }
    return {f"{name}_{suffix}": float(value) for name, value in scores.items()}


def _bias(rows: pd.DataFrame) -> tuple[float, float]:
    """The mean of the earthquakes' mean residuals, and its standard error."""
    means = rows.groupby("event", observed=True)["total"].mean()
    return means.mean(), (means if len(means) > 1 else rows["total"]).sem()


def by_band(
    imt: str, before: pd.DataFrame, after: pd.DataFrame, design: Design, left_out: str
) -> pd.DataFrame:
    """The scores in each band, with a warning of those in which the calibration does harm."""
    bands, worse = [], []
    for name, edges in ((design.inputs[1], DISTANCE_BANDS), ("mag", MAGNITUDE_BANDS)):
        for low, high in itertools.pairwise(edges):
            old = before[before[name].between(low, high, "left")]
            if old.empty:
                continue
            new = after.loc[old.index]
            (was, _), (bias, error) = _bias(old), _bias(new)
            band: dict[str, object] = {
                "left_out": left_out,
                "input": name,
                "low": low,
                "high": high,
            }
            band.update(records=len(old), events=old["event"].nunique())
            band.update(bias_before=was, bias_after=bias, se_bias=error)
            bands.append({**band, **_paired(old, new)})
            if abs(bias) > max(abs(was) + TOLERATED, 2 * error):
                span = (
                    Text("between", low=low, high=high)
                    if np.isfinite(high)
                    else Text("upwards", low=low)
                )
                worse.append(Text("band_bias", name=name, span=span, before=was, after=bias))
    if worse:
        whose = Text("own_records") if left_out == NOTHING else Text("left_out", what=left_out)
        remedy = Text("keep_base_model") if "mag" in design.trends else Text("try_trends")
        note("calibration_more_biased", imt=imt, records=whose, bands=worse, remedy=remedy)
    return pd.DataFrame(bands)


def _paired(before: pd.DataFrame, after: pd.DataFrame) -> dict[str, float]:
    pairs = zip(_scores(before, "before").items(), _scores(after, "after").items(), strict=True)
    return dict(itertools.chain(*pairs))


def cross_validation(
    imt: str, rows: pd.DataFrame, design: Design
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """
    One row for folds of earthquakes and one for folds of stations, where there are enough; and
    the same by band.
    """
    results, bands = [], []
    for left_out, column in (("earthquakes", "event"), ("stations", "position")):
        codes, groups = pd.factorize(rows[column], sort=True)
        if len(groups) < FEWEST_GROUPS:
            note("too_few_to_leave_out", imt=imt, left_out=left_out)
            continue
        folds = min(FOLDS, len(groups))
        fold = (np.random.default_rng(0).permutation(len(groups)) % folds)[codes]
        predicted = []
        try:
            for number in track(range(folds), f"{imt}: leaving out {left_out}", folds):
                with muted("warned"):  # the whole fit gives its own
                    terms, _ = estimate(rows[fold != number], design)
                predicted.append(calibrated(terms, design, rows[fold == number]))
        except Inseparable as error:
            note("folds_inseparable", imt=imt, left_out=left_out, cause=error)
            continue
        after = pd.concat(predicted)
        scores = _paired(rows, after)
        if scores["llh_after"] > scores["llh_before"]:
            note(
                "calibration_predicts_worse",
                imt=imt,
                left_out=left_out,
                before=scores["llh_before"],
                after=scores["llh_after"],
            )
        results.append(
            {"imt": imt, "left_out": left_out, "folds": folds, "records": len(rows), **scores}
        )
        bands.append(by_band(imt, rows, after, design, left_out))
    return pd.DataFrame(results), bands
