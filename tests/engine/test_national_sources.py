"""A job on the national sources says when its mode or its post-processor does not suit them."""

import numpy as np
import pytest

from oq_japan_gmpe import InputError, analysis
from oq_japan_gmpe.notes import Text
from tests import integral, jobs
from tests.hazard.test_hazard import MODEL, own_job, spectral, tree
from tests.notes import codes

pytestmark = [pytest.mark.every_engine, pytest.mark.xdist_group("national_sources")]

NANKAI_ALONE = "A98F AGR1 ANIGT AHKDW ASGMI ATKNM BTNMI BHKNW CPCF CPHL CGR5 CJPS"
SAID = {
    "pairs": Text("patterns_lose_ruptures"),
    "curves": Text("event_based_curves_low"),
    "tree": Text("patterns_not_exclusive"),
}


@pytest.mark.parametrize(
    "mode, tree, has_curves, expected",
    [
        ("event_based", "source_model_logic_tree.xml", True, {"pairs", "curves"}),
        ("event_based", "source_model_logic_tree_event_based.xml", False, set()),
        ("classical", "source_model_logic_tree_event_based.xml", False, {"tree"}),
        ("event_based", "source_tree.xml", True, set()),
    ],
)
def test_the_log_says_what_is_lost(tmp_path, mode, tree, has_curves, expected):
    options = analysis.SourceOptions(without=NANKAI_ALONE)
    analysis.write_source_model(MODEL, tmp_path, "ZhaoEtAl2006SInter", source_options=options)
    files = {"source_model_logic_tree_file": tree, "investigation_time": 30}
    levels = {"intensity_measure_types": None, "intensity_measure_types_and_levels": {"PGA": [0.1]}}
    curves = {"hazard_curves_from_gmfs": has_curves, "poes": None, "hazard_maps": None}
    jobs.write_job(tmp_path, mode, "ZhaoEtAl2006SInter", {}, **files, **levels, **curves)
    with jobs.calculate(tmp_path):
        assert {key for key, words in SAID.items() if words in jobs.last_log()} == expected


SITE, IMTS = (139.69, 35.69), ["SA(0.2)", "SA(1.0)"]
LEVELS = np.geomspace(0.02, 5, 40)
#: The lines of a job for each post-processor
PROCESSORS = {
    "conditional_spectrum": {"imt_ref": IMTS[1], "cross_correlation": "BakerJayaram2008"},
    "median_spectrum": {"investigation_time": 1, "poes": 0.002, "use_rates": "true"},
    "compute_mrd": {
        "intensity_measure_types_and_levels": dict.fromkeys(IMTS, [1e-4, 0.01, 0.3, 30]),
        "truncation_level": 99,  # as it assumes
        "use_rates": "true",
        "postproc_args": {
            "imt1": IMTS[0],
            "imt2": IMTS[1],
            "cross_correlation": "BakerJayaram2008",
            "seed": 1,
            "meabins": [x / 8 for x in range(-64, 16)],
            "sigbins": [0.3, 0.4, 0.5, 0.6, 0.7],
        },
    },
    "disagg_by_rel_sources": {
        "disagg_by_src": "true",
        "use_rates": "true",
        "num_epsilon_bins": 1,
        "mag_bin_width": 1,
        "distance_bin_width": 100,
        "postproc_args": {"imts": IMTS, "imls_by_sid": {0: LEVELS[[26, 18]].tolist()}},
    },
}


def processed(folder, name, **parameters):
    job = {"intensity_measure_types_and_levels": dict.fromkeys(IMTS, LEVELS.tolist())}
    job |= {"poes": 0.06, "uniform_hazard_spectra": "true", "maximum_distance": 1000}
    job |= {"postproc_func": f"{name}.main", "postproc_args": {}, **PROCESSORS.get(name, {})}
    return own_job(folder, "classical", **{**job, **parameters})


def on_the_reference_depth(imt, levels):
    return spectral(imt, levels, SITE, z1pt4=300)


@pytest.fixture(scope="module")
def as_poisson(tmp_path_factory):
    folder = tmp_path_factory.mktemp("poisson")
    result = analysis.write_source_model(MODEL, folder, "JSHISSpectra", poisson=True)
    assert "sources_as_poisson" in codes(result, "warning")
    return folder


@pytest.mark.parametrize("name", PROCESSORS)
def test_a_post_processor_is_refused_with_the_way_that_works(tmp_path, name):
    analysis.write_source_model(MODEL, tmp_path, "JSHISSpectra")
    with pytest.raises(InputError, match=f"= {name}.main needs a rate .* sources --poisson"):
        processed(tmp_path, name, investigation_time=30)


def test_so_it_is_on_an_earlier_calculation(tmp_path):
    analysis.write_source_model(MODEL, tmp_path, "JSHISSpectra")
    with processed(tmp_path, "med_gmv") as parent:
        medians = parent.getitem("med_gmv")
        assert len(medians) > 10 and all((one[:] > 0).all() for one in medians.values())
    with pytest.raises(InputError, match="sources --poisson"):
        processed(tmp_path, "conditional_spectrum", hazard_calculation_id=parent.calc_id)


def test_the_conditional_spectrum_meets_the_hazard_of_the_true_sources(cli, tmp_path):
    cli(f"sources {MODEL} --model JSHISSpectra --poisson")
    with processed(tmp_path / "sources", "conditional_spectrum") as store:
        (short, short_sigma), (found, sigma) = store["cs-stats"][0, 0, 0]
        uniform = store["hmaps-stats"][0, 0, 0].item()
    [poe] = integral.curve(on_the_reference_depth(IMTS[1], [found]), SITE, 30)
    assert poe == pytest.approx(0.06, rel=0.05)
    assert found < short < uniform and sigma < 0.02 < short_sigma
    assert Text("sources_as_poisson") in jobs.last_log()


def test_the_median_spectrum_is_of_all_the_sources(as_poisson):
    with processed(as_poisson, "median_spectrum") as store:
        log_median, _, weight = store["median_spectra"][:, 0, :, :, 0].sum(axis=0)
        uniform = store["hmaps-stats"][0, 0, :, 0]
    np.testing.assert_allclose(weight, 1, atol=0.01)
    assert (uniform / 3 < np.exp(log_median)).all() and (np.exp(log_median) < uniform).all()


def assert_the_joint_rates_add_up(store):
    rates = -np.log1p(-store["hcurves-stats"][0, 0, :, 2]) / 30
    joint = store["mrd"][:, :, 0]
    np.testing.assert_allclose([joint[:, 2].sum(), joint[2].sum()], rates, rtol=0.02)


def test_the_joint_rates_add_up_to_the_curves(as_poisson):
    with processed(as_poisson, "compute_mrd") as store:
        assert_the_joint_rates_add_up(store)


def test_the_disaggregation_of_the_main_sources_has_nankai(as_poisson):
    with processed(as_poisson, "disagg_by_rel_sources") as store:
        by_site = "mean_disagg_by_src/0" in store  # from engine 3.25
        found = store["mean_disagg_by_src" + "/0" * by_site]
    expected = integral.by_source(on_the_reference_depth(IMTS[1], LEVELS[[18]]), SITE, 30)
    # Nankai's pairs of ruptures count twice as rates, and once as a probability.
    rates = dict(zip(found.source_id, found.array[..., 1].sum(axis=(1, 2, 3)), strict=True))
    assert rates["ASGMI"] == pytest.approx(expected["ASGMI"].item(), rel=0.05)
    assert expected["ANNKI"] < rates["ANNKI"] < 2 * expected["ANNKI"]


def test_a_tree_is_weighted_rightly_or_refused(tmp_path):
    sets = {"Active Shallow Crust": "Asc", "Subduction Interface": "SInter"}
    sets = [(trt, {"JSHISSpectra": 0.3, f"ZhaoEtAl2006{x}": 0.7}) for trt, x in sets.items()]
    (tmp_path / "tree.xml").write_text(tree(*sets, ("Subduction IntraSlab", {"JSHISSpectra": 1})))
    analysis.write_source_model(MODEL, tmp_path, logic_tree=tmp_path / "tree.xml", poisson=True)
    try:
        store = processed(tmp_path, "compute_mrd")
    except InputError as error:
        assert "wrong weights" in str(error) and "one model at a time" in str(error)
    else:
        assert_the_joint_rates_add_up(store)


@pytest.mark.parametrize("poisson", [False, True])
def test_sources_for_a_region_refuse_the_sites_outside_it(tmp_path, poisson):
    analysis.write_source_model(MODEL, tmp_path, region=[139.5, 35.5, 139.7, 35.7], poisson=poisson)
    levels = {"intensity_measure_types_and_levels": {"PGV": [30]}}
    near = "139.69 35.69, 139.45 35.75"
    with own_job(tmp_path, "classical", sites=near, **levels) as store:
        assert store["hcurves-stats"][:].all()
    far = "139.3 35.6, 139.9 35.6, 139.6 35.3, 139.6 35.9"
    with pytest.raises(InputError, match=r"region 139.5 35.5 139.7 35.7.* 4 of 6 sites.*--region"):
        own_job(tmp_path, "classical", sites=f"{near}, {far}", **levels)


def test_so_they_do_in_a_job_on_the_ruptures_of_an_earlier_one(tmp_path):
    analysis.write_source_model(MODEL, tmp_path, region=[139.5, 35.5, 139.7, 35.7])
    job = {"intensity_measure_types": "PGV", "minimum_magnitude": 6.5}
    with own_job(tmp_path, "event_based", ground_motion_fields="false", **job) as parent:
        job["hazard_calculation_id"] = parent.calc_id
    # Engine 3.23 itself takes no site far from its parent's.
    with pytest.raises(Exception, match=r"wider region|No sites could be associated"):
        own_job(tmp_path, "event_based", sites="135.5 34.69", **job)
