"""Any of the engine's models, from a name with options, and what it declares."""

import ast
import functools
import inspect
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import toml
from openquake.hazardlib.gsim.base import gsim_aliases, registry

from oq_japan_gmpe.common.checks import choice, listed
from oq_japan_gmpe.common.description import Description, central
from oq_japan_gmpe.common.intensity import (
    ALL_COMPONENTS,
    DEFAULT_RELATION,
    INTENSITY,
    PGV_RELATIONS,
)
from oq_japan_gmpe.common.quantities import RECORD_UNITS, family_of
from oq_japan_gmpe.components import COMPONENTS, component_factor
from oq_japan_gmpe.engine.descriptions import description_of, engine_component
from oq_japan_gmpe.engine.members import holds_ours
from oq_japan_gmpe.engine.options import literal_options, spelled_out, walk
from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.gsim import plugin_models
from oq_japan_gmpe.notes import note

#: Importing them registers them, even with the loader switched off
PLUGIN_MODELS: dict[str, Any] = plugin_models()

#: From the docstrings of the engine's IMTs
_UNITS = {**RECORD_UNITS, "AvgSA": "g", INTENSITY: "intensity"}


@dataclass(frozen=True)
class Model:
    """A GSIM instance with the text that names it in tables and figures."""

    label: str
    gsim: Any
    options: dict[str, Any]
    #: The weight in its logic tree by IMT, with "" for every other IMT; None outside a tree
    weights: dict[str, float] | None = None
    #: The tectonic region type of its branch set
    trt: str | None = None
    #: The relation that turns its PGV into intensity, if it has no intensity of its own
    intensity_relation: str = DEFAULT_RELATION

    def weight(self, imt: str) -> float:
        """The model's weight in its logic tree for this IMT; 0 if it is in none."""
        return self.weights.get(imt, self.weights[""]) if self.weights else 0.0

    @property
    def name(self) -> str:
        """The name of its class."""
        return type(self.gsim).__name__

    @property
    def nested(self) -> dict[str, Any]:
        """Its ``{name: options}``, as a wrapper or a logic tree holds it."""
        return {self.name: self.options}

    @functools.cached_property
    def description(self) -> Description:
        return description_of(self.gsim)

    @property
    def component(self) -> str:
        """The component; RotD50 and other central measures count as the geometric mean."""
        return self.description.component or "geometric_mean"

    @property
    def observed_component(self) -> str:
        """The component in which it meets records, which unlike Ansary's ratios have RotD50."""
        return "rotd50" if engine_component(self.gsim) == "RotD50" else self.component

    @property
    def motion(self) -> str:
        """The kind of motion that it predicts: ``horizontal``, ``vertical`` or ``vh_ratio``."""
        return self.description.motion

    @property
    def spectra(self) -> str | None:
        """
        Whether its SA is ``absolute`` or ``pseudo`` acceleration, if that is known. The engine's
        models do not say; we take those of the NGA projects' rotated components for pseudo.
        """
        if self.description.relation or self.description.follows_groups:
            return "absolute"
        is_rotated = engine_component(self.gsim) in ("RotD50", "RotD100", "GMRotI50")
        return "pseudo" if is_rotated else None

    def unit(self, imt: str) -> str:
        """The unit of the median."""
        if self.component.startswith("vertical/"):
            return "ratio"
        return _UNITS.get(family_of(imt), "")

    def converted(self, imt: str, target: str | None) -> tuple[str, float]:
        """The ``target`` component and the factor to it; its own and 1 if Ansary has none."""
        if imt == INTENSITY:
            return ALL_COMPONENTS, 1.0
        if target is None:
            return self.component, 1.0
        choice("component", target, COMPONENTS)
        try:
            return target, component_factor(imt, central(self.component), target).mean
        except InputError:
            return self.component, 1.0


def find_class_name(name: str) -> tuple[str, dict[str, Any]]:
    """The class behind a name, and the options that come with it if it is an alias."""
    if name not in registry:
        raise InputError(f"no model is called {name}{did_you_mean(name, registry)}")
    return toml.loads(gsim_aliases[name]).popitem() if name in gsim_aliases else (name, {})


def load_model(spec: Any) -> Model:
    """A model from ``Name``, ``Name(option=value, ...)``, logic-tree TOML or a GSIM instance."""
    if isinstance(spec, Model):
        return spec
    if not isinstance(spec, str):
        return Model(model_label(type(spec).__name__, spec.kwargs), spec, dict(spec.kwargs))
    return build_model(*parse_model(spec.strip()))


def build_model(name: str, given: dict[str, Any]) -> Model:
    """A model from its name and options."""
    label = model_label(name, given)
    class_name, options = find_class_name(name)
    options.update(given)
    try:
        gsim = registry[class_name](**literal_options(class_name, options))
    except InputError:
        raise
    except Exception as error:  # the engine's models fail in many ways
        raise InputError(f"{label} cannot be set up: {type(error).__name__}: {error}") from error
    return Model(label, gsim, options)


def with_defaults(model: Model, names: Collection[str], defaults: Mapping[str, Any]) -> Model:
    """Under the same label, with these options in each model so named in it that lacks them."""
    nested = spelled_out(model.nested)
    found = [holder[name] for holder, name in walk(nested) if name in names]
    for options in found:
        options.update({key: options.get(key) or value for key, value in defaults.items()})
    if not found:
        return model
    rebuilt = build_model(*nested.popitem())
    return replace(model, gsim=rebuilt.gsim, options=rebuilt.options)


def load_models(
    specs: Sequence[Any] | str, has_rotd50: bool = False, intensity_relation: str | None = None
) -> list[Model]:
    """Several different models, with a warning for each whose component we must assume."""
    models = [load_model(spec) for spec in listed(specs)]
    labels = [model.label for model in models]
    if not models:
        raise InputError("name at least one model, or a logic tree")
    for model in models:
        if labels.count(model.label) > 1:
            raise InputError(f"{model.label} is named twice")
        if model.description.mixes_components and holds_ours(model.gsim):
            raise InputError(
                f"{model.label} holds models of different components: name them one by one, or "
                "give them the same component"
            )
        if model.description.component is None and not (
            has_rotd50 and model.observed_component == "rotd50"
        ):
            declared = model.gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT
            note(
                "component_assumed",
                model=model.label,
                component=getattr(declared, "value", "undeclared"),
            )
    return [with_relation(model, intensity_relation) for model in models]


def with_relation(model: Model, intensity_relation: str | None) -> Model:
    """The model, with this relation from PGV to intensity if one is named."""
    if intensity_relation is None:
        return model
    relation = choice("intensity_relation", intensity_relation, PGV_RELATIONS)
    takers = [
        name
        for name, kind in PLUGIN_MODELS.items()
        if "intensity_relation" in inspect.signature(kind.__init__).parameters
    ]
    model = with_defaults(model, takers, {"intensity_relation": relation})
    return replace(model, intensity_relation=relation)


def model_label(name: str, options: dict[str, Any]) -> str:
    """A model's name in tables and figures."""
    given = ", ".join(f"{key}={value}" for key, value in options.items())
    return f"{name}({given})" if options else name


def parse_model(spec: str) -> tuple[str, dict[str, Any]]:
    """The name and the options in a model's text."""
    try:
        if spec.startswith("["):
            [named] = toml.loads(spec).items()
            return named
        if "(" not in spec:
            return spec, {}
        call = ast.parse(spec, mode="eval").body
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and not call.args:
            return call.func.id, {str(key.arg): _value(spec, key.value) for key in call.keywords}
    except (SyntaxError, ValueError):
        pass
    raise InputError(f'cannot read the model {spec!r}: write Name(option=1.5, other="text")')


def _value(spec: str, node: ast.expr) -> Any:
    try:
        return ast.literal_eval(node)
    except ValueError:  # a bare word, since a shell would swallow its quotation marks
        word = ast.get_source_segment(spec, node)
        return {"true": True, "false": False}.get(str(word), word)
