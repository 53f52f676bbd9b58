"""Refuses a model, or a wrapper, that would not be right for an IMT."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.common.quantities import declared_families, family_of
from oq_japan_gmpe.engine.known_uses import families_known_with
from oq_japan_gmpe.engine.members import holds_ours, is_ours, members
from oq_japan_gmpe.engine.new_imts import is_new
from oq_japan_gmpe.engine.wrappers import FactorsByIMT, model_for
from oq_japan_gmpe.errors import InputError

#: They stand where a job has no model, and compute nothing
_PLACEHOLDERS = ("FromFile", "DummyGMPE")


def require_known(kind: str, name: str, imts: Iterable[Any], shown: str, value: Any = None) -> None:
    """Stop if one of the IMTs, each new or JMA intensity, is not on the list for this feature."""
    known = families_known_with(kind, name, value)
    for imt in imts:
        if family_of(imt) in known:
            continue
        if str(imt) != INTENSITY:
            why = "the engine is not known to treat it rightly there. Remove one of the two"
        elif kind in ("wrapper", "change"):
            why = "it is a logarithm. Let that work on PGV, and put it inside ConvertedGMPE"
        else:
            why = "it is a logarithm, and the engine would take it for an amplitude. Ask for PGV"
        raise InputError(
            f"{imt} cannot be used with {shown}: {why}; the oq-japan-gmpe manual lists what is "
            "allowed."
        )


def check_model(model: Any, imts: Sequence[Any]) -> None:
    """Left alone, the engine's models would answer SV(T) with values from their SA tables."""
    name, held = type(model).__name__, members(model)
    if name in _PLACEHOLDERS or not (holds_ours(model) or any(map(is_new, imts))):
        return
    if is_ours(model):
        model.coefficients[tuple(imts)]  # the look-up refuses what the model lacks
    elif name == "MultiGMPE":
        for imt in imts:
            check_model(model_for(model, imt), [imt])
        return
    else:
        _check_wrapper(model, imts)
    # A conditional model answers for some IMTs itself, and an unknown wrapper may too.
    is_conditional = "conditional_gmpe" in getattr(model, "params", ())
    if is_ours(model) or (families_known_with("wrapper", name) and not is_conditional):
        by_imt = getattr(model, "gsim_by_imt", None)
        for member in held:
            check_model(member, [x for x in imts if not by_imt or by_imt.get(str(x)) is member])


def refuse_together(pairs: Iterable[tuple[Any, Any]], check: Callable[[Any, Any], object]) -> None:
    """Check each model with each IMT, and name all that fail in one error."""
    refused: dict[str, list[str]] = {}
    kind = InputError
    for model, imt in pairs:
        try:
            check(model, imt)
        except InputError as error:
            kind = type(error)
            # Refusals that differ only in the IMT become one sentence.
            before, named, after = str(error).partition(str(imt))
            names = refused.setdefault(f"{before}\0{after}" if named else before, [])
            names += [] if str(imt) in names else [str(imt)]
    if refused:
        raise kind("; ".join(text.replace("\0", ", ".join(imts)) for text, imts in refused.items()))


def check_models(models: Sequence[Any], imts: Sequence[Any]) -> None:
    """As :func:`check_model`, with all the causes in one error."""
    try:
        for model in models:
            check_model(model, imts)
    except InputError:
        refuse_together(product(models, imts), lambda model, imt: check_model(model, [imt]))
        raise


def _check_wrapper(model: Any, imts: Sequence[Any]) -> None:
    name, offered = type(model).__name__, declared_families(model)
    new = list(filter(is_new, imts))
    for imt in new:
        if offered and family_of(imt) not in offered:
            raise InputError(f"{name} cannot predict {imt}: it offers {', '.join(offered)}")
    if members(model) or not offered:
        require_known("wrapper", name, new, name)
    if name == "AvgGMPE" and len(set(model.gsims)) < len(model.gsims):
        raise InputError(
            "AvgGMPE holds one model twice, which the engine cannot compute: give it once, with "
            "the sum of the weights"
        )
    if name == "ModifiableGMPE":
        for change, settings in model.params.items():
            require_known("change", change, new, f"ModifiableGMPE's {change}")
            for table in settings.values():
                for imt in imts if isinstance(table, FactorsByIMT) else ():
                    table[imt]
    inner: Any = getattr(model, "gmpe", None)
    if is_ours(inner):
        own = inspect.signature(type(model).__init__).parameters
        given = getattr(model, "kwargs", {})
        dropped = given.keys() - own.keys() - inner.kwargs.keys() - {"mixture_model"}
        if "gmpe_name" in given and dropped:
            raise InputError(
                f"{name} does not pass {', '.join(sorted(dropped))} on to {type(inner).__name__}: "
                "use ModifiableGMPE, which has the same terms"
            )


def require_adjustable(model: Any, wrapper: str) -> None:
    """Refuse a model that the engine treats as a mixture, which it would not inside a wrapper."""
    name = type(model).__name__
    if name == "AvgPoeGMPE" or hasattr(model, "weights_signs") or hasattr(model, "mixture_model"):
        raise InputError(f"{wrapper} cannot adjust {name}, which is no single normal distribution")
