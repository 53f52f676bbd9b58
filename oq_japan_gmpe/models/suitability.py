"""How well a model suits the earthquake and the places that it is given."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.gsim.common.kriging import cartesian
from oq_japan_gmpe.models.evaluation import computed_imt, evaluate
from oq_japan_gmpe.models.geometry import ordinary_inputs
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.notes import INFO, WARNING, Text, muted, note, restate
from oq_japan_gmpe.notes.text import abridged
from oq_japan_gmpe.sites.table import SiteTable

#: Ours: the depth of the crust in km, the share of a Vs30 that is near it, and the least jump
_CRUST, _NEAR, _JUMP = 30.0, 0.1, 1.05
#: The edges of ground classes are whole numbers, and so lie between these
_TRIED_VS30 = np.arange(99.5, 2000)
_NAMED = 5


def wrong_type(model: Model, kind: str, depth: float = 0.0) -> Text | None:
    """A doubt, if the model is not for this ``kind`` of earthquake, or else this depth in km."""
    made_for = model.description.earthquake_types
    if kind and made_for and kind not in made_for:
        return Text("serves_other_type", model=model.label, made_for=sorted(made_for), kind=kind)
    if not kind and made_for == {"crustal"} and depth > _CRUST:
        return Text("serves_deep_earthquake", model=model.label, depth=depth)
    return None


def note_station_terms(model: Model, places: SiteTable) -> None:
    """Say which places get a station's own term."""
    held = [(x.tree, x.tolerance, Text("rest_get_none")) for x in model.description.station_terms]
    for one in model.description.calibrations:
        tree = KDTree(cartesian(np.array(one.calibration.lon), np.array(one.calibration.lat)))
        held.append((tree, one.tolerance, Text("rest_get_shared")))
    for tree, tolerance, otherwise in held:
        where = places.values[["lon", "lat"]].dropna().round(5)
        rows = where.index[tree.query(cartesian(*where.to_numpy().T))[0] <= tolerance]
        rest = otherwise if len(rows) < len(where) else ""
        said = Text(
            "places_at_stations",
            model=model.label,
            some=_some(places, rows),
            tolerance=tolerance,
            rest=rest,
        )
        restate(said, WARNING if rest else INFO)


def note_class_edges(model: Model, imts: Sequence[str], places: SiteTable) -> None:
    """Say which places would get a very different result from a slightly different Vs30."""
    for edge, (factor, imt) in class_edges(model, imts, places.values).items():
        is_near = (places.values["vs30"] / edge - 1).abs() <= _NEAR
        is_computed = places.values["lon"].notna() | (not places.is_list)
        rows = places.values.index[is_near & is_computed]
        if len(rows):
            where = Text("at_places", some=_some(places, rows)) if len(places.values) > 1 else ""
            note(
                "near_class_edge",
                model=model.label,
                edge=edge,
                imt=imt,
                factor=factor,
                where=where,
                near=_NEAR,
            )


def class_edges(
    model: Model, imts: Sequence[str], sites: pd.DataFrame
) -> dict[float, tuple[float, str]]:
    """The largest jump of the median and its IMT, by each Vs30 in m/s where the class changes."""
    names = list(model.gsim.REQUIRES_SITES_PARAMETERS.intersection(sites))
    edges = model.description.ground_classes
    if "vs30" not in names or edges == ():
        return {}
    tried = _TRIED_VS30 if edges is None else np.ravel([(x - 0.5, x + 0.5) for x in edges])
    site = sites[names].fillna({"lon": 0.0, "lat": -90.0}).dropna().iloc[0]  # far from any station
    inputs = pd.DataFrame({**ordinary_inputs([model]), **site, "vs30": tried})
    jumps = {}
    for imt in dict.fromkeys(computed_imt(model, imt) for imt in imts):
        try:
            with muted():
                jumps[imt] = np.abs(np.diff(np.log(evaluate(model, imt, inputs)["median"])))
        except InputError:  # it lacks this IMT, or takes only one Vs30
            continue
    factors = np.exp(pd.DataFrame(jumps, tried[1:] - 0.5))[np.diff(tried) == 1]
    steps = factors[factors.max(axis=1) >= _JUMP]
    return {edge: (row.max(), row.idxmax()) for edge, row in steps.iterrows()}


def _some(places: SiteTable, rows: pd.Index) -> Text:
    if not 0 < len(rows) < len(places.values):
        return Text("places_of", some=len(rows), of=len(places.values))
    names = replace(places, values=places.values.loc[rows[:_NAMED]]).names.tolist()
    return Text(
        "named_places_of",
        some=len(rows),
        of=len(places.values),
        names=abridged(names, _NAMED, len(rows)),
    )


def note_suitability(
    model: Model, imts: Sequence[str], places: SiteTable, kind: str, depth: float
) -> None:
    """Say how a model meets one earthquake, of this ``kind`` or depth in km, and these places."""
    if doubt := wrong_type(model, kind, depth):
        restate(doubt)
    note_class_edges(model, imts, places)
    if places.values["lon"].notna().any():
        note_station_terms(model, places)
