"""A doubtful value is put right or flagged, and a flag spoils only what is in doubt."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from oq_japan_gmpe import InputError
from oq_japan_gmpe.files.record_flags import spoiled
from oq_japan_gmpe.records import Record, Settings, measure
from tests.helpers import GAL
from tests.records.made_up import DT, QUICK, burst, flatfile, knet, quake


def measured(gal, settings=QUICK):
    return measure(Record(*gal, DT), settings)


def is_spoiled(flags, column):
    imt, _, suffix = column.partition("_")
    return spoiled(pd.Series([flags]), imt, suffix).item()


def names(row):
    return {word.partition("(")[0] for word in row["flags"].split()}


@pytest.mark.parametrize(
    "flags, lost, kept",
    [
        ("clipped_h1", "PGA_h1 PGA_larger PSA(1.0)_rotd50 JMA", "PGA_h2 PGA_v TA(0.2)_h2"),
        ("dead_v", "PGA_v JMA", "PGA_resultant IA_h1"),
        ("step", "PGD_v LPGV_h1 SA(2.0)_h1 SV(10.0@0%)_h2", "PGV_h1 SA(1.5)_h1 JMA TA(0.1)_h1"),
        ("large_step_h2", "PGV_h2 PGD_rotd50", "PGV_h1 PGA_h2"),
        ("late_start(0.2)", "TA(0.2)_h1 TA1(0.1)_h2 RSD595_h1", "TA(0.3)_h1 TA2(0.1)_h1 PGA_h1"),
        ("early_end(0.1)", "TA2(0.1)_h1 IA_h2", "TA1(0.1)_h1 TA(0.2)_h1 SA(5.0)_h1"),
        ("second_event(0.4)", "TA1(0.4)_h1 RSD575_h2", "TA(0.5)_h1 PGV_h1 JMA"),
        ("late_start(0.5)", "PGA_v TA2(0.9)_h1 JMA", ""),
        ("noisy_lpgv_h1 noisy_pgd", "LPGV_h1 LPGD_h1 PGD_v", "LPGA_h1 LPGD_h2 PGV_h1"),
        ("reviewed; sidestep", "", "PGA_h1 PGD_h1"),
    ],
)
def test_what_each_flag_spoils(flags, lost, kept):
    assert [one for one in f"{lost} {kept}".split() if is_spoiled(flags, one)] == lost.split()


def test_empty_cells_spoil_nothing():
    flags = pd.Series([np.nan, "dead_h1", "", None], index=[7, 5, 3, 1])
    assert spoiled(flags, "PGA", "h1").to_dict() == {7: False, 5: True, 3: False, 1: False}


@pytest.mark.parametrize("gal", [quake(0), quake(1, gal=900), burst(60)])
def test_a_clean_record_has_no_flags(gal):
    assert measured(gal)["flags"] == ""


def test_a_cut_end_does_not_become_the_long_period_peak():
    whole = burst(160, 20, 2, 25, 3) + burst(160, 55, 20, 2, 0.4)
    true_peak = 2 / (2 * np.pi * 0.4) ** 2
    assert measured(whole)["flags"] == ""
    for end in (9000, 9060, 9120):  # the waves are down to a fifth, and cut in three phases
        row = measured(whole[:, :end])
        assert (row["LPGD_h1"], row["flags"]) == (pytest.approx(true_peak, rel=0.03), "")
    early = measured(whole[:, :6800])
    assert early["LPGD_h1"] == pytest.approx(true_peak, rel=0.15)
    assert early["flags"] == "long_period_cut"


def test_the_taper_spares_a_peak_near_the_start():
    row = measured(burst(200, at=2.5, width=0.5, hz=4))
    assert row["PGD_h1"] == pytest.approx(100 / (8 * np.pi) ** 2, rel=0.005)
    assert row["TA(0.5)_h1"] == pytest.approx(2 * 0.5 * np.sqrt(2 * np.log(2)), abs=0.25)  # a cycle


def test_a_record_that_is_cut_in_shaking():
    whole = burst(60, 20, 3, 300, 1.25)
    late = measured(whole[:, 1900:])
    assert is_spoiled(late["flags"], "PGD_h1") and "late_start(0.9)" in late["flags"]
    assert np.isnan(late["longest_usable_period"])
    # The envelope is at 0.25 of its peak 5 s after it, and the last 1.3 s are examined.
    assert "early_end(0.2)" in measured(whole[:, :2630])["flags"]


@pytest.mark.parametrize("at", [4, 100])
def test_durations_are_those_of_the_main_shock(at):
    main = burst(120, 40, 3, 300)
    row = measured(main + burst(120, at, 0.5, 75, 5))
    assert row["flags"] == "second_event(0.2)"
    assert row["TA(0.2)_h1"] == pytest.approx(2 * 3 * np.sqrt(2 * np.log(5)), abs=0.5)
    assert row["RSD595_h2"] == pytest.approx(2 * 1.645 * 3 / np.sqrt(2), abs=0.15)
    assert not row["window_start"] < at < row["window_end"]


def test_p_waves_and_two_pulses_of_one_rupture_are_one_earthquake():
    shaking = quake(0, 120, 15, 60) + quake(1, 120, 27, 200) + quake(2, 120, 39, 150)
    assert "second_event" not in names(measured(shaking))


def test_a_given_window_is_all_that_is_measured(tmp_path):
    both = burst(100, 20, 2, 100) + burst(100, 70, 2, 300)
    row = measured(both, Settings(periods=(), window=(0, 45)))
    assert (row["PGA_h1"] * GAL, row["flags"]) == (pytest.approx(100, rel=0.01), "")
    with pytest.raises(InputError, match="misses the record of 100 s"):
        measured(both, Settings(window=(100, 120)))

    for station in ("XYZ001", "XYZ002", "XYZ003"):
        knet(tmp_path / "in", both, station)
    table = tmp_path / "windows.csv"
    table.write_text("station,window_start,window_end\nXYZ001,0,45\nXYZ002,45,900\nABC,0,1\n")
    rows, _, said = flatfile(tmp_path / "in", windows=table)
    assert list(rows["PGA_h1"] * GAL) == pytest.approx([100, 300, 300], rel=0.01)
    assert list(rows["flags"]) == ["", "", "second_event(0.3)"]
    assert list(rows["window_end"]) == [45, 100, 100] and said["windows_unmatched"] == ["ABC"]


def test_clipping():
    gal = quake()
    gal[1] = gal[1].clip(-100, 100)
    assert {one for one in names(measured(gal)) if "clipped" in one} == {"clipped_h2"}
    # Clipped before the recorder's filter, so that no two samples are equal
    gal = signal.resample_poly(signal.resample_poly(burst(), 4, 1, 1).clip(-60, 60), 1, 4, 1)
    assert {"clipped_h1", "clipped_h2"} <= names(measured(gal))
    gal = quake(gal=2600)
    assert any("clipped" in one for one in names(measured((gal + 2000) % 4000 - 2000)))


@pytest.mark.parametrize("kind", ["flat", "noise", "dies"])
def test_a_dead_channel(kind):
    gal = quake(gal=5, noise=0.04) if kind == "noise" else quake()
    gal[1, 1800 * (kind == "dies") :] = quake(5, gal=0, noise=0.04)[0] if kind == "noise" else 3.0
    row = measured(gal)
    assert "dead_h2" in names(row) and not is_spoiled(row["flags"], "PGA_h1")


@pytest.mark.parametrize("gal, flags", [(0.01, ""), (2, "step_h1"), (12, "large_step_h1")])
def test_a_baseline_step(gal, flags):
    tilted = quake()
    tilted[0, 1900:] += gal
    assert measured(tilted)["flags"] == flags


def test_the_usable_band_ends_where_noise_changes_the_spectrum():
    periods = [0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 5.0]
    clean = burst(120, 30, 1, 1, 8)
    noise = np.random.default_rng(0).normal(0, 0.01, clean.shape)
    true, row = (measured(gal, Settings(periods=periods)) for gal in (clean, clean + noise))
    usable = [row["shortest_usable_period"] <= T <= row["longest_usable_period"] for T in periods]
    errors = [abs(row[f"PSA({T})_rotd50"] / true[f"PSA({T})_rotd50"] - 1) for T in periods]
    assert usable[:3] == [True] * 3 and max(np.compress(usable, errors)) < 0.3
    assert max(errors) > 1
    assert is_spoiled(row["flags"], "LPGA_h1") and is_spoiled(row["flags"], "PGD_h2")
    assert not is_spoiled(row["flags"], "PGV_h1")
