"""Each command is its function, and then ``save``. Every result has notes and a printed form."""

import filecmp
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import InputError, analysis, records
from oq_japan_gmpe.cli.parser import COMMANDS
from oq_japan_gmpe.errors import naming_flags
from tests import jobs, national, synthetic
from tests.helpers import ROOT
from tests.notes import notes_of

MODEL = ROOT / "demos/national_hazard/made_up_model"
pytestmark = pytest.mark.filterwarnings("default::oq_japan_gmpe.ModelWarning")

TWO = ["KawashimaEtAl1984", "Kanno2006Shallow"]
MODELS = f"--model {' '.join(TWO)}"
QUAKE = {"mag": 7, "epicentre": (139.1, 35.4), "geometry": analysis.Geometry(12)}
TYPED = "--mag 7 --hypocentre 139.1 35.4 12"
NAMED = {"points": "list.csv", "site_columns": {"lon": "fx", "lat": "fy"}}
LISTED = "--points list.csv --site-columns lon=fx lat=fy"

#: A command line, and the call that it stands for
CALLS = {
    f"compare {MODELS} --imt PGA --mag 6.5 --distance 60 --gal --flatfile flat.csv": lambda: (
        analysis.compare(TWO, ["PGA"], [6.5], [60], gal=True, flatfile=["flat.csv"])
    ),
    f"shakemap {TYPED} --spacing 20 --direct --imt JMA PGA --gal": lambda: analysis.shakemap(
        imts=["JMA", "PGA"], **QUAKE, spacing=20, gal=True
    ),
    f"shakemap {TYPED} {MODELS} --imt PGA {LISTED} --flatfile flat.csv --event E1": lambda: (
        analysis.shakemap(
            TWO, "PGA", **QUAKE, **NAMED, direct=False, flatfile=["flat.csv"], event="E1"
        )
    ),
    f"hazard {MODEL} {LISTED} --max-distance 80 --imt PGA --design --gal": lambda: analysis.hazard(
        MODEL, imts="PGA", **NAMED, max_distance=80, design=True, gal=True
    ),
    f"sources {MODEL} --region 139 35 139.5 35.5 --years 50": lambda: analysis.write_source_model(
        MODEL, region=(139, 35, 139.5, 35.5), years=50
    ),
    f"residuals flat.csv {MODELS} --imt PGA SA(1.0) --trt Volcanic": lambda: analysis.residuals(
        "flat.csv", TWO, ["PGA", "SA(1.0)"], trt="Volcanic"
    ),
    "fit flat.csv --cross-validate --plot-stations 2": lambda: analysis.fit(
        "flat.csv", cross_validate=True, plot_stations=2
    ),
    "fit flat.csv --form kawashima --imt PGA": lambda: analysis.fit_form(
        "flat.csv", "kawashima", ["PGA"]
    ),
    "fit flat.csv --model Kanno2006Shallow --imt PGA": lambda: analysis.calibrate(
        "flat.csv", "Kanno2006Shallow", "PGA"
    ),
}
#: The same for the commands that only print
PRINTING = {
    "predict JSHIS2017 --mag 6 7 --distance 30": lambda: analysis.predict("JSHIS2017", [6, 7], 30),
    "predict KawashimaEtAl1985Duration --mag 7 --distance 50 --envelope --gal": lambda: (
        analysis.predict("KawashimaEtAl1985Duration", 7, 50, envelope=True, gal=True)
    ),
    f"faults {national.RECTANGLES} Twin": lambda: analysis.list_faults(national.RECTANGLES, "Twin"),
    "models Kanno2006Shallow": lambda: analysis.describe("Kanno2006Shallow"),
}


@pytest.fixture(autouse=True)
def inputs(cli):
    national.write(".")
    Path("list.csv").write_text(
        "name,fx,fy,vs30\na,139.01,35.34,250\nb,139.1,35.4,\nc,139.05,35.4,500"
    )
    rows = synthetic.flatfile(120, 15, 10)
    log_g = synthetic.molas_yamazaki_log_g(rows) + np.random.default_rng(0).normal(
        0, 0.2, len(rows)
    )
    synthetic.write("flat.csv", rows.assign(PGA_h1=2 * 10**log_g, PGA_h2=3 * 10**log_g), log_g)


def assert_same_files(first, second):
    names, others = (
        sorted(x.relative_to(top) for x in Path(top).rglob("[!.]*") if x.is_file())
        for top in (first, second)
    )
    assert names == others and names
    # HDF5 files hold the time at which they were written.
    compared = [name for name in names if name.suffix != ".hdf5"]
    assert filecmp.cmpfiles(first, second, compared, shallow=False)[0] == compared


def assert_is_a_result(result, printed):
    with naming_flags():
        assert str(result).strip() in printed and len(str(result).splitlines()) < 30
    assert list(result.notes)[:5] == ["code", "severity", "action", "rows", "text"]
    assert set(result.notes["severity"]) <= {"warning", "caution", "info"}


@pytest.mark.parametrize("command", CALLS, ids=lambda command: command.replace(str(MODEL), "JSHIS"))
def test_a_command_writes_what_its_result_saves(cli, command):
    printed = cli(f"{command} --out by_command")
    result = CALLS[command]()
    result.save("by_python")
    assert_same_files("by_command", "by_python")
    assert_is_a_result(result, printed.out)
    account = pd.read_csv("by_python/account.csv")
    assert list(account) == ["action", "rows", "detail"] and len(account) == len(result.notes) > 0
    assert printed.err.count("warning: ") <= 5


@pytest.mark.parametrize("command", PRINTING)
def test_a_command_prints_what_its_result_does(cli, command):
    result = PRINTING[command]()
    assert_is_a_result(result, cli(command).out)
    [name] = set(result.save("out").names) - {"account.csv"}
    if not command.startswith("models"):
        assert Path("out", name).read_text() == cli(f"{command} --csv").out
    assert isinstance(result, pd.DataFrame) and type(result.head()) is pd.DataFrame
    assert pickle.loads(pickle.dumps(result)).notes["code"].equals(result.notes["code"])


def test_sites_writes_what_its_result_saves(cli):
    printed = cli(f"sites {national.TILE} {LISTED} --out by_command/sites.csv")
    result = analysis.site_model(national.TILE, **NAMED)
    result.save("by_python")
    assert_same_files("by_command", "by_python")
    assert_is_a_result(result, printed.out)


def test_flatfile_and_measure_write_what_their_results_save(cli):
    for seed in range(2):
        synthetic.write_nied(Path("in"), synthetic.shaking(seed), f"TST00{seed}")
    cli("flatfile flat.csv --min-mag 6 --out out/ours.csv")
    printed = cli(
        "measure in --periods 1 --out out/measured.csv --summary out/summary --figures out/all"
    )
    Path("out").rename("by_command")
    analysis.write_flatfile("flat.csv", "out/ours.csv", select=analysis.Selectors(6)).save(
        "by_python"
    )
    measured = analysis.measure_records("in", "out/measured.csv", records.Settings(periods=[1]))
    measured.save("by_python")
    measured.summary().save("by_python/summary")
    assert measured.save_figures("by_python/all") == 2
    assert_same_files("by_command", "by_python")
    assert_is_a_result(measured, printed.out)


def test_plot_and_demo_write_what_their_results_save(cli, tmp_path):
    (tmp_path / "job").mkdir()
    jobs.write_job(tmp_path / "job", "classical", TWO[0], {"PGA": [0.01, 0.1, 1.0]})
    with jobs.calculate(tmp_path / "job") as store:
        path = store.filename
    printed = cli(f"plot {path} --gal --site 0 --out by_command")
    result = analysis.Calculation(path, gal=True, sites=[0])
    result.save("by_python")
    assert_is_a_result(result, printed.out)
    cli("demo tokachi_oki --out by_command")
    analysis.run_demo("tokachi_oki", "by_python/tokachi_oki").save("by_python/tokachi_oki")
    assert_same_files("by_command", "by_python")


def test_every_command_is_compared_above():
    compared = {command.split()[0] for command in (*CALLS, *PRINTING)}
    assert compared | {"sites", "flatfile", "measure", "plot", "demo"} == set(COMMANDS)


def test_shakemap_defaults_to_the_national_method_of_each_imt():
    where = {**QUAKE, "at": [(139.2, 35.5), (139.6, 35.7)], "vs30": 300}
    assert set(analysis.shakemap(**where).medians["imt"]) == {"JMA", "PGV"}
    mixed = analysis.shakemap(imts=["PGV", "SA(1.0)"], **where).medians
    for model, imt in (("JSHIS2017", "PGV"), ("JSHISSpectra", "SA(1.0)")):
        alone = analysis.shakemap(model, imt, **where).medians[["model", "component", "median"]]
        assert len(alone) == 2 and alone.equals(
            mixed.query("imt == @imt")[alone.columns].reset_index(drop=True)
        )


@pytest.mark.parametrize(
    "flags, keywords, in_command, in_python",
    [
        ("--at 139 35", {"at": (139, 35)}, "--vs30 or --site-model", "give vs30 or site_model"),
        (
            "--at 139 35 --vh-model A",
            {"at": (139, 35), "vh_models": "A"},
            "--vh-model goes with --design",
            "vh_models goes with design",
        ),
        (
            "--points list.csv",
            {"points": "list.csv"},
            "--site-columns lon=HEADING lat=",
            "site_columns={'lon': HEADING, 'lat'",
        ),
    ],
)
def test_an_error_names_the_flag_or_the_keyword(cli, flags, keywords, in_command, in_python):
    assert in_command in cli(f"hazard {MODEL} --no-run {flags}", 1).err
    with pytest.raises(InputError) as error:
        analysis.hazard(MODEL, run=False, **keywords)
    assert in_python in str(error.value) and "--" not in str(error.value)


def test_python_never_ignores_an_option_that_the_command_refuses():
    quake = {"imts": "PGV", "mag": 7, "epicentre": (135, 34.6), "spacing": 20}
    found = analysis.shakemap(**quake, radius=50, region=(134.5, 34, 135.5, 35))
    assert notes_of(found, "area_unused")
    assert not notes_of(found := analysis.shakemap(**quake, radius=50, direct=False), "area_unused")
    found.save("first", "csv")
    from_file = {"imts": "PGV", "rupture_file": "first/job/rupture.xml", "spacing": 20}
    assert not notes_of(analysis.shakemap(**from_file), "geometry_unused")
    tilted = analysis.shakemap(**from_file, geometry=analysis.Geometry(dip=45))
    assert notes_of(tilted, "geometry_unused")
    with pytest.raises(InputError, match="go with flatfile"):
        analysis.shakemap(**quake, event="Kobe")
    with pytest.raises(InputError, match="go with flatfile"):
        analysis.compare("Kanno2006Shallow", select=analysis.Selectors(min_mag=5))


def test_python_prints_no_flags():
    hazard = analysis.hazard(MODEL, at=(139.69, 35.69), vs30=300, run=False)
    shakemap = analysis.shakemap(imts="SA(3.0)", at=(139.2, 35.5), **QUAKE)
    assert "(weights)" in str(hazard) and "--" not in f"{hazard}{shakemap}"
    with pytest.raises(InputError, match="give either mag and epicentre, or rupture_file"):
        analysis.shakemap(mag=7)


@pytest.mark.parametrize("imt, severity", [("PGA", "info"), ("SA(3.0)", "warning")])
def test_an_assumed_depth_is_a_warning_where_it_matters(imt, severity):
    notes = analysis.shakemap(imts=imt, at=(139.2, 35.5), **QUAKE).notes
    assert notes.query("code == 'reference_depth'")["severity"].tolist() == [severity]


def test_a_second_fault_is_refused_and_another_repeat_is_said(cli):
    command = f"shakemap --faults {national.RECTANGLES} --spacing 50 --direct --format csv"
    assert "--fault is given twice" in cli(f"{command} --fault F000001 --fault F000003", 2).err
    assert "--spacing is given twice" in cli(f"{command} --fault F000001 --spacing 40").err


def test_a_calibration_saves_a_folder_or_as_released_one_file():
    result = analysis.calibrate("flat.csv", "Kanno2006Shallow", "PGA")
    result.save("one.json")
    result.save("whole", "svg")
    assert Path("one.json").read_text() == Path("whole/calibration.json").read_text()
    file, folder = (
        analysis.predict(f"CalibratedGMPE(calibration_file={x!r})", 6, 50)
        for x in ("one.json", "whole")
    )
    assert file["median"].equals(folder["median"])


def test_describe_has_the_range_of_an_engine_model():
    facts = analysis.describe("Kanno2006Shallow")
    assert facts["value"][facts["item"] == "range"].iloc[0].startswith("Mw 5.5 to 8.2")
