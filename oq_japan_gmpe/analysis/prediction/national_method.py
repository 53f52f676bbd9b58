"""Sets J-SHIS's own method for each group of earthquakes, as the national maps do."""

from dataclasses import replace

from oq_japan_gmpe.analysis.prediction.model import Model, build_model
from oq_japan_gmpe.files.jshis.groups import Group

NATIONAL_METHOD = "JSHIS2017"


def follows_groups(model: Model) -> bool:
    """Whether it is the national method with no options, which each group then sets."""
    return type(model.gsim).__name__ == NATIONAL_METHOD and not model.options


def for_group(model: Model, group: Group) -> Model:
    """The model for one group's earthquakes, under its own label."""
    if not (follows_groups(model) and group.kind):
        return model
    own = build_model(NATIONAL_METHOD, group.method)
    return replace(model, gsim=own.gsim, options=own.options)
