"""Properties of the interpolation between nodes, and between levels."""

import numpy as np
import pandas as pd
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from openquake.hazardlib.map_array import compute_hazard_maps

from oq_japan_gmpe.hazard.curves.hazard_curves import level_at
from oq_japan_gmpe.hazard.nodes import lattice


@seed(0)
@settings(deadline=None, max_examples=40, database=None)
@given(st.integers(0, 2**32 - 1), st.integers(1, 300), st.sampled_from([300, 5000, 40_000]))
def test_a_stencil_gives_back_a_bilinear_function_of_each_ground(number, count, extent):
    random = np.random.default_rng(number)
    x, y = random.integers(0, extent, (2, count)) // 125 * 125
    places = pd.DataFrame({"x": 13_500_000 + x, "y": 3_500_000 + y, "ground": x % 3})
    nodes, weights = lattice.stencil(places, random.choice([0, *lattice.FINE], count))

    def function(at):
        x, y = (at["x"] - 13_500_000) / extent, (at["y"] - 3_500_000) / extent
        return (1 + at["ground"]) * (1 + x + 2 * y - x * y / 2)

    np.testing.assert_allclose(weights @ function(nodes), function(places), atol=1e-4)
    assert not nodes.duplicated().any() and weights.getnnz(axis=0).all()


@seed(0)
@settings(deadline=None, max_examples=40, database=None)
@given(st.integers(0, 2**32 - 1), st.floats(1e-4, 0.9))
def test_a_level_is_the_engines_own(number, poe):
    random = np.random.default_rng(number)
    levels, curves = np.geomspace(0.01, 3, 12), np.cumprod(random.random((20, 12)), axis=1)
    curves[:5, 6:] = 0
    is_reached = (curves[:, 0] >= poe) & (curves[:, -1] <= poe)
    expected = np.where(is_reached, compute_hazard_maps(curves, levels, [poe])[:, 0], np.nan)
    np.testing.assert_allclose(level_at(poe, levels, curves), expected, rtol=1e-9)
