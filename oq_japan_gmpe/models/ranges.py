"""Which inputs lie beyond a model's data."""

from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.gsim.common.context_reader import ContextReader
from oq_japan_gmpe.models.model import Model

#: Ours: from this share of a result, going beyond a model's data could change a decision
WARNED_SHARE = 0.1


def outside_data(model: Model, inputs: pd.DataFrame, quoted: bool = True) -> pd.Series:
    """
    Which rows are known to lie beyond the model's data, or without ``quoted`` beyond that of our
    relations and calibrations in it. To show that, use :func:`marks`.
    """
    outside = pd.Series(False, index=inputs.index)
    for name, (low, high) in model.description.spans(quoted).items():
        if name in inputs:
            outside |= (inputs[name] < low) | (inputs[name] > high)
    return outside


def marks(outside: Any, is_known: Any) -> Any:
    """The column ``outside_data``. Where the range is not known, it is empty in place of False."""
    outside = np.asarray(outside, bool)
    if np.all(is_known):
        return outside
    return pd.arrays.BooleanArray(outside.copy(), ~(outside | is_known))


def any_marked(columns: list[pd.Series]) -> Any:
    """The marks of several models together, from columns of one length."""
    outside = np.any([one.to_numpy(bool, na_value=False) for one in columns], axis=0)
    return marks(outside, np.all([one.notna() for one in columns], axis=0))


def warn_beyond_quoted(model: Model, inputs: pd.DataFrame) -> None:
    """Warn for the engine's models, as ours do by themselves."""
    for data in (one for one in model.description.data if one.is_quoted):
        reader = ContextReader(data.model, (), data.limits, next(iter(data.conversions), None))
        for name in inputs.columns.intersection(list(data.limits)):
            low, high = data.span(name)
            if (least := inputs[name].min()) < low:
                reader.warn_beyond(name, least)
            if (most := inputs[name].max()) > high:
                reader.warn_beyond(name, most)
