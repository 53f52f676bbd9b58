"""The few rows and sentences of a hazard run that its command prints."""

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.hazard.curves.hazard_curves import Curves
from oq_japan_gmpe.hazard.design.findings import findings
from oq_japan_gmpe.hazard.summary import HEADLINE_CLASS
from oq_japan_gmpe.hazard.tables import (
    MAPPED_CLASSES,
    HazardTables,
    class_chances,
    headline_curves,
    scenario_names,
    site_names,
    spectra_at,
    summary_columns,
)
from oq_japan_gmpe.notes import Text
from oq_japan_gmpe.sites.table import by_row, ranks_of

#: Stands for a level above the curve, which leaves the highest of a spread unknown
_ABOVE = 1e30
_SPREAD = {"lowest": 0, "median": 0.5, "highest": 1}


def headline(hazard: HazardTables, is_spread: bool = False) -> list[tuple[str, pd.DataFrame]]:
    """
    Titles and small tables, with a row for each place and model. In a spread, the places are the
    lowest, the median and the highest value.
    """
    names = np.array(list(_SPREAD)) if is_spread else hazard._places.names.to_numpy()

    def by_place(values: np.ndarray) -> np.ndarray:
        found = by_row(values, hazard._site_numbers)
        if is_spread:
            found = pd.Series(found).quantile(list(_SPREAD.values())).to_numpy()
        return np.where(found < _ABOVE / 4, found, np.nan)

    def in_order(frames: list[pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(frames) if is_spread else pd.concat(frames).sort_index(kind="stable")

    def table(columns: list[tuple[Curves, str, np.ndarray]]) -> pd.DataFrame:
        by_model: dict[str, dict[str, np.ndarray]] = {}
        for one, heading, values in columns:
            by_model.setdefault(one.model, {})[heading] = by_place(values)
        frames = [pd.DataFrame({"place": names, "model": x, **own}) for x, own in by_model.items()]
        return in_order(frames)

    found: list[tuple[str, pd.DataFrame]] = []
    if chances := class_chances(hazard, MAPPED_CLASSES):
        in_per_cent = table([(one, name, 100 * poes) for one, name, poes in chances])
        found.append((Text("chances_title", years=hazard.years), in_per_cent))
    bedrock = [one._replace(model=Text("on_bedrock", model=one.model)) for one in hazard._bedrock]
    shown = headline_curves(hazard, [*bedrock, *hazard._curves])
    shown = [one._replace(top=_ABOVE).at_least(hazard.poes) for one in shown]
    by_poe = []
    for index, poe in enumerate(hazard.poes if shown else ()):
        headings = [x.imt if x.imt == INTENSITY else f"{x.imt} [{x.unit}]" for x in shown]
        rows = table([(x, y, x.at_poes[:, index]) for x, y in zip(shown, headings, strict=True)])
        rows.insert(2, "chance", f"{100 * poe:g}%")
        by_poe.append(rows)
    if by_poe:
        title = Text("levels_title", years=hazard.years)
        found.append((title, in_order(by_poe)))
    return found


def highest_places(hazard: HazardTables, count: int) -> pd.DataFrame:
    """The places of the highest rank, with what it is by and the first median of each scenario."""
    found, numbers = summary_columns(hazard), hazard._site_numbers
    ranks = ranks_of(found.ranked_by.values, numbers).dropna().sort_values(kind="stable")[:count]
    places, rows = hazard._places, ranks.index.to_numpy()
    table = {
        "rank": ranks,
        "place": places.names_at(rows),
        "vs30": places.values["vs30"].iloc[rows],
    }
    if HEADLINE_CLASS in found.chances:
        heading, values = found.chances[HEADLINE_CLASS]
        table[f"{heading} [%]"] = 100 * values[numbers[rows]]
    for heading, values in (found.levels[0], *(x for y in found.scenarios.values() for x in y[:1])):
        table[heading] = values[numbers[rows]]
    return pd.DataFrame({name: np.asarray(values) for name, values in table.items()})


def findings_by_site(hazard: HazardTables) -> list[str]:
    """For each site with target spectra, a paragraph on how those of its first model compare."""
    found = []
    for site, name in site_names(hazard).items():
        spectra, periods = spectra_at(hazard, site), hazard._request.periods
        for model, ground in list(spectra)[:1]:
            if said := findings(spectra, (model, ground), scenario_names(hazard), periods):
                title = Text("findings_title", place=name, model=model, ground=ground)
                found.append("\n".join([f"{title}:", *said]))
    return found
