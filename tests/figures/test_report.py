"""The design report in both languages, and the workbook of the same run."""

import re
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.text import Text as Label

from oq_japan_gmpe import InputError, figures
from oq_japan_gmpe.cli.main import main
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.figures.design import envelopes_figure
from tests import national
from tests.hazard.test_hazard import MODEL
from tests.hazard.test_hazard_options import PLACES, run

pytestmark = pytest.mark.xdist_group("report")

OPTIONS = "--years 50 --design --period 4 --scenario ANN13 --code building bridge --damping 20"
#: The Latin words that a Japanese report of the made-up model may have
ALLOWED = {
    *("J-SHIS", "NIED", "AVS", "Vs", "Mw", "Sa", "Sd", "pSv", "SA", "PGA", "PGV", "II", "III"),
    *("cm", "km", "gal", "Bozorgnia", "and", "Campbell", "geoBoundaries", "e-"),
}


def sections(page):
    """The kind and the texts of each section."""
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, own: tag == "section" and found.append((own[0][1], []))
    parser.handle_data = lambda text: found and text.strip() and found[-1][1].append(text)
    parser.feed(page)
    return found


def body(page):
    return " ".join(text for kind, texts in sections(page) if kind != "appendix" for text in texts)


@pytest.fixture(scope="module")
def by_command(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "list.csv").write_text(
        "name,lon,lat,vs30,z1pt4,id\n=1+1,139.4,35.72,150,1276,007\n", encoding="utf-8"
    )
    command = f"hazard {MODEL} --points {folder}/list.csv {OPTIONS} --zone-factor 0.9"
    assert main([*command.split(), "--format", "xlsx", "--out", str(folder / "out")]) == 0
    return folder / "out"


def test_the_first_page_holds_the_answer(by_command):
    page = (by_command / "report.html").read_text(encoding="utf-8")
    (kind, texts), *_, (last, appendix) = sections(page)
    assert (kind, last, texts[0]) == ("answer", "appendix", "=1+1")
    first = " ".join(texts)
    assert "Vs30 150 m/s, from the list of places" in first and "1,276 m, from the list" in first
    table = pd.read_csv(by_command / "target_spectra.csv").query("ground == 'bedrock'")
    rows = table.query("damping == 5").set_index(["spectrum", "name", "period"])["sa"]
    uniform = rows["uniform"]["475 years"]
    ratios = (rows["scenario_median"] / uniform).dropna().drop(0, level="period")
    name, period = ratios.idxmax()
    said = f"{name.partition(' ')[2]} is up to {ratios.max():.1f} times the 475-year spectrum"
    assert ratios.max() > 1 and f"{said}, at {period:g} s" in first
    assert f"{uniform[4.0]:#.3g}" in texts
    # At 4 s, Ansary's ratios put the geometric mean at this share of the resultant.
    one_direction = np.sqrt(0.924 * (2 * 0.808 - 0.924))
    code = 0.9 * 128 / 980.665
    assert f"{code / one_direction:#.3g}" in texts
    assert f"are {uniform[4.0] * one_direction / code:.2f} (475 years)" in first
    for caution in ("could not stay linear", "caps the magnitude", "authorities prescribe"):
        assert caution in first
    assert "not check compliance" in first and "near-field relation beside" in first
    assert any("BakerJayaram2008" in text for text in appendix)


def test_the_body_has_no_flag_and_no_code(by_command):
    text = body((by_command / "report.html").read_text(encoding="utf-8"))
    text = re.sub(r"Made-up shape \w+", "", text)  # as the made-up files name them
    assert not re.findall(r"--[a-z]|Site \d|z1pt4|\w_\w|JSHIS|[FA][0N]\w*\d|\.csv|[ST]A\(", text)


def test_a_surface_column_that_is_marked_throughout_stays_in_the_table(by_command):
    spectra = pd.read_csv(by_command / "design_spectra.csv").dropna(subset="vertical")
    assert spectra.filter(regex="^vertical_(non|near|extra)").any(axis=1).all()
    page = (by_command / "report.html").read_text(encoding="utf-8")
    headings = re.findall("<th[^>]*>(.*?)</th>", page)
    assert "Surface, horizontal [g]" in headings and "Surface, vertical [g]" not in headings
    assert "Bedrock, vertical by the near-field relation [g]" in headings


def test_the_reports_durations_are_the_spans_of_its_envelopes(by_command):
    texts = body((by_command / "report.html").read_text(encoding="utf-8")).replace(" †", "")
    printed = np.array(re.findall(r"([\d.]+) \(([\d.]+)–([\d.]+)\)", texts), float)
    envelopes = pd.read_csv(by_command / "envelopes.csv").query("model == 'JSHISSpectra'")
    cases = envelopes.query("alpha in (0.2, 0.5)").groupby(["given", "poe", "source", "alpha"])
    assert len(cases) > 10
    for _, own in cases:
        spans = [np.ptp(own[name]) for name in ("time", "time_p16", "time_p84")]
        assert np.isclose(printed, spans, rtol=0.005).all(axis=1).any()


def test_an_envelope_that_is_extrapolated_anywhere_says_so(by_command):
    rows = pd.read_csv(by_command / "envelopes.csv").query("model == 'JSHISSpectra'")
    rows = rows.dropna(subset="code")
    first, *others = rows["code"].unique()
    rows["extrapolated"] = rows.index == rows.index[0]
    figure = envelopes_figure(rows, {code: code for code in rows["code"]}, 50)
    labels = [label.get_text() for label in figure.legends[0].get_texts()]
    assert others and sorted(labels) == sorted([f"{first} (extrapolated)", *others])


def test_the_workbook_has_every_table_and_keeps_text(by_command):
    book = openpyxl.load_workbook(by_command / "hazard.xlsx")
    assert sorted(book.sheetnames) == sorted(path.stem for path in by_command.glob("*.csv"))
    cells = book["target_spectra"][2][:6]
    assert [cell.value for cell in cells] == ["=1+1", 139.4, 35.72, 150, "1276", "007"]
    assert [cell.data_type for cell in cells] == list("snnnss")
    for name in book.sheetnames:
        numbers = pd.read_excel(by_command / "hazard.xlsx", name).select_dtypes(float)
        expected = pd.read_csv(by_command / f"{name}.csv")[numbers.columns].astype(float)
        np.testing.assert_allclose(numbers, expected, rtol=1e-5)


@pytest.fixture(scope="module")
def listed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mesh")
    national.write(folder)
    names = {"name": ["病院", "学校", "不明"], "vs30": [150, np.nan, 300]}
    places = pd.DataFrame({"lon": [139.4, 139.01, np.nan], "lat": [35.72, 35.34, np.nan], **names})
    options = {"periods": 2, "code": ["building", "bridge"], "damping": 20, "language": "ja"}
    return run(points=places, site_model=folder / national.TILE, design=True, **options)


@pytest.fixture(scope="module")
def in_japanese(listed):
    """The page, and the labels of each of its figures."""
    drawn = []

    def labels(figure, **_):
        figure.draw_without_rendering()
        drawn.append(" ".join(one.get_text() for one in figure.findobj(Label)))
        return ""

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(style, "data_address", labels)
        return figures.design_report(listed), drawn


def test_a_japanese_report_and_its_figures_have_no_english(listed, in_japanese):
    page, drawn = in_japanese
    names = [*listed.sources["name"], *listed.design["scenarios"]["scenario"].dropna()]
    own = " ".join(name for name in names if name.startswith("Made-up"))
    found = set(re.findall(r"[A-Za-z][A-Za-z-]+", " ".join([body(page), *drawn])))
    assert found - ALLOWED - set(re.findall(r"[A-Za-z-]+", own)) == set()
    assert 'lang="ja"' in page and "告示スペクトル" in page and "[g]" not in page
    appendix = " ".join(sections(page)[-1][1]).partition("出典")[0]
    appendix = appendix.replace(f"「{listed.summary['ranked_by'][0]}」", "")  # a heading of a table
    assert not re.findall(r"(?<!-)\b(?:the|is|of|crustal|average|with)\b(?! DataFrame)", appendix)
    [label] = figures.draw_hazard(listed, [0])["target_spectra_site0"].texts[:1]
    assert "工学的基盤" in label.get_text()


def test_every_figure_says_its_ground(in_japanese):
    _, drawn = in_japanese
    assert len(drawn) == 16 and all(re.search("工学的基盤|地表", labels) for labels in drawn)


def test_the_same_result_has_an_english_report_and_english_tables(listed, in_japanese):
    first, *others = sections(figures.design_report(listed, "en"))
    assert (
        first[1][0] == "All places" and "不明 (no result: it has no position in Japan)" in first[1]
    )
    facts = [texts[1] for kind, texts in others if kind == "answer"]
    assert "from the list of places" in facts[0] and "from J-SHIS's 250 m mesh" in facts[1]
    assert all("300 m, assumed" in one for one in facts)
    assert listed.design["target_spectra"]["name"].dropna().map(str.isascii).all()
    assert all(map(str.isascii, listed.notes.query("code == 'zone_factor_assumed'")["text"]))
    with pytest.raises(InputError, match="language cannot be 'de'"):
        figures.design_report(listed, "de")


def test_scenarios_that_the_first_page_has_no_room_for_follow_it():
    faults = ["ANN10", "ANN11", "ANN12", "ANN13", "ASG01", "ASG02"]
    found = run(imts="SA(1.0)", points=PLACES[:1], design=True, scenarios=faults)
    (_, first), (_, later), _ = sections(figures.design_report(found))
    count = len(found.design["scenarios"])
    assert f"The next page has {count - 5} more." in first and later[0] == "All scenarios"
    assert {int(x.partition(".")[0]) for x in later if re.match(r"\d+\. ", x)} == {
        *range(1, count + 1)
    }
