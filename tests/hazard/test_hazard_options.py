"""An option of ``hazard`` changes only what it names, and a logic tree is the user's."""

import itertools
import re
import shutil
import warnings

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import InputError, analysis, figures
from tests import integral, jobs, relations
from tests.hazard.test_hazard import (
    DEPTHS,
    KAWASHIMA,
    MODEL,
    SITES,
    assert_near_the_integral,
    curve_of,
    national,
    own_job,
    papers,
    tree,
)
from tests.notes import notes_of

pytestmark = pytest.mark.xdist_group("hazard_options")

PLACES = pd.DataFrame(
    [(*site, vs30) for site, vs30 in SITES.items()], columns=["lon", "lat", "vs30"]
)
IMTS = ["JMA", "PGV", "SA(0.2)", "SA(1.0)"]
SITE = (139.69, 35.69)


def run(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return analysis.hazard(MODEL, *arguments, **{"points": PLACES, **options})


def assert_same(found, expected, value, keys=("lon", "imt")):
    axis = "level" if value == "poe" else "poe"
    both = found.merge(expected, on=[*keys, axis])
    assert len(both) >= min(len(found), len(expected)) > 0
    np.testing.assert_allclose(both[f"{value}_x"], both[f"{value}_y"], rtol=1e-5, atol=1e-9)


@pytest.fixture(scope="module")
def plain():
    return run(imts=IMTS)


def test_design_and_naming_the_defaults_in_any_order_move_nothing(plain):
    found = run(["JSHISSpectra", "JSHIS2017"], IMTS[::-1], points=PLACES[::-1], design=True)
    keys = "lon", "model", "imt", "component"
    assert_same(found.curves, plain.curves, "poe", keys)
    assert_same(found.design["design_values"], plain.levels, "level", keys)


def test_only_a_level_that_is_empty_is_said_to_be(recwarn):
    """The typed levels end above the second probability, and no level reaches the first."""
    near = {"at": SITE, "vs30": 400, "max_distance": 50}
    found = analysis.hazard(MODEL, imts="PGV", levels=[0.2, 0.3], poes=[1 - 1e-9, 0.01], **near)
    assert found.levels["level"].isna().tolist() == [True, False]
    [said] = notes_of(recwarn, "curve_stays_below")
    assert said.values["poes"] == ["1"]


def test_models_whose_curves_end_too_soon_share_one_warning():
    models, near = ["JSHIS2017", "KawashimaEtAl1984"], {"at": SITE, "vs30": 400, "max_distance": 50}
    found = analysis.hazard(MODEL, models, "PGV", poes=[1 - 1e-9], **near)
    [said] = notes_of(found, "curve_stays_below")
    assert (said.values["models"], said.values["sites"]) == (models, 1)


def test_coarse_levels_leave_the_levels_at_probabilities(plain):
    levels = np.array([0.01, 0.1, 0.63, 10])
    found = run(imts=np.array(IMTS[2:]), levels=levels, poes=np.array(plain.poes))
    assert set(found.curves["level"]) == set(levels)
    assert_same(found.levels, plain.levels, "level")
    assert_same(found.curves, plain.curves, "poe")


def test_an_option_or_a_wrapper_leaves_the_rest_following_the_groups(plain):
    scaled = "ModifiableGMPE(gmpe={'JSHIS2017': {}}, set_scale_median_scalar={'scaling_factor': 1})"
    wrappers = [
        scaled,
        "ConvertedGMPE(gmpe=JSHIS2017)",
        "AnsaryEtAl1995(gmpe=JSHIS2017, component=larger)",
    ]
    linear = "JSHIS2017(intensity_relation=midorikawa1999)"
    found = run([*wrappers, linear], ["JMA", "PGV"]).curves
    assert found["model"].nunique() == 4
    assert_same(found.query("model != @linear or imt == 'PGV'"), plain.curves, "poe")
    rows = found.query("model == @linear and imt == 'JMA' and lon == 139.69")
    by_pgv = national("PGV", 10 ** ((rows["level"] - 2.68) / 1.72), SITE)
    assert_near_the_integral(rows, integral.curve(by_pgv, SITE, 30))


def test_a_great_earthquake_counts_beyond_300_km_unless_the_user_says(monkeypatch):
    site = (131.0, 33.6)
    monkeypatch.setitem(SITES, site, 250)
    monkeypatch.setitem(DEPTHS, site, 300)
    quakes = [x for _, own in integral.earthquakes(site, 30)["ANNKI"][1] for x in own]
    assert min(one.rrup for one in quakes) > 300
    rows = curve_of(run(imts="PGV", points=None, at=site, vs30=250), "JSHIS2017", "PGV", site)
    assert_near_the_integral(rows, integral.curve(national("PGV", rows["level"], site), site, 30))
    with pytest.raises(InputError, match="no source is within 300 km of"):
        run(points=None, at=site, vs30=250, max_distance=300)


def test_a_family_gives_each_type_its_class_and_a_wrong_type_is_said(tmp_path):
    names = ["ZhaoEtAl2006Asc", "ZhaoEtAl2006SInter", "ZhaoEtAl2006SSlab"]
    regions = ["Active Shallow Crust", "Subduction Interface", "Subduction IntraSlab"]
    (tmp_path / "tree.xml").write_text(
        tree(*((x, {y: 1}) for x, y in zip(regions, names, strict=True)))
    )
    found = run(["ZhaoEtAl2006", names[1]], ["PGA", "SA(1.0)"], logic_tree=tmp_path / "tree.xml")
    curves = dict(list(found.curves.groupby("model")))
    assert_same(curves["ZhaoEtAl2006"], curves["Logic-tree mean"], "poe")
    assert not np.allclose(curves["ZhaoEtAl2006"]["poe"], curves[names[1]]["poe"], atol=0.01)
    [doubt] = notes_of(found, "serves_other_type")
    assert doubt.values["model"] == names[1] and doubt.values["made_for"] == ["interplate"]
    assert doubt.values["kind"].values["names"] == ["crustal", "intraplate"]


def test_a_national_method_in_every_branch_set_serves_no_wrong_type(tmp_path):
    regions = ["Active Shallow Crust", "Subduction Interface", "Subduction IntraSlab"]
    (tmp_path / "tree.xml").write_text(tree(*((x, {"JSHIS2017": 1}) for x in regions)))
    written = analysis.write_source_model(MODEL, logic_tree=tmp_path / "tree.xml")
    found = run("JSHIS2017", "PGV", logic_tree=tmp_path / "tree.xml")
    assert notes_of(written, "serves_other_type") == notes_of(found, "serves_other_type") == []
    assert_same(*(curves for _, curves in found.curves.groupby("model")), "poe")


def test_only_zone_4_of_the_philippine_sea_plate_takes_the_south_western_term(tmp_path):
    """The other tests compare zones 2 and 4 with the integral."""
    found = {}
    for zone in (2, 4, 5):
        folder = shutil.copytree(MODEL, tmp_path / str(zone))
        [path] = folder.glob("*CPHL_INTRA*")
        path.write_text(path.read_text().replace(",5,2,", f",5,{zone},"))
        places = {"points": PLACES.assign(z1pt4=300), "max_distance": 50}
        found[zone] = analysis.hazard(folder, imts=IMTS[2:], **places).curves["poe"]
    np.testing.assert_allclose(found[5], found[2], rtol=1e-5)
    assert not np.allclose(found[5], found[4], rtol=0.05)


CAPPED = f"{KAWASHIMA}(max_mag=7.5)"
IN_TREE = {"JSHIS2017": "JSHIS2017", KAWASHIMA: KAWASHIMA, CAPPED: f"[{KAWASHIMA}]\nmax_mag = 7.5"}
SETS = {
    "crustal": {"JSHIS2017": 0.25, KAWASHIMA: 0.75},
    "interplate": {KAWASHIMA: 0.2, "JSHIS2017": 0.5, CAPPED: 0.3},
    "intraplate": {"JSHIS2017": 1.0},
}
TRTS = dict(
    zip(SETS, ["Active Shallow Crust", "Subduction Interface", "Subduction IntraSlab"], strict=True)
)


def write_tree(folder, sets):
    named = [
        (name, {IN_TREE[x]: weight for x, weight in own.items()}) for name, own in sets.items()
    ]
    (folder / "tree.xml").write_text(tree(*named))
    return folder / "tree.xml"


def realization(models, levels, site):
    """The integral, with one model for each type of earthquake."""
    ours = {KAWASHIMA: {}, CAPPED: {"max_mag": 7.5}}
    by_name = {
        name: papers(relations.horizontal, "PGV", 0, levels, site, component="larger", **options)
        for name, options in ours.items()
    } | {"JSHIS2017": national("PGV", levels, site)}
    by_kind = dict(zip(SETS, models, strict=True))
    return integral.curve(lambda x: by_name[by_kind[x.method["earthquake_type"]]](x), site, 30)


def quantile(values, weights, fraction):
    return min(x for x in values if weights[values <= x].sum() >= fraction - 1e-9)


def realizations(levels, site):
    paths = list(itertools.product(*SETS.values()))
    weights = [
        np.prod([own[x] for own, x in zip(SETS.values(), path, strict=True)]) for path in paths
    ]
    return paths, np.array(weights), np.array([realization(path, levels, site) for path in paths])


def test_only_a_long_run_says_its_size_and_time(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0, 1}, raising=False)
    caplog.set_level("INFO", "oq_japan_gmpe")
    run(job_folder=tmp_path / "few", run=False)
    assert "roughly" not in caplog.text
    grid = itertools.product(np.linspace(139, 140, 250), np.linspace(35.5, 36.5, 400), [300])
    places = pd.DataFrame(grid, columns=["lon", "lat", "vs30"])
    run(imts="JMA", points=places, run=False)
    assert "roughly" not in caplog.text  # since they are interpolated
    for some in (places, places[::2]):
        run(imts="JMA", points=some, run=False, exact=True)
    said = re.findall(r"The ([\d,]+) sites take roughly (\d+) minutes with 2 cores", caplog.text)
    assert [sites for sites, _ in said] == ["100,000", "50,000"]
    assert int(said[0][1]) == pytest.approx(2 * int(said[1][1]), abs=1.5)  # for the rounding


@pytest.mark.every_engine
def test_a_tree_has_the_users_realizations_and_can_run_elsewhere(tmp_path):
    path = write_tree(tmp_path, {TRTS[kind]: own for kind, own in SETS.items()})
    options = {"imts": ["PGV", "JMA"], "logic_tree": path, "component": "larger"}
    assert run(job_folder=tmp_path / "job", run=False, **options).curves.empty
    calculation = jobs.run(tmp_path / "job")
    with pytest.raises(InputError, match="is not of this job"):
        run(calculation=calculation, years=50, **options)
    found = run(calculation=calculation, **options)
    for site in SITES:
        rows = curve_of(found, "Logic-tree mean", "PGV", site)
        paths, weights, curves = realizations(rows["level"], site)
        assert_near_the_integral(rows, weights @ curves)
        expected = {
            f"{x}th percentile": np.array([quantile(one, weights, x / 100) for one in curves.T])
            for x in (5, 16, 50, 84, 95)
        }
        for position, kind in enumerate(["crustal", "interplate"]):
            for name in SETS[kind]:
                taken = weights * [one[position] == name for one in paths]
                expected[f"{TRTS[kind]}: {name}"] = taken @ curves / taken.sum()
        branches = found.branch_curves.query("imt == 'PGV' and lon == @site[0]")
        assert set(branches["model"]) == set(expected)
        for label, own in branches.groupby("model"):
            assert_near_the_integral(own, expected[label])
    assert "logic_tree" in figures.draw_hazard(found)


def test_a_branch_with_most_of_the_weight_is_the_median_whatever_the_other_places(tmp_path):
    path = write_tree(tmp_path, {"*": {"JSHIS2017": 0.1, KAWASHIMA: 0.9}})
    options = {"imts": "PGV", "logic_tree": path, "component": "larger"}
    for places in (PLACES, PLACES[:1]):
        curves = run(points=places, **options).branch_curves.query("lon == 139.69")
        for label in ("16th percentile", "50th percentile", "84th percentile"):
            own = curves[curves["model"] == label]
            assert_near_the_integral(own, realization([KAWASHIMA] * 3, own["level"], SITE))


def test_one_branch_set_for_every_type_takes_one_branch_for_all(tmp_path):
    path = write_tree(tmp_path, {"*": SETS["crustal"]})
    found = run(imts="PGV", logic_tree=path, component="larger", design=True)
    rows = curve_of(found, "Logic-tree mean", "PGV", SITE)
    curves = [realization([name] * 3, rows["level"], SITE) for name in SETS["crustal"]]
    assert_near_the_integral(rows, np.dot([0.25, 0.75], curves))
    own = found.branch_curves.query("model == @KAWASHIMA and lon == 139.69")
    assert_near_the_integral(own, curves[1])


@pytest.mark.every_engine
def test_the_written_sources_keep_the_users_realizations(tmp_path):
    path = write_tree(tmp_path, {TRTS[kind]: own for kind, own in SETS.items()})
    analysis.write_source_model(MODEL, tmp_path, logic_tree=path, component="larger")
    levels = [10, 20, 40, 80, 160]
    settings = {"intensity_measure_types_and_levels": {"PGV": levels}, "individual_rlzs": "true"}
    with own_job(tmp_path, "classical", maximum_distance=1000, **settings) as store:
        found, engine_weights = store["hcurves-rlzs"][0, :, 0], store["weights"][:]
    _, weights, curves = realizations(levels, SITE)
    ours, theirs = curves[:, 3].argsort(), found[:, 3].argsort()
    np.testing.assert_allclose(found[theirs], curves[ours], rtol=0.03)
    np.testing.assert_allclose(engine_weights[theirs], weights[ours], rtol=1e-5)


def test_each_realization_of_the_written_sources_is_disaggregated_whole(tmp_path):
    path = write_tree(tmp_path, {TRTS[kind]: own for kind, own in SETS.items()})
    analysis.write_source_model(MODEL, tmp_path, logic_tree=path, component="larger")
    settings = {"mag_bin_width": 1, "distance_bin_width": 100, "coordinate_bin_width": 5}
    settings |= {"iml_disagg": {"PGV": 60}, "disagg_outputs": "TRT", "num_epsilon_bins": 1}
    settings |= {"num_rlzs_disagg": 0, "individual_rlzs": "true", "maximum_distance": 1000}
    with own_job(tmp_path, "disaggregation", **settings) as store:
        by_region = store["disagg-rlzs/TRT"][0, :, 0, 0]
    found, expected = 1 - np.prod(1 - by_region, axis=0), realizations([60], SITE)[2][:, 0]
    np.testing.assert_allclose(np.sort(found), np.sort(expected), rtol=0.03)


def test_sources_are_refused_for_a_tree_that_the_engine_would_not_read(tmp_path):
    sigmas = {f"[KawashimaEtAl1984]\nsigma_log10 = 0.{20 + x}": 1 / 16 for x in range(15)}
    branches = {IN_TREE["JSHIS2017"]: 1 / 16, **sigmas}
    (tmp_path / "tree.xml").write_text(tree(*((name, branches) for name in TRTS.values())))
    with pytest.raises(InputError, match="source models, and the engine takes 183"):
        analysis.write_source_model(
            MODEL, tmp_path / "out", logic_tree=tmp_path / "tree.xml", component="larger"
        )
    assert not list(tmp_path.glob("out/*"))
