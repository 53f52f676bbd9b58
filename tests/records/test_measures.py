"""The measures against closed-form signals and two independent libraries."""

import math

import numpy as np
import pytest

from oq_japan_gmpe import InputError
from oq_japan_gmpe.records import Record, Settings, measure, resultant_spectrum
from tests import synthetic
from tests.helpers import GAL

DT = 0.01
TIME = np.arange(20_000) * DT
#: Rises and falls so slowly that a sine under it is in its steady state
WINDOW = np.sin(np.pi * np.clip(np.minimum(TIME, TIME[-1] - TIME) / 160, 0, 0.5)) ** 2
PEAKS_ONLY = Settings(periods=())


def wave(frequency, phase=0.0):
    return WINDOW * np.sin(2 * np.pi * frequency * TIME + phase)


def measured(north, east=None, settings=PEAKS_ONLY, **header):
    east = 0.5 * north if east is None else east
    return measure(Record(north, east, 0.25 * north, DT, header), settings)


def test_peaks_of_a_sine():
    row = measured(100 * wave(1.25) + 7)
    omega = 2 * np.pi * 1.25
    found = [row["PGA_h1"] * GAL, row["PGV_h1"], row["PGD_h1"], row["PGD_h2"], row["PGD_v"]]
    peak = 100 / omega**2
    assert found == pytest.approx([100, 100 / omega, peak, peak / 2, peak / 4], rel=0.002)


@pytest.mark.parametrize(
    "frequency, passes", [(0.2, False), (0.4, True), (6.25, True), (25, False)]
)
def test_kawashimas_band(frequency, passes):
    row = measured(100 * wave(frequency), settings=Settings("kawashima", ()))
    assert row["PGA_h1"] * GAL == pytest.approx(100 * passes, abs=0.5)


def test_long_period_peaks_ignore_short_periods():
    row = measured(10 * wave(0.2) + 300 * wave(1.0))
    omega = 2 * np.pi * 0.2
    found = [row["LPGA_h1"] * GAL, row["LPGV_h1"], row["LPGD_h1"]]
    assert found == pytest.approx([10, 10 / omega, 10 / omega**2], rel=0.005)


@pytest.mark.parametrize("period, damping", [(0.5, 5), (0.25, 20), (2.0, 30), (0.05, 5)])
def test_true_spectra_of_a_sine(period, damping):
    row = measured(100 * wave(2.0), settings=Settings(periods=[period], dampings=[damping]))
    ratio, zeta = 2.0 * period, damping / 100
    denominator = math.hypot(1 - ratio**2, 2 * zeta * ratio)
    name = f"({period})" if damping == 5 else f"({period}@{damping}%)"
    absolute = 100 * math.hypot(1, 2 * zeta * ratio) / denominator
    relative = 100 * ratio * period / (2 * np.pi) / denominator
    assert row[f"SA{name}_h1"] * GAL == pytest.approx(absolute, rel=0.005)
    assert row[f"SV{name}_h1"] == pytest.approx(relative, rel=0.005)


def test_undamped_resonance_gathers_half_the_area_under_the_envelope():
    row = measured(3 * wave(1 / 6.32), settings=Settings(periods=(), undamped_sv=True))
    assert row["SV(6.32@0%)_h1"] == pytest.approx(3 * WINDOW.sum() * DT / 2, rel=0.005)
    assert len(row.filter(regex="@0%.*h1")) == 49


def test_a_peak_after_the_record_ends_is_not_missed():
    kick = np.zeros(100)
    kick[20], kick[-20] = 1000, -1000  # the ground moves 6 cm in 0.6 s, then rests
    row = measure(Record(kick, kick, None, DT), Settings(periods=[10.0], dampings=[0]))
    assert row["SA(10.0@0%)_h1"] * GAL == pytest.approx((2 * np.pi / 10) ** 2 * 6, rel=0.01)


def test_an_elliptical_orbit():
    from scipy.special import ellipe

    major, minor, angle = 100 * wave(0.4), 40 * wave(0.4, np.pi / 2), np.radians(120)
    north = major * np.cos(angle) - minor * np.sin(angle)
    east = major * np.sin(angle) + minor * np.cos(angle)
    row = measured(north, east, lon=140.0, lat=0.0, hypo_lon=139.0, hypo_lat=0.0, hypo_depth=10.0)
    sizes = [math.hypot(50, 40 * 0.75**0.5), math.hypot(100 * 0.75**0.5, 20)]
    expected = {
        "resultant": 100,
        "larger": max(sizes),
        "average": np.mean(sizes),
        "dirmean": 100 * 2 / np.pi * ellipe(1 - 0.4**2),
        "dirmin": 40,
    }
    assert {name: row[f"PGA_{name}"] * GAL for name in expected} == pytest.approx(
        expected, rel=0.002
    )
    assert (row["PGA_azimuth"], row["PGA_from_radial"]) == pytest.approx((120, 30), abs=0.5)
    assert (row["repi"], row["rhypo"]) == pytest.approx((111.195, 111.644), abs=0.001)


def test_motion_along_a_line_gives_the_lowest_ratios_that_ansary_prints():
    row = measured(wave(1.0), -wave(1.0))
    ratios = [row[f"PGV_{name}"] / row["PGV_resultant"] for name in ("larger", "dirmean", "dirmin")]
    assert ratios == pytest.approx([0.707, 0.637, 0], abs=0.001)
    assert row["PGV_azimuth"] == pytest.approx(135)


def test_directional_peaks_against_rotation_through_every_angle():
    north, east, _ = synthetic.shaking()
    row = measured(north, east)
    angles = np.radians(np.arange(0, 180, 0.1))[:, np.newaxis]
    rotated = np.abs(north * np.cos(angles) + east * np.sin(angles)).max(axis=1) / GAL
    found = [row[f"PGA_{name}"] for name in ("resultant", "dirmean", "dirmin")]
    assert found == pytest.approx([rotated.max(), rotated.mean(), rotated.min()], rel=0.02)


def test_durations_under_a_triangular_envelope():
    envelope = np.interp(TIME, [10, 30, 90], [0, 1, 0])
    row = measured(envelope * np.cos(2 * np.pi * 10 * TIME))
    for alpha in (0.1, 0.5, 0.9):
        found = [row[f"{family}({alpha})_h2"] for family in ("TA1", "TA2", "TA")]
        assert found == pytest.approx(np.array([20, 60, 80]) * (1 - alpha), abs=0.11)


def test_spectra_against_eqsig():
    from eqsig import sdof

    north, east, _ = np.diff(synthetic.shaking(), prepend=0)  # with no offset for a taper to meet
    periods = np.array([0.3, 1.0, 3.0])
    _, velocity, acceleration = sdof.response_series(north - north.mean(), DT, periods, 0.05)
    row = measured(north, east, Settings(periods=periods))
    for index, period in enumerate(periods):
        assert row[f"SA({period})_h1"] * GAL == pytest.approx(
            np.abs(acceleration[index]).max(), rel=1e-3
        )
        assert row[f"SV({period})_h1"] == pytest.approx(np.abs(velocity[index]).max(), rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*pkg_resources")
def test_resultant_spectra_against_pyrotd():
    import pyrotd

    pyrotd.processes = 1
    north, east, _ = np.pad(synthetic.shaking(), [(0, 0), (0, 2000)])
    periods = np.array([0.05, 0.1, 0.3, 1.0])
    theirs = pyrotd.calc_rotated_spec_accels(
        DT, north, east, 1 / periods, 0.05, [100], max_freq_ratio=20
    )
    row = measured(north, east, Settings(periods=periods))
    # Theirs is pseudo-acceleration, which at this damping is within about 1% of the true one.
    ours = [row[f"SA({period})_resultant"] * GAL for period in periods]
    assert ours == pytest.approx(list(theirs.spec_accel), rel=0.02)
    assert list(resultant_spectrum(Record(north, east, None, DT), periods) * GAL) == pytest.approx(
        ours
    )


def test_an_obspy_stream_in_si_units():
    from obspy import Stream, Trace

    motion = synthetic.shaking()
    traces = [
        Trace(gal, {"channel": f"HN{axis}", "delta": DT, "calib": 0.01})
        for gal, axis in zip(motion, "NEZ", strict=True)
    ]
    row = measure(Stream(traces[::-1]), PEAKS_ONLY)
    assert [row[f"PGA_{end}"] * GAL for end in ("h1", "h2", "v")] == pytest.approx(
        np.abs(motion).max(axis=1), rel=0.02
    )
    traces[0].stats.starttime += 1000
    with pytest.raises(InputError, match="different times, and share none"):
        measure(Stream(traces))


@pytest.mark.parametrize(
    "north, message",
    [([1, np.nan, 2], "not numbers"), ([1, 2], "have 2, 3 samples"), ([5, 5, 5], "flat")],
)
def test_bad_arrays(north, message):
    with pytest.raises(InputError, match=message):
        measure(Record(north, [0, 0, 0], None, DT))
