"""``fit --model`` on made-up networks whose truth is known, and what a job makes of its file."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from openquake.hazardlib import valid
from openquake.hazardlib.geo.geodetic import geodetic_distance

from oq_japan_gmpe import CalibratedGMPE, InputError, MolasYamazaki1996, figures
from oq_japan_gmpe.analysis import (
    calibrate,
    compare,
    fit,
    predict,
    residuals,
)
from oq_japan_gmpe.cli.main import main
from oq_japan_gmpe.files.tables import write_table
from oq_japan_gmpe.gsim.common import kriging
from tests import relations, synthetic
from tests.helpers import GAL, evaluate, median
from tests.notes import noted
from tests.release.surface import FLATFILE

BASE = "KawashimaEtAl1984(ground_group=2, sigma_log10=0.3)"
BIAS = {"PGA": -0.8, "SA(1.0)": 0.4}
TAU, PHI_SS, OWN, SHARED, RANGE = 0.35, 0.4, 0.25, 0.35, 25.0


def network(seed=0, stations=300, events=80, per_event=40):
    """Records with a bias, trends, a Vs30 slope, and site terms that are partly correlated."""
    generator = np.random.default_rng(seed)
    sites = pd.DataFrame({"station": [f"S{n}" for n in range(stations)]})
    sites = sites.assign(
        lon=generator.uniform(138, 140, stations).round(4),
        lat=generator.uniform(35, 37, stations).round(4),
    )
    sites["vs30"] = np.exp(generator.uniform(5, 7, stations)).round()
    lon, lat = sites["lon"].to_numpy(), sites["lat"].to_numpy()
    covariance = SHARED**2 * np.exp(
        -geodetic_distance(lon[:, None], lat[:, None], lon, lat) / RANGE
    )
    factor = np.linalg.cholesky(covariance + OWN**2 * np.eye(stations))
    picks = [generator.choice(stations, per_event, replace=False) for _ in range(events)]
    rows = sites.iloc[np.concatenate(picks)].reset_index(names="index")
    event = np.repeat(range(events), per_event)
    rows = rows.assign(event=[f"E{n}" for n in event], repi=generator.uniform(10, 200, len(rows)))
    rows = rows.assign(
        mag=generator.uniform(5, 7, events)[event],
        hypo_depth=generator.uniform(5, 55, events)[event],
    )
    for imt, bias in BIAS.items():
        site = (factor @ generator.normal(size=stations))[rows["index"]]
        trend = (
            0.3 * (rows["mag"] - 6)
            - 0.5 * np.log((rows["repi"] + 10) / 100)
            - 0.5 * np.log(rows["vs30"] / 400)
        )
        scatter = generator.normal(0, TAU, events)[event] + generator.normal(0, PHI_SS, len(rows))
        case = {"mag": rows["mag"].to_numpy(), "repi": rows["repi"].to_numpy()}
        base = median(valid.gsim("[KawashimaEtAl1984]\nground_group = 2"), imt, **case)
        rows[f"{imt}_truth"] = base * np.exp(bias + trend + site)
        rows[f"{imt}_resultant"] = rows[f"{imt}_truth"] * np.exp(scatter)
    return rows.drop(columns="index")


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    """Fitted to some earthquakes and stations of a network: the result, its file, and all rows."""
    rows = network(events=120, stations=400, per_event=50)
    rows["seen"] = (rows["event"].str[1:].astype(int) < 80) & (
        rows["station"].str[1:].astype(int) < 300
    )
    result = calibrate(rows[rows["seen"]], BASE, trends=True, interpolate=True)
    path = tmp_path_factory.mktemp("fitted") / "calibration.json"
    result.save(path)
    return result, path, rows


def at(model, imt, rows):
    inputs = {
        name: rows[name].to_numpy() for name in ("mag", "repi", "hypo_depth", "vs30", "lon", "lat")
    }
    return evaluate(model, [imt], **inputs)[:, 0]


def test_the_sigmas_and_the_range_come_back(fitted):
    summary = fitted[0].summary.set_index("imt")
    # Three standard errors: of 80 events, of 2,600 degrees of freedom, and of some 60 patches
    np.testing.assert_allclose(summary["tau"], TAU, atol=0.085)
    np.testing.assert_allclose(summary["phi_ss"], PHI_SS, atol=0.017)
    np.testing.assert_allclose(summary["phi_s2s"], np.hypot(OWN, SHARED), atol=0.09)
    assert summary["range_km"].between(RANGE / 3, RANGE * 3).all()
    assert summary["bias"].diff().iloc[1] == pytest.approx(1.2, abs=0.35)


@pytest.mark.parametrize("imt", BIAS)
def test_sigma_is_honest_on_new_earthquakes_at_old_and_new_sites(fitted, imt):
    _, path, rows = fitted
    model, is_known = (
        CalibratedGMPE(calibration_file=path),
        rows["station"].str[1:].astype(int) < 300,
    )
    later = rows["event"].str[1:].astype(int) >= 80
    sizes = []
    for part in (rows[later & is_known], rows[later & ~is_known]):
        mean, sigma, tau, phi = at(model, imt, part)
        residual = np.log(part[f"{imt}_resultant"]) - mean
        assert 0.85 < (residual / sigma).std() < 1.15
        within = residual - residual.groupby(part["event"]).transform("mean")
        assert 0.9 < (within / phi).std() < 1.1
        np.testing.assert_allclose(sigma, np.hypot(tau, phi))
        sizes.append(phi.mean())
    summary = fitted[0].summary.set_index("imt").loc[imt]
    ergodic = at(model, imt, rows.iloc[:1].assign(lon=150.0))[3].item()
    assert ergodic == pytest.approx(np.hypot(summary["phi_ss"], summary["phi_s2s"]))
    assert summary["phi_ss"] < sizes[0] < sizes[1] < ergodic


def test_what_fit_reports_is_what_the_model_gives(fitted):
    result, path, rows = fitted
    seen = rows[rows["seen"]]
    for imt, reported in result.residuals.groupby("imt"):
        found = (
            np.log(seen[f"{imt}_resultant"])
            - at(CalibratedGMPE(calibration_file=path), imt, seen)[0]
        )
        np.testing.assert_allclose(found, reported["remaining"], atol=1e-9)
    drawn = figures.draw_calibration(result)
    assert set(drawn) == {"site_terms_PGA", "trends_PGA", "site_terms_SA_1.0", "trends_SA_1.0"}
    sites = result.site_terms.query("imt == 'SA(1.0)'")
    np.testing.assert_allclose(
        drawn["site_terms_SA_1.0"].axes[0].collections[0].get_array(),
        sites["term"] + sites["vs30_term"],
    )


def test_trends_are_found_and_held_beyond_the_data(fitted):
    _, path, rows = fitted
    model = CalibratedGMPE(calibration_file=path)
    cases = pd.concat(
        [rows.iloc[:1].assign(lon=150.0, vs30=400.0, mag=mag) for mag in (5.3, 6.7, 7.1, 9.0)]
    )
    with noted("outside_data", says="calibration.json.: magnitude 9 is outside .* held constant"):
        shift = at(model, "PGA", cases)[0] - at(model.gmpe, "PGA", cases)[0]
    assert shift[1] - shift[0] == pytest.approx(0.3 * 1.4, abs=0.3) and shift[3] == pytest.approx(
        shift[2]
    )
    soft, stiff = at(model, "PGA", cases.iloc[:2].assign(mag=6.0, vs30=[200.0, 800.0]))[0]
    assert soft - stiff == pytest.approx(0.5 * np.log(4), abs=0.2)


def test_the_plain_fit_is_statsmodels_crossed_model_and_pools_positions(tmp_path):
    rows = network(stations=16, events=14, per_event=10)
    rows.loc[rows["station"] == "S1", ["lon", "lat"]] = (
        rows.loc[rows["station"] == "S0", ["lon", "lat"]].iloc[0].to_numpy()
    )
    result = calibrate(rows, BASE, "PGA")
    data = rows.assign(
        y=result.residuals["total"].to_numpy(), all=1, place=rows["station"].replace("S1", "S0")
    )
    # Two records of one earthquake at one place count once, and their difference goes to phi_ss.
    by_place = data.groupby(["event", "place"])["y"]
    data = by_place.mean().reset_index().assign(all=1)
    parts = {"event": "0 + C(event)", "place": "0 + C(place)"}
    reference = smf.mixedlm("y ~ 1", data, groups="all", vc_formula=parts).fit(method="powell")
    expected = [
        reference.params.iloc[0],
        *np.sqrt([*reference.vcomp, reference.scale + by_place.var(ddof=0).mean()]),
    ]
    assert list(result.summary.iloc[0][["bias", "tau", "phi_s2s", "phi_ss"]]) == pytest.approx(
        expected, abs=3e-3
    )
    terms = result.site_terms.set_index("station")["term"]
    effects = reference.random_effects[1]
    assert len(terms) == 15
    for ours, theirs in {"S0 S1": "S0", "S7": "S7"}.items():
        assert terms[ours] == pytest.approx(effects[f"place[C(place)[{theirs}]]"], abs=3e-3)
    result.save(tmp_path / "c.json")
    model = CalibratedGMPE(calibration_file=tmp_path / "c.json")
    assert set(model.requires()) == {"mag", "repi", "lon", "lat"}
    away = rows.iloc[:1].assign(lon=rows["lon"][0] + 0.01)
    assert (at(model, "PGA", away) - at(model.gmpe, "PGA", away))[0].item() == pytest.approx(
        expected[0], abs=3e-3
    )


def test_cross_validation_does_not_leak():
    rows = network(stations=150, events=40, per_event=40)
    checks = calibrate(
        rows, BASE, "PGA", trends=True, interpolate=True, cross_validate=True
    ).cross_validation
    events, stations = checks.itertuples()
    assert (events.left_out, stations.left_out) == ("earthquakes", "stations")
    assert (
        PHI_SS < events.scatter_after < 0.46 < np.hypot(PHI_SS, OWN) < stations.scatter_after < 0.58
    )
    assert (checks["scatter_before"] > 0.65).all() and (
        checks["llh_after"] < checks["llh_before"] - 1
    ).all()
    assert checks["spread_after"].between(0.85, 1.15).all()
    total = np.log(
        rows["PGA_resultant"]
        / median(
            valid.gsim("[KawashimaEtAl1984]\nground_group = 2"),
            "PGA",
            mag=rows["mag"],
            repi=rows["repi"],
        )
    )
    assert events.spread_before == pytest.approx(total.std() / (0.3 * np.log(10)))


@pytest.mark.parametrize(
    "size, code",
    [
        ({"stations": 30, "events": 1, "per_event": 30}, "no_station_terms"),
        ({"stations": 1, "events": 30, "per_event": 1}, "base_sigmas_kept"),
        ({"stations": 2, "events": 2, "per_event": 2}, "too_few_to_leave_out"),
    ],
)
def test_a_sparse_network_still_gets_its_fit(tmp_path, size, code):
    rows = network(**size)
    with noted(code):
        result = calibrate(rows, BASE, trends=True, interpolate=True, cross_validate=True)
    result.save(tmp_path / "c.json")
    _, sigma, tau, _ = at(CalibratedGMPE(calibration_file=tmp_path / "c.json"), "PGA", rows)
    assert tau.min() > 0.3 and sigma.min() > 0.5


def test_two_horizontals_of_a_duration_are_one_record():
    rows = network(stations=200, events=30, per_event=30)
    generator = np.random.default_rng(1)
    record = generator.normal(0, 0.5, len(rows))
    for imt in ("TA(0.5)", "TA1(0.3)"):
        base = median(valid.gsim("KawashimaEtAl1985Duration"), imt, **rows[["mag", "repi", "vs30"]])
        for end in ("h1", "h2"):
            rows[f"{imt}_{end}"] = base * np.exp(0.3 + record + generator.normal(0, 0.2, len(rows)))
    summary = calibrate(rows, "KawashimaEtAl1985Duration").summary
    assert list(summary["imt"]) == ["TA(0.5)", "TA1(0.3)"] and (summary["phi_s2s"] < 0.15).all()
    np.testing.assert_allclose(
        summary[["bias", "phi_ss"]], [[0.3, np.hypot(0.5, 0.2)]] * 2, atol=0.06
    )


def test_the_file_holds_the_base_models_own_file(tmp_path):
    shutil.copy(FLATFILE.with_name("station_terms.csv"), tmp_path)
    base = MolasYamazaki1996(station_terms_file=str(tmp_path / "station_terms.csv"), max_mag=7.5)
    calibrate(FLATFILE, base).save(tmp_path / "c.json")
    (tmp_path / "station_terms.csv").unlink()
    place = {"lon": 135.0, "lat": 35.0, "mag": 7.7}
    inner = CalibratedGMPE(calibration_file=tmp_path / "c.json").gmpe
    assert median(inner, "SA(1.0)", **place) == median(base, "SA(1.0)", **place)


def test_a_base_model_with_a_wrong_unit_is_corrected_once(tmp_path):
    rows = network(stations=20, events=12, per_event=10).assign(
        z1pt4=300, xvf=9, hypo_lon=139, hypo_lat=36
    )
    rows = rows.assign(rrup=rows["repi"], PGV_geometric_mean=50 * rows["PGA_resultant"])
    result = calibrate(rows, "MorikawaFujiwara2013Crustal", "PGV")
    result.save(tmp_path / "c.json")
    found = residuals(rows, [CalibratedGMPE(calibration_file=tmp_path / "c.json")], "PGV").residuals
    np.testing.assert_allclose(found["total"], result.residuals["remaining"], atol=1e-6)
    assert abs(found["total"].mean()) < 0.1


@pytest.mark.parametrize(
    "edit, message",
    [
        (lambda text: text[:900], "not a whole calibration.json"),
        (lambda text: "[1]", "not a calibration.json"),
        (lambda text: text.replace('"format_version": 2', '"format_version": 3'), "upgrade"),
        (
            lambda text: text.replace('"tau": ', '"tau": -'),
            "a number of PGA is missing or impossible",
        ),
        (lambda text: text.replace('"lat": [', '"lat": [35, '), "damaged"),
        (lambda text: text.replace("KawashimaEtAl1984", "Kawashima1984"), "did you mean"),
    ],
)
def test_a_bad_file(fitted, tmp_path, edit, message):
    (tmp_path / "c.json").write_text(edit(fitted[1].read_text()))
    with pytest.raises(InputError, match=message):
        CalibratedGMPE(calibration_file=tmp_path / "c.json")


@pytest.mark.parametrize("imt", ["PGV", "SA(0.9)", "SV(1.0)"])
def test_an_imt_that_was_not_fitted_is_refused(fitted, imt):
    with pytest.raises(InputError, match="cannot predict .* it offers PGA, SA.1.0."):
        at(CalibratedGMPE(calibration_file=fitted[1]), imt, fitted[2].iloc[:1])


def test_each_sites_term_is_found_once(fitted, monkeypatch):
    asked = []
    solve = kriging.Kriging.at
    monkeypatch.setattr(
        kriging.Kriging,
        "at",
        lambda self, lon, lat: asked.append(len(lon)) or solve(self, lon, lat),
    )
    rows = fitted[2].iloc[:500].assign(lon=lambda rows: rows["lon"] + 0.0123)
    for _ in range(2):
        at(CalibratedGMPE(calibration_file=fitted[1]), "PGA", rows)
    assert asked == [rows["station"].nunique()]


def test_the_other_commands(fitted, tmp_path, monkeypatch):
    _, path, rows = fitted
    spec = f"CalibratedGMPE(calibration_file={str(path)!r})"
    with noted("site_far_from_stations"):
        table = predict(spec, [6, 7.5], 50)
    case = rows.iloc[:1].assign(mag=6, repi=50, vs30=400, hypo_depth=15, lon=150)
    assert table["median"][0] == pytest.approx(
        np.exp(at(CalibratedGMPE(calibration_file=path), "PGA", case)[0].item())
    )
    assert list(table["outside_data"]) == [False, False, True, True] and set(
        table["component"]
    ) == {"resultant"}
    assert compare([spec, BASE], ["PGA", "SA(1.0)"], [6], [50])["model"].nunique() == 2
    best = residuals(rows[~rows["seen"]], [BASE, spec], "PGA").ranking.iloc[0]
    assert best["model"].startswith("Calibrated") and abs(best["bias"]) < 0.2
    monkeypatch.chdir(tmp_path)
    rows[rows["seen"]].iloc[:400].to_csv("flat.csv", index=False)
    assert (
        main(["fit", "flat.csv", "--model", BASE, "--trends", "--cross-validate", "--out", "out"])
        == 0
    )
    document = json.loads((tmp_path / "out/calibration.json").read_text())
    assert document["base_model"] == {"KawashimaEtAl1984": {"ground_group": 2, "sigma_log10": 0.3}}
    assert (
        "records: flat.csv" in document["selection"]
        and len(pd.read_csv("out/cross_validation.csv")) == 4
    )
    assert main(["fit", "flat.csv", "--trends", "--out", "out"]) == 1


def test_a_refits_station_file_gives_the_model_that_fit_draws(tmp_path):
    rows = synthetic.flatfile(records=300, stations=12, events=40)
    for seed, period in enumerate((0.5, 0.75)):
        log_y = synthetic.molas_yamazaki_log_g(rows, period) + 0.3 - 0.1 * seed * (rows["mag"] - 6)
        for name in ("station", "event"):
            log_y += rows[name].map(synthetic.effects(rows[name], 0.15, [seed, len(name)]))
        rows[f"SA({period})_larger"] = 10 ** (
            log_y + np.random.default_rng(seed).normal(0, 0.2, 300)
        )
    result = fit(rows, refit=True)
    write_table(result.station_terms, tmp_path / "terms.csv")
    with noted("refitted_relation", file="terms.csv"):
        model = MolasYamazaki1996(station_terms_file=str(tmp_path / "terms.csv"))
    for imt, drawn in result.site_spectra().groupby("imt"):
        places = {"lon": [*drawn["lon"], 150], "lat": [*drawn["lat"], 35]}
        mean, sigma, _, _ = evaluate(model, [imt], rrup=50, **places)[:, 0]
        np.testing.assert_allclose(
            np.exp(mean), [*drawn["median"], drawn["mean_station"].iloc[0]], rtol=1e-4
        )
        printed = relations.molas_yamazaki(
            "SA", float(imt[3:-1]), {"mag": 7, "rrup": 50, "hypo_depth": 30}, {}
        )
        assert np.exp(mean[-1]) > 1.3 * printed[0] / GAL
        parts = result.coefficients.set_index("imt").loc[imt, ["sigma_r", "sigma_e", "phi_s2s"]]
        assert sigma[[0, -1]] / np.log(10) == pytest.approx(
            [np.linalg.norm(parts[:2]), np.linalg.norm(parts)], rel=1e-4
        )
    low, middle, high = np.log(
        [median(model, f"SA({t})", lon=135, lat=35) for t in (0.5, 0.6, 0.75)]
    )
    assert middle == pytest.approx(low + (high - low) * np.log(1.2) / np.log(1.5))


def test_what_neighbours_share_in_only_one_earthquake_is_not_taken_for_ground():
    # No site has a term, but each earthquake has its own smooth pattern.
    rows = network(stations=300, events=4, per_event=150)
    phase = rows["event"].str[1:].astype(int)
    pattern = (
        0.6 * np.sin((5 + 2 * phase) * rows["lon"] + phase) * np.cos((11 - 2 * phase) * rows["lat"])
    )
    base = median(
        valid.gsim("[KawashimaEtAl1984]\nground_group = 2"),
        "PGA",
        mag=rows["mag"],
        repi=rows["repi"],
    )
    rows["PGA_resultant"] = base * np.exp(
        pattern + np.random.default_rng(0).normal(0, 0.2, len(rows))
    )
    result = calibrate(rows, BASE, "PGA", interpolate=True)
    assert result.site_terms["term"].std() < 0.05
    assert result.summary["phi_ss"].item() == pytest.approx(np.hypot(pattern.std(), 0.2), rel=0.1)


def test_a_calibration_that_predicts_worse_says_so():
    """The base model is the truth, so whatever is fitted to five earthquakes is their noise."""
    rows, generator = network(stations=30, events=5, per_event=20), np.random.default_rng(0)
    noise = np.repeat([-1.5, -0.5, 0, 0.5, 1.5], 20) * 0.55 + generator.normal(0, 0.4, len(rows))
    case = {name: rows[name].to_numpy() for name in ("mag", "repi")}
    base = median(valid.gsim("[KawashimaEtAl1984]\nground_group = 2"), "PGA", **case)
    with noted("calibration_predicts_worse", left_out="earthquakes"):
        calibrate(rows.assign(PGA_resultant=base * np.exp(noise)), BASE, "PGA", cross_validate=True)


def test_the_records_of_a_fit_are_inside_its_data(fitted):
    _, path, rows = fitted
    seen = rows[rows["seen"]]
    found = residuals(seen, [CalibratedGMPE(calibration_file=path)], "PGA").residuals
    assert len(found) == len(seen)
