"""The models with the engine's distribution, archives, correlation, conditioning and risk."""

import math
import shutil
import socket
import zipfile

import numpy as np
import pytest
from scipy.stats import norm

from oq_japan_gmpe.analysis import Calculation
from tests import relations
from tests.engine.test_modes import exceedance_rates, expected
from tests.jobs import SITE, calculate, export, nrml, only, oq, run, write_job

#: The recipe in docs/how-to/hazard-job.md for models that have only a total sigma
WITH_TAU_AND_PHI = """[ModifiableGMPE]
gmpe.KawashimaEtAl1984 = {}
add_between_within_stds.with_betw_ratio = 1.7"""
SPLIT_SIGMAS = pytest.mark.parametrize(
    "model, relation",
    [("MolasYamazaki1996", relations.molas_yamazaki), (WITH_TAU_AND_PHI, relations.horizontal)],
    ids=["printed", "recipe"],
)

LEVELS = np.geomspace(2, 200, 10).round(2)
TERMS = "format_version,station,lon,lat,imt,term_log10\n1,大手町,139,35.5,SV(1.0),0.3\n"
WITH_TERMS = '[MolasYamazaki1996]\nstation_terms_file = "terms/site.csv"\nphi_s2s_log10 = 0.2'


def write_station_job(folder, encoding="utf-8"):
    (folder / "terms").mkdir()
    (folder / "terms" / "site.csv").write_text(TERMS, encoding=encoding)
    # The second site is as far from the source as the first, but is no station.
    write_job(
        folder, "classical", [WITH_TERMS], {"SV(1.0)": LEVELS.tolist()}, sites=f"{SITE}, 139 34.5"
    )


def check_station_curves(datastore):
    curves = Calculation(datastore).curves
    relation = relations.molas_yamazaki
    for lat, rates in {
        35.5: exceedance_rates(relation, "SV(1.0)", LEVELS / 10**0.3),
        34.5: exceedance_rates(relation, "SV(1.0)", LEVELS, phi_s2s_log10=0.2),
    }.items():
        found = curves["poe"][curves["lat"] == lat]
        np.testing.assert_allclose(
            found, 1 - np.exp(-50 * rates.sum(axis=0)), rtol=0.005, atol=2e-5
        )
    return curves["poe"].to_numpy()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_every_kind_of_distribution_gives_the_same_numbers(tmp_path):
    write_station_job(tmp_path)
    (tmp_path / "openquake.cfg").write_text(f"[zworkers]\nctrl_port = {free_port()}\n")
    alone, pool, zmq = (
        check_station_curves(run(tmp_path, OQ_DISTRIBUTE=kind))
        for kind in ("no", "processpool", "zmq")
    )
    np.testing.assert_array_equal(pool, alone)
    np.testing.assert_array_equal(zmq, alone)


@pytest.mark.every_engine
@pytest.mark.parametrize("encoding", ["utf-8", "cp932", "utf-16"])
def test_station_terms_travel_in_a_zip_and_in_the_datastore(tmp_path, encoding):
    original = tmp_path / "original"
    original.mkdir()
    write_station_job(original, encoding)
    oq(original, "zip", "job.ini", str(tmp_path / "job.zip"))
    shutil.rmtree(original)
    with zipfile.ZipFile(tmp_path / "job.zip") as archive:
        archive.extractall(tmp_path / "unpacked")
    datastore = run(tmp_path, "unpacked/job.ini")
    shutil.rmtree(tmp_path / "unpacked")
    check_station_curves(datastore)


def test_the_job_converts_the_larger_component_but_not_a_geometric_mean(tmp_path):
    models = ["MolasYamazaki1996", '[MolasYamazaki1996]\ncomponent = "geometric_mean"']
    write_job(tmp_path, "scenario", models, ["SA(1.0)"], horiz_comp_to_geom_mean="true")
    by_engine, by_option = Calculation(run(tmp_path)).fields["median"]
    median, _ = expected(relations.molas_yamazaki, "SA(1.0)", 7, component="geometric_mean")
    assert by_option == pytest.approx(median, rel=0.005)
    assert by_engine == pytest.approx(median, rel=0.005)


@pytest.mark.every_engine
def test_avg_gmpe_in_a_job(tmp_path):
    model = "[AvgGMPE]\na.MolasYamazaki1996.weight = 0.5\nb.KawashimaEtAl1984.weight = 0.5"
    write_job(tmp_path, "scenario", [model], ["SA(1.0)"])
    medians = [
        expected(one, "SA(1.0)", 7)[0] for one in (relations.molas_yamazaki, relations.horizontal)
    ]
    found = Calculation(run(tmp_path)).fields["median"].item()
    assert found == pytest.approx(math.sqrt(math.prod(medians)), rel=0.005)


@pytest.mark.every_engine
def test_the_curves_of_avg_gmpe_are_of_its_own_median(tmp_path):
    """Without scatter, each magnitude passes the levels below the averaged median and no others."""
    model = "[AvgGMPE]\na.MolasYamazaki1996.weight = 0.5\nb.KawashimaEtAl1984.weight = 0.5"
    both = relations.molas_yamazaki, relations.horizontal
    median = math.sqrt(math.prod(expected(one, "SA(1.0)", 7.5)[0] for one in both))
    levels = {"SA(1.0)": [0.98 * median, 1.02 * median]}
    write_job(tmp_path, "classical", [model], levels, truncation_level=0.001)
    with calculate(tmp_path) as store:
        assert store["hcurves-stats"][:].ravel() == pytest.approx([1 - math.exp(-1), 0], abs=1e-5)


@SPLIT_SIGMAS
def test_spatial_correlation(tmp_path, model, relation):
    write_job(
        tmp_path,
        "scenario",
        [model],
        ["SA(1.0)"],
        sites=f"{SITE}, 139.002 35.5, 139 34.5",
        truncation_level=5,
        number_of_ground_motion_fields=2000,
        ground_motion_correlation_model="JB2009",
        ground_motion_correlation_params={"vs30_clustering": False},
    )
    run(tmp_path)
    tables = export(tmp_path, "gmf_data")
    sites = only(tables, "sitemesh")
    rows = only(tables, "gmf-data").merge(sites)
    fields = np.log(rows.pivot(index="event_id", columns=["lat", "lon"], values="gmv_SA(1.0)"))
    median, sigma = expected(relation, "SA(1.0)", 7)
    here = fields[35.5, 139]
    assert (here.mean(), here.std()) == pytest.approx((math.log(median), sigma), abs=0.05)
    assert here.corr(fields[35.5, 139.002]) > 0.95
    assert 0.15 < here.corr(fields[34.5, 139]) < 0.35  # only tau is shared


@SPLIT_SIGMAS
def test_a_scenario_conditioned_on_a_station(tmp_path, model, relation):
    median, _ = expected(relation, "SA(1.0)", 7)
    (tmp_path / "stations.csv").write_text(
        "STATION_ID,STATION_NAME,LONGITUDE,LATITUDE,STATION_TYPE,SA(1.0)_VALUE,SA(1.0)_LN_SIGMA\n"
        f"A,A,139.001,35.5,seismic,{3 * median},0\n"
    )
    (tmp_path / "sites.csv").write_text(
        "lon,lat,vs30\n139,35.5,400\n139,34.5,400\n139.001,35.5,400\n"
    )
    inputs = {"station_data_file": "stations.csv", "site_model_file": "sites.csv"}
    write_job(
        tmp_path, "scenario", [model], ["SA(1.0)"], sites=None, reference_vs30_value=None, **inputs
    )
    fields = Calculation(run(tmp_path)).fields.set_index(["lon", "lat"])["median"] / median
    assert fields[139, 35.5] == pytest.approx(3, rel=0.03)
    assert 1.2 < fields[139, 34.5] < 1.45  # 3 to the power of tau² / sigma²


def test_scenario_damage(tmp_path):
    (tmp_path / "assets.csv").write_text("id,lon,lat,taxonomy,number\na,139,35.5,house,100\n")
    (tmp_path / "exposure.xml").write_text(
        nrml("""<exposureModel id="e" category="buildings"><description>test</description>
        <conversions><costTypes/></conversions><assets>assets.csv</assets></exposureModel>""")
    )
    (tmp_path / "fragility.xml").write_text(
        nrml("""<fragilityModel id="f" assetCategory="buildings" lossCategory="structural">
        <description>test</description><limitStates>damaged</limitStates>
        <fragilityFunction id="house" format="continuous" shape="logncdf">
          <imls imt="SA(1.0)" minIML="0.001" maxIML="5"/>
          <params ls="damaged" mean="0.1" stddev="0.05"/>
        </fragilityFunction></fragilityModel>""")
    )
    inputs = {"exposure_file": "exposure.xml", "structural_fragility_file": "fragility.xml"}
    write_job(tmp_path, "scenario_damage", "MolasYamazaki1996", None, sites=None, **inputs)
    run(tmp_path)
    damaged = only(export(tmp_path, "damages-rlzs"), "damages")["structural-damaged"].item()
    median, _ = expected(relations.molas_yamazaki, "SA(1.0)", 7)
    spread = math.sqrt(math.log(1 + (0.05 / 0.1) ** 2))
    chance = norm.cdf(math.log(median / 0.1) / spread + spread / 2)
    assert damaged == pytest.approx(100 * chance, rel=0.01)


def test_station_terms_and_closest_depth_in_a_disaggregation(tmp_path):
    write_station_job(tmp_path)
    model = f'{WITH_TERMS}\ndepth = "closest"'
    write_job(tmp_path, "disaggregation", [model], {"SV(1.0)": LEVELS.tolist()})
    run(tmp_path)
    rows = only(export(tmp_path, "disagg-rlzs"), "Mag").query("rlz0 > 0")
    level = rows["iml"].to_numpy()[:1] / 10**0.3
    rates = exceedance_rates(relations.molas_yamazaki, "SV(1.0)", level)[:, 0]
    np.testing.assert_allclose(rows["rlz0"], 1 - np.exp(-50 * rates), rtol=0.01)
