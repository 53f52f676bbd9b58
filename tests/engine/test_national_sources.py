"""A job on the national sources says when its mode does not suit them."""

import pytest

from oq_japan_gmpe import analysis
from oq_japan_gmpe.notes import Text
from tests import jobs
from tests.helpers import ROOT

MODEL = ROOT / "demos/national_hazard/made_up_model"
NANKAI_ALONE = "A98F AGR1 ANIGT AHKDW ASGMI ATKNM BTNMI BHKNW CPCF CPHL CGR5 CJPS"
SAID = {
    "pairs": Text("patterns_lose_ruptures"),
    "curves": Text("event_based_curves_low"),
    "tree": Text("patterns_not_exclusive"),
}


@pytest.mark.every_engine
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
