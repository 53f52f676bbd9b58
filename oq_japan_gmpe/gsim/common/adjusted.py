"""The base of our wrappers: any model, with an adjustment that depends on the IMT."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from openquake.hazardlib import valid
from openquake.hazardlib.gsim.base import CoeffsTable, gsim_aliases, registry

from oq_japan_gmpe.engine import morikawa
from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.gsim.common.relation import PluginGMPE

#: Changes a context's ``mean``, ``sig``, ``tau`` and ``phi`` in place
Adjustment = Callable[[np.recarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray], None]


class Adjustments(dict[tuple[Any, ...], Adjustment]):
    """A wrapper's adjustment by tuple of IMTs, built on first use. That refuses what it lacks."""

    def __init__(self, build: Callable[[tuple[Any, ...]], Adjustment]) -> None:
        self.build = build

    def __missing__(self, imts: tuple[Any, ...]) -> Adjustment:
        return self.setdefault(imts, self.build(imts))


class AdjustedGMPE(PluginGMPE):
    """An instance declares what the model inside it does, and what its adjustment adds."""

    DEFINED_FOR_TECTONIC_REGION_TYPE = ""
    DEFINED_FOR_INTENSITY_MEASURE_TYPES: frozenset[Any] = frozenset()
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT: Any = ""

    gmpe: Any
    coefficients: Adjustments

    def compute(
        self,
        ctx: np.recarray,
        imts: Sequence[Any],
        mean: np.ndarray,
        sig: np.ndarray,
        tau: np.ndarray,
        phi: np.ndarray,
    ) -> None:
        """Fill the four arrays from the model inside, and adjust them."""
        adjust = self.coefficients[tuple(imts)]
        compute_held(self.gmpe, ctx, imts, mean, sig, tau, phi)
        adjust(ctx, mean, sig, tau, phi)


def compute_held(
    model: Any, ctx: np.recarray, imts: Sequence[Any], mean: np.ndarray, *sigmas: np.ndarray
) -> None:
    """Run a model that a wrapper holds."""
    model.compute(ctx, imts, mean, *sigmas)
    for m, imt in enumerate(imts):
        if imt.string == "PGV":  # which one of the engine's models gives in a wrong unit
            mean[m] += math.log(morikawa.corrected(model, "PGV", 1.0)[0])


def require_adjustable(model: Any, wrapper: str) -> None:
    """Refuse a model that the engine treats as a mixture, which it would not inside a wrapper."""
    name = type(model).__name__
    if name == "AvgPoeGMPE" or hasattr(model, "weights_signs") or hasattr(model, "mixture_model"):
        raise InputError(f"{wrapper} cannot adjust {name}, which is no single normal distribution")


def hold(wrapper: AdjustedGMPE, model: str | dict[str, dict[str, Any]] | None) -> Any:
    """Put a model, given by name or as ``{name: options}``, inside the wrapper."""
    outer = type(wrapper).__name__
    description = {model: {}} if isinstance(model, str) else model
    if not isinstance(description, dict) or len(description) != 1:
        raise InputError(f"{outer} takes one model, as in gmpe.Kanno2006Shallow = {{}}")
    [(name, options)] = description.items()
    if name not in registry:
        raise InputError(f"{outer}: no model is called {name}{did_you_mean(name, registry)}")
    if name in gsim_aliases and options:
        raise InputError(f"{outer}: {name} is an alias, which takes no options")
    wrapper.gmpe = inner = valid.gsim(name) if name in gsim_aliases else registry[name](**options)
    require_adjustable(inner, outer)
    wrapper.set_parameters()
    for attribute in dir(inner):  # from these, the engine and other tools read the period range
        if attribute.startswith("COEFFS") and isinstance(getattr(inner, attribute), CoeffsTable):
            setattr(wrapper, attribute, getattr(inner, attribute))
    return inner
