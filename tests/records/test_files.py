"""From files and archives to a flatfile."""

import io
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import InputError
from oq_japan_gmpe.analysis import residuals
from oq_japan_gmpe.records import Settings, discovery, measure_files, summarise
from tests import synthetic
from tests.helpers import GAL
from tests.notes import noted

MOTION = synthetic.shaking()
QUICK = Settings(periods=[1.0])

pytestmark = pytest.mark.filterwarnings(r"ignore:\d+ .*(records|files)")


def flatfile(tmp_path, *paths, **options):
    count, problems = measure_files(paths, tmp_path / "flat.csv", QUICK, **options)
    rows = pd.read_csv(tmp_path / "flat.csv", dtype={"station": str}).set_index("station")
    assert len(rows) == count
    return rows, problems


def tar_bytes(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def nied_members(prefix="./"):
    directions = {"NS": "N-S", "EW": "E-W", "UD": "U-D"}
    return {
        f"{prefix}TST001.{suffix}": synthetic.nied_text(gal, direction).encode()
        for gal, (suffix, direction) in zip(MOTION, directions.items(), strict=True)
    }


@pytest.mark.parametrize(
    "encoding, newline", [("cp932", "\r\n"), ("cp932", "\n"), ("utf-8-sig", "\n")]
)
def test_both_formats_give_the_same_record_and_residuals_reads_it(tmp_path, encoding, newline):
    synthetic.write_nied(tmp_path / "in", MOTION)
    (tmp_path / "in" / "jma.csv").write_text(synthetic.jma_text(MOTION), encoding, newline=newline)
    (tmp_path / "in" / "stations.csv").write_text("Station;Vs30\n012;250,5\nTST001;700\n")
    rows, problems = flatfile(tmp_path, tmp_path / "in", stations=tmp_path / "in" / "stations.csv")
    assert problems == [] and rows["vs30"].to_dict() == {"012": 250.5, "TST001": 700}
    assert set(rows["event"]) == {"20200102T0304_M6.5"}
    for _, row in rows.iterrows():
        assert list(row[["mag_jma", "hypo_depth", "repi", "rrup"]]) == pytest.approx(
            [6.5, 20, 55.597, 59.085], abs=1e-3
        )
        assert list(row[["PGA_h1", "PGA_h2", "PGA_v"]] * GAL) == pytest.approx(
            np.abs(MOTION).max(axis=1), rel=0.02
        )
    parts = residuals(tmp_path / "flat.csv", "KawashimaEtAl1984", "PGA").residuals
    assert list(parts["observed"]) == list(rows["PGA_resultant"]) and not parts["converted"].any()


def test_the_surface_sensor_is_used_unless_asked_otherwise(tmp_path):
    synthetic.write_nied(tmp_path / "in", MOTION / 4, "TSTH01", "123", sensor="1")
    synthetic.write_nied(tmp_path / "in", MOTION, "TSTH01", "456", sensor="2")
    surface = flatfile(tmp_path, tmp_path / "in")[0]["PGA_h1"]["TSTH01"]
    borehole = flatfile(tmp_path, tmp_path / "in", sensor="borehole")[0]["PGA_h1"][
        "TSTH01_borehole"
    ]
    assert surface / borehole == pytest.approx(4, rel=1e-3)


def test_unknown_jma_coordinates_come_from_the_station_file(tmp_path):
    (tmp_path / "jma.csv").write_text(synthetic.jma_text(MOTION, lat=0, lon=0), "cp932")
    with noted("no_distances", rows=1):
        assert flatfile(tmp_path, tmp_path / "jma.csv")[0]["repi"].isna().all()
    (tmp_path / "stations.csv").write_text("station,lon,lat\n012,139,36\n")
    rows, _ = flatfile(tmp_path, tmp_path / "jma.csv", stations=tmp_path / "stations.csv")
    assert rows["repi"].item() == pytest.approx(111.195)


def test_bad_records_are_named_and_the_rest_go_on_in_parallel(tmp_path):
    folder = tmp_path / "in"
    for number in range(10):
        synthetic.write_nied(folder, MOTION * (1 + number), f"TST00{number}")
    cut = folder / "TST0012001020304.EW"
    cut.write_text(cut.read_text()[:5000])
    (folder / "TST0022001020304.EW").unlink()
    (folder / "TST0032001020304.NS").write_text(
        synthetic.nied_text(MOTION[0], "N-S", "TST003", 200)
    )
    (folder / "empty.NS").touch()
    (folder / "jma.csv").write_text(synthetic.jma_text(MOTION[:, :-30]), "cp932")
    (folder / "cut.tar.gz").write_bytes(tar_bytes(nied_members())[:300])
    rows, problems = flatfile(tmp_path, folder, tmp_path / "absent", workers=2)
    expected = {
        "TST0012001020304.EW": "truncated",
        "TST0022001020304.NS": "EW component is missing",
        "TST0032001020304.NS": "sampled unequally",
        "empty.NS": "empty",
        "jma.csv": "truncated",
        "cut.tar.gz": "ended before",
        "absent": "No such file",
    }
    assert len(problems) == len(expected)
    for name, cause in expected.items():
        assert any(name in problem and cause in problem for problem in problems), problems
    assert list(rows["PGA_h1"] / rows["PGA_h1"].min()) == pytest.approx(
        [1, 5, 6, 7, 8, 9, 10], rel=1e-3
    )


def test_nested_archives_with_plots_and_copies(tmp_path):
    inner = tar_bytes({**nied_members(), "./TST001.wave.ps.gz": b"plot"})
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.writestr("event/", "")
        archive.writestr(
            "event/all.tar.gz", tar_bytes({"./one.tar.gz": inner, "./copy.tar.gz": inner})
        )
    rows, problems = flatfile(tmp_path, tmp_path / "download.zip")
    assert (list(rows.index), problems) == (["TST001"], [])


def test_member_names_cannot_write_outside_the_scratch_folder(tmp_path):
    (tmp_path / "a.tar.gz").write_bytes(tar_bytes({**nied_members("../"), f"{tmp_path}/x": b"x"}))
    (tmp_path / "scratch").mkdir()
    finder = discovery.Finder(tmp_path / "scratch")
    finder.search([tmp_path / "a.tar.gz"])
    assert {path.name for path in tmp_path.iterdir()} == {"a.tar.gz", "scratch"}
    assert [len(files) for files in finder.records.values()] == [3]


@pytest.mark.parametrize(
    "limit, value",
    [
        ("MAX_NESTING", 1),
        ("MAX_UNPACKED_BYTES", 999),
        ("MAX_MEMBERS", 1),
        ("MAX_RECORD_BYTES", 999),
    ],
)
def test_limits_are_reported_and_earlier_output_survives(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(discovery, limit, value)
    (tmp_path / "a.tar.gz").write_bytes(tar_bytes({"b.tar.gz": tar_bytes(nied_members())}))
    (tmp_path / "flat.csv").write_text("earlier")
    count, problems = measure_files([tmp_path / "a.tar.gz"], tmp_path / "flat.csv")
    assert count == 0 and "the limit of" in problems[0]
    assert (tmp_path / "flat.csv").read_text() == "earlier"


def test_the_output_never_replaces_an_input(tmp_path):
    (tmp_path / "jma.csv").write_text(synthetic.jma_text(MOTION), "cp932")
    with pytest.raises(InputError, match="would overwrite the input"):
        measure_files([tmp_path / "jma.csv"], tmp_path / "jma.csv", QUICK)
    assert (tmp_path / "jma.csv").read_text("cp932").startswith("SITE CODE")


def test_summary_ratios_and_uniformity(tmp_path):
    even = np.arange(80) * 2.25 + 1
    columns = {"PGA_resultant": 2.0, "PGA_larger": [1.6, 2.0] * 40, "PGA_from_radial": even}
    angles = {"PGV_from_radial": even, "PGD_from_radial": [*even[::2], *[95.0] * 40]}
    pd.DataFrame({**columns, **angles}).to_csv(tmp_path / "flat.csv", index=False)
    ratios, directions, uniformity = summarise(tmp_path / "flat.csv")
    assert list(ratios.iloc[0][["mean", "max", "min", "ansary_mean"]]) == pytest.approx(
        [0.9, 1, 0.8, 0.934]
    )
    assert list(uniformity["uniform_by_t_tests"]) == [True, True, False]
    transverse = directions.set_index(["imt", "angle"]).loc["PGD", 90]
    assert list(transverse[["count", "t"]]) == pytest.approx([45, 35 / np.sqrt(80 * 7 / 64)])


def test_the_summary_leaves_out_what_a_flag_spoils(tmp_path):
    rows = pd.DataFrame({"flags": ["", "", "step_h1", "clipped_h2", "dead_v"]})
    for imt in ("PGA", "PGD"):
        rows[[f"{imt}_resultant", f"{imt}_larger", f"{imt}_from_radial"]] = 1.0
    rows.to_csv(tmp_path / "flat.csv", index=False)
    with noted("summary_omits_flagged", says="1 for PGA, 2 for PGD"):
        assert list(summarise(tmp_path / "flat.csv").ratios["count"]) == [4, 3]
    assert list(summarise(tmp_path / "flat.csv", include_flagged=True).ratios["count"]) == [5, 5]
