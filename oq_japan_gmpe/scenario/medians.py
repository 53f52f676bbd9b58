"""The median shaking of one earthquake at sites, through an engine job or directly."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.checks import choice
from oq_japan_gmpe.common.quantities import period_of
from oq_japan_gmpe.common.site_parameters import DEFAULT_VS30
from oq_japan_gmpe.components import COMPONENTS
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files import jshis
from oq_japan_gmpe.jobs.calculation import Calculation
from oq_japan_gmpe.jobs.job_folder import JobFolder
from oq_japan_gmpe.maps.site_values import Field, MapAnnotation, SiteValues
from oq_japan_gmpe.models.evaluation import (
    check_extras,
    intensity_origin,
    normalise_imts,
    require_imts,
    site_parameters_of,
)
from oq_japan_gmpe.models.logic_tree import (
    WEIGHTED_MEDIAN,
    weighted_branches,
    weighted_median,
)
from oq_japan_gmpe.models.model import Model, load_models
from oq_japan_gmpe.models.national_method import DEFAULT_IMTS, national_method_for
from oq_japan_gmpe.models.ranges import WARNED_SHARE
from oq_japan_gmpe.models.suitability import note_suitability
from oq_japan_gmpe.notes import CAUTION, INFO, Text, note, reclassify, recorded
from oq_japan_gmpe.ruptures import ground_motion
from oq_japan_gmpe.ruptures.earthquake import Earthquake
from oq_japan_gmpe.ruptures.ground_motion import ImtsByModel
from oq_japan_gmpe.ruptures.outlines import outlines
from oq_japan_gmpe.scenario.job import run_jobs
from oq_japan_gmpe.sites.building import site_table
from oq_japan_gmpe.sites.grid import box_around
from oq_japan_gmpe.sites.request import SiteRequest
from oq_japan_gmpe.sites.table import SiteTable


@dataclass(eq=False, repr=False)
class ShakeMapTables:
    """The tables of a shake map. It unpacks into its ``medians`` and its ``calculation``."""

    #: The medians as arrays, which for millions of sites are far smaller than a table
    _site_values: SiteValues
    #: None if no job was run
    calculation: Calculation | None
    #: The ``observed`` motion by ``station``, if a flatfile was given
    records: pd.DataFrame | None = None

    @functools.cached_property
    def medians(self) -> pd.DataFrame:
        """The ``median`` with its ``unit`` and ``component``, by model, IMT and site."""
        return pd.concat(self._site_values.tables(as_typed=False), ignore_index=True)

    @functools.cached_property
    def scene(self) -> MapAnnotation:
        """The caption, the rupture's outline and the hypocentre."""
        return self._site_values.scene

    def __iter__(self) -> Iterator[Any]:
        return iter((self.medians, self.calculation))

    def __getitem__(self, index: Any) -> Any:
        return tuple(self)[index]

    def __len__(self) -> int:
        return 2


def scenario_models(
    named: Sequence[Any], imts: Sequence[str] | str, intensity_relation: str | None
) -> tuple[list[Model], ImtsByModel]:
    """The models that are named, for every IMT; or else the national method for each IMT."""
    names = normalise_imts(imts)
    if named:
        models = load_models(named, intensity_relation=intensity_relation)
        if not (names or all(model.description.follows_groups for model in models)):
            raise InputError('name the quantities with `--imt`, such as JMA, PGA or "SA(1.0)"')
        return models, {model.label: names or DEFAULT_IMTS for model in models}
    by_model: dict[str, list[str]] = {}
    for imt in names or DEFAULT_IMTS:
        by_model.setdefault(national_method_for(imt), []).append(imt)
    return load_models(list(by_model), intensity_relation=intensity_relation), by_model


def compute_site_values(
    models: list[Model],
    imts: ImtsByModel,
    earthquake: Earthquake,
    request: SiteRequest,
    radius: float,
    component: str | None,
    job: tuple[JobFolder, Callable[[Path], Calculation]] | None,
) -> tuple[SiteValues, Calculation | None]:
    """
    The medians at the sites of the request, or within ``radius`` km of the rupture. A ``job`` is
    the folder for the engine's job and the reader of its result; without one, hazardlib computes.
    """
    models = [earthquake.scale.applied_to(earthquake.own_method(model)) for model in models]
    check_extras(request.extras, models)
    names = list(dict.fromkeys(imt for own in imts.values() for imt in own))
    for wanted in dict.fromkeys(map(tuple, imts.values())):
        require_imts([model for model in models if tuple(imts[model.label]) == wanted], wanted)
    component = _common_component(models, imts, component)
    outline, place = outlines(earthquake.rupture.surface), earthquake.rupture.hypocenter
    table = site_table(
        request, site_parameters_of(models), box_around(outline, radius), DEFAULT_VS30
    )
    sites, calculation = table.sites, None
    description = f"{earthquake.describe(models)}, {request.describe(sites)}"
    if job is None:
        results, outside = ground_motion.compute(models, imts, earthquake, sites)
    else:
        ground_motion.try_out(models, imts, earthquake, sites)
        results, calculation = run_jobs(models, imts, earthquake, sites, description, *job)
        outside = ground_motion.beyond_data(models, earthquake, sites)
    fields = []
    for model in models:
        for imt in imts[model.label]:
            median, sigma = results.pop((model.label, imt))
            held, factor = model.converted(imt, component)
            if factor != 1:
                median *= factor
                note("component_converted", model=model.label, own=model.component, to=held)
            labels = model.label, imt, model.unit(imt), held
            origin, knows_range = intensity_origin(model, imt), model.description.knows_range
            fields.append(Field(*labels, median, sigma, outside[model.label], origin, knows_range))
        if (mag := earthquake.rupture.mag) > (cap := model.description.capped_at):
            note("great_earthquake_capped", model=model.label, cap=cap, mag=mag)
        note_suitability(model, imts[model.label], table, earthquake.group.kind, place.z)
    _note_far_sites(fields[0].median, table)
    _judge_ranges(models, outside)
    if all(period_of(field.imt) < 1 for field in fields):  # a basin matters little to these
        reclassify(recorded("reference_depth"), severity=INFO)
    earthquake.scale.report(models, [earthquake.mag], place.z)
    # First, so that the ratios are to it
    combined = [field for imt in names for field in _weighted_median(models, imt, fields)]
    notes = _footnotes(models, earthquake, request)
    scene = MapAnnotation(description, outline, (place.x, place.y, place.z), notes, request.region)
    listed = table if request.has_places else None
    scene = scene.of_list(table, request) if request.has_places else scene
    return SiteValues(sites, [*combined, *fields], scene, listed=listed), calculation


def _common_component(models: list[Model], imts: ImtsByModel, asked: str | None) -> str | None:
    """The component that is asked for; or the geometric mean, if models of one IMT differ."""
    if asked is not None:
        return choice("component", asked, COMPONENTS)
    held = {(imt, x.component) for x in models if x.motion == "horizontal" for imt in imts[x.label]}
    return "geometric_mean" if len(held) > len({imt for imt, _ in held}) else None


def _note_far_sites(median: np.ndarray, table: SiteTable) -> None:
    km, numbers = ground_motion.MAXIMUM_DISTANCE, table.site_numbers
    if np.isnan(median).all():
        raise InputError(f"every site is more than {km} km from the rupture")
    is_far = pd.Series(np.isnan(median)[numbers] & (numbers >= 0), table.cells.index)
    note("too_far_from_rupture", is_far, path=table.path, km=km)


def _judge_ranges(models: list[Model], outside: Mapping[str, np.ndarray]) -> None:
    """Count the sites beyond each model's data. If they are few, its own warnings are cautions."""
    pressing: set[str] = set()
    for model in models:
        beyond = outside[model.label]
        if beyond.any():
            note("sites_beyond_data", model=model.label, some=beyond.sum(), of=len(beyond))
        if beyond.mean() >= WARNED_SHARE:
            pressing.update(data.model for data in model.description.data)
    minor = [one for one in recorded("outside_data") if one.values["model"] not in pressing]
    reclassify(minor, severity=CAUTION)


def _footnotes(
    models: list[Model], earthquake: Earthquake, request: SiteRequest
) -> tuple[str, ...]:
    """A map's footnotes: the models that ignore the ground, our assumptions, and the credit."""
    found: list[str] = []
    blind = [one.label for one in models if not site_parameters_of([one]) - {"lon", "lat"}]
    if blind and request.site_model is not None:
        found.append(Text("vs30_has_no_effect", models=blind))
        note("vs30_has_no_effect", models=blind)
    depths = (Text("depth_caption", **one.values) for one in recorded("reference_depth"))
    if assumed := [*earthquake.assumed, *depths]:
        found.append(Text("assumed_caption", assumed=assumed))
    if request.has_mesh or request.deep_structure:
        code = "fault_and_ground_credit" if earthquake.name else "ground_credit"
        found.append(Text(code, credit=jshis.CREDIT))
    elif earthquake.name:
        found.append(Text("fault_credit", credit=jshis.CREDIT))
    return tuple(found)


def _weighted_median(models: list[Model], imt: str, fields: list[Field]) -> list[Field]:
    """The weighted median of a logic tree's branches for one IMT, if they have one."""
    by_label = {field.model: field for field in fields if field.imt == imt}
    components = {label: field.component for label, field in by_label.items()}
    weights = weighted_branches(models, imt, components)
    if not weights:
        return []
    branches = [by_label[label] for label in weights]
    sigmas = [one.sigma for one in branches if one.sigma is not None]
    medians = [one.median for one in branches]
    median, sigma = weighted_median(imt, list(weights.values()), medians, sigmas)
    outside = np.any([one.outside_data for one in branches if one.outside_data is not None], axis=0)
    labels = WEIGHTED_MEDIAN, imt, branches[0].unit, branches[0].component
    origin = "the branches" if branches[0].intensity_from else ""
    is_known = all(one.knows_range for one in branches)
    return [Field(*labels, median, sigma if sigmas else None, outside, origin, is_known)]
