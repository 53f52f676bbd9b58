"""Design values from the made-up national model, against the independent integral."""

import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import InputError, analysis, figures
from oq_japan_gmpe.cli.main import main
from tests import integral, relations
from tests.hazard.test_hazard import (
    GAL,
    KAWASHIMA,
    MODEL,
    SITES,
    inputs,
    national,
    papers,
    spectral,
)
from tests.helpers import run_python
from tests.notes import noted, notes_of

pytestmark = pytest.mark.xdist_group("design")

NAME = "<script>alert(1)</script> & $1 第一小学校"
LIST = f"name,lon,lat,vs30\n{NAME},139.69,35.69,250\nnowhere,,,250\nclinic,139.4,35.72,450\n"
YEARS = 50


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("design")
    (made / "list.csv").write_text(LIST, encoding="utf-8")
    models = f"--model {KAWASHIMA} JSHIS2017 --imt SA(0.3) SA(2.0) JMA --component larger"
    command = f"hazard {MODEL} --points {made}/list.csv {models} --years {YEARS} --design --gal"
    assert main([*command.split(), "--format", "csv", "--out", str(made / "out")]) == 0
    return made / "out"


def rows_of(folder, name, site, **wanted):
    table = pd.read_csv(folder / f"{name}.csv").query(f"lon == {site[0]}")
    return table[(table[list(wanted)] == pd.Series(wanted)).all(axis=1)]


def relation_at_level(folder, site, model, imt, poe):
    [level] = rows_of(folder, "design_values", site, model=model, imt=imt, poe=poe)["level"]
    if imt == "JMA":
        return national(imt, [level], site)
    family, period = ("PGA", 0) if imt == "PGA" else ("SA", float(imt[3:-1]))
    return papers(relations.horizontal, family, period, [level / GAL], site, component="larger")


def weighted_quakes(relation, site):
    """By source, each quake with its expected number of exceedances."""
    found, chances = {}, integral.by_source(relation, site, YEARS)
    for code, (chance, parts) in integral.earthquakes(site, YEARS).items():
        pairs = parts if chance is None else [(w, x) for w, quakes in parts for x in quakes]
        weights = np.array([w * np.sum(integral.exceedance(relation, x)) for w, x in pairs])
        if weights.any():
            weights *= -np.log1p(-chances[code]) / weights.sum()
            found[code] = weights, [x for _, x in pairs]
    return found


@pytest.mark.every_engine
@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize(
    "model, imt, poe",
    [(KAWASHIMA, "PGA", 0.1), (KAWASHIMA, "SA(2.0)", 0.02), ("JSHIS2017", "JMA", 0.1)],
)
def test_controlling_earthquakes_meet_the_integral(folder, site, model, imt, poe):
    relation = relation_at_level(folder, site, model, imt, poe)
    expected = weighted_quakes(relation, site)
    total = sum(weights.sum() for weights, _ in expected.values())
    rows = rows_of(folder, "controlling_earthquakes", site, model=model, imt=imt, poe=poe)
    assert rows["share"].sum() == pytest.approx(1, abs=1e-4)
    listed = rows.dropna(subset="code").set_index("code")
    assert {code for code, (x, _) in expected.items() if x.sum() > 0.012 * total} <= {*listed.index}
    for code, row in listed.iterrows():
        weights, quakes = expected[code]
        mag, distance = np.average([(x.mw, x.rrup) for x in quakes], 0, weights)
        assert row["share"] == pytest.approx(weights.sum() / total, abs=0.005)
        assert row["mag"] == pytest.approx(mag, abs=0.05)
        assert row["distance"] == pytest.approx(distance, rel=0.05, abs=0.5)
        epsilons = [
            np.log10(level / median) / sigma for [level], median, sigma in map(relation, quakes)
        ]
        assert row["epsilon"] == pytest.approx(np.average(epsilons, 0, weights), abs=0.05)
    assert listed["source"].is_unique


@pytest.mark.parametrize("site", SITES)
def test_the_share_beyond_the_data(folder, site):
    """Kawashima's records are of Mj 5 to 7.9, within 300 km and at most 60 km deep."""
    for imt in ("PGA", "SA(2.0)"):
        expected = weighted_quakes(relation_at_level(folder, site, KAWASHIMA, imt, 0.1), site)
        pairs = [pair for own in expected.values() for pair in zip(*own, strict=True)]
        # The engine takes no flat plane, and the tilt puts the one at 60 km a little deeper.
        beyond = [x.mj > 7.901 or x.repi > 300 or x.hypo_depth >= 60 for _, x in pairs]
        share = np.average(beyond, weights=[weight for weight, _ in pairs])
        row = rows_of(folder, "design_values", site, model=KAWASHIMA, imt=imt, poe=0.1).squeeze()
        assert row["beyond_data"] == pytest.approx(share, abs=0.02)
        assert row["extrapolated"] == (share > 0.5)


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize(
    "given, imt, component, function",
    [
        ("PGA", "TA(0.3)", "random", relations.duration),
        ("PGA", "TA2(0.5)", "random", relations.duration),
        ("SA(3.0)", "LPGV", "random", relations.shino_horizontal),
        ("SA(3.0)", "LPGA", "vertical", relations.shino_vertical),
    ],
)
def test_values_given_the_earthquakes(folder, site, given, imt, component, function):
    expected = weighted_quakes(relation_at_level(folder, site, KAWASHIMA, given, 0.02), site)
    every = [pair for own in expected.values() for pair in zip(*own, strict=True)]
    case = {"model": KAWASHIMA, "given": given, "poe": 0.02, "imt": imt, "component": component}
    rows = rows_of(folder, "conditional_values", site, **case)
    assert len(rows) > 1 and rows["source"].iloc[-1] == "All sources"
    family, _, alpha = imt.rstrip(")").partition("(")
    for row in rows.itertuples():
        weights, quakes = expected.get(row.code) or zip(*every, strict=True)
        found = [function(family, float(alpha or 0), inputs(x, site, x.mj), {}) for x in quakes]
        medians, sigmas = np.transpose(found)
        mean = np.average(np.log10(medians), weights=weights)
        sigma = np.sqrt(np.average((np.log10(medians) - mean) ** 2 + sigmas**2, weights=weights))
        expected_values = 10 ** (mean + sigma * np.array([-1, 0, 1]))
        np.testing.assert_allclose([row.p16, row.median, row.p84], expected_values, rtol=0.04)


def test_an_envelope_spans_the_duration_and_divides_it_as_the_build_up_and_the_decay(folder):
    keys, alphas = ["lon", "model", "given", "poe", "source"], [0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    values = pd.read_csv(folder / "conditional_values.csv").groupby(keys)
    cases = pd.read_csv(folder / "envelopes.csv").groupby(keys)
    assert len(cases) > 20
    for key, envelope in cases:
        own = values.get_group(key).set_index("imt")
        assert envelope["alpha"].tolist() == [*alphas, 1, *alphas[::-1]]
        for name, column in (("median", "time"), ("p16", "time_p16"), ("p84", "time_p84")):
            times, total = envelope[column].to_numpy(), [own[name][f"TA({x})"] for x in alphas]
            assert (np.diff(times) > -1e-4).all() and times[6] == 0
            spans = times[:6:-1] - times[:6]
            np.testing.assert_allclose(spans, [min(total[: n + 1]) for n in range(6)], rtol=1e-4)
            ratio = own["median"]["TA1(0.2)"] / own["median"]["TA2(0.2)"]
            assert -times[0] / times[-1] == pytest.approx(ratio, rel=1e-4)


@pytest.mark.parametrize("site", SITES)
def test_peaks_too_low_for_the_spectrum_are_marked(folder, site):
    for poe in (0.1, 0.02):
        case = {"model": KAWASHIMA, "poe": poe}
        spectrum = rows_of(folder, "design_spectra", site, **case).query("period >= 2")
        velocities = spectrum["horizontal"] * spectrum["period"] / (2 * np.pi)
        np.testing.assert_allclose(spectrum["pseudo_velocity"], velocities, rtol=1e-4)
        for model, given in ((KAWASHIMA, "SA(3.0)"), ("JSHIS2017", "JMA")):
            rows = rows_of(folder, "conditional_values", site, model=model, poe=poe)
            assert rows["too_low"].notna().all() and not rows.query("unit == 's'")["too_low"].any()
            assert set(rows.query("unit != 's'")["given"]) == {given}
            for _, own in rows.query("unit != 's'").groupby("source"):
                [lpgv] = own.query("imt == 'LPGV' and component == 'random'")["median"]
                assert set(own["too_low"]) == {velocities.max() > 5 * lpgv}
    assert pd.read_csv(folder / "conditional_values.csv")["too_low"].any()


@pytest.mark.parametrize("site", SITES)
def test_the_vertical_spectrum_lies_on_the_integrals_curve(folder, site):
    """The horizontal relation times the ratio is the vertical relation, with a sigma of its own."""
    rows = rows_of(folder, "design_spectra", site, model=KAWASHIMA)
    assert rows["period"].tolist() == [0, 0.3, 1, 2, 3] * 2 and set(rows["unit"]) == {"gal"}
    np.testing.assert_allclose(rows["ratio"], rows["vertical"] / rows["horizontal"], rtol=1e-4)
    for row in rows.query("period > 0").itertuples():

        def relation(quake, row=row):
            case = "SA", row.period, inputs(quake, site, quake.mj), {}
            sigma, of_ratio = relations.horizontal(*case)[1], 0.19
            total = np.sqrt(sigma**2 + of_ratio**2 - 2 * 0.31 * sigma * of_ratio)
            return row.vertical * np.array([0.98, 1.02]), relations.vertical(*case)[0], total

        above, below = integral.curve(relation, site, YEARS)
        assert above > row.poe > below


def test_every_row_of_the_list_is_in_every_table(folder):
    for name in ("design_values", "design_spectra", "controlling_earthquakes", "envelopes"):
        table = pd.read_csv(folder / f"{name}.csv")
        assert table["name"].unique().tolist() == [NAME, "nowhere", "clinic"]
        assert table.query("name == 'nowhere'")["model"].isna().all()


def test_the_report_stands_alone_and_keeps_names_as_text(folder):
    page, tags, texts = (folder / "report.html").read_text(encoding="utf-8"), [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(page)
    assert NAME in texts and "script" not in {tag for tag, _ in tags}
    addresses = [found for _, own in tags for found in map(own.get, ("src", "href")) if found]
    assert len(addresses) == 10 and all(one.startswith("data:image/png") for one in addresses)
    assert re.findall(r"<h2>(\w*)", page) == ["All", "", "clinic", "Appendix"]
    assert "Zhao" not in page and "class 2" in page
    for row in pd.read_csv(folder / "design_spectra.csv").dropna(subset="vertical").itertuples():
        mark = " " + "†" * row.vertical_extrapolated + "¶" * row.vertical_near_field
        value = row.bedrock_vertical
        shown = f"{float(f'{value:.3g}'):g}" if value > 100 else f"{value:#.3g}"
        assert f"{shown}{mark}".strip() in texts


@pytest.fixture(scope="module")
def by_default():
    places = pd.DataFrame({"lon": [139.69, 139.4, 127.7], "lat": [35.69, 35.72, 26.2]})
    places = places.assign(vs30=["150", "不明", "300"], z1pt4=[1200, np.nan, np.nan])
    named = ["JSHISSpectra", "ShinoKatayama1988(sigma_log10=0.9)"]
    ratios = ["KawashimaEtAl1985VHRatio(sigma_log10=0.4)"]
    with noted("no_source_in_reach", rows=1, says="1 of 3 .* 300 km"):
        return analysis.hazard(
            MODEL, named, points=places, vs30=450, years=YEARS, design=True, vh_models=ratios
        )


@pytest.mark.parametrize("site", SITES)
def test_the_bedrock_spectrum_lies_on_the_integrals_curve(by_default, site):
    rows = by_default.design["design_spectra"].query("lon == @site[0]")
    assert rows["period"].max() == 10 and set(rows["model"]) == {"JSHISSpectra"}
    for row in rows.query("period in (0, 1, 10)").itertuples():
        bounds = row.bedrock_horizontal * np.array([0.98, 1.02])
        above, below = integral.curve(spectral(row.imt, bounds, site, vs30=400), site, YEARS)
        assert above > row.poe > below


def test_marks_stand_where_they_apply(by_default):
    spectra = by_default.design["design_spectra"].dropna(subset="horizontal")
    soft, stiff = (spectra.query("lon == @site[0]") for site in SITES)
    assert soft["nonlinear"].tolist() == (soft["period"] < 2).tolist()
    assert not stiff["nonlinear"].any() and soft["depth_low"].isna().all()
    # At 10 s, the slope is 0.348 and the least depth is 155 m.
    ends = stiff.query("period == 10")[["depth_low", "depth_high"]].to_numpy(float)
    np.testing.assert_allclose(ends, [np.array([155, 1300]) ** 0.348396 / 300**0.348396] * 2, 1e-4)
    assert by_default.curves.groupby("lon")["poe"].count()[127.7] == 0
    page = figures.design_report(by_default)
    assert " §</td>" in page and "× 0.8 to 1.7" in page and "class 3" in page


def test_named_models_and_sigmas_reach_the_tables(by_default):
    given = by_default.design["conditional_values"].query("imt == 'LPGV'")
    sigmas = given.groupby("component")["sigma"].min() / np.log(10)
    assert sigmas["random"].round(6) >= 0.9 > sigmas["vertical"]
    site = (139.4, 35.72)
    rows = by_default.design["design_spectra"].query("lon == 139.4 and period == 1")
    for row in rows.itertuples():

        def relation(quake, row=row):
            levels, median, sigma = spectral(row.imt, [row.vertical], site)(quake)
            case = "SA", 1.0, inputs(quake, site, quake.mj), {}
            ratio = relations.vertical(*case)[0] / relations.horizontal(*case)[0]
            total = np.sqrt(sigma**2 + 0.4**2 - 2 * 0.31 * sigma * 0.4)
            return levels * np.array([0.98, 1.02]), median * ratio, total

        above, below = integral.curve(relation, site, YEARS)
        assert above > row.poe > below


def test_the_engines_workers_give_the_same_tables_to_a_script_without_a_guard(by_default, tmp_path):
    (tmp_path / "script.py").write_text(
        "from oq_japan_gmpe import analysis\n"
        "from oq_japan_gmpe.hazard.curves import contributions\n"
        "contributions._RUPTURES_IN_A_TASK = 1\n"
        "places = dict(at=[(139.69, 35.69), (139.4, 35.72)], vs30=450, years=50)\n"
        # The same models, since an epicentral one changes which background cells merge
        "models = ['JSHISSpectra', 'ShinoKatayama1988(sigma_log10=0.9)']\n"
        f"found = analysis.hazard({str(MODEL)!r}, models, design=True, **places)\n"
        "found.design['controlling_earthquakes'].to_pickle('found.pkl')\n"
        "found.design['target_spectra'].to_pickle('targets.pkl')\n"
    )
    code = "import runpy; runpy.run_path('script.py', run_name='__main__')"
    run_python(code, tmp_path, OQ_DISTRIBUTE="processpool")
    tables = pd.read_pickle(tmp_path / "found.pkl"), by_default.design["controlling_earthquakes"]
    found, expected = (
        x.query("lon == 139.4 and imt == 'PGA' and model == 'JSHISSpectra'") for x in tables
    )
    assert found["code"].tolist() == expected["code"].tolist() and tables[0]["lon"].nunique() == 2
    np.testing.assert_allclose(
        found[["share", "epsilon"]], expected[["share", "epsilon"]], atol=1e-3
    )
    tables = pd.read_pickle(tmp_path / "targets.pkl"), by_default.design["target_spectra"]
    found, expected = (x.query("lon == 139.4 and given_period == 1")["sa"] for x in tables)
    np.testing.assert_allclose(found, expected, rtol=2e-3)


@pytest.mark.filterwarnings("ignore")
def test_a_near_fault_ratio_and_rare_probabilities_beside_a_great_earthquake():
    """At 0.1%, the curve falls steeply, since the scatter of the great earthquake ends."""
    site, poes = (137.2, 34.6), [0.02, 0.002, 0.001]
    ratio = {"vh_models": "BozorgniaCampbell2016VH", "extras": {"z2pt5": 2}}
    where = {"at": site, "vs30": 400, "years": YEARS, "poes": poes}
    found = analysis.hazard(MODEL, imts="SA(1.0)", design=True, **where, **ratio)
    rows = found.design["design_spectra"].query("period == 1")
    assert rows["poe"].tolist() == poes and rows["vertical"].notna().all()
    for row in rows.itertuples():
        bounds = row.horizontal * np.array([0.98, 1.02])
        relation = spectral(row.imt, bounds, site, vs30=400, z1pt4=300)
        above, below = integral.curve(relation, site, YEARS)
        assert above > row.poe > below
    taken = [one.values for one in notes_of(found, "vh_ratio_taken")]
    assert {"model": "BozorgniaCampbell2016VH", "kinds": ("crustal",)} in taken
    assert found.sites["z1pt4"].tolist() == [300]


@pytest.mark.filterwarnings("ignore")
def test_a_model_without_pga_or_vs30_is_marked_and_has_no_bedrock():
    where = {"at": [*SITES][0], "vs30": 150, "years": YEARS}
    found = analysis.hazard(MODEL, "MolasYamazaki1996", "SA(0.2)", design=True, **where)
    rows = found.design["design_spectra"]
    # A strain of 0.1% at 15 m takes a PGA of 1.5 m/s2.
    assert rows.query("period == 0.2")["horizontal"].min() / 2.5 > 150 / GAL
    assert rows["nonlinear"].tolist() == (rows["period"] < 2).tolist()
    assert rows[["bedrock_horizontal", "bedrock_vertical"]].isna().all(axis=None)
    assert "There is no spectrum on bedrock" in figures.design_report(found)


def test_a_report_needs_the_design_step():
    class Plain:
        design = {}

    with pytest.raises(InputError, match="design=True"):
        figures.design_report(Plain())
