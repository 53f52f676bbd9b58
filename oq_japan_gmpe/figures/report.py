"""The design report: one page of HTML that holds its own pictures."""

import datetime
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from importlib import metadata, resources
from string import Template
from typing import Any

import pandas as pd

from oq_japan_gmpe import __version__
from oq_japan_gmpe.analysis.psha import results
from oq_japan_gmpe.analysis.psha.design import ALL_SOURCES
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.figures.design import chance, leading, shown_earthquakes, site_figures
from oq_japan_gmpe.gsim.kawashima_1985_duration import KawashimaEtAl1985Duration
from oq_japan_gmpe.gsim.kawashima_1985_vh_ratio import KawashimaEtAl1985VHRatio
from oq_japan_gmpe.gsim.shino_katayama_1988 import ShinoKatayama1988

#: Ours: with more sites than this, the page has one line for each place and details of the first
DETAILED_SITES = 12
_LISTED_SHARE = 0.05
_DURATIONS = {"TA(0.2)": "Above 0.2 of the peak", "TA(0.5)": "Above 0.5 of the peak"}
_HEADINGS = {**_DURATIONS, "LPGV": "Velocity, LPGV", "LPGD": "Displacement, LPGD"}
_CITED = (KawashimaEtAl1985VHRatio, KawashimaEtAl1985Duration, ShinoKatayama1988)

Tables = Mapping[str, pd.DataFrame]


def design_report(hazard: results.Hazard) -> str:
    """
    The result of :func:`analysis.hazard` with ``design=True``, as the text of an HTML page that
    needs no other file.
    """
    if not hazard.design:
        raise InputError("a report needs the design values: call hazard with design=True")
    names = results.site_names(hazard).iloc[:DETAILED_SITES]
    by_site = {site: results.design_at(hazard, site) for site in names.index}
    values = [_summary(hazard)] if len(hazard.sites) > 1 else []
    figures = []
    for site, tables in by_site.items():
        heading = _element("h3", results.describe_site(hazard, site))
        values.append(f"<section>{heading}{''.join(_site_values(tables, hazard.years))}</section>")
        figures.append(f"<section>{heading}{_pictures(tables, site, hazard.years)}</section>")
    page = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    return Template(page).substitute(
        description=escape(f"{hazard.scene.description}, {hazard.years} years"),
        notes=escape(" ".join(hazard.scene.notes)),
        values="\n".join(values),
        figures="\n".join(figures),
        inputs=_table(["Input", "Value"], _inputs(hazard), texts=2),
        assumptions=_items(
            map(
                _sentence,
                [
                    *(f"we take {x}" for x in hazard.account.details("taken")),
                    *hazard.account.details("assumed", "converted"),
                ],
            )
        ),
        limits=_items(map(_sentence, hazard.account.details("limit", "missing"))),
        papers=_items(model.CITATION for model in _CITED),
    )


def _element(tag: str, text: Any, kind: str = "") -> str:
    """Escaped, so that a user's name cannot be markup."""
    attribute = f' class="{kind}"' if kind else ""
    return f"<{tag}{attribute}>{escape(str(text))}</{tag}>"


def _items(lines: Iterable[str]) -> str:
    return "\n".join(_element("li", line) for line in lines)


def _sentence(detail: str) -> str:
    return f"{detail[0].upper()}{detail[1:].rstrip('.')}."


def _table(
    headings: Sequence[str], rows: Iterable[Sequence[Any]], caption: str = "", texts: int = 1
) -> str:
    """The first ``texts`` columns hold words, and the others numbers. A text is a subheading."""

    def line(tag: str, cells: Sequence[Any]) -> str:
        if isinstance(cells, str):
            return f'<tr class="case"><td colspan="{len(headings)}">{escape(cells)}</td></tr>'
        kinds = ["text" if column < texts else "" for column in range(len(cells))]
        return f"<tr>{''.join(map(_element, [tag] * len(cells), cells, kinds))}</tr>"

    body = "\n".join(line("td", cells) for cells in rows)
    title = _element("caption", caption) if caption else ""
    return f"<table>{title}<thead>{line('th', headings)}</thead><tbody>{body}</tbody></table>"


def _number(value: float, extrapolated: Any = False) -> str:
    if pd.isna(value):
        return "–"
    mark = " *" if pd.isna(extrapolated) else " †" if extrapolated else ""
    return (style.three_digits(value) if value >= 99.95 else f"{value:#.3g}") + mark


def _per_cent(share: float) -> str:
    return "unknown" if pd.isna(share) else f"{share:.0%}"


def _summary(hazard: results.Hazard) -> str:
    """A line for every row of the list."""
    values = results.design_at(hazard)["design_values"]
    values = values[values["component"] != "vertical"]
    shown = values[values["imt"].isin(results.HEADLINE_IMTS)]
    sites, tables = results.places_and_sites(hazard), []
    for poe, rows in (shown if len(shown) else values).groupby("poe", sort=False):
        columns = {}
        for (model, imt, unit), own in rows.groupby(["model", "imt", "unit"], sort=False):
            cells = own[["level", "extrapolated"]].apply(lambda x: _number(*x), axis=1)
            by_site = cells.set_axis(own["site"])
            columns[f"{style.with_unit(imt, unit)}, {model}"] = (
                sites["site"].map(by_site).fillna("–")
            )
        lines = zip(sites["name"], map(_number, sites["vs30"]), *columns.values(), strict=True)
        caption = f"Horizontal values at all {len(sites):,} places, {chance(poe, hazard.years)}"
        tables.append(_table(["Place", "Vs30 [m/s]", *columns], lines, caption))
    if (count := sites["site"].max() + 1) > DETAILED_SITES:
        more = f"Details follow for the first {DETAILED_SITES} of {count:,} sites. The CSV files "
        tables.append(_element("p", f"{more}have them for every place."))
    return "".join(tables)


def _site_values(tables: Tables, years: int) -> Iterator[str]:
    values = tables["design_values"]
    if values["level"].isna().all():
        yield _element(
            "p",
            "This site has no source within reach, or its curves do not reach these probabilities.",
        )
        return
    spectra = tables.get("design_spectra", values.iloc[:0])
    for model, rows in spectra.groupby("model", sort=False):
        yield _spectrum(rows, str(model), years)
    others = values[~values["imt"].isin(spectra["imt"])]
    if len(others):
        yield _other_values(others, years)
    if not len(tables.get("conditional_values", ())):
        return
    conditional = leading(tables["conditional_values"], tables)
    yield _controlling(shown_earthquakes(tables), values, years)
    yield _conditional(conditional[conditional["imt"].isin(_DURATIONS)], "Duration", years)
    is_shown = conditional["imt"].isin(["LPGV", "LPGD"]) & (conditional["component"] != "vertical")
    yield _conditional(conditional[is_shown], "Horizontal peaks in the 2–20 s band", years)
    caveat = "These peaks ignore the ground and the size of the rupture: see the limits."
    if conditional["too_low"].any():
        caveat = (
            "Do not design on the peaks marked ‡. They are far too low to cause this site's own "
            "spectrum, because their relation ignores the ground and the size of the rupture. Use "
            "the spectrum, or a study of the site."
        )
    yield _element("p", caveat, "notice")


def _spectrum(rows: pd.DataFrame, model: str, years: int) -> str:
    headings = [
        f"{name}, {chance(poe, years)}"
        for poe in rows["poe"].unique()
        for name in ("Horizontal", "Vertical", "V/H")
    ]
    lines = [
        [imt]
        + [
            cell
            for one in own.itertuples()
            for cell in (
                _number(one.horizontal, one.horizontal_extrapolated),
                _number(one.vertical, one.vertical_extrapolated),
                "–" if pd.isna(one.ratio) else f"{one.ratio:.2f}",
            )
        ]
        for imt, own in rows.groupby("imt", sort=False)
    ]
    unit, component = rows["unit"].iloc[0], style.component_words(rows["component"].iloc[0])
    caption = f"Uniform hazard spectra in {unit} by {model}. Horizontal component: {component}."
    return _table(["Quantity", *headings], lines, caption)


def _other_values(rows: pd.DataFrame, years: int) -> str:
    cases = rows.groupby(["imt", "unit", "component", "model"], sort=False)
    lines = [
        [style.with_unit(imt, unit), style.component_words(component), model]
        + list(map(_number, own["level"], own["extrapolated"]))
        for (imt, unit, component, model), own in cases
    ]
    chances = [chance(poe, years) for poe in rows["poe"].unique()]
    return _table(["Quantity", "Component", "Model", *chances], lines, "Other values", 3)


def _controlling(rows: pd.DataFrame, values: pd.DataFrame, years: int) -> str:
    beyond = values.set_index(["model", "imt", "poe"])["beyond_data"]
    lines: list[Sequence[str]] = []
    for (model, imt, poe), own in rows.groupby(["model", "imt", "poe"], sort=False):
        share = _per_cent(beyond[model, imt, poe])
        lines.append(f"{imt} by {model}, {chance(poe, years)}. Share beyond the data: {share}.")
        named = own[own["code"] != ""]
        named = named[: max((named["share"] >= _LISTED_SHARE).sum(), 1)]
        lines += [
            [one.source, _per_cent(one.share), f"{one.mag:.1f}", f"{one.distance:.0f}"]
            for one in named.itertuples()
        ]
        if (rest := 1 - named["share"].sum()) > 0.005:
            lines.append([f"Others, each below {_LISTED_SHARE:.0%}", _per_cent(rest), "", ""])
    return _table(["Source", "Share", "Mw", "Distance [km]"], lines, "Controlling earthquakes")


def _conditional(rows: pd.DataFrame, title: str, years: int) -> str:
    quantities = rows.drop_duplicates("imt")
    headings = [
        style.with_unit(_HEADINGS.get(imt, imt), unit)
        for imt, unit in zip(quantities["imt"], quantities["unit"], strict=True)
    ]
    lines: list[Sequence[str]] = []
    for (model, given, poe), case in rows.groupby(["model", "given", "poe"], sort=False):
        lines.append(f"Given {given} by {model}, {chance(poe, years)}")
        for (source, _), own in case.groupby(["source", "code"], sort=False):
            cells = [
                f"{_number(x.median, x.extrapolated)} ({_number(x.p16)}–{_number(x.p84)})"
                + (" ‡" if pd.notna(x.too_low) and x.too_low else "")
                for x in own.itertuples()
            ]
            share = "" if source == ALL_SOURCES else _per_cent(own["share"].iloc[0])
            lines.append([source, share, *cells])
    caption = f"{title}, given the controlling earthquakes: median (16th–84th percentile)"
    return _table(["Source", "Share", *headings], lines, caption)


@style.collected
def _drawn(tables: Tables, site: int, years: int) -> Iterator[Any]:
    # The heading names the place, since the browser has fonts that matplotlib may lack.
    return site_figures(tables, f"site {site}", years)


def _pictures(tables: Tables, site: int, years: int) -> str:
    return "".join(
        f'<img alt="{name.replace("_", " ")}" src="{style.data_address(figure, dpi=150)}">'
        for name, figure in _drawn(tables, site, years).items()
    )


def _inputs(hazard: results.Hazard) -> list[tuple[str, str]]:
    sources = hazard.sources[hazard.sources["source"] != ""]
    return [
        *hazard.inputs.items(),
        ("Sources used", f"{sources['used'].sum():,} of {len(sources):,}; sources.csv lists them"),
        ("Probabilities", ", ".join(chance(poe, hazard.years) for poe in hazard.poes)),
        (
            "Programs",
            f"oq-japan-gmpe {__version__}, OpenQuake {metadata.version('openquake.engine')}",
        ),
        ("Date", datetime.date.today().isoformat()),
    ]
