"""The commands for national data, the formats of their output, and people's first tries."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import analysis, figures
from oq_japan_gmpe.cli import flags
from oq_japan_gmpe.cli.parser import build_parser
from oq_japan_gmpe.common import intensity
from oq_japan_gmpe.common.magnitude_scales import CONVERSIONS
from oq_japan_gmpe.notes import Text
from tests import jobs, national
from tests.helpers import run_python

FAULT = f"--faults {national.RECTANGLES} --fault Tachikawa --direct"
TYPED = "shakemap --model Kanno2006Shallow --imt PGA --mag 7 --direct"


def written(folder="shakemap"):
    return {name for name in os.listdir(folder) if not name.startswith(".")}


def test_the_parsers_lists_match_the_api():
    assert set(flags.INTENSITY_RELATIONS) == set(intensity.PGV_RELATIONS)
    assert set(flags.MAG_CONVERSIONS) == set(CONVERSIONS)


def test_every_format_holds_the_same_numbers_and_a_rerun_leaves_none_stale(cli, tmp_path):
    rasterio = pytest.importorskip("rasterio")
    national.write(tmp_path)
    assert "F000001" in cli(f"faults {national.RECTANGLES} tachikawa").out
    command = f"shakemap {FAULT} --site-model {national.TILE} --model Kanno2006Shallow"
    cli(f"{command} KawashimaEtAl1984 --imt JMA,sa1.0 --format csv,geojson tif")
    rows = pd.read_csv("shakemap/shakemap.csv")
    places = {code: (lon, lat) for code, lon, lat, _ in national.cells()}
    features = json.loads(Path("shakemap/shakemap.geojson").read_text())["features"]
    points = pd.DataFrame(one["properties"] for one in features).set_index("mesh_code")
    for (model, imt), own in rows.groupby(["model", "imt"]):
        with rasterio.open(f"shakemap/shakemap_{imt.replace('(', '_').strip(')')}.tif") as raster:
            assert raster.crs.to_epsg() == 4326
            assert raster.bounds == pytest.approx(
                (139, 53 / 1.5, 139.125, 53 / 1.5 + 1 / 12), abs=1e-9
            )
            pixels = np.array(list(raster.sample(own["mesh_code"].map(places))))
            name = f"{model} {imt} {own['component'].iloc[0]}"
            bands = [raster.descriptions.index(one) for one in (name, f"{model} {imt} sigma")]
            np.testing.assert_allclose(pixels[:, bands], own[["median", "sigma"]], rtol=1e-5)
            assert np.isnan(raster.read(1)).sum() == 16
        found = points.loc[own["mesh_code"], f"{name} [{own['unit'].iloc[0]}]"]
        np.testing.assert_array_equal(found, own["median"])
    Path("shakemap/map_mine.png").write_text("mine")
    cli(f"{command} --imt PGA --format svg pdf")
    assert written() == {"map_PGA.svg", "map_PGA.pdf", "map_mine.png", "account.csv"}
    assert Path("shakemap/map_PGA.pdf").read_bytes().startswith(b"%PDF")


def test_sites_serve_a_hazard_job_and_keep_their_codes(cli, tmp_path):
    national.write(tmp_path)
    cli(f"sites {national.TILE} --spacing 2 --out sites.csv")
    cli(f"shakemap {FAULT} --site-model sites.csv --model Kanno2006Shallow --imt PGA --format csv")
    rows = pd.read_csv("shakemap/shakemap.csv")
    ground = {code: vs30 for code, _, _, vs30 in national.cells()}
    assert len(rows) == 25 and list(rows["vs30"]) == pytest.approx(
        list(rows["mesh_code"].map(ground))
    )

    files = {"sites": None, "site_model_file": "sites.csv", "reference_vs30_value": None}
    levels = dict.fromkeys(["PGA", "SA(1.0)"], [0.01, 0.1, 1.0, 3.0])
    jobs.write_job(tmp_path, "classical", "KawashimaEtAl1984", levels, **files)
    with jobs.calculate(tmp_path) as store:
        assert sorted(store["sitecol"].vs30) == pytest.approx(sorted(rows["vs30"]))
        path = store.filename
    calculation = analysis.Calculation(path)
    cli(f"plot {path} --format csv")
    exported = pd.read_csv("plots/hazard_map.csv")
    assert list(exported["level"]) == pytest.approx(list(calculation.maps["level"]), rel=1e-5)
    panels = figures.draw_calculation(calculation, [0, 3])["hazard_curves"].axes
    assert [axes.get_title("left")[:6] for axes in panels] == ["Site 0", "", "Site 3", ""]
    assert all(list(axes.lines[-1].get_ydata()) == [0.1, 0.1] for axes in panels)


def test_first_tries_that_are_accepted(cli):
    printed = cli(
        "predict --model KawashimaEtAl1984 --mag 7 --distance 50 --imt sa1 --set vs30=150"
    )
    assert "SA(1.0)" in printed.out and "Vs30 150" in printed.out
    assert "as JMA magnitude by KawashimaEtAl1984" in printed.err
    assert "far from Japan" in cli(f"{TYPED} --hypocenter 13 42 9 --format csv").err
    words = ["residuals", "--imt", "PGA", "--out", "x", "--model", "A1", "B2(c=1)", "flat.csv"]
    args = build_parser().parse_args(words)
    assert (args.model, args.flatfile) == (["A1", "B2(c=1)"], ["flat.csv"])
    assert "unrecognized arguments: B2" in cli("fit flat.csv --out x --model A1 B2", status=2).err


def test_first_tries_are_answered_without_the_engine(tmp_path):
    national.write(tmp_path)
    answers = {
        f"{TYPED} --hypocentre 34.6 135 9": "as in 135 34.6",
        f"{TYPED} --hypocentre 135 34.6 9 --vs30 0.4": "for 0.4 km/s, give 400",
        f"{TYPED} --hypocentre 135 34.6 9 --out fig.pdf": "--out fig --format pdf",
        f"{TYPED} --hypocentre 135 34.6 9 --region 34 35 135 136": "as in 135 34 136 35",
        f"{TYPED} --site-modle x": "did you mean --site-model",
        f"{TYPED} --rupture absent.xml": "absent.xml: no such file",
        f"shakemap --model X --imt PGA --faults {national.RECTANGLES} --fault twin": "2 faults",
        "predict --model Kanno Zhao --mag 7 --distance 9": "compare --model Kanno Zhao",
        "residuals absent.csv --model X --imt PGA --out x": "absent.csv: no such file",
        "plot absent.hdf5": "neither a calculation ID nor a file",
        "demo": "national_hazard",
    }
    code = f"""
import contextlib, sys
from oq_japan_gmpe.cli.main import main
sys.stderr = sys.stdout
for command in {list(answers)}:
    with contextlib.suppress(SystemExit):
        main(command.split())
assert "openquake.hazardlib" not in sys.modules"""
    lines = run_python(code, tmp_path).stdout.splitlines()
    assert all(answer in line for answer, line in zip(answers.values(), lines, strict=False)), lines
    assert len(lines) >= len(answers)


def test_compilation_is_announced_only_when_it_happens(tmp_path):
    decorated = "import numba\n@numba.njit('f8(f8)', cache=True)\ndef twice(x): return 2 * x\n"
    (tmp_path / "made_up.py").write_text(decorated)
    code = """
import importlib.util, logging, sys
from oq_japan_gmpe.engine.compiling import announce_compilation
logging.getLogger("oq_japan_gmpe").setLevel("INFO"); logging.basicConfig()
announce_compilation()
spec = importlib.util.spec_from_file_location("openquake.made_up", "made_up.py")
sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
spec.loader.exec_module(module)"""
    assert [run_python(code, tmp_path).stderr.count(Text("engine_compiles")) for _ in range(2)] == [
        1,
        0,
    ]


def test_a_caption_says_what_the_ground_did(cli, tmp_path):
    national.write(tmp_path)
    fault = analysis.NamedFault(national.RECTANGLES, "Tachikawa")
    models, ground = ["MolasYamazaki1996", "KawashimaEtAl1984"], {"site_model": national.TILE}
    scene = analysis.shakemap(models, "SA(1.0)", fault=fault, spacing=2, **ground).scene
    assert scene.description.endswith("250 m mesh sampled every 2 km")
    assert "The ground's Vs30 has no effect on MolasYamazaki1996." in scene.notes


def test_a_parameter_that_a_job_refuses_is_answered_before_it_starts(cli):
    model = "--model MorikawaFujiwara2013Crustal --set z1pt4=300 --set xvf=0"
    printed = cli(f"shakemap {model} --imt PGA --mag 7 --hypocentre 135 34.6 9", status=1).err
    assert "xvf that is 0 at every site: add --direct" in printed
