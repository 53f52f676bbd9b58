"""The design report: one page of HTML that holds its own pictures."""

import datetime
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from html import escape
from importlib import metadata, resources
from string import Template
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe import __version__
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.figures import design, style
from oq_japan_gmpe.figures.curves import curves_figure
from oq_japan_gmpe.figures.design import NAMED_SHARE, chance, leading
from oq_japan_gmpe.figures.source_map import sources_figure
from oq_japan_gmpe.gsim.common.ground_groups import VS30_EDGES
from oq_japan_gmpe.hazard.design.tables import ALL_SOURCES
from oq_japan_gmpe.hazard.tables import (
    HEADLINE_IMTS,
    HazardTables,
    at_sites,
    describe_site,
    design_at,
    places_and_sites,
    site_names,
    sources_of,
)
from oq_japan_gmpe.notes import WARNING, Text

#: Ours: with more sites than this, the page has one line for each place and details of the first
DETAILED_SITES = 12
_DURATIONS = {"TA(0.2)": "Above 0.2 of the peak", "TA(0.5)": "Above 0.5 of the peak"}
_HEADINGS = {**_DURATIONS, "LPGV": "Velocity, LPGV", "LPGD": "Displacement, LPGD"}
_GROUND_CLASSES = ("3 (soft soil)", "2 (stiff soil)", "1 (rock)")
_EXTRAPOLATED, _UNKNOWN, _NONLINEAR, _NEAR_FIELD = "†*§¶"
_MARKS = {
    _EXTRAPOLATED: "More than half of this value comes from earthquakes beyond the model's data.",
    _UNKNOWN: "We do not know the whole range of this model's data.",
    _NONLINEAR: "The soil could not stay linear at this value. Analyse its response from bedrock.",
    _NEAR_FIELD: "Near earthquakes control this value, and the V/H ratio is too low for those.",
}

Tables = Mapping[str, pd.DataFrame]


def design_report(hazard: HazardTables) -> str:
    """
    The result of :func:`analysis.hazard` with ``design=True``, as the text of an HTML page that
    needs no other file.
    """
    if not hazard.design:
        raise InputError("a report needs the design values: call hazard with design=True")
    sites = site_names(hazard).index[:DETAILED_SITES]
    account = hazard.account
    assumed = [
        *(Text("we_take", what=one) for one in account.details("taken")),
        *(Text("we_fill", what=one) for one in account.details("filled")),
        *account.details("assumed", "converted"),
    ]
    pressing = [x for x in account if x.severity == WARNING or x.action in ("caveat", "caution")]
    page = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    return Template(page).substitute(
        description=escape(f"{hazard.scene.description}, {hazard.years} years"),
        notes=escape(" ".join(hazard.scene.notes)),
        cautions=_items(one.text() for one in pressing if one.text() not in hazard.scene.notes),
        summary=_summary(hazard) if len(hazard.sites) > 1 else "",
        sites="\n".join(f"<section>{''.join(_site(hazard, site))}</section>" for site in sites),
        inputs=_table(["Input", "Value"], _inputs(hazard), texts=2),
        assumptions=_items(assumed),
        limits=_items(x.text() for x in account.having("limit", "missing") if x not in pressing),
        papers=_items(account.details("cite")),
    )


def _element(tag: str, text: Any, kind: str = "") -> str:
    """Escaped, so that a user's name cannot be markup."""
    attribute = f' class="{kind}"' if kind else ""
    return f"<{tag}{attribute}>{escape(str(text))}</{tag}>"


def _items(details: Iterable[str]) -> str:
    # A first word such as z1pt4 is a name, and keeps its case.
    sentences = (re.sub(r"^[a-z](?=[a-z]* )", lambda x: x[0].upper(), one) for one in details)
    sentences = (f"{one.rstrip('.')}." for one in sentences)
    return "\n".join(_element("li", one) for one in sentences)


def _table(
    headings: Sequence[str], rows: Iterable[Sequence[Any]], caption: str = "", texts: int = 1
) -> str:
    """
    The first ``texts`` columns hold words, and the others numbers. A row that is one text is a
    subheading. The marks that the numbers have are explained below it.
    """

    def line(tag: str, cells: Sequence[Any]) -> str:
        if isinstance(cells, str):
            return f'<tr class="case"><td colspan="{len(headings)}">{escape(cells)}</td></tr>'
        kinds = ["text" if column < texts else "" for column in range(len(cells))]
        return f"<tr>{''.join(map(_element, [tag] * len(cells), cells, kinds))}</tr>"

    body = "\n".join(line("td", cells) for cells in rows)
    title = _element("caption", caption) if caption else ""
    numbers = "".join(re.findall("<td>(.*?)</td>", body))
    marks = "".join(_element("p", f"{x} {_MARKS[x]}", "mark") for x in _MARKS if x in numbers)
    table = f"<table>{title}<thead>{line('th', headings)}</thead><tbody>{body}</tbody></table>"
    return f"<div>{table}{marks}</div>"


def _number(value: float, extrapolated: Any = False, mark: str = "") -> str:
    if pd.isna(value):
        return "–"
    marks = (_UNKNOWN if pd.isna(extrapolated) else _EXTRAPOLATED if extrapolated else "") + mark
    return f"{style.three_digits(value) if value >= 99.95 else f'{value:#.3g}'} {marks}".strip()


def _level(row: Any) -> str:
    marks = _NONLINEAR * row.nonlinear + _NEAR_FIELD * row.near_field
    return _number(row.level, row.extrapolated, marks)


def _per_cent(share: float) -> str:
    return "unknown" if pd.isna(share) else f"{share:.0%}"


def _summary(hazard: HazardTables) -> str:
    """A line for every row of the list."""
    values = design_at(hazard)["design_values"]
    values = values[values["component"] != "vertical"]
    shown = values[values["imt"].isin(HEADLINE_IMTS)]
    sites, tables = places_and_sites(hazard), [_element("h2", "All places")]
    for poe, rows in (shown if len(shown) else values).groupby("poe", sort=False):
        on_bedrock = rows.assign(level=rows["bedrock_level"], nonlinear=False).dropna(
            subset="level"
        )
        for where, part in (("on bedrock", on_bedrock), ("at the surface", rows)):
            columns = {
                f"{style.with_unit(imt, unit)}, {model}": sites["site"]
                .map({row.site: _level(row) for row in own.itertuples()})
                .fillna("–")
                for (model, imt, unit), own in part.groupby(["model", "imt", "unit"], sort=False)
            }
            lines = zip(sites["name"], map(_number, sites["vs30"]), *columns.values(), strict=True)
            caption = f"Horizontal values {where}, {chance(poe, hazard.years)}"
            tables += [_table(["Place", "Vs30 [m/s]", *columns], lines, caption)] if columns else []
    if (count := sites["site"].max() + 1) > DETAILED_SITES:
        more = f"Details follow for the first {DETAILED_SITES} of {count:,} sites. The CSV files "
        tables.append(_element("p", f"{more}have them for every place."))
    return "".join(tables)


def _site(hazard: HazardTables, site: int) -> Iterator[str]:
    tables, years, alone = design_at(hazard, site), hazard.years, at_sites(hazard, [site])
    [(lon, lat, vs30)] = alone.sites[["lon", "lat", "vs30"]].to_numpy()
    yield _element("h2", describe_site(hazard, site))
    # The durations always come from Kawashima's relation, and by default the vertical does too.
    if pd.notna(vs30):
        name = _GROUND_CLASSES[np.searchsorted(VS30_EDGES, vs30)]
        yield _element("p", f"By its Vs30, the ground is of Kawashima's class {name}.")
    values = tables["design_values"]
    if values["level"].isna().all():
        yield _element("p", "It has no source within reach, or no curve reaches a probability.")
        return
    spectra = tables.get("design_spectra", values.iloc[:0])
    for model, rows in spectra.groupby("model", sort=False):
        yield _element("h3", f"Spectra by {model}")
        if rows["bedrock_horizontal"].isna().all():
            cause = "a model here has no term for Vs30, or has the terms of stations at the surface"
            yield _element("p", f"There is no spectrum on bedrock, because {cause}.")
        if rows["horizontal"][rows["period"] > 0].notna().any():
            yield _picture("design spectra", design.spectra_figure, rows, years)
        yield from (_spectrum(own, years) for _, own in rows.groupby("poe", sort=False))
    if len(others := values[~values["imt"].isin(spectra["imt"])]):
        yield _other_values(others, years)

    yield _element("h3", "Hazard curves at the surface")
    # The heading names the place, since the browser has fonts that matplotlib may lack.
    curves = alone.curves.assign(place=f"Site {site}")
    curves = curves[curves["imt"].isin(design.shown_imts(curves["imt"]))]
    yield _picture(
        "hazard curves", curves_figure, curves, "Hazard curves", f"in {years} yr", hazard.poes
    )

    yield _element("h3", "Controlling earthquakes")
    named, sources = design.named_earthquakes(tables), sources_of(hazard)
    yield _controlling(named, values, years)
    largest = named.sort_values("share", ascending=False, kind="stable")["code"].unique()
    yield _picture("controlling sources", sources_figure, [sources[x] for x in largest], lon, lat)

    yield _element("h3", "Motion to expect from those earthquakes")
    if "conditional_values" not in tables:
        return
    conditional = leading(tables["conditional_values"], tables)
    if len(durations := conditional[conditional["imt"].isin(_DURATIONS)]):
        yield _conditional(durations, "Duration", years)
        yield _picture(
            "envelopes", design.envelopes_figure, leading(tables["envelopes"], tables), years
        )
    else:
        yield _element("p", "There is no duration, since its shortest period has no design value.")
    peaks = conditional[conditional["imt"].isin(["LPGV", "LPGD"])].query("component != 'vertical'")
    if len(sound := peaks[~(peaks["too_low"] | peaks["extrapolated"])]):
        yield _conditional(sound, "Horizontal peaks in the 2–20 s band", years)
    if len(sound) < len(peaks):
        yield _element(
            "p",
            "For long-period motion, use the spectrum. Peaks in the 2–20 s band are left out where "
            "the earthquakes are beyond their data, or the spectrum shows them to be too low.",
        )


def _picture(name: str, draw: Callable[..., Any], *arguments: Any) -> str:
    [figure] = style.collected(lambda: [(name, draw(*arguments))])().values()
    return f'<img alt="{name}" src="{style.data_address(figure, dpi=130)}">'


def _spectrum(rows: pd.DataFrame, years: int) -> str:
    """Of one model and probability, without the columns that it cannot fill."""
    first, lines = rows.iloc[0], []
    for row in rows.itertuples():
        beyond, soil = row.horizontal_extrapolated, _NONLINEAR if row.nonlinear else ""
        of_vertical = row.vertical_extrapolated, _NEAR_FIELD if row.vertical_near_field else ""
        depth = "–" if pd.isna(row.depth_low) else f"× {row.depth_low:.1f} to {row.depth_high:.1f}"
        lines.append(
            {
                "Period [s]": f"{row.period:g}" if row.period else "PGA",
                f"Bedrock, horizontal [{row.unit}]": _number(row.bedrock_horizontal, beyond),
                f"Bedrock, vertical [{row.unit}]": _number(row.bedrock_vertical, *of_vertical),
                "Bedrock, pseudo-velocity [cm/s]": _number(row.bedrock_pseudo_velocity, beyond),
                f"Surface, horizontal [{row.unit}]": _number(row.horizontal, beyond, soil),
                f"Surface, vertical [{row.unit}]": _number(row.vertical, *of_vertical),
                "Surface, pseudo-velocity [cm/s]": _number(row.pseudo_velocity, beyond, soil),
                "Surface, V/H": "–" if pd.isna(row.ratio) else f"{row.ratio:.2f}",
                "If the depth to Vs 1400 is not the assumed one": depth,
            }
        )
    table = pd.DataFrame(lines).loc[:, lambda cells: (cells != "–").any()]
    component = style.component_words(first["component"])
    caption = f"{chance(first['poe'], years)}. Horizontal values are the {component}."
    return _table(list(table), table.to_numpy().tolist(), caption)


def _other_values(rows: pd.DataFrame, years: int) -> str:
    cases = rows.groupby(["imt", "unit", "component", "model"], sort=False)
    lines = [
        [style.with_unit(imt, unit), style.component_words(component), model]
        + list(map(_level, own.itertuples()))
        for (imt, unit, component, model), own in cases
    ]
    chances = [chance(poe, years) for poe in rows["poe"].unique()]
    return _table(
        ["Quantity", "Component", "Model", *chances], lines, "Other values at the surface", 3
    )


def _controlling(rows: pd.DataFrame, values: pd.DataFrame, years: int) -> str:
    beyond = values.set_index(["model", "imt", "poe"])["beyond_data"]
    lines: list[Sequence[str]] = []
    for (model, imt, poe), own in rows.groupby(["model", "imt", "poe"], sort=False):
        share = _per_cent(beyond[model, imt, poe])
        lines.append(f"{imt} by {model}, {chance(poe, years)}. Share beyond the data: {share}.")
        lines += [
            [x.source, _per_cent(x.share), f"{x.mag:.1f}", f"{x.distance:.0f}", f"{x.epsilon:.1f}"]
            for x in own.itertuples()
        ]
        if (rest := 1 - own["share"].sum()) > 0.005:
            lines.append([f"Others, each below {NAMED_SHARE:.0%}", _per_cent(rest), "", "", ""])
    return _table(["Source", "Share", "Mw", "Distance [km]", "Epsilon"], lines)


def _conditional(rows: pd.DataFrame, title: str, years: int) -> str:
    quantities = rows.drop_duplicates("imt")
    rows = rows[
        rows.groupby(["model", "poe", "source"])["imt"].transform("size") == len(quantities)
    ]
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
                for x in own.itertuples()
            ]
            share = "" if source == ALL_SOURCES else _per_cent(own["share"].iloc[0])
            lines.append([source, share, *cells])
    caption = f"{title}, given the controlling earthquakes: median (16th–84th percentile)"
    return _table(["Source", "Share", *headings], lines, caption)


def _inputs(hazard: HazardTables) -> list[tuple[str, str]]:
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
