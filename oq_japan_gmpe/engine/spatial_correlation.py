"""
Lets each site keep its own sigma in correlated fields, in a job with one of our models.

``JB2009`` scales the residuals by phi before it correlates them, so neighbours trade sigma. And
where a rupture does not reach every site, the others lose the part that they shared with those.
"""

import copy
import functools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from oq_japan_gmpe.engine.members import holds_ours
from oq_japan_gmpe.notes import note

PURPOSE = "keep each site's sigma under JB2009"


def init_computer(
    original: Callable[..., Any], computer: Any, /, *args: Any, **kwargs: Any
) -> None:
    """Wraps ``GmfComputer.__init__``."""
    original(computer, *args, **kwargs)
    model = getattr(computer, "correlation_model", None)
    if type(model).__name__ != "JB2009CorrelationModel":
        return
    maker = computer.cmaker  # which has only the models of one tectonic region
    in_job = hasattr(getattr(maker, "oq", None), "_holds_our_models")
    if (in_job or holds_ours(*maker.gsims)) and engine_scales_first():
        computer.correlation_model = copy.copy(model)
        computer.correlation_model.apply_correlation = functools.partial(_correlate, model)


@functools.cache
def engine_scales_first() -> bool:
    """Whether the engine has the fault, judged by the residuals that it correlates in a trial."""
    from openquake.hazardlib import geo, imt, scalerel, site, valid
    from openquake.hazardlib.calc.gmf import ground_motion_fields
    from openquake.hazardlib.source.rupture import get_planar

    scaled = []

    def listen(sites: Any, imt: Any, residuals: np.ndarray, phi: Any = 1.0) -> np.ndarray:
        # Their scatter is either 1 or phi, which is 0.5.
        scaled.append(bool(residuals.std() < (1 + np.mean(phi)) / 2 < 1))
        return residuals

    try:
        place = site.Site(geo.Point(0, 0), vs30=760.0)
        rupture = get_planar(place, scalerel.WC1994(), 6.0, 1.0, 0.0, 90.0, 0.0, "*")
        ground_motion_fields(
            rupture,
            site.SiteCollection([place]),
            [imt.PGA()],
            valid.gsim("BooreAtkinson2008"),
            truncation_level=99.0,
            realizations=200,
            correlation_model=SimpleNamespace(apply_correlation=listen),
            seed=1,
        )
    except Exception as error:
        note("correlation_untried", kind=type(error).__name__, error=error)
        return False
    return any(scaled)


def _correlate(
    model: Any, sites: Any, imt: Any, residuals: np.ndarray, *args: Any, **kwargs: Any
) -> np.ndarray:
    if not args:  # without phi, the residuals are not known to be scaled
        return model.apply_correlation(sites, imt, residuals, **kwargs)
    phi, *others = args
    scale = np.reshape(phi, (-1, 1))
    standard = np.divide(residuals, scale, out=np.zeros(residuals.shape), where=scale > 0)
    correlated = model.apply_correlation(sites, imt, standard, np.ones_like(phi), *others, **kwargs)
    if len(sites) < len(sites.complete) and imt in getattr(model, "cache", ()):
        reached = model.cache[imt][np.ix_(sites.sids, sites.sids)]
        scale = scale / np.linalg.norm(reached, axis=1, keepdims=True)
    return scale * correlated
