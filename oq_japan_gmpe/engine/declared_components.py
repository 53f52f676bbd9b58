"""The horizontal component that any model declares, in our words."""

from typing import Any

from oq_japan_gmpe.engine.members import holds_ours, is_ours, members, with_members
from oq_japan_gmpe.engine.wrappers import model_for

_COMPONENTS = {
    "PEAK_SRSS_HORIZONTAL": "resultant",
    "RotD100": "resultant",
    "GREATER_OF_TWO_HORIZONTAL": "larger",
    "GEOMETRIC_MEAN": "geometric_mean",
    "RANDOM_HORIZONTAL": "random",
    "VECTORIAL": "vectorial",
    "VERTICAL": "vertical",
    "VERTICAL_TO_HORIZONTAL_RATIO": "vertical/geometric_mean",
}
#: What two of the engine's labels mean on our own models
_OUR_COMPONENTS = {"HORIZONTAL": "average", "VERTICAL_TO_HORIZONTAL_RATIO": "vertical/resultant"}


def engine_component(gsim: Any) -> str:
    """The engine's name for the component. A few models wrap it in a set."""
    declared = gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT
    if isinstance(declared, set | frozenset) and len(declared) == 1:
        [declared] = declared
    return getattr(declared, "name", "")


def declared_component(gsim: Any) -> str | None:
    """The component of a model or its class, or None for one that we have no word for."""
    held = members(gsim) if holds_ours(gsim) and not hasattr(gsim, "source_component") else []
    if held:  # a wrapper has its members' component, unless it converts
        components = set(map(declared_component, held))
        return components.pop() if len(components) == 1 else None
    words = {**_COMPONENTS, **(_OUR_COMPONENTS if is_ours(gsim) else {})}
    return words.get(engine_component(gsim))


def mixes_components(gsim: Any) -> bool:
    """Whether any wrapper in it holds several components. The central ones count as one."""
    central = {None: "geometric_mean", "random": "geometric_mean"}
    for wrapper in with_members(gsim):
        converts = hasattr(wrapper, "source_component")
        held = map(declared_component, [] if converts else members(wrapper))
        if len({central.get(one, one) for one in held}) > 1:
            return True
    return False


def motion_of(component: str | None) -> str:
    """``horizontal``, ``vertical`` or ``vh_ratio``."""
    if component and component.startswith("vertical"):
        return "vh_ratio" if "/" in component else "vertical"
    return "horizontal"


def sources_of(gsim: Any, imt: Any) -> list[Any]:
    """The models whose own component is in what a model gives for an IMT."""

    def inside(model: Any) -> list[Any]:
        if type(model).__name__ == "MultiGMPE" and holds_ours(model):
            return [model_for(model, imt)]
        return [] if hasattr(model, "source_component") else members(model)

    return [one for one in with_members(gsim, inside) if not inside(one)] or [gsim]
