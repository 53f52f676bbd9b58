"""J-SHIS's faults and mesh, the site models made of it, and what a rerun leaves in a folder."""

import json
import zipfile

import numpy as np
import pytest

from oq_japan_gmpe.analysis._sites import site_model
from oq_japan_gmpe.common.geography import Box
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.jshis import cells
from oq_japan_gmpe.files.jshis.faults import find_fault, list_faults, read_faults
from oq_japan_gmpe.files.jshis.mesh import is_mesh, read_mesh
from oq_japan_gmpe.files.staging import MANIFEST, staged_folder
from oq_japan_gmpe.sites.site_model import for_the_engine
from tests import national
from tests.notes import codes, noted


@pytest.fixture
def folder(tmp_path):
    return national.write(tmp_path)


def test_codes_of_known_places():
    found = cells.codes_at([138.38, 133.53, 135.50], [34.98, 33.56, 34.69])
    assert list(found) == [5238337032, 5033247212, 5235042033]
    assert list(cells.codes_at(*cells.centres(found))) == list(found)


def test_faults_of_both_kinds(folder):
    one, twin, _, slab = read_faults(folder)
    assert (one.mag, one.mag_scale, one.group.mag_conversion) == (6.8, "Mw", "takemura1990")
    assert (twin.mag_scale, twin.name) == ("JMA", "Twin fault zone (North, South)")
    assert twin.parts[1].tolist() == [139.1, 35.4, 3, 10, 10, 180, 120]
    assert (slab.group.kind, slab.group.mag_conversion, slab.depth) == ("interplate", "none", 14)
    np.testing.assert_allclose(slab.parts, national.cloud())
    assert list(list_faults(folder, "twin")["shape"]) == ["2 planes", "1 plane"]


def test_the_table_of_groups_beside_the_faults_decides(folder):
    (folder / "P-Y2017-PRM-ATTENUATION_FORMULA.csv").write_text("# A, B\nLND_A98F,3,3,1,0\n")
    fault = read_faults(folder / national.RECTANGLES)[0]
    assert (fault.group.kind, fault.group.mag_conversion) == ("intraplate", "none")


def test_a_fault_by_its_code_or_name(folder):
    faults = read_faults(folder)
    for word, code in {"f000002": 2, "TACHI": 1, "Twin fault": 3, "Ｎｏｒｔｈ": 2}.items():
        assert find_fault(faults, word).code == f"F00000{code}"
    with pytest.raises(InputError, match="2 faults match twin.*F000002.*F000003"):
        find_fault(faults, "twin")
    with pytest.raises(InputError, match="did you mean Tachikawa"):
        find_fault(faults, "Tatikawa")


def test_japanese_names_in_shift_jis(tmp_path):
    path = tmp_path / "faults.csv"
    path.write_text(national.FAULTS.replace("Tachikawa made-up fault", "架空断層帯"), "cp932")
    assert find_fault(read_faults(path), "架空").code == "F000001"


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("LND_A98F,   3", "LND_A98F,   4", "has 3 faults, but line 4 says 4"),
        ("LND_A98F,   3", "LND_BAKIT, 1, 1, 1", "zones"),
        ("6.5,   1", "6.5,   2", "ends within F000003"),
        ("139.050, 35.350", "35.350, 139.050", "line 6: found 35.350 for a longitude"),
    ],
)
def test_damaged_faults(tmp_path, old, new, message):
    (tmp_path / "faults.csv").write_text(national.FAULTS.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_faults(tmp_path / "faults.csv")


def test_a_tile_a_folder_and_a_zip_agree(folder):
    expected = np.array([cell for cell in national.cells() if cell[3]])
    (folder / "deeper").mkdir()
    (folder / "deeper" / national.TILE.replace("5339", "5235")).write_text(national.mesh_text(5235))
    later = national.mesh_text().replace("ARV", "ARV, AVS_EB, AVS_REF").replace("1.0000", "1,-,0")
    with zipfile.ZipFile(folder / "V4.zip", "w") as archive:
        archive.writestr("V4/Z-V4-JAPAN-AMP-VS400_M250.csv", later + national.mesh_text(5235))
    for name in (national.TILE, ".", "V4.zip"):
        assert is_mesh(folder / name)
        found = read_mesh(folder / name, Box(138, 35, 140, 36))
        np.testing.assert_allclose(found, expected, rtol=0, atol=6e-6)
    assert len(read_mesh(folder)) == 2 * len(expected) == 2 * (1600 - 16)


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("5339000011", "53390000", "found 53390000 under CODE"),
        ("151.1", "0.151", "cell 5339000011: found 0.151 under AVS"),
        ("5339000012", "5339000011", "a Vs30 of 151.1 and of 151.2"),
    ],
)
def test_a_damaged_mesh(tmp_path, old, new, message):
    (tmp_path / "mesh.csv").write_text(national.mesh_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_mesh(tmp_path / "mesh.csv")


def test_a_region_at_a_spacing(folder):
    sites = site_model(folder / national.TILE, region=(139, 35, 139.05, 35.35), spacing=1)
    assert np.diff(np.unique(sites["lon"])) == pytest.approx([1 / 80] * 3, abs=2e-5)
    assert np.diff(np.unique(sites["lat"])) == pytest.approx([1 / 120], abs=2e-5)
    assert list(for_the_engine(sites)) == ["lon", "lat", "vs30", "vs30measured", "xvf"]


def test_points_take_their_cell_or_one_nearby(folder):
    rows = "A,139.001,35.334\nA,139.001,35.334\nlake,139.0505,35.3677\nsea,139.5,35.334\n"
    (folder / "points.txt").write_text(f"Station,Longitude,Latitude\n{rows}")
    with pytest.warns(UserWarning) as caught:
        sites = site_model(folder / national.TILE, points=folder / "points.txt")
    assert sites[["station", "mesh_code", "vs30"]].values.tolist() == [
        ["A", 5339000011, 151.1],
        ["lake", 5339004322, 318.2],
    ]
    assert codes(caught) == ["nearest_cell_taken", "vs30_missing"]
    assert list(caught[1].message.note.labels) == [5]
    assert "the mesh has none within 1 km, as at sea" in str(caught[1].message)


def test_a_rerun_removes_only_its_own_unchanged_files(tmp_path):
    out = tmp_path / "out"

    def run(writer, *names, inputs=()):
        with staged_folder(out, inputs, writer) as staged:
            for name in names:
                (staged / name).parent.mkdir(exist_ok=True)
                (staged / name).write_text(writer)

    run("map", "stale.png", "edited.png", "input.csv", "job/job.ini", "taken.png")
    run("fit", "terms.csv", "taken.png")
    (out / "edited.png").write_text("annotated")
    (out / "mine.png").write_text("map")
    (tmp_path / "outside.png").write_text("map")
    manifest = json.loads((out / MANIFEST).read_text())
    manifest["map"]["../outside.png"] = manifest["map"]["stale.png"]
    (out / MANIFEST).write_text(json.dumps(manifest))
    with noted("edited_file_kept"):
        run("map", "new.png", inputs=[out / "input.csv"])
    kept = {"edited.png", "input.csv", "taken.png", "terms.csv", "mine.png", "new.png", MANIFEST}
    assert {path.name for path in out.iterdir()} == kept and (tmp_path / "outside.png").exists()


def test_a_users_own_job_is_set_aside_and_not_overwritten(tmp_path):
    names = ["job/site_model.csv", "gmpe_logic_tree.xml"]
    (tmp_path / "job").mkdir()
    for name in names:
        (tmp_path / name).write_text("mine")
    with noted("file_set_aside") as caught:
        for text in ("first", "second"):
            with staged_folder(tmp_path, (), "map") as staged:
                (staged / "job").mkdir()
                for name in names:
                    (staged / name).write_text(text)
    assert len(caught) == 2
    assert [path.read_text() for path in tmp_path.rglob("*.bak*")] == ["mine", "mine"]
