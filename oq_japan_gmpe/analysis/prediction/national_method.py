"""Sets J-SHIS's own method for each group of earthquakes, as the national maps do."""

from oq_japan_gmpe.analysis.prediction.model import Model, with_options
from oq_japan_gmpe.files.jshis.groups import Group
from oq_japan_gmpe.gsim.vertical import VerticalGMPE

NATIONAL_METHOD = "JSHIS2017"


def follows_groups(model: Model) -> bool:
    """Whether it is the national method with no options, which each group then sets."""
    if isinstance(model.gsim, VerticalGMPE):
        return model.options["gmpe"] in (NATIONAL_METHOD, {NATIONAL_METHOD: {}})
    return type(model.gsim).__name__ == NATIONAL_METHOD and not model.options


def for_group(model: Model, group: Group) -> Model:
    """The model for one group's earthquakes, under its own label."""
    if not (follows_groups(model) and group.kind):
        return model
    if isinstance(model.gsim, VerticalGMPE):
        return with_options(model, {**model.options, "gmpe": {NATIONAL_METHOD: group.method}})
    return with_options(model, group.method)
