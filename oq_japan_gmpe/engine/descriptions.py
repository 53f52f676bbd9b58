"""The :class:`Description` of any model. Ours carry theirs, and the engine's get one here."""

from typing import Any

from oq_japan_gmpe.common.description import DataRange, Description, Limit, combined
from oq_japan_gmpe.engine.members import holds_ours, is_ours, members, with_members
from oq_japan_gmpe.engine.wrappers import model_for

#: The engine's usual region type for each of J-SHIS's types of earthquake
TRTS = {
    "crustal": "Active Shallow Crust",
    "interplate": "Subduction Interface",
    "intraplate": "Subduction IntraSlab",
}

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

_TABULATED = "from a published table of ranges; the paper was not seen"
_QUOTED = "as its users quote it; the paper was not seen"


def _limits(source: str, **spans: tuple[float, float]) -> dict[str, Limit]:
    return {name: Limit(*span, source) for name, span in spans.items()}


_KANNO = _limits(_TABULATED, mag=(5.5, 8.2), rrup=(0, 450))
_ZHAO = _limits(_TABULATED, mag=(5.0, 8.3), rrup=(0, 300))

#: The engine declares no ranges. These are by the name of a class or its parent, in Mw and km;
#: docs/reference/models.md has their sources.
_RANGES = {
    "Kanno2006Shallow": _KANNO | _limits(_TABULATED, hypo_depth=(0, 30)),
    "Kanno2006Deep": _KANNO | _limits(_TABULATED, hypo_depth=(30, 200)),
    "ZhaoEtAl2006Asc": _ZHAO
    | _limits("our assumption for crustal earthquakes", hypo_depth=(0, 30)),
    "ZhaoEtAl2006SInter": _ZHAO | _limits(_TABULATED, hypo_depth=(0, 50)),
    "ZhaoEtAl2006SSlab": _ZHAO | _limits(_TABULATED, hypo_depth=(0, 120)),
    "MorikawaFujiwara2013Crustal": _limits(_QUOTED, mag=(5.5, 9.0), rrup=(0, 200)),
    "SiMidorikawa1999Asc": _limits(_QUOTED, mag=(5.8, 8.3)),
    "FukushimaTanaka1990": _limits("Douglas's compendium", hypo_depth=(0, 30)),
}
#: They divide earthquakes by depth, and so declare a region type only because they must
_FOR_ANY_TYPE = ("Kanno2006Shallow", "Kanno2006Deep")


def description_of(gsim: Any) -> Description:
    """That of a model or of its class."""
    if is_ours(gsim):
        return gsim.description
    kind = gsim if isinstance(gsim, type) else type(gsim)
    held = [description_of(one) for one in members(gsim)]
    # An instance of GulerceAbrahamson2011 declares what its model for PGA on rock does.
    is_ratio = engine_component(kind) == "VERTICAL_TO_HORIZONTAL_RATIO"
    if not held or is_ratio:
        return _of_relation(kind if is_ratio else gsim, kind)
    whole = held[0]._replace(intensity_from="") if kind.__name__ == "ModifiableGMPE" else None
    whole = whole or combined(held)
    declared = None if holds_ours(gsim) else _COMPONENTS.get(engine_component(gsim))
    return whole._replace(component=declared or whole.component)


def _of_relation(gsim: Any, kind: type) -> Description:
    listed = (_RANGES.get(base.__name__) for base in kind.__mro__)
    limits: Any = next(filter(None, listed), {})
    is_complete = "mag" in limits and not limits.keys().isdisjoint(gsim.REQUIRES_DISTANCES)
    region = gsim.DEFINED_FOR_TECTONIC_REGION_TYPE
    region = str(getattr(region, "value", region or ""))
    made_for = next((name for name, usual in TRTS.items() if usual == region), region.lower())
    return Description(
        component=_COMPONENTS.get(engine_component(gsim)),
        data=(DataRange(kind.__name__, limits, is_quoted=True, is_complete=is_complete),),
        earthquake_types=(
            frozenset({made_for}) if made_for and kind.__name__ not in _FOR_ANY_TYPE else None
        ),
    )


def engine_component(gsim: Any) -> str:
    """The engine's name for the component. A few models wrap it in a set."""
    declared = gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT
    if isinstance(declared, set | frozenset) and len(declared) == 1:
        [declared] = declared
    return getattr(declared, "name", "")


def sources_of(gsim: Any, imt: Any) -> list[Any]:
    """The models whose own component is in what a model gives for an IMT."""

    def inside(model: Any) -> list[Any]:
        if type(model).__name__ == "MultiGMPE" and holds_ours(model):
            return [model_for(model, imt)]
        return [] if is_ours(model) and not model.description.mixes_components else members(model)

    return [one for one in with_members(gsim, inside) if not inside(one)] or [gsim]


def short_name(gsim: Any) -> str:
    """A model's name without its options, and then what each wrapper around it does."""
    if (inner := getattr(gsim, "gmpe", None)) is not None:
        return f"{short_name(inner)}, {getattr(gsim, 'EFFECT', 'modified')}"
    return type(gsim).__name__ + (", station terms" if getattr(gsim, "stations", None) else "")
