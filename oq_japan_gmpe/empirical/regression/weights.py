"""Logic-tree weights from LLH, and how firm they are."""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.description import MJ
from oq_japan_gmpe.empirical.regression.least_squares import FEW
from oq_japan_gmpe.empirical.regression.scores import llh_weights
from oq_japan_gmpe.models.evaluation import computed_imt
from oq_japan_gmpe.models.logic_tree import with_type, write_logic_tree
from oq_japan_gmpe.models.model import Model, build_model
from oq_japan_gmpe.notes import Text, note

#: Ours, as is the seed, which makes a run repeatable
RESAMPLES, SEED = 1000, 0
#: The name of the IMTs taken together
ALL = "all"
COLUMNS = ["motion", "imt", "model", "events", "llh", "weight", "weight_05", "weight_95", "first"]

#: By IMT and model, each earthquake's ``sum`` of negative log-likelihoods, and their ``count``
Likelihoods = dict[str, dict[str, pd.DataFrame]]


def weigh(models: Sequence[Model], likelihoods: Likelihoods) -> pd.DataFrame:
    """Weights at each IMT, and at those that all models predict, among models of one motion."""
    rows: list[tuple[object, ...]] = []
    for motion in dict.fromkeys(model.motion for model in models):
        alike = [model.label for model in models if model.motion == motion]
        scored = {
            imt: {name: by_model[name] for name in alike if name in by_model}
            for imt, by_model in likelihoods.items()
        }
        labels = [name for name in alike if any(name in one for one in scored.values())]
        shared = [imt for imt, by_model in scored.items() if labels == list(by_model) and labels]
        if shared:
            scored[ALL] = {
                name: pd.concat(scored[imt][name] for imt in shared).groupby(level=0).sum()
                for name in labels
            }
            note("weights_from", motion=motion, imts=shared)
        elif labels:
            note("no_shared_imt", motion=motion)
        for imt, by_model in scored.items():
            rows += [(motion, imt, *row) for row in _bootstrap(by_model)]
    weights = pd.DataFrame(rows, columns=COLUMNS)
    contested = weights[(weights["imt"] == ALL) & (weights["weight"] < 1)]
    if (fewest := contested["events"].min()) < FEW:
        note("few_events_for_weights", events=fewest)
    return weights


def _bootstrap(by_model: dict[str, pd.DataFrame]) -> Iterator[tuple[object, ...]]:
    """Resamples whole earthquakes, since the records of one share its error."""
    if not by_model:
        return
    sums, counts = (
        pd.DataFrame({name: one[column] for name, one in by_model.items()}).to_numpy(float)
        for column in ("sum", "count")
    )
    llh, events = sums.sum(axis=0) / counts.sum(axis=0), len(sums)
    low = high = first = np.full(len(llh), np.nan)
    if events > 1 and len(llh) > 1:
        generator = np.random.default_rng(SEED)
        draws = (generator.integers(events, size=events) for _ in range(RESAMPLES))
        times = (np.bincount(draw, minlength=events) for draw in draws)
        resampled = np.array([(drawn @ sums) / (drawn @ counts) for drawn in times])
        low, high = np.percentile(llh_weights(resampled), [5, 95], axis=0)
        is_best = np.isclose(resampled, resampled.min(axis=1, keepdims=True), rtol=1e-9, atol=0)
        first = (is_best / is_best.sum(axis=1, keepdims=True)).mean(axis=0)  # ties share a place
    labels, weights = list(by_model), llh_weights(llh)
    for i in np.argsort(llh, kind="stable"):
        yield labels[i], events, llh[i], weights[i], low[i], high[i], first[i]


def write_trees(
    models: Sequence[Model],
    weights: pd.DataFrame,
    folder: Path,
    trt: str | None,
    caveats: Mapping[str, Text],
) -> list[Path]:
    """Write ``gmpe_logic_tree.xml``, and one with a longer name for each further kind of motion."""
    paths: list[Path] = []
    pooled = weights[weights["imt"] == ALL].sort_values("motion", kind="stable")
    for motion, rows in pooled.groupby("motion"):
        by_label = dict(zip(rows["model"], rows["weight"], strict=True))
        branches = [
            replace(model, weights={"": by_label[model.label]})
            for model in models
            if model.label in by_label
        ]
        region = trt or _usual_region(branches)
        paths.append(folder / f"gmpe_logic_tree{f'_{motion}' if paths else ''}.xml")
        limits = _unserved(branches, weights[weights["motion"] == motion])
        for limit in limits:
            note("tree_limited", file=paths[-1].name, limit=limit)
        cautions = [Text("this_tree", limit=limit) for limit in limits]
        cautions += [caveats[label] for label in by_label if label in caveats]
        branches, notes, unlike = _on_one_component(branches)
        on_jma = [one for one in branches if one.description.magnitude.takes == MJ]
        notes += [
            Text("fitted_on_jma", model=one.label) for one in on_jma if one.description.calibrations
        ]
        if any(not one.description.calibrations for one in on_jma):
            notes.append(Text("job_gives_mw"))
        note("tree_written", file=paths[-1].name, trt=region)
        for remark in notes:
            note("tree_remark", file=paths[-1].name, remark=remark)
        for remark in unlike:
            note("tree_mixes_components", file=paths[-1].name, remark=remark)
        comments = [Text("weights_method", events=rows["events"].max())]
        comments += [Text("tree_warning", remark=one) for one in cautions]
        comments += [Text("tree_note", remark=one) for one in (*notes, *unlike)]
        # A national method that was ranked without a type must not take that of the region.
        write_logic_tree({region: list(map(with_type, branches))}, paths[-1], comments)
    return paths


def _unserved(branches: Sequence[Model], weights: pd.DataFrame) -> list[Text]:
    """A job needs each IMT of every branch, even of one without weight, so some are not served."""
    lacked: dict[str, list[str]] = {}
    limits = []
    for imt, ranked in weights[weights["imt"] != ALL].groupby("imt", sort=False)["model"]:
        if lacking := [one.label for one in branches if one.label not in set(ranked)]:
            lacked.setdefault(", ".join(lacking), []).append(str(imt))
        elif any(computed_imt(one, str(imt)) != imt for one in branches):
            limits.append(Text("job_needs_pgv", imt=imt))
    return limits + [
        Text("cannot_serve", imts=imts, models=labels) for labels, imts in lacked.items()
    ]


def _usual_region(models: Sequence[Model]) -> str:
    """The region type of the models' own tree, or that which most of them declare."""
    if regions := [model.trt for model in models if model.trt not in (None, "*")]:
        return str(regions[0])
    declaring = [model for model in models if not model.description.relation] or models
    declared = [model.gsim.DEFINED_FOR_TECTONIC_REGION_TYPE for model in declaring]
    names = [str(getattr(one, "value", one)) for one in declared if one]
    return max(names, key=names.count, default="Active Shallow Crust")


def _on_one_component(models: list[Model]) -> tuple[list[Model], list[Text], list[Text]]:
    """
    Put the branches on the geometric mean, since a job mixes them as they are. Also returns remarks
    on those that were converted, and on those that cannot be.
    """
    if len({model.component for model in models}) == 1:
        return models, [], []
    branches, notes, unlike = [], [], []
    for model in models:
        if model.component not in ("geometric_mean", "random"):
            options = {**model.options, "component": "geometric_mean"}
            is_twin = any(
                type(one.gsim) is type(model.gsim)
                and {**one.options, "component": "geometric_mean"} == options
                for one in models
                if one is not model
            )
            takes_it = "component" in inspect.signature(type(model.gsim).__init__).parameters
            if model.description.relation and takes_it and not is_twin:
                notes.append(Text("put_on_geometric_mean", model=model.label))
                model = replace(build_model(model.name, options), weights=model.weights)
            else:
                unlike.append(Text("keeps_component", model=model.label, component=model.component))
        branches.append(model)
    return branches, notes, unlike
