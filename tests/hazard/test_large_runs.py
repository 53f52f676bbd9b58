"""What a run with very many sites writes, and how it tells its time."""

import itertools
import logging
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio

from oq_japan_gmpe.analysis import _hazard
from oq_japan_gmpe.common import progress
from tests import national as files
from tests.hazard.test_hazard import MODEL
from tests.hazard.test_nodes import cells, run
from tests.notes import notes_of


def test_a_large_map_writes_rasters_pictures_and_one_table(cli, monkeypatch):
    monkeypatch.setattr(_hazard, "_MOST_CURVES", 1000)
    Path(files.TILE).write_text(files.mesh_text())
    where = f"--region 139 35.33 139.13 35.42 --spacing 0.25 --site-model {files.TILE}"
    printed = cli(f"hazard {MODEL} {where} --scenario F000001")
    assert re.search(r"step 1 of 3\): 0%, about \d+ seconds left", printed.err)
    rasters = [
        f"{name}.tif" for name in ("hazard_map_JMA", "hazard_map_PGV", "probability_map_JMA")
    ]
    written = {path.name for path in Path("hazard").glob("[!.]*.*")}
    pictures = {name.replace(".tif", ".png") for name in rasters}
    assert written - {"weights_to_edit.csv"} == {
        "account.csv",
        "hazard_summary.csv",
        "sources.csv",
        *rasters,
        *pictures,
    }

    table = pd.read_csv("hazard/hazard_summary.csv", index_col="mesh_code")
    land = {code: row for code, *row in files.cells() if row[-1]}
    assert sorted(table.index) == sorted(land)
    some = pd.DataFrame(land.values(), land, ["lon", "lat", "vs30"])[::97]
    exact = run(some, exact=True, scenarios="F000001").summary
    chance, level = "chance of 6- in 30 yr", "PGV at 1.2% in 30 yr [cm/s]"
    np.testing.assert_allclose(table.loc[some.index, chance], exact[chance], atol=0.01)
    np.testing.assert_allclose(table.loc[some.index, level], exact[level], rtol=0.03)
    np.testing.assert_allclose(
        table.loc[some.index, "F000001 JMA"], exact["F000001 JMA"], atol=0.006
    )
    with rasterio.open("hazard/probability_map_JMA.tif") as raster:
        [band] = [n for n, name in enumerate(raster.descriptions, 1) if "6- or more" in name]
        pixels = np.ravel(list(raster.sample(some[["lon", "lat"]].to_numpy(), band)))
    np.testing.assert_allclose(pixels, exact[chance], atol=0.01)


def test_a_large_list_keeps_its_typed_levels_and_its_rows_without_a_result(monkeypatch, tmp_path):
    monkeypatch.setattr(_hazard, "_MOST_CURVES", 1000)
    odd = pd.DataFrame({"lon": [np.nan, 123.0], "lat": [np.nan, 24.45], "vs30": 300})
    places = pd.concat([odd, cells()], ignore_index=True)
    found = run(places, imts="JMA", levels=[5.25, 5.5])
    assert set(found.curves["level"]) == {5.25, 5.5} and notes_of(found, "no_source_in_reach")
    assert found.summary.loc[:1, "chance of 5- in 30 yr":"rank"].isna().all(axis=None)
    at_limit = found.curves.query("level == 5.5")["poe"]
    np.testing.assert_allclose(found.summary["chance of 6- in 30 yr"], at_limit, rtol=0.005)
    names = found.save(tmp_path).names
    assert {"hazard_summary.csv", "hazard_curves.csv", "probability_map_JMA.png"} < set(names)


def test_the_time_left_follows_the_pace(monkeypatch, caplog):
    """Steps of 1,000 and 3,000 s are expected, on a machine that is four times as fast."""
    clock = itertools.chain([0, 0], itertools.repeat(250))
    monkeypatch.setattr(progress, "time", type("time", (), {"monotonic": lambda: next(clock)}))
    countdown = progress.Countdown([1000, 3000])
    with caplog.at_level(logging.INFO, progress.log.name):
        countdown.begin("One")
        countdown.begin("Two")
    first, second = (int(re.search(r"about (\d+) minutes", x)[1]) for x in caplog.messages)
    assert first == 67 and second == pytest.approx(3000 / 4 / 60, rel=0.15)
