"""How far point-source collapsing moves MolasYamazaki1996's 10% and 2% in 50 years levels."""

import numpy as np

from benchmarks.jobs import comparison_run
from oq_japan_gmpe.analysis import Calculation

#: The engine keeps all depths for up to 10 sites, so take more: inside the source, then beyond it
SITES = ", ".join(f"{lon:.1f} 35.7" for lon in np.arange(139.8, 142.7, 0.25))
SOURCES = {
    "crust, 8 and 15 km": {},
    "slab, 40 and 150 km": {
        'depth="8"': 'depth="40"',
        'depth="15"': 'depth="150"',
        ">20<": ">200<",
    },
}


def main() -> None:
    print(f"{'source':20} {'pointsource_distance':>20} {'change in level, least to most':>31}")
    for name, edits in SOURCES.items():
        levels = {}
        for distance in (1000, 100, 0):
            job = {"sites": SITES, "maximum_distance": 300, "pointsource_distance": distance}
            with comparison_run("MolasYamazaki1996", edits, **job) as path:
                levels[distance] = Calculation(path).maps["level"]
        for distance in (100, 0):
            change = (levels[distance] / levels[1000] - 1)[levels[1000] > 0]
            print(f"{name:20} {distance:20} {change.min():+22.1%} {change.max():+8.1%}")
