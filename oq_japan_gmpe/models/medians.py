"""Medians and sigmas of one model."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.checks import checked_magnitude, number
from oq_japan_gmpe.common.intensity import INTENSITY, intensity_class
from oq_japan_gmpe.common.quantities import (
    ALPHAS,
    DURATIONS,
    SPECTRA,
    UNITS,
    declared_families,
    family_of,
    parse_quantity,
)
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.models.damping import damping_factor
from oq_japan_gmpe.models.evaluation import (
    MissingIMT,
    evaluate,
    intensity_origin,
    normalise_imts,
    require_imts,
)
from oq_japan_gmpe.models.geometry import (
    Geometry,
    own_distance,
    profile,
    rupture_inputs,
)
from oq_japan_gmpe.models.magnitude import Scale
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.models.ranges import marks, outside_data
from oq_japan_gmpe.models.suitability import note_suitability
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.sites.table import table_of

_COMMON_PERIODS = (0.1, 0.2, 0.3, 0.5, 1.0, 2.0)


def medians_table(
    loaded: Model,
    mags: Sequence[float],
    distances: Sequence[float],
    imts: Sequence[str] | str | None,
    site: Mapping[str, Any],
    geometry: Geometry,
    scale: Scale,
    distance_type: str | None = None,
    damping: float | None = None,
) -> pd.DataFrame:
    """The table of :func:`analysis.predict` at one ``site``, with accelerations in g."""
    loaded, mags = scale.applied_to(loaded), list(map(checked_magnitude, mags))
    distance_type = distance_type or own_distance(loaded)
    ruptures = [geometry.rupture(scale.moment(mag)) for mag in mags]
    tables = [
        _inputs(loaded, rupture, distances, distance_type).assign(mag=scale.input_of(loaded, mag))
        for mag, rupture in zip(mags, ruptures, strict=True)
    ]
    inputs = pd.concat(tables, ignore_index=True).assign(**site)
    shown = inputs[["mag", distance_type]]
    if scale.name:
        shown = shown.assign(mag=np.repeat(mags, len(distances)))
    outside = marks(outside_data(loaded, inputs), loaded.description.knows_range)
    frames = []
    named = normalise_imts(imts)
    names = named or _usual_imts(loaded)
    if damping is not None:
        names = _to_be_damped(loaded, names, are_named=bool(named))
    require_imts([loaded], names)
    for imt in names:
        frame = pd.concat([shown, evaluate(loaded, imt, inputs)], axis=1)
        unit = loaded.unit(imt)
        if damping is not None:
            frame["damping_factor"] = damping_factor(damping)
            frame["median"] *= frame["damping_factor"]
            imt = str(parse_quantity(imt)._replace(damping=damping))
        frame.insert(2, "imt", imt)
        frame.insert(4, "unit", unit)
        frame = frame.assign(component=loaded.converted(imt, None)[0], outside_data=outside)
        if scale.name:
            frame["model_mag"] = inputs["mag"]
        if imt == INTENSITY:
            frame["jma_class"] = intensity_class(frame["median"])
            frame["intensity_from"] = intensity_origin(loaded, imt)
        frames.append(frame)
    table = pd.concat(frames).sort_index(kind="stable").reset_index(drop=True)
    scale.report([loaded], mags, geometry.depth)
    place = table_of(pd.DataFrame([{"lon": np.nan, "lat": np.nan, **site}]), "the site")
    note_suitability(loaded, names, place, "", site.get("hypo_depth", geometry.depth))
    table.attrs.update(model=loaded.label, mag_symbol=scale.symbol)
    return table


def _to_be_damped(model: Model, imts: list[str], are_named: bool) -> list[str]:
    """The spectral accelerations among the IMTs, which are all that the factor is for."""
    scope = "Kawashima and Aizawa's damping factor is for horizontal SA"
    spectra = [imt for imt in imts if family_of(imt) == "SA"]
    if "vertical" in model.component:
        raise InputError(f"{scope}, but {model.label} predicts {model.component} motion")
    if not spectra or (are_named and spectra != imts):
        raise InputError(f"{scope}, not {', '.join(imt for imt in imts if imt not in spectra)}")
    note("damping_scaled")
    return spectra


def _inputs(
    model: Model, rupture: Any, distances: Sequence[float], distance_type: str
) -> pd.DataFrame:
    if {distance_type} == model.gsim.REQUIRES_DISTANCES:
        checked = [number("a distance", distance) for distance in distances]
        return pd.DataFrame({distance_type: checked, **rupture_inputs(rupture, [model])})
    inputs = profile(rupture, [model], distances, distance_type)
    if len(inputs) < len(distances):
        raise InputError(
            f"no site can be at {distance_type} = {min(distances):g} km from an M {rupture.mag:g} "
            f"rupture whose top is {rupture.surface.get_top_edge_depth():.1f} km deep"
        )
    return inputs


def _usual_imts(model: Model) -> list[str]:
    """Every peak, and every tabulated period or α, that all the models in it have."""
    imts = _tabulated_imts(model)
    return [imt for imt in imts if _offers(model, imt)] or imts


def _offers(model: Model, imt: str) -> bool:
    try:
        require_imts([model], [imt])
    except MissingIMT:
        return False
    return True


def _tabulated_imts(model: Model) -> list[str]:
    if model.description.calibrations:
        return list(model.description.calibrations[0].calibration.imts)
    declared = declared_families(model.gsim)
    periods = getattr(model.description.relation, "PERIODS", _COMMON_PERIODS)
    imts = []
    for family in filter(declared.__contains__, UNITS):
        parameters = periods if family in SPECTRA else ALPHAS if family in DURATIONS else ()
        imts += [f"{family}({parameter})" for parameter in parameters] or [family]
    if not imts:
        raise InputError(f"name the IMTs to predict with {model.label}")
    return imts
