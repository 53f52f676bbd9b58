"""The command ``hazard``, which runs the stages of :mod:`oq_japan_gmpe.hazard` in order."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from oq_japan_gmpe.analysis._hazard_result import Hazard
from oq_japan_gmpe.common.checks import listed, number
from oq_japan_gmpe.engine.running import Engine
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.geotiff import has_rasterio
from oq_japan_gmpe.files.jshis.activity import checked_years
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.hazard import tables
from oq_japan_gmpe.hazard.curves.data_ranges import judge_ranges
from oq_japan_gmpe.hazard.curves.hazard_curves import (
    CurveSet,
    account_for_gaps,
    curves_from,
    rate_sum,
)
from oq_japan_gmpe.hazard.design.plan import DesignPlan
from oq_japan_gmpe.hazard.design.request import design_request
from oq_japan_gmpe.hazard.design.scenarios import named_faults
from oq_japan_gmpe.hazard.design.tables import design_tables
from oq_japan_gmpe.hazard.job.assumptions import (
    caption,
    depth_factors,
    describe_inputs,
    edition_of,
    note_method,
)
from oq_japan_gmpe.hazard.job.calculation import (
    calculate,
    cells_of,
    check_size,
    contents_of,
    site_count,
)
from oq_japan_gmpe.hazard.job.classical import ClassicalJob, stored_parameters
from oq_japan_gmpe.hazard.job.levels import USUAL_POES, Levels, checked_poes, is_rare
from oq_japan_gmpe.hazard.job.limits import note_limits, require_planes
from oq_japan_gmpe.hazard.job.region_types import trts_of
from oq_japan_gmpe.hazard.job.run_time import countdown_for
from oq_japan_gmpe.hazard.nodes.plan import plan_nodes
from oq_japan_gmpe.hazard.nodes.run import interpolated_curves
from oq_japan_gmpe.hazard.places import hazard_sites, settled
from oq_japan_gmpe.hazard.sources.national_model import NationalModel, SourceOptions
from oq_japan_gmpe.hazard.sources.source_filter import MaximumDistance, filter_sources
from oq_japan_gmpe.hazard.summary import note_ranking, scenario_medians
from oq_japan_gmpe.hazard.trees.choice import choose_trees, narrowed
from oq_japan_gmpe.jobs.job_folder import JobFolder
from oq_japan_gmpe.notes import INFO, note, recording
from oq_japan_gmpe.notes.account import BY_A_MODEL
from oq_japan_gmpe.sites.columns import SiteColumns
from oq_japan_gmpe.sites.parameters import origins_of
from oq_japan_gmpe.sites.request import SiteRequest

#: Ours: the scatter counts up to this many sigmas
TRUNCATION = 3.0
#: Ours: an interpolated run with more sites keeps no hazard curves
_MOST_CURVES = 50_000


def hazard(
    jshis: AnyPath,
    models: Sequence[Any] | str = (),
    imts: Sequence[str] | str = (),
    job_folder: AnyPath | None = None,
    *,
    at: Sequence[float] | Sequence[Sequence[float]] | None = None,
    points: AnyPath | pd.DataFrame | None = None,
    region: Sequence[float] | None = None,
    spacing: float | None = None,
    vs30: float | None = None,
    site_model: AnyPath | None = None,
    deep_structure: AnyPath | None = None,
    years: float = 30,
    poes: Sequence[float] | None = None,
    levels: Sequence[float] | None = None,
    logic_tree: AnyPath | None = None,
    component: str | None = None,
    intensity_relation: str | None = None,
    extras: Mapping[str, Any] | None = None,
    gal: bool = False,
    design: bool = False,
    vh_models: Sequence[Any] | str = (),
    max_distance: float | None = None,
    truncation: float = TRUNCATION,
    source_options: SourceOptions | None = None,
    run: bool = True,
    calculation: AnyPath | int | None = None,
    site_columns: SiteColumns | None = None,
    crs: str | None = None,
    periods: Sequence[float] | float = (),
    scenarios: Sequence[str] | str = (),
    code: Sequence[AnyPath] | AnyPath | None = None,
    zone_factor: Sequence[float] | float | None = None,
    damping: Sequence[float] | float | None = None,
    language: str | None = None,
    exact: bool = False,
) -> Hazard:
    """
    Hazard curves from J-SHIS's source model, which is the folder or zip ``jshis``.

    The places are one or more ``at`` (lon, lat), a list of ``points``, or a ``region`` (west,
    south, east, north) at a ``spacing`` in km. ``site_columns`` names a list's columns by heading
    or by number, as in ``{"lon": "fx", "lat": 4}``. ``crs`` is the coordinate system of the list
    or of ``at``, such as ``"EPSG:6674"``.

    A place keeps its own site parameters. Its blanks take the Vs30 of J-SHIS's mesh as the
    ``site_model`` and the depth of its ``deep_structure``, and then ``vs30`` and ``extras``.

    Each of the ``models`` gets its own curves for those ``imts`` that it offers, and a
    ``logic_tree`` gets its mean, its branches' curves and its fractiles. With neither, the national
    methods serve. ``component`` and ``intensity_relation`` are as in :func:`shakemap`. With
    ``gal``, accelerations are in gal, ``levels`` too. ``years`` is 30 or 50.

    The ``scenarios`` are codes or names of faults, whose medians go in :attr:`Hazard.summary`.

    Where it is faster, many sites are interpolated from sparse nodes, and the notes give the error.
    Above 50,000 sites, such a result has curves only at ``levels``, and no branches. ``exact``
    computes every site.

    ``design`` adds the spectra on bedrock and at the surface, the vertical ones by the
    ``vh_models``, the controlling earthquakes, and the durations. See :attr:`Hazard.design`.
    Its target spectra include the conditional mean spectra at the ``periods`` in s, by default 1;
    the ``scenarios``; and a ``code`` times its ``zone_factor``. That is ``"building"``,
    ``"bridge"`` or a table's file. Each ``damping`` in per cent adds them all again. The report's
    ``language`` is ``"en"`` or ``"ja"``.

    The engine's job stays in ``job_folder``, if one is given. With ``run=False`` it is only
    written, there or by ``save``, and the result has no curves. Once it has run elsewhere, the
    same call with its ``calculation``, an ID or a file, gives the results.
    """
    if not run and calculation is not None:
        raise InputError("give either `--no-run`, which only writes the job, or `--calculation`")
    poes = checked_poes(listed(poes) or USUAL_POES[checked_years(years)])
    truncation = number("the truncation", truncation, 1, 10)
    distance = MaximumDistance(max_distance)
    with recording() as account, contextlib.ExitStack() as stack:
        wanted = design_request(design, periods, scenarios, code, zone_factor, damping, language)
        plan = DesignPlan(
            wanted, None if calculation is None or not design else contents_of(calculation)
        )
        # It loads while the job is written.
        engine = stack.enter_context(Engine()) if run and calculation is None else None
        chosen, names = choose_trees(
            models, logic_tree, imts, component, intensity_relation, design, plan.periods, vh_models
        )
        request = SiteRequest(
            at, points, region, spacing, site_model, vs30, deep_structure, extras, site_columns, crs
        )
        is_list, request = request.has_places, settled(request)
        places = hazard_sites(request, chosen.models)
        check_size(len(places.sites), design)

        sources = NationalModel(jshis, years, source_options or SourceOptions())
        whole, by_epicentre = sources.sources, chosen.ignores_depth
        computed = cells_of(calculation) if by_epicentre and calculation is not None else set()
        near = filter_sources(sources, places.sites, distance, by_epicentre, computed)
        faults = named_faults(sources.faults, wanted.scenarios)
        kinds = {one.group.kind for one in sources.sources} | {one.group.kind for one in faults}
        chosen = narrowed(chosen, names, kinds, places.sites)

        require_planes(chosen.trees, sources.sources)
        trees, sites, named = plan.for_job(chosen, sources.sources, faults, places.sites)
        note_limits(chosen, sources.sources, near, places)
        del near  # whose index of millions of sites would stay in memory beside the engine
        note_method(chosen, truncation)
        factors = depth_factors(chosen.trees, places)
        steps, folder = Levels(trees, names, listed(levels), gal), JobFolder(job_folder)
        job = ClassicalJob(
            trees,
            trts_of(sources.sources, [*chosen.trees, *chosen.conditional_trees]),
            sites,
            sources.years,
            steps.of_job(is_rare(poes[-1], truncation)),
            poes,
            distance,
            truncation,
            stored_parameters(chosen.conditional_trees),
        )
        summarised = [x for x in chosen.trees if not design or x.motion == "horizontal"]
        headline_imts = {*tables.HEADLINE_IMTS, *wanted.imts} if design else None
        medians = {
            x.code: scenario_medians(x, summarised, places.sites, headline_imts) for x in faults
        }

        exact = (
            exact or design or (calculation is not None and site_count(calculation) == len(sites))
        )
        nodes = None if exact else plan_nodes(job)
        if is_large := nodes is not None and len(sites) > _MOST_CURVES:
            note("large_run", sites=_MOST_CURVES)
            if request.region and not has_rasterio():
                note("no_geotiff")
        curves, stored, designed = None, None, {}
        if nodes:
            curves = interpolated_curves(nodes, folder, engine, calculation, steps, is_large)
        else:
            countdown = countdown_for(job, engine) if calculation is None else None
            if stored := calculate(job, folder, engine, calculation, countdown):
                curves = curves_from(job, rate_sum(job, stored.rates), steps)
        if curves:
            account_for_gaps(curves, job, places)
            if design and stored:
                designed = design_tables(
                    job, stored.ruptures, chosen, curves, factors, wanted, named
                )
            judge_ranges(job, chosen, curves.means, designed.get("design_values"))
        # The run's own notes say what these do to its result.
        account.reclassify(account.having(BY_A_MODEL), severity=INFO, action="limit")
        account.reclassify(account.having("reference_depth"), severity=INFO)
        files = {
            "Source model": jshis,
            "Places": places.path if places.is_list else None,
            "Ground": site_model,
            "Deep structure": deep_structure,
            "Logic tree": logic_tree,
        }
        curves = curves or CurveSet()
        result = Hazard(
            sources.years,
            poes,
            sources.inventory(),
            account,
            caption(sources, request, places, is_list),
            describe_inputs(files, sources, chosen.trees),
            *(places, places.sites, places.site_numbers, curves.means, designed),
            _branches=curves.branches,
            _bedrock=curves.bedrock,
            _sources=whole,
            _weights=sources.weights_to_edit(),
            _job=folder,
            _edition=edition_of(sources),
            _request=wanted,
            _named_faults=[one.code for one in faults],
            _origins=origins_of(places, account) if design else None,
            _scenarios=medians,
            _is_large=is_large,
        )
        result = tables.in_gal(result) if gal else result
        if tables.has_results(result):
            note_ranking(tables.summary_columns(result), places)
    return result
