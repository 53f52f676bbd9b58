"""
What the latest release stored still exports after an upgrade. ``.ci/run`` calls this twice:

    python -m tests.release.upgrade store FOLDER    # with the release installed
    python -m tests.release.upgrade check FOLDER    # after pip has upgraded it
"""

import shutil
import sys
from pathlib import Path

import pandas as pd

from tests import jobs

STORED = Path(__file__).parent / "stored_6953c2c"
TERMS = "format_version,station,lon,lat,imt,term_log10\n"
TERMS += "1,A,139,35.5,SV(1.0),0.3\n1,A,139,35.5,SA(0.3),0.1\n1,A,139,35.5,SA(1.0),0.2\n"
SPECTRA = [
    '[MolasYamazaki1996]\nstation_terms_file = "terms.csv"',
    '[MolasYamazaki1996]\ndepth = "closest"',
]
DURATIONS = ["KawashimaEtAl1985Duration", "[KawashimaEtAl1985Duration]\nground_group = 3"]
NESTED = [
    '[AnsaryEtAl1995]\ngmpe.MolasYamazaki1996.station_terms_file = "terms.csv"',
    '[CalibratedGMPE]\ncalibration_file = "calibration.json"',
]
#: By calculation mode: the models, the IMTs and what to export
JOBS = {
    "classical": (SPECTRA, {"SA(0.3)": [0.05, 0.2, 2], "SV(1.0)": [5, 20, 200]}, "hcurves"),
    "scenario": (SPECTRA, ["SA(0.3)", "SV(1.0)"], "gmf_data"),
    "scenario_nested": (NESTED, ["SA(0.3)", "SA(1.0)"], "gmf_data"),
    "event_based": (DURATIONS, ["TA(0.5)", "TA1(0.3)"], "gmf_data"),
}
MODEL = Path(__file__).parents[2] / "demos/national_hazard/made_up_model"
DESIGN = {"imts": "SA(0.3)", "at": (139.4, 35.72), "vs30": 300, "max_distance": 60, "design": True}
#: Above deep background cells, with an epicentral distance
DEEP = {"models": "KawashimaEtAl1984", "at": (139.06, 34.85), "vs30": 300, "max_distance": 100}


def store(top):
    from oq_japan_gmpe.analysis import hazard

    hazard(MODEL, job_folder=top / "design", run=False, **DESIGN)
    jobs.run(top / "design")
    hazard(MODEL, imts="PGA", job_folder=top / "deep", run=False, **DEEP)
    jobs.run(top / "deep")
    for mode, (models, imts, key) in JOBS.items():
        folder = top / mode
        folder.mkdir(parents=True)
        (folder / "terms.csv").write_text(TERMS)
        shutil.copy(STORED / "calibration.json", folder)
        jobs.write_job(folder, mode.removesuffix("_nested"), models, imts)
        jobs.run(folder)
        pd.to_pickle(jobs.export(folder, key), folder / "exported.pickle")
        shutil.rmtree(folder / key)


def check(top):
    import oq_japan_gmpe.figures
    from oq_japan_gmpe.analysis import Calculation, hazard

    designed = hazard(MODEL, calculation=top / "design/oqdata/calc_1.hdf5", **DESIGN)
    assert {"uniform", "scenario_84"} < set(designed.design["target_spectra"]["spectrum"])
    assert {"period_lacking", "near_fault_not_in_calculation"} < set(designed.notes["code"])
    assert oq_japan_gmpe.figures.design_report(designed, "ja")
    deep = hazard(MODEL, imts="PGA", calculation=top / "deep/oqdata/calc_1.hdf5", **DEEP)
    assert "deep_cells_merged" in set(deep.notes["code"]) and deep.levels["level"].notna().all()
    for mode, (_, imts, key) in JOBS.items():
        folder = top / mode
        if mode == "scenario":  # the loader still works
            jobs.oq(folder, "run", "job.ini")
        (folder / "terms.csv").unlink()
        (folder / "calibration.json").unlink()
        before, after = pd.read_pickle(folder / "exported.pickle"), jobs.export(folder, key, 1)
        assert before and before.keys() == after.keys()
        for name, table in before.items():
            pd.testing.assert_frame_equal(after[name], table)
        calculation = Calculation(folder / "oqdata" / "calc_1.hdf5")
        results = calculation.fields if mode.startswith("scenario") else calculation.curves
        assert mode == "event_based" or set(results["imt"]) == set(imts)
        assert mode == "event_based" or oq_japan_gmpe.figures.draw_calculation(calculation)


if __name__ == "__main__":
    {"store": store, "check": check}[sys.argv[1]](Path(sys.argv[2]).resolve())
