"""Make a SYNTHETIC flatfile, and fit the station terms that job.ini uses."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from openquake.hazardlib import contexts
from openquake.hazardlib.geo.geodetic import geodetic_distance

from oq_japan_gmpe import MolasYamazaki1996

FOLDER = Path(__file__).parent
PERIODS = np.array(MolasYamazaki1996.PERIODS)
EVENTS = 60

#: Invented stations: position, then the period and the height (log10) of a resonance
STATIONS = {
    "SYNTHETIC1": (139.76, 35.68, 0.75, 0.45),
    "SYNTHETIC2": (139.45, 35.55, 0.2, 0.4),
    "SYNTHETIC3": (140.10, 35.60, 2.0, 0.3),
    "SYNTHETIC4": (139.60, 35.95, 0.4, 0.2),
    "SYNTHETIC5": (139.20, 35.80, 0.1, 0.1),
    "SYNTHETIC6": (140.00, 36.10, 1.0, 0.0),
}


def synthetic_flatfile() -> pd.DataFrame:
    generator = np.random.default_rng(1996)
    ranges = {"mag": (4.5, 7), "hypo_lon": (139, 141), "hypo_lat": (35, 37), "hypo_depth": (10, 90)}
    events = pd.DataFrame({key: generator.uniform(*span, EVENTS) for key, span in ranges.items()})
    events["event"] = [f"SYNTHETIC_EQ{number}" for number in events.index]
    stations = pd.DataFrame(STATIONS, index=["lon", "lat", "resonance", "height"]).T
    rows = events.merge(stations.rename_axis("station").reset_index(), how="cross")
    repi = geodetic_distance(*rows[["lon", "lat", "hypo_lon", "hypo_lat"]].to_numpy().T)
    rows["rrup"] = np.hypot(repi, rows["hypo_depth"])

    imts = [f"SA({period})" for period in PERIODS]
    maker = contexts.simple_cmaker([MolasYamazaki1996()], imts)
    ctx = maker.new_ctx(len(rows))
    for name in ("mag", "rrup", "hypo_depth"):
        ctx[name] = rows[name]
    mean, _, tau, phi = maker.get_mean_stds([ctx], split_by_mag=False)[:, 0]
    octaves = np.log2(PERIODS[:, np.newaxis] / rows.pop("resonance").to_numpy())
    site = rows.pop("height").to_numpy() * np.exp(-(octaves**2)) - 0.08
    between = np.repeat(generator.normal(size=EVENTS), len(STATIONS))
    larger = 10**site * np.exp(mean + tau * between + phi * generator.normal(size=mean.shape))
    for imt, values in zip(imts, larger, strict=True):
        rows[f"{imt}_h1"], rows[f"{imt}_h2"] = values, 0.8 * values
    return rows


def main() -> None:
    synthetic_flatfile().to_csv(FOLDER / "synthetic_flatfile.csv", index=False, float_format="%.6g")
    command = [sys.executable, "-m", "oq_japan_gmpe", "fit", "synthetic_flatfile.csv", "--out", "."]
    subprocess.run(command, cwd=FOLDER, check=True)


if __name__ == "__main__":
    main()
