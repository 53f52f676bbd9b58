"""Design values by site: what controls each, and the motion to expect from those earthquakes."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.quantities import (
    DURATIONS,
    family_of,
    nearest_imt,
    parse_quantity,
    period_of,
)
from oq_japan_gmpe.hazard.curves.disaggregation import KEYS, disaggregate
from oq_japan_gmpe.hazard.curves.hazard_curves import Curves, CurveSet
from oq_japan_gmpe.hazard.design.spectra import MOSTLY, note_marks, spectra_table, values_table
from oq_japan_gmpe.hazard.job.classical import AVERAGED, ClassicalJob
from oq_japan_gmpe.hazard.trees.design_trees import LONG_PERIOD
from oq_japan_gmpe.hazard.trees.logic_trees import HazardTrees, LogicTree
from oq_japan_gmpe.maps.gal import table_in_gal
from oq_japan_gmpe.notes import note

#: Ours: the share from which a source is listed, and from which it has a duration of its own
LISTED_SHARE, CONTROLLING_SHARE = 0.01, 0.1
OTHER_SOURCES, ALL_SOURCES = "Other sources", "All sources"
#: Ours: in the band of LPGV, a pseudo-velocity of over this many times its median contradicts it
MOST_AMPLIFICATION = 5.0
#: In s: where that band starts, and a period near its middle
_BAND_STARTS, IN_THE_BAND = 2.0, 5.0


def design_tables(
    job: ClassicalJob,
    ruptures: pd.DataFrame,
    models: HazardTrees,
    found: CurveSet,
    depth_factors: pd.DataFrame,
    gal: bool,
) -> dict[str, pd.DataFrame]:
    """The design tables by file name, each with a column ``site``. The curves are in g."""
    curves, bedrock = found.means, found.bedrock
    conditions = _conditions(curves)
    levels = {(one.model, one.imt): one.at_poes for one in curves}
    sums = disaggregate(job, ruptures, levels, set(conditions), models.conditional_trees)
    if sums.empty:
        note("no_design_values")
        return {}
    values = values_table(job, curves, bedrock, sums)
    sums = values[KEYS].merge(sums.sort_values("rate", ascending=False, kind="stable"))
    names = {source.code: source.name for source in job.trts}
    total = sums.groupby(KEYS, sort=False)["rate"].transform("sum")
    sums = sums.assign(source=sums["code"].map(names), share=sums["rate"] / total)
    spectra = spectra_table(values, models.verticals, depth_factors)
    conditional = _conditional(sums, conditions, models.conditional_trees)
    tables = {
        "design_values": values,
        "controlling_earthquakes": _controlling(sums),
        "conditional_values": conditional.assign(too_low=_contradicted(conditional, spectra)),
        "design_spectra": spectra,
        "envelopes": _envelopes(conditional),
    }
    _note_limits(tables, models.conditional_trees)
    for name, columns in _ACCELERATIONS.items() if gal else ():
        tables[name] = table_in_gal(tables[name], *columns)
    return {name: table for name, table in tables.items() if len(table)}


_ACCELERATIONS = {
    "design_values": ["level", "bedrock_level"],
    "conditional_values": ["median", "p16", "p84"],
    "design_spectra": ["horizontal", "vertical", "bedrock_horizontal", "bedrock_vertical"],
}


def _conditions(curves: Sequence[Curves]) -> dict[tuple[str, str], set[str]]:
    """
    By model and IMT, what is given its exceedance. Durations are of acceleration, so they follow
    a model's shortest period. The long-period peaks follow a period in their band, or else PGV.
    """
    found: dict[tuple[str, str], set[str]] = {}
    horizontal = [one for one in curves if not one.component.startswith("vertical")]
    for model in dict.fromkeys(one.model for one in horizontal):
        imts = [one.imt for one in horizontal if one.model == model]
        short, long = (nearest_imt(imts, period) for period in (0, IN_THE_BAND))
        found.setdefault((model, short), set()).update(DURATIONS)
        long = "PGV" if "PGV" in imts and not period_of(long) >= 1 else long
        found.setdefault((model, long), set()).update(LONG_PERIOD)
    return found


def _with_total(sums: pd.DataFrame, least: float, name: str) -> pd.DataFrame:
    """The rows of the controlling sources, and then one row for the others or for all."""
    is_listed = (sums["share"] >= least) | ~sums.duplicated(KEYS)
    summed = sums if name == ALL_SOURCES else sums[~is_listed]
    total = summed.groupby(KEYS, sort=False).sum(numeric_only=True).reset_index()
    both = pd.concat([sums[is_listed], total.assign(source=name, code="")])
    return sums[KEYS].drop_duplicates().merge(both)


def _controlling(sums: pd.DataFrame) -> pd.DataFrame:
    rows = _with_total(sums, LISTED_SHARE, OTHER_SOURCES)
    means = rows[[*AVERAGED, "epsilon"]].div(rows["rate"], axis=0)
    return rows[[*KEYS, "source", "code", "share"]].join(means.rename(columns={"rrup": "distance"}))


def _conditional(
    sums: pd.DataFrame,
    conditions: Mapping[tuple[str, str], set[str]],
    conditional_trees: Sequence[LogicTree],
) -> pd.DataFrame:
    """
    The conditional values: lognormals with the mean and variance of all the ruptures together.
    """
    rows, found = _with_total(sums, CONTROLLING_SHARE, ALL_SOURCES), []
    given = pd.MultiIndex.from_frame(rows[["model", "imt"]])
    for number, (model, imt) in enumerate(
        (x.models[0], y) for x in conditional_trees for y in x.imts
    ):
        own = rows[
            given.isin([key for key, kinds in conditions.items() if family_of(imt) in kinds])
        ]
        mean, square, beyond = (
            own.get(f"{name}_{number}", 0) / own["rate"] for name in ("mean", "square", "beyond")
        )
        sigma = np.sqrt(square - mean**2)
        labels = own[[*KEYS, "source", "code", "share"]].rename(columns={"imt": "given"})
        found.append(
            labels.assign(
                imt=imt,
                component=model.component,
                median=np.exp(mean),
                p16=np.exp(mean - sigma),
                p84=np.exp(mean + sigma),
                unit=model.unit(imt),
                sigma=sigma,
                beyond_data=beyond,
                extrapolated=beyond > MOSTLY,
            )
        )
    return pd.concat(found).sort_index(kind="stable").reset_index(drop=True)


def _contradicted(table: pd.DataFrame, spectra: pd.DataFrame) -> pd.Series:
    """
    Whether the long-period peaks are too small to cause the spectrum in their band: that of their
    own model, or else of the first that has one. Their relation knows no ground and no rupture.
    """
    in_band = spectra[spectra["period"] >= min(_BAND_STARTS, spectra["period"].max())]
    peaks = in_band.groupby(["site", "model", "poe"])["pseudo_velocity"].max()
    judges = in_band["model"].unique()
    judge = table["model"].where(table["model"].isin(judges), next(iter(judges), ""))
    velocity = peaks.reindex(pd.MultiIndex.from_arrays([table["site"], judge, table["poe"]]))
    lpgv = table["median"].where((table["imt"] == "LPGV") & (table["component"] != "vertical"))
    cases = table.groupby(["site", "model", "given", "poe", "source", "code"]).ngroup()
    is_low = velocity.to_numpy() > MOST_AMPLIFICATION * lpgv.groupby(cases).transform("max")
    return is_low & table["imt"].isin(LONG_PERIOD)


def _envelopes(conditional: pd.DataFrame) -> pd.DataFrame:
    """The time from the peak at which acceleration first, and last, reaches each share of it."""
    keys = ["site", "model", "given", "poe", "source", "code", "share"]
    rows = conditional[conditional["imt"].map(family_of).isin(["TA1", "TA2"])]
    sign = rows["imt"].map(family_of).map({"TA1": -1, "TA2": 1})
    # Each share has a regression of its own, but a lower one cannot be passed for a shorter time.
    times = rows.assign(sign=sign)[::-1].groupby([*keys, "sign"])[["median", "p16", "p84"]].cummax()
    sides = rows[[*keys, "extrapolated"]].assign(
        alpha=rows["imt"].map(lambda imt: parse_quantity(imt).parameter),
        time=sign * times["median"],
        time_p16=sign * times["p16"],
        time_p84=sign * times["p84"],
    )
    peaks = sides.drop_duplicates(keys).assign(alpha=1.0, time=0.0, time_p16=0.0, time_p84=0.0)
    both = pd.concat([sides, peaks])
    step = np.sign(both["time"]) * (1 - both["alpha"])
    order = np.lexsort([step, both.groupby(keys, sort=False).ngroup()])
    return both.iloc[order][[*keys, "alpha", "time", "time_p16", "time_p84", "extrapolated"]]


def _note_limits(
    tables: Mapping[str, pd.DataFrame], conditional_trees: Sequence[LogicTree]
) -> None:
    """Say what the marks in the tables stand for, and the cautions of the added relations."""
    note_marks(tables["design_values"])
    for name in ("design_values", "conditional_values"):
        if some := tables[name]["extrapolated"].sum():
            note("values_extrapolated", some=some, of=len(tables[name]), file=f"{name}.csv")
    given = tables["conditional_values"]
    if some := given["too_low"].sum():
        note("long_period_too_low", some=some)
    is_left_out = given["imt"].isin(LONG_PERIOD) & (given["too_low"] | given["extrapolated"])
    usable = set(given["imt"][~is_left_out & (given["component"] != "vertical")])
    for tree in conditional_trees:
        if tree.motion == "horizontal" and usable.intersection(tree.imts):
            for caution in tree.models[0].description.cautions:
                note("model_limit", models=[tree.models[0].label], caution=caution)
