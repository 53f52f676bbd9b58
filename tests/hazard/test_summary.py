"""A ranked list of places from one command, and its picture."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import analysis, figures
from tests import integral, jobs
from tests import national as files
from tests.figures.test_maps import artist
from tests.hazard.test_hazard import LIST, MODEL, SITES, national
from tests.notes import notes_of

CHANCE = "chance of 6- in 30 yr"


@pytest.fixture
def shelters(tmp_path):
    """Twenty places in a tile of the mesh, with a column that the summary has too."""
    (tmp_path / files.TILE).write_text(files.mesh_text())
    rows = [one[1:3] for one in files.cells() if one[-1]][5::80]
    table = pd.DataFrame(rows, columns=["経度", "緯度"]).round(5).assign(rank="A", 収容=80)
    table.insert(0, "名称", [f"第{number}避難所" for number in range(len(table))])
    table.to_excel(tmp_path / "shelters.xlsx", index=False)
    return {"points": tmp_path / "shelters.xlsx", "site_model": tmp_path / files.TILE}


@pytest.mark.filterwarnings("default")
def test_one_command_ranks_a_list_with_two_scenarios(cli, shelters):
    where = f"--points shelters.xlsx --site-model {files.TILE}"
    printed = cli(f"hazard {MODEL} {where} --scenario ANN13 --scenario western --format png xlsx")
    table, own = pd.read_csv("hazard/hazard_summary.csv"), pd.read_excel("shelters.xlsx")
    pd.testing.assert_frame_equal(table.iloc[:, :5], own.rename(columns={"rank": "rank_in_list"}))
    sheets = pd.read_excel("hazard/hazard.xlsx", None)
    assert next(iter(sheets)) == "hazard_summary"
    pd.testing.assert_frame_equal(sheets["hazard_summary"], table, rtol=1e-5)

    curves, levels = (pd.read_csv(f"hazard/hazard_{name}.csv") for name in ("curves", "levels"))
    for name, limit in {"5-": 4.5, "5+": 5, "6-": 5.5, "6+": 6, "7": 6.5}.items():
        expected = curves.query(f"imt == 'JMA' and level == {limit}")["poe"]
        assert table[f"chance of {name} in 30 yr"].tolist() == expected.tolist()
    expected = levels.query("imt == 'PGV' and poe == 0.012")["level"]
    assert table["PGV at 1.2% in 30 yr [cm/s]"].tolist() == expected.tolist()
    for code in ("ANN13", "F000001"):
        medians = analysis.shakemap(fault=analysis.NamedFault(MODEL, code), **shelters).medians
        for imt, heading in (("JMA", f"{code} JMA"), ("PGV", f"{code} PGV [cm/s]")):
            np.testing.assert_allclose(
                table[heading], medians[medians["imt"] == imt]["median"], 1e-4
            )

    in_order = table.sort_values(CHANCE, ascending=False)
    assert in_order["rank"].tolist() == list(range(1, 21)) and set(table["ranked_by"]) == {CHANCE}
    assert re.findall(r"第\d+避難所", printed.out) == in_order["名称"][:10].tolist()
    assert f"The 10 highest of 20 places, by the {CHANCE}" in printed.out
    assert "F000001 is the median shaking of Made-up western fault" in printed.out
    assert "mostly that of their Vs30" in printed.err and "not measured" in printed.err
    assert Path("hazard/probability_map_JMA.png").exists()


def test_ties_blanks_and_the_independent_integral(tmp_path):
    (tmp_path / "list.csv").write_text(LIST, encoding="utf-8")
    found = analysis.hazard(MODEL, imts="JMA", levels=[4.2], points=tmp_path / "list.csv")
    tokyo, other = (integral.curve(national("JMA", [5.5], x), x, 30).item() for x in SITES)
    expected = [tokyo, np.nan, other, tokyo]
    np.testing.assert_allclose(found.summary[CHANCE], expected, rtol=0.02)
    assert tokyo > 1.1 * other and found.summary["rank"].fillna(0).tolist() == [1, 0, 3, 1]
    assert not notes_of(found, "ranked_by_vs30")
    assert found.summary["ranked_by"].isna().tolist() == [False, True, False, False]
    named = figures.draw_hazard(found)["probability_map_JMA"].axes[0].get_xlabel()
    assert re.findall(r"^(\d)\. ", named, re.MULTILINE) == ["1", "1", "3"]


def test_two_models_without_intensity_in_gal(shelters):
    """Molas and Yamazaki have no site term, so their order is not that of the ground."""
    models, imts = ["MolasYamazaki1996", "KawashimaEtAl1984"], ["SA(0.3)", "SA(1.0)"]
    found = analysis.hazard(MODEL, models, imts, gal=True, scenarios="ASG02", **shelters)
    first = "SA(0.3) at 6% in 30 yr [gal], MolasYamazaki1996"
    assert set(found.summary["ranked_by"]) == {first}
    assert found.summary.sort_values("rank")[first].is_monotonic_decreasing
    correlation = found.summary[first].corr(-found.summary["vs30"], "spearman")
    assert bool(notes_of(found, "ranked_by_vs30")) == (correlation**2 >= 0.5 and correlation > 0)
    fault = analysis.NamedFault(MODEL, "ASG02")
    medians = analysis.shakemap(models, imts, fault=fault, gal=True, **shelters).medians
    for (model, imt), rows in medians.groupby(["model", "imt"]):
        np.testing.assert_allclose(
            found.summary[f"ASG02 {imt} [gal], {model}"], rows["median"], 1e-4
        )
    assert notes_of(found, "scenario_beyond_data")


def test_a_trees_scenario_is_its_weighted_median_intensity(shelters, tmp_path):
    models, tree = ["KawashimaEtAl1984", "JSHIS2017"], tmp_path / "tree.xml"
    tree.write_text(jobs.logic_tree(models, '"gmpeModel" applyToTectonicRegionType="*"'))
    found = analysis.hazard(MODEL, imts="JMA", logic_tree=tree, scenarios="ANN13", **shelters)
    fault = analysis.NamedFault(MODEL, "ANN13")
    each = [analysis.shakemap(x, "JMA", fault=fault, **shelters).medians["median"] for x in models]
    np.testing.assert_allclose(found.summary["ANN13 JMA"], np.mean(each, axis=0), atol=1e-3)


def test_a_measured_vs30_is_not_called_inferred(shelters):
    places = analysis.hazard(MODEL, imts="JMA", **shelters, run=False).sites
    places = places[["lon", "lat", "vs30"]]
    found = analysis.hazard(MODEL, imts="JMA", points=places, site_model=shelters["site_model"])
    assert found.summary[CHANCE].corr(places["vs30"], "spearman") < -0.9
    assert not notes_of(found, "ranked_by_vs30")


@pytest.mark.parametrize("command", ["hazard", "shakemap"])
def test_a_list_is_dots_in_its_own_frame_on_the_meshs_coast(shelters, command):
    if command == "hazard":
        found = analysis.hazard(MODEL, imts="JMA", **shelters)
        figure, values = figures.draw_hazard(found)["probability_map_JMA"], found.summary[CHANCE]
    else:
        found = analysis.shakemap(imts="PGV", fault=analysis.NamedFault(MODEL, "ANN13"), **shelters)
        figure, values = figures.draw_shakemap(found)["map_PGV"], found.medians["median"]
    axes, places = figure.axes[0], pd.read_excel(shelters["points"]).assign(value=values)
    dots, in_order = artist(axes, "values"), places.sort_values("value")
    np.testing.assert_allclose(dots.get_offsets(), in_order[["経度", "緯度"]])
    np.testing.assert_allclose(dots.get_array(), in_order["value"])
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    assert 138.95 < west < places["経度"].min() < places["経度"].max() < east < 139.18
    assert 35.29 < south < places["緯度"].min() < places["緯度"].max() < north < 35.46
    numbered = {x.get_text(): tuple(x.xy) for x in axes.texts if x.get_gid() == "rank"}
    highest = list(enumerate(in_order[:-6:-1].itertuples(), 1))
    assert numbered == {str(rank): (x.経度, x.緯度) for rank, x in highest}
    assert axes.get_xlabel().splitlines()[1:] == [f"{rank}. {x.名称}" for rank, x in highest]
    [ground] = axes.images
    land = np.asarray(ground.get_array())
    for _, lon, lat, vs30 in files.cells(third=(3, 4)):  # the lake, and its shore
        row, column = (lat - south) / (north - south), (lon - west) / (east - west)
        assert land[int(row * land.shape[0]), int(column * land.shape[1])] == bool(vs30)


def test_a_level_above_the_curve_stays_the_highest_and_mixed_ground_is_said(tmp_path):
    """On Vs30 100 and at a rare probability, Kanno's intensity at the fault passes 7.5."""
    rows = [f"far {n},{138 + n / 100},36.8," for n in range(11)]
    (tmp_path / "list.csv").write_text(
        "\n".join(["name,lon,lat,vs30", *rows, "near,139.4,35.67,100", "no,,,"])
    )
    options = {"points": tmp_path / "list.csv", "vs30": 700, "poes": 0.001}
    found = analysis.hazard(MODEL, "Kanno2006Shallow", "JMA", **options)
    level = found.summary["JMA at 0.1% in 30 yr"]
    assert found.curves.query("name == 'near' and level == 7.5")["poe"].item() > 0.001
    assert level.isna().tolist() == [False] * 11 + [True] * 2
    assert re.search(
        r"over 12 places:\n.*\n.*lowest.*\d\n.*median.*\d\n *highest .*% +-\n", str(found)
    )
    drawn = figures.draw_hazard(found)
    assert drawn["hazard_map_JMA"].axes[0].get_xlabel().splitlines()[1] == "1. near"
    assert "near" in drawn["hazard_curves"].axes[0].get_title("left")
    [said] = notes_of(found, "ranked_on_given_vs30")
    assert said.values["some"] == 11


def test_one_site_gets_no_map(cli):
    command = "shakemap --mag 7 --hypocentre 135 34.6 10 --direct --at 135.5 34.7"
    cli(f"{command} --out one")
    cli(f"{command} --at 135.6 34.7 --out two")
    assert not list(Path("one").glob("*.png")) and Path("one/shakemap.csv").exists()
    assert Path("two/map_JMA.png").exists()
