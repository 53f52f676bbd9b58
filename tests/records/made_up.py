"""Made-up accelerograms, and writers of each format."""

import warnings
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from oq_japan_gmpe.records import Settings, measure_files
from tests.notes import codes, notes_of

DT = 0.01
ORIGIN = datetime(2031, 5, 5, 12, 0, 0)
#: From the origin's minute to the first sample
DELAY = timedelta(seconds=5)
GAL_PER_COUNT = 2000 / 8388608
QUICK = Settings(periods=[1.0])


def burst(seconds=40, at=20, width=3, gal=100, hz=2.0):
    """Three rows in gal: the second derivative of a Gaussian packet of displacement gal/ω²."""
    t = np.arange(round(seconds / DT)) * DT - at
    s, w = -1 / (2 * width**2), 2 * np.pi * hz
    packet = ((2 * s * t + 1j * w) ** 2 + 2 * s) * np.exp(s * t**2 + 1j * w * t)
    return gal / w**2 * (packet * np.exp(1j * np.c_[0:3])).real * [[1], [0.8], [0.5]]


def quake(seed=0, seconds=80, onset=15, gal=200, noise=0.005):
    """Steady noise, then broad-band shaking that starts at once and dies away."""
    generator, samples = np.random.RandomState(seed), round(seconds / DT)
    t = np.maximum(np.arange(samples) * DT - onset, 0)
    f = np.fft.rfftfreq(samples, DT)
    shaking = generator.normal(size=(3, samples)) * t * np.exp(-t / 3)
    gain = (2j * np.pi * f / (2j * np.pi * f + 3)) ** 2 / (1 + 1j * f / 6) ** 3  # causal
    shaking = np.fft.irfft(np.fft.rfft(shaking) * gain, samples)
    return gal * shaking / np.abs(shaking).max() + generator.normal(0, noise, (3, samples))


def knet(folder, gal, station="XYZ001", origin=ORIGIN, mag=6.5, hypo=(35.0, 139.0, 10), **changes):
    """NIED's ASCII for as many rows as there are; ``changes`` are to the header's fields."""
    folder.mkdir(parents=True, exist_ok=True)
    trigger = f"{origin + DELAY + timedelta(seconds=15):%Y/%m/%d %H:%M:%S}"
    paths = []
    for row, name in zip(gal, ("NS", "EW", "UD"), strict=False):
        counts = np.round(row / GAL_PER_COUNT).astype(int) + 5000
        header = {
            "Origin Time": f"{origin:%Y/%m/%d %H:%M:%S}",
            **dict(zip(("Lat.", "Long.", "Depth. (km)"), hypo, strict=True)),
            "Mag.": mag,
            "Station Code": station,
            "Station Lat.": 35.3,
            "Station Long.": 139.3,
            "Station Height(m)": 5,
            "Record Time": trigger,
            "Sampling Freq(Hz)": "100Hz",
            "Duration Time(s)": len(counts) // 100,
            "Dir.": "-".join(name),
            "Scale Factor": "2000(gal)/8388608",
            "Max. Acc. (gal)": f"{GAL_PER_COUNT * np.abs(counts - counts.mean()).max():.3f}",
            "Last Correction": trigger,
            "Memo.": "",
        } | changes
        lines = [f"{key:<18}{value}" for key, value in header.items()]
        lines += ["".join(f"{n:8} " for n in counts[i : i + 8]) for i in range(0, len(counts), 8)]
        paths.append(folder / f"{station}{origin:%y%m%d%H%M}.{name}")
        paths[-1].write_text("\n".join(lines) + "\n")
    return paths


def nied_csv(folder, gal, station="XYZ001"):
    """NIED's CSV: three rows for K-NET, six for KiK-net."""
    folder.mkdir(parents=True, exist_ok=True)
    names = ",".join(
        f"{one}(gal)" for one in (("N-S", "E-W", "U-D") if len(gal) == 3 else "123456")
    )
    header = (
        "K-NET CSV|Event|OriginTime,Latitude,Longitude,Depth(km),Magnitude|"
        "2031/05/05 12:00:00,35.000,139.000,10,6.5|Station|Code,Latitude,Longitude,Height(m)|"
        f"{station},35.3000,139.3000,5|Record|SamplingFrequency(Hz)|100|DurationTime(s)|"
        f"{gal.shape[1] // 100}|Offset|{names}|{','.join(['16.50'] * len(gal))}|"
        f"Time,RelativeTime(s),{names}"
    )
    lines = [f"#{line}" for line in header.split("|")]
    for index, row in enumerate(gal.T + 16.5):
        time = f"{ORIGIN + DELAY + timedelta(seconds=index * DT):%Y/%m/%d %H:%M:%S.%f}"[:-4]
        lines.append(f"{time},{index * DT:.2f}," + ",".join(f"{value:.2f}" for value in row))
    (path := folder / f"{station}3105051200.csv").write_text("\n".join(lines) + "\n")
    return path


def jma(path, gal, station="Z01", origin=ORIGIN, mag=6.5):
    """JMA's CSV; without an origin, as local governments write it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    site, rate, tail = f"SITE CODE= {station} 架空町", "Sampling Freq", ",,"
    if origin:
        days = (origin - datetime(1899, 12, 30)).total_seconds() / 86400
        site, rate, tail = f"{site},35.0,139.0, 10,{mag},{days:.7f}, 3.00", " SAMPLING RATE", ""
    header = [site, " LAT.=   35.2", " LON.=  139.2", f"{rate}= 100Hz", " UNIT  = gal(cm/s/s)"]
    header.append(f"INITIAL TIME = {(origin or ORIGIN) + DELAY:%Y %m %d %H %M %S}")
    lines = [*(line + tail for line in header), " NS,EW,UD"]
    lines += [",".join(f"{value:.3f}" for value in row) for row in gal.T]
    path.write_bytes(("\r\n".join(lines) + "\r\n").encode("cp932"))
    return path


def peer(folder, gal, components=("0", "90", "UP"), number=9001, station="Upper Town"):
    folder.mkdir(parents=True, exist_ok=True)
    for row, component in zip(gal, components, strict=True):
        lines = [
            "PEER NGA STRONG MOTION DATABASE RECORD",
            f"Somewhere, Japan, 5/5/2031, {station}, {component}",
            "ACCELERATION TIME SERIES IN UNITS OF G",
            f"NPTS=  {len(row)}, DT=   .0100 SEC,",
        ]
        lines += [
            "".join(f"{x / 980.665:15.7E}" for x in row[i : i + 5]) for i in range(0, len(row), 5)
        ]
        (folder / f"RSN{number}_SOME_{component}.AT2").write_text("\n".join(lines) + "\n")


def stream(rows, channels=("HNN", "HNE", "HNZ"), **stats):
    """An ObsPy stream that starts with the made-up files."""
    from obspy import Stream, Trace, UTCDateTime

    start = UTCDateTime(ORIGIN + DELAY - timedelta(hours=9))
    stats = {"station": "ABC", "delta": DT, "starttime": start} | stats
    return Stream(
        [
            Trace(np.array(row), stats | {"channel": channel})
            for row, channel in zip(rows, channels, strict=True)
        ]
    )


def flatfile(folder, settings=QUICK, **options):
    """The rows by station, the problems, and by its code the rows of each warning."""
    out = folder.parent / f"{folder.name}.csv"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        count, problems = measure_files([folder], out, settings, workers=1, **options)
    said = {
        code: [x for one in notes_of(caught, code) for x in one.labels] for code in codes(caught)
    }
    if not count:
        return pd.DataFrame(), problems, said
    rows = pd.read_csv(out, dtype={"station": str, "JMA_class": str}).fillna({"flags": ""})
    return rows.set_index("station"), problems, said
