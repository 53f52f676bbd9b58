"""
Repairs the mean of a disaggregation, in a job that holds one of our models.

The engine's realizations are right. In their mean, it applies the weights of exclusive sources
twice, and it counts as zero the realizations that it has not disaggregated.
"""

from collections.abc import Callable
from typing import Any

from oq_japan_gmpe.engine.job_models import models_of

PURPOSE = "give a disaggregation the mean of its realizations"


def save(
    original: Callable[..., Any], calculator: Any, rates: Any, /, *args: Any, **kwargs: Any
) -> Any:
    """Wraps ``post_execute``, whose ``rates`` are by site and by realization or ``mean``."""
    if models_of(calculator.oqparam):
        weights, chosen = (calculator.datastore[name][:] for name in ("weights", "best_rlzs"))
        for site in [site for site, which in rates if which == "mean"]:
            parts = (weights[x] * rates[site, x] for x in chosen[site] if (site, x) in rates)
            rates[site, "mean"] = sum(parts) / weights[chosen[site]].sum()
    return original(calculator, rates, *args, **kwargs)
