"""
Makes ``horiz_comp_to_geom_mean`` give our models the factors of their ``component`` option.

The engine has none for a resultant or an average, takes 1 for the larger PGV, and does not look
inside a wrapper of several models.
"""

from collections.abc import Callable, Sequence
from typing import Any

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.components import COMPONENTS, component_factor
from oq_japan_gmpe.engine.descriptions import description_of, sources_of
from oq_japan_gmpe.engine.members import holds_ours, is_ours, members, with_members
from oq_japan_gmpe.errors import InputError

PURPOSE = "convert to the geometric mean"
TARGET = "geometric_mean"
REMEDY = f'give each component = "{TARGET}", or put it in AnsaryEtAl1995'

#: What the engine divides the median by, takes from sigma, and divides sigma by
_UNCHANGED = (1.0, 0.0, 1.0)
#: The components of its own models that the engine converts; it leaves the others alone
_BY_THE_ENGINE = ("larger", "random")


def component_to_convert(model: Any, imt: Any) -> str | None:
    """The model's component of an IMT, if Ansary's ratios lead from it to the geometric mean."""
    if str(imt) == INTENSITY:  # which is of all three components
        return None
    found = {description_of(one).component for one in sources_of(model, imt)}
    convertible = found & {*COMPONENTS} - {TARGET}
    averages_poes = any(type(one).__name__ == "AvgPoeGMPE" for one in with_members(model))
    if convertible and (len(found) > 1 or averages_poes):
        raise InputError(
            f"horiz_comp_to_geom_mean cannot convert the {imt} of the models inside "
            f"{type(model).__name__} one by one: {REMEDY}"
        )
    return convertible.pop() if convertible else None


def set_factors(original: Callable[..., Any], maker: Any, /, *args: Any, **kwargs: Any) -> Any:
    """Wraps ``ContextMaker.set_imts_conv``, whose table is empty unless the job converts."""
    result = original(maker, *args, **kwargs)
    for model, by_imt in getattr(maker, "conv", {}).items():
        for imt in maker.imts if holds_ours(model) else ():
            if component := component_to_convert(model, imt):
                by_imt[imt] = component_factor(imt, TARGET, component).mean, *_UNCHANGED[1:]
            elif imt not in by_imt or str(imt) == INTENSITY:
                by_imt[imt] = _UNCHANGED
    return result


def component_in_job(gsims: Sequence[Any], job: Any) -> str | None:
    """That of a job's results from these models, if they share one and nothing may change it."""
    found = set()
    for gsim in gsims:
        own, convertible = description_of(gsim).component, COMPONENTS if holds_ours(gsim) else ()
        is_converted = job.horiz_comp_to_geom_mean and own in (*convertible, *_BY_THE_ENGINE)
        found.add(TARGET if is_converted else own)
        # Users rescale a model to change its component, which it then still declares.
        for one in with_members(gsim):
            keeps_median = list(getattr(one, "params", ())) == ["add_between_within_stds"]
            if members(one) and not (is_ours(one) or keeps_median):
                return None
    return found.pop() if len(found) == 1 else None
