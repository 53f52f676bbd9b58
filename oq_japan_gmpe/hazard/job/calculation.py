"""Has the engine run a hazard job, or takes a finished calculation, and reads what it stored."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from oq_japan_gmpe.common.progress import Countdown
from oq_japan_gmpe.engine.datastore import opened
from oq_japan_gmpe.engine.running import Engine
from oq_japan_gmpe.engine.stored_hazard import Rates, branch_rates, stored_ruptures
from oq_japan_gmpe.engine.stored_job import (
    Epicentre,
    job_differences,
    site_differences,
    stored_epicentres,
)
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.hazard.job.classical import SOURCES_FILE, ClassicalJob
from oq_japan_gmpe.hazard.job.run_time import is_small
from oq_japan_gmpe.hazard.sources.types import MutexSource
from oq_japan_gmpe.jobs.job_folder import JobFolder
from oq_japan_gmpe.jobs.site_model import engine_site_model, order_in_job
from oq_japan_gmpe.notes import muted

#: The engine keeps every rupture of each site for the design values, which bounds their number
MOST_DESIGN_SITES = 200


class Stored(NamedTuple):
    """The rates and ruptures of a finished calculation, with the sites in our order."""

    rates: Rates
    ruptures: pd.DataFrame


def check_size(sites: int, design: bool) -> None:
    """Refuse a design run with more sites than the engine can keep ruptures for."""
    if design and sites > MOST_DESIGN_SITES:
        raise InputError(
            f"`--design` takes at most {MOST_DESIGN_SITES} sites, and these are {sites:,}. "
            "Split the list; or without `--design`, ask for PGA and some periods of SA with `--imt`"
        )


def contents_of(calculation: AnyPath | int) -> tuple[set[str], str]:
    """The IMTs of a finished calculation, and the text of its models."""
    with opened(calculation) as store:
        if "full_lt" not in store:
            return set(), ""
        models = (branch.gsim._toml for branch in store["full_lt"].gsim_lt.branches)
        return set(store["oqparam"].imtls), "\n".join(models)


def site_count(calculation: AnyPath | int) -> int:
    """The number of sites of a finished calculation."""
    with opened(calculation) as store:
        return len(store["sitecol"].complete) if "sitecol" in store else 0


def cells_of(calculation: AnyPath | int) -> set[Epicentre]:
    """The positions of the background cells of a finished calculation."""
    with opened(calculation) as store:
        return stored_epicentres(store)


def calculate(
    job: ClassicalJob,
    folder: JobFolder,
    engine: Engine | None,
    calculation: AnyPath | int | None,
    countdown: Countdown | None = None,
) -> Stored | None:
    """Write the job, and read the results of the ``engine`` or of a finished ``calculation``."""
    written = job.write(folder.path)
    path = folder.published(written)
    if engine is not None:
        # The run says how far each model is beyond its data, and its branches are never mixed.
        with muted("outside_data", "tree_mixes_motions"):
            return _read(job, engine.run(path, is_small(job), countdown), None)
    return None if calculation is None else _read(job, calculation, written)


def _read(job: ClassicalJob, calculation: AnyPath | int, job_ini: Path | None) -> Stored:
    """A calculation that ran elsewhere is compared with the whole of the ``job_ini``."""
    with opened(calculation) as store:
        if not ("hcurves-stats" in store or "hcurves-rlzs" in store):
            raise InputError(
                f"the calculation {calculation} has no hazard curves: it has not finished, or it "
                "is not of this job"
            )
        theirs = store["sitecol"].complete
        order = order_in_job(pd.DataFrame({"lon": theirs.lons, "lat": theirs.lats}), job.sites)
        differences = list(site_differences(theirs, engine_site_model(job.sites), order))
        if job_ini is not None:
            differences += job_differences(store, job_ini, job_ini.with_name(SOURCES_FILE))
        if differences:
            raise InputError(
                f"the calculation {calculation} is not of this job: {'; '.join(differences)}. Give "
                "the files and options that wrote its job.ini, or run this job as it is written"
            )
        rates = branch_rates(store, order)
        ruptures = pd.DataFrame()
        if job.stored:
            exclusive = [one.code for one in job.trts if isinstance(one, MutexSource)]
            ruptures = stored_ruptures(store, exclusive)
            ruptures["sids"] = order[ruptures["sids"]]
    return Stored(rates, ruptures)
