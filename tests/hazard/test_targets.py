"""Target spectra from the made-up national model, against closed forms and independent results."""

import re

import numpy as np
import pandas as pd
import pytest
from openquake.hazardlib.cross_correlation import BakerJayaram2008
from openquake.hazardlib.imt import PGA, SA
from scipy.stats import truncnorm

from demos.national_hazard import make_model
from oq_japan_gmpe import InputError, analysis, figures
from oq_japan_gmpe.engine.running import Engine
from oq_japan_gmpe.models.evaluation import evaluate
from oq_japan_gmpe.models.model import load_model
from tests import integral, relations
from tests.engine.test_national_sources import processed
from tests.hazard.test_design import weighted_quakes
from tests.hazard.test_hazard import (
    DEPTHS,
    GAL,
    KAWASHIMA,
    MODEL,
    SITES,
    inputs,
    papers,
    spectral,
    tree,
)
from tests.hazard.test_hazard_options import PLACES, SITE, run
from tests.notes import codes, notes_of

pytestmark = [pytest.mark.xdist_group("targets"), pytest.mark.filterwarnings("ignore")]

YEARS, PERIODS = 50, [0.4, 3.0]
LISTED = PLACES.assign(name=["hospital", "clinic"], z1pt4=list(DEPTHS.values()))
GROUPS = {row[0].replace("ATNI1", "ATKNM") for row in make_model.GROUPS}


def imt_of(period):
    return f"SA({float(period)})" if period else "PGA"


def spectrum(result, site=SITE, **wanted):
    table = result.design["target_spectra"].query("lon == @site[0]")
    wanted = {"damping": 5, "ground": "bedrock", **wanted}
    return table[(table[list(wanted)] == pd.Series(wanted)).all(axis=1)].set_index("period")


def correlation(first, second):
    return BakerJayaram2008().get_correlation(*(SA(x) if x else PGA() for x in (first, second)))


def on_bedrock(period, level, site):
    return spectral(imt_of(period), [level], site, vs30=400)


@pytest.fixture(scope="module")
def basis():
    options = {"periods": PERIODS, "scenarios": ["ANN13", "bent", "F000002"], "damping": [20, 2]}
    options |= {"code": ["building", "bridge"], "zone_factor": 0.9}
    return run(imts="SA(0.2)", points=LISTED, years=YEARS, design=True, **options)


@pytest.mark.every_engine
def test_the_conditional_spectrum_of_one_source_has_its_closed_form():
    site, code, poes = (140.4, 43.5), "AHKDW", [0.004, 0.001]
    alone = analysis.SourceOptions(without=sorted(GROUPS - {f"LND_{code}"}))
    options = {"points": None, "at": site, "vs30": 400, "years": YEARS, "poes": poes}
    found = run(
        imts=["SA(0.2)", "SA(1.0)"], design=True, periods=3, source_options=alone, **options
    )
    chance, [(_, [quake])] = integral.earthquakes(site, YEARS)[code]
    for poe in poes:
        epsilon = truncnorm(-3, 3).isf(poe / chance)
        rows = spectrum(found, site, spectrum="conditional_mean", poe=poe)
        for period, row in rows.loc[[0.2, 1, 3, 10]].iterrows():
            _, median, sigma = spectral(imt_of(period), 1, site, vs30=400, z1pt4=300)(quake)
            rho = 1 - np.cos(np.pi / 2 - 0.366 * abs(np.log(period / 3)))
            assert row["sa"] * GAL == pytest.approx(median * 10 ** (rho * epsilon * sigma), 0.02)
            spread = sigma * np.log(10) * np.sqrt(max(1 - rho**2, 0))
            assert row["sigma"] == pytest.approx(spread, abs=0.005)


def test_the_conditional_spectrum_is_the_engines_on_poisson_sources(tmp_path):
    cells = [x for x in GROUPS if x.partition("_")[2].startswith("C")]
    poisson = {"source_options": analysis.SourceOptions(without=sorted(GROUPS - {*cells}))}
    analysis.write_source_model(MODEL, tmp_path, "JSHISSpectra", **poisson)
    levels = dict.fromkeys(map(imt_of, [0.2, 1, 3]), np.geomspace(0.005, 3, 80).tolist())
    job = {"intensity_measure_types_and_levels": levels, "reference_vs30_value": 400}
    with processed(tmp_path, "conditional_spectrum", **job) as store:
        means, sigmas = store["cs-stats"][0, 0, 0].T
    found = run(imts="SA(0.2)", points=None, at=SITE, vs30=250, design=True, **poisson)
    rows = spectrum(found, spectrum="conditional_mean", poe=0.06).loc[[0.2, 1, 3]]
    np.testing.assert_allclose(rows["sa"], means, rtol=0.03)
    np.testing.assert_allclose(rows["sigma"], sigmas, atol=0.02)


def conditioned(branches, site, given, period, level):
    """The median in g and the sigma, from weighted relations that take a period and a level."""
    weights, means, variances, rho = [], [], [], correlation(given, period)
    for weight, relation in branches:
        at_level, other = relation(given, level), relation(period, level)
        for numbers, quakes in weighted_quakes(at_level, site).values():
            for number, quake in zip(numbers, quakes, strict=True):
                ([gal], median, sigma), (_, mu, spread) = at_level(quake)[:3], other(quake)[:3]
                weights.append(weight * number)
                means.append(np.log10(mu) + rho * spread * np.log10(gal / median) / sigma)
                variances.append(spread**2 * (1 - rho**2))
    mean = np.average(means, weights=weights)
    variance = np.average((np.array(means) - mean) ** 2 + variances, weights=weights)
    return 10**mean / GAL, np.log(10) * np.sqrt(variance)


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize("poe", [0.1, 0.02])
def test_the_conditional_spectrum_meets_the_uniform_one_and_the_integral(basis, site, poe):
    for ground in ("bedrock", "surface"):
        uniform = spectrum(basis, site, spectrum="uniform", poe=poe, ground=ground)
        for given in PERIODS:
            rows = spectrum(basis, site, poe=poe, given_period=given, ground=ground)
            assert rows.index.equals(uniform.index) and rows.loc[given, "sigma"] < 1e-6
            assert rows.loc[given, "sa"] == pytest.approx(uniform.loc[given, "sa"], 1e-6)
    rows = spectrum(basis, site, poe=poe, given_period=3.0)
    branches = [(1, lambda period, level: on_bedrock(period, level, site))]
    for period in (0, 0.2, 10):
        median, sigma = conditioned(branches, site, 3.0, period, rows.loc[3.0, "sa"])
        assert rows.loc[period, "sa"] == pytest.approx(median, rel=0.02)
        assert rows.loc[period, "sigma"] == pytest.approx(sigma, abs=0.02)


@pytest.fixture(scope="module")
def of_a_tree(tmp_path_factory):
    path = tmp_path_factory.mktemp("tree") / "tree.xml"
    path.write_text(tree(("*", {"JSHISSpectra": 0.7, KAWASHIMA: 0.3})))
    options = {"years": YEARS, "design": True, "periods": 3, "scenarios": "F000002"}
    places = LISTED.assign(vs30=400)
    return path, run(imts="SA(0.2)", logic_tree=path, points=places, **options)


def test_the_conditional_spectrum_of_a_tree_is_over_all_its_branches(of_a_tree):
    site = (139.4, 35.72)  # where 400 m/s is in the site's own ground class
    rows = spectrum(of_a_tree[1], site, spectrum="conditional_mean", poe=0.02)
    branches = [
        (0.7, lambda period, level: on_bedrock(period, level, site)),
        (0.3, lambda period, level: papers(relations.horizontal, "SA", period, [level], site)),
    ]
    median, sigma = conditioned(branches, site, 3.0, 0.2, rows.loc[3.0, "sa"])
    assert rows.loc[0.2, "sa"] == pytest.approx(median, rel=0.02)
    assert rows.loc[0.2, "sigma"] == pytest.approx(sigma, abs=0.02)


def assert_equals_the_shake_map(result, site, code, model, ground="bedrock", **options):
    median, upper = (
        spectrum(result, site, spectrum=f"scenario_{x}", code=code, ground=ground)
        for x in ("median", "84")
    )
    where = {"at": site, "extras": {"z1pt4": DEPTHS[site]}}
    where["vs30"] = 400 if ground == "bedrock" else SITES[site]
    imts, fault = list(map(imt_of, median.index)), analysis.NamedFault(MODEL, code)
    shaken = analysis.shakemap(imts=imts, fault=fault, **where, **options).medians
    shaken = shaken[shaken["model"] == model]
    np.testing.assert_allclose(median["sa"], shaken["median"], rtol=2e-3)
    np.testing.assert_allclose(upper["sa"], shaken["median"] * np.exp(shaken["sigma"]), rtol=2e-3)
    assert median["extrapolated"].tolist() == shaken["outside_data"].tolist()


@pytest.mark.every_engine
@pytest.mark.parametrize("site", SITES)
def test_each_faults_scenario_equals_its_shake_map(basis, site):
    rows = basis.design["scenarios"].query("lon == @site[0]")
    assert rows["code"].is_unique and {"ANN13", "F000002"} < set(rows["code"])
    faults = rows.query("rupture != 'nearest_to_mean'")
    assert "largest_share" in set(faults["rupture"])
    for code in faults["code"]:
        for ground in ("bedrock", "surface"):
            assert_equals_the_shake_map(basis, site, code, "JSHISSpectra", ground)


def test_a_trees_scenario_is_its_weighted_median(of_a_tree):
    path, found = of_a_tree
    assert_equals_the_shake_map(found, SITE, "F000002", "Weighted median", logic_tree=path)


@pytest.mark.parametrize("site", SITES)
def test_every_controlling_source_has_the_rupture_that_the_manual_names(basis, site):
    shares = basis.design["controlling_earthquakes"].query("lon == @site[0] and code != ''")
    shares = shares.query("model == 'JSHISSpectra' and share >= 0.1")
    shares = shares[shares["imt"].isin(map(imt_of, [0, 5, *PERIODS]))]
    rows = basis.design["scenarios"].query("lon == @site[0]").set_index("source_code")
    assert set(shares["code"]) == set(rows.index) - {""}
    values = basis.design["design_values"].query("lon == @site[0] and model == 'JSHISSpectra'")
    for code, own in shares.groupby("code"):
        at_periods = own[own["imt"].isin(map(imt_of, PERIODS))]
        case = max((at_periods if len(at_periods) else own).itertuples(), key=lambda x: x.share)
        row = rows.loc[code]
        if row["rupture"] == "nearest_to_mean":
            assert row["mag"] == pytest.approx(case.mag, abs=0.2)
            assert row["distance"] == pytest.approx(case.distance, rel=0.3)
        elif case.imt != "SA(0.4)":  # which the independent table lacks
            [level] = values.query("imt == @case.imt and poe == @case.poe")["level"]
            numbers, quakes = weighted_quakes(spectral(case.imt, [level], site), site)[code]
            sizes = [(x.mw, x.rrup) for x in quakes]
            mag, distance = pd.Series(numbers).groupby(sizes.__getitem__).sum().idxmax()
            assert (row["mag"], row["distance"]) == pytest.approx((mag, distance), abs=0.2)


@pytest.mark.parametrize("site", SITES)
def test_durations_follow_the_periods_and_the_scenarios(basis, site):
    given = basis.design["conditional_values"].query("lon == @site[0] and imt == 'TA(0.5)'")
    assert set(given["given"]) == {"PGA", "SA(0.4)", "SA(3.0)"}
    rows = basis.design["scenario_durations"].query("lon == @site[0] and code == 'F000002'")
    _, [(_, [quake])] = integral.earthquakes(site, YEARS)["F000002"]
    assert len(rows) == 6
    for row in rows.itertuples():
        median, sigma = relations.duration("TA", float(row.imt[3:-1]), inputs(quake, site, 7.4), {})
        expected = median * 10 ** (sigma * np.array([-1, 0, 1]))
        np.testing.assert_allclose([row.p16, row.median, row.p84], expected, rtol=0.02)


def test_the_columns_follow_from_each_other(basis):
    table = basis.design["target_spectra"]
    assert set(table["name_in_list"]) == {"hospital", "clinic"}
    assert not table.duplicated(["lon", "ground", "spectrum", "name", "damping", "period"]).any()
    radians = table["period"] / (2 * np.pi)
    np.testing.assert_allclose(table["psv"], table["sa"] * 980.665 * radians)
    np.testing.assert_allclose(table["sd"], table["psv"] * radians)
    uniform = table.query("spectrum == 'uniform'")
    assert set(zip(uniform["poe"], uniform["return_period"], uniform["name"], strict=True)) == {
        (0.1, 475, "475 years"),
        (0.02, 2475, "2475 years"),
    }
    spectra = basis.design["design_spectra"].query("lon == @SITE[0] and poe == 0.1")
    for ground, column in (("bedrock", "bedrock_horizontal"), ("surface", "horizontal")):
        rows = spectrum(basis, spectrum="uniform", poe=0.1, ground=ground)
        assert rows["sa"].tolist() == spectra[column].tolist()
    # Ansary's larger and average components at 3 s are 0.926 and 0.805 of the resultant.
    factors = table.query("period == 3").groupby("component")["to_one_direction"].unique()
    assert factors["random"] == [1]
    assert factors["resultant"] == pytest.approx([np.sqrt(0.926 * (2 * 0.805 - 0.926))])


@pytest.mark.parametrize("damping, ours, of_buildings", [(20, 2 / 3, 0.5), (2, 4 / 3, 1.25)])
def test_each_spectrum_takes_its_own_factor_for_damping(basis, damping, ours, of_buildings):
    table = basis.design["target_spectra"].query("period > 0")
    keys = ["lon", "ground", "spectrum", "name", "period"]
    standard, damped = (table.query(f"damping == {x}").set_index(keys) for x in (5, damping))
    assert damped.index.equals(standard.index)
    is_building = standard["code"].str.startswith("building")
    np.testing.assert_allclose(
        damped["sa"] / standard["sa"], np.where(is_building, of_buildings, ours)
    )
    assert damped["nonlinear"].equals(standard["nonlinear"])


def test_the_codes_stand_on_their_own_ground_and_are_said(basis):
    building = spectrum(basis, code="building_very_rare")["sa"] * GAL
    np.testing.assert_allclose(building[[0, 0.2, 4]], 0.9 * np.array([320, 800, 128]))
    bridge = spectrum(basis, code="bridge_type_2", ground="surface")["sa"] * GAL
    assert bridge[1.2] == pytest.approx(0.9 * 1750) and spectrum(basis, code="bridge_type_2").empty
    assert {"zone_factor_taken", "compliance_unchecked", "code_second_hand"} < set(codes(basis))
    assert "zone_factor_assumed" not in codes(basis)
    compared = re.findall(r"At 0.4 s, (.*?) and .* of “(.*?), [Zg].*”\.(.*)", str(basis))
    assert [one[:2] for one in compared[:3]] == [
        ("on bedrock", "Building code, very rare earthquake"),
        ("at the surface", "Bridge code, level 2 type I"),
        ("at the surface", "Bridge code, level 2 type II"),
    ]
    assert ["not stay linear" in one[2] for one in compared[:3]] == [False, True, True]


def test_derived_spectra_carry_the_marks_of_the_soil(basis):
    table = basis.design["target_spectra"].query("spectrum != 'code'")
    assert not table.query("ground == 'bedrock' or lon == 139.4")["nonlinear"].any()
    soft = table.query("ground == 'surface' and lon == 139.69 and poe == 0.02")
    is_derived = (soft["period"] < 2) | (soft["given_period"] == 0.4)
    assert soft["nonlinear"].tolist() == is_derived.tolist()
    short = table.query("ground == 'surface' and lon == 139.69 and period == 0.2 and damping == 5")
    least = short.query("spectrum == 'uniform' and nonlinear")["sa"].min()
    assert short[short["sa"] >= least]["nonlinear"].all() and not short["nonlinear"].all()


def test_a_great_earthquake_is_said_to_be_capped(basis):
    rows = basis.design["scenarios"]
    assert (rows["capped_at"] == 8.2).tolist() == (rows["mag"] > 8.2).tolist()
    shaken = analysis.shakemap(
        imts=["PGA", "PGV"], fault=analysis.NamedFault(MODEL, "ANN13"), at=SITE
    )
    for result, caps in ((basis, [8.2]), (shaken, [8.2, 8.3])):
        assert [x.values["cap"] for x in notes_of(result, "great_earthquake_capped")] == caps


@pytest.mark.every_engine
def test_the_near_field_spectrum_lies_on_the_integrals_curve():
    """The site is beside the vertical fault, and on the footwall of the other."""
    site, code = (139.4, 35.72), "F000001"
    alone = analysis.SourceOptions(without=sorted(GROUPS - {"LND_A98F"}))
    options = {"points": None, "at": site, "vs30": 200, "years": YEARS, "poes": 0.01}
    found = run(imts="SA(0.1)", design=True, source_options=alone, max_distance=50, **options)
    rows = found.design["design_spectra"].set_index("period").loc[[0, 0.1, 1]]
    assert rows["vertical_near_field"].all() and "z2pt5" not in found.sites
    for row in rows.itertuples():

        def relation(quake, row=row):
            is_near = quake.rrup < 10
            plane = {"rake": 0, "dip": 90, "width": 16, "ztor": 2} if is_near else {}
            plane = plane or {"rake": 90, "dip": 50, "width": 18, "ztor": 3}
            rjb = np.sqrt(quake.rrup**2 - plane["ztor"] ** 2)
            given = {**inputs(quake, site, quake.mw), **plane, "rjb": rjb, "rx": -rjb}
            given = pd.DataFrame([{**given, "vs30": 400, "z2pt5": 2}])
            model = load_model("BozorgniaCampbell2016")
            median, sigma = evaluate(model, row.imt, given).iloc[0][:2]
            bounds = row.bedrock_vertical_near_fault * np.array([0.97, 1.03])
            return bounds, median, sigma / np.log(10)

        sources = {x: y for x, y in integral.earthquakes(site, YEARS).items() if x[:6] == code[:6]}
        spared = 1
        for chance, parts in sources.values():
            if chance is None:
                spared *= np.exp(
                    -YEARS * sum(w * integral.exceedance(relation, x) for w, x in parts)
                )
            else:
                spared *= 1 - chance * integral.exceedance(relation, parts[0][1][0])
        assert 1 - spared[0] > row.poe > 1 - spared[1]
    assert rows.loc[0.1, "bedrock_vertical_near_fault"] > 1.5 * rows.loc[0.1, "bedrock_vertical"]


def test_a_vertical_value_has_the_marks_of_its_horizontal_one():
    ratio = {"vh_models": "BozorgniaCampbell2016VH", "extras": {"z2pt5": 2}, "max_distance": 60}
    found = run(imts="SA(0.1)", points=PLACES.assign(vs30=[150, 450]), design=True, **ratio)
    rows = found.design["design_spectra"].dropna(subset="vertical")
    expected = (rows["vs30"] == 150) & (rows["period"] < 2)
    assert rows["vertical_nonlinear"].tolist() == rows["nonlinear"].tolist() == expected.tolist()
    assert rows["bedrock_vertical_near_fault"].isna().all()
    values = found.design["design_values"].query("component == 'vertical' and imt == 'SA(0.1)'")
    assert values["nonlinear"].tolist() == (values["vs30"] == 150).tolist()


def test_a_model_without_bedrock_has_its_targets_at_the_surface():
    options = {
        "periods": [2, 5],
        "code": "building",
        "gal": True,
        "max_distance": 80,
        "damping": 60,
    }
    found = run(["MolasYamazaki1996", "JSHISSpectra"], "SA(0.5)", design=True, **options)
    table = found.design["target_spectra"]
    grounds = table.groupby("model")["ground"].unique().map(list).to_dict()
    assert grounds == {
        "": ["bedrock"],
        "JSHISSpectra": ["bedrock"],
        "MolasYamazaki1996": ["surface"],
    }
    given = table.dropna(subset="given_period").groupby("model")["given_period"].unique()
    assert given.map(list).to_dict() == {"JSHISSpectra": [2, 5], "MolasYamazaki1996": [2]}
    assert {"period_lacking", "code_without_bedrock", "zone_factor_assumed"} < {
        *codes(found, "warning")
    }
    assert spectrum(found, code="building_rare").loc[0.5, "sa"] == pytest.approx(160)
    first_page = figures.design_report(found).split('"answer"')[1].partition("</section>")[0]
    assert "Later pages have MolasYamazaki1996" in first_page and "no spectrum on" not in first_page
    assert "damping_far" in codes(found, "warning")
    assert set(figures.draw_hazard(found)) > {"target_spectra_site0", "target_spectra_site1"}


@pytest.mark.parametrize(
    "options, says",
    [
        ({"periods": 0}, "a period in s must be"),
        ({"periods": [1, 12]}, "at most 10, not 12"),
        ({"periods": "long"}, "a period in s must be"),
        ({"periods": 0.02}, "no model gives SA at 0.02 s"),
        ({"periods": 4, "models": KAWASHIMA}, "no model gives SA at 4 s"),
        ({"scenarios": "ANN14"}, "no fault matches ANN14"),
        ({"scenarios": "shape"}, "faults match shape, so give scenarios one's code"),
        ({"scenarios": [""]}, "takes the code or the name"),
        ({"code": "buildings"}, "neither a code nor a file.*building"),
        ({"code": ["bridge", "bridge-2"]}, "one ground type"),
        ({"code": "building", "zone_factor": 90}, "zone factor must be"),
        ({"code": "building", "zone_factor": [1, 0.9, 0.8]}, "takes one value"),
        ({"code": "bridge", "zone_factor": [1, 0.9]}, "takes one value"),
        ({"code": PLACES}, "by the path of its file"),
        ({"zone_factor": 1}, "zone_factor goes with code"),
        ({"damping": [5, 0.2]}, "looks like a fraction"),
        ({"language": "fr"}, "language cannot be 'fr'"),
        *(
            ({name: value, "design": False}, f"{name} goes with design")
            for name, value in {"periods": 1, "damping": 20}.items()
        ),
    ],
)
def test_a_wrong_request_is_refused_before_the_job_starts(monkeypatch, options, says):
    monkeypatch.setattr(Engine, "run", lambda *_, **__: pytest.fail("the job was started"))
    with pytest.raises(InputError, match=says):
        run(**{"design": True, **options})
