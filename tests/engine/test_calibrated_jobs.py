"""The two wrappers in engine jobs, against the independent generator."""

import math
import shutil
import zipfile

import numpy as np
import pytest
from openquake.commonlib import oqzip
from openquake.hazardlib import valid

from oq_japan_gmpe import AnsaryEtAl1995, InputError
from oq_japan_gmpe.analysis import Calculation, predict, read_logic_tree, shakemap
from tests import jobs, relations
from tests.engine.test_modes import exceedance_rates, expected
from tests.helpers import evaluate
from verification_tables import generate
from verification_tables.wrappers import generator

pytestmark = pytest.mark.every_engine

IMTS = ["PGA", "SA(0.7)"]
MODELS = [
    '[CalibratedGMPE]\ncalibration_file = "a/calibration.json"',
    '[AnsaryEtAl1995]\ngmpe.CalibratedGMPE.calibration_file = "b/calibration.json"',
]
PLACE = {"lon": 139.0, "lat": 35.5}


def calibrated(family, period, row, options):
    return generator.calibrated(family, period, {**row, **PLACE}, options)


def converted(family, period, row, options):
    """The second file's bias is higher by 1 at every IMT."""
    median, *sigmas = generator.converted(
        family, period, {**row, **PLACE}, {"gmpe": {"CalibratedGMPE": {}}}
    )
    return median * math.e, *sigmas


def write(folder, mode, imts, **parameters):
    text = (generate.FOLDER / generator.CALIBRATION_FILE).read_text()
    for name in "ab":
        (folder / name).mkdir(parents=True)
        (folder / name / "calibration.json").write_text(text)
        for terms in generator.CALIBRATED.values():
            text = text.replace(f'"bias": {terms["bias"]},', f'"bias": {terms["bias"] + 1},')
    jobs.write_job(folder, mode, MODELS, imts, individual_rlzs="true", **parameters)


def test_curves_on_workers_after_a_zip(tmp_path):
    levels = np.geomspace(0.01, 1, 8).round(3)
    write(tmp_path / "original", "classical", dict.fromkeys(IMTS, levels.tolist()))
    oqzip.zip_job(str(tmp_path / "original/job.ini"), str(tmp_path / "job.zip"))
    shutil.rmtree(tmp_path / "original")
    zipfile.ZipFile(tmp_path / "job.zip").extractall(tmp_path / "job")
    curves = Calculation(jobs.run(tmp_path, "job/job.ini", OQ_DISTRIBUTE="processpool")).curves
    labels = ["KawashimaEtAl1984, calibrated", "KawashimaEtAl1984, calibrated, converted"]
    for label, relation in zip(labels, (calibrated, converted), strict=True):
        for imt in IMTS:
            rates = exceedance_rates(relation, imt, levels).sum(axis=0)
            found = curves["poe"][(curves["model"] == label) & (curves["imt"] == imt)]
            np.testing.assert_allclose(found, 1 - np.exp(-50 * rates), rtol=0.005, atol=2e-5)


@pytest.mark.parametrize("mode, mag", [("scenario", 7.0), ("event_based", 7.5)])
def test_fields(tmp_path, mode, mag):
    write(tmp_path, mode, IMTS)
    with jobs.calculate(tmp_path) as store:
        fields = Calculation(store.filename).fields
    medians = [expected(one, imt, mag)[0] for one in (calibrated, converted) for imt in IMTS]
    assert list(fields["largest"]) == pytest.approx(medians, rel=0.005)
    assert list(fields["component"]) == ["larger"] * 2 + ["geometric_mean"] * 2


def test_disaggregation(tmp_path):
    write(tmp_path, "disaggregation", None, poes=None, iml_disagg=dict.fromkeys(IMTS, 0.1))
    with jobs.calculate(tmp_path) as store:
        table = Calculation(store.filename).disaggregation.query(
            "probability > 0 and model != 'mean'"
        )
    for (model, imt), rows in table.groupby(["model", "imt"]):
        rates = exceedance_rates(
            converted if "converted" in model else calibrated, imt, np.array([0.1])
        )
        np.testing.assert_allclose(rows["probability"], 1 - np.exp(-50 * rates[:, 0]), rtol=0.01)
    assert len(table) == 8


def test_conditioning_and_spatial_correlation(tmp_path):
    (tmp_path / "s.csv").write_text(
        "STATION_ID,STATION_NAME,LONGITUDE,LATITUDE,STATION_TYPE,PGA_VALUE,PGA_LN_SIGMA,"
        "SA(0.7)_VALUE,SA(0.7)_LN_SIGMA\nA,A,139,35.5,seismic,0.2,0,0.05,0\n"
    )
    (tmp_path / "sites.csv").write_text("lon,lat,vs30\n139,35.5,400\n139.002,35.5,400\n")
    files = {"sites": None, "site_model_file": "../sites.csv", "reference_vs30_value": None}
    write(tmp_path / "one", "scenario", IMTS, station_data_file="../s.csv", **files)
    with jobs.calculate(tmp_path / "one") as store:
        fields = Calculation(store.filename).fields.query("lon == 139")
    assert list(fields["median"]) == pytest.approx([0.2, 0.05] * 2, rel=1e-3)
    many = {"truncation_level": 4, "number_of_ground_motion_fields": 300}
    many.update(
        ground_motion_correlation_model="JB2009",
        ground_motion_correlation_params={"vs30_clustering": False},
    )
    write(tmp_path / "many", "scenario", IMTS, **many, **files)
    with jobs.calculate(tmp_path / "many") as store:
        rows = store.read_df("gmf_data").set_index(["eid", "sid"])
    assert np.log(rows.iloc[:, 0].unstack()).corr().iloc[0, 1] > 0.9


def test_a_shake_map_from_the_logic_tree(tmp_path):
    write(tmp_path, "scenario", IMTS)
    (tmp_path / "sites.csv").write_text("lon,lat,vs30\n139,35.5,400\n139,34.5,400\n")
    files = {"rupture_file": tmp_path / "rupture.xml", "site_model": tmp_path / "sites.csv"}
    medians = shakemap(
        read_logic_tree(tmp_path / "tree.xml"), IMTS, tmp_path / "map", **files
    ).medians
    first, second = medians.query("lat == 35.5")["median"].to_numpy()[-4:].reshape(2, 2)
    assert second == pytest.approx([expected(converted, imt, 7)[0] for imt in IMTS], rel=0.005)
    assert second / first == pytest.approx([math.e] * 2, rel=1e-4)


@pytest.mark.parametrize("component", ["larger", "average", "geometric_mean"])
def test_ansary_converts_one_of_the_engines_models_once(component):
    model = AnsaryEtAl1995(gmpe="Kanno2006Shallow", component=component)
    imts, job = ["PGV", "SA(0.4)"], {"horiz_comp_to_geom_mean": component == "geometric_mean"}
    shift = (
        evaluate(model, imts, job)[..., 0] - evaluate(valid.gsim("Kanno2006Shallow"), imts)[..., 0]
    )
    ratios = [relations.over_resultant(*imt, component) for imt in (("PGV", 0), ("SA", 0.4))]
    np.testing.assert_allclose(shift, [np.log(ratios), *np.zeros((3, 2))], atol=1e-12)
    assert set(predict(model, 7, 50, imts)["component"]) == {component}


@pytest.mark.parametrize(
    "options, imt, message",
    [
        (
            {"gmpe": "BooreEtAl2014"},
            "PGA",
            "no ratio for BooreEtAl2014's component, RotD50.*source_component",
        ),
        ({"gmpe": "KawashimaEtAl1985Vertical", "source_component": "larger"}, "PGA", "VERTICAL"),
        ({"gmpe": "Kanno2006Shallow", "component": "rotd50"}, "PGA", "choose from"),
        (
            {"gmpe": "ShinoKatayama1988", "source_component": "average"},
            "LPGV",
            "cannot predict LPGV",
        ),
        ({"gmpe": "ZhaoEtAl2006Asc"}, "SV(1.0)", "ZhaoEtAl2006Asc cannot predict SV"),
        ({"gmpe": "Kanno2006"}, "PGA", "did you mean Kanno2006"),
        ({}, "PGA", "takes one model"),
    ],
)
def test_what_ansary_does_not_cover_is_refused(options, imt, message):
    with pytest.raises(InputError, match=message):
        evaluate(AnsaryEtAl1995(**options), [imt])
