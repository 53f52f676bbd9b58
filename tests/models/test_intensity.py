"""JMA intensity by both routes, and each model's own magnitude."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from oq_japan_gmpe import InputError, analysis, figures
from oq_japan_gmpe.common.intensity import intensity_from_pgv
from oq_japan_gmpe.models.evaluation import normalise_imts
from tests import jobs, relations
from tests.notes import noted

OURS, THEIRS = "KawashimaEtAl1984", "Kanno2006Shallow"


def kawashima(mag, repi):
    """The larger component's PGV."""
    case = {"mag": mag, "repi": repi, "vs30": 400}
    return relations.horizontal("PGV", None, case, {"component": "larger"})[0]


def fujimoto(pgv):
    strong = 2.002 + 2.603 * math.log10(pgv) - 0.213 * math.log10(pgv) ** 2
    return strong if strong >= 4 else 2.165 + 2.262 * math.log10(pgv)


def test_the_relations():
    assert intensity_from_pgv([1, 10, 100])[0] == pytest.approx([2.165, 4.392, 6.356])
    assert intensity_from_pgv([1, 100], "midorikawa1999")[0] == pytest.approx([2.68, 6.12])
    assert np.diff(intensity_from_pgv(np.geomspace(5, 8, 999))[0]).min() >= 0
    assert analysis.pgv_at_intensity(6.356) == pytest.approx(100)


def test_intensity_from_pgv_with_its_sigma():
    found = analysis.predict(OURS, 7, [20, 250], ["PGV", "JMA"])
    pgv, intensity = (found[found["imt"] == imt] for imt in ("PGV", "JMA"))
    expected = [fujimoto(kawashima(7, repi)) for repi in (20, 250)]
    assert list(intensity["median"]) == pytest.approx(expected, abs=1e-3) and expected[1] < 4
    slopes = [2.603 - 0.426 * math.log10(kawashima(7, 20)), 2.262]
    assert list(intensity["sigma"]) == pytest.approx(
        list(pgv["sigma"] * slopes / math.log(10)), 1e-3
    )
    other = analysis.predict(OURS, 7, 20, "JMA", intensity_relation="midorikawa1999")
    assert other["median"].item() == pytest.approx(2.68 + 1.72 * math.log10(kawashima(7, 20)), 1e-3)
    assert figures.draw_prediction(other)["prediction"].axes[0].get_yscale() == "linear"


@pytest.mark.parametrize("model", ["ZhaoEtAl2006Asc", "KawashimaEtAl1985Vertical"])
def test_no_intensity_without_a_horizontal_pgv(model):
    with pytest.raises(InputError, match="nor a horizontal PGV"):
        analysis.predict(model, 7, 20, "JMA")


def test_a_logic_tree_averages_intensity_itself(tmp_path):
    (tmp_path / "tree.xml").write_text(jobs.logic_tree([OURS, THEIRS]))
    table = analysis.compare(
        analysis.read_logic_tree(tmp_path / "tree.xml"), ["JMA", "PGA"], [7], [50]
    )
    rows = table.query("imt == 'JMA' and sweep == 'distance'")
    wide, less = (
        rows.pivot(index="distance", columns="model", values=x) for x in ("median", "difference")
    )
    np.testing.assert_allclose(wide["Weighted median"], (wide[OURS] + wide[THEIRS]) / 2)
    np.testing.assert_allclose(less[OURS], (wide[OURS] - wide[THEIRS]) / 2, atol=1e-12)
    assert rows["ratio"].isna().all()
    assert {"difference_distance", "ratio_distance"} <= set(figures.draw_comparison(table))


def test_residuals_of_intensity_are_differences(tmp_path):
    rows = pd.DataFrame({"event": list("AABB"), "station": list("abab"), "mag_jma": [6, 6, 7, 7]})
    rows = rows.assign(mag=rows["mag_jma"] - 0.2, repi=[15, 90] * 2, hypo_depth=10, vs30=400)
    errors = [0.3, -0.1, 0.5, -4.9]  # the last intensity is negative, as weak ones are
    rows["JMA"] = np.add(
        [fujimoto(kawashima(*x)) for x in zip(rows["mag_jma"], rows["repi"], strict=True)], errors
    )
    (tmp_path / "tree.xml").write_text(jobs.logic_tree([OURS, THEIRS]))
    result = analysis.residuals(rows, analysis.read_logic_tree(tmp_path / "tree.xml"), "jma")
    found = result.residuals
    assert list(found.query("model == @OURS")["total"]) == pytest.approx(errors, abs=1e-3)
    np.testing.assert_allclose(found["observed"] - found["predicted"], found["total"])
    assert result.ranking[["llh", "edr"]].notna().all(axis=None) and len(result.ranking) == 3
    assert "predicted intensity" in figures.draw_residuals(result)["residuals_JMA"].get_suptitle()


@pytest.mark.parametrize(
    "model, mag, scale, conversion, taken",
    [
        (OURS, 7.3, "JMA", None, 7.3),
        (OURS, 6.774, "Mw", None, 7.3),
        (OURS, 7.3, "Mw", "none", 7.3),
        (f"{OURS}(mag_conversion=takemura1990)", 7.3, "JMA", "none", 7.3),
        (f"{OURS}(mag_conversion=takemura1990)", 6.774, "Mw", None, 7.3),
        (f"AnsaryEtAl1995(gmpe={OURS}, component=resultant)", 6.774, "Mw", None, 7.3),
        (THEIRS, 7.3, "JMA", None, 6.774),
        (THEIRS, 6.774, "Mw", None, 6.774),
    ],
)
def test_each_model_gets_its_own_magnitude(model, mag, scale, conversion, taken):
    found = analysis.predict(model, mag, 50, "PGA", mag_scale=scale, mag_conversion=conversion)
    plain = analysis.predict(THEIRS if model == THEIRS else OURS, taken, 50, "PGA")
    assert found["median"].item() == pytest.approx(plain["median"].item())
    assert found["mag"].item() == mag


def test_a_comparison_converts_and_says_what_it_used():
    table = analysis.compare(
        [OURS, THEIRS], ["PGA"], [7.3], [50], mag_scale="JMA", extras={"vs30": 150}
    )
    rows = table.query("sweep == 'magnitude' and mag == 7.3").set_index("model")
    assert rows["model_mag"].to_dict() == {OURS: 7.3, THEIRS: 6.774}
    figure = figures.draw_comparison(table)["distance"]
    assert "Vs30 150" in figure.get_suptitle() and figure.axes[0].get_title() == "Mj 7.3"


def test_the_crustal_rule_is_questioned_for_a_great_earthquake():
    with noted("rule_is_crustal"):
        analysis.predict(OURS, 8.3, 50, "PGA", mag_scale="Mw")


def test_imts_as_people_type_them():
    typed = ["sa1.0", "PGA,pgv", "SA(0,3), sv_2", "ta0.5", "jma"]
    assert normalise_imts(typed) == [
        "SA(1.0)",
        "PGA",
        "PGV",
        "SA(0.3)",
        "SV(2.0)",
        "TA(0.5)",
        "JMA",
    ]


def test_the_manuals_probability_of_6_lower(tmp_path):
    """A job at that PGV gives what the distribution of intensity implies, where that is normal."""
    level = analysis.pgv_at_intensity(5.5, "midorikawa1999")
    given = {"investigation_time": 30, "truncation_level": 99, "poes": None, "hazard_maps": None}
    model = f'[AnsaryEtAl1995]\ngmpe.{OURS} = {{}}\ncomponent = "larger"'
    jobs.write_job(tmp_path, "classical", [model], {"PGV": [level]}, **given)
    with jobs.calculate(tmp_path) as store:
        path = store.filename
    each = analysis.predict(model, [7, 7.5], jobs.REPI, "JMA", intensity_relation="midorikawa1999")
    rate = 0.02 * norm.sf(5.5, each["median"], each["sigma"]).sum()
    assert analysis.Calculation(path).curves["poe"].item() == pytest.approx(
        1 - np.exp(-30 * rate), 0.01
    )
    drawn = figures.draw_calculation(analysis.Calculation(path))["probability_map_PGV"]
    [dots] = [one for one in drawn.axes[0].collections if one.get_gid() == "values"]
    assert dots.get_array().item() == pytest.approx(1 - np.exp(-30 * rate), 0.01)
