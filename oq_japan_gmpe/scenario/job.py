"""Writes a scenario job, runs the engine on it and reads the medians."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from oq_japan_gmpe.engine.running import run_job
from oq_japan_gmpe.engine.rupture_files import MESH_SPACING
from oq_japan_gmpe.jobs.calculation import Calculation
from oq_japan_gmpe.jobs.job_file import write_job
from oq_japan_gmpe.jobs.job_folder import JobFolder
from oq_japan_gmpe.jobs.site_model import order_in_job, require_nonzero
from oq_japan_gmpe.models.evaluation import computed_imt, to_intensity
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.notes import muted
from oq_japan_gmpe.ruptures.earthquake import Earthquake
from oq_japan_gmpe.ruptures.ground_motion import MAXIMUM_DISTANCE, ImtsByModel, Results
from oq_japan_gmpe.ruptures.outlines import with_magnitude

_JOB = """\
calculation_mode = scenario
rupture_model_file = rupture{suffix}.xml
rupture_mesh_spacing = {mesh_spacing}
intensity_measure_types = {imts}
maximum_distance = {maximum_distance}
# One field without scatter is the median.
truncation_level = 0
number_of_ground_motion_fields = 1
"""
#: The engine takes a third of a millisecond at each site to average what is only one field
_WITHOUT_AVERAGE = "# Skips avg_gmf, which is slow at many sites.\ngmf_max_gb = 0\n"
MOST_AVERAGED_SITES = 20_000


def run_jobs(
    models: Sequence[Model],
    imts: ImtsByModel,
    earthquake: Earthquake,
    sites: pd.DataFrame,
    description: str,
    job_folder: JobFolder,
    read: Callable[[Path], Calculation],
) -> tuple[Results, Calculation]:
    """
    The results, and the calculation that has the first model.

    A job has one magnitude and one list of IMTs, so models that differ in these get a job each.
    """
    require_nonzero(models, sites, "add `--direct`")
    alike: dict[tuple[float, tuple[str, ...]], list[Model]] = {}
    for model in models:
        mag = float(earthquake.scale.input_of(model, earthquake.mag))
        names = tuple(dict.fromkeys(computed_imt(model, imt) for imt in imts[model.label]))
        alike.setdefault((mag, names), []).append(model)
    folder = job_folder.path
    results: Results = {}
    calculations = []
    for number, ((mag, names), group) in enumerate(alike.items(), 1):
        suffix = f"_{number}" if number > 1 else ""
        is_own = mag == earthquake.rupture.mag
        text = earthquake.text if is_own else with_magnitude(earthquake.text, mag)
        (folder / f"rupture{suffix}.xml").write_bytes(text)
        # Equal weights, since the engine may give a branch of no weight no field
        unweighted = [replace(model, weights=None) for model in group]
        first = sum(map(len, list(alike.values())[: number - 1])) + 1
        settings = _JOB.format(
            suffix=suffix,
            mesh_spacing=MESH_SPACING,
            imts=", ".join(names),
            maximum_distance=MAXIMUM_DISTANCE,
        )
        if len(sites) > MOST_AVERAGED_SITES:
            settings += _WITHOUT_AVERAGE
        job = write_job(folder, description, settings, sites, {"*": unweighted}, suffix, first)
        # The tree is ours: its branches are never combined, and the run has said their type.
        with muted("tree_mixes_motions", "type_without_region"):
            calculations.append(read(run_job(job_folder.published(job))))
        results.update(_medians(calculations[-1], group, imts, sites))
    return results, calculations[0]


def _medians(
    calculation: Calculation, models: list[Model], imts: ImtsByModel, sites: pd.DataFrame
) -> Results:
    """The job's medians in the order of ``sites``, which the engine need not keep."""
    fields = calculation.fields
    count = fields["site"].max() + 1
    rows = order_in_job(fields.iloc[:count], sites)
    names = list(fields["imt"].iloc[::count].unique())
    by_model = fields["median"].to_numpy().reshape(len(models), len(names), count)
    results: Results = {}
    for model, by_imt in zip(models, by_model, strict=True):
        for imt in imts[model.label]:
            median, source = np.full(len(sites), np.nan), computed_imt(model, imt)
            median[rows] = by_imt[names.index(source)]
            results[model.label, imt] = (
                median if source == imt else to_intensity(model, median)[0],
                None,
            )
    return results
