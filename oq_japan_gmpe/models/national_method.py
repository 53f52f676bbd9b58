"""Sets J-SHIS's own methods for each group of earthquakes, as the national maps do."""

from typing import Any

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.common.quantities import family_of
from oq_japan_gmpe.engine.options import spelled_out, walk
from oq_japan_gmpe.files.jshis.groups import Group
from oq_japan_gmpe.models.model import PLUGIN_MODELS, Model, with_defaults

#: The national methods, which are the default models
FOR_INTENSITY, FOR_SPECTRA = "JSHIS2017", "JSHISSpectra"

#: The IMTs of a run that names neither models nor IMTs
DEFAULT_IMTS = (INTENSITY, "PGV")


def national_method_for(imt: str) -> str:
    """The name of the national method that is the default for an IMT."""
    return FOR_SPECTRA if family_of(imt) in ("PGA", "SA") else FOR_INTENSITY


def method_options(model: Model) -> dict[str, dict[str, Any]]:
    """The options that the user gave each national method in the model, by its name."""
    return {
        name: holder[name]
        for holder, name in walk(spelled_out(model.nested))
        if name in PLUGIN_MODELS and PLUGIN_MODELS[name].description.follows_groups
    }


def group_options(model: Model, group: Group) -> dict[str, dict[str, str]]:
    """The options that a group of sources sets for each national method in the model, by name."""
    if not (model.description.follows_groups and group.kind):
        return {}
    found = {}
    for name in method_options(model):
        method, correction = PLUGIN_MODELS[name], group.correction
        if correction == "southwest" and group.zone not in (0, *method.SOUTHWEST_ZONES):
            correction = method.IN_OTHER_ZONES
        found[name] = {**group.method, "correction": correction}
    return found


def for_group(model: Model, group: Group) -> Model:
    """The model for one group's earthquakes, under its own label. Options that it has stay."""
    for name, options in group_options(model, group).items():
        model = with_defaults(model, [name], options)
    return model
