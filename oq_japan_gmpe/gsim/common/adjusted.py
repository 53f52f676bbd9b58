"""The base of our wrappers: any model, with an adjustment that depends on the IMT."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from openquake.hazardlib import valid
from openquake.hazardlib.gsim.base import CoeffsTable, gsim_aliases, registry

from oq_japan_gmpe.common.magnitude_scales import MagnitudeScale
from oq_japan_gmpe.engine import morikawa
from oq_japan_gmpe.engine.descriptions import description_of
from oq_japan_gmpe.engine.model_checks import require_adjustable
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

    #: What follows its model's name in the figures of a calculation
    EFFECT = "modified"

    gmpe: Any
    coefficients: Adjustments
    #: How it turns its Mw into the JMA magnitude of a model in it, by that model's attribute
    conversions: Mapping[str, MagnitudeScale] = {}
    #: By the name of an IMT, what its model is asked for in place of that
    stand_ins: Mapping[str, Any] = {}

    # Released in 0.3.0. The description says both.
    mixes_scales = property(lambda self: len(self.description.magnitude.fitted_on) > 1)
    lacks_conversion = property(lambda self: self.description.magnitude.is_mismatched)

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
        ctx = with_magnitude(ctx, self.conversions.get("gmpe"))
        asked = [self.stand_ins.get(imt.string, imt) for imt in imts] if self.stand_ins else imts
        compute_held(self.gmpe, ctx, asked, mean, sig, tau, phi)
        adjust(ctx, mean, sig, tau, phi)


def compute_held(
    model: Any, ctx: np.recarray, imts: Sequence[Any], mean: np.ndarray, *sigmas: np.ndarray
) -> None:
    """Run a model that a wrapper holds."""
    model.compute(ctx, imts, mean, *sigmas)
    for m, imt in enumerate(imts):
        if imt.string == "PGV":  # which one of the engine's models gives in a wrong unit
            mean[m] += math.log(morikawa.corrected(model, "PGV", 1.0)[0])


def with_magnitude(ctx: np.recarray, scale: MagnitudeScale | None) -> np.recarray:
    """The context for a held model: a copy, if its magnitude is converted."""
    if scale is None or not scale.changes_magnitude:
        return ctx
    # Of a context with integer magnitudes, too
    kinds = [(name, float if name == "mag" else ctx.dtype[name]) for name in ctx.dtype.names or ()]
    converted = ctx.astype(kinds).view(np.recarray)
    scale.apply(converted["mag"])
    return converted


def build_held(
    wrapper: AdjustedGMPE, model: str | dict[str, dict[str, Any]] | None, example: str
) -> Any:
    """A model for the wrapper to hold, given by name or as ``{name: options}``."""
    outer = type(wrapper).__name__
    description = {model: {}} if isinstance(model, str) else model
    is_one = isinstance(description, dict) and len(description) == 1
    if not (description and is_one and all(isinstance(x, dict) for x in description.values())):
        raise InputError(f"{outer} takes one model, as in {example} = {{}}")
    [(name, options)] = description.items()
    if name not in registry:
        raise InputError(f"{outer}: no model is called {name}{did_you_mean(name, registry)}")
    if name in gsim_aliases and options:
        raise InputError(f"{outer}: {name} is an alias, which takes no options")
    inner = valid.gsim(name) if name in gsim_aliases else registry[name](**options)
    require_adjustable(inner, outer)
    return inner


def show_tables(wrapper: AdjustedGMPE, inner: Any, suffix: str = "") -> None:
    """From a model's tables, the engine and other tools read the period range."""
    for attribute in dir(inner):
        if attribute.startswith("COEFFS") and isinstance(getattr(inner, attribute), CoeffsTable):
            setattr(wrapper, attribute + suffix, getattr(inner, attribute))


def hold(wrapper: AdjustedGMPE, model: str | dict[str, dict[str, Any]] | None) -> Any:
    """Put a model inside the wrapper, which then declares and describes what that does."""
    wrapper.gmpe = inner = build_held(wrapper, model, "gmpe.Kanno2006Shallow")
    wrapper.set_parameters()
    wrapper.description = description_of(inner)._replace(intensity_from="", offers="")
    show_tables(wrapper, inner)
    return inner
