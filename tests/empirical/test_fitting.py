"""Station terms, the two-stage refit and the other papers' forms, on synthetic records."""

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import InputError, MolasYamazaki1996
from oq_japan_gmpe.analysis import cross_validate, fit, fit_form
from oq_japan_gmpe.empirical.regression.least_squares import indicators, solve
from oq_japan_gmpe.files.tables import write_table
from tests import relations, synthetic
from tests.helpers import GAL, median
from tests.notes import noted

#: Table 2 at 1 s
TRUTH = {"b0": -1.593, "b1": 0.775, "b2": -0.00114, "b4": 0.00123}
#: Three standard errors: an event's mean varies by 0.155, and M and h by 0.81 and 17 km over
#: 387 events; a record varies by 0.223, and r by 76 km over 1,700 degrees of freedom
TOLERANCE = {"b0": 0.2, "b1": 0.03, "b2": 2.2e-4, "b4": 0.0014}


def records(tmp_path, rows, offset=0.0):
    """A flatfile with the paper's scatter at 1 s, and its true station terms."""
    stations = synthetic.effects(rows["station"], 0.2, seed=1)
    stations += offset - stations.mean()
    log_y = (
        synthetic.molas_yamazaki_log_g(rows)
        + rows["station"].map(stations)
        + rows["event"].map(synthetic.effects(rows["event"], 0.123, seed=2))
        + np.random.default_rng(3).normal(0, 0.223, len(rows))
    )
    return synthetic.write(tmp_path / "flat.csv", rows, log_y), stations


def test_the_solver_agrees_with_dense_algebra():
    generator = np.random.default_rng(0)
    design = np.hstack([indicators(np.arange(60) % 7).toarray(), generator.normal(size=(60, 3))])
    y, penalty = generator.normal(size=60), generator.uniform(0, 2, 10)
    inverse = np.linalg.inv(design.T @ design + np.diag(penalty))
    solution = solve(design, y, leading=7, penalty=penalty)
    np.testing.assert_allclose(solution.estimates, inverse @ design.T @ y, atol=1e-9)
    np.testing.assert_allclose(solution.variances, inverse.diagonal())


@pytest.mark.parametrize("refit", [False, True])
def test_a_set_of_the_papers_size_gives_back_its_terms_and_sigmas(tmp_path, refit):
    path, stations = records(tmp_path, synthetic.flatfile())
    result = fit(path, refit=refit)
    [row] = result.coefficients.to_dict("records")
    assert (row["records"], row["stations"], row["b3"]) == (2166, 76, -1)
    for name, value in TRUTH.items():
        assert row[name] == pytest.approx(value, abs=TOLERANCE[name] if refit else 0)
    if refit:
        assert row["se_b1"] < 0.012 and row["se_b2"] < 1e-4
        assert result.station_terms["term_log10"].mean() == pytest.approx(0, abs=1e-9)
    # Three standard errors: 0.223 / √(2 × 1700), and about 0.008 for 387 events of 5.6 records
    assert row["sigma_r"] == pytest.approx(0.223, abs=0.012)
    assert row["sigma_e"] == pytest.approx(0.123, abs=0.024)
    assert row["phi_s2s"] == pytest.approx(stations.std(), abs=0.02)
    terms = result.station_terms.set_index("station")
    scores = (terms["term_log10"] - stations) / terms["se_log10"]
    assert scores.abs().max() < 4 and 0.75 < np.sqrt(np.mean(scores**2)) < 1.25
    assert terms["records"].sum() == result.event_terms["records"].sum() == 2166


def test_a_station_with_one_record_is_shrunk_by_the_stated_amount(tmp_path):
    rows = synthetic.flatfile(records=1200, stations=40, events=30)
    path, _ = records(tmp_path, rows)
    table = pd.read_csv(path, dtype={"station": str})
    lone = table.iloc[[0]].assign(station="lone", lon=140.0, **{"SA(1.0)_h2": 2.0})
    pd.concat([table, lone]).to_csv(path, index=False)
    result = fit(path)
    [row] = result.coefficients.itertuples()
    event = result.event_terms.set_index("event")["term_log10"][lone["event"].item()]
    raw = np.log10(2.0) - synthetic.molas_yamazaki_log_g(lone).item() - event
    term = result.station_terms.set_index("station")["term_log10"]["lone"]
    assert term == pytest.approx(raw / (1 + (row.sigma_r / row.phi_s2s) ** 2), rel=0.01)


def test_one_new_site_gets_its_amplification_and_the_model_applies_it(tmp_path):
    path, _ = records(tmp_path, synthetic.flatfile(records=200, stations=1, events=200), offset=0.4)
    with noted("printed_sigmas_used"):
        result = fit(path)
    write_table(result.station_terms, tmp_path / "terms.csv")
    model = MolasYamazaki1996(station_terms_file=str(tmp_path / "terms.csv"))
    at_station = median(model, "SA(1.0)", rrup=50, lon=135, lat=35)
    assert np.log10(at_station / median(MolasYamazaki1996(), "SA(1.0)", rrup=50)) == pytest.approx(
        0.4, abs=0.055
    )
    assert result.site_spectra()["median"].item() == pytest.approx(at_station, rel=1e-5)


def test_stations_at_one_position_are_named(tmp_path):
    rows = synthetic.flatfile(records=200, stations=10, events=20)
    rows.loc[rows["station"].isin(["0003", "0007"]), ["lon", "lat"]] = 140.5, 36.5
    with noted("stations_share_position", example="0003", stations=2):
        fit(records(tmp_path, rows)[0])


def test_station_terms_lower_the_scatter_of_an_earthquake_left_out(tmp_path):
    path, stations = records(tmp_path, synthetic.flatfile(records=600, stations=60, events=10))
    checks = cross_validate(path)
    assert len(checks) == 10
    assert checks["std_without"].mean() == pytest.approx(np.hypot(0.223, stations.std()), rel=0.08)
    # Slightly above the record scatter, since the terms are estimates: a leak would go below it.
    assert 0.223 < checks["std_with"].mean() < 0.25


@pytest.mark.parametrize(
    "change, message",
    [
        (lambda rows: rows.assign(mag=6.0), "magnitudes and depths do not vary separately"),
        (lambda rows: rows.assign(rrup=50 + rows["mag"]), "distance cannot be told apart"),
        (lambda rows: rows[rows["event"] < "E3"], "need 4 linked earthquakes, not 3"),
        (
            lambda rows: rows.assign(station=rows.index.astype(str)),
            "more stations must record several",
        ),
    ],
)
def test_a_refit_says_when_the_data_cannot_separate_the_terms(tmp_path, change, message):
    path, _ = records(tmp_path, change(synthetic.flatfile(records=80, stations=10, events=8)))
    with pytest.raises(InputError, match=f"cannot separate the terms: .*{message}"):
        fit(path, refit=True)


def test_a_refit_leaves_out_records_that_are_not_linked(tmp_path):
    rows = synthetic.flatfile(records=200, stations=10, events=20)
    rows.loc[0, ["event", "station"]] = "alone"
    with noted("records_unlinked", records=1):
        assert fit(records(tmp_path, rows)[0], refit=True).coefficients["records"].item() == 199


def test_kawashimas_form_gives_back_the_printed_table(tmp_path):
    rows = synthetic.flatfile(records=300, stations=30, events=30)
    cases = rows.to_dict("records")
    for period in (0.1, 1.0):
        rows[f"SA({period})_resultant"] = [
            relations.horizontal("SA", period, row, {})[0] / GAL for row in cases
        ]
    for end in ("h1", "h2"):
        rows[f"TA(0.5)_{end}"] = [relations.duration("TA", 0.5, row, {})[0] for row in cases]
    rows.to_csv(tmp_path / "flat.csv", index=False)

    spectra = fit_form(tmp_path / "flat.csv", "kawashima").set_index("imt")
    assert list(spectra.index) == ["SA(0.1)", "SA(1.0)"] and spectra["c"].nunique() == 1
    found = spectra.loc["SA(1.0)"]
    row = [x for g in (1, 2, 3) for x in (10 ** found[f"log_a{g}"], found[f"b{g}"])]
    assert [*row, found["c"]] == pytest.approx(
        [*relations.HORIZONTAL_SPECTRA[6][1:], -1.178], rel=1e-6
    )
    found = fit_form(tmp_path / "flat.csv", "kawashima-by-group", ["TA(0.5)"]).iloc[0]
    assert list(found[["c1", "c2", "c3", "observations"]]) == pytest.approx(
        [1.041, 0.498, 0.691, 600]
    )


def test_shino_and_katayamas_form_with_site_classes(tmp_path):
    rows = synthetic.flatfile(records=900, stations=30, events=40)
    rows["site_class"] = 1 + rows["station"].astype(int) % 3
    truth = {"alpha": -1.0, "beta": 0.6, "gamma": 0.45, "delta": -0.5, "epsilon": -0.2}
    log_sv = -1.0 - 0.6 * np.log10(rows["repi"]) + 0.45 * rows["mag"]
    log_sv += rows["site_class"].map({1: -0.5, 2: -0.2, 3: 0})
    for seed, end in enumerate(("h1", "h2")):
        rows[f"SV(10.0@0%)_{end}"] = 10 ** (
            log_sv + np.random.default_rng(seed).normal(0, 0.2, 900)
        )
    rows.to_csv(tmp_path / "flat.csv", index=False)
    [found] = fit_form(tmp_path / "flat.csv", "shino-katayama").to_dict("records")
    # Three standard errors of 0.2 / √1800 over each predictor's spread
    tolerances = {"alpha": 0.16, "beta": 0.05, "gamma": 0.02, "delta": 0.035, "epsilon": 0.035}
    for name, value in truth.items():
        assert found[name] == pytest.approx(value, abs=tolerances[name])
    assert found["sigma"] == pytest.approx(0.2, abs=0.01) and found["se_gamma"] < 0.01

    rows.assign(mag=7.0).to_csv(tmp_path / "flat.csv", index=False)
    with pytest.raises(InputError, match="cannot separate the terms"):
        fit_form(tmp_path / "flat.csv", "shino-katayama")
