"""The type of earthquake that a national method takes, by the region type of the user's own job."""

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import analysis
from oq_japan_gmpe.engine.descriptions import TRTS
from oq_japan_gmpe.notes import Text
from tests import integral, jobs, relations
from tests.helpers import GAL

pytestmark = pytest.mark.every_engine

SITE = {"lon": 139, "lat": 35.5, "vs30": 400, "z1pt4": 300}
#: A model, its IMT, and levels in the unit of the job
METHODS = {"JSHIS2017": ("PGV", [3, 10, 30]), "JSHISSpectra": ("SA(0.2)", [0.1, 0.3, 1])}


def median_and_sigma(model, kind, mag=7.0):
    """Of the tests' point source, in the unit of the job and in log10."""
    rrup = np.linalg.norm(integral.xyz(139, 35, 20) - integral.xyz(139, 35.5, 0))
    inputs = {**SITE, "mag": mag, "rrup": rrup, "hypo_depth": 20}
    if model == "JSHIS2017":
        return relations.national_pgv(inputs, {"earthquake_type": kind})[:2]
    median, sigma = relations.national_spectra("SA", 0.2, inputs, {"earthquake_type": kind})[:2]
    return median / GAL, sigma


def curve(model, *kinds):
    """Of one such source for each type."""
    rate = 0
    for kind, mag in ((kind, mag) for kind in kinds for mag in (7.0, 7.5)):
        quake = integral.Quake(mag, mag, 60, 60, 60, 20, {}, {})
        found = METHODS[model][1], *median_and_sigma(model, kind, mag)
        rate += 0.02 * integral.exceedance(lambda _, found=found: found, quake)
    return -np.expm1(-50 * rate)


def classical(folder, model, text, trts, has_tree=True):
    """A job with the tests' point source under each region type."""
    imt, levels = METHODS[model]
    jobs.write_job(folder, "classical", [text] if has_tree else text, {imt: levels})
    group = jobs.POINT_SOURCE.partition(">")[2].removesuffix("</sourceModel>")
    groups, sets = "", ""
    for number, trt in enumerate(trts):
        groups += group.replace("Active Shallow Crust", trt).replace('id="1"', f'id="s{number}"')
        own = jobs.logic_tree([text], f'"gmpeModel" applyToTectonicRegionType="{trt}"')
        own = own[own.index("<logicTreeBranchSet") : own.index("</logicTree>")]
        sets += own.replace('ID="b', f'ID="b{number}')
    (folder / "sources.xml").write_text(jobs.nrml(f'<sourceModel name="m">{groups}</sourceModel>'))
    (folder / "tree.xml").write_text(jobs.nrml(f'<logicTree logicTreeID="t">{sets}</logicTree>'))
    with jobs.calculate(folder) as store:
        return analysis.Calculation(store.filename).curves["poe"]


@pytest.mark.parametrize("model", METHODS)
@pytest.mark.parametrize("has_tree", [True, False], ids=["tree", "gsim"])
@pytest.mark.parametrize("kinds", [["intraplate"], list(TRTS)], ids=["one", "three"])
def test_a_bare_name_follows_the_three_usual_types(tmp_path, model, has_tree, kinds):
    found = classical(tmp_path, model, model, [TRTS[kind] for kind in kinds], has_tree)
    np.testing.assert_allclose(found, curve(model, *kinds), rtol=5e-3)
    assert not np.allclose(found, curve(model, *["crustal"] * len(kinds)), rtol=0.05)
    assert " takes the earthquake" not in jobs.last_log()


@pytest.mark.parametrize("model", METHODS)
def test_an_option_rules(tmp_path, model):
    text = f'[{model}]\nearthquake_type = "crustal"'
    found = classical(tmp_path, model, text, ["Subduction IntraSlab", "Volcanic"])
    np.testing.assert_allclose(found, curve(model, "crustal", "crustal"), rtol=5e-3)
    assert " takes the earthquake" not in jobs.last_log()


@pytest.mark.parametrize("model", METHODS)
def test_any_other_type_is_said(tmp_path, model):
    kinds = {"Deep": "crustal", "Subduction IntraSlab Pacific": "intraplate"}
    found = classical(tmp_path, model, model, list(kinds))
    np.testing.assert_allclose(found, curve(model, *kinds.values()), rtol=5e-3)
    for trt, kind in kinds.items():
        assert Text("type_of_unusual_region", model=model, kind=kind, trt=trt) in jobs.last_log()


@pytest.mark.parametrize("model", METHODS)
@pytest.mark.parametrize("kind", ["intraplate", None])
def test_a_scenario_takes_the_type_that_its_job_names(tmp_path, model, kind):
    jobs.write_job(
        tmp_path, "scenario", model, METHODS[model][:1], tectonic_region_type=TRTS.get(kind)
    )
    with jobs.calculate(tmp_path) as store:
        [found] = analysis.Calculation(store.filename).fields["median"]
    assert found == pytest.approx(median_and_sigma(model, kind or "crustal")[0], rel=0.01)
    assert (Text("type_without_region", model=model) in jobs.last_log()) == (kind is None)


def test_a_command_reads_a_tree_as_a_job_does(tmp_path):
    under = '"gmpeModel" applyToTectonicRegionType="Subduction IntraSlab"'
    texts = ["JSHIS2017", '[JSHIS2017]\nearthquake_type = "interplate"']
    (tmp_path / "tree.xml").write_text(jobs.logic_tree(texts, under))
    models = analysis.read_logic_tree(tmp_path / "tree.xml")
    given = {"vs30": 400, "extras": {"hypo_depth": 20}, "distance_type": "rrup"}
    found = pd.concat(analysis.predict(one, 7, 60, "PGV", **given) for one in models)
    inputs = {**SITE, "mag": 7, "rrup": 60, "hypo_depth": 20}
    expected = [
        relations.national_pgv(inputs, {"earthquake_type": kind})[0]
        for kind in ("intraplate", "interplate")
    ]
    np.testing.assert_allclose(found["median"], expected, rtol=1e-4)
