"""The files that a release stored give today the numbers that they gave then."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import ModelWarning, analysis
from oq_japan_gmpe.files.staging import staged_folder
from tests.release import stored, surface

pytestmark = pytest.mark.parametrize(
    "folder", sorted(surface.FOLDER.glob("stored_*")), ids=lambda folder: folder.name
)


def test_models_and_flatfiles_read_as_they_did(folder):
    found = stored.readings(folder)
    for name, then in json.loads((folder / "readings.json").read_text()).items():
        if isinstance(then, dict):
            assert {column: found[name][column] for column in then} == pytest.approx(then)
        else:
            np.testing.assert_allclose(found[name], then, rtol=1e-9, err_msg=name)
    assert set(pd.read_csv(folder / "station_terms.csv")["format_version"]) == {2}


def test_a_folder_of_results_is_still_known_to_be_ours(folder, tmp_path):
    shutil.copy(folder / "manifest.json", tmp_path / ".oq-japan.json")
    shutil.copy(folder / "comparison.csv", tmp_path)
    with staged_folder(tmp_path, writer="compare") as staged:
        (staged / "new.csv").write_text("new")
    assert {path.name for path in tmp_path.iterdir()} == {"new.csv", ".oq-japan.json"}


def test_a_refitted_relation_warns_beyond_its_records(folder):
    model = stored.MODELS["station_terms.csv"].format(str(folder / "station_terms.csv"))
    with pytest.warns(ModelWarning, match="magnitude 9 is outside the data range.*the refit's"):
        analysis.predict(model, 9, 60, "SA(1.0)", extras={"lon": 135.001, "lat": 36.0})
