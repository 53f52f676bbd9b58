"""Writes small jobs, and runs the stock ``oq`` program on them in a home of their own."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd

OQ = Path(sys.executable).with_name("oq")

#: One earthquake per 50 years at each of two magnitudes, 20 km below 139°E 35°N
POINT_SOURCE = """
<sourceModel name="point"><sourceGroup tectonicRegion="Active Shallow Crust">
  <pointSource id="1" name="point">
    <pointGeometry>
      <gml:Point><gml:pos>139 35</gml:pos></gml:Point>
      <upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>60</lowerSeismoDepth>
    </pointGeometry>
    <magScaleRel>PointMSR</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
    <incrementalMFD minMag="7.0" binWidth="0.5"><occurRates>0.02 0.02</occurRates></incrementalMFD>
    <nodalPlaneDist><nodalPlane probability="1" strike="0" dip="45" rake="90"/></nodalPlaneDist>
    <hypoDepthDist><hypoDepth probability="1" depth="20"/></hypoDepthDist>
  </pointSource>
</sourceGroup></sourceModel>"""

RUPTURE = """
<singlePlaneRupture>
  <magnitude>7.0</magnitude><rake>90</rake><hypocenter lon="139" lat="35" depth="20"/>
  <planarSurface strike="0" dip="45">
    <topLeft lon="138.999" lat="34.999" depth="19.909"/>
    <topRight lon="138.999" lat="35.001" depth="19.909"/>
    <bottomLeft lon="139.001" lat="34.999" depth="20.091"/>
    <bottomRight lon="139.001" lat="35.001" depth="20.091"/>
  </planarSurface>
</singlePlaneRupture>"""

#: Due north of the source, so that the distance is 0.5° of the engine's sphere
SITE = "139 35.5"
REPI = 55.5975

_COMMON = {"sites": SITE, "reference_vs30_value": 400, "maximum_distance": 300}
_SOURCES = {
    "source_model_logic_tree_file": "source_tree.xml",
    "investigation_time": 50,
    "truncation_level": 3,
}
MODES = {
    "scenario": {
        "rupture_model_file": "rupture.xml",
        "truncation_level": 0,
        "number_of_ground_motion_fields": 1,
    },
    "classical": {**_SOURCES, "poes": 0.1, "hazard_maps": "true"},
    "event_based": {**_SOURCES, "truncation_level": 0, "ses_per_logic_tree_path": 10},
    "disaggregation": {
        **_SOURCES,
        "poes": 0.1,
        "mag_bin_width": 0.2,
        "distance_bin_width": 50,
        "coordinate_bin_width": 2,
        "num_epsilon_bins": 2,
        "disagg_outputs": "Mag",
    },
}


def nrml(body):
    namespaces = (
        'xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml"'
    )
    return f'<?xml version="1.0" encoding="utf-8"?>\n<nrml {namespaces}>{body}\n</nrml>\n'


def logic_tree(models, kind='"gmpeModel" applyToTectonicRegionType="Active Shallow Crust"'):
    branches = "".join(
        f'<logicTreeBranch branchID="b{index}"><uncertaintyModel>{model}\n</uncertaintyModel>'
        f"<uncertaintyWeight>{1 / len(models)}</uncertaintyWeight></logicTreeBranch>"
        for index, model in enumerate(models)
    )
    return nrml(
        '<logicTree logicTreeID="lt"><logicTreeBranchSet branchSetID="bs" '
        f"uncertaintyType={kind}>{branches}</logicTreeBranchSet></logicTree>"
    )


def write_job(folder, mode, models, imts, **parameters):
    """``models`` is a list for a logic tree, or one name; ``imts`` maps to levels if they count."""
    job = {"calculation_mode": mode, "description": "test", "rupture_mesh_spacing": 2, **_COMMON}
    job.update(next((MODES[name] for name in MODES if mode.startswith(name)), MODES["classical"]))
    if isinstance(models, str):
        job["gsim"] = models
    else:
        (folder / "tree.xml").write_text(logic_tree(models))
        job["gsim_logic_tree_file"] = "tree.xml"
    if mode in ("classical", "disaggregation"):
        job["intensity_measure_types_and_levels"] = imts
    elif imts:
        job["intensity_measure_types"] = ", ".join(imts)
    (folder / "source_tree.xml").write_text(logic_tree(["sources.xml"], '"sourceModel"'))
    (folder / "sources.xml").write_text(nrml(POINT_SOURCE))
    (folder / "rupture.xml").write_text(nrml(RUPTURE))
    lines = [
        f"{key} = {value}" for key, value in {**job, **parameters}.items() if value is not None
    ]
    (folder / "job.ini").write_text("\n".join(["[general]", *lines, ""]))


def oq(folder, *arguments, succeeds=True, **environment):
    """The program's output."""
    process = subprocess.run(
        [OQ, *arguments],
        cwd=folder,
        env={**os.environ, "HOME": str(folder), **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
    )
    assert (process.returncode == 0) == succeeds, process.stdout
    return process.stdout


def run(folder, job="job.ini", **environment):
    """Run the job and return its datastore."""
    return Path(re.findall(r"on (\S+\.hdf5) in", oq(folder, "run", job, **environment))[-1])


def calculate(folder, job="job.ini"):
    """Run the job in this process, which spares the engine's start; its datastore, open."""
    from openquake.calculators import base
    from openquake.commonlib import datastore, dbapi, logs
    from openquake.server.db import actions

    if not Path("~/oqdata/db.sqlite3").expanduser().exists():
        Path("~/oqdata").expanduser().mkdir(exist_ok=True)
        actions.upgrade_db(dbapi.db)
    with logs.init(str(folder / job)) as log:
        calculator = base.calculators(log.get_oqparam(), log.calc_id)
        try:
            calculator.run()
        finally:
            calculator.datastore.close()
    return datastore.read(calculator.datastore.filename)


def last_log():
    """The latest calculation's own log, from the engine's database."""
    from openquake.commonlib import logs

    # The engine's get_log also reads the times, and fails at one that is a whole second.
    query = "SELECT level, message FROM log WHERE job_id=?x ORDER BY id"
    rows = logs.dbcmd(query, logs.dbcmd("get_job", -1).id)
    return "\n".join(f"{row.level} {row.message}" for row in rows)


def exported(store, key, folder):
    """What ``oq export`` writes for an open datastore; the tables by file name."""
    from openquake.calculators.export import export as engine_export

    store.export_dir = str(folder)
    paths = map(Path, engine_export((key, "csv"), store))
    return {path.name: pd.read_csv(path, comment="#") for path in paths}


def export(folder, key, calculation=-1):
    """Export from a calculation in a new process; the tables by file name."""
    destination = folder / key
    destination.mkdir()
    oq(folder, "export", key, str(calculation), "-e", "csv", "-d", str(destination))
    return {path.name: pd.read_csv(path, comment="#") for path in destination.glob("*.csv")}


def only(tables, part):
    [table] = [table for name, table in tables.items() if part in name]
    return table
