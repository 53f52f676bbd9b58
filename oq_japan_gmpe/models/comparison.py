"""Several models on one rupture geometry and one component."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.checks import checked_magnitude, listed
from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.common.quantities import ALPHAS, DURATIONS, SPECTRA, family_of
from oq_japan_gmpe.components import SPECTRAL_RATIOS
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.models.evaluation import (
    MissingIMT,
    evaluate,
    intensity_origin,
    normalise_imts,
)
from oq_japan_gmpe.models.geometry import DISTANCE_TYPES, Geometry, profile
from oq_japan_gmpe.models.logic_tree import (
    WEIGHTED_MEDIAN,
    weighted_branches,
    weighted_median,
)
from oq_japan_gmpe.models.magnitude import Scale
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.models.ranges import any_marked, marks, outside_data
from oq_japan_gmpe.notes import Text, muted, restate

MAGNITUDE_SWEEP = np.arange(45, 91) / 10
PERIOD_SWEEP = sorted({*SPECTRAL_RATIOS, 0.07, 0.25, 0.4, 0.75})


def comparison_table(
    models: list[Model],
    imts: Sequence[str],
    mags: Sequence[float],
    distances: Sequence[float],
    component: str,
    site: Mapping[str, Any],
    geometry: Geometry,
    distance_type: str,
    scale: Scale,
) -> pd.DataFrame:
    """The table of :func:`analysis.compare` at one ``site``, with accelerations in g."""
    loaded = list(map(scale.applied_to, models))
    mags = list(map(checked_magnitude, listed(mags)))
    if len({model.unit("PGA") for model in loaded}) > 1:
        raise InputError("a V/H ratio cannot share axes with amplitudes: compare it separately")
    names, distances = normalise_imts(imts), listed(distances)

    def inputs_for(sweep_mags: Sequence[float], sweep_distances: Sequence[float]) -> pd.DataFrame:
        ruptures = {mag: geometry.rupture(scale.moment(mag)) for mag in sweep_mags}
        tables = [
            profile(ruptures[mag], loaded, sweep_distances, distance_type).assign(mag=mag)
            for mag in sweep_mags
        ]
        return pd.concat(tables, ignore_index=True).assign(**site)

    cases = inputs_for(mags, distances)
    if len(cases) < len(mags) * len(distances):
        raise InputError(
            f"no site can be at {distance_type} = {min(distances):g} km from a rupture this deep"
        )
    sweeps = {
        "distance": inputs_for(mags, np.geomspace(1, max(300, *distances), 80).tolist()),
        "magnitude": inputs_for(sorted({*MAGNITUDE_SWEEP.tolist(), *mags}), distances),
    }
    frames, missing = [], []
    for model in loaded:
        for imt in names:
            try:
                frames += [
                    _curve(model, imt, rows, component, name, scale)
                    for name, rows in sweeps.items()
                ]
            except MissingIMT:
                missing.append(Text("model_lacks_imt", model=model.label, imt=imt))
        frames += _spectra(model, names, cases, component, scale)
    if not frames:
        raise InputError(f"nothing to compare: {'; '.join(missing)}")
    for one in missing:
        restate(one)
    table = pd.concat([*frames, *_weighted_medians(loaded, frames, names)], ignore_index=True)
    reference = (
        WEIGHTED_MEDIAN if WEIGHTED_MEDIAN in set(table["model"]) else frames[0]["model"].iloc[0]
    )
    baseline, is_intensity = _of_reference(table, reference), table["imt"] == INTENSITY
    table["ratio"] = (table["median"] / baseline).mask(is_intensity)
    if is_intensity.any():
        table["difference"] = (table["median"] - baseline).where(is_intensity)
    scale.report(loaded, mags, geometry.depth)
    table.attrs.update(
        missing=missing,
        distance_type=distance_type,
        setting=_setting(geometry, site),
        reference=reference,
        mag_symbol=scale.symbol,
    )
    return table


def _setting(geometry: Geometry, site: Mapping[str, Any]) -> str:
    """The rupture and site values that the models got, in words for a caption."""
    used = {"hypo_depth": geometry.depth, "dip": geometry.dip, **site}
    dip = used.pop("dip")
    source = "point source" if geometry.point_source else f"dip {dip:g}°, footwall"
    first = f"Vs30 {used.pop('vs30'):g} m/s, depth {used.pop('hypo_depth'):g} km, {source}"
    return ", ".join(
        [first, *(f"{name} {value}".removesuffix(".0") for name, value in used.items())]
    )


def _weighted_medians(
    models: list[Model], curves: list[pd.DataFrame], named: list[str]
) -> Iterator[pd.DataFrame]:
    """A logic tree's, wherever all its branches have a curve."""
    alike: dict[tuple[str, str], dict[str, pd.DataFrame]] = {}
    for curve in curves:
        sweep, imt, label = curve[["sweep", "imt", "model"]].iloc[0]
        alike.setdefault((sweep, imt), {})[label] = curve
    for (_, imt), by_label in alike.items():
        components = {label: curve["component"].iloc[0] for label, curve in by_label.items()}
        # A spectrum simply ends with the shortest table.
        with contextlib.nullcontext() if imt in named else muted("no_weighted_median"):
            weights = weighted_branches(models, imt, components)
        if weights:
            branches = [by_label[label] for label in weights]
            medians, sigmas = ([one[name] for one in branches] for name in ("median", "sigma"))
            median, sigma = weighted_median(imt, list(weights.values()), medians, sigmas)
            origin = {"intensity_from": "the branches"} if imt == INTENSITY else {}
            yield branches[0].assign(
                model=WEIGHTED_MEDIAN,
                median=median,
                **origin,
                sigma=sigma,
                tau=np.nan,
                phi=np.nan,
                outside_data=any_marked([one["outside_data"] for one in branches]),
            )


def _of_reference(table: pd.DataFrame, reference: str) -> pd.Series:
    point = ["sweep", "imt", "mag", "distance"]
    below = table["median"].where(table["model"] == reference)
    return below.groupby([table[name] for name in point]).transform("first")


def _spectra(
    model: Model, imts: list[str], cases: pd.DataFrame, component: str, scale: Scale
) -> Iterator[pd.DataFrame]:
    for family in dict.fromkeys(map(family_of, imts)):
        for parameter in (
            PERIOD_SWEEP if family in SPECTRA else ALPHAS if family in DURATIONS else ()
        ):
            try:
                curve = _curve(model, f"{family}({parameter})", cases, component, "spectrum", scale)
            except MissingIMT:
                continue  # the curve simply ends with the model's table
            yield curve.assign(parameter=parameter)


def _curve(
    model: Model, imt: str, inputs: pd.DataFrame, component: str, sweep: str, scale: Scale
) -> pd.DataFrame:
    where = inputs[["mag", "distance", *DISTANCE_TYPES]]
    inputs = inputs.assign(mag=scale.input_of(model, inputs["mag"]))
    added: dict[str, Any] = {"model_mag": inputs["mag"]} if scale.name else {}
    with muted("outside_data"):  # the sweeps leave the data on purpose, and a column marks where
        results = evaluate(model, imt, inputs)
    actual_component, factor = model.converted(imt, component)
    results["median"] *= factor
    labels = pd.DataFrame({"sweep": sweep, "model": model.label, "imt": imt}, index=inputs.index)
    if imt == INTENSITY:
        added["intensity_from"] = intensity_origin(model, imt)
    return pd.concat([labels, where, results], axis=1).assign(
        unit=model.unit(imt),
        component=actual_component,
        outside_data=marks(outside_data(model, inputs), model.description.knows_range),
        parameter=np.nan,
        **added,
    )
