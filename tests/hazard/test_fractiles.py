"""The weighted quantile, by its definition."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from oq_japan_gmpe.hazard.curves.hazard_curves import weighted_quantiles
from tests.sites.test_positions import seeded

PER_CENT = [5, 16, 50, 84, 95]


@seeded
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(1, 25)), min_size=1), st.randoms())
def test_it_is_the_lowest_value_at_which_the_weights_reach_the_fraction(branches, random):
    """In any order, with many ties. Whole numbers make the expected value exact."""
    total = sum(weight for _, weight in branches)
    expected = [
        min(x for x, _ in branches if 100 * sum(w for y, w in branches if y <= x) >= share * total)
        for share in PER_CENT
    ]
    random.shuffle(branches)
    values, weights = np.transpose(branches)
    found = weighted_quantiles(values[np.newaxis], weights / total, np.divide(PER_CENT, 100))
    assert found.ravel().tolist() == expected
