"""From a flatfile and a model to a calibration."""

import base64
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.progress import track
from oq_japan_gmpe.common.quantities import family_of
from oq_japan_gmpe.empirical.calibration.estimation import (
    Design,
    calibrated,
    estimate,
    site_terms,
)
from oq_japan_gmpe.empirical.calibration.provenance import provenance
from oq_japan_gmpe.empirical.calibration.validation import NOTHING, by_band, cross_validation
from oq_japan_gmpe.empirical.flatfiles.opening import open_flatfile
from oq_japan_gmpe.empirical.flatfiles.selection import (
    Selection,
    require_columns,
    station_positions,
    usable_observations,
)
from oq_japan_gmpe.empirical.flatfiles.selectors import Selectors
from oq_japan_gmpe.empirical.regression.least_squares import Inseparable
from oq_japan_gmpe.engine.model_checks import require_adjustable
from oq_japan_gmpe.engine.options import changed, literal_options, names_file
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.calibration import CalibratedIMT, CalibrationFile
from oq_japan_gmpe.files.flatfile import Flatfile, Reading, Source, observed, quantities_in
from oq_japan_gmpe.models.evaluation import (
    MissingIMT,
    evaluate,
    normalise_imts,
    require_imts,
    required_inputs,
)
from oq_japan_gmpe.models.geometry import own_distance
from oq_japan_gmpe.models.model import Model, load_models
from oq_japan_gmpe.notes import muted, note

#: Intensities are no logarithms of an amplitude, as the terms are
_NOT_AMPLITUDES = ("JMA", "MMI")


@dataclass(frozen=True)
class Calibration:
    """The result of :func:`calibrate`, in natural logarithms."""

    #: One row for each IMT: the bias, the sigmas and the range of the kriging
    summary: pd.DataFrame
    #: The term that a job gives each position, with its standard error
    site_terms: pd.DataFrame
    event_terms: pd.DataFrame
    #: Each trend's ``term`` along its ``input``
    trends: pd.DataFrame
    #: One row for each IMT and record: its ``total`` residual, and what the calibration leaves
    residuals: pd.DataFrame
    #: Empty unless it was asked for and the network allows it
    cross_validation: pd.DataFrame
    #: The scores in bands of distance and magnitude, on the fitted records and any left out
    bands: pd.DataFrame
    _file: CalibrationFile


def calibration_inputs(model: Model, trends: bool, interpolate: bool) -> list[str]:
    """The columns of a flatfile that a calibration reads."""
    optional = (["hypo_depth"] if trends else []) + (["vs30"] if interpolate else [])
    return sorted({*required_inputs(model), "mag", own_distance(model), "lon", "lat", *optional})


def calibrate(
    flatfile: Source | Flatfile,
    model: Any,
    imts: Sequence[str] | str | None = None,
    *,
    trends: bool = False,
    interpolate: bool = False,
    cross_validate: bool = False,
    include_out_of_range: bool = False,
    extras: Mapping[str, Any] | None = None,
    reading: Reading | None = None,
    select: Selectors | None = None,
) -> Calibration:
    """
    Fit a bias, event terms, site terms and sigmas to a model's residuals, for ``imts`` or for
    every IMT in the file that the model predicts.

    ``trends`` adds smooth terms in magnitude, distance and depth. ``interpolate`` gives a term to
    sites without records, from Vs30 and from nearby stations.
    """
    [base] = load_models([model], has_rotd50=True)
    description, files = _self_contained(base)
    names = normalise_imts(imts) or None
    require_imts([base], [imt for imt in names or () if imt not in _NOT_AMPLITUDES])
    inputs = calibration_inputs(base, trends, interpolate)
    table = open_flatfile(flatfile, names, inputs, reading=reading, select=select, extras=extras)
    view = Selection(table, base)
    design, position_of = _design(view, trends, interpolate)

    fitted: dict[str, CalibratedIMT] = {}
    parts: dict[str, list[pd.DataFrame]] = {}
    used = view.inputs.index[:0]
    for imt in track(names := names or _usable_imts(view), "Calibrating IMTs", len(names)):
        rows = _records(view, imt, design, include_out_of_range)
        rows["position"] = rows["station"].map(position_of).astype(int)
        try:
            fitted[imt], events = estimate(rows, design)
        except Inseparable as error:
            raise Inseparable(f"{imt}: the data cannot separate the terms: {error}") from None
        used = used.union(rows.index)
        after = calibrated(fitted[imt], design, rows)
        tables = _tables(fitted[imt], design, rows.assign(remaining=after["total"]))
        bands = [by_band(imt, rows, after, design, NOTHING)]
        checks, left_out = (
            cross_validation(imt, rows, design) if cross_validate else (pd.DataFrame(), [])
        )
        tables.update(
            event_terms=events, cross_validation=checks, bands=pd.concat([*bands, *left_out])
        )
        for name, part in tables.items():
            parts.setdefault(name, []).append(
                part.assign(imt=imt)[["imt", *part.columns.drop("imt", errors="ignore")]]
            )
    origin = provenance(view, used, design.inputs, position_of)
    places = design.positions
    selection = [f"records: {Path(table.path).name}", *table.account.lines()]
    lon, lat, stations = (list(places[name]) for name in ("lon", "lat", "station"))
    file = CalibrationFile(description, files, selection, lon, lat, stations, fitted, **origin)
    return Calibration(
        **{name: pd.concat(part, ignore_index=True) for name, part in parts.items()}, _file=file
    )


def _self_contained(model: Model) -> tuple[dict[str, Any], dict[str, str]]:
    """The model as ``{name: options}``, and the contents of the files that those name."""
    files: dict[str, str] = {}

    def packed(key: str, value: Any) -> Any:
        if names_file(key, value) and os.path.isfile(value):
            name = f"{len(files) + 1}/{Path(value).name}"
            files[name] = base64.b64encode(Path(value).read_bytes()).decode()
            return name
        return value

    require_adjustable(model.gsim, "CalibratedGMPE")
    return {model.name: changed(literal_options(model.name, model.options), packed)}, files


def _design(view: Selection, trends: bool, interpolate: bool) -> tuple[Design, pd.Series]:
    """The terms to fit, and each station's position among the design's."""
    table = view.table
    inputs = ["mag", own_distance(view.model), *(["hypo_depth"] if trends else [])]
    if interpolate and table.column("vs30").nunique() < 2:
        note("no_vs30_term")
    elif interpolate:
        inputs.append("vs30")
    needed = [*inputs[1:], "lon", "lat"]
    table.require_sound(needed)
    require_columns(table, view.inputs, needed, "a calibration")
    view.has_inputs &= view.inputs[needed].notna().all(axis=1)
    if not view.has_inputs.any():
        raise InputError(f"{table.path}: no row has all of {', '.join({*view.needed, *needed})}")
    stations = station_positions(view).round(5).sort_index().reset_index()
    by_place = stations.groupby(["lon", "lat"])
    positions = by_place["station"].agg(" ".join).reset_index()
    pooled = stations.duplicated(["lon", "lat"], keep=False)
    if pooled.any():
        places = len(stations[pooled].drop_duplicates(["lon", "lat"]))
        note("stations_pooled", stations=pooled.sum(), positions=places)
    with_trends = inputs if trends else [name for name in inputs if name == "vs30"]
    position_of = by_place.ngroup().set_axis(stations["station"])
    return Design(inputs, with_trends, interpolate, positions), position_of


def _usable_imts(view: Selection) -> list[str]:
    """The file's IMTs that the model predicts, in a component that the file has."""
    in_file = dict.fromkeys(str(one).replace("PSA", "SA") for one in quantities_in(view.table))
    trial, usable = view.inputs[view.has_inputs].iloc[:1], []
    for imt in in_file:
        if "@" in imt or imt in _NOT_AMPLITUDES:
            continue
        try:
            with muted():
                evaluate(view.model, imt, trial)
        except MissingIMT:
            continue
        if len(observed(view.table, imt, view.model.observed_component)):
            usable.append(imt)
    if not usable:
        raise InputError(
            f"{view.table.path}: {view.model.label} predicts none of its "
            f"{', '.join(in_file) or 'columns'} in a component that it has"
        )
    if passed_over := [imt for imt in in_file if imt not in usable]:
        note("imts_passed_over", imts=passed_over)
    return usable


def _records(view: Selection, imt: str, design: Design, include_out_of_range: bool) -> pd.DataFrame:
    """One row for each record. Two horizontals share its scatter, so they are averaged."""
    if family_of(imt) in _NOT_AMPLITUDES:
        raise InputError(f"{imt} is an intensity and cannot be calibrated: calibrate PGA or PGV")
    found = usable_observations(view, imt, include_out_of_range)
    by_record = view.residuals(imt, found).groupby(level=0)
    rows = view.inputs.loc[found.index.unique(), ["event", "station", *design.inputs]]
    base = evaluate(view.model, imt, view.inputs[view.needed].loc[rows.index])
    return rows.assign(
        total=by_record["total"].mean(),
        component_variance=by_record["total"].var(ddof=0),
        sigma=base["sigma"],
        base_tau=base["tau"],
        base_phi=base["phi"],
    )


def _tables(terms: CalibratedIMT, design: Design, rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    field = terms.sites
    variance = field.own**2 + field.shared**2
    summary = {name: getattr(terms, name) for name in ("records", "events")}
    summary["stations"] = rows["station"].nunique()
    summary.update({name: getattr(terms, name) for name in ("bias", "se_bias", "tau", "phi_ss")})
    summary.update(
        phi_s2s=math.sqrt(field.lasting * variance),
        shared=field.shared**2 / variance,
        lasting=field.lasting,
        range_km=field.range_km if field.shared else np.nan,
    )

    term, variance = site_terms(terms, design)
    sites = design.positions[["station", "lon", "lat"]].assign(
        term=term, se=np.sqrt(variance), vs30_term=0.0
    )
    if "vs30" in terms.trends:
        from_vs30 = pd.Series(
            terms.trends["vs30"].at("vs30", rows["vs30"].to_numpy()), rows["position"]
        )
        sites["vs30_term"] = from_vs30.groupby(level=0).mean()
    sites["records"] = rows["position"].value_counts()

    curves = [pd.DataFrame(columns=["input", "value", "term"])]
    for name, trend in terms.trends.items():
        values = np.union1d(np.linspace(*terms.data_range[name], 41), trend.knots)
        curves.append(
            pd.DataFrame({"input": name, "value": values, "term": trend.at(name, values)})
        )
    return {
        "summary": pd.DataFrame([summary]),
        "site_terms": sites.dropna(subset="records").astype({"records": int}),
        "trends": pd.concat(curves[1:] or curves),
        "residuals": rows[["event", "station", *design.inputs, "total", "remaining"]],
    }
