"""
Each model and wrapper, by its bare name, in a user's own job: by each way of giving sites and in
each mode of hazard, it gives what our own command gives, or the job is refused with the cause.

The one source is an interplate fault. All the models that have the same IMTs share one job.
"""

import os
import shutil
import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import toml
from openquake.hazardlib import geo

from oq_japan_gmpe import InputError, analysis
from oq_japan_gmpe.gsim import plugin_models
from oq_japan_gmpe.models.model import parse_model
from tests import jobs
from tests.helpers import ROOT

pytestmark = pytest.mark.xdist_group("own_jobs")

CALIBRATION = ROOT / "tests/release/stored_6953c2c/calibration.json"
SPECTRA = ("SA(0.3)", "SA(1.0)")
#: By IMTs, each model with the site parameters that it needs beyond Vs30 and the position
MODELS = {
    SPECTRA: {
        "KawashimaEtAl1984": "",
        "KawashimaEtAl1984(site_param=f0)": "f0",
        "KawashimaEtAl1985Vertical": "",
        "KawashimaEtAl1985Vertical(site_param=soiltype)": "soiltype",
        "MolasYamazaki1996": "",
        "MolasYamazaki1996(depth=closest)": "",
        "JSHISSpectra": "z1pt4",
        "JSHISSpectra(earthquake_type=intraplate, correction=northeast)": "z1pt4",
        "AnsaryEtAl1995(gmpe=JSHISSpectra, component=larger)": "z1pt4",
        "AnsaryEtAl1995(gmpe=AbrahamsonEtAl2015SInter)": "backarc",
        "VerticalGMPE(gmpe=JSHISSpectra)": "z1pt4",
        "ConvertedGMPE(gmpe=MorikawaFujiwara2013SubInterface)": "z1pt4",
        "ConvertedGMPE(gmpe=ESHM20SInterMidStressMidAtten)": "xvf",
        "ConvertedGMPE(gmpe=CampbellBozorgnia2019)": "z2pt5",
        f"CalibratedGMPE(calibration_file={str(CALIBRATION)!r})": "",
        "ModifiableGMPE(gmpe={'JSHISSpectra': {}}, "
        "set_scale_median_scalar={'scaling_factor': 1.5})": "z1pt4",
        "AvgGMPE(a={'JSHISSpectra': {'weight': 0.3}}, "
        "b={'KawashimaEtAl1984': {'weight': 0.7}})": "z1pt4",
    },
    ("SA(0.5)", "SA(2.0)"): {"KawashimaEtAl1985VHRatio": ""},
    ("PGA",): {
        "AnnakaNozawa1988": "",
        "[MultiGMPE.PGA.JSHISSpectra]": "z1pt4",
    },
    ("JMA", "PGV"): {
        "JSHIS2017": "",
        "JSHIS2017(correction=northeast)": "",
        "ConvertedGMPE(gmpe=JSHIS2017)": "",
        "ConvertedGMPE(gmpe=KawashimaEtAl1984)": "",
    },
    ("TA(0.5)", "TA2(0.3)"): {
        "KawashimaEtAl1985Duration": "",
        "KawashimaEtAl1985Duration(site_param=f0)": "f0",
    },
    ("LPGD", "LPGV"): {"ShinoKatayama1988": "", "ShinoKatayama1988Vertical": ""},
}
#: What the commands supply by themselves
DEFAULTS = {"z1pt4", "xvf"}
VS30 = 300
OWN = {"z1pt4": 1200, "xvf": 40, "f0": 8, "soiltype": 3, "backarc": 1, "z2pt5": 2}

POLYGON = [(140.2, 36.3), (140.3, 36.3), (140.3, 36.4), (140.2, 36.4)]
_GRID = geo.Polygon([geo.Point(*x) for x in POLYGON]).dilate(20).discretize(20)
SITES = pd.DataFrame({"lon": _GRID.lons, "lat": _GRID.lats}).round(5).sort_values(["lon", "lat"])
FAULT = {
    "ATTENUATION_FORMULA": "PLE_ASNKT,2,3,1,0",
    "SHP_TYPE1_PLE_ASNKT_EN": "PLE_ASNKT,1\nASNKT,-7.6,1,Fault\n1,140,36,141,36.8,25,90,50,200,25",
    "ACT_AVR_PME_MTTL_EN": "# EPOCH = 2017-01-01\nASNKT,BPT,-,-,0,0.6,0.85,Made up",
}
EXPOSURE = """<exposureModel id="e" category="buildings"><description>e</description>
    <conversions><costTypes/></conversions><assets>assets.csv</assets></exposureModel>"""


def listed(folder, columns):
    text = ", ".join(f"{lon} {lat}" for lon, lat in SITES.to_numpy())
    return {"sites": text, "reference_vs30_value": VS30}


def csv(folder, columns):
    SITES.assign(vs30=VS30, **columns).to_csv(folder / "sites.csv", index=False)
    return {"site_model_file": "sites.csv"}


def only_positions(folder, columns):
    SITES.to_csv(folder / "sites.csv", index=False)
    return {"sites_csv": "sites.csv", "reference_vs30_value": VS30}


def xml(folder, columns):
    others = "".join(f' {name}="{value}"' for name, value in {"vs30": VS30, **columns}.items())
    rows = "".join(f'<site lon="{x}" lat="{y}"{others}/>' for x, y in SITES.to_numpy())
    (folder / "sites.xml").write_text(jobs.nrml(f"<siteModel>{rows}</siteModel>"))
    return {"site_model_file": "sites.xml"}


def grid(folder, columns):
    region = ", ".join(f"{lon} {lat}" for lon, lat in POLYGON)
    return {"region": region, "region_grid_spacing": 20, "reference_vs30_value": VS30}


def exposure(folder, columns):
    assets = SITES.assign(id=[f"a{n}" for n in range(len(SITES))], taxonomy="W", number=1)
    assets.to_csv(folder / "assets.csv", index=False)
    (folder / "exposure.xml").write_text(jobs.nrml(EXPOSURE))
    return {"exposure_file": "exposure.xml", "reference_vs30_value": VS30}


#: Each way of giving sites: what writes its lines of the job, and the columns of its site model
WAYS = {
    "sites": ([listed], {}),
    "sites_csv": ([only_positions], {}),
    "grid": ([grid], {}),
    "exposure": ([exposure], {}),
    "site model": ([csv], {}),
    "XML site model": ([xml], {}),
    "whole site model": ([csv], OWN),
    "whole XML site model": ([xml], OWN),
    "sites on a whole site model": ([listed, csv], OWN),
    "grid on a whole site model": ([grid, csv], OWN),
    "exposure on a whole site model": ([exposure, csv], OWN),
}
MODES = ["scenario", "classical", "disaggregation", "event_based"]


def lacking(needs, columns):
    return set(needs.split()) - DEFAULTS - set(columns)


def served(imts, columns):
    return [model for model, needs in MODELS[imts].items() if not lacking(needs, columns)]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The fault in J-SHIS's format, as the engine's sources and as its rupture."""
    folder = tmp_path_factory.mktemp("fault")
    (folder / "jshis").mkdir()
    for name, text in FAULT.items():
        (folder / f"jshis/P-Y2017-PRM-{name}.csv").write_text(f"{text}\n")
    analysis.write_source_model(folder / "jshis", folder)
    fault = analysis.NamedFault(folder / "jshis", "ASNKT")
    analysis.shakemap(job_folder=folder / "scenario", fault=fault, points=SITES, vs30=VS30)
    return folder


@pytest.fixture(scope="module")
def commands(files):
    """By whether the places have their own parameters: the medians, and the hazard curves."""
    found, fault = {}, analysis.NamedFault(files / "jshis", "ASNKT")
    for columns in ({}, OWN):
        places = {"points": SITES.assign(vs30=VS30, **columns), "component": "geometric_mean"}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            medians, curves = [], []
            for imts in MODELS:
                models = served(imts, columns)
                medians.append(analysis.shakemap(models, imts, fault=fault, **places).medians)
                curves.append(analysis.hazard(files / "jshis", models, imts, **places).curves)
        found[bool(columns)] = SimpleNamespace(medians=pd.concat(medians), curves=pd.concat(curves))
    return found


def of_command(table, models, imts, value):
    """By site, model, IMT and level. The command has the models in the order that it was given."""
    rows = table[table["imt"].isin(imts)].astype({"lon": float, "lat": float})
    labels = list(rows["model"].unique())
    assert len(labels) == len(models)
    rows = rows.assign(model=rows["model"].map(labels.index), imt=rows["imt"].map(imts.index))
    rows = rows.sort_values(["lon", "lat", "model", "imt"], kind="stable")
    return rows[value].to_numpy(float).reshape(len(SITES), len(models), len(imts), -1)


def run(folder, files, mode, way, models, imts, levels):
    """``levels`` are by IMT. A disaggregation has only one of each."""
    folder.mkdir(exist_ok=True)
    shutil.copy(CALIBRATION, folder)
    job = dict.fromkeys(["sites", "reference_vs30_value", "poes", "hazard_maps"])
    for write in WAYS[way][0]:
        job |= write(folder, WAYS[way][1])
    job |= {"horiz_comp_to_geom_mean": "true", "max_sites_disagg": 20}
    if mode == "scenario":
        job["rupture_model_file"] = os.path.relpath(files / "scenario/rupture.xml", folder)
    else:
        job["source_model_logic_tree_file"] = os.path.relpath(
            files / "source_model_logic_tree.xml", folder
        )
        job |= {"investigation_time": 30, "individual_rlzs": "true"}
    if mode == "disaggregation":
        job |= {"iml_disagg": levels, "intensity_measure_types_and_levels": None}
        job["num_rlzs_disagg"] = 0
    jobs.write_job(folder, mode, ["to be replaced"], levels if mode == "classical" else imts, **job)
    texts = [toml.dumps(dict([parse_model(model)])) for model in models]
    texts = [one.replace(str(CALIBRATION), CALIBRATION.name) for one in texts]
    interface = '"gmpeModel" applyToTectonicRegionType="Subduction Interface"'
    (folder / "tree.xml").write_text(jobs.logic_tree(texts, interface))
    return jobs.calculate(folder)


def of_job(store, mode):
    """By site, model, IMT and level."""
    sites = store["sitecol"].array
    if mode == "classical":
        found = store["hcurves-rlzs"][:]
    elif mode == "disaggregation":
        by_rank = 1 - np.prod(1 - store["disagg-rlzs/Mag"][:], axis=1)[:, :, 0].swapaxes(1, 2)
        ranks = store["best_rlzs"][:].argsort(axis=1)
        found = np.take_along_axis(by_rank, ranks[:, :, np.newaxis], 1)[..., np.newaxis]
    else:
        fields = store.read_df("gmf_data")
        branch = pd.Series(store["events"]["rlz_id"], store["events"]["id"])[fields.pop("eid")]
        medians = fields.groupby([fields.pop("sid"), branch.to_numpy()]).max()
        found = medians.to_numpy().reshape(len(sites), -1, medians.shape[1], 1)
    order = np.lexsort([sites["lat"], sites["lon"]])
    np.testing.assert_allclose(sites[order][["lon", "lat"]].tolist(), SITES, atol=1e-5, rtol=0)
    return found[order]


def cases(chosen):
    """CI tries the national methods' IMTs on every engine."""
    for imts, way, mode in ((x, y, z) for x in chosen for y in WAYS for z in MODES):
        is_usual = imts == SPECTRA or (imts[0] == "JMA" and way == "sites")
        marks = [pytest.mark.every_engine] if is_usual else []
        yield pytest.param(imts, way, mode, marks=marks, id=f"{imts[0]}-{way}-{mode}")


def test_the_table_has_every_model():
    named = {parse_model(model)[0] for models in MODELS.values() for model in models}
    assert named >= set(plugin_models())


@pytest.mark.parametrize("imts, way, mode", list(cases(MODELS)))
def test_a_job_equals_the_command_or_names_what_it_lacks(
    tmp_path, files, commands, imts, way, mode
):
    columns = WAYS[way][1]
    models, command = served(imts, columns), commands[bool(columns)]
    all_levels = of_command(command.curves, models, imts, "level")[0, 0]
    expected = of_command(command.curves, models, imts, "poe")
    levels = dict(zip(imts, all_levels.tolist(), strict=True))
    if mode == "disaggregation":  # where the first model's curve is steep
        steep = np.abs(expected[0, 0] - 0.2).argmin(axis=1)
        levels = {imt: levels[imt][x] for imt, x in zip(imts, steep, strict=True)}
        expected = expected[:, :, range(len(imts)), steep, np.newaxis]
    elif mode != "classical":
        expected = of_command(command.medians, models, imts, "median")
    with run(tmp_path, files, mode, way, models, imts, levels) as store:
        np.testing.assert_allclose(of_job(store, mode), expected, rtol=2e-3, atol=1e-5)
    log, needed = jobs.last_log(), " ".join(MODELS[imts][model] for model in models).split()
    assert {name for name in DEFAULTS if f"needs {name}," in log} == DEFAULTS & {*needed} - {
        *columns
    }
    assert " takes the earthquake" not in log

    for number, (model, needs) in enumerate(MODELS[imts].items()):
        for name in lacking(needs, columns):
            with pytest.raises(
                InputError, match=f"^{parse_model(model)[0]} needs {name}.* give it"
            ):
                run(tmp_path / str(number), files, mode, way, [models[0], model], imts, levels)
