"""
Loads the engine's BaseGSIMTestCase, which its wheels leave out, and adds a stricter stand-in.

That is called in the same way, but fails on whatever it cannot check: NaN, an unknown
column or result type, a missing input, or a declared sigma without a table.
All rows go through one call, so magnitudes are mixed.
"""

import csv
import importlib.util
import os
import unittest

import numpy as np
from openquake.hazardlib import contexts, imt
from openquake.hazardlib.const import StdDev

RESULT_TYPES = {
    "MEAN": None,
    "TOTAL_STDDEV": StdDev.TOTAL,
    "INTER_EVENT_STDDEV": StdDev.INTER_EVENT,
    "INTRA_EVENT_STDDEV": StdDev.INTRA_EVENT,
}
INPUT_PREFIXES = ("rup_", "dist_", "site_")

#: Names the folder openquake/hazardlib/tests/gsim of the engine's repository, or its utils.py
HARNESS_VARIABLE = "ENGINE_HARNESS"


def engine_harness():
    """From the path in the environment, or from a git checkout of the engine; otherwise None."""
    if path := os.environ.get(HARNESS_VARIABLE):
        path = path if path.endswith(".py") else os.path.join(path, "utils.py")
        spec = importlib.util.spec_from_file_location("engine_harness", path)
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module.BaseGSIMTestCase
    try:
        from openquake.hazardlib.tests.gsim.utils import BaseGSIMTestCase
    except ImportError:
        return None
    return BaseGSIMTestCase


class StrictGSIMTestCase(unittest.TestCase):
    BASE_DATA_PATH = None
    GSIM_CLASS = None

    def check(self, *filenames, max_discrep_percentage, std_discrep_percentage=None, **options):
        gsim = self.GSIM_CLASS(**options)
        checked = set()
        for filename in filenames:
            with open(os.path.join(self.BASE_DATA_PATH, filename), newline="") as file:
                rows = list(csv.DictReader(file))
            assert rows, f"{filename} is empty"
            for result_type in {row["result_type"] for row in rows}:
                assert result_type in RESULT_TYPES, f"unknown result type {result_type}"
                percentage = max_discrep_percentage
                if result_type != "MEAN" and std_discrep_percentage is not None:
                    percentage = std_discrep_percentage
                selected = [row for row in rows if row["result_type"] == result_type]
                _compare(gsim, selected, result_type, percentage)
                checked.add(RESULT_TYPES[result_type])
        assert checked == {None, *gsim.DEFINED_FOR_STANDARD_DEVIATION_TYPES}, "a table is missing"


def _compare(gsim, rows, result_type, percentage):
    columns = [name for name in rows[0] if name not in ("result_type", "damping")]
    inputs = {name.split("_", 1)[1]: name for name in columns if name.startswith(INPUT_PREFIXES)}
    outputs = [name for name in columns if name not in inputs.values()]
    assert outputs, "no IMT columns"
    assert set(inputs) == set(gsim.requires()), "the inputs are not those that the model declares"

    maker = contexts.simple_cmaker([gsim], [str(imt.from_string(name.upper())) for name in outputs])
    ctx = maker.new_ctx(len(rows))
    for parameter, column in inputs.items():
        ctx[parameter] = [float(row[column]) for row in rows]
    results = maker.get_mean_stds([ctx], split_by_mag=False)[:, 0]
    found = results[list(RESULT_TYPES).index(result_type)]
    np.testing.assert_allclose(
        np.exp(found) if result_type == "MEAN" else found,
        [[float(row[name]) for row in rows] for name in outputs],
        rtol=percentage / 100,
        equal_nan=False,
        err_msg=f"{gsim} {result_type}",
    )
