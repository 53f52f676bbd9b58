"""``shakemap``, ``plot`` and ``demo``: the commands that run or read engine calculations."""

import json
import shutil
import subprocess
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import pandas as pd

from oq_japan_gmpe import analysis, demos
from oq_japan_gmpe.analysis.calculation import run_job
from oq_japan_gmpe.cli.figures.hazard import calculation_figures
from oq_japan_gmpe.cli.figures.maps import field_figures
from oq_japan_gmpe.cli.output import results_folder, save
from oq_japan_gmpe.cli.parser import DEMOS, given
from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.progress import log


def shakemap(args: Namespace) -> None:
    shape = given(args, "strike", "dip", "rake", "point_source")
    if args.rupture and shape:
        raise InputError("a rupture file sets the strike, dip, rake and extent itself")
    if args.site_model and given(args, "vs30", "radius", "spacing"):
        raise InputError("--vs30, --radius and --spacing describe a grid, not a site model")
    source: dict[str, Any] = {}
    if args.hypocentre:
        lon, lat, depth = args.hypocentre
        source = {"epicentre": (lon, lat), "geometry": analysis.Geometry(depth, **shape)}
    with results_folder(args.out, [args.rupture, args.site_model]) as folder:
        medians, calculation = analysis.shakemap(
            args.model,
            args.imt,
            folder / "job",
            extras=dict(args.set),
            **source,
            **given(args, "mag", "vs30", "site_model", "radius", "spacing", "component"),
            **given(args, rupture_file="rupture"),
        )
        save(folder, {"shakemap": medians}, field_figures(medians, calculation))
        (folder / "shakemap.geojson").write_text(_geojson(medians), encoding="utf-8")


def _geojson(medians: pd.DataFrame) -> str:
    """One point per site, with a property for each model and IMT."""
    names = medians["model"] + " " + medians["imt"] + " " + medians["component"]
    wide = medians.assign(name=names + " [" + medians["unit"] + "]").pivot(
        index=["lon", "lat"], columns="name", values="median"
    )
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [round(lon, 5), round(lat, 5)]},
            "properties": {
                name: None if pd.isna(value) else float(f"{value:.6g}")
                for name, value in zip(wide.columns, values, strict=True)
            },
        }
        for (lon, lat), values in zip(wide.index, wide.to_numpy(), strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def plot(args: Namespace) -> None:
    calculation = analysis.Calculation(args.calc)
    with results_folder(args.out) as folder:
        save(folder, {}, calculation_figures(calculation, args.site))


def demo(args: Namespace) -> None:
    installed = Path(demos.__file__).parent
    if not args.name:
        for name in DEMOS:
            title = (installed / name / "README.md").read_text(encoding="utf-8").splitlines()[0]
            print(f"{name:18}{title.lstrip('# ')}")
        return
    names = DEMOS if "all" in args.name else args.name
    for name in names:
        if name not in DEMOS:
            hint = did_you_mean(name, DEMOS)
            raise InputError(f"no demo is called {name}{hint}: choose from {', '.join(DEMOS)}")
    for name in names:
        folder = Path(args.out, name)
        folder.mkdir(parents=True, exist_ok=True)
        sources = [path for path in (installed / name).glob("*.*") if path.suffix != ".png"]
        new = [path for path in sources if not (folder / path.name).exists()]
        if len(new) < len(sources):
            log.info("Keeping the files already in %s, with any edits", folder)
        for path in new:
            shutil.copyfile(path, folder / path.name)
        if any(path.name == "prepare.py" for path in new):
            subprocess.run([sys.executable, "prepare.py"], cwd=folder, check=True)
        with results_folder(folder) as staged:
            for job in sorted(folder.glob("job*.ini")):
                save(staged, {}, calculation_figures(analysis.Calculation(run_job(job))))
