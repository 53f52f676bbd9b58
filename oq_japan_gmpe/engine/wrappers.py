"""Repairs to the engine's wrappers, for when they hold one of our models."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

from oq_japan_gmpe.common.quantities import family_of
from oq_japan_gmpe.engine.members import holds_ours, members
from oq_japan_gmpe.engine.new_imts import is_new
from oq_japan_gmpe.errors import InputError

AVERAGE = "give AvgGMPE the hazard curves of its own median and sigma"


class FactorsByIMT:
    """Stands in for a ModifiableGMPE's table by IMT, which would give SV the factors of SA."""

    def __init__(self, change: str, table: Any) -> None:
        from openquake.hazardlib.imt import SA

        self.change = change
        self.table = table
        self.rows = {imt: table[imt] for imt in list(table)}
        velocities = {
            SA(imt.period): dict(zip(row.dtype.names, row.tolist(), strict=True))
            for imt, row in self.rows.items()
            if family_of(imt) == "SV"
        }
        #: SV's rows under SA's name, which the engine can interpolate
        self.velocities = type(table).fromdict(velocities) if velocities else {}

    def __getitem__(self, imt: Any) -> Any:
        from openquake.hazardlib.imt import SA

        try:
            if family_of(imt) == "SV":
                return self.velocities[SA(imt.period)]
            return (self.rows if is_new(imt) else self.table)[imt]
        except KeyError:
            raise InputError(
                f"ModifiableGMPE's {self.change} has no value for {imt}: it has "
                f"{', '.join(map(str, self.rows))}"
            ) from None


def init_modifiable(
    original: Callable[..., Any], wrapper: Any, /, *args: Any, **options: Any
) -> None:
    """Wraps ``ModifiableGMPE.__init__``."""
    from openquake.hazardlib.gsim.base import CoeffsTable

    original(wrapper, *args, **options)
    if holds_ours(wrapper):
        for change, settings in wrapper.params.items():
            for key, value in settings.items():
                if isinstance(value, CoeffsTable):
                    settings[key] = FactorsByIMT(change, value)


def init_multi(original: Callable[..., Any], wrapper: Any, /, *args: Any, **models: Any) -> None:
    """Wraps ``MultiGMPE.__init__``, which looks for ``SV(1.0)`` among the names of families."""
    from openquake.hazardlib import imt as engine_imts

    for name in filter(is_new, models):
        vars(engine_imts).setdefault(name, getattr(engine_imts, family_of(name)))
    original(wrapper, *args, **models)
    if holds_ours(wrapper) and not hasattr(wrapper, "gsim_by_imt"):
        wrapper.gsim_by_imt = wrapper.kwargs  # where 3.23 keeps them
    if holds_ours(wrapper):
        # The engine declares the sigmas that any member has, and would sample zeros for the rest.
        kinds = [set(model.DEFINED_FOR_STANDARD_DEVIATION_TYPES) for model in members(wrapper)]
        wrapper.DEFINED_FOR_STANDARD_DEVIATION_TYPES = set.intersection(*kinds)


def compute_multi(
    original: Callable[..., Any],
    wrapper: Any,
    ctx: Any,
    imts: Sequence[Any],
    /,
    *args: Any,
    **kwargs: Any,
) -> Any:
    """Wraps ``MultiGMPE.compute``, which asks every model for every IMT."""
    if not holds_ours(wrapper):
        return original(wrapper, ctx, imts, *args, **kwargs)
    out, others = args[:4], args[4:]
    for m, imt in enumerate(imts):
        rows = (array[m : m + 1] for array in out)
        model_for(wrapper, imt).compute(ctx, [imt], *rows, *others, **kwargs)
    return None


def exceedance_of_average(
    original: Callable[..., Any], gsim: Any, /, *args: Any, **kwargs: Any
) -> Any:
    """
    Wraps ``set_poes``, which takes an AvgGMPE for an AvgPoeGMPE because it has ``weights``. Its
    curves would then be of another distribution than its fields and its disaggregation.
    """
    if type(gsim).__name__ == "AvgGMPE" and holds_ours(gsim):
        gsim = copy.copy(gsim)
        del gsim.weights
    return original(gsim, *args, **kwargs)


def model_for(multi: Any, imt: Any) -> Any:
    """The model to which a MultiGMPE gives an IMT."""
    if str(imt) not in multi.gsim_by_imt:
        raise InputError(f"MultiGMPE has no model for {imt}: it has {', '.join(multi.gsim_by_imt)}")
    return multi.gsim_by_imt[str(imt)]
