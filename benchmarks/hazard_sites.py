"""Hazard at sites scattered across Japan. Set JSHIS to the real source model."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.hazard import BRANCHES, command, compare
from oq_japan_gmpe.figures.landmarks import CITIES


def _write_sites(folder: str, count: int) -> str:
    """Each is near one of the maps' cities, with a spread of 0.3 degrees."""
    random = np.random.default_rng(0)
    places = random.choice(list(CITIES.values()), count) + random.normal(0, 0.3, (count, 2))
    sites = pd.DataFrame(places, columns=["lon", "lat"])
    sites["vs30"] = random.uniform(150, 500, count)
    sites.to_csv(Path(folder, f"{count}.csv"), index=False)
    return f"--points {count}.csv"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        hazard = command(folder)
        spectra = f"{hazard} {_write_sites(folder, 50)} --imt SA(0.2) SA(1.0) --model"
        models = {"one model": BRANCHES[0], "three models": " ".join(BRANCHES[:3])}
        compare(folder, {f"50 sites, {x}": f"{spectra} {names}" for x, names in models.items()})
        lists = {f"{x:,} sites": _write_sites(folder, x) for x in (1000, 10_000)}
        compare(
            folder, {label: f"{hazard} {where} --imt JMA --exact" for label, where in lists.items()}
        )
