"""JMA's scales, RotD50, Arias intensity and significant duration, against other libraries."""

import numpy as np
import pytest

from oq_japan_gmpe.common.intensity import intensity_class, long_period_class, reported_intensity
from oq_japan_gmpe.records import Record, Settings, measure
from tests.helpers import GAL
from tests.records.made_up import DT, QUICK, burst, quake

#: pyshindo 0.3.2's intensity, and largest Sva with its period and class, by seed and peak
PYSHINDO = {(0, 200): (5.08367, 48.5496, 1.8, 2), (1, 900): (6.49828, 209.731, 1.6, 4)}


def test_jma_rounds_to_two_decimals_and_drops_the_second():
    values = [-0.3, 0.494, 0.495, 4.494, 4.495, 4.99, 5.0, 5.5, 6.494, 6.495, np.nan]
    assert list(intensity_class(values)) == [
        *["0", "0", "1", "4", "5-", "5-", "5+", "6-", "6+", "7"],
        "",
    ]
    assert list(reported_intensity([5.149, 5.194, 5.195])) == [5.1, 5.1, 5.2]
    assert [long_period_class(sva) for sva in (4.9, 5, 15, 50, 99.9, 100)] == [0, 1, 2, 3, 3, 4]


@pytest.mark.parametrize("step", [1, 2])
def test_intensity_against_pysgm(step):
    from PySGM.jsi import jsi

    gal = quake()[:, ::step]
    row = measure(Record(*gal, step * DT), QUICK)
    assert row["JMA"] == pytest.approx(jsi(*gal, step * DT), abs=0.002)
    assert row["JMA_class"] == "5+"


@pytest.mark.parametrize("seed, peak", PYSHINDO)
def test_jmas_scales_against_pyshindos_values(seed, peak):
    row = measure(Record(*quake(seed, gal=peak), DT), QUICK)
    intensity, *long_period = PYSHINDO[seed, peak]
    assert row["JMA"] == pytest.approx(intensity, abs=0.001)
    found = list(row[["Sva", "Sva_period", "long_period_class"]])
    assert found == pytest.approx(long_period, rel=0.01)


@pytest.mark.parametrize("seed, peak", PYSHINDO)
def test_those_values_are_pyshindos(seed, peak):
    pyshindo = pytest.importorskip("pyshindo", reason="pyshindo needs Python 3.12")
    gal = quake(seed, gal=peak).T
    theirs = pyshindo.long_period.calculate_long_period_class(gal[:, :2], 1 / DT, unit="gal")
    intensity = pyshindo.calculate_measured_intensity(gal, 1 / DT, unit="gal").intensity_raw
    assert (intensity, theirs.sva_cm_s.max()) == pytest.approx(PYSHINDO[seed, peak][:2], rel=1e-5)


@pytest.mark.filterwarnings("ignore:.*pkg_resources")
@pytest.mark.parametrize("damping, label", [(5, ""), (20, "@20%")])
def test_rotd50_against_pyrotd(damping, label):
    import pyrotd

    pyrotd.processes = 1
    north, east, _ = quake()
    periods = np.array([0.1, 0.5, 1.0, 3.0])
    theirs = pyrotd.calc_rotated_spec_accels(
        DT, north, east, 1 / periods, damping / 100, [50], max_freq_ratio=30, method="rigorous"
    )
    row = measure(Record(north, east, None, DT), Settings(periods=periods, dampings=[damping]))
    ours = [row[f"PSA({period}{label})_rotd50"] * GAL for period in periods]
    assert ours == pytest.approx(list(theirs.spec_accel), rel=0.015)
    peak = pyrotd.calc_rotated_percentiles([north, east], np.arange(180), [50], "rigorous")
    assert row["PGA_rotd50"] * GAL == pytest.approx(peak.spec_accel[0], rel=0.01)


def test_arias_intensity_and_significant_durations_against_eqsig():
    import eqsig

    gal = quake()
    row = measure(Record(*gal, DT), QUICK)
    for suffix, component in zip(("h1", "h2"), gal, strict=False):
        theirs = eqsig.AccSignal(component / 100, DT)
        arias = eqsig.im.calc_arias_intensity(theirs)[-1]
        assert row[f"IA_{suffix}"] == pytest.approx(arias, rel=0.002)
        for name, end in (("RSD595", 0.95), ("RSD575", 0.75)):
            seconds = eqsig.im.calc_sig_dur(theirs, end=end)
            assert row[f"{name}_{suffix}"] == pytest.approx(seconds, abs=3 * DT)


def test_kawashimas_band_covers_the_spectra():
    inside, outside = burst(120, 60, 10, 100, 1.0), burst(120, 60, 10, 100, 0.2)
    kawashima, default = (Settings(band, [1.0, 3.0]) for band in ("kawashima", "default"))
    row = measure(Record(*(inside + outside), DT), kawashima)
    columns = ["SA(1.0)_h1", "SA(3.0)_h1", "SV(3.0)_resultant", "PSA(3.0)_rotd50"]
    alone, unfiltered = (measure(Record(*one, DT), default) for one in (inside, inside + outside))
    assert list(row[columns]) == pytest.approx(list(alone[columns]), rel=0.005)
    assert unfiltered["SA(3.0)_h1"] > 5 * row["SA(3.0)_h1"]
    assert row["longest_usable_period"] == 3
