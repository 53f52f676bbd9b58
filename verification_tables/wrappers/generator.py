"""The two wrappers, around the papers' relations."""

import json
import math
from typing import Any

from verification_tables import common
from verification_tables.ansary_1995.generator import over_resultant
from verification_tables.common import EARTH_RADIUS, Case, Result, Row
from verification_tables.jshis_2017.generator import intensity_in_a_job
from verification_tables.kawashima_1985_vertical.generator import horizontal
from verification_tables.molas_yamazaki_1996.generator import molas_yamazaki

CALIBRATION_FILE = "wrappers/calibration.json"

# A made-up calibration of the 1984 relation. The third station has no SA(0.5).
BASE_OPTIONS = {"max_mag": 7.9, "component": "larger"}
STATIONS = [(139.0, 35.0), (139.1, 35.0), (139.0, 35.2)]


def _made_up(bias: float, shared: float, top_mag: float, means: list) -> dict[str, Any]:
    ends = {
        "mag": (5.0, top_mag),
        "repi": (8.0, 190.0),
        "hypo_depth": (4.0, 55.0),
        "vs30": (150.0, 900.0),
    }
    return {
        "records": 900,
        "events": 40,
        "bias": bias,
        "se_bias": 0.06,
        "tau": 0.35 + shared / 4,
        "phi_ss": 0.45 - bias / 10,
        "data_range": ends,
        "trends": {
            name: {"low": low, "high": high, "polynomial": [0.01 * n, bias / n, 0.1 * (-1) ** n]}
            for n, (name, (low, high)) in enumerate(ends.items(), 1)
        },
        "sites": {
            "own": 0.25,
            "shared": shared,
            "range_km": 12.0 + 10 * shared,
            "means": means,
            "lasting": 1 - shared / 2,
            "errors": [None if mean is None else 0.1 * n for n, mean in enumerate(means, 1)],
        },
    }


CALIBRATED = {
    "PGA": _made_up(-0.9, 0.3, 7.2, [0.5, -0.2, 0.3]),
    "SA(0.5)": _made_up(-0.5, 0.2, 7.2, [0.1, 0.6, None]),
    "SA(1.0)": _made_up(0.2, 0.0, 6.8, [-0.4, 0.2, 0.7]),
}


def _chord(first: tuple[float, float], second: tuple[float, float]) -> float:
    lon1, lat1, lon2, lat2 = map(math.radians, (*first, *second))
    across = math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS * math.sqrt(math.sin((lat2 - lat1) / 2) ** 2 + across)


def _site_term(
    sites: dict[str, Any], site: tuple[float, float], tolerance: float
) -> tuple[float, float]:
    """The term and its variance, by updating a joint normal with one station at a time."""
    places = [*STATIONS, site]
    covariance = [
        [
            sites["shared"] ** 2 * math.exp(-_chord(a, b) / sites["range_km"])
            + sites["own"] ** 2 * (_chord(a, b) <= tolerance)
            for b in places
        ]
        for a in places
    ]
    # Of what the stations recorded, the site keeps only the part that lasts.
    for index in range(len(places)):
        covariance[-1][index] = covariance[index][-1] = sites["lasting"] * covariance[-1][index]
    means = [0.0] * len(places)
    for index, (seen, error) in enumerate(zip(sites["means"], sites["errors"], strict=True)):
        if seen is not None:
            gains = [row[index] / (covariance[index][index] + error**2) for row in covariance]
            means = [
                mean + gain * (seen - means[index]) for mean, gain in zip(means, gains, strict=True)
            ]
            covariance = [
                [cell - gain * other for cell, other in zip(row, covariance[index], strict=True)]
                for row, gain in zip(covariance, gains, strict=True)
            ]
    return means[-1], covariance[-1][-1]


def _adjustment(terms: dict[str, Any], row: Row, tolerance: float) -> Result:
    """The factor on the median, then tau and phi in natural logarithms."""
    shift, variance = _site_term(terms["sites"], (row["lon"], row["lat"]), tolerance)
    scales = {"repi": lambda km: math.log(km + 10), "vs30": math.log}
    for name, trend in terms["trends"].items():
        held = min(max(row[name], trend["low"]), trend["high"])
        low, x, high = map(scales.get(name, float), (trend["low"], held, trend["high"]))
        t = 2 * (x - low) / (high - low) - 1
        shift += sum(factor * t**power for power, factor in enumerate(trend["polynomial"]))
    tau = math.sqrt(terms["tau"] ** 2 + terms["se_bias"] ** 2)
    return math.exp(terms["bias"] + shift), tau, math.sqrt(terms["phi_ss"] ** 2 + variance)


def calibrated(family: str, period: float, row: Row, options: dict[str, Any]) -> Result:
    tolerance = options.get("station_tolerance", 0.1)
    if family == "PGA":
        factor, tau, phi = _adjustment(CALIBRATED["PGA"], row, tolerance)
    else:
        fitted = [CALIBRATED["SA(0.5)"], CALIBRATED["SA(1.0)"]]
        factor, tau, phi = common.interpolate(
            period, [0.5, 1.0], lambda index: _adjustment(fitted[index], row, tolerance)
        )
    median = factor * horizontal(family, period, row, BASE_OPTIONS)[0]
    return median, *(sigma / math.log(10) for sigma in (math.hypot(tau, phi), tau, phi))


#: The relation and the component of each model that a case puts inside AnsaryEtAl1995
INSIDE = {
    "KawashimaEtAl1984": (horizontal, "resultant"),
    "MolasYamazaki1996": (molas_yamazaki, "larger"),
    "CalibratedGMPE": (calibrated, "larger"),
}


def converted(family: str, period: float, row: Row, options: dict[str, Any]) -> Result:
    [(name, inner_options)] = options["gmpe"].items()
    relation, declared = INSIDE[name]
    median, *sigmas = relation(family, period, row, inner_options)
    median /= over_resultant(family, period, options.get("source_component", declared))
    return median * over_resultant(
        family, period, options.get("component", "geometric_mean")
    ), *sigmas


def on_other_scales(family: str, period: float, row: Row, options: dict[str, Any]) -> Result:
    [inner_options] = options["gmpe"].values()
    row = {**row, "mag": common.jma_magnitude(row, options)}
    if family != "JMA":
        return horizontal(family, period, row, inner_options)
    resultant, sigma = horizontal("PGV", 0, row, inner_options)
    larger = resultant * over_resultant("PGV", 0, "larger")
    return intensity_in_a_job(larger, sigma, options.get("intensity_relation", "fujimoto2005"))


FROM_FILE = {"calibration_file": CALIBRATION_FILE}
CALIBRATION = Case(
    "CalibratedGMPE",
    "wrappers",
    calibrated,
    common.imts("PGA") + common.imts("SA", [0.5, 0.7, 1.0]),
    {
        "mag": [4.5, 6.0, 9.1],
        "repi": [0, 60, 300],
        "hypo_depth": [20, 58],
        "vs30": [120, 400],
        "lon": [139.0, 139.004, 139.1, 143.0],
        "lat": [35.0, 35.2],
    },
    samples=[],
    options=FROM_FILE,
    has_tau_and_phi=True,
)
PEAKS = Case(
    "AnsaryEtAl1995",
    "wrappers",
    converted,
    common.imts("PGA PGV PGD") + common.imts("SA", [0.1, 0.25, 1.0, 3.0]),
    {"mag": [5.0, 7.5], "repi": [10, 200], "vs30": [150, 800]},
    samples=[],
    options={"gmpe": {"KawashimaEtAl1984": {"max_mag": 7.0}}},
)
SPECTRA = PEAKS._replace(
    imts=common.imts("SA SV", [0.1, 0.4, 4.0]),
    inputs={"mag": [5.0, 7.5], "rrup": [10, 200], "hypo_depth": [30]},
    has_tau_and_phi=True,
)
SCALES = PEAKS._replace(
    model="ConvertedGMPE", relation=on_other_scales, imts=common.imts("PGA JMA PGV")
)
CASES = [
    SCALES,
    SCALES.variant("takemura1990", {**SCALES.options, "mag_conversion": "takemura1990"}),
    SCALES.variant("midorikawa1999", {**SCALES.options, "intensity_relation": "midorikawa1999"}),
    CALIBRATION,
    CALIBRATION.variant(
        "station_tolerance", {**FROM_FILE, "station_tolerance": 0.5}, lon=[139.004]
    ),
    PEAKS,
    PEAKS.variant("source_component", {**PEAKS.options, "source_component": "average"}),
    *(
        SPECTRA.variant(component, {"gmpe": {"MolasYamazaki1996": {}}, "component": component})
        for component in ("resultant", "larger", "average")
    ),
    CALIBRATION._replace(model="AnsaryEtAl1995", relation=converted).variant(
        "nested", {"gmpe": {"CalibratedGMPE": FROM_FILE}}
    ),
]

_DOCUMENT = {
    "format": "oq-japan-gmpe calibration",
    "format_version": 1,
    "base_model": {"KawashimaEtAl1984": BASE_OPTIONS},
    "base_files": {},
    "selection": ["made up"],
    "lon": [lon for lon, _ in STATIONS],
    "lat": [lat for _, lat in STATIONS],
    "stations": ["A", "B", "C"],
    "imts": CALIBRATED,
}
FILES = {CALIBRATION_FILE: json.dumps(_DOCUMENT, indent=1) + "\n"}
