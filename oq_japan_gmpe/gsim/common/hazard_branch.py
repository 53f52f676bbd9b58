"""The wrapper that lets the models of one hazard job share its ruptures and distances."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.contexts import KNOWN_DISTANCES

from oq_japan_gmpe.common.description import Description
from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.engine.descriptions import description_of
from oq_japan_gmpe.gsim.common.adjusted import AdjustedGMPE, Adjustments, build_held, compute_held

#: A mean that exceeds no level
_NO_MOTION = -100.0


def _routes(parts: list[tuple[Any, dict[str, Any]]], imts: tuple[Any, ...]) -> Any:
    """Each member with its own Vs30 and the positions of its IMTs."""
    return [
        (model, part.get("vs30"), rows)
        for model, part in parts
        if (rows := [m for m, imt in enumerate(imts) if str(imt) in part["imts"].split()])
    ]


class HazardBranch(AdjustedGMPE):
    """
    A branch of a job of ``oq-japan hazard``. A job asks every branch for every IMT, so this gives
    each of its ``parts`` only its own ``imts``, and has no motion for the rest. A part with a
    ``vs30`` takes that in place of the sites' own.

    ``stores`` names further parameters that the job is to keep of each rupture.
    """

    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}

    def __init__(self, stores: str = "", **parts: dict[str, Any]) -> None:
        held = [(build_held(self, part["gmpe"], "gmpe.JSHIS2017"), part) for part in parts.values()]
        self.gsim_by_imt = {imt: model for model, part in held for imt in part["imts"].split()}
        distances = KNOWN_DISTANCES.intersection(stores.split())
        stored = {
            "REQUIRES_DISTANCES": distances,
            "REQUIRES_RUPTURE_PARAMETERS": set(stores.split()) - distances,
            "REQUIRES_SITES_PARAMETERS": set(),
        }
        for kind, names in stored.items():
            needs = (getattr(model, kind) for model in self.gsim_by_imt.values())
            setattr(self, kind, frozenset(names).union(*needs))
        if INTENSITY in self.gsim_by_imt:
            own = description_of(self.gsim_by_imt[INTENSITY])
            self.description = Description(
                intensity_relation=own.intensity_relation, intensity_from=own.intensity_from
            )
        self.coefficients: Any = Adjustments(partial(_routes, held))

    def compute(
        self,
        ctx: np.recarray,
        imts: Sequence[Any],
        mean: np.ndarray,
        sig: np.ndarray,
        tau: np.ndarray,
        phi: np.ndarray,
    ) -> None:
        """Fill ``mean`` and ``sig`` from the parts."""
        mean[:], sig[:] = _NO_MOTION, 1.0
        for model, vs30, rows in self.coefficients[tuple(imts)]:
            own = ctx.copy() if vs30 else ctx
            if vs30:
                own["vs30"] = vs30
            out = np.zeros((4, len(rows), len(ctx)))
            compute_held(model, own, [imts[m] for m in rows], *out)
            mean[rows], sig[rows] = out[:2]
