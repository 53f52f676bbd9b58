"""VerticalGMPE in the commands and in the engine's jobs, with each part on its own magnitude."""

import math

import numpy as np
import pandas as pd
import pytest
from openquake.hazardlib import valid
from scipy.stats import truncnorm

from oq_japan_gmpe import analysis
from oq_japan_gmpe.files.jshis.groups import Group
from oq_japan_gmpe.hazard.job.region_types import in_job
from oq_japan_gmpe.models.evaluation import evaluate
from oq_japan_gmpe.models.magnitude import Scale
from oq_japan_gmpe.models.model import build_model, load_model
from oq_japan_gmpe.models.ranges import outside_data
from tests import helpers, jobs, relations, synthetic

LN10 = math.log(10)
ZHAO = "VerticalGMPE(gmpe=ZhaoEtAl2006Asc)"
CONVERTING = "VerticalGMPE(gmpe=ZhaoEtAl2006Asc, mag_conversion=takemura1990)"
ROW = {"repi": 60.0, "rrup": 60.0, "hypo_depth": 30.0, "vs30": 400.0, "rake": 0.0}
GROUPS = [
    Group("LND_A98F", "crustal", "takemura1990"),
    Group("LND_CGR5", "crustal", "none"),
    Group("PLE_ANNKI", "interplate", "none"),
]


def mj_of(mw, rule="takemura1990"):
    return (mw - 1.08) / 0.78 if rule == "takemura1990" else mw


def expected(horizontal, own_mag, mj, family="PGA", component="geometric_mean", **row):
    """The vertical median, from a horizontal model by itself and the independent ratio."""
    row = {**ROW, **row}
    ratio = relations.vh_ratio(family, 0, {**row, "mag": mj}, {})[0]
    median = helpers.median(horizontal, family, **row, mag=own_mag)
    return median * ratio / relations.over_resultant(family, 0, component)


def zhao(mw, mj, **row):
    return expected(valid.gsim("ZhaoEtAl2006Asc"), mw, mj, **row)


def in_jobs(spec, imt):
    """The model that a hazard job gives each group."""
    model = load_model(spec)
    return [(group, in_job(model, group, None, [imt])[imt]) for group in GROUPS]


def at_mw(model, imt, mw):
    return evaluate(model, imt, pd.DataFrame([{**ROW, "mag": mw}]))["median"].item()


def test_hazard_gives_each_part_its_magnitude_by_the_groups_rule():
    for group, model in in_jobs(ZHAO, "PGA"):
        assert at_mw(model, "PGA", 7) == pytest.approx(zhao(7, mj_of(7, group.mag_conversion)))
        # Mw 7.5 is Mj 8.2 by Takemura's rule, and so beyond the ratio's data.
        beyond = outside_data(model, pd.DataFrame([{**ROW, "mag": 7.5}])).item()
        assert beyond == (group.mag_conversion == "takemura1990")
    annaka = valid.gsim("AnnakaNozawa1988")
    for group, model in in_jobs("VerticalGMPE(gmpe=AnnakaNozawa1988)", "PGA"):
        mj = mj_of(7, group.mag_conversion)
        assert at_mw(model, "PGA", 7) == pytest.approx(expected(annaka, mj, mj, "PGA", "average"))


@pytest.mark.parametrize("gmpe", ["JSHIS2017", {"JSHIS2017": {}}])
def test_the_national_method_inside_follows_the_groups(gmpe):
    for group, model in in_jobs(build_model("VerticalGMPE", {"gmpe": gmpe}), "PGV"):
        horizontal = build_model("JSHIS2017", group.method).gsim
        mj = mj_of(7, group.mag_conversion)
        assert at_mw(model, "PGV", 7) == pytest.approx(expected(horizontal, 7, mj, "PGV", "larger"))


def test_spans_are_on_the_scale_that_the_model_takes():
    assert load_model(ZHAO).description.spans()["mag"] == pytest.approx((5.0, 7.9))
    assert load_model(CONVERTING).description.spans()["mag"] == pytest.approx(
        (5.0, 1.08 + 0.78 * 7.9)
    )
    converted = load_model("ConvertedGMPE(gmpe=KawashimaEtAl1984, mag_conversion=takemura1990)")
    assert converted.description.spans()["mag"] == pytest.approx((4.98, 1.08 + 0.78 * 7.9))


@pytest.mark.parametrize(
    "spec, scale, rule, mw, mj",
    [
        (ZHAO, "Mw", None, 7, mj_of(7)),
        (ZHAO, "JMA", None, 6.54, 7),
        (ZHAO, "Mw", "none", 7, 7),
        (ZHAO, None, None, 7, 7),
        (CONVERTING, "JMA", None, 6.54, 7),
        (CONVERTING, None, None, 7, mj_of(7)),
    ],
)
def test_scenarios_give_each_part_its_magnitude(tmp_path, spec, scale, rule, mw, mj):
    scales = {"mag_scale": scale, "mag_conversion": rule}
    point = {"geometry": analysis.Geometry(depth=30, point_source=True), **scales}
    median = pytest.approx(zhao(mw, mj, rrup=math.hypot(60, 30)), rel=0.01)

    table = analysis.predict(spec, mag=7, distance=60, distance_type="repi", **point)
    assert table["median"][0] == median and set(table["component"]) == {"vertical"}

    table = analysis.compare([spec], ["PGA"], [7.0], [60.0], distance_type="repi", **point)
    assert table.query("sweep == 'magnitude' and mag == 7")["median"].item() == median

    (tmp_path / "site.csv").write_text("lon,lat,vs30\n139,35.5,400\n")
    place = {"epicentre": (139, 35), "points": tmp_path / "site.csv"}
    [vertical] = analysis.shakemap([spec], "PGA", mag=7, **place, **scales).medians["median"]
    alone = analysis.shakemap(["ZhaoEtAl2006Asc"], "PGA", mag=mw, **place).medians["median"]
    factor = zhao(mw, mj, repi=jobs.REPI) / helpers.median(
        valid.gsim("ZhaoEtAl2006Asc"), "PGA", mag=mw
    )
    assert vertical == pytest.approx(alone.item() * factor, rel=1e-3)


def test_the_rule_reaches_it_inside_the_engines_wrappers():
    inner = {"VerticalGMPE": {"gmpe": "ZhaoEtAl2006Asc"}}
    options = {"gmpe": inner, "set_scale_median_scalar": {"scaling_factor": 2}}
    for group, model in in_jobs(build_model("ModifiableGMPE", options), "PGA"):
        assert at_mw(model, "PGA", 7) == pytest.approx(2 * zhao(7, mj_of(7, group.mag_conversion)))
        assert not model.description.magnitude.is_mismatched


def test_a_caption_gives_each_magnitude_once():
    scale = Scale("Mw")
    models = [scale.applied_to(load_model(x)) for x in (ZHAO, "KawashimaEtAl1985Vertical")]
    assert scale.describe(models, 7) == "Mw 7 (Mj 7.59)"


def test_predict_lists_only_the_periods_that_both_parts_have():
    table = analysis.predict("VerticalGMPE(gmpe=MolasYamazaki1996)", mag=7, distance=60)
    assert table["imt"].iloc[[0, -1]].tolist() == ["SA(0.1)", "SA(3.0)"]


@pytest.mark.parametrize("columns, mw", [({}, 6.54), ({"mag": 6.9}, 6.9)])
def test_records_give_their_mw_or_that_of_the_models_rule(columns, mw):
    rows = synthetic.flatfile(12, 4, 3).drop(columns="mag")
    rows = rows.assign(**ROW, **columns, mag_jma=7.0, PGA_v=np.linspace(0.02, 0.05, 12))
    found = analysis.residuals(rows, [CONVERTING], "PGA").residuals
    np.testing.assert_allclose(found["predicted"], zhao(mw, mj_of(mw)), rtol=1e-6)


def test_a_jma_magnitude_is_not_converted_twice():
    rows = synthetic.flatfile(12, 4, 3).drop(columns="mag")
    rows = rows.assign(**ROW, mag_jma=7.0, PGA_v=np.linspace(0.02, 0.05, 12))
    specs = [
        f"{wrapper}(gmpe={inner}, mag_conversion=takemura1990)"
        for wrapper, inner in [
            ("ConvertedGMPE", "KawashimaEtAl1985Vertical"),
            ("VerticalGMPE", "KawashimaEtAl1984"),
        ]
    ]
    gal, _ = relations.vertical("PGA", 0, {**ROW, "mag": 7.0}, {})
    found = analysis.residuals(rows, specs, "PGA").residuals
    np.testing.assert_allclose(found["predicted"], gal / helpers.GAL, rtol=1e-6)


def test_a_calibration_around_it_recovers_a_bias_and_keeps_its_scale(tmp_path):
    rows = synthetic.flatfile(600, 30, 40).rename(columns={"mag": "mag_jma"})
    medians = [
        zhao(row["mag_jma"], row["mag_jma"], **{name: row[name] for name in ROW})
        for row in rows.to_dict("records")
    ]
    noise = np.random.default_rng(1).normal(0, 0.2, len(rows))
    fit = analysis.calibrate(rows.assign(PGA_v=np.exp(0.5 + noise) * medians), ZHAO, "PGA")
    fit.save(tmp_path / "fit.json")
    model = build_model("CalibratedGMPE", {"calibration_file": str(tmp_path / "fit.json")})
    assert (
        model.component == "vertical" and model.description.magnitude.takes == "JMA"
    )  # the records had no Mw
    assert not model.description.magnitude.is_mismatched
    for group, held in in_jobs(model, "PGA"):
        mj = mj_of(7, group.mag_conversion)
        assert at_mw(held, "PGA", 7) == pytest.approx(math.exp(0.5) * zhao(mj, mj), rel=0.05)


@pytest.mark.every_engine
@pytest.mark.parametrize("mode", ["scenario", "event_based", "classical", "disaggregation"])
def test_each_calculation_mode(tmp_path, mode):
    text = '[VerticalGMPE]\ngmpe.ZhaoEtAl2006Asc = {}\nmag_conversion = "takemura1990"'
    row = {"repi": jobs.REPI, "rrup": math.hypot(jobs.REPI, 20), "hypo_depth": 20, "rake": 90}
    medians = np.array([zhao(mw, mj_of(mw), **row) for mw in (7.0, 7.5)])
    levels = np.geomspace(0.02, 0.5, 12).round(4)
    jobs.write_job(tmp_path, mode, [text], {"PGA": levels.tolist()})
    own, ratio = helpers.evaluate(valid.gsim("ZhaoEtAl2006Asc"), ["PGA"])[1].item(), 0.19 * LN10
    sigma = math.sqrt(own**2 + ratio**2 - 2 * 0.31 * own * ratio)

    def rates(at):
        return 0.02 * truncnorm.sf(np.log(at / medians[:, np.newaxis]) / sigma, -3, 3)

    with jobs.calculate(tmp_path) as store:
        if mode == "classical":
            curve = jobs.only(jobs.exported(store, "hcurves", tmp_path), "PGA").filter(like="poe-")
            poes = 1 - np.exp(-50 * rates(levels).sum(axis=0))
            np.testing.assert_allclose(curve.to_numpy()[0], poes, rtol=0.02, atol=1e-4)
        elif mode == "disaggregation":
            table = jobs.only(jobs.exported(store, "disagg-rlzs", tmp_path), "Mag")
            poes = 1 - np.exp(-50 * rates(table["iml"][0])[:, 0])
            np.testing.assert_allclose(table["rlz0"][table["rlz0"] > 0], poes, rtol=0.02)
        else:
            fields = jobs.only(jobs.exported(store, "gmf_data", tmp_path), "gmf-data")
            wanted = medians[: 1 if mode == "scenario" else 2]
            np.testing.assert_allclose(np.unique(fields["gmv_PGA"]), wanted, rtol=0.01)
