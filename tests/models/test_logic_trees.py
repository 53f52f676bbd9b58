"""Scores, weights, and logic trees in and out."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from openquake.hazardlib.gsim_lt import GsimLogicTree
from scipy.stats import norm

from oq_japan_gmpe import InputError, analysis, figures
from tests import jobs, relations, synthetic
from tests.files.test_layouts import CASES
from tests.helpers import GAL
from tests.notes import noted

LN10 = np.log(10)
MOLAS, WIDER = "MolasYamazaki1996", "MolasYamazaki1996(phi_s2s_log10=0.3)"
MEDIAN = "Weighted median"


def records(events=12, tau=0.4, phi=0.6, seed=0):
    """Scattered about Molas and Yamazaki at two periods, in unequal numbers for each event."""
    rows = synthetic.flatfile(records=12 * events, stations=40, events=events, seed=seed)
    for index, period in enumerate((0.3, 1.0)):
        total = rows["event"].map(synthetic.effects(rows["event"], tau, seed + index))
        total += np.random.default_rng(9 + index).normal(0, phi, len(rows))
        rows[f"SA({period})_larger"] = 10 ** synthetic.molas_yamazaki_log_g(rows, period) * np.exp(
            total
        )
    return rows


def tree_file(folder, by_region):
    sets = "".join(
        f'<logicTreeBranchSet branchSetID="s{i}" uncertaintyType="gmpeModel" '
        f'applyToTectonicRegionType="{region}">'
        + "".join(
            f'<logicTreeBranch branchID="b{i}{j}"><uncertaintyModel>{model}</uncertaintyModel>'
            f"<uncertaintyWeight>{weight}</uncertaintyWeight>{''.join(more)}</logicTreeBranch>"
            for j, (model, weight, *more) in enumerate(branches)
        )
        + "</logicTreeBranchSet>"
        for i, (region, branches) in enumerate(by_region.items())
    )
    (folder / "in.xml").write_text(jobs.nrml(f'<logicTree logicTreeID="t">{sets}</logicTree>'))
    return folder / "in.xml"


@pytest.fixture
def tree(tmp_path):
    """A quarter on Kawashima and three quarters on Molas and Yamazaki, but even at 0.3 s."""
    even = '<uncertaintyWeight imt="SA(0.3)">0.5</uncertaintyWeight>'
    branches = [("KawashimaEtAl1984", 0.25, even), (f"[{MOLAS}]\nmax_mag = 7.8", 0.75, even)]
    path = tree_file(
        tmp_path, {"Volcanic": [("Kanno2006Shallow", 1)], "Active Shallow Crust": branches}
    )
    return analysis.read_logic_tree(path, "active shallow crust")


def test_the_standard_error_of_the_bias_matches_statsmodels():
    parts, ranking = analysis.residuals(records(), MOLAS, "SA(1.0)")
    fitted = smf.mixedlm("total ~ 1", parts, groups="event").fit(reml=True)
    assert ranking["se_bias"].item() == pytest.approx(fitted.bse["Intercept"], rel=0.02)


def test_edr_is_the_limit_of_its_sum_over_bins():
    parts, ranking = analysis.residuals(records(), MOLAS, "SA(1.0)")
    a, y, sigma = np.log(parts["observed"]), np.log(parts["predicted"]), parts["sigma"]
    edges = np.arange(0, 8, 0.01)[:, None]
    within = norm.cdf(edges, a - y, sigma) - norm.cdf(-edges, a - y, sigma)
    mde = (np.diff(within, axis=0) * (edges[1:] - 0.005)).sum(axis=0)
    corrected = y - (np.polyval(np.polyfit(a, y, 1), a) - a)
    kappa = np.sum((a - y) ** 2) / np.sum((a - corrected) ** 2)
    assert ranking["edr"].item() == pytest.approx(np.sqrt(kappa * np.mean(mde**2)), rel=1e-4)


def test_weights_pool_the_imts_and_keep_kinds_of_motion_apart():
    rows = records().assign(**{"SA(1.0)_v": 0.01})
    result = analysis.residuals(
        rows.assign(**{"SA(0.3)_v": 0.02}),
        [MOLAS, WIDER, "KawashimaEtAl1985Vertical"],
        ["SA(0.3)", "SA(1.0)"],
    )
    parts = result.residuals
    density = pd.Series(norm.logpdf(parts["total"], scale=parts["sigma"])).groupby(parts["model"])
    likelihood = np.exp(density.mean())[[MOLAS, WIDER]]
    expected = {**(likelihood / likelihood.sum()), "KawashimaEtAl1985Vertical": 1}
    pooled = result.weights.query("imt == 'all'").set_index("model")
    assert pooled["weight"].to_dict() == pytest.approx(expected)
    drawn = figures.draw_residuals(result)
    bars = [bar.get_width() for bar in drawn["weights"].axes[0].patches]
    assert bars == pytest.approx(sorted(likelihood / likelihood.sum(), reverse=True))
    periods, taus = drawn["scatter"].axes[1].lines[0].get_xydata().T
    assert list(periods) == [0.3, 1] and list(taus) == list(
        result.ranking.query("model == @MOLAS")["tau"]
    )


def average(second):
    return f"[AvgGMPE]\na.{MOLAS}.weight = 0.5\nb.{second}.weight = 0.5\n"


def test_our_models_in_an_average_keep_their_range_and_say_what_magnitude_they_get():
    rows = records().assign(mag_jma=7.0)
    rows.loc[rows["event"] == "E1", "mag"] = 8.5
    model = average("KawashimaEtAl1984") + "b.KawashimaEtAl1984.component = 'larger'"
    with noted("mw_in_wrapped_model"):
        found = analysis.residuals(rows, [model], "SA(1.0)").residuals
    assert set(found["event"]) == set(rows["event"]) - {"E1"}
    with pytest.raises(InputError, match="holds models of different components"):
        analysis.residuals(rows, [average("KawashimaEtAl1984")], "SA(1.0)")


def test_equal_models_share_the_first_place():
    weights = analysis.residuals(records(), [MOLAS, f"{MOLAS}(max_mag=9.5)"], "SA(1.0)").weights
    assert set(weights["first"]) == {0.5}


def test_a_files_own_point_source_distances_are_counted_for_great_earthquakes():
    rows = records().assign(mag=lambda rows: np.where(rows["event"] == "E1", 7.5, 6.0), repi=90.0)
    rows["rrup"] = np.hypot(90.0, rows["hypo_depth"])
    rows.loc[rows.index[rows["event"] == "E1"][0], "rrup"] = 70.0
    points = (rows["event"] == "E1").sum() - 1
    with noted("large_point_source", rows=points, name="rrup", mag=7):
        analysis.residuals(rows, MOLAS, "SA(1.0)")


def test_the_bootstrap_resamples_earthquakes_and_not_records():
    """The narrow model wins only in the quarter of the draws that leave out the outlier."""
    rows = synthetic.flatfile(records=200, stations=100, events=2)
    total = (rows["event"] == "E1") * 2.5 + np.random.default_rng(0).normal(0, 0.1, len(rows))
    rows["SA(1.0)_larger"] = 10 ** synthetic.molas_yamazaki_log_g(rows) * np.exp(total)
    with noted("few_events_for_weights", says="only 2 earthquake"):
        weights = analysis.residuals(rows, [MOLAS, WIDER], "SA(1.0)").weights
    narrow = weights.query("imt == 'all' and model == @MOLAS").iloc[0]
    assert narrow["first"] == pytest.approx(0.25, abs=0.042)  # three binomial errors in 1,000
    assert narrow["weight_05"] < narrow["weight"] < 0.5 < narrow["weight_95"]


@pytest.mark.every_engine
def test_stock_oq_runs_the_tree_on_one_component(tmp_path):
    result = analysis.residuals(
        records(), [MOLAS, "KawashimaEtAl1984", "ZhaoEtAl2006Asc"], "SA(1.0)"
    )
    [path] = result.write_logic_tree(tmp_path)
    weights = result.weights.query("imt == 'all'").set_index("model")["weight"]
    for branch in GsimLogicTree(str(path)).branches:
        assert branch.weight["weight"] == pytest.approx(
            weights[type(branch.gsim).__name__], abs=2e-6
        )
        assert branch.gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT.name == "GEOMETRIC_MEAN"
    levels = {"SA(1.0)": [0.01, 0.1]}
    options = {"gsim": None, "gsim_logic_tree_file": path.name, "individual_rlzs": "true"}
    jobs.write_job(tmp_path, "classical", MOLAS, levels, **options)
    curves = analysis.Calculation(jobs.run(tmp_path)).curves.pivot(
        index="level", columns="model", values="poe"
    )
    assert list(curves["mean"]) == pytest.approx(list(curves[weights.index] @ weights), rel=1e-4)


@pytest.mark.filterwarnings("ignore")
def test_a_national_method_is_written_with_the_type_with_which_it_was_ranked(tmp_path):
    rows, models = records().assign(z1pt4=300), ["JSHISSpectra", MOLAS]
    typed = ["JSHISSpectra(earthquake_type=intraplate)", MOLAS]
    ranked = analysis.residuals(rows, models, "SA(1.0)", trt="Subduction IntraSlab")
    expected = analysis.residuals(rows, typed, "SA(1.0)").weights["weight"]
    np.testing.assert_allclose(ranked.weights["weight"], expected)
    [path] = ranked.write_logic_tree(tmp_path)
    assert 'earthquake_type = "intraplate"' in path.read_text()


def test_a_branchs_file_is_found_beside_its_tree_and_goes_with_the_new_one(tmp_path):
    terms = "format_version,station,lon,lat,imt,term_log10\n1,A,135,35,SA(1.0),0.3\n"
    (tmp_path / "terms.csv").write_text(terms)
    path = tree_file(tmp_path, {"Volcanic": [(f'[{MOLAS}]\nstation_terms_file = "terms.csv"', 1)]})
    result = analysis.residuals(records(), analysis.read_logic_tree(path), "SA(1.0)")
    [written] = result.write_logic_tree(tmp_path / "out")
    (tmp_path / "terms.csv").unlink()
    [model] = analysis.read_logic_tree(written, "Volcanic")
    assert model.gsim.stations is not None


@pytest.mark.parametrize(
    "by_region, message",
    [
        ({"A": [(MOLAS, 1)], "B": [(MOLAS, 1)]}, "choose one of 'A', 'B' with --trt"),
        ({"A": [(MOLAS, 0.5), ("KawashimaEtAl1984", 0.4)]}, "sum to 0.9"),
        ({"A": [("Kawashima1984", 1)]}, "branch b00: no model is called"),
        ({"A": [(MOLAS, 1)], "a": [(MOLAS, 1)]}, "two branch sets for 'a'"),
        ({"A": [("<", 1)]}, "cannot be read as a logic tree"),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_bad_trees(tmp_path, by_region, message):
    with pytest.raises(InputError, match=f"in.xml.*{message}"):
        analysis.read_logic_tree(tree_file(tmp_path, by_region))


def printed(period, case):
    """ln of the two branches' larger component in g."""
    kawashima = relations.horizontal("SA", period, case, {"component": "larger"})[0]
    return np.log(np.array([kawashima, relations.molas_yamazaki("SA", period, case, {})[0]]) / GAL)


def test_the_weighted_median_of_a_comparison(tree):
    geometry = analysis.Geometry(30, point_source=True)
    with noted("no_weighted_median", imt="PGA"):
        table = analysis.compare(
            [*tree, "Kanno2006Shallow"],
            ["PGA", "SA(1.0)"],
            [7],
            [50],
            component="larger",
            geometry=geometry,
        )
    spectra = table.query("sweep == 'spectrum'").set_index(["imt", "model"])
    for period, weights in ((0.3, [0.5, 0.5]), (1.0, [0.25, 0.75])):
        rows = spectra.loc[f"SA({period})"]
        logs = printed(period, {**rows.iloc[0], "hypo_depth": 30, "vs30": 400})
        assert rows["median"][MEDIAN] == pytest.approx(np.exp(logs @ weights), rel=1e-5)
        assert rows["ratio"].iloc[0] == pytest.approx(np.exp(logs[0] - logs @ weights), rel=1e-5)
        second_moment = (rows["sigma"].iloc[:2] ** 2 + logs**2) @ weights
        assert rows["sigma"][MEDIAN] ** 2 == pytest.approx(
            second_moment - (logs @ weights) ** 2, rel=1e-4
        )
    assert MEDIAN not in set(table.query("imt == 'PGA'")["model"])


def test_the_weighted_median_of_residuals(tree):
    rows = records()
    result = analysis.residuals(rows, tree, "SA(1.0)")
    medians = [printed(1.0, case) @ [0.25, 0.75] for case in rows.to_dict("records")]
    found = result.residuals.query("model == @MEDIAN")["total"]
    np.testing.assert_allclose(found, np.log(rows["SA(1.0)_larger"]) - medians, atol=1e-6)
    assert MEDIAN in set(result.ranking["model"]) - set(result.weights["model"])


def test_the_weighted_median_of_a_shake_map(tree, tmp_path):
    (tmp_path / "rupture.xml").write_text(jobs.nrml(jobs.RUPTURE))
    (tmp_path / "sites.csv").write_text("lon,lat,vs30\n139,35.5,400\n139,34,400\n")
    files = {"rupture_file": tmp_path / "rupture.xml", "site_model": tmp_path / "sites.csv"}
    medians, _ = analysis.shakemap(
        tree, ["SA(0.3)", "SA(1.0)"], tmp_path / "job", component="larger", **files
    )
    found = medians.query("model == @MEDIAN").set_index(["imt", "lat"])["median"]
    for period, weights in ((0.3, [0.5, 0.5]), (1.0, [0.25, 0.75])):
        for lat, repi in ((35.5, jobs.REPI), (34, 2 * jobs.REPI)):
            case = {
                "mag": 7,
                "repi": repi,
                "rrup": np.hypot(repi, 20),
                "hypo_depth": 20,
                "vs30": 400,
            }
            expected = np.exp(printed(period, case) @ weights)
            assert found[f"SA({period})", lat] == pytest.approx(expected, rel=0.005)


def test_a_site_models_flags_may_be_floats(tmp_path):
    source = {
        "mag": 8,
        "epicentre": (140.5, 38.2),
        "site_model": CASES / "site_model_float_flags.csv",
    }
    medians, _ = analysis.shakemap(["AbrahamsonEtAl2015SInter"], "PGA", tmp_path, **source)
    assert len(medians) == 2 and list(pd.read_csv(tmp_path / "site_model.csv")["backarc"]) == [0, 1]


def test_records_lie_in_the_panels_that_they_are_near():
    rows = pd.DataFrame(
        {"event": [*"abcd"], "station": "s", "mag": [6.2, 6.9, 6.5, 7.1], "rrup": [20, 55, 45, 90]}
    ).assign(PGA_h1=[0.04, 0.09, 0.16, 0.01], PGA_h2=0.01)
    table = analysis.compare(["KawashimaEtAl1984", "Kanno2006Shallow"], ["PGA"], [6, 7], [50])
    drawn = figures.draw_comparison(table, analysis.records_near(table, rows))
    panels = [*drawn["distance"].axes, *drawn["magnitude"].axes]
    expected = [[[20, 0.02]], [[55, 0.03], [90, 0.01]], [[6.9, 0.03], [6.5, 0.04]]]
    for axes, points in zip(panels, expected, strict=True):
        np.testing.assert_allclose(axes.collections[0].get_offsets(), points)
    assert set(drawn["ratio_distance"].axes[0].lines[0].get_ydata()) == {1}
