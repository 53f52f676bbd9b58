"""Sets J-SHIS's own method for each group of earthquakes, as the national maps do."""

from dataclasses import replace

from oq_japan_gmpe.analysis.prediction.model import Model, build_model
from oq_japan_gmpe.files.jshis.groups import Group
from oq_japan_gmpe.gsim.jshis_2017 import JSHIS2017

NATIONAL_METHOD = JSHIS2017.__name__


def follows_groups(model: Model) -> bool:
    """Whether it is the national method with none of the options that each group then sets."""
    return isinstance(model.gsim, JSHIS2017) and set(model.options) <= {"intensity_relation"}


def for_group(model: Model, group: Group) -> Model:
    """The model for one group's earthquakes, under its own label."""
    if not (follows_groups(model) and group.kind):
        return model
    own = build_model(NATIONAL_METHOD, {**group.method, **model.options})
    return replace(model, gsim=own.gsim, options=own.options)
