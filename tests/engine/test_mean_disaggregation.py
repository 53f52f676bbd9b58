"""The mean of a disaggregation is that of its realizations, also with exclusive patterns."""

import numpy as np
import pytest

from oq_japan_gmpe import analysis
from oq_japan_gmpe.notes import Text
from tests import integral, jobs
from tests.hazard.test_hazard import MODEL, national, own_job, tree

pytestmark = pytest.mark.every_engine

SITES = [(139.69, 35.69), (139.2, 35.3)]
LEVELS = {"PGV": 60, "JMA": 5.5}
SAGAMI = "Subduction Interface ASGMI"


def write_sources(folder, crustal, subduction):
    """Only the crust has several branches, so all realizations have the same Sagami."""
    sets = [(f"Subduction {x}", {subduction: 1}) for x in ("Interface", "IntraSlab")]
    (folder / "tree.xml").write_text(tree(("Active Shallow Crust", crustal), *sets))
    analysis.write_source_model(MODEL, folder, logic_tree=folder / "tree.xml")


def disaggregated(folder, levels, **parameters):
    bins = {"mag_bin_width": 1, "distance_bin_width": 200, "coordinate_bin_width": 10}
    job = {"iml_disagg": levels, "disagg_outputs": "TRT", "num_epsilon_bins": 1, **bins}
    sites = ", ".join(f"{lon} {lat}" for lon, lat in SITES)
    return own_job(folder, "disaggregation", sites=sites, **job, **parameters)


@pytest.mark.parametrize("count", [0, 2], ids=["all", "two of three"])
def test_the_mean_has_the_whole_of_the_patterns(tmp_path, count):
    other = '[JSHIS2017]\nearthquake_type = "{}"'.format
    crustal = {"JSHIS2017": 0.5, other("interplate"): 0.3, other("intraplate"): 0.2}
    write_sources(tmp_path, crustal, "JSHIS2017")
    with disaggregated(tmp_path, LEVELS, num_rlzs_disagg=count) as store:
        mean, each = (store[f"disagg-{x}/TRT"][:] for x in ("stats", "rlzs"))
        weights = store["weights"][:][store["best_rlzs"][:]]
        found = analysis.Calculation(store.filename).disaggregation
    for site, own in enumerate(weights):
        rates = np.average(-np.log1p(-each[site]), axis=-1, weights=own)
        np.testing.assert_allclose(mean[site, ..., 0], -np.expm1(-rates), rtol=1e-5)
    found = found.query("model == 'mean' and imt == 'PGV' and region == @SAGAMI and lat > 35.5")
    expected = integral.by_source(national("PGV", [60], SITES[0]), SITES[0], 30)["ASGMI"]
    assert found["probability"].item() == pytest.approx(expected.item(), rel=0.03)
    assert Text("mean_disaggregation_low") not in jobs.last_log()


@pytest.mark.parametrize("count, is_said", [(0, True), (1, False)])
def test_a_job_without_our_models_is_left_as_it_is_and_warned(tmp_path, count, is_said):
    write_sources(tmp_path, {"Kanno2006Shallow": 0.5, "Kanno2006Deep": 0.5}, "Kanno2006Shallow")
    with disaggregated(tmp_path, {"PGA": 0.3}, num_rlzs_disagg=count) as store:
        assert (Text("mean_disaggregation_low") in jobs.last_log()) == is_said
        if is_said:
            row = list(store["disagg-bins/TRT"][:].astype(str)).index(SAGAMI)
            mean, each = (store[f"disagg-{x}/TRT"][0, row] for x in ("stats", "rlzs"))
            assert 0 < mean.item() < 0.9 * each.min()
