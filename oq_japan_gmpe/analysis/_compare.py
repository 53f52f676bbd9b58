"""The command ``compare``."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from oq_japan_gmpe import figures
from oq_japan_gmpe.analysis._result import ResultTable, printed
from oq_japan_gmpe.common.checks import listed
from oq_japan_gmpe.common.site_parameters import DEFAULT_VS30
from oq_japan_gmpe.empirical.flatfiles.near_records import records_near
from oq_japan_gmpe.empirical.flatfiles.opening import WITHOUT_FLATFILE
from oq_japan_gmpe.empirical.flatfiles.selectors import Selectors
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile import Flatfile, Reading, Source
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.maps.gal import records_in_gal, table_in_gal
from oq_japan_gmpe.models.comparison import comparison_table
from oq_japan_gmpe.models.evaluation import one_site
from oq_japan_gmpe.models.geometry import Geometry
from oq_japan_gmpe.models.logic_tree import with_branches
from oq_japan_gmpe.models.magnitude import Scale
from oq_japan_gmpe.models.model import load_models
from oq_japan_gmpe.notes import Text, recording


class Comparison(ResultTable):
    """The curves of a trellis comparison."""

    _writer = "compare"

    @property
    def records(self) -> pd.DataFrame | None:
        """The result of :func:`records_near`, if a flatfile was given."""
        return self._details["records"]

    def _tables(self) -> Mapping[str, pd.DataFrame]:
        return {"comparison": self, **({} if self.records is None else {"records": self.records})}

    def _figures(self) -> Mapping[str, Any]:
        return figures.draw_comparison(self, self.records)

    def __str__(self) -> str:
        """The medians at the magnitudes and distances of the panels."""
        rows = self[(self["sweep"] == "magnitude") & self["mag"].isin(self._details["mags"])]
        names = rows["imt"] + " [" + rows["unit"] + "]"
        medians = rows.assign(imt=names).pivot_table(
            "median", ["imt", "distance", "model"], "mag", sort=False
        )
        medians.columns = [f"{self.attrs['mag_symbol']} {mag:g}" for mag in medians.columns]
        table = medians.reset_index().sort_values(["imt", "distance"], kind="stable")
        table = table.rename(columns={"distance": f"{self.attrs['distance_type']} [km]"})
        return f"{Text('medians_for', setting=self.attrs['setting'])}\n{printed(table, 3)}"


def compare(
    models: Sequence[Any] = (),
    imts: Sequence[str] = ("SA(0.2)", "SA(1.0)"),
    mags: Sequence[float] = (6.0, 7.0, 8.0),
    distances: Sequence[float] = (30.0, 100.0),
    *,
    component: str = "geometric_mean",
    vs30: float = DEFAULT_VS30,
    geometry: Geometry | None = None,
    distance_type: str = "rrup",
    extras: Mapping[str, Any] | None = None,
    mag_scale: str | None = None,
    mag_conversion: str | None = None,
    intensity_relation: str | None = None,
    logic_tree: AnyPath | None = None,
    trt: str | None = None,
    gal: bool = False,
    flatfile: Source | Flatfile | None = None,
    reading: Reading | None = None,
    select: Selectors | None = None,
) -> Comparison:
    """
    The curves of a trellis comparison. The column ``sweep`` says what varies along each:
    ``"distance"``, ``"magnitude"``, or ``"spectrum"`` (period or α, in ``parameter``).

    Horizontal medians are put on ``component`` by Ansary's ratios; the ``component``
    column shows what each row holds. ``attrs["missing"]`` names the models that lack an IMT.
    The models of a ``logic_tree`` or :func:`read_logic_tree` add their weighted median. The column
    ``ratio`` divides each median by that one, or else by the first model's; intensity has a
    ``difference`` instead. The keywords for magnitude and intensity are as in :func:`predict`.
    A ``flatfile`` gives the result its ``records``, as :func:`records_near` does.
    """
    chosen = replace(select or Selectors(), distance_type=None)  # which also serves the curves
    if flatfile is None and (reading or Reading(), chosen) != (Reading(), Selectors()):
        raise InputError(WITHOUT_FLATFILE)
    with recording() as account:
        loaded = load_models(with_branches(models, logic_tree, trt), False, intensity_relation)
        site, scale = one_site(vs30, extras, loaded), Scale(mag_scale, mag_conversion)
        geometry = geometry or Geometry()
        table = comparison_table(
            loaded, imts, mags, distances, component, site, geometry, distance_type, scale
        )
        records = None
        if flatfile is not None:
            records = records_near(table, flatfile, reading=reading, select=select)
            records = records_in_gal(records) if gal else records
    table = table_in_gal(table, "median") if gal else table
    return Comparison(table, account, records=records, mags=listed(mags))
