"""
The form of all Kawashima, Aizawa and Takahashi's relations::

    X = a × 10^(b M) × (Δ + 30)^c

with JMA magnitude M, epicentral distance Δ in km, and coefficients by ground group.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.gsim.base import CoeffsTable

from oq_japan_gmpe.errors import warn_once
from oq_japan_gmpe.ground import GROUPS, check_site_options, mark_groups
from oq_japan_gmpe.gsim._relation import Coefficients, Relation, Terms, checked_inputs
from oq_japan_gmpe.inputs import Limit

AUTHORS = "Kawashima, K., Aizawa, K. and Takahashi, K."
GROUPS_FROM_VS30 = "Ground groups from Vs30 assume a natural period of 120 / Vs30."


def with_log_a(printed: CoeffsTable) -> CoeffsTable:
    """
    The table with each multiplier ``a`` as ``log_a``. The engine interpolates
    columns linearly, which is right for log a and up to twice too high for a.
    """
    return CoeffsTable.fromdict(
        {
            imt: dict(
                (f"log_{name}", math.log10(value)) if name.startswith("a") else (name, value)
                for name, value in zip(printed[imt].dtype.names, printed[imt].tolist(), strict=True)
            )
            for imt in list(printed)
        }
    )


def by_group(C: Any, column: str) -> np.ndarray:
    """The columns ``<column>1`` to ``<column>3`` of a row, or the one that all groups share."""
    names = [column] * 3 if column in C.dtype.names else [f"{column}{group}" for group in GROUPS]
    return np.array([C[name] for name in names])


def coefficients(C: Any, log_scale: float = 0.0) -> np.ndarray:
    """A table row in the order of :func:`predictors`."""
    return np.concatenate([by_group(C, "log_a") + log_scale, by_group(C, "b"), by_group(C, "c")])


def predictors(
    mag: np.ndarray, repi: np.ndarray, site_param: str | None, site: np.ndarray | int
) -> np.ndarray:
    """Nine rows: the factors of log a, b and c in each group, zero for sites outside it."""
    rows = np.empty((9, len(mag)))
    in_group = rows[:3]
    mark_groups(site_param, site, out=in_group)
    np.multiply(in_group, mag, out=rows[3:6])
    np.multiply(in_group, np.log10(repi + 30.0), out=rows[6:])
    return rows


class KawashimaRelation(Relation):
    """Base of the relations in this form."""

    #: The data mix inland and subduction earthquakes; the engine allows one label
    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.ACTIVE_SHALLOW_CRUST

    #: Vs30 gives the ground group, unless ``site_param`` or ``ground_group`` is set
    REQUIRES_SITES_PARAMETERS = frozenset({"vs30"})

    #: JMA magnitude; see ``mag_conversion``
    REQUIRES_RUPTURE_PARAMETERS = frozenset({"mag"})

    #: Epicentral distance, section 3 of the vertical paper
    REQUIRES_DISTANCES = frozenset({"repi"})

    #: Section 2 of both 1985 papers. Depth is no input, so only the analysis tools check it.
    DATA_RANGE = {
        "mag": Limit(5.0, 7.9, "section 2; the largest is Tokachi-oki 1968"),
        "repi": Limit(0.0, 300.0, "our assumption: distances appear only in a figure"),
        "hypo_depth": Limit(0.0, 60.0, "section 2"),
    }

    #: Section 4 of the vertical paper
    PERIODS: tuple[float, ...] = (0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0)

    site_param: str | None
    ground_group: Any

    def compute(
        self,
        ctx: np.recarray,
        imts: Sequence[Any],
        mean: np.ndarray,
        sig: np.ndarray,
        tau: np.ndarray,
        phi: np.ndarray,
    ) -> None:
        """Fill ``mean`` and ``sig``, in natural logarithms of the engine's units."""
        C = self.coefficients[tuple(imts)]
        for rows, values in self.inputs.blocks(ctx):
            site = values[2] if self.site_param else self.ground_group
            x = predictors(values[0], values[1], self.site_param, site)
            in_group = x[:3]
            np.matmul(C.coefficients, x, out=mean[:, rows])
            np.matmul(C.sigmas, in_group, out=sig[:, rows])
            for group, warning in C.repairs:
                if in_group[group - 1].any():
                    warn_once(warning)


def configure(
    model: KawashimaRelation,
    get_terms: Callable[[Any], Terms],
    mag_conversion: str,
    max_mag: float | None,
    site_param: str | None,
    ground_group: int | None,
) -> None:
    """Apply the options that all relations in this form take."""
    model.site_param = check_site_options(site_param, ground_group)
    model.ground_group = ground_group
    site_params = [model.site_param] if model.site_param else []
    model.REQUIRES_SITES_PARAMETERS = frozenset(site_params)
    model.inputs = checked_inputs(model, ["repi", *site_params], mag_conversion, max_mag)
    model.coefficients = Coefficients(model, get_terms)
