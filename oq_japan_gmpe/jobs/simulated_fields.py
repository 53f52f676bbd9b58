"""The median of simulated fields, of which the engine stores only the stronger values."""

import numpy as np
import pandas as pd

from oq_japan_gmpe.notes import note


def summarise_fields(
    values: pd.Series, sites: pd.Series, count: int, floor: float, name: str
) -> pd.DataFrame:
    """
    ``median`` and ``largest`` by site, over ``count`` fields.

    Where all are stored, the median is their geometric mean. But values below ``floor`` or beyond
    the maximum distance are not, and the mean of the rest would be too high. It is then the middle
    value of all the fields, if that one is stored.
    """
    stored = values[(values > 0) & (values >= floor)]
    if count == 1:  # as for a shake map, whose million sites need no grouping
        only = stored.set_axis(sites[stored.index])
        return pd.DataFrame({"median": only, "largest": only})
    by_site = stored.groupby(sites)
    if (by_site.size() == count).all():
        median = np.exp(np.log(stored).groupby(sites).mean())
    else:
        rank = by_site.rank(method="first", ascending=False)
        lower, upper = (
            stored[rank == place].groupby(sites).first()
            for place in (count // 2 + 1, (count + 1) // 2)
        )
        median = np.sqrt(lower * upper).reindex(by_site.size().index)
        note("median_of_unstored", name=name, fields=count, sites=median.isna().sum())
    return pd.DataFrame({"median": median, "largest": by_site.max()})
