"""A calibration remembers how it was fitted. The records' true median is a model of the engine."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openquake.hazardlib import valid

from oq_japan_gmpe import CalibratedGMPE, InputError
from oq_japan_gmpe.analysis import calibrate, predict, residuals, shakemap
from oq_japan_gmpe.cli.main import main
from oq_japan_gmpe.notes import Text
from tests import jobs
from tests.helpers import median
from tests.notes import noted

IMTS = ["PGA", "SA(1.0)"]
KANNO, ZHAO = "Kanno2006Shallow", "ZhaoEtAl2006Asc"
LON, VS30 = 139 + 0.1 * np.arange(12), np.linspace(150, 700, 12)
CASE = {"mag": 7.0, "rrup": 50.0, "repi": 50.0, "hypo_depth": 12.0, "rake": 0.0}
#: Three standard errors of a station's mean of 40 records that scatter by 0.1
CLOSE = 0.05


def records(model, vs30=400.0, rake=0.0, events=40):
    """Without the columns ``vs30`` and ``rake``."""
    generator, count = np.random.default_rng(1), 12 * events
    event = np.repeat(range(events), 12)
    distance = generator.uniform(20, 120, count)
    inputs = {"mag": 5.5 + 2 * event / events, "rrup": distance, "repi": distance, "hypo_depth": 12}
    rows = pd.DataFrame({"event": event, "station": np.tile(range(12), events), **inputs})
    rows = rows.assign(lon=LON[rows["station"]], lat=35.8)
    truth = {"vs30": np.resize(vs30, count), "rake": rake, **inputs}
    component = "geometric_mean" if model == ZHAO else "resultant"
    for imt in IMTS:
        noise = 0.1 * (-1) ** event + generator.normal(0, 0.1, count)
        rows[f"{imt}_{component}"] = median(valid.gsim(model), imt, **truth) * np.exp(noise)
    return rows


def fitted(folder, rows, model, **options):
    calibrate(rows, model, **options).save(folder / "c.json")
    return CalibratedGMPE(calibration_file=str(folder / "c.json"))


def both(model, **inputs):
    model = valid.gsim(model) if isinstance(model, str) else model
    return np.array([median(model, imt, **{**CASE, "lat": 35.8, **inputs}) for imt in IMTS])


@pytest.mark.parametrize("known", [0, 6, 12], ids=["assumed", "half assumed", "in the file"])
def test_a_station_matches_its_records_whatever_vs30_is_given(tmp_path, known):
    rows = records(KANNO, VS30)
    rows["vs30"] = np.where(rows["station"] < known, VS30[rows["station"]], np.nan)
    model = fitted(tmp_path, rows, KANNO, extras={"vs30": 400})
    with noted("station_holds_ground", name="vs30"):
        for given in (VS30, 400.0, 1000.0):
            found = both(model, lon=LON, vs30=given)
            np.testing.assert_allclose(found, both(KANNO, vs30=VS30), rtol=CLOSE)
    far, truth = (both(one, lon=150.0, vs30=[200.0, 600.0]) for one in (model, KANNO))
    np.testing.assert_allclose(far[:, 0] / far[:, 1], truth[:, 0] / truth[:, 1])


def test_kriged_terms_hold_the_ground_of_their_neighbours(tmp_path):
    lon = 139 + 0.02 * np.arange(48)
    vs30 = np.geomspace(150, 900, 48)
    parts = [
        records(KANNO, vs30[i::4], events=12).assign(
            lon=lambda rows, i=i: lon[i::4][rows["station"]],
            station=lambda rows, i=i: 4 * rows["station"] + i,
        )
        for i in range(4)
    ]
    rows = pd.concat(parts, ignore_index=True)
    model = fitted(tmp_path, rows, KANNO, extras={"vs30": 400}, interpolate=True)
    # Counted twice, the soft ground would make this 1.7 to 2.3 times too high.
    found = both(model, lon=139.03, vs30=vs30[1:3].mean())
    np.testing.assert_allclose(found, both(KANNO, vs30=vs30[1:3].mean()), rtol=0.15)


@pytest.mark.parametrize("gaps", [40, 20])
def test_an_assumed_rake_does_not_count_twice(tmp_path, gaps):
    rows = records(ZHAO, rake=90.0).assign(vs30=400)
    rows["rake"] = np.where(rows["event"] < gaps, np.nan, 90)
    model = fitted(tmp_path, rows, ZHAO, extras={"rake": 0})
    with noted("calibration_holds_input", says=f"rake = 0 assumed for {gaps / 40:.0%}"):
        found = both(model, rake=90.0, lon=[139.0, 150.0])
    np.testing.assert_allclose(found, both(ZHAO, rake=[90.0, 90.0]), rtol=CLOSE)


def test_a_job_uses_the_ground_of_the_fit_and_says_so(tmp_path):
    fitted(tmp_path, records(KANNO, VS30), KANNO, extras={"vs30": 400})
    (tmp_path / "sites.csv").write_text("lon,lat,vs30\n139.0,35.8,150\n140.1,35.8,700\n")
    models = [KANNO, '[CalibratedGMPE]\ncalibration_file = "c.json"']
    sites = {"sites": None, "reference_vs30_value": None, "site_model_file": "sites.csv"}
    jobs.write_job(tmp_path, "scenario", models, IMTS, **sites)
    with jobs.calculate(tmp_path) as store:
        fields = store.read_df("gmf_data").set_index(["eid", "sid"]).sort_index()
    np.testing.assert_allclose(fields.loc[1], fields.loc[0], rtol=CLOSE)
    assert "the vs30 of the fit (400 where it was assumed)" in jobs.last_log()


def test_distances_to_a_point_are_said(tmp_path):
    rows = records(KANNO).drop(columns="rrup").assign(vs30=400)
    with noted("calibration_on_points", distance="rrup"):
        both(fitted(tmp_path, rows, KANNO), lon=139.0)


@pytest.mark.parametrize(
    "base, column, scale, other, converted",
    [
        (ZHAO, "mag_jma", "JMA", "Mw", (7 - 1.08) / 0.78),
        ("KawashimaEtAl1984", "mag", "Mw", "JMA", 0.78 * 7 + 1.08),
        (ZHAO, "mag", "Mw", "JMA", 0.78 * 7 + 1.08),
        ("KawashimaEtAl1984", "mag_jma", "JMA", "Mw", (7 - 1.08) / 0.78),
    ],
)
def test_the_magnitude_is_on_the_scale_of_the_fit(tmp_path, base, column, scale, other, converted):
    rows = records(base).assign(vs30=400, rake=0)
    model = fitted(tmp_path, rows.rename(columns={"mag": column}), base)
    found = predict(model, 7, 50, IMTS, mag_scale=scale)
    np.testing.assert_allclose(found["median"], predict(base, 7, 50, IMTS)["median"], rtol=CLOSE)
    assert predict(model, 7, 50, "PGA", mag_scale=other)["model_mag"][0] == round(converted, 3)
    # A file with both scales gives it the one that it was fitted on.
    with_both = rows.assign(**{"mag": 5.0, "mag_jma": 5.0, column: rows["mag"]})
    assert residuals(with_both, [model], "PGA").ranking["total_std"][0] < 0.16


def test_a_shake_map_converts_to_the_scale_of_the_fit(tmp_path):
    rows = records(ZHAO).assign(vs30=400, rake=0).rename(columns={"mag": "mag_jma"})
    model = fitted(tmp_path, rows, ZHAO)
    (tmp_path / "rupture.xml").write_text(jobs.nrml(jobs.RUPTURE.replace("7.0", "6.54")))
    (tmp_path / "sites.csv").write_text("lon,lat,vs30\n139,35.5,400\n")
    files = {"rupture_file": tmp_path / "rupture.xml", "site_model": tmp_path / "sites.csv"}
    found = shakemap([model], IMTS, mag_scale="Mw", **files).medians["median"]
    truth = both(ZHAO, rrup=np.hypot(jobs.REPI, 20), hypo_depth=20, rake=90)
    np.testing.assert_allclose(found, truth, rtol=CLOSE)


def far_decay():
    """Zhao is right within 60 km. Beyond it, where most records are, motion decays faster."""
    generator, event = np.random.default_rng(1), np.repeat(range(30), 50)
    near, far = generator.uniform(15, 60, (30, 2)), generator.uniform(60, 900, (30, 48))
    inputs = {"mag": 6.5 + 0.06 * event, "rrup": np.hstack([near, far]).ravel()}
    inputs.update(hypo_depth=25, vs30=400)
    station = np.concatenate([generator.permutation(50) for _ in range(30)])
    rows = pd.DataFrame({"event": event, "station": station, "lon": 140 + station / 50, **inputs})
    error = -2 * np.clip(np.log(rows["rrup"] / 60) / np.log(3), 0, 1)
    error += generator.normal(0, 0.2, 30)[event] + generator.normal(0, 0.4, len(rows))
    truth = median(valid.gsim("ZhaoEtAl2006SInter"), "PGA", **inputs)
    return rows.assign(lat=38, PGA_geometric_mean=truth * np.exp(error))


def test_far_records_do_not_bend_the_near_field(tmp_path):
    rows = far_decay()
    result = calibrate(rows, "ZhaoEtAl2006SInter", trends=True, cross_validate=True)
    result.save(tmp_path / "c.json")
    models = ["ZhaoEtAl2006SInter", CalibratedGMPE(calibration_file=str(tmp_path / "c.json"))]
    found = residuals(rows, models, "PGA").residuals
    base, ours = found.query("rrup <= 35").groupby("model", sort=False)["total"].mean()
    assert abs(ours) < abs(base) + 0.1
    bands = result.bands.query("left_out == 'earthquakes'")
    assert bands.groupby("input")["records"].sum().to_dict() == {"mag": 1500, "rrup": 1500}
    assert (bands["bias_after"].abs() < bands["bias_before"].abs() + 0.1).all()
    assert bands.query("low == 200")["bias_before"].item() == pytest.approx(-2, abs=0.12)


def test_the_near_field_keeps_the_level_of_the_earthquakes_that_reach_it():
    """Those with near records are right there, and too weak far away. The others are right."""
    rows = far_decay()
    rows = rows[(rows["rrup"] > 60) | (rows["event"] % 3 == 0)]
    inputs = {name: rows[name].to_numpy() for name in ("mag", "rrup", "hypo_depth")}
    truth = median(valid.gsim("ZhaoEtAl2006SInter"), "PGA", **inputs)
    decay = np.clip(np.log(rows["rrup"] / 60) / np.log(3), 0, 1) * (rows["event"] % 3 == 0)
    rows = rows.assign(PGA_geometric_mean=truth * np.exp(-0.9 * decay))
    # More near records, so that the trend can bend there
    near = rows[rows["rrup"] < 60]
    near = [near.assign(station=(near["station"] + n) % 50) for n in range(1, 5)]
    rows = pd.concat([rows, *near], ignore_index=True).assign(lon=lambda x: 140 + x["station"] / 50)
    rows["PGA_geometric_mean"] *= np.exp(np.random.default_rng(0).normal(0, 0.4, len(rows)))
    left = calibrate(rows, "ZhaoEtAl2006SInter", trends=True).residuals.query("rrup < 50")
    assert abs(left["remaining"].mean()) < abs(left["total"].mean()) + 0.1


def test_a_band_that_a_plain_fit_harms_is_named():
    with noted("calibration_more_biased", remedy="try_trends", says="at rrup 0 to 25 "):
        calibrate(far_decay(), "ZhaoEtAl2006SInter")


def test_a_ranking_on_the_fitted_earthquakes_is_marked(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = records(ZHAO).assign(vs30=400, rake=0)
    fitted(tmp_path, rows[rows["event"] % 4 > 0], ZHAO)
    rows.to_csv("all.csv", index=False)
    models = [ZHAO, "CalibratedGMPE(calibration_file=c.json)"]
    flags = ["--imt", *IMTS, "--include-out-of-range", "--out", "out"]
    assert main(["residuals", "all.csv", "--model", *models, *flags]) == 0
    counts = pd.read_csv("out/ranking.csv").groupby("model")["in_sample"].agg(list)
    assert counts.to_dict() == {ZHAO: [0, 0], models[1]: [30, 30]}
    for text in (capsys.readouterr().err, Path("out/gmpe_logic_tree.xml").read_text()):
        assert Text("in_sample", model="", fitted=30, events=40).partition(".")[0] in text


@pytest.mark.parametrize(
    "changes, count",
    [
        ({"event": lambda rows: rows["event"] + 100}, 10),
        ({"event": lambda rows: rows["event"] + 100, "mag": lambda rows: rows["mag"] + 0.2}, 10),
        ({"date": "2011-05-01"}, 0),
        ({"hypo_lat": 40.0}, 0),
        ({"hypo_lat": np.nan, "date": None, "hypo_depth": 20}, 0),
    ],
    ids=["renamed", "another catalogue", "another year", "another place", "the same names"],
)
def test_an_earthquake_is_known_by_more_than_its_name(tmp_path, changes, count):
    rows = records(ZHAO, events=10).assign(vs30=400, rake=0, hypo_lat=36.0)
    rows = rows.assign(hypo_lon=135 + rows["event"], date="2001-05-01")
    model = fitted(tmp_path, rows, ZHAO)
    ranking = residuals(rows.assign(**changes), [model], "PGA", include_out_of_range=True).ranking
    assert ranking["in_sample"].item() == count


def test_format_1_keeps_its_trends_and_recalls_its_fit():
    """Release 0.2.0 wrote it, from Zhao's reverse faults on Mj, with vs30 and rake set."""
    path = Path(__file__).with_name("calibration_format_1.json")
    document, model = json.loads(path.read_text()), CalibratedGMPE(calibration_file=str(path))
    assert document["format_version"] == 1
    terms, case = document["imts"]["PGA"], {**CASE, "lon": 150.0, "vs30": 400.0}
    shift = terms["bias"]
    for name, scale in {"mag": lambda x: x, "rrup": lambda x: np.log(x + 10)}.items():
        trend = terms["trends"][name]
        t = np.interp(scale(case[name]), [scale(trend["low"]), scale(trend["high"])], [-1, 1])
        shift += np.polyval(trend["polynomial"][::-1], t)
    assert both(model, **case)[0] == pytest.approx(both(ZHAO, **case)[0] * np.exp(shift))
    found = both(model, lon=LON, vs30=VS30, rake=90.0)
    np.testing.assert_allclose(found, both(ZHAO, vs30=VS30, rake=90.0), rtol=2 * CLOSE)
    assert predict(model, 7, 50, "PGA", mag_scale="JMA")["model_mag"][0] == 7
    with noted("maybe_in_sample"):
        residuals(records(ZHAO).assign(vs30=400, rake=0), [model], "PGA")


@pytest.mark.parametrize(
    "changes",
    [
        {"mag_scale": "ML"},
        {"assumed": {"vs30": [400, 2]}},
        {"site_inputs": {"vs30": [400]}},
        {"earthquakes": {"event": ["a"]}},
    ],
)
def test_damage_to_what_it_remembers_is_refused(tmp_path, changes):
    fitted(tmp_path, records(KANNO, events=4), KANNO, extras={"vs30": 400})
    path = tmp_path / "c.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    with pytest.raises(InputError, match="damaged"):
        CalibratedGMPE(calibration_file=str(path))
