"""The observed motion in any component, from whichever columns can give it."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.intensity import ALL_COMPONENTS, INTENSITY
from oq_japan_gmpe.common.quantities import RECORD_SPECTRA, Quantity, family_of, parse_quantity
from oq_japan_gmpe.components import component_factor
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile.columns import USABLE_PERIODS, motion_column
from oq_japan_gmpe.files.flatfile.table import Flatfile
from oq_japan_gmpe.files.record_flags import spoiled
from oq_japan_gmpe.notes import count

#: Our ceilings for a credible value in g
LARGEST_G = {"PGA": 8.0, "SA": 25.0, "PSA": 25.0, "LPGA": 4.0}

_FROM_BOTH: dict[str, Callable[..., np.ndarray]] = {
    "larger": np.maximum,
    "average": lambda h1, h2: (h1 + h2) / 2,
    "geometric_mean": lambda h1, h2: np.sqrt(h1 * h2),
    "vectorial": np.hypot,
}
#: For each component, those that can give it, from the best. RotD50 counts as the geometric mean.
_ORIGINS = {
    "resultant": ("resultant", "rotd100", "larger", "average", "geometric_mean", "rotd50"),
    "larger": ("larger", "resultant", "rotd100", "average", "geometric_mean", "rotd50"),
    "average": ("average", "geometric_mean", "rotd50", "larger", "resultant", "rotd100"),
    "geometric_mean": ("geometric_mean", "rotd50", "average", "larger", "resultant", "rotd100"),
    "rotd50": ("rotd50", "geometric_mean", "average", "larger", "resultant", "rotd100"),
    "vectorial": ("vectorial",),
    **{suffix: (suffix,) for suffix in ("h1", "h2", "v")},
}
_IN_ANSARYS_WORDS = {"rotd100": "resultant", "rotd50": "geometric_mean"}


class _Route(NamedTuple):
    """One way to a component."""

    columns: list[str]
    #: The component that the columns form
    origin: str
    #: Ansary's ratio from it, if one is needed
    factor: float | None

    def values(self, rows: pd.DataFrame) -> np.ndarray:
        parts = [rows[name].to_numpy() for name in self.columns]
        parts = [np.where(part > 0, part, np.nan) for part in parts]
        formed = _FROM_BOTH[self.origin](*parts) if len(parts) == 2 else parts[0]
        return formed * (self.factor or 1.0)


def quantities_in(table: Flatfile) -> list[Quantity]:
    """The intensity measures that have a column, with PSA as the SA that it stands for."""
    columns = filter(motion_column, table.frame)
    return sorted({parse_quantity(name.partition("_")[0].replace("PSA", "SA")) for name in columns})


def screen(table: Flatfile, include_flagged: bool) -> None:
    """Make missing what lies beyond a record's usable periods, or what its flags spoil."""
    rows = table.frame
    shortest, longest = (table.column(name) for name in USABLE_PERIODS)
    by_imt: dict[str, list[str]] = {}
    for name in filter(motion_column, rows):
        by_imt.setdefault(name.partition("_")[0], []).append(name)
    for imt, names in {**by_imt, **({"JMA": ["JMA"]} if "JMA" in rows else {})}.items():
        if family_of(imt) in RECORD_SPECTRA:
            period = parse_quantity(imt).parameter
            # The margin keeps a period that is at its limit but for rounding.
            beyond = (shortest > period * 1.00001) | (longest * 1.00001 < period)
            if beyond.any():
                count("beyond_usable_periods", beyond & rows[names].notna().any(axis=1), imt=imt)
                rows.loc[beyond, names] = np.nan
        if "flags" in rows:
            touched = pd.Series(False, rows.index)
            for name in names:
                flagged = spoiled(rows["flags"], imt, name.partition("_")[2]) & rows[name].notna()
                touched |= flagged
                if not include_flagged:
                    rows[name] = rows[name].mask(flagged)
            count("flagged_taken" if include_flagged else "flagged_dropped", touched, imt=imt)


def observed(
    table: Flatfile, imt: str, component: str, prefer_pseudo: bool = False
) -> pd.DataFrame:
    """
    Observations by row: ``observed``, ``component``, whether ``converted``, and their ``source``.

    Ansary's ratios are used only where the columns cannot form the component. SA and PSA stand
    in for each other only where the preferred one is missing. A row without usable values is
    left out. For ``"random"``, each horizontal is one observation.
    """
    if imt == INTENSITY:
        table.require_sound([imt])
        found = table.column(imt).dropna().to_frame("observed")
        return found.assign(component=ALL_COMPONENTS, converted=False, source=imt)
    if component == "random":
        parts = [observed(table, imt, suffix, prefer_pseudo) for suffix in ("h1", "h2")]
        # The median of either horizontal is that of their geometric mean.
        central = observed(table, imt, "geometric_mean", prefer_pseudo)
        parts.append(central[~central.index.isin(parts[0].index.union(parts[1].index))])
        found = pd.concat([part for part in parts if len(part)] or parts[:1])
        return found.astype({"source": "category"}).sort_index(kind="stable")
    if component.startswith("vertical/"):
        horizontal = observed(table, imt, component.partition("/")[2], prefer_pseudo)
        vertical = observed(table, imt, "vertical", prefer_pseudo)
        horizontal, vertical = horizontal.align(vertical, join="inner", axis=0)
        source = vertical["source"].astype(str) + " over " + horizontal["source"].astype(str)
        ratios = vertical["observed"] / horizontal["observed"]
        return horizontal.assign(
            observed=ratios, component=component, source=source.astype("category")
        )

    routes = list(_routes(table, imt, component.replace("vertical", "v"), prefer_pseudo))
    values = np.full(len(table.frame), np.nan)
    chosen = np.full(len(values), -1, dtype=np.int8)
    for index, route in enumerate(routes):
        if not (gaps := np.isnan(values)).any():
            break
        # An impossible value matters only in a column that is turned to.
        table.require_sound(route.columns, table.frame.index[gaps])
        values[gaps] = route.values(table.frame)[gaps]
        chosen[gaps] = index
    kept = ~np.isnan(values)
    sources = [" and ".join(route.columns) for route in routes]
    codes, distinct = pd.factorize(pd.Series(sources, dtype=str))
    return pd.DataFrame(
        {
            "observed": values[kept],
            "component": component,
            "converted": np.array([one.factor is not None for one in routes], bool)[chosen[kept]],
            "source": pd.Categorical.from_codes(codes[chosen[kept]], distinct),
        },
        table.frame.index[kept],
    )


def _routes(table: Flatfile, imt: str, component: str, prefer_pseudo: bool) -> Iterator[_Route]:
    names = [imt, f"P{imt}"] if family_of(imt) == "SA" else [imt]
    target = _IN_ANSARYS_WORDS.get(component, component)
    for name in reversed(names) if prefer_pseudo else names:
        for origin in _ORIGINS[component]:
            given = _IN_ANSARYS_WORDS.get(origin, origin)
            try:
                factor = None if given == target else component_factor(imt, given, target).mean
            except InputError:
                continue
            both = [[f"{name}_h1", f"{name}_h2"]] if origin in _FROM_BOTH else []
            for columns in [*both, [f"{name}_{origin}"]]:
                if all(column in table.frame for column in columns):
                    yield _Route(columns, origin, factor)


def require_credible(table: Flatfile, columns: Iterable[str]) -> None:
    """Stop at an acceleration that the ground has never reached."""
    for name in filter(motion_column, columns):
        family = family_of(name.partition("_")[0])
        if family in LARGEST_G:
            table.require(
                name,
                ~(table.frame[name] > LARGEST_G[family]),
                "the column is in g and this looks like gal or %g; say which with `--unit`",
            )
