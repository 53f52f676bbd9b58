"""Curves, spectra and maps of hazard from the national source model."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.common.quantities import STANDARD_DAMPING
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.figures.curves import curves_figure, spectra_figures
from oq_japan_gmpe.figures.design_words import model_name, said
from oq_japan_gmpe.figures.hazard import DEFAULT_SITES, UNMAPPED_SITES, chosen_sites
from oq_japan_gmpe.figures.maps import Atlas
from oq_japan_gmpe.figures.target_spectra import target_figure
from oq_japan_gmpe.hazard.curves.hazard_curves import FRACTILES
from oq_japan_gmpe.hazard.design.controlling import shown_imts
from oq_japan_gmpe.hazard.tables import (
    HazardTables,
    at_sites,
    has_results,
    maps_of,
    ranked_sites,
    scenario_names,
    site_names,
    spectra_at,
)
from oq_japan_gmpe.hazard.trees.logic_trees import TREE_MEAN
from oq_japan_gmpe.notes.languages import in_language

#: As the engine names them, by which the curves get their look
_STATISTICS = {label: f"quantile-{share:g}" for label, share in FRACTILES.items()}


@style.collected
def draw_hazard(
    hazard: HazardTables, sites: Sequence[int] | None = None
) -> Iterator[tuple[str, Figure]]:
    """
    The curves and spectra of the result of :func:`analysis.hazard`, and the maps of its region or
    its list. ``sites`` are numbers from its column ``site``; by default those of the highest, the
    middle and the lowest rank are drawn. A design run also has the target spectra of each. A run
    that kept no curves has only maps.
    """
    count = len(hazard._sites)
    if not has_results(hazard):
        raise InputError("there is nothing to draw, since the job was only written (run=False)")
    if not hazard._is_large:
        if sites is None and count > DEFAULT_SITES and len(ranked := ranked_sites(hazard)):
            sites = list(dict.fromkeys(ranked[[0, len(ranked) // 2, -1]].tolist()))
        yield from _at_sites(hazard, chosen_sites(sites, np.arange(count)))
    if count > (1 if hazard.scene._places and not hazard.design else UNMAPPED_SITES):
        yield from _maps(hazard)


def _at_sites(hazard: HazardTables, chosen: Sequence[int]) -> Iterator[tuple[str, Figure]]:
    some = at_sites(hazard, chosen)
    curves, levels = _labelled(some.curves), _labelled(some.levels)
    title, years = hazard.scene.description, f"in {hazard.years} yr"
    drawn = dict(spectra_figures(levels, title, years))
    if hazard.design:  # of its many periods
        curves = curves[curves["imt"].isin(shown_imts(curves["imt"], hazard._request.periods))]
    if curves.groupby("imt")["level"].nunique().max() > 1:
        drawn = {"hazard_curves": curves_figure(curves, title, years, hazard.poes), **drawn}
    if len(branches := some.branch_curves):
        means = some.curves[some.curves["model"] == TREE_MEAN]
        rows = pd.concat([branches, means.assign(model="mean")])
        rows = rows[rows["imt"].isin(curves["imt"])].replace({"model": _STATISTICS})
        drawn["logic_tree"] = curves_figure(rows, title, years, hazard.poes)
    for name, figure in drawn.items():
        notes = textwrap.fill(" ".join(hazard.scene.notes), int(figure.get_figwidth() * 18))
        for legend in figure.legends:
            legend.set_title(notes, FontProperties(size=7))
        yield name, figure
    for site in chosen:
        yield from _targets(hazard, site, f"_site{site}" if len(hazard._sites) > 1 else "")


def _targets(hazard: HazardTables, site: int, suffix: str) -> Iterator[tuple[str, Figure]]:
    """The main figure of a design report, in the report's language and with the credit."""
    for (model, _), rows in list(spectra_at(hazard, site).items())[:1]:
        with in_language(hazard._request.language):
            place = f"{site_names(hazard)[site]}: {model_name(model)}"
            rows = rows[rows["damping"] == STANDARD_DAMPING]
            figure = target_figure(rows, scenario_names(hazard), hazard.years, place)
            figure.text(0.995, 0.005, said(hazard.scene.notes[0]), fontsize=6, ha="right")
        yield f"target_spectra{suffix}", figure


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """With each model's component in its name, and each place's Vs30."""
    horizontal = rows[rows["imt"] != INTENSITY].groupby("model")["component"].unique()
    words = horizontal.map(lambda held: f" ({', '.join(map(style.component_words, held))})")
    ground = rows["vs30"].map(", Vs30 {:g}".format).where(rows["vs30"].notna(), "")
    if rows["vs30"].nunique() == 1:  # the title has it
        ground = ""
    models = rows["model"] + rows["model"].map(words).fillna("")
    return rows.assign(model=models, place=rows["place"] + ground)


def _maps(hazard: HazardTables) -> Iterator[tuple[str, Figure]]:
    maps = maps_of(hazard, is_drawn=True)
    atlas = Atlas(maps["hazard_map"])
    for name, fields in maps["hazard_map"].by_quantity():
        if shown := [one for one in fields if np.isfinite(one.median).any()]:
            label = style.with_unit(shown[0].imt, shown[0].unit)
            yield f"hazard_map_{name}", atlas.values(shown, label)
    if "probability_map" in maps:
        chances = [replace(one, component="") for one in maps["probability_map"].fields]
        label = f"Probability of intensity 6-lower or more in {hazard.years} years"
        yield f"probability_map_{INTENSITY}", atlas.values(chances, label)
