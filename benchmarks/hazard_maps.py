"""Hazard on the 250 m mesh: its time, and its error. Set JSHIS and MESH to the real files."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.hazard import command, compare
from benchmarks.timing import measure
from oq_japan_gmpe.files.jshis.mesh import read_mesh

OSAKA, JAPAN = "135.3 34.5 135.7 34.85", "122 20 154 46"
REGIONS = {
    "Osaka, a basin across a fault": "135.42 34.6 135.58 34.74",
    "Matsumoto, on a very active fault": "137.9 36.15 138.06 36.29",
    "Shizuoka, above the Nankai rupture": "138.34 34.93 138.5 35.07",
    "Tokyo, above two plates": "139.66 35.6 139.82 35.74",
    "Nayoro, far from any likely fault": "142.38 44.3 142.54 44.44",
}
IMTS = "JMA PGV PGA SA(1.0) SA(3.0)"
LISTED = 100_000


def _prepared(folder: str) -> str:
    if "MESH" not in os.environ:
        sys.exit("set MESH to the folder of J-SHIS's 250 m mesh")
    Path(folder, "mesh").symlink_to(Path(os.environ["MESH"]).resolve())
    return f"{command(folder)} --site-model mesh"


def times() -> None:
    with tempfile.TemporaryDirectory() as folder:
        hazard = f"{_prepared(folder)} --imt JMA"
        cells = read_mesh(os.environ["MESH"]).sample(LISTED, random_state=0)
        cells[["lon", "lat"]].to_csv(Path(folder, "list.csv"), index=False)
        cases = {
            "one site": "--at 135.5 34.69 --out site",
            "Osaka": f"--region {OSAKA} --spacing 0.25 --out osaka",
            "all Japan": f"--region {JAPAN} --spacing 0.25 --out japan",
            f"{LISTED:,} places": "--points list.csv --out list",
        }
        compare(folder, {label: f"{hazard} {where}" for label, where in cases.items()})
        for name in ("osaka", "japan", "list"):
            notes = Path(folder, name, "account.csv").read_text(encoding="utf-8").splitlines()
            print(*(line for line in notes if "interpolat" in line), sep="\n")


def errors() -> None:
    print(f"{'':36} cells  points  intensity   level: at 99% of the cells, and at worst")
    with tempfile.TemporaryDirectory() as folder:
        hazard = f"{_prepared(folder)} --imt {IMTS} --spacing 0.25 --format csv --region"
        for label, region in REGIONS.items():
            measure(folder, f"{hazard} {region} --out nodes")
            measure(folder, f"{hazard} {region} --out exact --exact")
            (found, exact), (ours, theirs) = (
                [pd.read_csv(Path(folder, x, f"hazard_{table}.csv")) for x in ("nodes", "exact")]
                for table in ("curves", "levels")
            )
            points = 100 * (found["poe"] - exact["poe"]).abs().max()
            is_intensity = ours["imt"] == "JMA"
            intensity = (ours["level"] - theirs["level"])[is_intensity].abs().max()
            shares = (ours["level"] / theirs["level"] - 1)[~is_intensity].abs()
            by_cell = shares.groupby([ours["lon"], ours["lat"]]).max()
            row = f"{len(by_cell):6,} {points:6.2f} {intensity:8.3f}"
            print(f"{label:36}{row} {np.quantile(by_cell, 0.99):10.1%} {by_cell.max():6.1%}")


def main() -> None:
    times()
    errors()
