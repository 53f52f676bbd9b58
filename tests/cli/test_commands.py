import io
import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from oq_japan_gmpe import components
from oq_japan_gmpe.analysis import compare
from oq_japan_gmpe.cli import flags, flatfile_flags, parser
from oq_japan_gmpe.cli.commands import demo, fit
from oq_japan_gmpe.empirical.regression import forms
from oq_japan_gmpe.figures import draw_comparison
from oq_japan_gmpe.files.flatfile.columns import MOTION_SUFFIXES
from oq_japan_gmpe.models import geometry
from tests import jobs, relations, synthetic
from tests.helpers import GAL, ROOT, run_python


def pictures(folder):
    """The names of the folder's pictures, none of which may be blank."""
    paths = list(Path(folder).glob("*.png"))
    assert all(imread(path)[..., :3].std() > 0.05 for path in paths)
    return {path.stem for path in paths}


def test_help_has_examples_and_imports_nothing_heavy(tmp_path):
    code = f"""
import contextlib, sys
from oq_japan_gmpe.cli.main import main
for command in [[], *[[name] for name in {list(parser.COMMANDS)}]]:
    with contextlib.suppress(SystemExit):
        main([*command, "--help"])
assert not {{"numpy", "pandas", "openquake"}} & set(sys.modules)"""
    assert run_python(code, tmp_path).stdout.count("examples:") == 1 + len(parser.COMMANDS)


def test_the_parsers_own_lists_match_the_api():
    assert (flags.COMPONENTS, flags.DISTANCES) == (
        components.COMPONENTS,
        geometry.DISTANCE_TYPES,
    )
    assert set(flatfile_flags.FILE_COMPONENTS) ^ set(MOTION_SUFFIXES) == {"v", "vertical"}
    assert fit.FORMS == forms.FORMS
    assert set(demo.DEMOS) == {path.parent.name for path in ROOT.glob("demos/*/README.md")}


@pytest.mark.parametrize(
    "command, status, message",
    [
        ("models Kawashima1984", 1, "did you mean KawashimaEtAl1984"),
        ("predict KawashimaEtAl1984 --mag 7", 2, "--distance"),
        ("predict KawashimaEtAl1984 --mag 7 --distance 9 --envelope", 1, "need the model"),
        ("predict 'MolasYamazaki1996(depht=1)' --mag 7 --distance 9", 1, "did you mean depth"),
        ("residuals absent.csv --model Kanno2006Shallow --imt PGA --out x", 1, "absent.csv"),
        ("shakemap --model Kanno2006Shallow --imt PGA --mag 7", 1, "a hypocentre"),
        ("shakemap --model Kanno2006Shallow --imt PGA --rupture absent.xml", 1, "absent.xml"),
        (
            "shakemap --model Kanno2006Shallow --imt PGA --mag 7 --hypocentre 35 135 9",
            1,
            "latitude",
        ),
        ("compare --imt PGA", 1, "--model or --logic-tree"),
        ("compare --model Kanno2006Shallow --min-mag 5", 1, "go with --flatfile"),
        ("flatfile absent.csv --column mag --out x.csv", 2, "OURS=THEIRS"),
        ("plot 987654", 1, "cannot read the calculation 987654"),
        ("demo kobe", 1, "choose from national_hazard"),
    ],
)
def test_errors_are_one_line_and_write_nothing(cli, tmp_path, command, status, message):
    [line] = cli(command, status).err.splitlines()
    assert "error" in line and message in line
    assert list(tmp_path.iterdir()) == []


def test_predict_as_csv(cli):
    output = cli("predict KawashimaEtAl1984 --mag 7 --distance 50 --imt PGA --gal --csv").out
    assert pd.read_csv(io.StringIO(output))["median"].item() == pytest.approx(173.6, rel=1e-3)
    command = "predict KawashimaEtAl1985Duration --mag 7 --distance 0 50 900 --csv --gal"
    seconds = pd.read_csv(io.StringIO(cli(f"{command} --bracketed {173.6 * 0.833 * 0.2}").out))[
        "duration_s"
    ]
    case = {"mag": 7, "repi": 50, "vs30": 400}
    assert list(seconds) == pytest.approx(
        [math.nan, relations.duration("TA", 0.2, case, {})[0], 0], rel=1e-3, nan_ok=True
    )
    assert len(cli(f"{command} --envelope").out.splitlines()) == 1 + 3 * 19


def test_compare_writes_its_figures_and_a_failure_keeps_them(cli):
    cli("compare --fig9a --model MolasYamazaki1996 --model KawashimaEtAl1984")
    sweeps = {"distance", "magnitude", "spectrum"}
    assert pictures("comparison") == {*sweeps, *(f"ratio_{name}" for name in sweeps), "sigma"}
    before = Path("comparison/comparison.csv").read_text()
    assert set(pd.read_csv(io.StringIO(before))["component"]) == {"larger"}
    cli("compare --model MolasYamazaki1996 --imt PGA", status=1)
    assert Path("comparison/comparison.csv").read_text() == before


def test_the_trellis_names_the_component_and_dashes_beyond_the_data():
    table = compare(["KawashimaEtAl1984", "MolasYamazaki1996"], ["PGA"], [7], [50])
    figure = draw_comparison(table)["magnitude"]
    assert (
        "geometric mean" in figure.get_suptitle()
        and "MolasYamazaki1996 has no" in figure.get_suptitle()
    )
    dashed, solid = figure.axes[0].lines
    drawn = solid.get_xdata()[np.isfinite(solid.get_ydata())]
    assert (dashed.get_linestyle(), drawn.min(), drawn.max()) == ("--", 5.0, 7.9)


@pytest.mark.every_engine
def test_shakemap_of_two_models_on_a_grid(cli, tmp_path):
    models = "--model MolasYamazaki1996 --model KawashimaEtAl1984"  # not in the engine's sort order
    printed = cli(f"shakemap {models} --imt 'SA(1.0)' --mag 7.5 --hypocentre 139 35 4 --spacing 20")
    assert "moved it" not in printed.err
    assert pictures("shakemap") == {"map_SA_1.0", "ratio_SA_1.0"}
    rows = pd.read_csv("shakemap/shakemap.csv").query("model == 'KawashimaEtAl1984'")
    east = (rows["lon"] - 139) * np.cos(np.radians((rows["lat"] + 35) / 2))
    for repi, found in zip(111.195 * np.hypot(east, rows["lat"] - 35), rows["median"], strict=True):
        case = {"mag": 7.5, "repi": repi, "vs30": 400}
        expected = relations.horizontal("SA", 1.0, case, {"component": "geometric_mean"})[0]
        assert found * GAL == pytest.approx(expected, rel=0.005)
    features = json.loads(Path("shakemap/shakemap.geojson").read_text())["features"]
    values = [
        point["properties"]["KawashimaEtAl1984 SA(1.0) geometric_mean [g]"] for point in features
    ]
    assert sorted(values) == pytest.approx(sorted(rows["median"]))

    cli(f"plot {jobs.run(tmp_path, 'shakemap/job/job.ini')}")  # the job stands by itself
    assert pictures("plots") == pictures("shakemap")


def test_shakemap_from_a_rupture_file_a_site_model_and_station_terms(cli, tmp_path):
    Path("rupture.xml").write_text(jobs.nrml(jobs.RUPTURE))
    Path("sites.csv").write_text("地盤\nLON;Lat\n139;35,5\n139;34,5\n", encoding="cp932")
    Path("terms.csv").write_text(
        "format_version,station,lon,lat,imt,term_log10\n1,A,139,35.5,SV(1.0),0.3\n"
    )
    model = f"MolasYamazaki1996(station_terms_file={str(tmp_path / 'terms.csv')!r})"
    cli(f'shakemap --model "{model}" --imt "SV(1.0)" --rupture rupture.xml --site-model sites.csv')
    medians = pd.read_csv("shakemap/shakemap.csv").set_index("lat")["median"]
    assert medians[35.5] / medians[34.5] == pytest.approx(10**0.3, rel=1e-3)
    assert pictures("shakemap") == {"map_SV_1.0"}

    Path("terms.csv").rename("shakemap/shakemap.csv")  # no flag names a model's own file
    model = "MolasYamazaki1996(station_terms_file='shakemap/shakemap.csv')"
    command = f'shakemap --model "{model}" --imt "SV(1.0)" --rupture rupture.xml --direct'
    assert "would overwrite the input" in cli(f"{command} --format csv", status=1).err


@pytest.mark.every_engine
def test_plot_draws_curves_spectra_and_maps_of_new_imts(cli, tmp_path):
    grid = {"sites": None, "region": "139 35, 140 35, 140 36, 139 36", "region_grid_spacing": 15}
    levels = dict.fromkeys(["TA(0.3)", "TA(0.5)"], np.geomspace(1, 200, 15).round(2).tolist())
    jobs.write_job(tmp_path, "classical", "KawashimaEtAl1985Duration", levels, **grid)
    datastore = jobs.run(tmp_path)
    cli(f"plot {datastore} --site 0 5")
    assert pictures("plots") == {
        "hazard_curves",
        "uniform_hazard_TA",
        "hazard_map_TA_0.3",
        "hazard_map_TA_0.5",
    }
    assert "there is no site 999" in cli(f"plot {datastore} --site 999", status=1).err


def test_from_the_bulletin_to_a_logic_tree(cli, tmp_path):
    synthetic.write_bulletin(tmp_path)
    Path("vs30.csv").write_text("station,vs30\n1000000,250\n1000010,700\n")
    printed = cli("flatfile i2001.zip i2002.zip --stations vs30.csv --since 2001-04 --out ours.csv")
    assert "dropped (15 rows): date before 2001-04-01" in printed.out
    assert pd.read_csv("ours.csv")["vs30"].value_counts().to_dict() == {250: 5, 700: 5}

    models = "--model KawashimaEtAl1984 --model Kanno2006Shallow --imt PGA"
    cli(f"residuals ours.csv {models} --set vs30=400 --max-mag 6.5 --trt Volcanic --out ranked")
    assert list(pd.read_csv("ranked/ranking.csv")["count"]) == [15, 15]
    account = pd.read_csv("ranked/account.csv").set_index("detail")["rows"]
    assert account["vs30 with 400.0, as set"] == 9
    tree = "--logic-tree ranked/gmpe_logic_tree.xml --imt PGA"
    cli(f"compare {tree} --trt Volcanic --mag 6 --distance 30 --flatfile ours.csv")
    assert set(pd.read_csv("comparison/records.csv").query("sweep == 'distance'")["mag"]) == {6}
    assert "Weighted median" in set(pd.read_csv("comparison/comparison.csv")["model"])


def test_from_accelerograms_to_residuals_and_station_terms(cli):
    for seed in range(3):
        synthetic.write_nied(Path("in"), synthetic.shaking(seed), f"TST00{seed}")
    Path("in/cut.NS").write_text("Origin Time       2020/01/02 03:04:00\n")
    printed = cli("measure in --out flat.csv --periods 0.3 1 --summary summary", status=1)
    assert "cut.NS: the header is truncated" in printed.err and "Wrote 3 records" in printed.out
    assert pictures("summary") == {"directivity"}

    models = "--model MolasYamazaki1996 --model ZhaoEtAl2006Asc --set rake=0 --set vs30=400"
    printed = cli(f"residuals flat.csv {models} --imt 'SA(1.0)' --out ranked")
    assert pd.read_csv("ranked/account.csv")["detail"].str.contains("the same 3 of 3 rows").any()
    assert list(pd.read_csv("ranked/ranking.csv")["count"]) == [3, 3]
    assert pictures("ranked") == {"residuals_SA_1.0", "histogram_SA_1.0", "scatter", "weights"}

    cli("fit flat.csv --out terms")
    assert set(pd.read_csv("terms/station_terms.csv")["imt"]) == {
        "SA(0.3)",
        "SA(1.0)",
        "SV(0.3)",
        "SV(1.0)",
    }
    assert pictures("terms") == {"stations_01"}


def test_one_kind_of_fit_leaves_the_file_of_another_for_its_job(cli):
    rows = synthetic.flatfile(records=150, stations=12, events=20)
    noise = np.random.default_rng(0).normal(0, 0.2, len(rows))
    synthetic.write("flat.csv", rows, synthetic.molas_yamazaki_log_g(rows) + noise)
    for kind in ("", "--model MolasYamazaki1996", "--form kawashima"):
        cli(f"fit flat.csv {kind} --out out")
    assert Path("out/station_terms.csv").exists() and Path("out/calibration.json").exists()
