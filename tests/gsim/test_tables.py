"""Every class and option against the tables from the independent generator."""

import ast
import inspect

import numpy as np
import pytest
from openquake.hazardlib.gsim.base import registry

from oq_japan_gmpe import KawashimaEtAl1984
from tests.harness import HARNESS_VARIABLE, StrictGSIMTestCase, engine_harness
from verification_tables import generate
from verification_tables.kawashima_1985_vertical.generator import HORIZONTAL

HARNESSES = {"Strict": StrictGSIMTestCase}
if EngineTestCase := engine_harness():
    HARNESSES["Engine"] = EngineTestCase

pytestmark = pytest.mark.every_engine


TABLED = sorted({case.model for case in generate.CASES})


def located(options):
    """With the paths of their files, at any depth."""
    if not isinstance(options, dict):
        return options
    return {
        key: str(generate.FOLDER / value) if key.endswith("_file") else located(value)
        for key, value in options.items()
    }


def table_test(case):
    options = located(case.options)

    def test(self):
        self.check(*case.files().values(), max_discrep_percentage=0.001, **options)

    return test


# One test case per harness and class, with one method per set of options
for harness_name in HARNESSES:
    for model_name in TABLED:
        members = {
            f"test_{case.name}": table_test(case)
            for case in generate.CASES
            if case.model == model_name
        }
        members.update(GSIM_CLASS=registry[model_name], BASE_DATA_PATH=str(generate.FOLDER))
        class_name = f"Test{model_name}{harness_name}"
        globals()[class_name] = type(class_name, (HARNESSES[harness_name],), members)


@pytest.mark.skipif(
    not EngineTestCase,
    reason=f"the engine's own harness did not run: set {HARNESS_VARIABLE} (see CONTRIBUTING.md)",
)
def test_the_engines_harness_notices_a_wrong_value(tmp_path):
    check_edited(tmp_path, harness=EngineTestCase)
    with pytest.raises(ValueError, match="expected"):
        check_edited(tmp_path, "\n6.5,", "\n6.51,", harness=EngineTestCase)


def test_a_wrong_path_to_the_engines_harness_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setenv(HARNESS_VARIABLE, str(tmp_path))
    with pytest.raises(FileNotFoundError, match="utils.py"):
        engine_harness()


def test_committed_tables_are_current():
    committed = {
        path.relative_to(generate.FOLDER).as_posix(): path.read_text()
        for path in [*generate.FOLDER.glob("*/*.csv"), *generate.FOLDER.glob("*/*.json")]
    }
    assert committed == generate.tables(), "run python -m verification_tables.generate"
    assert max(map(len, committed.values())) <= 600_000  # the engine harness's limit


@pytest.mark.parametrize("name", TABLED)
def test_every_option_has_a_table(name):
    tabled = {option for case in generate.CASES if case.model == name for option in case.options}
    options = set(inspect.signature(registry[name].__init__).parameters) - {"self"}
    assert options - tabled <= {"station_tolerance"}  # which changes no number, only the match


def test_generator_is_independent():
    imported = set()
    for path in generate.FOLDER.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    standard = {"collections", "importlib", "itertools", "json", "math", "pathlib", "typing"}
    assert imported - standard == {"verification_tables"}


def check_edited(
    folder, old="", new="", model=KawashimaEtAl1984, files=slice(None), harness=StrictGSIMTestCase
):
    names = []
    for path in HORIZONTAL.files().values():
        names.append(path.split("/")[1])
        (folder / names[-1]).write_text((generate.FOLDER / path).read_text().replace(old, new))
    case = harness()
    case.GSIM_CLASS, case.BASE_DATA_PATH = model, folder
    case.check(*names[files], max_discrep_percentage=0.1)


@pytest.mark.parametrize(
    "old, new",
    [(",MEAN,", ",MAEN,"), ("pgv", "pgx"), ("rup_mag", "rup_rake"), ("\n6.5,", "\n6.51,")],
)
def test_harness_notices_a_damaged_table(tmp_path, old, new):
    check_edited(tmp_path)
    with pytest.raises((AssertionError, KeyError)):
        check_edited(tmp_path, old, new)


def test_harness_notices_a_missing_sigma_table(tmp_path):
    with pytest.raises(AssertionError, match="table is missing"):
        check_edited(tmp_path, files=slice(1))


def test_harness_notices_nan(tmp_path):
    class AllNaN(KawashimaEtAl1984):
        def compute(self, ctx: np.recarray, imts, mean, sig, tau, phi):
            mean[:] = sig[:] = np.nan

    del registry["AllNaN"]
    with pytest.raises(AssertionError, match="(?i)nan"):
        check_edited(tmp_path, model=AllNaN)
