"""Each format gives the motion that was written, or says why it cannot."""

from pathlib import Path

import numpy as np
import obspy
import pytest

from oq_japan_gmpe import InputError
from oq_japan_gmpe.records import Record, measure, read_records
from tests.helpers import GAL
from tests.records import made_up
from tests.records.made_up import DT, QUICK, burst, flatfile

MOTION = burst(20, 10, 1.5)
PEAKS = pytest.approx(np.abs(MOTION).max(axis=1), rel=0.002)
TIMES = np.arange(MOTION.shape[1]) * DT


def peaks(row):
    return list(row[["PGA_h1", "PGA_h2", "PGA_v"]] * GAL)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


def test_nieds_and_jmas_forms_together(folder):
    for path in made_up.knet(folder, MOTION):  # as NIED's English page spells it
        path.write_text(path.read_text().replace("n Long.", "n Lon. ").replace("Max. ", "Max "))
    made_up.nied_csv(folder, MOTION, "XYZ002")
    made_up.nied_csv(folder, np.vstack([MOTION / 4, MOTION]), "XYZH03")
    made_up.jma(folder / "local.csv", MOTION, "99951", origin=None)
    made_up.jma(folder / "short.csv", MOTION[:, :-3])
    (folder / "notes.txt").write_text("Downloaded in May")
    rows, problems, said = flatfile(folder)
    assert problems == [] and list(rows.index) == ["99951", "XYZ001", "XYZ002", "XYZH03", "Z01"]
    assert [peaks(row) for _, row in rows.iterrows()] == [PEAKS] * 5
    assert set(rows["event"]) == {"20310505T1200_M6.5"}
    assert list(rows["lon"]) == [139.2, 139.3, 139.3, 139.3, 139.2]
    assert "notes.txt" in [Path(name).name for name in said["tables_passed_over"]]
    borehole = flatfile(folder, sensor="borehole")[0]
    assert peaks(4 * borehole.loc["XYZH03_borehole"].filter(like="PGA")) == PEAKS


def test_rows_with_and_without_a_vertical_share_their_columns(folder, monkeypatch):
    monkeypatch.setattr("oq_japan_gmpe.records.batch.ROWS_PER_WRITE", 1)
    made_up.knet(folder, MOTION[:2])
    made_up.knet(folder, MOTION, "XYZ002")
    rows, problems, said = flatfile(folder)
    assert problems == [] and len(said["no_vertical"]) == 1
    assert rows.loc["XYZ001", ["PGA_v", "JMA", "JMA_class"]].isna().all()
    assert peaks(rows.loc["XYZ002"]) == PEAKS and rows["LPGD_h2"].nunique() == 1


def test_peer_with_its_table_and_turned_sensors(folder):
    along_h1 = MOTION[[0, 0, 2]] * [[1], [0.5], [1]]
    made_up.peer(folder, along_h1[[1, 0, 2]], ("70", "340", "DWN"))
    made_up.peer(folder, along_h1, ("0", "270", "UP"), 9002, "Lower Town")
    made_up.peer(folder, MOTION, ("L", "T", "V"), 9003, "Old Town")
    (folder / "RSN9001_SOME_70.VT2").write_text(
        (folder / "RSN9001_SOME_70.AT2").read_text().replace("ACCELERATION", "VELOCITY")
    )
    (folder / "_SearchResults.csv").write_text(
        " PEER Ground Motion Database, Time Series Search Report\n\n"
        "Result ID, Record Sequence Number, Earthquake Name, Magnitude, Rjb (km), Rrup (km), "
        "Vs30 (m/sec), Lowest Useable Frequency (Hz)\n"
        '1, 9002, "Somewhere, Japan", 6.9, 3.5, 4.5, 312.0, 0.25\n'
        '2, 9001, "Somewhere, Japan", 6.9, 20, 21, -999, 0.5\n\n0.01, 0.3\n'
    )
    rows, problems, said = flatfile(folder)
    assert problems == [] and len(said["files_passed_over"]) == 1
    assert set(rows["event"]) == {"Somewhere, Japan"}
    angle = np.degrees(np.arctan(0.5))
    assert list(rows["PGA_azimuth"]) == pytest.approx(
        [180 - angle, np.nan, angle - 20], nan_ok=True
    )
    assert peaks(rows.loc["Old Town"]) == PEAKS
    described = rows[["mag", "rjb", "rrup", "vs30", "longest_usable_period"]]
    assert list(described.loc["Lower Town"]) == [6.9, 3.5, 4.5, 312, 4]
    assert list(described.loc["Upper Town"]) == pytest.approx([6.9, 20, 21, np.nan, 2], nan_ok=True)


@pytest.mark.parametrize(
    "heading, columns, delimiter, options",
    [
        ("time,acc_NS(gal),acc_EW(gal),acc_UD(gal)", [TIMES, *MOTION], ",", {"unit": "g"}),
        ("U-D [m/s^2]\tE-W [m/s^2]\tN-S [m/s^2]", MOTION[::-1] / 100, "\t", {"dt": DT}),
        ("t (ms) north east up", [1000 * TIMES, *MOTION / GAL], " ", {"unit": "g"}),
        ("# made up", MOTION / 100, " ", {"unit": "m/s2", "dt": DT}),
        ("", [TIMES, *MOTION * 4], ";", {"unit": 0.25, "dt": 0.5}),
    ],
)
def test_plain_columns(folder, heading, columns, delimiter, options):
    path = folder / "site.txt"
    np.savetxt(path, np.transpose(columns), "%.7f", delimiter, header=heading, comments="")
    if delimiter == ";":
        path.write_text(path.read_text().replace(".", ","))
    rows, problems, _ = flatfile(folder, **options)
    assert problems == [] and peaks(rows.loc["site"]) == PEAKS
    assert rows["PGD_h1"].item() == pytest.approx(100 / (4 * np.pi) ** 2, rel=0.005)


@pytest.mark.parametrize(
    "heading, columns, options, message",
    [
        ("time,NS,EW", [TIMES, *MOTION[:2]], {}, "name no unit"),
        ("NS,EW", MOTION[:2], {"unit": "gal"}, "time step"),
        ("NS,EW", MOTION[:2], {"unit": "g", "dt": DT}, "its unit is another"),
        ("NS(cm/s),EW(cm/s)", MOTION[:2], {"unit": "gal", "dt": DT}, "not a unit of acceleration"),
        ("t,NS,EW", np.delete([TIMES, *MOTION[:2]], 700, 1), {"unit": "gal"}, "even steps"),
        ("NS,EW", np.where(TIMES == 3, -999, MOTION[:2]), {"unit": "gal", "dt": DT}, "gaps"),
        ("", [TIMES, MOTION[0]], {"unit": "gal"}, "EW component is missing"),
    ],
)
def test_columns_that_cannot_be_read(folder, heading, columns, options, message):
    np.savetxt(folder / "a.csv", np.transpose(columns), "%.4f", ",", header=heading, comments="")
    rows, [problem], _ = flatfile(folder, **options)
    assert rows.empty and message in problem


def test_columns_beside_a_clock_and_remarks(folder):
    lines = [
        f"12:00:{t:05.2f},{n:.3f},{e:.3f},{u:.3f},ok"
        for t, n, e, u in zip(TIMES, *MOTION, strict=True)
    ]
    (folder / "a.csv").write_text("\n".join(["Site A", "time,NS,EW,UD,remark", *lines]))
    assert peaks(flatfile(folder, unit="gal", dt=DT)[0].loc["a"]) == PEAKS


def test_a_true_sample_of_minus_999_gal_is_kept(folder):
    strong = 12 * MOTION
    strong[0, np.abs(strong[0] + 999).argmin()] = -999
    [record] = read_records(made_up.jma(folder / "a.csv", strong))
    assert -999 in record.north


@pytest.mark.parametrize("kind", ["MSEED", "SAC"])
def test_seed_and_sac_need_a_unit(folder, kind):
    for station, scale in (("ABC", 1), ("DEF", 2)):
        traces = made_up.stream(scale * MOTION / GAL, station=station)
        traces[2].trim(traces[2].stats.starttime + 0.5)
        for trace in traces:
            trace.write(str(folder / trace.id), kind)
    rows, problems, _ = flatfile(folder)
    assert rows.empty and all("does not show its unit" in one for one in problems)
    rows, problems, said = flatfile(folder, unit="g")
    assert problems == [] and len(said["records_cut"]) == 2
    assert (
        peaks(rows.loc["ABC"]) == PEAKS and peaks(rows.loc["DEF"].filter(like="PGA") / 2) == PEAKS
    )


def test_one_seed_file_with_several_sensors_and_a_gap(folder):
    broken = made_up.stream(MOTION, station="GAP")
    broken.cutout(broken[0].stats.starttime + 5, broken[0].stats.starttime + 6)
    velocity = made_up.stream(MOTION / 9, ("HHN", "HHE", "HHZ"))
    (made_up.stream(MOTION) + velocity + broken).write(str(folder / "all.mseed"))
    rows, problems, _ = flatfile(folder, unit="gal")
    assert list(rows.index) == ["ABC"] and peaks(rows.loc["ABC"]) == PEAKS
    assert len(problems) == 2 and "holds velocity" in problems[0] and "gaps" in problems[1]


@pytest.mark.parametrize("apply_calib", [False, True])
def test_nieds_header_shows_the_unit_of_a_stream(folder, apply_calib):
    made_up.knet(folder, MOTION)
    traces = obspy.read(str(folder / "*"), apply_calib=apply_calib)
    assert peaks(measure(traces, QUICK)) == PEAKS
    assert peaks(measure(traces.copy().detrend().filter("lowpass", freq=30), QUICK)) == PEAKS
    for trace in traces:
        trace.data = trace.data * (1 if apply_calib else trace.stats.calib) * 100 / GAL
    assert peaks(measure(traces, QUICK)) == PEAKS


def test_counts_keep_their_scale_in_sac_but_not_in_seed(folder, tmp_path):
    made_up.knet(tmp_path / "ascii", MOTION)
    traces = obspy.read(str(tmp_path / "ascii" / "*"))
    traces.write(str(folder / "a.sac"), "SAC")
    assert peaks(flatfile(folder)[0].loc["XYZ001"]) == PEAKS
    traces.write(str(tmp_path / "a.mseed"))
    counts = obspy.read(str(tmp_path / "a.mseed"))
    with pytest.raises(InputError, match="does not show its unit"):
        measure(counts)
    with pytest.raises(InputError, match="its unit is another"):
        Record.from_stream(counts, "m/s2")
    assert peaks(measure(Record.from_stream(counts, made_up.GAL_PER_COUNT), QUICK)) == PEAKS


@pytest.mark.parametrize(
    "channels, message",
    [
        (("EHN", "EHE", "EHZ"), "holds velocity"),
        (("NS2", "EW1", "UD2"), "different sensors"),
        (("HNN", "HNE", "BNZ"), "different sensors"),
        (("HNN", "HN2", "HNZ"), "not a pair at right angles"),
    ],
)
def test_streams_that_are_refused(channels, message):
    with pytest.raises(InputError, match=message):
        measure(made_up.stream(MOTION / 100, channels))


def test_a_streams_history_shows_what_it_holds():
    with pytest.raises(InputError, match="holds velocity"):
        measure(made_up.stream(MOTION / 100).integrate())
    velocity = made_up.stream(MOTION.cumsum(axis=1) * DT / 100, ("HHN", "HHE", "HHZ"))
    assert measure(velocity.differentiate(), QUICK)["PGA_h1"] * GAL == pytest.approx(100, rel=0.01)
