"""Spikes, filled gaps, repeated channels, and sound records that only look odd."""

import numpy as np
import pytest

from oq_japan_gmpe.records import Record, measure
from tests.helpers import GAL
from tests.notes import noted
from tests.records.made_up import DT, QUICK, flatfile, knet, nied_csv, quake, stream


def flags(gal):
    return measure(Record(*gal, DT), QUICK)["flags"].split()


@pytest.mark.parametrize("samples", [[500], [2000], [6000, 6001], [0], [7999]])
def test_a_spike_is_flagged_in_its_own_channel(samples):
    gal = quake()
    gal[1, samples] = -600
    assert [flag for flag in flags(gal) if "spike" in flag] == ["spike_h2"]


def test_neither_a_step_nor_a_sharp_pulse_is_a_spike():
    gal = quake()
    gal[0, 5000:] += 60
    gal[1, 1800:1807] += 1500 * np.hanning(7)
    assert not any("spike" in flag for flag in flags(gal))


def test_the_broad_crest_of_one_pulse_is_not_clipping():
    gal = quake(gal=1)
    gal[0] += 400 * np.exp(-(((np.arange(8000) * DT - 20) / 0.3) ** 4))
    assert "clipped_h1" not in flags(gal)


@pytest.mark.parametrize("fill", [0, "latest", "interpolate"])
def test_a_filled_gap_is_flagged(fill):
    traces = stream(quake().astype("f4") / 100)
    start = traces[0].stats.starttime
    traces.cutout(start + 18, start + 20.5)
    assert "gap" in measure(traces.merge(fill_value=fill), QUICK)["flags"].split()


def test_padding_and_coarse_counts_are_no_gap():
    assert "gap" not in " ".join(flags(np.pad(quake(), ((0, 0), (900, 900)))))
    assert "gap" not in " ".join(flags(np.round(quake(gal=8))))


def test_zeros_after_a_cut_in_shaking_are_a_gap():
    gal = quake()
    gal[:, 2000:] = 0
    assert "gap" in flags(gal)


@pytest.mark.parametrize("row, factor, channel", [(1, 1, "h2"), (2, -1, "v")])
def test_a_repeated_channel_is_flagged_with_its_twin(tmp_path, row, factor, channel):
    gal = quake()
    gal[row] = factor * gal[0]
    knet(tmp_path / "in", gal)
    found = flatfile(tmp_path / "in")[0]["flags"].item()
    assert found == f"repeated_channel_h1 repeated_channel_{channel}"


def test_a_vertical_that_is_scaled_from_a_horizontal_is_not_flagged():
    north, east, _ = quake()
    assert flags([north, east, 2 / 3 * north]) == []


def test_an_early_pulse_is_whole_unless_the_record_starts_within_it():
    t = np.arange(6000) * DT
    gal = quake(seconds=60, onset=2, gal=600, noise=0) + quake(1, 60, -0.1, 20, 0)
    gal += [[1], [0.7], [0.2]] * (
        200 * np.sin(2 * np.pi * (t - 5) / 2.5) * np.exp(-(((t - 5) / 1.5) ** 2))
    )
    bare, padded = (
        measure(Record(*np.pad(gal, ((0, 0), (front, 0))), DT), QUICK) for front in (0, 2000)
    )
    assert bare["flags"] == "" and bare["LPGD_h1"] == pytest.approx(padded["LPGD_h1"], rel=0.02)
    slow = 25 * np.cos(2 * np.pi * t / 8) * np.exp(-t / 6)
    assert "long_period_cut_h1" in flags(
        quake(seconds=60, onset=2, gal=600) + np.outer([1, 0, 0], slow)
    )


def write(folder, traces, kind):
    folder.mkdir(exist_ok=True)
    for number, trace in enumerate(traces):
        trace.write(str(folder / f"{number}.{kind.lower()}"), format=kind)
    return folder


@pytest.mark.parametrize("azimuths, turn", [((30, 120), 30), ((0, 0), 0)])  # 0 may be "not set"
def test_sacs_azimuths_overrule_the_names(tmp_path, azimuths, turn):
    gal, traces = quake(), stream(quake().astype("f4"))
    for trace, azimuth in zip(traces, azimuths, strict=False):
        trace.stats.sac = {"cmpaz": azimuth, "cmpinc": 90}
    rows, _, said = flatfile(write(tmp_path / "in", traces, "SAC"), unit="gal")
    north, east = gal[:2, np.hypot(*gal[:2]).argmax()]
    expected = (np.degrees(np.arctan2(east, north)) + turn) % 180
    assert rows["PGA_azimuth"].item() == pytest.approx(expected, abs=1)
    assert ("turned_from_north" in said) == bool(turn)


def test_a_sensor_that_sac_puts_deep_is_no_surface_record(tmp_path):
    traces = stream(quake().astype("f4"), sac={"stdp": 200})
    rows, problems, _ = flatfile(write(tmp_path / "in", traces, "SAC"), unit="gal")
    assert rows.empty and "no surface components" in problems[0]


def test_channels_that_start_apart_are_measured_on_the_span_they_share(tmp_path):
    gal = quake(onset=30)
    traces = stream(gal)
    traces[1].trim(traces[1].stats.starttime + 12)
    rows, problems, said = flatfile(write(tmp_path / "in", traces, "MSEED"), unit="gal")
    with noted("components_cut"):
        direct = measure(Record.from_stream(traces, "gal"), QUICK)
    assert not problems and "records_cut" in said
    peaks = [rows["PGA_resultant"].item(), direct["PGA_resultant"]]
    assert peaks == pytest.approx([np.hypot(*gal[:2]).max() / GAL] * 2, rel=0.01)


def test_two_whole_records_that_overlap_stay_two(tmp_path):
    first, second = stream(quake()), stream(quake(1))
    for trace in second:
        trace.stats.starttime += 40
    rows, problems, _ = flatfile(write(tmp_path / "in", first + second, "MSEED"), unit="gal")
    assert len(rows) == 2 and not problems


def test_a_borehole_that_starts_first_belongs_to_its_surface_record(tmp_path):
    borehole, surface = (
        stream(quake(), [f"{name}{k}" for name in ("NS", "EW", "UD")]) for k in "12"
    )
    surface.trim(surface[0].stats.starttime + 0.1)
    rows, problems, _ = flatfile(write(tmp_path / "in", borehole + surface, "MSEED"), unit="gal")
    assert len(rows) == 1 and not problems


def test_blank_earthquake_fields_are_filled_from_the_event_table(tmp_path):
    gal, blank = quake(), dict.fromkeys(("Origin Time", "Lat.", "Long.", "Depth. (km)", "Mag."), "")
    knet(tmp_path / "in", gal, **blank)
    path = nied_csv(tmp_path / "in", gal, "XYZ002")
    path.write_text(path.read_text().replace("2031/05/05 12:00:00,35.000,139.000,10,6.5", ",,,,"))
    events = tmp_path / "events.csv"
    events.write_text("event,origin_time,mag\nq,2031-05-05 12:00:01,6.1\n")
    rows, problems, _ = flatfile(tmp_path / "in", events=events)
    assert not problems and rows[["event", "mag"]].to_numpy().tolist() == [["q", 6.1]] * 2
    assert list(rows["PGA_h1"]) == pytest.approx([np.abs(gal[0]).max() / GAL] * 2, rel=0.01)
    assert "unknown_event" in flatfile(tmp_path / "in")[2]
