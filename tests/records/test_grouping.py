"""Copies count once, and records join the right earthquake."""

import subprocess
import sys
from datetime import timedelta

import numpy as np
import pytest

from oq_japan_gmpe import InputError
from tests.helpers import GAL, ROOT
from tests.records import made_up
from tests.records.made_up import DT, ORIGIN, burst, flatfile, jma, knet

MOTION = burst(20, 10, 1.5)
MINUTE = timedelta(minutes=1)

#: A vertical fault under the meridian 139°E, from 34.8°N to 35.4°N and from 3 to 15 km deep
RUPTURE = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><singlePlaneRupture>
<magnitude>6.8</magnitude><rake>180</rake><hypocenter lon="139" lat="35" depth="9"/>
<planarSurface strike="0" dip="90">
<topLeft lon="139" lat="34.8" depth="3"/><topRight lon="139" lat="35.4" depth="3"/>
<bottomLeft lon="139" lat="34.8" depth="15"/><bottomRight lon="139" lat="35.4" depth="15"/>
</planarSurface></singlePlaneRupture></nrml>"""


def test_copies_in_every_form_count_once(tmp_path):
    folder = tmp_path / "in"
    for path in knet(folder / "windows", MOTION):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    knet(folder / "x_revised", MOTION, mag=6.6, **{"Last Correction": "2031/06/01 00:00:00"})
    made_up.nied_csv(folder, MOTION)
    for name, scale in (("copy", 1), ("neighbour", 2)):  # miniSEED cuts both names to XYZ00
        traces = made_up.stream(scale * MOTION, ("NS", "EW", "UD"), station="XYZ00")
        traces.write(str(folder / f"{'XYZ002' if scale == 2 else name}.mseed"))
    np.savetxt(folder / "XYZ001.txt", MOTION.T)
    rows, problems, said = flatfile(folder, unit="gal", dt=DT)
    assert problems == [] and rows["mag"].to_dict() == {"XYZ001": 6.6, "XYZ002": 6.6}
    assert "x_revised" in said["copy_headers_differ"][0]


@pytest.mark.parametrize("bad", ["a", "z"])
def test_a_bad_copy_never_costs_the_good_one(tmp_path, bad):
    folder = tmp_path / "in"
    knet(folder / "good", MOTION)
    cut = [knet(folder / bad, MOTION)[0], knet(folder, MOTION, "XYZ002")[1]]
    made_up.nied_csv(folder, MOTION, "XYZ002")
    jma(folder / "good.csv", MOTION)
    jma(folder / f"{bad}_whole_seconds.csv", MOTION[:, :900])
    for path in cut:
        path.write_text(path.read_text()[:5000])
    rows, problems, _ = flatfile(folder)
    assert list(rows["PGA_h1"] * GAL) == pytest.approx([100] * 3, rel=0.01)
    assert [one.partition(": it is truncated")[0] for one in problems] == list(map(str, cut))
    assert set(rows["window_end"]) == {20} and set(rows["flags"]) == {""}


def test_copies_that_disagree_are_flagged(tmp_path):
    jma(tmp_path / "in/a.csv", MOTION)
    jma(tmp_path / "in/b.csv", 2 * MOTION)
    rows, [problem], _ = flatfile(tmp_path / "in")
    assert list(rows["flags"]) == ["conflicting_copies"] and "b.csv: its samples differ" in problem


def test_earthquakes_are_grouped_by_time_and_place(tmp_path):
    folder = tmp_path / "in"
    knet(folder, MOTION, "SAME01", ORIGIN + MINUTE, mag=6.4, hypo=(35.1, 139.0, 20))
    jma(folder / "same.csv", MOTION, "SAME02", ORIGIN + timedelta(seconds=55))
    knet(folder, MOTION, "FAR001", ORIGIN + MINUTE, hypo=(40.0, 142.0, 50))
    knet(folder, MOTION, "FAR002", ORIGIN + MINUTE, hypo=(31.0, 131.0, 50))
    knet(folder, MOTION, "NEXT01", ORIGIN + 2 * MINUTE, mag=5.8)
    for minutes in (10, 11):  # alike, but one station cannot record an earthquake twice
        knet(folder, MOTION, "TWICE1", ORIGIN + minutes * MINUTE)
    rows, _, said = flatfile(folder)
    assert len(rows) == 7 and rows["event"].nunique() == 6 and "event_headers_differ" in said
    for station in ("SAME01", "SAME02"):
        described = list(rows.loc[station, ["event", "mag", "hypo_lat", "hypo_depth"]])
        assert described == ["20310505T1200_M6.5", 6.5, 35.0, 10]


def test_an_event_table_supplies_what_headers_lack(tmp_path):
    folder = tmp_path / "in"
    knet(folder, MOTION)
    knet(folder, MOTION, "XYZ002", ORIGIN + 60 * MINUTE, mag=5.0)
    made_up.stream(MOTION).write(str(folder / "abc.mseed"))
    (folder / "old").mkdir()
    np.savetxt(folder / "old/site.txt", MOTION.T)
    (tmp_path / "stations.csv").write_text("station,lon,lat\nABC,139,36\nsite,140,37\n")
    (tmp_path / "events.csv").write_text(
        "event,origin_time,mag,hypo_lon,hypo_lat,hypo_depth,rake,files\n"
        "main,2031-05-05T02:59:41Z,6.2,,,,90,\n"
        "old,,7.0,140,36,30,0,old\n"
        "other,2031/5/6 12:00,4.0,139,35,5,0,\n"
    )
    tables = {name: tmp_path / f"{name}.csv" for name in ("events", "stations")}
    rows, problems, said = flatfile(folder, unit="gal", dt=DT, **tables)
    assert problems == [] and said["events_unmatched"] == ["other"]
    assert rows["event"].to_dict() == {
        "ABC": "main",
        "XYZ001": "main",
        "XYZ002": "20310505T1300_M5.0",
        "site": "old",
    }
    columns = ["mag", "mag_jma", "rake", "hypo_depth", "repi"]
    assert list(rows.loc["ABC", columns]) == pytest.approx([6.2, 6.5, 90, 10, 111.195])
    assert list(rows.loc["site", columns]) == pytest.approx(
        [7, np.nan, 0, 30, 111.195], nan_ok=True
    )

    tables["events"].write_text("event,origin_time\nmain,05/06/2031 12:00\n")
    with pytest.raises(InputError, match="row 2, column origin_time.*starts with the year"):
        flatfile(folder, **tables)


def test_a_row_that_names_its_files_keeps_the_rest_of_their_header(tmp_path):
    knet(tmp_path / "in/first", MOTION)
    knet(tmp_path / "in/second", MOTION, "XYZ002", ORIGIN + 60 * MINUTE, 5.0, (36.0, 139.0, 40))
    (tmp_path / "events.csv").write_text("event,mag,files\nA,6.2,first\nB,4.8,second/*\n")
    rows = flatfile(tmp_path / "in", events=tmp_path / "events.csv")[0]
    described = rows[["event", "mag", "mag_jma", "hypo_depth"]].to_numpy().tolist()
    assert described == [["A", 6.2, 6.5, 10], ["B", 4.8, 5.0, 40]]


def test_a_rupture_gives_its_own_earthquake_the_faults_distances(tmp_path):
    folder, rupture = tmp_path / "in", tmp_path / "fault.xml"
    rupture.write_text(RUPTURE)
    knet(folder, MOTION, "FAR001", hypo=(40.0, 142.0, 50))
    with pytest.raises(InputError, match="fits none of the earthquakes"):
        flatfile(folder, rupture=rupture)
    knet(folder, MOTION)
    knet(folder, MOTION, "TWIN01")  # at the same place
    jma(folder / "z01.csv", MOTION)
    (tmp_path / "events.csv").write_text("event,rupture\n20310505T1200_M6.5,fault.xml\n")
    for option in ({"rupture": rupture}, {"events": tmp_path / "events.csv"}):
        rows = flatfile(folder, **option)[0]
        near = rows.loc[["XYZ001", "Z01"]]
        across = 111.195 * np.array([0.3, 0.2]) * np.cos(np.radians([35.3, 35.2]))
        assert list(near["rjb"]) == pytest.approx(across, abs=0.05)
        assert list(near["rrup"]) == pytest.approx(np.hypot(across, 3), abs=0.05)
        assert list(near.loc["Z01", ["mag", "hypo_depth", "rake", "ztor"]]) == [6.5, 10, 180, 3]
        assert rows.loc["FAR001", "rrup"] == rows.loc["FAR001", "rhypo"]


def test_a_rupture_names_its_earthquake_and_is_not_given_to_an_aftershock(tmp_path):
    folder, rupture = tmp_path / "in", tmp_path / "fault.xml"
    rupture.write_text(RUPTURE)
    knet(folder, MOTION, "AFTER1", ORIGIN + 60 * MINUTE, mag=5.5)
    with pytest.raises(InputError, match="fits none of the earthquakes"):
        flatfile(folder, rupture=rupture)
    knet(folder, MOTION)
    rows, _, said = flatfile(folder, rupture=rupture)
    assert said["rupture_assigned"] == ["20310505T1200_M6.5"]
    assert rows.loc["AFTER1", "rrup"] == rows.loc["AFTER1", "rhypo"]


@pytest.mark.parametrize("window, warns", [("0,20", False), ("20,40", True)])
def test_a_window_without_the_peak_casts_doubt_on_the_header(tmp_path, window, warns):
    knet(tmp_path / "in", burst(40, 10, 1.5) + 0.3 * burst(40, 30, 1.5))
    (tmp_path / "windows.csv").write_text(f"station,window_start,window_end\nXYZ001,{window}\n")
    said = flatfile(tmp_path / "in", windows=tmp_path / "windows.csv")[2]
    assert ("peak_outside_window" in said) == warns


def test_a_worker_does_not_import_the_engine():
    code = "import sys, oq_japan_gmpe.records; sys.exit('openquake.hazardlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0
