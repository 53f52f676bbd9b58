"""
Lets each site keep its own sigma in correlated fields, in a job with one of our models.

``JB2009`` scales the residuals by phi before it correlates them, so neighbours trade sigma. And
where a rupture does not reach every site, the others lose the part that they shared with those.
"""

import copy
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from oq_japan_gmpe.engine.members import holds_ours

PURPOSE = "keep each site's sigma under JB2009"


def init_computer(original: Callable[..., Any], computer: Any, *args: Any, **kwargs: Any) -> None:
    """Wraps ``GmfComputer.__init__``."""
    original(computer, *args, **kwargs)
    model = getattr(computer, "correlation_model", None)
    if type(model).__name__ != "JB2009CorrelationModel":
        return
    maker = computer.cmaker  # which has only the models of one tectonic region
    if holds_ours(*maker.gsims) or hasattr(getattr(maker, "oq", None), "_holds_our_models"):
        computer.correlation_model = copy.copy(model)
        computer.correlation_model.apply_correlation = functools.partial(_correlate, model)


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
