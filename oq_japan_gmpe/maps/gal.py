"""Finished results with their accelerations in gal. Everything is computed in g."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from oq_japan_gmpe.common.quantities import GAL_PER_G, RECORD_UNITS, family_of
from oq_japan_gmpe.maps.site_values import Field, SiteValues


def table_in_gal(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """A copy, with these columns converted in the rows whose ``unit`` is g."""
    if table.empty:
        return table
    in_g = table["unit"] == "g"
    converted = {name: table[name].mask(in_g, table[name] * GAL_PER_G) for name in columns}
    return table.assign(**converted, unit=table["unit"].mask(in_g, "gal"))


def records_in_gal(records: pd.DataFrame) -> pd.DataFrame:
    """The ``observed`` motion that is laid over a figure, with its ``unit`` added."""
    units = records["imt"].map(lambda imt: RECORD_UNITS.get(family_of(imt), "intensity"))
    is_ratio = records["component"].str.startswith("vertical/")
    return table_in_gal(records.assign(unit=units.mask(is_ratio, "ratio")), "observed")


def fields_in_gal(fields: Sequence[Field]) -> list[Field]:
    """Sigmas are of logarithms, and so stay as they are."""
    return [
        replace(one, median=one.median * GAL_PER_G, unit="gal") if one.unit == "g" else one
        for one in fields
    ]


def site_values_in_gal(site_values: SiteValues) -> SiteValues:
    """A copy, with its fields converted."""
    return replace(site_values, fields=fields_in_gal(site_values.fields))
