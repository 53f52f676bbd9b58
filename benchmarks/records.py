"""Resultant spectra beside pyrotd's RotD100: one record, the default 17 periods, one process."""

from functools import partial

import numpy as np
import pyrotd

from benchmarks.timing import best_times
from oq_japan_gmpe.records import Record, measure, resultant_spectrum
from oq_japan_gmpe.records.measures import PERIODS
from tests.synthetic import shaking

DT = 0.01
TARGET = 5


def main() -> None:
    pyrotd.processes = 1
    print("record, s  pyrotd, ms  ours, ms  ratio  target  all measures, ms")
    for seconds in (60, 120, 300):
        north, east, up = shaking(seconds=seconds)
        record, frequencies = Record(north, east, up, DT), 1 / np.array(PERIODS)
        times = best_times(
            {
                "pyrotd": partial(
                    pyrotd.calc_rotated_spec_accels, DT, north, east, frequencies, 0.05, [100]
                ),
                "ours": partial(resultant_spectrum, record, PERIODS),
                "all": partial(measure, record),
            },
            rounds=5,
        )
        ratio = times["pyrotd"] / times["ours"]
        print(
            f"{seconds:9} {times['pyrotd'] * 1e3:11.1f} {times['ours'] * 1e3:9.1f} {ratio:6.1f} "
            f"{'met' if ratio >= TARGET else 'MISSED':>7} {times['all'] * 1e3:17.0f}"
        )
