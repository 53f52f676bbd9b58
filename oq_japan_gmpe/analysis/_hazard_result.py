"""The result of the command ``hazard``: what it prints, and which files it saves."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from oq_japan_gmpe import figures
from oq_japan_gmpe.analysis._map_result import MapResult
from oq_japan_gmpe.analysis._result import Drawing, printed
from oq_japan_gmpe.files.geotiff import has_rasterio
from oq_japan_gmpe.hazard import headlines, tables
from oq_japan_gmpe.hazard.tables import HazardTables
from oq_japan_gmpe.maps.site_values import SiteValues
from oq_japan_gmpe.notes import Text
from oq_japan_gmpe.notes.options import spelled
from oq_japan_gmpe.notes.text import marked

#: With more places, the printed form gives their lowest, median and highest values, and names this
#: many of the highest
_PRINTED_PLACES = 10
#: With more sites, only the report says how their design spectra compare
_PRINTED_FINDINGS = 3


class Hazard(HazardTables, MapResult):
    """
    The result of :func:`hazard`. Each table begins with the columns of the list of places, and has
    all its rows in their order. A place that could not be computed has empty values.
    """

    _writer = "hazard"

    @property
    def _usual_formats(self) -> Collection[str]:
        if not self.scene.region:
            return ["png"]
        if not self._is_large:
            return ["png", "csv", "geojson"]
        return ["png", "geotiff"] if has_rasterio() else ["png"]

    def _tables(self) -> Mapping[str, pd.DataFrame]:
        return tables.tables_of(self)

    def _sheets(self) -> Mapping[str, pd.DataFrame]:
        return tables.tables_of(self, as_typed=False)

    def _maps(self) -> Mapping[str, SiteValues]:
        return tables.maps_of(self)

    def _figures(self) -> Mapping[str, Any]:
        return figures.draw_hazard(self) if tables.has_results(self) else {}

    def _drawings(self, formats: set[str]) -> list[Drawing]:
        def report(folder: Path) -> None:
            (folder / "report.html").write_text(figures.design_report(self), encoding="utf-8")

        return [*([report] if self._design else []), *super()._drawings(formats)]

    def __repr__(self) -> str:
        return f"<Hazard at {len(self._site_numbers):,} places in {self.years} years>"

    def __str__(self) -> str:
        said = [one.line() for one in self.account.having("component_converted")]
        said += [f"{one.text()}." for one in self.account.having("interpolated")]
        remarks = spelled(" ".join(map(marked, self.scene.notes)))
        parts = ["\n".join([f"{self.scene.description}. {remarks}", *said])]
        if not tables.has_results(self):
            return "\n\n".join([*parts, spelled(marked(Text("run_the_job")))])
        places, computed = len(self._site_numbers), int((self._site_numbers >= 0).sum())
        for title, table in headlines.headline(self, is_spread := places > _PRINTED_PLACES):
            title = Text("over_places", title=title, places=computed) if is_spread else title
            parts.append(f"{title}:\n{printed(table, digits=3)}")
        has_findings = self._design and len(self._sites) <= _PRINTED_FINDINGS
        if has_findings:
            parts += headlines.findings_by_site(self)
        elif not self.scene.region and (places > 1 or self._scenarios):
            parts.append(self._ranking(computed))
        return "\n\n".join(parts)

    def _ranking(self, places: int) -> str:
        table = headlines.highest_places(self, _PRINTED_PLACES)
        column = tables.summary_columns(self).ranked_by.heading
        code = "highest_title" if places > len(table) else "ranking_title"
        title = Text(code, count=len(table), places=places, column=column)
        faults = (
            f"{one.text()}."
            for one in self.account.having("scenario_medians", "great_earthquake_capped")
        )
        return "\n".join([f"{title}:", printed(table, digits=3), *faults])
