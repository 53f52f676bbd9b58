"""Hazard at up to 1,000 sites around Tokyo. Set JSHIS to the real source model."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.hazard import command
from benchmarks.timing import measure


def main() -> None:
    random = np.random.default_rng(0)
    bounds = {"lon": (139.5, 139.9), "lat": (35.55, 35.85), "vs30": (150, 500)}
    sites = pd.DataFrame({name: random.uniform(*ends, 1000) for name, ends in bounds.items()})
    with tempfile.TemporaryDirectory() as folder:
        hazard = command(folder)
        print("sites  wall s   CPU s   MB of the largest process, and of all")
        for count in (100, 300, 1000):
            sites[:count].to_csv(Path(folder, "sites.csv"), index=False)
            found = measure(folder, f"{hazard} --points sites.csv --imt JMA")
            print("{:5} {:7.1f} {:7.1f} {:6.0f} {:6.0f}".format(count, *found), flush=True)
