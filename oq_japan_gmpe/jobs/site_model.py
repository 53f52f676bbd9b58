"""Our sites as the site model of a job, and the job's sites as ours."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from openquake.hazardlib.site import site_param_dt
from scipy.spatial import KDTree

from oq_japan_gmpe.common.site_parameters import DEFAULT_VS30
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.sites.site_model import has_engine_ids
from oq_japan_gmpe.sites.table import SITE_IDS


def require_nonzero(models: Sequence[Model], sites: pd.DataFrame, remedy: str) -> None:
    """Stop at a site parameter that the engine would take for missing."""
    for name in sorted({name for one in models for name in one.gsim.REQUIRES_SITES_PARAMETERS}):
        is_measure = name not in ("lon", "lat") and site_param_dt.get(name) is np.float64
        if is_measure and not sites[name].any():
            raise InputError(f"a job refuses a {name} that is 0 at every site: {remedy}")


def engine_site_model(sites: pd.DataFrame) -> pd.DataFrame:
    """The sites as a job's site model, with a Vs30, and the user's IDs if the engine takes them."""
    unusable = list(sites.columns.intersection(SITE_IDS))
    if has_engine_ids(sites):
        unusable.remove("custom_site_id")
    vs30 = sites["vs30"].fillna(DEFAULT_VS30) if "vs30" in sites else DEFAULT_VS30
    return sites.drop(columns=unusable).assign(vs30=vs30)


def order_in_job(in_job: pd.DataFrame, sites: pd.DataFrame) -> np.ndarray:
    """The position in ``sites`` of each of a job's sites."""
    theirs, ours = (one[["lon", "lat"]].to_numpy() for one in (in_job, sites))
    is_in_order = theirs.shape == ours.shape and np.abs(theirs - ours).max() < 1e-5
    return np.arange(len(ours)) if is_in_order else KDTree(ours).query(theirs)[1]
