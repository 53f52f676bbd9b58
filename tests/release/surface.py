"""
Describes the public surface of whichever release is importable, as JSON.

Each ``surface_COMMIT.json`` is this script's output under that release. To pin a new one:

    PYTHONPATH=RELEASE_CHECKOUT python tests/release/surface.py > tests/release/surface_COMMIT.json
"""

import argparse
import inspect
import json
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parent
FLATFILE = FOLDER / "flatfile.csv"
LISTED = tuple(f"oq_japan_gmpe{part}" for part in ("", ".analysis", ".records", ".figures"))
WHOLE = ("oq_japan_gmpe.imt", "oq_japan_gmpe.errors", "oq_japan_gmpe.components")
PAPERS = (
    "annaka_nozawa_1988",
    "ansary_1995",
    "calibrated",
    "kawashima_1984",
    "kawashima_1985_duration",
    "kawashima_1985_vertical",
    "kawashima_1985_vh_ratio",
    "molas_yamazaki_1996",
    "shino_katayama_1988",
)


def _signature(function):
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
        if one.name != "self"
    ]


def describe(thing):
    """A function's parameters, or those of a class with its public members."""
    if not inspect.isclass(thing):
        return {"parameters": _signature(thing)}
    if issubclass(thing, Exception):
        return {"bases": [base.__name__ for base in thing.__mro__]}
    ours = [base for base in thing.__mro__ if base.__module__.startswith("oq_japan_gmpe")]
    members = {name for base in ours for name in vars(base) if not name.startswith("_")}
    return {
        "parameters": _signature(thing if hasattr(thing, "_fields") else thing.__init__),
        "fields": list(getattr(thing, "_fields", ())),
        "members": sorted(members),
    }


def names():
    found = {}
    for module in map(import_module, LISTED):
        found.update({f"{module.__name__}:{one}": getattr(module, one) for one in module.__all__})
    papers = [f"oq_japan_gmpe.gsim.{paper}" for paper in PAPERS]
    for module in map(import_module, [*WHOLE, *papers]):
        for name, thing in vars(module).items():
            is_own = getattr(thing, "__module__", "") == module.__name__ and name[0] != "_"
            is_own |= name in getattr(module, "__all__", ())
            if is_own and (module.__name__ in WHOLE or inspect.isclass(thing)):
                found[f"{module.__name__}:{name}"] = thing
    return {name: describe(thing) for name, thing in found.items()}


def commands():
    parser = import_module("oq_japan_gmpe.cli.parser").build_parser()
    [chooser] = [one for one in parser._actions if isinstance(one, argparse._SubParsersAction)]
    return {
        command: {
            flag: {
                "nargs": action.nargs,
                "required": action.required,
                "choices": list(action.choices or ()),
                "default": repr(action.default),
            }
            for action in subparser._actions
            for flag in action.option_strings or [action.dest]
        }
        for command, subparser in chooser.choices.items()
    }


def _national_results(analysis, folder):
    rows = ["LND_A98F,1", "F000001,-6.8,1,Made up", "1,0,0,139.05,35.35,2,30,16,0,90"]
    (folder / "SHP_TYPE1.csv").write_text("\n".join(rows))
    (folder / "mesh.csv").write_text("# CODE,JCODE,AVS,ARV\n5339000011,4,250,1\n")
    (folder / "recorded.csv").write_text("station,lon,lat,PGA_larger\nA,139.1,35.45,0.2\n")
    fault = analysis.NamedFault(folder / "SHP_TYPE1.csv")
    ground = {"site_model": folder / "mesh.csv"}
    shaken = analysis.shakemap(["KawashimaEtAl1984"], ["PGA", "JMA"], fault=fault, **ground)
    return {
        "list_faults": analysis.list_faults(folder / "SHP_TYPE1.csv"),
        "site_model": analysis.site_model(folder / "mesh.csv"),
        "shakemap": shaken.medians,
        "records_on_map": analysis.records_on_map(shaken.medians, folder / "recorded.csv"),
    }


def columns():
    """The columns of every result that needs no engine job."""
    from oq_japan_gmpe import analysis, records

    time = np.arange(3000) * 0.01
    gal = 100 * np.exp(-((time - 12) ** 2) / 4) * np.array([np.cos(9 * time), np.sin(7 * time)])
    place = {"lon": 139.0, "lat": 35.5, "hypo_lon": 139.0, "hypo_lat": 35.0, "hypo_depth": 20.0}
    record = records.Record(*gal, 0.5 * gal[0], 0.01, place)
    measured = records.measure(record, records.Settings(periods=[1.0]))
    with tempfile.TemporaryDirectory() as scratch:
        pd.DataFrame([measured] * 2).to_csv(Path(scratch, "measured.csv"))
        summary = records.summarise(Path(scratch, "measured.csv"))
        national = _national_results(analysis, Path(scratch))
    fitted = analysis.fit(FLATFILE)
    results = {
        "list_models": analysis.list_models(),
        "describe": analysis.describe("MolasYamazaki1996"),
        "predict": analysis.predict("MolasYamazaki1996", 7, 50),
        "compare": analysis.compare(["KawashimaEtAl1984"], ["PGA"], [7], [50]),
        "acceleration_envelope": analysis.acceleration_envelope(7, 50),
        "residuals": analysis.residuals(FLATFILE, ["MolasYamazaki1996"], "SA(1.0)"),
        "fit": fitted,
        "site_spectra": fitted.site_spectra(),
        "refit": analysis.fit(FLATFILE, refit=True),
        "cross_validate": analysis.cross_validate(FLATFILE, ["SA(1.0)"]),
        "measure": measured.to_frame().T,
        "summarise": summary,
        "predict intensity": analysis.predict("KawashimaEtAl1984", 7, 50, "JMA"),
        "account": analysis.open_flatfile(FLATFILE).account.table(),
        **national,
    }
    results["records_near"] = analysis.records_near(results["compare"], FLATFILE)
    results["weights"] = results["residuals"].weights
    calibrated = analysis.calibrate(
        FLATFILE, "MolasYamazaki1996", "SA(1.0)", trends=True, cross_validate=True
    )
    for name, table in vars(calibrated).items():
        if isinstance(table, pd.DataFrame):
            results[f"calibrate.{name}"] = table
    for form in ("kawashima", "kawashima-by-group", "shino-katayama"):
        results[form] = analysis.fit_form(FLATFILE, form)
    found = {}
    for name, result in results.items():
        if isinstance(result, tuple):
            found[f"{name} unpacks into"] = list(result._fields)
            found.update({f"{name}.{key}": list(part) for key, part in result._asdict().items()})
        else:
            found[name] = list(result)
    return found


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    surface = {"names": names(), "commands": commands(), "columns": columns()}
    sections = [
        f' "{section}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in items.items())
        + "\n }"
        for section, items in surface.items()
    ]
    sys.stdout.write("{\n" + ",\n".join(sections) + "\n}\n")
