"""Programs, command lines and files that were written against a release keep working."""

import json
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import InputError, MolasYamazaki1996, analysis
from oq_japan_gmpe.gsim import plugin_models
from tests import jobs, relations
from tests.helpers import GAL, MODELS, evaluate, median
from tests.release import surface

RELEASES = {
    path.stem.removeprefix("surface_"): json.loads(path.read_text())
    for path in sorted(surface.FOLDER.glob("surface_*.json"))
}


#: Defaults that gave wrong results. Each is now blank, and a value that is given still holds.
CORRECTED_DEFAULTS = {"intensity_relation": "'midorikawa1999'", "max_distance": "300.0"}


def each_pinned(section):
    pins = [(release, key) for release, pinned in RELEASES.items() for key in pinned[section]]
    return pytest.mark.parametrize("release, name", pins)


def assert_takes_the_same_calls(old, new, is_model):
    by_name = {name: (kind, default) for name, kind, default in new}
    for position, (name, kind, default) in enumerate(old):
        assert name in by_name, f"{name} is gone"
        # Later engines refuse a model whose default is None, and ask for a blank.
        allowed = {default, repr("")} if is_model and default == "None" else {default}
        if CORRECTED_DEFAULTS.get(name) == default:
            allowed |= {"None", repr("")}
        # shakemap's is still 400 m/s, but no longer stands in for a listed place's blank.
        if (name, default) == ("vs30", "400.0") and "points" in by_name:
            allowed.add("None")
        assert default is None or by_name[name][1] in allowed, f"{name} has another default"
        if kind == "POSITIONAL_OR_KEYWORD":
            assert new[position][:2] == [name, kind], f"{name} has moved"
    added = [one for one in new if one[0] not in {name for name, _, _ in old}]
    assert all(default or kind.startswith("VAR_") for _, kind, default in added)


@each_pinned("names")
def test_names_and_signatures(release, name):
    module_name, attribute = name.split(":")
    module = import_module(module_name)
    assert module_name not in surface.LISTED or attribute in module.__all__
    old, new = RELEASES[release]["names"][name], surface.describe(getattr(module, attribute))
    is_model = attribute in plugin_models()
    assert_takes_the_same_calls(old.get("parameters", []), new.get("parameters", []), is_model)
    assert old.get("fields") == new.get("fields")  # callers unpack them
    for kind in ("members", "bases"):
        assert set(old.get(kind, ())) <= set(new.get(kind, ()))


@pytest.mark.parametrize("release", ["6640609", "71b5d94"])  # later ones default to a blank
def test_none_still_stands_for_an_option_that_is_not_set(release):
    tried = set()
    for name, model in plugin_models().items():
        pinned = RELEASES[release]["names"].get(f"oq_japan_gmpe:{name}", {})
        unset = {key: None for key, _, default in pinned.get("parameters", []) if default == "None"}
        needed = {"gmpe": "Kanno2006Shallow"} if "gmpe" in unset else {}
        if "calibration_file" in unset:
            with pytest.raises(InputError, match="needs a calibration_file"):
                model(**unset)
        elif unset:
            given, usual = model(**{**unset, **needed}), model(**needed)
            imts = ["PGA"] if needed else MODELS[name]
            assert given == usual
            np.testing.assert_array_equal(evaluate(given, imts), evaluate(usual, imts))
            # As a subclass calls it, past the engine
            given.__init__(**{**unset, **needed})
            np.testing.assert_array_equal(evaluate(given, imts), evaluate(usual, imts))
        tried |= set(unset)
    assert {"max_mag", "ground_group", "station_terms_file"} <= tried


@each_pinned("commands")
def test_commands_and_flags(release, name):
    released, flags = RELEASES[release]["commands"][name], surface.commands()[name]
    for flag, old in released.items():
        new = flags[flag]
        assert new["nargs"] == old["nargs"] or (old["nargs"] is None and new["nargs"] != 0), flag
        assert new["default"] == old["default"] or old["required"], flag
        assert not new["choices"] or set(old["choices"] or [None]) <= set(new["choices"]), flag
    required = {flag for flag, new in flags.items() if new["required"]}
    assert required <= {flag for flag, old in released.items() if old["required"]}


def test_result_columns():
    found = surface.columns()
    for result, columns in (pin for one in RELEASES.values() for pin in one["columns"].items()):
        is_tuple = result.endswith("unpacks into")
        kept = [name for name in found[result] if is_tuple or name in columns]
        assert kept == columns, result


def test_result_columns_of_engine_jobs(tmp_path):
    place = {"site", "lon", "lat", "model", "imt", "unit"}
    medians, scenario = analysis.shakemap(
        ["KawashimaEtAl1984"], "PGA", tmp_path / "map", mag=7, epicentre=(139, 35), spacing=50
    )
    for table in (medians, scenario.fields):
        assert place | {"component", "median"} <= set(table)
    assert scenario.hypocentre == pytest.approx((139, 35, 15)) and len(scenario.rupture) == 1
    jobs.write_job(tmp_path, "classical", "KawashimaEtAl1984", {"PGA": [0.01, 0.1, 1.0]})
    hazard = analysis.Calculation(jobs.run(tmp_path))
    for table in (hazard.curves, hazard.maps):
        assert place | {"level", "poe"} <= set(table)
    assert (hazard.description, hazard.investigation_time) == ("test", 50)
    assert hazard.component == "resultant"


def test_a_flatfile_of_the_first_layout_opens_whole():
    rows = pd.read_csv(surface.FLATFILE, dtype={"station": str})
    found = analysis.residuals(surface.FLATFILE, ["MolasYamazaki1996"], "SA(1.0)").residuals
    assert list(found["station"]) == list(rows["station"])
    cases = rows.assign(mag=rows["mag_jma"]).to_dict("records")
    predicted = [relations.molas_yamazaki("SA", 1.0, case, {})[0] / GAL for case in cases]
    larger = rows[["SA(1.0)_h1", "SA(1.0)_h2"]].max(axis=1)
    np.testing.assert_allclose(found["total"], np.log(larger / predicted), atol=1e-9)


def test_a_station_file_of_format_1_keeps_its_meaning():
    path = surface.FOLDER / "station_terms.csv"
    model = MolasYamazaki1996(station_terms_file=str(path))
    rows = pd.read_csv(path)
    assert set(rows["format_version"]) == {1} and rows["imt"].nunique() == 2
    for imt, stations in rows.groupby("imt"):
        case = {"mag": 7.0, "rrup": 60.0, "hypo_depth": 30.0}
        printed = relations.molas_yamazaki("SA", float(imt[3:-1]), case, {})[0] / GAL
        found = median(model, imt, lon=stations["lon"], lat=stations["lat"])
        np.testing.assert_allclose(found, printed * 10 ** stations["term_log10"], rtol=1e-9)
