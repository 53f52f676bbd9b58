"""What a hazard run assumes, and how it names its inputs."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.common.quantities import period_of
from oq_japan_gmpe.files import jshis
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.hazard.job.region_types import gets_jma_magnitude
from oq_japan_gmpe.hazard.sources.national_model import NationalModel
from oq_japan_gmpe.hazard.trees.dry_run import USUAL_DEPTHS, DryRun
from oq_japan_gmpe.hazard.trees.logic_trees import HazardTrees, LogicTree
from oq_japan_gmpe.maps.site_values import MapAnnotation
from oq_japan_gmpe.models.evaluation import (
    computed_imt,
    intensity_origin,
    site_parameters_of,
)
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.notes import Text, note
from oq_japan_gmpe.notes.text import legible
from oq_japan_gmpe.sites.request import SiteRequest
from oq_japan_gmpe.sites.table import SiteTable


def note_geometry() -> None:
    """Say what we assume of the ruptures."""
    note("hypocentres_in_middle")
    note("rakes_assumed")
    note("circles_as_squares")


def note_method(chosen: HazardTrees, truncation: float) -> None:
    """Say what becomes of each model's magnitude, intensity and component, and cite its papers."""
    note_geometry()
    note("truncation", sigmas=truncation)
    for tree, model in ((one, model) for one in chosen.trees for model in one.models):
        own, label = model.description, model.label
        if INTENSITY in tree.imts and computed_imt(model, INTENSITY) != INTENSITY:
            origin = (
                Text("from_group_pgv") if own.follows_groups else intensity_origin(model, INTENSITY)
            )
            note("intensity_without_scatter", model=label, origin=origin)
        if gets_jma_magnitude(model):
            who = Text("part_of_vertical") if model.motion == "vertical" else label
            note("jma_magnitude_by_source", model=who)
        needs = site_parameters_of([model]) - {"lon", "lat"}
        if not (needs or own.station_terms or own.calibrations):
            note("no_site_term", model=label)
        if any(model.converted(imt, tree.component)[1] != 1 for imt in tree.imts):
            note("component_converted", model=label, own=model.component, to=tree.component)
    for citation in (one for model in chosen.models for one in model.description.citations):
        note("citation", paper=citation)


def depth_factors(
    trees: Sequence[LogicTree],
    places: SiteTable,
) -> pd.DataFrame:
    """The least and greatest factor on each long period, at sites with an assumed ``z1pt4``."""
    sites, numbers = places.sites, places.site_numbers
    is_assumed = places.values.get("z1pt4_assumed", pd.Series(False, places.values.index))
    assumed, dry_run = np.unique(numbers[is_assumed & (numbers >= 0)]), DryRun(sites)
    rows = [
        (tree.label, imt, *dry_run.depth_factors(tree, imt))
        for tree in (trees if len(assumed) else ())
        if any("z1pt4" in model.gsim.REQUIRES_SITES_PARAMETERS for model in tree.models)
        for imt in sorted((x for x in tree.imts if period_of(x) >= 1), key=period_of)
    ]
    table = pd.DataFrame(rows, columns=["model", "imt", "depth_low", "depth_high"])
    if rows:
        ends = table[table["model"] == rows[0][0]].iloc[[0, -1]].drop_duplicates()
        spans = [
            Text("multiplied", imt=x.imt, low=x.depth_low, high=x.depth_high)
            for x in ends.itertuples()
        ]
        shallow, deep = USUAL_DEPTHS
        note(
            "depth_unknown",
            some=len(assumed),
            of=len(sites),
            shallow=shallow,
            deep=deep,
            factors=spans,
        )
    return pd.DataFrame({"site": assumed}).merge(table, "cross")


def describe_inputs(
    files: Mapping[str, AnyPath | None], model: NationalModel, trees: Sequence[LogicTree]
) -> dict[str, str]:
    """The files and the models of a run in words, by their role, for its report."""
    found = {
        role: legible(Path(path).resolve().name) for role, path in files.items() if path is not None
    }
    found["Source model"] = Text(
        "model_file",
        file=found["Source model"],
        edition=model.edition[1:],
        case=model.cases,
        epoch=Text("with_epoch", epoch=model.epoch) if model.epoch else "",
    )
    found["Models"] = Text("model_list", models=[tree.label for tree in trees])
    for tree in trees:
        if tree.label != tree.models[0].label and tree.motion == "horizontal":
            sets = [
                Text("branch_set", kinds=kinds, branches=list(map(_weighted, own)))
                for kinds, own in tree.branch_sets.items()
            ]
            found[tree.label] = Text("clauses", parts=sets)
    return found


def _weighted(model: Model) -> Text:
    return Text("weighted_branch", model=model.label, weight=model.weight("") or 1)


def edition_of(model: NationalModel) -> Text:
    """The source model's edition and case, in words."""
    sources = (
        Text("made_up_sources")
        if model.is_made_up
        else Text("jshis_sources", year=model.edition[1:])
    )
    return Text("edition", sources=sources, case=model.cases)


def caption(
    model: NationalModel, request: SiteRequest, places: SiteTable, is_list: bool
) -> MapAnnotation:
    """The title and the credit of a run's figures. A site model is no list, and covers an area."""
    sites = places.sites
    parts: list[str] = [edition_of(model)]
    if sites["vs30"].notna().any():
        parts.append(request.describe(sites))
    origin = Text("credit_with_ground" if request.has_mesh else "credit", credit=jshis.CREDIT)
    if model.is_made_up:
        origin = Text("not_real")
    scene = MapAnnotation(", ".join(parts), notes=(origin, *model.caveats()), region=request.region)
    return scene.of_list(places, request) if is_list else scene
