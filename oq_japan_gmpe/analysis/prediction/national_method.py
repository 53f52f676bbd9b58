"""Sets J-SHIS's own method for each group of earthquakes, as the national maps do."""

import functools

from oq_japan_gmpe.analysis.prediction.model import Model, load_model, with_options
from oq_japan_gmpe.files.jshis.groups import Group
from oq_japan_gmpe.gsim.jshis_2017 import JSHIS2017
from oq_japan_gmpe.gsim.vertical import VerticalGMPE

NATIONAL_METHOD = JSHIS2017.__name__


def follows_groups(model: Model) -> bool:
    """
    Whether it is the national method, or vertical motion from that, with none of the options that
    each group then sets.
    """
    method = model.gsim.gmpe if isinstance(model.gsim, VerticalGMPE) else model.gsim
    return isinstance(method, JSHIS2017) and set(method.kwargs) <= {"intensity_relation"}


def for_group(model: Model, group: Group) -> Model:
    """The model for one group's earthquakes, under its own label."""
    if not (follows_groups(model) and group.kind):
        return model
    if isinstance(model.gsim, VerticalGMPE):
        method = {NATIONAL_METHOD: {**group.method, **model.gsim.gmpe.kwargs}}
        return with_options(model, {**model.options, "gmpe": method})
    return with_options(model, {**group.method, **model.options})


def with_data_range(model: Model) -> Model:
    """The national method has the data of the relation under it."""
    is_national = isinstance(model.gsim, JSHIS2017)
    return _relation_of_national_method() if is_national else model


@functools.cache
def _relation_of_national_method() -> Model:
    return load_model("SiMidorikawa1999Asc")
