"""``--gal`` converts every acceleration that a command shows, and nothing else."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe.figures.record import draw_record
from oq_japan_gmpe.records import Record
from tests import jobs
from tests.helpers import GAL
from tests.records.made_up import DT, QUICK, quake

SCENARIO = "--mag 7 --hypocentre 139 35.5 10 --spacing 50 --direct"
MODELS = "--model KawashimaEtAl1984 --imt PGA PGV"


@pytest.fixture
def drawn(monkeypatch):
    """The figures that the last command would have saved, by name."""
    figures = {}

    def keep(figure, path, **options):
        figures[path.stem] = figure

    monkeypatch.setattr("oq_japan_gmpe.figures.style._StyledFigure.savefig", keep)
    return figures


def labels(figure):
    return " ".join(f"{axes.get_xlabel()} {axes.get_ylabel()}" for axes in figure.axes)


@pytest.mark.parametrize(
    "command, table, figure",
    [
        (f"shakemap {SCENARIO} --model KawashimaEtAl1985VHRatio", "shakemap", "map_PGA"),
        ("compare --mag 7 --distance 30", "comparison", "distance"),
    ],
)
def test_tables_figures_and_records(cli, drawn, command, table, figure):
    Path("records.csv").write_text(
        "event,station,lon,lat,mag,rrup,PGA_geometric_mean,PGA_resultant,PGV_resultant\n"
        "1,A,139.2,35.5,7,30,0.2,0.2,15\n"
    )
    command = command.replace(" ", f" {MODELS} --flatfile records.csv ", 1)
    cli(f"{command} --out g")
    cli(f"{command} --out gal --gal")
    before, after = (pd.read_csv(f"{unit}/{table}.csv") for unit in ("g", "gal"))
    assert set(after["unit"]) - {"ratio"} == {"gal", "cm/s"}
    factors = np.where(before["unit"] == "g", GAL, 1)
    np.testing.assert_allclose(after["median"], factors * before["median"], rtol=2e-5)
    assert after["sigma"].equals(before["sigma"])
    records = pd.read_csv("gal/records.csv").groupby("unit")["observed"].first()
    assert records["gal"] == pytest.approx(0.2 * GAL) and records["cm/s"] <= 15
    assert "PGA [gal]" in labels(drawn[figure]) and "[g]" not in labels(drawn[figure])


def test_plot_in_gal_and_in_a_region(cli, drawn, tmp_path):
    grid = {"sites": None, "region": "139 35, 140 35, 140 36, 139 36", "region_grid_spacing": 20}
    levels = {"PGA": np.geomspace(0.01, 2, 10).round(3).tolist()}
    jobs.write_job(tmp_path, "classical", "KawashimaEtAl1984", levels, **grid)
    datastore = jobs.run(tmp_path)
    cli(f"plot {datastore} --format csv --out g")
    cli(f"plot {datastore} --format csv png --out gal --gal --region 139.2 35.2 139.6 35.7")
    before, after = (pd.read_csv(f"{unit}/hazard_map.csv")["level"] for unit in ("g", "gal"))
    assert before.max() > 0
    np.testing.assert_allclose(after, GAL * before, rtol=2e-5)
    curves = drawn["hazard_curves"].axes[0]
    assert curves.get_xlabel() == "PGA [gal]"
    assert curves.lines[0].get_xdata()[0] == pytest.approx(0.01 * GAL)
    assert drawn["hazard_map_PGA"].axes[0].get_xlim() == (139.2, 139.6)
    assert "no site to map" in cli(f"plot {datastore} --region 130 32 131 33", status=1).err


def test_a_records_spectrum():
    before, after = (
        draw_record(Record(*quake(), DT), QUICK, gal=gal)["record"].axes[-2]
        for gal in (False, True)
    )
    assert after.get_ylabel() == "[gal]"
    assert after.lines[0].get_ydata()[0] == pytest.approx(GAL * before.lines[0].get_ydata()[0])
