"""How a calibration was fitted, as far as its later use depends on that."""

from typing import Any

import pandas as pd

from oq_japan_gmpe.common.description import scale_in_words
from oq_japan_gmpe.empirical.flatfiles.filling import is_point
from oq_japan_gmpe.empirical.flatfiles.selection import Selection
from oq_japan_gmpe.empirical.regression.overlap import earthquakes_of
from oq_japan_gmpe.files.calibration import Assumption
from oq_japan_gmpe.gsim.common.fitted_inputs import NEVER_HELD
from oq_japan_gmpe.notes import Text, note


def provenance(
    view: Selection, rows: pd.Index, inputs: list[str], position_of: pd.Series
) -> dict[str, Any]:
    """The fields of ``calibration.json`` that describe the fitted ``rows`` and their ``inputs``."""
    table, model = view.table, view.model
    read = {*view.needed, *inputs}
    events = table.frame["event"][rows]

    def share(is_so: Any) -> float:
        """Of the earthquakes, since they count alike in the bias."""
        return float(pd.Series(is_so, rows).groupby(events, observed=True).mean().mean())

    assumed = {}
    for name, (value, filled) in table.as_set.items():
        if name in read - NEVER_HELD and (part := share(rows.isin(filled))):
            assumed[name] = Assumption(value if isinstance(value, str) else float(value), part)
    of_sites = read & {*model.gsim.REQUIRES_SITES_PARAMETERS, "vs30"} - NEVER_HELD
    for name, (value, _) in assumed.items():
        where = Text("at_stations") if name in of_sites else Text("where_lacking")
        note("input_stored", name=name, value=value, where=where)

    own = model.description.magnitude
    is_swapped = not own.rule and share(view.has_other_scale(rows)) > 0.5
    scale = "JMA" if (own.takes == "JMA") != is_swapped else "Mw"
    words = scale_in_words(scale)
    note("scale_stored", scale=words)

    earthquakes = earthquakes_of(table, rows).reset_index().astype(object)
    return {
        "mag_scale": scale,
        "assumed": assumed,
        "site_inputs": {name: _usual(view, name, rows, position_of) for name in sorted(of_sites)},
        "point_distances": [
            name
            for name in ("rrup", "rjb")
            if name in read and share(is_point(table, name)[rows]) > 0.5
        ],
        "earthquakes": earthquakes.where(earthquakes.notna(), None).to_dict("list"),
    }


def _usual(view: Selection, name: str, fitted: pd.Index, position_of: pd.Series) -> list[Any]:
    """An input's most frequent value at each position, among the fitted rows if it has any."""
    rows = view.inputs[view.has_inputs]
    places = pd.DataFrame({"position": rows["station"].map(position_of).astype(int)})
    places = places.assign(is_fitted=rows.index.isin(fitted), value=rows[name])
    counts = places.value_counts(sort=False).rename("count").reset_index()
    counts = counts.sort_values(["position", "is_fitted", "count"], kind="stable")
    return counts.drop_duplicates("position", keep="last")["value"].tolist()
