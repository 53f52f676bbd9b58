"""Residuals of models against a flatfile, and the models' ranking."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.intensity import ALL_COMPONENTS, INTENSITY
from oq_japan_gmpe.empirical.flatfiles.selection import Selection
from oq_japan_gmpe.empirical.regression import overlap, scores, weights
from oq_japan_gmpe.empirical.regression.least_squares import fit_random_effects
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile import Flatfile
from oq_japan_gmpe.files.flatfile.columns import DISTANCES
from oq_japan_gmpe.files.flatfile.table import LABELS_PER_FILE
from oq_japan_gmpe.models.evaluation import (
    MissingIMT,
    evaluate,
    required_inputs,
)
from oq_japan_gmpe.models.logic_tree import WEIGHTED_MEDIAN, mixture, weighted_branches
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.models.ranges import any_marked, marks
from oq_japan_gmpe.notes import Text, note, restate
from oq_japan_gmpe.notes.text import marked

_RANKING = [
    *("imt", "model", "component", "count", "events", "bias", "se_bias", "tau", "phi"),
    *("total_std", "llh", "edr", "mde", "sqrt_kappa", "converted", "out_of_range", "incomplete"),
    "in_sample",
]
_PARTS = [
    *("observed", "component", "converted", "source", "predicted", "sigma"),
    *("total", "bias", "between_event", "within_event", "outside_data"),
]


class ResidualTables(NamedTuple):
    """Observed less predicted, in natural logarithms or in units of intensity."""

    #: One row per observation: total = bias + between_event + within_event
    residuals: pd.DataFrame
    #: One row per IMT and model, best (lowest ``llh``) first
    ranking: pd.DataFrame


class WeightedResiduals(ResidualTables):
    """The same tables, with the weights that follow from them."""

    #: The models' LLH weights at each IMT and at ``"all"``, with their bootstrap
    weights: pd.DataFrame
    #: The reason why a model's scores may flatter it, by model
    _caveats: dict[str, Text]


def rank(
    table: Flatfile, loaded: list[Model], names: Sequence[str], include_out_of_range: bool
) -> WeightedResiduals:
    """The residuals, scores and weights of the models, for each of the IMTs that are named."""
    views = [Selection(table, model) for model in loaded]
    shown = ["event", "station", "mag", "mag_jma", table.distance, "vs30"]
    described = [name for name in shown if name in table.frame]

    frames, ranking = [], []
    likelihoods: weights.Likelihoods = {}
    caveats: dict[str, Text] = {}
    for imt in names:
        able = [view for view in views if _predicts(view, imt)]
        if not able:
            raise InputError(f"none of these models predicts {imt}")
        results, counts = _residuals_by_model(able, imt, include_out_of_range)
        results.update(_weighted_median(loaded, imt, results))
        components = {model.label: model.observed_component for model in loaded}
        fitted = _in_sample(able, results, caveats)
        rows, likelihoods[imt] = [], {}
        for label, frame in results.items():
            for name in described:
                frame[name] = table.frame[name].loc[frame.index].to_numpy()
            component = components.get(label) or frame["component"].iloc[0]
            component = ALL_COMPONENTS if imt == INTENSITY else component
            score, likelihoods[imt][label] = _score(frame, imt)
            score["in_sample"] = len(fitted[label])
            rows.append({"imt": imt, "model": label, "component": component, **score, **counts})
            frame["imt"], frame["model"] = imt, label
            frames.append(frame)
        ranking += sorted(rows, key=lambda row: np.nan_to_num(row["llh"], nan=np.inf))
        # A model without a sigma has no likelihood.
        likelihoods[imt] = {
            name: one for name, one in likelihoods[imt].items() if one["count"].all()
        }
    for caveat in caveats.values():
        restate(caveat)
    found = WeightedResiduals(
        _long_table(frames, described, table), pd.DataFrame(ranking)[_RANKING]
    )
    found.weights, found._caveats = weights.weigh(loaded, likelihoods), caveats
    return found


def _predicts(view: Selection, imt: str) -> bool:
    if not view.has_inputs.any():
        raise InputError(
            f"{view.table.path}: no row has all of {', '.join(required_inputs(view.model))}, "
            f"which {view.model.label} needs; `--set NAME=VALUE` fills the gaps"
        )
    typical = view.marked[view.has_inputs].idxmin()  # inside the data, so as not to warn
    try:
        evaluate(view.model, imt, view.inputs.loc[[typical]])
    except MissingIMT as error:
        note("left_out_of_ranking", cause=error)
        return False
    return True


def _in_sample(
    views: list[Selection], results: dict[str, pd.DataFrame], caveats: dict[str, Text]
) -> dict[str, set[str]]:
    """The ranked earthquakes that each model was fitted to. Adds to the ``caveats``."""
    fitted: dict[str, set[str]] = {}
    for view in views:
        label, rows = view.model.label, results[view.model.label].index.unique()
        fitted[label] = overlap.fitted_earthquakes(view.table, view.model, rows)
        if fitted[label]:
            caveats[label] = Text(
                "in_sample",
                model=label,
                fitted=len(fitted[label]),
                events=view.table.frame["event"][rows].nunique(),
            )
        elif overlap.may_be_fitted(view.model):
            caveats[label] = Text("maybe_in_sample", model=label)
    return {WEIGHTED_MEDIAN: set().union(*fitted.values()), **fitted}


def _residuals_by_model(
    views: list[Selection], imt: str, include_out_of_range: bool
) -> tuple[dict[str, pd.DataFrame], dict[str, int]]:
    """Each model's residuals in the rows that all can use, with counts of the other rows."""
    table, observations = views[0].table, [view.observations(imt) for view in views]
    complete = functools.reduce(pd.Index.intersection, [one.index.unique() for one in observations])
    outside = np.any([view.outside[complete] for view in views], axis=0)
    rows = complete if include_out_of_range else complete[~outside]
    counts = {"out_of_range": int(outside.sum()), "incomplete": len(table.frame) - len(complete)}
    lacking = _lacking(views, table.frame.index.difference(complete))
    by_model = sorted((view.outside[complete].sum(), view.model.label) for view in views)[::-1]
    whose = [Text("outside_of_model", some=size, model=label) for size, label in by_model if size]
    summary = Text("rows_left_out", **counts, lacking=lacking, whose=_in_brackets(whose))
    if rows.empty:
        hint = "; `--include-out-of-range` uses those" if outside.any() else ""
        raise InputError(f"{table.path}: no row is left for {imt}: {marked(summary)}{hint}")
    included = Text("and_included") if include_out_of_range else ""
    note("rows_ranked", rows, imt=imt, of=len(table.frame), summary=summary, included=included)
    for view in sorted(views, key=lambda one: -one.outside[complete].sum()):
        beyond, label = view.outside[complete], view.model.label
        if include_out_of_range:
            note("beyond_data_kept", beyond, model=label)
        else:
            losses = _losses(table, views, label, complete)
            note("beyond_data_dropped", beyond, model=label, losses=losses)
    note("lacking_for_ranking", table.frame.index.difference(complete), imt=imt, lacking=lacking)
    results = {}
    for view, found in zip(views, observations, strict=True):
        frame = view.residuals(imt, found[found.index.isin(rows)])
        frame["outside_data"] = marks(view.marked[frame.index], view.model.description.knows_range)
        results[view.model.label] = frame
    return results, counts


def _losses(table: Flatfile, views: list[Selection], label: str, rows: pd.Index) -> list[Text]:
    """The whole earthquakes that one model's range costs, and whether other ranges overlap it."""
    by_model = pd.DataFrame({view.model.label: view.outside[rows] for view in views})
    own = by_model.pop(label)
    is_lost = own.groupby(table.column("event")[rows], observed=True).all()
    lost, losses = list(map(str, is_lost.index[is_lost])), []
    if lost:
        named = lost if len(lost) <= 3 else Text("earthquakes", events=len(lost))
        losses.append(Text("whole_events_lost", events=named))
    if shared := (own & by_model.any(axis=1)).sum():
        losses.append(Text("beyond_another_too", some=shared))
    return losses


def _lacking(views: list[Selection], rows: pd.Index) -> str:
    """How many of these rows lack each input, with the flag that would supply it."""
    gaps = pd.DataFrame(
        {name: view.inputs[name][rows].isna() for view in views for name in view.needed}
    )
    causes = [
        Text("lack_input" if name in ("mag", *DISTANCES) else "lack_settable", some=size, name=name)
        for name, size in gaps.sum().items()
        if size
    ]
    if size := (~gaps.any(axis=1)).sum():
        causes.append(Text("lack_motion", some=size))
    return _in_brackets(causes)


def _in_brackets(clauses: list[Text]) -> str:
    return Text("in_brackets", clauses=clauses) if clauses else ""


def _weighted_median(
    models: list[Model], imt: str, results: dict[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """A logic tree's residuals. Each branch meets its own component, so none is converted."""
    motions = {model.label: model.motion for model in models if model.label in results}
    shares = weighted_branches(models, imt, motions)
    if not shares:
        return {}
    branches = [results[label] for label in shares]
    logs = [one[["total", "sigma"]].assign(observed=_logarithm(one, imt)) for one in branches]
    if not all(one.index.equals(branches[0].index) for one in branches):
        logs = [one.groupby(level=0).mean() for one in logs]  # some take each horizontal apart
    values = list(shares.values())
    total, sigma = mixture(values, [one["total"] for one in logs], [one["sigma"] for one in logs])
    observed = mixture(values, [one["observed"] for one in logs])[0]
    predicted = observed - total
    converted = pd.concat(one[["converted"]] for one in branches).groupby(level=0).any()
    outside = [one["outside_data"].groupby(level=0).first()[logs[0].index] for one in branches]
    components = {model.observed_component for model in models if model.label in shares}
    if imt == INTENSITY:
        components = {ALL_COMPONENTS}
    else:
        observed, predicted = np.exp(observed), np.exp(predicted)
    columns = {"observed": observed, "predicted": predicted, "sigma": sigma}
    frame = converted.loc[logs[0].index].assign(
        outside_data=any_marked(outside),
        **columns,
        total=total,
        component=components.pop() if len(components) == 1 else "mixed",
        source="the branches",
    )
    return {WEIGHTED_MEDIAN: frame}


def _logarithm(frame: pd.DataFrame, imt: str) -> pd.Series:
    """The natural logarithm of the observations. An intensity is a logarithm already."""
    return frame["observed"] if imt == INTENSITY else np.log(frame["observed"])


def _score(frame: pd.DataFrame, imt: str) -> tuple[dict[str, Any], pd.DataFrame]:
    """Add the parts of each residual to the frame. Gives the scores, and their sums by event."""
    total, sigma = frame["total"].to_numpy(), frame["sigma"].to_numpy()
    codes, events = pd.factorize(frame["event"])
    if 1 < len(events) < len(total):
        parts = fit_random_effects(total, [codes], with_constant=True)
        bias, between = parts.constant, parts.effects[0][codes]
        tau, phi = parts.sigmas[0], parts.residual_sigma
        # The bias is the mean of the events' means, each weighted by the inverse of this variance.
        error = float(np.sum(1 / (tau**2 + phi**2 / np.bincount(codes)))) ** -0.5
    elif len(events) == 1:
        note("one_event")
        bias, between, tau, phi = total.mean(), np.zeros(len(total)), np.nan, frame["total"].std()
        error = np.nan
    else:
        note("one_record_each")
        bias, between, tau, phi = total.mean(), np.full(len(total), np.nan), np.nan, np.nan
        error = frame["total"].sem()
    frame["bias"] = bias
    frame["between_event"] = between
    frame["within_event"] = total - bias - between
    likelihoods = pd.Series(scores.negative_log_likelihoods(total, sigma))
    score = {
        "count": frame.index.nunique(),
        "events": len(events),
        "bias": bias,
        "se_bias": error,
        "tau": tau,
        "phi": phi,
        "total_std": frame["total"].std(),
        "llh": likelihoods.mean(skipna=False),
        **scores.edr(_logarithm(frame, imt).to_numpy(), total, sigma),
        "converted": int(frame["converted"].sum()),
    }
    return score, likelihoods.groupby(codes).agg(["sum", "count"]).set_axis(events)


def _long_table(frames: list[pd.DataFrame], described: list[str], table: Flatfile) -> pd.DataFrame:
    """All the residuals, each with its row and, if there are several, its file."""
    joined = pd.concat(frames, copy=False)
    files, rows = np.divmod(joined.index.to_numpy(), LABELS_PER_FILE)
    place = {"file": np.array(table.files, dtype=object)[files]} if len(table.files) > 1 else {}
    columns = {name: joined[name].array for name in (*described, *_PARTS)}
    names = {name: joined[name].array for name in ("imt", "model")}
    return pd.DataFrame({**names, **place, "row": rows, **columns}, copy=False)
