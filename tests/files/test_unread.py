"""What a flatfile holds but cannot give is said."""

import numpy as np
import pandas as pd

from oq_japan_gmpe.analysis import open_flatfile, residuals
from tests.notes import notes_of

ROWS = {
    "event": "a",
    "station": ["1", "2"],
    "mag": 6.5,
    "hypo_depth": 30.0,
    "repi": 40.0,
    "PGA_larger": 0.1,
}


def test_an_rrup_below_rjb_counts_as_missing_even_if_no_model_reads_rjb():
    rows = pd.DataFrame({**ROWS, "rjb": 35.0, "rrup": [0.0, 45.0]})
    found = residuals(rows, "AnnakaNozawa1988", "PGA").residuals
    np.testing.assert_allclose(found["rrup"], [50, 45])


def test_unknown_headings_are_named():
    account = open_flatfile(pd.DataFrame({**ROWS, "AVS30": 300, "Fault distance (km)": 9})).account
    assert notes_of(account, "columns_unread")[0].values["names"] == [
        "AVS30",
        "Fault distance (km)",
    ]
