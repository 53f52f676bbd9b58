"""A whole classical job: the comparison demo's source and 8 periods, on a grid, in one process."""

import time

import h5py

from benchmarks.jobs import comparison_run

GRID = {"sites": None, "region": "138.7 34.9, 140.9 34.9, 140.9 36.6, 138.7 36.6"}


def main() -> None:
    print(f"{'model':20} {'sites':>7} {'job, s':>7} {'model, s':>9} {'share':>6}")
    for model in ("Kanno2006Shallow", "KawashimaEtAl1984", "MolasYamazaki1996"):
        start = time.perf_counter()
        with (
            comparison_run(
                model, {}, **GRID, region_grid_spacing=1.9, area_source_discretization=30
            ) as path,
            h5py.File(path) as store,
        ):
            whole = time.perf_counter() - start
            timers = store["performance_data"][:]
            # The engine's timer also covers its allocating and copying of the output arrays.
            in_model = timers["time_sec"][timers["operation"] == b"computing mean_std"].sum()
            sites = len(store["sitecol/sids"])
        print(f"{model:20} {sites:7,} {whole:7.1f} {in_model:9.1f} {in_model / whole:6.1%}")
