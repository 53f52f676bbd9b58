"""Each estimator against statsmodels or dense algebra, and its errors against simulation."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import optimize
from statsmodels.stats.sandwich_covariance import cov_cluster, cov_cluster_2groups

from oq_japan_gmpe.analysis import cross_validate, fit, fit_form, residuals
from oq_japan_gmpe.empirical.regression.least_squares import fit_random_effects
from oq_japan_gmpe.empirical.regression.two_stage import two_stage
from tests import relations, synthetic
from tests.helpers import GAL

#: Table 2 at 1 s
TRUTH = {"b0": -1.593, "b1": 0.775, "b2": -0.00114, "b4": 0.00123}
SIGMA_E, SIGMA_R, PHI_S2S = 0.123, 0.223, 0.2


def scatter(rows, seed):
    """Each record's departure in log10, and the event and station terms in it."""
    events = synthetic.effects(rows["event"], SIGMA_E, [seed, 1])
    stations = synthetic.effects(rows["station"], PHI_S2S, [seed, 2])
    noise = np.random.default_rng([seed, 3]).normal(0, SIGMA_R, len(rows))
    return rows["event"].map(events) + rows["station"].map(stations) + noise, events, stations


def small_array(records=130, stations=6, events=30):
    """Earthquakes at 100-200 km from an array so small that it barely fixes b2."""
    rows = synthetic.flatfile(records, stations, events)
    generator = np.random.default_rng(5)
    centre = generator.uniform(100, 200, events)[pd.factorize(rows["event"])[0]]
    return rows.assign(rrup=centre + generator.uniform(-5, 5, records))


def written(tmp_path, rows, departure):
    log_g = synthetic.molas_yamazaki_log_g(rows) + departure
    return synthetic.write(tmp_path / "flat.csv", rows, log_g)


def assert_honest(scores):
    """Errors over their stated standard errors have a spread of 1, in each column."""
    spread = np.sqrt(np.mean(np.square(scores), axis=0))
    # Three standard errors of a spread, and 5% because the sigmas are estimates too
    np.testing.assert_allclose(spread, 1, atol=0.05 + 3 / np.sqrt(2 * len(scores)))


def dummies(labels):
    return pd.get_dummies(labels).astype(float)


@pytest.mark.parametrize("rows", [small_array(), synthetic.flatfile(150, 14, 18)], ids="ab")
def test_the_refit_is_joyner_and_boores_two_stages(tmp_path, rows):
    departure = scatter(rows, 1)[0]
    result = fit(written(tmp_path, rows, departure), refit=True)
    [found] = result.coefficients.to_dict("records")

    y = synthetic.molas_yamazaki_log_g(rows) + departure + np.log10(GAL * rows["rrup"])
    events, stations = dummies(rows["event"]), dummies(rows["station"])
    sum_to_zero = np.vstack([np.eye(stations.shape[1] - 1), -np.ones(stations.shape[1] - 1)])
    shared = np.column_stack([rows["rrup"], stations @ sum_to_zero])
    first = sm.OLS(y.to_numpy(), np.hstack([events, shared])).fit()
    count = events.shape[1]
    x = sm.add_constant(rows.groupby("event")[["mag", "hypo_depth"]].first().to_numpy())

    def second(sigma_e):
        covariance = first.cov_params()[:count, :count] + sigma_e**2 * np.eye(count)
        return sm.GLS(first.params[:count], x, covariance).fit()

    sigma_e = optimize.brentq(lambda sigma: second(sigma).scale - 1, 0, 1)
    close = {"rel": 1e-4, "abs": 1e-7}
    assert (found["sigma_r"], found["sigma_e"]) == pytest.approx(
        (first.scale**0.5, sigma_e), **close
    )
    names = ["b0", "b1", "b4"]
    assert [found[name] for name in names] == pytest.approx(second(sigma_e).params, **close)
    assert [found[f"se_{name}"] for name in names] == pytest.approx(second(sigma_e).bse, **close)

    covariance = first.scale * np.eye(len(y)) + sigma_e**2 * events.to_numpy() @ events.to_numpy().T
    whole = sm.GLS(y.to_numpy(), np.hstack([events @ x, shared]), covariance).fit()
    assert (found["b2"], found["se_b2"]) == pytest.approx((whole.params[3], whole.bse[3]), **close)
    terms = sum_to_zero @ whole.params[4:]
    variances = np.diag(sum_to_zero @ whole.cov_params()[4:, 4:] @ sum_to_zero.T)
    assert list(result.station_terms["term_log10"]) == pytest.approx(terms, abs=1e-5)
    assert list(result.station_terms["se_log10"] ** 2) == pytest.approx(variances, **close)
    phi_s2s = np.sqrt(np.sum(terms**2 - variances) / (len(terms) - 1))
    assert found["phi_s2s"] == pytest.approx(phi_s2s, **close)
    means = pd.Series(whole.resid).groupby(rows["event"]).mean()
    assert list(result.event_terms["term_log10"]) == pytest.approx(list(means), abs=1e-5)


def test_the_refit_on_a_small_array_is_unbiased_and_its_errors_are_honest():
    rows = small_array()
    (events, event_names), (stations, station_names) = map(pd.factorize, (rows.event, rows.station))
    truth = synthetic.molas_yamazaki_log_g(rows) + np.log10(GAL)
    summaries, scores = [], []
    for seed in range(100):
        departure, event_terms, station_terms = scatter(rows, seed)
        log_y = truth + departure - station_terms.mean()
        found = two_stage(
            rows.assign(log_y=log_y, r=rows.rrup, h=rows.hypo_depth), events, stations
        )
        summaries.append(found.summary)
        station = (station_terms - station_terms.mean())[station_names[0]]
        scores.append(
            [(found.summary[name] - TRUTH[name]) / found.summary[f"se_{name}"] for name in TRUTH]
            + [(found.event_terms[0] - event_terms[event_names[0]]) / found.event_errors[0]]
            + [(found.station_terms[0] - station) / found.station_errors[0]]
        )
    assert_honest(scores)
    variances = pd.DataFrame(summaries)[["sigma_e", "sigma_r", "phi_s2s"]] ** 2
    # Three standard errors of a mean of 100: one variance varies by about 50%, 15% and 70%.
    ratios = variances.mean() / np.square([SIGMA_E, SIGMA_R, PHI_S2S])
    assert (abs(ratios - 1) < [0.15, 0.045, 0.21]).all(), ratios


def crossed_reml(rows):
    parts = {"event": "0 + C(event)", "station": "0 + C(station)"}
    # statsmodels needs a fixed effect; one that a further, lone record absorbs changes nothing.
    lone = pd.DataFrame({"event": ["~"], "station": "~", "y": 0.0, "lone": 1.0})
    rows = pd.concat([rows.assign(lone=0.0), lone], ignore_index=True).assign(all=1)
    return smf.mixedlm("y ~ 0 + lone", rows, groups="all", vc_formula=parts).fit(method="powell")


def test_shrunk_terms_are_statsmodels_crossed_random_effects(tmp_path):
    rows = synthetic.flatfile(150, 14, 18)
    rows["y"] = scatter(rows, 2)[0]
    result, reference = fit(written(tmp_path, rows, rows["y"])), crossed_reml(rows)
    [found] = result.coefficients[["sigma_e", "phi_s2s", "sigma_r"]].to_numpy()
    assert found == pytest.approx(np.sqrt([*reference.vcomp, reference.scale]), abs=1e-3)
    effects = reference.random_effects[1]
    for kind, terms in (("event", result.event_terms), ("station", result.station_terms)):
        expected = [effects[f"{kind}[C({kind})[{name}]]"] for name in terms[kind]]
        assert list(terms["term_log10"]) == pytest.approx(expected, abs=1e-3)


def test_the_errors_of_shrunk_terms_are_honest():
    rows = synthetic.flatfile(400, 40, 40)
    codes = [pd.factorize(rows[name])[0] for name in ("event", "station")]
    scores = []
    for seed in range(10):
        departure, *truths = scatter(rows, seed)
        found = fit_random_effects(departure.to_numpy(), codes, with_constant=False)
        scores += np.transpose((np.array(found.effects) - truths) / found.standard_errors).tolist()
    assert_honest(scores)


def test_residuals_are_split_as_by_statsmodels(tmp_path):
    rows = synthetic.flatfile(120, 30, 14)
    rows["y"] = np.log(10) * (0.1 + scatter(rows, 3)[0])
    path = written(tmp_path, rows, rows["y"] / np.log(10))
    parts, ranking = residuals(path, "MolasYamazaki1996", "SA(1.0)")
    reference = smf.mixedlm("y ~ 1", rows, groups="event").fit(method="powell")
    expected = [reference.params.iloc[0], reference.cov_re.iloc[0, 0] ** 0.5, reference.scale**0.5]
    assert list(ranking.iloc[0][["bias", "tau", "phi"]]) == pytest.approx(expected, abs=2e-3)
    assert ranking["total_std"].item() == pytest.approx(rows["y"].std())
    between = [reference.random_effects[event].item() for event in rows["event"]]
    assert list(parts["between_event"]) == pytest.approx(between, abs=2e-3)


def test_cross_validation_against_terms_fitted_by_statsmodels(tmp_path):
    rows = synthetic.flatfile(110, 16, 8)
    rows["y"] = scatter(rows, 4)[0]
    checks = cross_validate(written(tmp_path, rows, rows["y"])).set_index("event")
    for event in ("E0", "E5"):
        effects = crossed_reml(rows[rows["event"] != event]).random_effects[1]
        own = rows[rows["event"] == event]
        corrected = own["y"] - [effects[f"station[C(station)[{name}]]"] for name in own["station"]]
        expected = [own["y"].std(), corrected.std(), corrected.std() / own["y"].std() - 1]
        found = checks.loc[event, ["std_without", "std_with", "change"]]
        assert list(found) == pytest.approx(expected, abs=3e-3)


PERIODS = {
    f"SA({period})": row
    for period, row in zip(relations.KAWASHIMA_PERIODS, relations.HORIZONTAL_SPECTRA, strict=True)
}


def kawashimas_spectra(rows, seed):
    """log10 of gal by IMT. A record's periods share all their scatter but 0.1."""
    group = rows["vs30"].map({800: 1, 400: 2, 150: 3})
    shared = scatter(rows, seed)[0] - 1.178 * np.log10(rows["repi"] + 30)
    noise = np.random.default_rng([seed, 4]).normal(0, 0.1, (len(PERIODS), len(rows)))
    return {
        imt: np.log10(np.take(row, 2 * group - 1))
        + np.take(row, 2 * group) * rows["mag"]
        + shared
        + own
        for (imt, row), own in zip(PERIODS.items(), noise, strict=True)
    }


def fit_spectra(tmp_path, rows, spectra):
    columns = {f"{imt}_resultant": 10**log_y / GAL for imt, log_y in spectra.items()}
    rows.assign(**columns).to_csv(tmp_path / "flat.csv", index=False)
    return fit_form(tmp_path / "flat.csv", "kawashima").set_index("imt")


def clustered_errors(reference, rows):
    event, station, record = (
        pd.factorize(labels)[0] for labels in (rows.event, rows.station, rows.event + rows.station)
    )
    covariances = [*cov_cluster_2groups(reference, event, station), cov_cluster(reference, record)]
    return pd.Series(np.sqrt(np.max([*map(np.diag, covariances)], axis=0)), reference.params.index)


def test_kawashimas_form_against_statsmodels(tmp_path):
    rows = synthetic.flatfile(200, 30, 25).assign(mag=lambda rows: rows["mag"] - 1)
    spectra = kawashimas_spectra(rows, 0)
    found = fit_spectra(tmp_path, rows, spectra)
    long = pd.concat([rows.assign(imt=imt, y=y) for imt, y in spectra.items()], ignore_index=True)
    long["cell"] = long["imt"] + long["vs30"].map({800: "1", 400: "2", 150: "3"})
    reference = smf.ols("y ~ 0 + cell + cell:mag + np.log10(repi + 30)", long).fit()
    errors = clustered_errors(reference, long)
    for imt in ("SA(0.3)", "SA(2.0)"):
        names = {"log_a1": f"cell[{imt}1]", "b3": f"cell[{imt}3]:mag", "c": "np.log10(repi + 30)"}
        for ours, theirs in names.items():
            expected = reference.params[theirs], errors[theirs]
            assert tuple(found.loc[imt, [ours, f"se_{ours}"]]) == pytest.approx(expected, rel=1e-5)


def test_the_errors_of_kawashimas_form_are_honest(tmp_path):
    rows = synthetic.flatfile(400, 90, 60).assign(mag=lambda rows: rows["mag"] - 1.5)
    truth = pd.Series({"c": -1.178, "b2": 0.548, "log_a2": np.log10(5.04)})
    fits = [fit_spectra(tmp_path, rows, kawashimas_spectra(rows, seed)) for seed in range(80)]
    found = pd.DataFrame([one.loc["SA(1.0)"] for one in fits])
    assert_honest((found[truth.index] - truth).to_numpy() / found["se_" + truth.index].to_numpy())


def test_two_horizontals_count_as_one_record(tmp_path):
    rows = synthetic.flatfile(200, 30, 25)
    rows["site_class"] = 1 + rows["station"].astype(int) % 3
    rows["y"] = 0.4 * rows["mag"] - 0.6 * np.log10(rows["repi"]) + scatter(rows, 5)[0]
    twins = {f"SV(10.0@0%)_{end}": 10 ** rows["y"] for end in ("h1", "h2")}
    rows.assign(**twins).to_csv(tmp_path / "flat.csv", index=False)
    [found] = fit_form(tmp_path / "flat.csv", "shino-katayama").to_dict("records")
    reference = smf.ols("y ~ C(site_class, Treatment(3)) + I(-np.log10(repi)) + mag", rows).fit()
    names = ["alpha", "delta", "epsilon", "beta", "gamma"]
    assert [found[name] for name in names] == pytest.approx(list(reference.params))
    # Only the small-sample correction sees the second copy.
    expected = list(clustered_errors(reference, rows))
    assert [found[f"se_{name}"] for name in names] == pytest.approx(expected, rel=0.01)
