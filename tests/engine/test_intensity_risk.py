"""A risk function of JMA intensity gives what the same function of PGV gives."""

import numpy as np
import pytest
from scipy.stats import norm

from tests import jobs, relations
from tests.engine.test_known_uses import fields

pytestmark = pytest.mark.every_engine

#: One of ours and a wrapper, with the relation from PGV to intensity that each is told to use
MODELS = [
    '[JSHIS2017]\nintensity_relation = "{}"',
    '[ConvertedGMPE]\ngmpe.JSHIS2017 = {{category = "subduction", intensity_relation = "{}"}}',
]
PGV = np.geomspace(1, 250, 150)
EXPOSURE = """<exposureModel id="e" category="buildings"><description>e</description>
    <conversions><costTypes><costType name="structural" type="aggregated" unit="JPY"
    retrofittedType="aggregated" retrofittedUnit="JPY"/></costTypes>
    </conversions><assets>assets.csv</assets></exposureModel>"""
FUNCTIONS = {
    "fragility": """<limitStates>broken</limitStates><fragilityFunction id="W" format="discrete">
        <imls imt="{0}">{1}</imls><poes ls="broken">{2}</poes></fragilityFunction>""",
    "vulnerability": """<vulnerabilityFunction id="W" dist="LN"><imls imt="{0}">{1}</imls>
        <meanLRs>{2}</meanLRs><covLRs>{3}</covLRs></vulnerabilityFunction>""",
}


def write(folder, mode, imt, relation, **parameters):
    folder.mkdir()
    levels = PGV if imt == "PGV" else [relations.intensity(pgv, relation) for pgv in PGV]
    kind = "fragility" if "damage" in mode else "vulnerability"
    columns = levels, norm.cdf(np.log(PGV / 25) / 0.6), 0 * PGV
    function = FUNCTIONS[kind].format(imt, *(" ".join(map(str, one)) for one in columns))
    heading = 'id="m" assetCategory="buildings" lossCategory="structural"'
    model = f"<{kind}Model {heading}><description>m</description>{function}</{kind}Model>"
    (folder / "model.xml").write_text(jobs.nrml(model))
    (folder / "exposure.xml").write_text(jobs.nrml(EXPOSURE))
    assets = "id,lon,lat,taxonomy,number,structural,retrofitted\n"
    assets += "a,139,35.5,W,10,900,9\nb,139.03,35.47,W,20,500,7\n"
    (folder / "assets.csv").write_text(assets)
    usual = {f"structural_{kind}_file": "model.xml", "exposure_file": "exposure.xml", "sites": None}
    usual |= {"truncation_level": 3, "poes": None, "hazard_maps": None}
    if mode.startswith("classical"):
        usual["intensity_measure_types_and_levels"] = {imt: [*map(float, levels)]}
        usual["lrem_steps_per_interval"] = 1
    elif mode.startswith("scenario"):
        usual["number_of_ground_motion_fields"] = 50
    if mode == "classical_bcr":
        halved = " ".join(map(str, columns[1] / 2))
        stronger = model.replace(" ".join(map(str, columns[1])), halved)
        (folder / "stronger.xml").write_text(jobs.nrml(stronger))
        usual["structural_vulnerability_retrofitted_file"] = "stronger.xml"
        usual |= {"interest_rate": 0.05, "asset_life_expectancy": 40}
    models = [model.format(relation) for model in MODELS]
    jobs.write_job(folder, mode, models, None, **usual, **parameters)
    return folder


def result(store):
    if "risk_by_event" in store:
        table = store.read_df("risk_by_event").sort_values(["event_id", "agg_id"])
        return table.filter(regex="^loss$|dmg").to_numpy()
    if "bcr-rlzs" in store:
        return store["bcr-rlzs"]["bcr"]
    [key] = [key for key in ("damages-rlzs", "avg_losses-rlzs") if key in store]
    found = store[key][()] if hasattr(store[key], "shape") else store[key]["structural"][()]
    return found["structural-broken"] if found.dtype.names else found


@pytest.mark.parametrize(
    "mode, relation",
    [
        ("scenario_damage", "midorikawa1999"),
        ("scenario_risk", "fujimoto2005"),
        ("classical_damage", "fujimoto2005"),
        ("classical_risk", "midorikawa1999"),
        ("classical_bcr", "fujimoto2005"),
        ("event_based_damage", "fujimoto2005"),
        ("event_based_risk", "midorikawa1999"),
    ],
)
def test_intensity_gives_what_pgv_gives(tmp_path, mode, relation):
    """Event by event. Only the engine's linear interpolation between the levels differs."""
    by_intensity, by_pgv = (
        result(jobs.calculate(write(tmp_path / imt, mode, imt, relation))) for imt in ("JMA", "PGV")
    )
    assert by_pgv.max() > 1
    np.testing.assert_allclose(by_intensity, by_pgv, rtol=2e-3, atol=1e-3 * by_pgv.max())


@pytest.mark.parametrize("model", ["JB2009", "HM2018"])
def test_intensity_is_correlated_in_space_as_its_pgv_is(tmp_path, model):
    """The engine itself refuses that, unless the IMT comes from a risk function."""
    options = {"JB2009": {"vs30_clustering": False}, "HM2018": {"uncertainty_multiplier": 0}}
    job = {"ground_motion_correlation_model": model, "with_betw_ratio": 1.5}
    job["ground_motion_correlation_params"] = options[model]
    intensity, pgv = (
        fields(jobs.calculate(write(tmp_path / imt, "scenario_risk", imt, "fujimoto2005", **job)))
        for imt in ("JMA", "PGV")
    )
    expected = [relations.intensity(one, "fujimoto2005") for one in pgv["PGV"]]
    np.testing.assert_allclose(intensity["JMA"], expected, atol=1e-4)


def test_a_risk_job_on_an_earlier_calculation(tmp_path):
    folder = write(tmp_path / "first", "scenario_risk", "JMA", "fujimoto2005")
    first = jobs.calculate(folder)
    job = "[general]\ncalculation_mode = scenario_risk\nstructural_vulnerability_file = model.xml\n"
    (folder / "risk.ini").write_text(f"{job}hazard_calculation_id = {first.calc_id}\n")
    np.testing.assert_allclose(result(jobs.calculate(folder, "risk.ini")), result(first), rtol=1e-5)
