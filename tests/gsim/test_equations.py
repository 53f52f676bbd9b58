"""An equation gives the same with symbols as with plain numbers, or is refused."""

import inspect
import math
from collections import defaultdict
from importlib import import_module

import numpy as np
import pytest

from oq_japan_gmpe.gsim import plugin_models
from oq_japan_gmpe.gsim.common.coefficients import Columns, Row
from oq_japan_gmpe.gsim.common.linear_form import SYMBOLS
from oq_japan_gmpe.gsim.common.relation import Relation

pytestmark = pytest.mark.every_engine

RELATIONS = sorted(
    {one.__module__ for one in plugin_models().values() if issubclass(one, Relation)}
)


def assert_same_with_plain_numbers(equation, groups):
    """For two IMTs, whose coefficients are drawn as the equation asks for them."""
    generator = np.random.default_rng(0)
    inputs = generator.uniform(1, 9, (len(inspect.signature(equation).parameters) - 1, 12))
    group = np.arange(12) % groups
    rows = [defaultdict(lambda: generator.uniform(-2, 2, groups)) for _ in range(2)]

    class AtSites(dict):
        def __missing__(self, name):
            return self["row"][name][group]

    expected = [equation(AtSites(row=row), *inputs) for row in rows]
    found = np.empty((2, 12))
    in_group = np.eye(groups)[:, group] if groups > 1 else None
    Columns(list(map(Row, rows))).evaluate(equation(SYMBOLS, *inputs), found, in_group)
    np.testing.assert_allclose(found / math.log(10), expected, rtol=0, atol=1e-11)


@pytest.mark.parametrize("groups", [1, 3])
@pytest.mark.parametrize("module", RELATIONS)
def test_each_relations_equation(module, groups):
    assert_same_with_plain_numbers(import_module(module).equation, groups)


def in_steps(C, M, R):
    total = C["a"]
    total += C["b"] * M
    total *= R
    total -= C["a"]
    return total


@pytest.mark.parametrize("groups", [1, 3])
@pytest.mark.parametrize(
    "equation",
    [
        lambda C, M, R: C["b"] * M * M,
        lambda C, M, R: M * C["b"] + 2 * C["a"] + np.float64(3) * C["c"],
        lambda C, M, R: (C["a"] + C["b"] * M) * np.log10(R),
        lambda C, M, R: (C["a"] + C["b"]) * 2,
        lambda C, M, R: -C["a"] * M - (+C["b"] - C["c"] * R) / M,
        lambda C, M, R: C["a"] * M + C["a"] * R - C["a"],
        lambda C, M, R: C["a"] - np.log10(R) + 0.5,
        lambda C, M, R: M - (1 + C["a"]) * R,
        lambda C, M, R: C["a"] * (M > 3) + C["a"] * (R > 3) - C["b"] * (M > 5),
        lambda C, M, R: sum(C[f"c{power}"] * M**power for power in range(3)),
        lambda C, M, R: (
            np.where(M > 5, C["a"] + C["b"] * M, C["a"] * R) + np.where(R > 5, C["c"], 1)
        ),
        in_steps,
    ],
)
def test_every_linear_form(equation, groups):
    assert_same_with_plain_numbers(equation, groups)


@pytest.mark.parametrize(
    "equation",
    [
        lambda C, M: C["a"] * C["b"],
        lambda C, M: C["a"] * M * (C["b"] + 1),
        lambda C, M: M / C["a"],
        lambda C, M: C["a"] / C["b"],
        lambda C, M: C["a"] ** 2,
        lambda C, M: 10 ** C["a"],
        lambda C, M: M ** C["a"],
        lambda C, M: abs(C["a"]),
        lambda C, M: np.log10(M + C["h"]),
        lambda C, M: math.exp(C["a"]),
        lambda C, M: np.maximum(M, C["a"]),
        lambda C, M: np.clip(M, C["a"], 9),
        lambda C, M: max(C["a"], C["b"]),
        lambda C, M: np.where(C["hinge"] < M, 1, 0),
        lambda C, M: np.where(C["a"], M, 0),
        lambda C, M: C["a"] or C["b"],
        lambda C, M: C["a"] * (C["b"] == 0),
        lambda C, M: C["a"] * (C["b"] != 0),
    ],
)
def test_any_other_form_is_refused(equation):
    with pytest.raises(TypeError):
        equation(SYMBOLS, np.array([5.0, 7.0]))
