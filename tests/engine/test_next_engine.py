"""
What keeps the plugin working on later engines.

No package of the next engine exists. So its checks on models are a stand-in, written from its
development source, and the functions with new arguments are stand-ins too.
"""

import inspect
import re
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest
from openquake.hazardlib import contexts, imt, valid
from openquake.hazardlib.calc import gmf

from oq_japan_gmpe import InputError, KawashimaEtAl1984, MolasYamazaki1996
from oq_japan_gmpe.engine import patching, spatial_correlation
from oq_japan_gmpe.engine.extension import INTERNALS, PATCHES
from oq_japan_gmpe.engine.members import with_members
from oq_japan_gmpe.models.logic_tree import read_logic_tree, write_logic_tree
from oq_japan_gmpe.models.model import build_model
from tests.helpers import ROOT, context, evaluate, run_python
from tests.notes import noted

pytestmark = pytest.mark.every_engine

STAND_IN = """
import ast, inspect
from openquake.hazardlib.gsim.base import MetaGSIM, registry
define, build = MetaGSIM.__new__, MetaGSIM.__call__

def define_strictly(meta, name, bases, members):
    if "__init__" in members and members["__module__"].startswith("oq_japan_gmpe"):
        parameters = inspect.signature(members["__init__"]).parameters.values()
        assert None not in [one.default for one in parameters], name
    return define(meta, name, bases, members)

def build_strictly(cls, *, basedir="", **options):
    assert "None" not in repr(options) and ast.literal_eval(repr(options)) == options, options
    folders.append(basedir)
    return build(cls, **options)

folders = []
MetaGSIM.__new__, MetaGSIM.__call__ = define_strictly, build_strictly
"""


def test_every_model_is_defined_and_built_under_a_stand_in_for_the_next_engines_checks(tmp_path):
    code = f"""{STAND_IN}
from pathlib import Path
import numpy as np
from oq_japan_gmpe.gsim import plugin_models
from tests.gsim.test_tables import generate, located
plugin_models()
for case in generate.CASES:
    registry[case.model](**located(case.options))
terms = Path({str(ROOT / "tests/release/station_terms.csv")!r})
inner = dict(max_mag=None, min_distance=np.float32(8), station_terms_file=terms)
model = registry["AnsaryEtAl1995"](
    basedir="tree", gmpe=dict(MolasYamazaki1996=inner), source_component=None)
assert "tree" in folders and model.gmpe.stations and model.gmpe.min_distance == 8
print(*model.kwargs, *model.gmpe.kwargs)"""
    code = f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{code}"
    process = run_python(code, tmp_path, OQ_JAPAN_GMPE_NO_AUTOLOAD="1")
    assert process.stdout.split() == ["gmpe", "min_distance", "station_terms_file"]


def test_a_blank_is_an_option_that_is_not_set():
    text = '[MolasYamazaki1996]\nmax_mag = ""\nstation_terms_file = ""'
    assert valid.gsim(text, "folder") == MolasYamazaki1996()
    with pytest.raises(InputError, match="component cannot be ''"):
        MolasYamazaki1996(component="")
    with pytest.raises(InputError, match="max_mag must be a number above 0"):
        MolasYamazaki1996(max_mag=0)


def test_a_written_logic_tree_holds_only_literals(tmp_path):
    terms = ROOT / "tests/release/station_terms.csv"
    inner = {"max_mag": np.float64(7.5), "station_terms_file": terms}
    models = [
        build_model("AnsaryEtAl1995", {"gmpe": {"MolasYamazaki1996": inner}}),
        build_model("KawashimaEtAl1984", {"max_mag": None, "ground_group": np.int64(2)}),
    ]
    write_logic_tree({"*": models}, tmp_path / "tree.xml")
    first, second = read_logic_tree(tmp_path / "tree.xml", None)
    found = first.options["gmpe"]["MolasYamazaki1996"]
    assert found["max_mag"] == 7.5
    assert Path(found["station_terms_file"]).read_bytes() == terms.read_bytes()
    assert second.options == {"ground_group": 2}


def stock_argument(name):
    """Stands in for an argument of a job that has none of our models."""
    if name in ("string", "imt", "value"):
        return "PGA"
    if name == "cls":
        return type("Stock", (), {})
    if name == "gsims":
        return []
    thing = MagicMock(gsims=[], imts=[], imtls={}, inputs={}, gsim="", kwargs={}, values={})
    thing.oqparam = thing
    del thing._holds_our_models
    return thing


@pytest.mark.parametrize("by_keyword", [False, True])
@pytest.mark.parametrize(
    "patch", [one for some in PATCHES.values() for one in some], ids=lambda patch: patch.path
)
def test_every_wrapper_passes_on_what_it_does_not_use(patch, by_keyword):
    given = {name: stock_argument(name) for name in patch.leading.split()}
    for one in given.values():
        if isinstance(one, MagicMock):
            del one.target_predictions
    calls, result = [], ["result"]

    def original(*args, **kwargs):
        calls.append((args, kwargs))
        return result

    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    original.__signature__ = inspect.Signature([inspect.Parameter(name, kind) for name in given])
    # No name of a later keyword may clash with those of the wrapper's own arguments.
    own = inspect.signature(patch.wrapper).parameters
    new = {name: object() for name in [*own, "later"] if name not in given}
    wrapped = patching.routed(original, patch)
    extra = () if by_keyword else (object(),)
    found = wrapped(**given, **new) if by_keyword else wrapped(*given.values(), *extra, **new)
    assert calls == [((*given.values(), *extra), new)]
    assert found == result or patch.path.endswith("__init__")


def test_every_patch_fits_this_engine():
    for patches in PATCHES.values():
        for patch in patches:
            import_module(f"openquake.{patch.module}")
    assert patching.mismatches == {}


LISTED = [
    (module, words)
    for modules in INTERNALS.values()
    for module, all_words in modules.items()
    for words in all_words
]


@pytest.mark.parametrize("module, words", LISTED)
def test_this_engine_has_each_private_thing_that_we_rely_on(module, words):
    source = Path(find_spec(f"openquake.{module}").origin).read_text(encoding="utf-8")
    assert any(re.search(rf"(?<!\w){re.escape(x)}(?!\w)", source) for x in words.split("|"))


def test_every_dataset_that_we_read_is_on_that_list():
    package = Path(patching.__file__).parents[1]
    source = "".join(path.read_text(encoding="utf-8") for path in package.rglob("*.py"))
    read = re.findall(r'(?:store|parent|file)(?:\[|\.getitem\(|\.read_df\()f?"([\w-]+)', source)
    read += re.findall(r'"([\w-]+)[\w/]*" (?:not )?in (?:store|parent)\b', source)
    assert {"_rates", "_csm", "gmf_data"} <= set(read) <= {words for _, words in LISTED}


def test_a_model_for_each_imt_computes_by_keyword():
    model = valid.gsim('[MultiGMPE.PGA.KawashimaEtAl1984]\n[MultiGMPE."SA(1.0)".MolasYamazaki1996]')
    ctx = context(contexts.simple_cmaker([model], ["PGA", "SA(1.0)"]))
    out = dict(zip(["mean", "sig", "tau", "phi"], np.zeros((4, 2, 1)), strict=True))
    model.compute(ctx=ctx, imts=[imt.PGA(), imt.SA(1.0)], **out)
    alone = evaluate(KawashimaEtAl1984(), ["PGA"]), evaluate(MolasYamazaki1996(), ["SA(1.0)"])
    np.testing.assert_allclose(list(out.values()), np.concatenate(alone, axis=1))


def test_models_that_refer_to_themselves():
    first, second, ours = (
        valid.gsim("Kanno2006Shallow"),
        valid.gsim("ZhaoEtAl2006Asc"),
        MolasYamazaki1996(),
    )
    expected = [evaluate(one, ["SA(1.0)"]) for one in (first, ours)]
    first.itself, first.other, second.other, ours.itself = first, second, [first], ours
    assert list(with_members(first)) == [first, second]
    np.testing.assert_array_equal([evaluate(one, ["SA(1.0)"]) for one in (first, ours)], expected)


@pytest.mark.parametrize(
    "fault",
    [
        "import importlib.metadata as m; found = m.entry_points\n"
        "m.entry_points = lambda **k: 1 / 0 if k.get('group') == 'openquake.gsims' else found(**k)",
        "import sys, warnings; sys.modules['oq_japan_gmpe.engine.extension'] = None\n"
        "warnings.filterwarnings('error', 'openquake.gsims')",
    ],
    ids=["no entry points", "no module, and warnings are errors"],
)
def test_the_engine_runs_whatever_fails_as_the_plugin_loads(tmp_path, fault):
    code = f"""{fault}
from openquake.hazardlib import contexts, valid
maker = contexts.simple_cmaker([valid.gsim("Kanno2006Shallow")], ["PGA"])
ctx = maker.new_ctx(1)
ctx.mag, ctx.rrup, ctx.vs30 = 7, 60, 400
print(maker.get_mean_stds([ctx])[0].item())"""
    process = run_python(code, tmp_path)
    expected = evaluate(valid.gsim("Kanno2006Shallow"), ["PGA"])[0].item()
    assert float(process.stdout) == pytest.approx(expected)
    assert "oq-japan-gmpe did not load" in process.stderr


def test_the_repair_of_jb2009_stands_aside_for_a_mended_engine(monkeypatch):
    trial, sample = spatial_correlation.engine_scales_first.__wrapped__, gmf.ground_motion_fields
    assert trial()

    def mended(*args, correlation_model, **kwargs):
        def correlate_first(sites, imt, residuals, phi):
            scale = phi[:, np.newaxis]
            return scale * correlation_model.apply_correlation(sites, imt, residuals / scale, phi)

        model = SimpleNamespace(apply_correlation=correlate_first)
        return sample(*args, correlation_model=model, **kwargs)

    monkeypatch.setattr(gmf, "ground_motion_fields", mended)
    assert not trial()
    monkeypatch.setattr(gmf, "ground_motion_fields", None)
    with noted("correlation_untried"):
        assert not trial()
