"""Hazard at one site against a plain job of all Japan. Set JSHIS to the real source model."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import measure
from oq_japan_gmpe.account import Account
from oq_japan_gmpe.analysis.prediction.logic_tree import write_logic_tree
from oq_japan_gmpe.analysis.psha.branches import Plan, choose_candidates
from oq_japan_gmpe.analysis.psha.national_model import NationalModel, SourceOptions
from oq_japan_gmpe.analysis.psha.source_files import write_sources
from oq_japan_gmpe.analysis.psha.sources import Background, Source
from oq_japan_gmpe.analysis.results.calculation import Calculation

TOKYO = "--at 139.69 35.69 --vs30 250"
DEPTH_CLASS = 3.0
_MADE_UP = Path(__file__).parents[1] / "demos/national_hazard/made_up_model"


def command(folder: str) -> str:
    """The start of a hazard command, after a first run has made the database and the font cache."""
    (Path(folder) / "model").symlink_to(Path(os.environ.get("JSHIS", _MADE_UP)).resolve())
    (Path(folder) / "made_up").symlink_to(_MADE_UP)
    print("The source model is", "the real one." if "JSHIS" in os.environ else "the made-up one.")
    measure(folder, f"oq_japan_gmpe hazard made_up {TOKYO} --imt JMA --out warm")
    return "oq_japan_gmpe hazard model"


def _in_depth_classes(source: Source) -> Source:
    if not isinstance(source, Background):
        return source
    classes = source.cells.groupby(source.cells["depth"] // DEPTH_CLASS)
    shared = classes[["depth", "strike", "dip"]].transform("median")
    return replace(source, cells=source.cells.assign(**shared))


def _write_plain_job(folder: Path) -> None:
    """The command's own job, with every source of Japan, and no cell merged."""
    sources = NationalModel(folder / "model", 30, SourceOptions(), Account()).sources
    plan = Plan(choose_candidates((), None)[0], ("JMA",), None)
    regions, job = plan.regions(list(map(_in_depth_classes, sources))), folder / "warm/job"
    write_sources(regions, 30, job / "source_model.xml")
    write_logic_tree(plan.branch_sets(regions), job / "gmpe_logic_tree.xml")
    text = (job / "job.ini").read_text(encoding="utf-8")
    text = text.replace("pointsource_distance = 300", "pointsource_distance = 100")
    (job / "job.ini").write_text(text, encoding="utf-8")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        hazard = command(folder)
        _write_plain_job(Path(folder))
        ours = measure(folder, f"{hazard} {TOKYO} --imt JMA --out ours")
        plain = measure(folder, "openquake.commands run warm/job/job.ini")
        latest = max(Path(folder, "oqdata").glob("calc_*.hdf5"), key=os.path.getmtime)
        expected = Calculation(latest).curves["poe"].to_numpy()
        found = pd.read_csv(Path(folder, "ours/hazard_curves.csv"))["poe"].to_numpy()
    print(f"{'':20} wall s   CPU s      MB")
    for label, one in (("oq-japan hazard", ours), ("oq run, plain job", plain)):
        print("{:20} {:6.1f} {:7.1f} {:7.0f}".format(label, *one))
    print("Ratio of the times: wall {:.2f}, CPU {:.2f}".format(*(ours / plain)[:2]))
    usual = expected >= 0.01
    print(f"Largest difference down to 1%: {np.abs(found[usual] / expected[usual] - 1).max():.2%}")
