"""Module exports :class:`ConvertedGMPE`."""

import math
from functools import partial
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import JMA, PGV

from oq_japan_gmpe.common.checks import choice
from oq_japan_gmpe.common.description import MW
from oq_japan_gmpe.common.intensity import (
    DEFAULT_RELATION,
    INTENSITY,
    LINEAR_RELATION,
    PGV_RELATIONS,
    log_pgv_at_intensity,
)
from oq_japan_gmpe.common.magnitude_scales import MagnitudeScale
from oq_japan_gmpe.engine import morikawa
from oq_japan_gmpe.engine.descriptions import description_of
from oq_japan_gmpe.engine.intensity_levels import to_larger_pgv, turn_into_intensity
from oq_japan_gmpe.engine.members import members, with_members
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.gsim.common.adjusted import (
    AdjustedGMPE,
    Adjustment,
    Adjustments,
    hold,
)


def _offered_by(model: Any) -> set[Any]:
    """The families of IMTs. An average declares none, and has those that all its models have."""
    declared, held = set(model.DEFINED_FOR_INTENSITY_MEASURE_TYPES), members(model)
    return declared if declared or not held else set.intersection(*map(_offered_by, held))


def _as_pgv(model: Any, mean: np.ndarray, *sigmas: np.ndarray) -> None:
    """A model's own intensity is normal, as that from the linear relation is."""
    intensity, factor = morikawa.corrected(model, INTENSITY, np.exp(mean))
    mean[:] = log_pgv_at_intensity(intensity, LINEAR_RELATION)
    per_unit = np.diff(log_pgv_at_intensity([0, 1], LINEAR_RELATION)).item()
    for sigma in sigmas:
        sigma *= factor * per_unit


def _to_intensity(
    model: "ConvertedGMPE", m: int, log_factor: float, ctx: np.recarray, *arrays: np.ndarray
) -> None:
    mean, *sigmas = (array[m] for array in arrays)
    if model.intensity_from == JMA():
        _as_pgv(model.gmpe, mean, *sigmas)
    else:
        mean += log_factor
    turn_into_intensity(model.intensity_relation, mean, *sigmas)


def _unchanged(*arrays: np.ndarray) -> None:
    pass


def _adjustment(model: "ConvertedGMPE", imts: tuple[Any, ...]) -> Adjustment:
    if JMA() not in imts:
        return _unchanged
    if model.intensity_from is None:
        name = type(model.gmpe).__name__
        raise InputError(f"ConvertedGMPE cannot predict {INTENSITY}: {name} has no horizontal PGV")
    averages = (one for one in with_members(model) if type(one).__name__ == "AvgGMPE")
    if any(description_of(one).mixes_components for one in averages):
        raise InputError(
            f"ConvertedGMPE cannot predict {INTENSITY}: the models of its AvgGMPE give different "
            "horizontal components. Put them on one, with the option component"
        )
    factor = to_larger_pgv(model) if model.intensity_from == PGV() else 1.0
    return partial(_to_intensity, model, imts.index(JMA()), math.log(factor))


class ConvertedGMPE(AdjustedGMPE):
    """
    Any model, given JMA magnitude for a job's Mw, and with JMA intensity from its PGV.

    Reference: see :attr:`CITATION`.

    Component: that of the model. For intensity, its PGV is put on the larger horizontal component
    by the ratios of Ansary et al. (1995).

    Implementation notes: ``oq-japan hazard`` writes this wrapper into its jobs. A model that has
    an intensity of its own keeps it, and ``intensity_relation`` then has no effect.
    """

    CITATION = (
        "Mw = 0.78 Mj + 1.08 is from Table 3-4 of the J-SHIS File format specification (2017), "
        "on the attenuation relation."
    )
    OFFERS = "another model's quantities, and JMA intensity from its PGV"
    NOT_PRINTED = (
        "The relations from PGV to intensity are second-hand, and their scatter is not in sigma.",
        "That they take the larger horizontal component is our assumption.",
    )

    #: An instance has those of its model
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}

    def __init__(
        self,
        gmpe: str | dict[str, dict[str, Any]] = "",
        mag_conversion: str = "none",
        intensity_relation: str = DEFAULT_RELATION,
    ) -> None:
        inner = hold(self, gmpe or None)
        self.magnitude = MagnitudeScale(mag_conversion, None)
        held = self.description
        if self.magnitude.changes_magnitude:
            if held.magnitude.takes == MW and len(held.magnitude.fitted_on) > 1:
                raise InputError(
                    "ConvertedGMPE would give JMA magnitude to both parts of "
                    f"{type(inner).__name__}, and one takes Mw: set mag_conversion there instead"
                )
            self.conversions = {"gmpe": self.magnitude}
            held = held.behind(self.magnitude)
        choice("intensity_relation", intensity_relation, PGV_RELATIONS)
        self.intensity_relation = held.intensity_relation or intensity_relation
        offered = _offered_by(inner)
        #: What the model is asked for in place of intensity
        self.intensity_from = None
        if JMA in offered and not held.intensity_relation:
            self.intensity_from, self.intensity_relation = JMA(), LINEAR_RELATION
        elif PGV in offered and held.motion == "horizontal":
            self.intensity_from = PGV()
            self.DEFINED_FOR_INTENSITY_MEASURE_TYPES = frozenset({*offered, JMA})
        self.description = held._replace(
            intensity_relation=self.intensity_relation if self.intensity_from else "",
            intensity_from=str(self.intensity_from or ""),
        )
        self.stand_ins = {INTENSITY: self.intensity_from}
        self.coefficients = Adjustments(partial(_adjustment, self))
