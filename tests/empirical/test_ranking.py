import math

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import InputError
from oq_japan_gmpe.analysis import residuals
from tests import relations, synthetic
from tests.helpers import GAL
from tests.notes import noted

LN10 = math.log(10)
ROW = {"mag": 7.0, "repi": 50.0, "rrup": 60.0, "hypo_depth": 20.0, "vs30": 400.0, "rake": 0.0}


def small_file(tmp_path, **columns):
    rows = pd.DataFrame({"event": ["a", "a", "b"], "station": ["1", "2", "1"], **ROW, **columns})
    rows.to_csv(tmp_path / "flat.csv", index=False)
    return tmp_path / "flat.csv"


def test_known_bias_tau_and_phi_come_back(tmp_path):
    rows = synthetic.flatfile(records=8000, stations=100, events=400)
    between = rows["event"].map(synthetic.effects(rows["event"], 0.35, seed=1))
    total = 0.4 + between + np.random.default_rng(2).normal(0, 0.6, len(rows))
    path = synthetic.write(
        tmp_path / "flat.csv", rows, synthetic.molas_yamazaki_log_g(rows) + total / LN10
    )
    parts, ranking = residuals(path, ["MolasYamazaki1996"], "SA(1.0)")
    [score] = ranking.itertuples()
    # Three standard errors: 0.35 / √400, 0.35 / √800 and 0.6 / √16000
    assert score.bias == pytest.approx(0.4, abs=0.055)
    assert score.tau == pytest.approx(0.35, abs=0.04)
    assert score.phi == pytest.approx(0.6, abs=0.015)
    np.testing.assert_allclose(parts["total"], total, atol=1e-9)
    np.testing.assert_allclose(
        parts[["bias", "between_event", "within_event"]].sum(axis=1), total, atol=1e-9
    )
    assert np.corrcoef(parts["between_event"], between)[0, 1] > 0.9


def test_a_balanced_design_gives_the_textbook_analysis_of_variance(tmp_path):
    rows = synthetic.flatfile(records=30, stations=5, events=6)
    total = np.random.default_rng(4).normal(size=(6, 5)) + 2 * np.arange(6)[:, None] / 6
    path = synthetic.write(
        tmp_path / "f.csv", rows, synthetic.molas_yamazaki_log_g(rows) + total.ravel() / LN10
    )
    [score] = residuals(path, "MolasYamazaki1996", "SA(1.0)").ranking.itertuples()
    within = total.var(axis=1, ddof=1).mean()
    between = total.mean(axis=1).var(ddof=1) - within / 5
    assert (score.bias, score.tau**2, score.phi**2) == pytest.approx(
        (total.mean(), between, within), rel=0.01
    )


def test_llh_against_a_hand_calculation(tmp_path):
    # sigma = 0.255 ln 10 = 0.58716, and the residuals are 0, 1 and -2 sigma, so
    # LLH = log2(0.58716 √(2π)) + (0 + 1 + 4) / 3 / (2 ln 2) = 0.55758 + 1.20225
    larger = (
        relations.molas_yamazaki("SA", 1.0, ROW, {})[0] / GAL * 10 ** (0.255 * np.array([0, 1, -2]))
    )
    path = small_file(tmp_path, **{"SA(1.0)_h1": larger, "SA(1.0)_h2": larger / 2})
    assert residuals(path, "MolasYamazaki1996", "SA(1.0)").ranking["llh"].item() == pytest.approx(
        1.75983, abs=1e-4
    )


def test_each_model_meets_its_own_component(tmp_path):
    path = small_file(
        tmp_path,
        PGA_h1=0.09,
        PGA_h2=[0.16, 0.16, np.nan],
        PGA_v=0.05,
        PGA_resultant=[0.17, np.nan, 0.2],
    )
    resultant = np.array([0.17, 0.16 / 0.934, 0.2])
    expected = {
        "KawashimaEtAl1984": (resultant, [False, True, False]),
        "KawashimaEtAl1984(component=larger)": ([0.16, 0.16, 0.2 * 0.934], [False, False, True]),
        "KawashimaEtAl1984(component=average)": ([0.125, 0.125, 0.2 * 0.833], [False, False, True]),
        "ZhaoEtAl2006Asc": ([0.12, 0.12, 0.2 * math.sqrt(0.934 * 0.732)], [False, False, True]),
        "KawashimaEtAl1985Vertical": ([0.05] * 3, [False] * 3),
        "KawashimaEtAl1985VHRatio": (0.05 / resultant, [False, True, False]),
    }
    for model, rows in residuals(path, list(expected), "PGA").residuals.groupby("model"):
        assert list(rows["observed"]) == pytest.approx(expected[model][0])
        assert list(rows["converted"]) == expected[model][1]


def test_each_horizontal_is_an_observation_of_duration(tmp_path):
    path = small_file(tmp_path, **{"TA(0.5)_h1": [3.0, 4, 5], "TA(0.5)_h2": [6.0, 7, np.nan]})
    parts, ranking = residuals(path, "KawashimaEtAl1985Duration", "TA(0.5)")
    assert list(parts["observed"]) == [3, 6, 4, 7, 5] and ranking["count"].item() == 3


def test_jma_magnitude_is_used_unconverted_and_only_by_jma_models(tmp_path):
    path = small_file(tmp_path, mag=6.5, mag_jma=[7.3, 7.3, np.nan], PGA_h1=0.1, PGA_h2=0.1)
    models = ["KawashimaEtAl1984(mag_conversion=takemura1990)", "Kanno2006Shallow"]
    ours, theirs = residuals(path, models, "PGA").residuals["predicted"].to_numpy().reshape(2, 3)
    mags = [7.3, 7.3, (6.5 - 1.08) / 0.78]
    assert ours * GAL == pytest.approx(
        [relations.horizontal("PGA", 0, {**ROW, "mag": m}, {})[0] for m in mags]
    )
    assert len(set(theirs)) == 1


@pytest.mark.parametrize("include, count", [(False, 1), (True, 2)])
def test_all_models_get_the_same_rows(tmp_path, include, count):
    path = small_file(
        tmp_path, hypo_depth=[20, 20, 80], rake=[0, np.nan, 0], PGA_h1=0.1, PGA_h2=0.1
    )
    models = ["KawashimaEtAl1984", "ZhaoEtAl2006Asc", "MolasYamazaki1996"]
    with noted("left_out_of_ranking"):
        ranking = residuals(path, models, "PGA", include_out_of_range=include).ranking
    assert (
        ranking[["count", "out_of_range", "incomplete"]].to_numpy().tolist() == [[count, 1, 1]] * 2
    )
    assert ranking["llh"].is_monotonic_increasing and ranking["tau"].isna().all()


def test_rows_can_be_chosen_by_event_and_distance(tmp_path):
    path = small_file(tmp_path, rrup=[60, 90, 60], PGA_h1=0.1, PGA_h2=0.1)
    chosen = residuals(path, "Kanno2006Shallow", "PGA", events=["a"], max_distance=70).residuals
    assert list(chosen["row"]) == [2]


@pytest.mark.parametrize(
    "columns, model, message",
    [
        ({"PGA_h1": 0.1}, "KawashimaEtAl1985Vertical", "no values in the columns PGA_h1.*vertical"),
        ({"PGA_v": 0.1}, "KawashimaEtAl1985Vertical(site_param=f0)", "no column f0, which Kawa"),
        ({"PGA_v": 0.1, "mag": 9.0}, "KawashimaEtAl1985Vertical", "3 lie outside.*--include-out"),
        ({"PGA_v": 3.0, "mag": 5, "repi": 200}, "KawashimaEtAl1985Vertical", "look like gal"),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_errors(tmp_path, columns, model, message):
    with pytest.raises(InputError, match=f"flat.csv.*{message}"):
        residuals(small_file(tmp_path, **columns), model, "PGA")
