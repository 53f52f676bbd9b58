"""Site parameters that a job lacks, by the routes that the table of ``test_own_jobs`` has not."""

import numpy as np
import pytest

from oq_japan_gmpe import InputError, analysis
from oq_japan_gmpe.notes import Text
from tests import jobs

pytestmark = pytest.mark.every_engine

IMTS = ["SA(1.0)", "SA(3.0)"]
MODELS = ["JSHISSpectra", '[JSHISSpectra]\nearthquake_type = "intraplate"']
BY_FILE = {"site_model_file": "sites.csv", "sites": None, "reference_vs30_value": None}


def run(folder, depths, mode="scenario", models=MODELS, **parameters):
    """With a site model of two sites, which has these ``depths`` or no such column."""
    folder.mkdir(exist_ok=True)
    rows = ["lon,lat,vs30", "139,35.5,400", "139.2,35.4,300"]
    if depths:
        rows = [f"{row},{x}" for row, x in zip(rows, ["z1pt4", *depths], strict=True)]
    (folder / "sites.csv").write_text("\n".join([*rows, ""]))
    jobs.write_job(folder, mode, models, IMTS, **{**BY_FILE, **parameters})
    return jobs.calculate(folder)


def medians(store):
    return analysis.Calculation(store.filename).fields["median"]


def test_a_depth_of_zero_that_is_given_is_kept(tmp_path):
    store = run(tmp_path, [0, 900])
    assert store["sitecol"].z1pt4.tolist() == [0, 900] and "z1pt4" not in jobs.last_log()


def test_a_site_model_that_the_job_sets_aside_gives_nothing(tmp_path):
    aside = {"prefer_global_site_params": "true", "reference_vs30_value": 400}
    store = run(tmp_path, [1500, 900], sites="139 35.5, 139.2 35.4", **aside)
    assert store["sitecol"].z1pt4.tolist() == [300, 300]
    assert Text("z1pt4_in_job", model="JSHISSpectra", some=2, of=2, depth=300) in jobs.last_log()


@pytest.mark.parametrize("depths", [None, [1500, 900]])
@pytest.mark.parametrize("has_site_model", [False, True])
def test_a_job_on_an_earlier_calculation_has_its_depths(tmp_path, depths, has_site_model):
    expected = medians(run(tmp_path / "whole", depths or [300, 300], "event_based"))
    parent = run(tmp_path, depths, "event_based", ground_motion_fields="false")
    job = dict.fromkeys(["source_model_logic_tree_file", "gsim_logic_tree_file"])
    if not has_site_model:
        job |= {"site_model_file": None, "sites": "139 35.5, 139.2 35.4"}
    child = run(tmp_path, depths, "event_based", hazard_calculation_id=parent.calc_id, **job)
    np.testing.assert_allclose(medians(child), expected, rtol=1e-6)


def test_a_station_gets_the_default_too(tmp_path):
    """Its record equals the median at 300 m, so that conditioning moves nothing."""
    at_station = {"sites": "139.1 35.45", "reference_vs30_value": 400, "site_model_file": None}
    recorded = medians(run(tmp_path / "station", None, models="JSHISSpectra", **at_station))
    head = "STATION_ID,STATION_NAME,LONGITUDE,LATITUDE,STATION_TYPE"
    head += "".join(f",{imt}_VALUE,{imt}_LN_SIGMA" for imt in IMTS)
    row = "A,A,139.1,35.45,seismic" + "".join(f",{x},0" for x in recorded)
    (tmp_path / "stations.csv").write_text(f"{head}\n{row}\n")
    (tmp_path / "all.csv").write_text("lon,lat,vs30\n139,35.5,400\n139.1,35.45,400\n")
    usual = {"models": "JSHISSpectra", "site_model_file": "all.csv", "with_betw_ratio": 1.5}
    plain = analysis.Calculation(run(tmp_path, None, **usual).filename).fields
    store = run(tmp_path, None, station_data_file="stations.csv", sites="139 35.5", **usual)
    found = analysis.Calculation(store.filename).fields
    expected = plain[np.isclose(plain["lon"], 139)]["median"]
    np.testing.assert_allclose(found[np.isclose(found["lon"], 139)]["median"], expected, rtol=1e-3)


def test_there_is_no_volcanic_front_outside_japan(tmp_path):
    model = "[ConvertedGMPE]\ngmpe.ESHM20SInterMidStressMidAtten = {}"
    sites = {"sites": "139 35.5, 13 42", "reference_vs30_value": 400, "site_model_file": None}
    with pytest.raises(InputError, match="needs xvf .* at 1 of 2 sites, first at 13.0 42.0"):
        run(tmp_path, None, models=[model], **sites)


def test_the_kind_of_vs30_is_said_unless_the_job_gives_it(tmp_path):
    model = "[ConvertedGMPE]\ngmpe.ChiouYoungs2014 = {}"
    job = {"sites": jobs.SITE, "reference_vs30_value": 400, "site_model_file": None}
    job["reference_depth_to_1pt0km_per_sec"] = 100
    for kind in (None, "measured"):
        run(tmp_path, None, models=[model], reference_vs30_type=kind, **job)
        assert ("needs vs30measured" in jobs.last_log()) == (kind is None)
