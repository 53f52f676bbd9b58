"""The rows of a flatfile that a model can be set against, and its residuals there."""

import numpy as np
import pandas as pd
from openquake.hazardlib.geo.geodetic import geodetic_distance

from oq_japan_gmpe.common.description import MJ
from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.common.quantities import family_of
from oq_japan_gmpe.empirical.flatfiles.plausibility import check_band, check_unit
from oq_japan_gmpe.engine.descriptions import TRTS
from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.files.flatfile import Flatfile, observed
from oq_japan_gmpe.files.flatfile.columns import DISTANCES
from oq_japan_gmpe.files.flatfile.motion import require_credible
from oq_japan_gmpe.models.evaluation import (
    evaluate,
    intensity_origin,
    required_inputs,
)
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.models.ranges import outside_data
from oq_japan_gmpe.models.suitability import wrong_type
from oq_japan_gmpe.notes import Text, note

SCALES = {"mag": "Mw", "mag_jma": Text("jma_magnitude")}


class Selection:
    """One model's view of a flatfile. What it takes and assumes goes into the file's account."""

    def __init__(self, table: Flatfile, model: Model) -> None:
        self.table = table
        self.model = model
        self.inputs = inputs = table.frame.copy(deep=False)
        rule = model.description.magnitude.rule
        self._wants_jma = model.description.magnitude.prefers == MJ
        self._scale = "mag_jma" if self._wants_jma else "mag"
        inputs["mag"] = table.magnitudes()
        if self._wants_jma:
            jma = table.column("mag_jma")
            if rule:  # undone, for a JMA magnitude must not go through it
                jma = rule.input_for(jma)
            inputs["mag"] = jma.fillna(inputs["mag"])
        elif rule:  # one part needs Mw, which the model's own rule can supply
            from_jma = rule.input_for(table.column("mag_jma"))
            inputs["mag"] = from_jma.where(self.has_other_scale(inputs.index)).fillna(inputs["mag"])
        self.needed = sorted({"mag", *required_inputs(model)})
        table.require_sound([self._scale, *(set(self.needed) - {"mag"})])
        table.require_sound(["mag", "mag_jma"], inputs.index[inputs["mag"].isna()])
        if len(inputs):
            require_columns(table, inputs, self.needed, model.label)
        self.has_inputs = inputs[self.needed].notna().all(axis=1)
        #: The rows to leave out. The ranges of the engine's models are second-hand, so only mark.
        self.outside = outside_data(model, inputs, quoted=False)
        self.marked = outside_data(model, inputs)

    def observations(self, imt: str) -> pd.DataFrame:
        """The observations in the model's component, in the rows that have its inputs."""
        model = self.model
        found = observed(self.table, imt, model.observed_component, model.spectra == "pseudo")
        if found.empty and imt == INTENSITY:
            raise InputError(
                f"{self.table.path}: no value of JMA, the instrumental intensity: name its column "
                "with `--column JMA=HEADING`"
            )
        if found.empty:
            raise no_motion(self.table, imt, model.observed_component, f"{model.label} predicts")
        return found[self.has_inputs[found.index].to_numpy()]

    def residuals(self, imt: str, observations: pd.DataFrame) -> pd.DataFrame:
        """
        The observations with ``predicted``, ``sigma`` and ``total``: the logarithm of their
        ratio, or for intensity their difference.
        """
        table, model = self.table, self.model
        results = evaluate(model, imt, self.inputs.loc[observations.index])
        predicted = results["median"].to_numpy()
        found = observations["observed"].to_numpy()
        total = found - predicted if imt == INTENSITY else np.log(found / predicted)
        if not np.isfinite(total).all():
            row = observations.index[~np.isfinite(total)][0]
            raise InputError(f"{table.locate(row)}: {model.label} gives no number")
        rows = observations.index.unique()
        if imt == INTENSITY:
            origin = intensity_origin(model, imt)
            note("intensity_taken", model=model.label, origin=origin)
        else:
            if model.unit(imt) != "ratio":
                check_unit(table, imt, pd.Series(total, observations.index), model.label)
            check_band(table, imt, rows, model)
        self._state_magnitudes(rows)
        beyond = (self.marked & ~self.outside)[rows]
        note("beyond_quoted_data", beyond, model=model.label)
        for kind, size in table.column("earthquake_type")[rows].value_counts().items():
            if kind in TRTS and (doubt := wrong_type(model, kind)):
                note("records_of_wrong_type", size, doubt=doubt)
        state_sources(table, imt, observations, model.spectra, model.label)
        return observations.assign(
            predicted=predicted, sigma=results["sigma"].to_numpy(), total=total
        )

    def has_other_scale(self, rows: pd.Index) -> pd.Series:
        """Which rows lack the magnitude that the model wants, so that the other stands in."""
        lacking = self.table.column(self._scale)[rows].isna()
        if not self._wants_jma:
            # measure repeats mag_jma where it lacks Mw. A few rows may agree by chance.
            repeats = (self.table.column("mag") == self.table.column("mag_jma"))[rows]
            if repeats.sum() > (~lacking).sum() / 2:
                return lacking | repeats
        return lacking

    def _state_magnitudes(self, rows: pd.Index) -> None:
        model = self.model
        lacking = self.has_other_scale(rows).sum()
        own = model.description
        if own.magnitude.is_mismatched:
            note("mw_in_wrapped_model", len(rows) - lacking, model=model.label)
        kind = Text("our_models") if own.relation else Text("engine_models")
        is_named = own.calibrations or len(own.magnitude.fitted_on) > 1
        wanted, whom = SCALES[self._scale], model.label if is_named else kind
        note("magnitude_taken", len(rows) - lacking, scale=wanted, models=whom)
        other = SCALES["mag" if self._wants_jma else "mag_jma"]
        if own.magnitude.rule:
            note("magnitude_converted", lacking, other=other, wanted=wanted)
        else:
            note("magnitude_stands_in", lacking, other=other, wanted=wanted, models=whom)


def require_columns(table: Flatfile, rows: pd.DataFrame, names: list[str], needed_by: str) -> None:
    """Stop at an input that no row has, and say what would supply it."""
    for name in names:
        if name not in rows or rows[name].isna().all():
            remedies = [f"`--set {name}=VALUE`", f"`--column {name}=HEADING`"]
            if name in ("vs30", "site_class", "lon", "lat"):
                remedies.append("`--stations CSV`")
            if name in DISTANCES:
                remedies[0] = "`--rupture XML`, with the positions and `--set hypo_depth=VALUE`"
            problem = "no value in the column" if name in table.frame else "no column"
            raise InputError(
                f"{table.path}: {problem} {name}, which {needed_by} needs: "
                f"supply it with {', or with '.join(remedies)}"
            )


def no_motion(table: Flatfile, imt: str, component: str, purpose: str) -> InputError:
    """The error for an intensity measure that the file cannot give."""
    offered = sorted({name.replace("PSA", "SA") for name in table.offered})
    if imt not in offered:
        hint = did_you_mean(imt, offered) or f": name one with `--column {imt}=HEADING`"
        return InputError(f"{table.path}: no column of {imt}{hint}")
    columns = [name for name in table.frame if name.partition("_")[0] in (imt, f"P{imt}")]
    dropped = table.account.having("beyond_usable_periods", "flagged_dropped", "shakemap_flagged")
    screened = [one.line(None) for one in dropped if one.values["imt"] in (imt, f"P{imt}")]
    return InputError(
        f"{table.path}: no values in the columns {', '.join(columns)} give the {component} "
        f"component that {purpose}{''.join(f'; {line}' for line in screened)}"
    )


def state_sources(
    table: Flatfile, imt: str, observations: pd.DataFrame, spectra: str | None, label: str
) -> None:
    """Check the columns that the observations came from, and count each in the account."""
    groups = observations.groupby(["source", "component", "converted"], observed=True).size()
    for (source, component, converted), size in groups.items():
        require_credible(table, source.split())
        code = "motion_converted" if converted else "motion_taken"
        note(code, size, component=component, imt=imt, source=source)
    if spectra and family_of(imt) == "SA":
        is_pseudo = groups.index.get_level_values("source").astype(str).str.contains("PSA")
        held = "absolute" if spectra == "pseudo" else "pseudo"
        others = groups[is_pseudo == (held == "pseudo")].sum()
        note("spectra_of_other_kind", others, held=held, kind=spectra, imt=imt, model=label)


def station_positions(view: Selection) -> pd.DataFrame:
    """Each station's most frequent position."""
    places = view.inputs[view.has_inputs].value_counts(["station", "lon", "lat"]).sort_index()
    places = places.sort_values(ascending=False, kind="stable").index.to_frame(index=False)
    usual = places.drop_duplicates("station").set_index("station")
    home = usual.loc[places["station"]].to_numpy().T
    offsets = geodetic_distance(places["lon"].to_numpy(), places["lat"].to_numpy(), *home)
    moved = places["station"][offsets > 1].unique()
    if len(moved):
        note("stations_moved", path=view.table.path, stations=len(moved), example=moved[0])
    return usual


def usable_observations(view: Selection, imt: str, include_out_of_range: bool) -> pd.DataFrame:
    """The observations that a fit takes. The rest are counted in the account."""
    found = view.observations(imt)
    outside = view.outside[found.index]
    lacking = len(view.table.frame) - found.index.nunique()
    note("lacking_for_fit", lacking, imt=imt)
    if not include_out_of_range:
        found = found[~outside.to_numpy()]
        note("outside_for_fit", outside[outside].index.unique(), imt=imt, model=view.model.label)
    if found.empty:
        hint = "; `--include-out-of-range` uses rows beyond the data" if outside.any() else ""
        raise InputError(f"{view.table.path}: no usable row for {imt}{hint}")
    return found
