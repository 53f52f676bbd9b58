"""Shake maps of 900,000 sites against stock ``oq run`` on the same job, and of 6 million cells."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import measure
from oq_japan_gmpe.files.jshis import cells

_SCENARIO = (
    "oq_japan_gmpe shakemap --model KawashimaEtAl1984 --imt PGA --mag 7 --hypocentre 138 36 10"
)
_GRID = f"{_SCENARIO} --spacing 0.2307"
_DIRECT = "--direct --format png geotiff --out direct"


def _write_mesh(path: Path) -> None:
    """As many cells as the national mesh, in a band as long as Japan."""
    random = np.random.default_rng(0)
    with open(path, "w", encoding="ascii") as file:
        file.write("# CODE, JCODE, AVS, ARV\n")
        for row in range(24 * 480, 45 * 480):
            lons = 123 + (row - 24 * 480) / 480 + (np.arange(620) + 0.5) / 320
            codes = cells.codes_at(lons, np.full(len(lons), (row + 0.5) / 480)).tolist()
            values = random.uniform(150, 800, len(codes)).tolist()
            file.writelines(map("{}, 1,{:.1f},   1.0000\n".format, codes, values))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        measure(
            folder, f"{_SCENARIO} --spacing 50 --out warm"
        )  # makes the database and the font cache
        found = {
            "through the engine": measure(folder, f"{_GRID} --out engine"),
            "oq run": measure(folder, "openquake.commands run engine/job/job.ini"),
            "--direct --format png geotiff": measure(folder, f"{_GRID} {_DIRECT}"),
        }
        sites = len(Path(folder, "engine/job/site_model.csv").read_bytes().splitlines()) - 1
        print(f"{f'{sites:,} sites':34} wall s   CPU s      MB   wall and CPU over oq run's")
        row = "{:34} {:6.1f} {:7.1f} {:7.0f}"
        for label, one in found.items():
            print(row.format(label, *one), "{:6.2f} {:5.2f}".format(*one / found["oq run"]))
        _write_mesh(Path(folder, "mesh.csv"))
        national = f"{_SCENARIO} --site-model mesh.csv --region 120 20 156 49 {_DIRECT}"
        print(row.format("6,249,600 cells, the same way", *measure(folder, national)))
