"""What Kawashima, Aizawa and Takahashi's relations share: coefficients by ground group."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.gsim.base import CoeffsTable

from oq_japan_gmpe.common.description import Limit
from oq_japan_gmpe.engine.options import Blank, unless_blank
from oq_japan_gmpe.gsim.common.coefficients import Coefficients, Row, by_name
from oq_japan_gmpe.gsim.common.ground_groups import GROUPS, check_site_options, group_membership
from oq_japan_gmpe.gsim.common.linear_form import SYMBOLS
from oq_japan_gmpe.gsim.common.relation import Relation, checked_inputs, declare_distance
from oq_japan_gmpe.notes import note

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
                for name, value in by_name(printed[imt]).items()
            )
            for imt in list(printed)
        }
    )


def by_group(C: Any) -> dict[str, np.ndarray]:
    """A table's row with ``b1`` to ``b3`` as one ``b``, and a column that groups share repeated."""
    cells = by_name(C)
    return {
        name: np.array([cells.get(f"{name}{group}", cells.get(name)) for group in GROUPS])
        for name in dict.fromkeys(column.rstrip("123") for column in cells)
    }


class KawashimaRelation(Relation):
    """Base of the relations in this form."""

    #: The data mix inland and subduction earthquakes; the engine allows one label
    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.ACTIVE_SHALLOW_CRUST

    #: Vs30 gives the ground group, unless ``site_param`` or ``ground_group`` is set
    REQUIRES_SITES_PARAMETERS = frozenset({"vs30"})

    #: JMA magnitude; see ``mag_conversion``
    REQUIRES_RUPTURE_PARAMETERS = frozenset({"mag"})

    #: Epicentral distance, section 3 of the vertical paper; see ``distance``
    REQUIRES_DISTANCES = frozenset({"repi"})

    #: Section 2 of both 1985 papers. Depth is no input, but jobs and the analysis tools check it.
    DATA_RANGE = {
        "mag": Limit(5.0, 7.9, "section 2; the largest is Tokachi-oki 1968"),
        "repi": Limit(0.0, 300.0, "our assumption: distances appear only in a figure"),
        "hypo_depth": Limit(0.0, 60.0, "section 2"),
    }

    #: Section 4 of the vertical paper
    PERIODS: tuple[float, ...] = (0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0)

    equation: Callable[..., Any]
    distance: str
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
        for rows, x in self.inputs.blocks(ctx):
            site = (
                x[self.site_param] if self.site_param else np.full_like(x["mag"], self.ground_group)
            )
            in_group = group_membership(self.site_param, site)
            terms = self.equation(SYMBOLS, M=x["mag"], delta=x[self.distance])
            C.evaluate(terms, out=mean[:, rows], in_group=in_group)
            np.matmul(C["sd"], in_group, out=sig[:, rows])
            for group, repair in C.repairs:
                if in_group[group - 1].any():
                    note("reconstructed_coefficient", repair=repair)


def configure(
    model: KawashimaRelation,
    equation: Callable[..., Any],
    get_row: Callable[[Any], Row],
    mag_conversion: str,
    max_mag: float | Blank,
    site_param: str | None,
    ground_group: int | Blank,
    distance: str,
) -> None:
    """Apply the options that all relations in this form take."""
    model.equation = equation
    model.distance = declare_distance(model, distance)
    model.ground_group = unless_blank(ground_group)
    model.site_param = check_site_options(unless_blank(site_param), model.ground_group)
    site_params = [model.site_param] if model.site_param else []
    model.REQUIRES_SITES_PARAMETERS = frozenset(site_params)
    model.inputs = checked_inputs(model, [model.distance, *site_params], mag_conversion, max_mag)
    model.coefficients = Coefficients(model, get_row)
