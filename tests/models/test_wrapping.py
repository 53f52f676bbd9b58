"""A neutral wrapper, or the order of the models, changes no number and no declaration."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from openquake.hazardlib.gsim.base import registry

from oq_japan_gmpe import analysis
from oq_japan_gmpe.files.jshis.groups import Group
from oq_japan_gmpe.models.evaluation import evaluate
from oq_japan_gmpe.models.model import build_model
from oq_japan_gmpe.models.national_method import for_group
from tests import relations
from tests.helpers import GAL, ROOT

pytestmark = pytest.mark.filterwarnings("ignore")
seeded = settings(max_examples=40, derandomize=True, deadline=None, database=None)

MODELS = [
    ("KawashimaEtAl1984", {}, "PGV"),
    ("KawashimaEtAl1984", {"mag_conversion": "takemura1990", "max_mag": 7.5}, "SA(0.3)"),
    ("MolasYamazaki1996", {}, "SA(1.0)"),
    ("AnnakaNozawa1988", {}, "PGA"),
    ("JSHIS2017", {}, "PGV"),
    ("JSHIS2017", {"category": "shallow"}, "JMA"),
    ("JSHISSpectra", {}, "SA(3.0)"),
    ("ZhaoEtAl2006SSlab", {}, "PGA"),
    ("Kanno2006Shallow", {}, "JMA"),
]
NEUTRAL = {
    "ConvertedGMPE": lambda model: {},
    "ModifiableGMPE": lambda model: {"set_scale_median_scalar": {"scaling_factor": 1}},
    "AnsaryEtAl1995": lambda model: {"component": model.component},
}
GROUPS = [
    Group("LND_A98F", "crustal", "takemura1990"),
    Group("PSE_CPCF", "interplate", "none", "northeast"),
    Group("PSE_CPHL", "intraplate", "none", "southwest", zone=2),
]
rows = st.fixed_dictionaries(
    {
        "mag": st.floats(5, 9),
        "hypo_depth": st.floats(5, 120),
        "vs30": st.floats(120, 1200),
        **dict.fromkeys(["rrup", "repi", "rhypo"], st.floats(5, 400)),
    }
)


def declarations(model):
    own, rule = model.description, model.description.magnitude.rule
    facts = own.component, own.magnitude.takes, rule and vars(rule), own.earthquake_types
    return *facts, own.follows_groups, own.spans(), own.knows_range, own.cautions


@seeded
@given(
    st.sampled_from(MODELS),
    st.lists(st.sampled_from(list(NEUTRAL)), min_size=1, max_size=3),
    st.sampled_from(GROUPS),
    st.lists(rows, min_size=2, max_size=3),
)
def test_a_neutral_wrapper_changes_nothing(chosen, wrappers, group, inputs):
    name, options, imt = chosen
    bare = wrapped = build_model(name, options)
    for wrapper in wrappers:
        held = {type(wrapped.gsim).__name__: wrapped.options}
        wrapped = build_model(wrapper, {"gmpe": held, **NEUTRAL[wrapper](bare)})
    bare, wrapped = (for_group(one, group) for one in (bare, wrapped))
    table = pd.DataFrame(inputs).assign(lon=140.5, lat=37.5, z1pt4=800.0, rake=90.0)
    found, expected = (evaluate(one, imt, table)[["median", "sigma"]] for one in (wrapped, bare))
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    assert declarations(wrapped) == declarations(bare)


def test_the_wrapper_that_contributing_shows_follows_the_groups():
    [code] = re.findall(
        "```python\n(.*?)```", (ROOT / "CONTRIBUTING.md").read_text("utf-8"), re.DOTALL
    )
    exec(code, {"__name__": "example"})
    try:
        doubled = for_group(build_model("DoubledGMPE", {"gmpe": "JSHISSpectra"}), GROUPS[2])
    finally:
        del registry["DoubledGMPE"]
    row = {"mag": 7.0, "rrup": 60.0, "hypo_depth": 50.0, "vs30": 400.0, "z1pt4": 300.0}
    options = {"earthquake_type": "intraplate", "correction": "philippine"}
    expected = 2 * relations.national_spectra("SA", 1.0, row, options)[0] / GAL
    assert evaluate(doubled, "SA(1.0)", pd.DataFrame([row]))["median"].item() == pytest.approx(
        expected
    )
    assert doubled.component == "resultant" and "doubled" in doubled.description.cautions[-1]


NAMES = ["KawashimaEtAl1984", "MolasYamazaki1996", "JSHISSpectra", "ZhaoEtAl2006Asc"]


@settings(seeded, max_examples=4, phases=[Phase.generate])
@given(st.permutations(NAMES), st.floats(5.5, 8))
def test_the_order_of_the_models_changes_no_result(names, mag):
    def medians(models):
        found = analysis.compare(models, mags=[mag], distances=[40], mag_scale="Mw")
        del found["ratio"]  # which is to the first model
        return found.sort_values(["model", "imt", "mag", "rrup", "median"], ignore_index=True)

    pd.testing.assert_frame_equal(medians(names), medians(NAMES), check_like=True)
