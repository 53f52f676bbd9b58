"""Module exports :class:`AnsaryEtAl1995`."""

import math
from functools import partial
from typing import Any

import numpy as np
from openquake.hazardlib import const

from oq_japan_gmpe.common.checks import choice
from oq_japan_gmpe.common.quantities import SPECTRA, family_of
from oq_japan_gmpe.components import COMPONENTS, component_factor
from oq_japan_gmpe.engine.descriptions import description_of, engine_component
from oq_japan_gmpe.engine.options import BLANK
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.gsim.common.adjusted import AdjustedGMPE, Adjustment, Adjustments, hold
from oq_japan_gmpe.gsim.common.relation import declare_component

_FAMILIES = ("PGA", "PGV", "PGD", *SPECTRA)


def _shift(
    log_factors: np.ndarray, ctx: np.recarray, mean: np.ndarray, *sigmas: np.ndarray
) -> None:
    mean += log_factors[:, np.newaxis]


def _adjustment(source: str, target: str, imts: tuple[Any, ...]) -> Adjustment:
    """Tables I, V and VI: the mean ratio of the target component to the source."""
    for imt in imts:
        if family_of(imt) not in _FAMILIES:
            raise InputError(
                f"AnsaryEtAl1995 cannot predict {imt}: it offers {AnsaryEtAl1995.OFFERS}"
            )
    return partial(
        _shift, np.array([math.log(component_factor(imt, source, target).mean) for imt in imts])
    )


def _source_component(model: Any, stated: str) -> str:
    name, label = type(model).__name__, engine_component(model)
    declared = description_of(model).component
    if label.startswith("VERTICAL") or label == "VECTORIAL":
        raise InputError(f"AnsaryEtAl1995 has no ratio for {name}'s component, {label}")
    if not stated and declared not in COMPONENTS:
        raise InputError(
            f"AnsaryEtAl1995 has no ratio for {name}'s component, {label or 'undeclared'}. If you "
            f"take it for one of {', '.join(COMPONENTS)}, say which in source_component"
        )
    return choice("source_component", stated or str(declared), COMPONENTS)


class AnsaryEtAl1995(AdjustedGMPE):
    """
    Any model on another horizontal component, by the mean ratios in 2,166 JMA records.

    Reference: see :attr:`CITATION`.

    Component: ``component``, from the one that the model declares or ``source_component`` states.

    Implementation notes: only the median moves. The ratios are in
    :mod:`oq_japan_gmpe.components`; see :attr:`NOT_PRINTED`.
    """

    CITATION = (
        "Ansary, M. A., Yamazaki, F. and Katayama, T. (1995). Statistical analysis of peaks and "
        "directivity of earthquake ground motion. Earthquake Engineering and Structural Dynamics "
        "24, 1527-1539. Tables I, V and VI."
    )
    OFFERS = "another model's PGA, PGV, PGD, and SA or SV from 0.05 to 10 s, on another component"
    NOT_PRINTED = (
        "The paper's ratios are over the resultant; other pairs are our quotients of them.",
        "The geometric mean is our derivation from the larger and the average component.",
        "SV takes the ratios of SA, and the sigmas are left as they are, by our assumption.",
    )
    EFFECT = "converted"

    #: An instance has those of its model
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}

    def __init__(
        self,
        gmpe: str | dict[str, dict[str, Any]] = BLANK,
        component: str = "geometric_mean",
        source_component: str = BLANK,
    ) -> None:
        self.source_component = _source_component(hold(self, gmpe or None), source_component)
        self.component = component
        declare_component(self, component)
        self.description = self.description._replace(mixes_components=False)
        self.coefficients = Adjustments(partial(_adjustment, self.source_component, component))
