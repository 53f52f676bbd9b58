"""
The relations in scalar arithmetic and the papers' units, written apart from the package.

Each takes an IMT's family and parameter, one row of inputs and the model's options.
It returns the median and its standard deviations in log10: total, between, within.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from verification_tables import printed

Row = dict[str, float]
Result = tuple[float, ...]

ALPHAS = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
MOLAS_PERIODS = [row[0] for row in printed.MOLAS_SA]
DURATION_TABLES = {
    "TA1": printed.DURATION_BUILD_UP,
    "TA2": printed.DURATION_DECAY,
    "TA": printed.DURATION_TOTAL,
}

# Repairs: a by IMT and group, and TA2's cells by alpha, group and coefficient
VERTICAL_A = {("PGV", 2): 0.56, ("PGV", 3): 0.0865, ("PGD", 1): 0.0100, ("PGD", 2): 0.0287}
DECAY_CELLS = {
    (0.8, 1, "b"): -0.240,
    (0.4, 2, "a"): 0.0118,
    (0.8, 3, "a"): 6.96e-5,
    (0.5, 3, "a"): 0.0190,
}

# The project's stated assumptions
VH_SIGMA = 0.19
EARTH_RADIUS = 6371.0


def interpolate(
    at: float, nodes: Sequence[float], result: Callable[[int], Result], scale: Callable = math.log
) -> Result:
    """Between two nodes, the median is interpolated as its logarithm and the rest as they are."""
    if at in nodes:
        return result(nodes.index(at))
    upper = next(index for index, node in enumerate(nodes) if node > at)
    low, high = scale(nodes[upper - 1]), scale(nodes[upper])
    share = (scale(at) - low) / (high - low)
    (median0, *rest0), (median1, *rest1) = result(upper - 1), result(upper)
    rest = [x0 + share * (x1 - x0) for x0, x1 in zip(rest0, rest1, strict=True)]
    return (median0 * (median1 / median0) ** share, *rest)


def jma_magnitude(row: Row, options: dict[str, Any]) -> float:
    mag = row["mag"]
    if options.get("mag_conversion") == "takemura1990":
        mag = (mag - 1.08) / 0.78
    return min(mag, options.get("max_mag", mag))


def ground_group(row: Row, options: dict[str, Any]) -> int:
    if "ground_group" in options:
        return options["ground_group"]
    if "soiltype" in row:
        return int(row["soiltype"])
    period = 1 / row["f0"] if "f0" in row else 120 / row["vs30"]
    return 1 if period < 0.2 else 2 if period < 0.6 else 3


def over_resultant(family: str, period: float, component: str) -> float:
    def ratio(peaks: dict, spectra: list[list[float]]) -> float:
        if family in peaks:
            return peaks[family][0]
        return interpolate(period, [row[0] for row in spectra], lambda i: (spectra[i][1],))[0]

    larger = ratio(printed.LARGER_PEAKS, printed.LARGER_SPECTRA)
    average = ratio(printed.AVERAGE_PEAKS, printed.AVERAGE_SPECTRA)
    geometric_mean = math.sqrt(larger * (2 * average - larger))
    ratios = {"larger": larger, "average": average, "geometric_mean": geometric_mean}
    return 1.0 if component == "resultant" else ratios[component]


def kawashima(a: float, b: float, c: float, row: Row, options: dict[str, Any]) -> float:
    return a * 10 ** (b * jma_magnitude(row, options)) * (row["repi"] + 30) ** c


def vertical(family: str, period: float, row: Row, options: dict[str, Any]) -> Result:
    group = ground_group(row, options)
    if family != "SA":
        pairs, c = printed.VERTICAL_PEAKS[family]
        a, b = pairs[group - 1]
        a = VERTICAL_A.get((family, group), a)
        return kawashima(a, b, c, row, options), printed.VERTICAL_PEAK_SIGMA[family]

    def tabulated(index: int) -> Result:
        a, b = printed.VERTICAL_SPECTRA[index][2 * group - 1 : 2 * group + 1]
        sigma = printed.VERTICAL_SPECTRA_SIGMA[group - 1][1 + index]
        return kawashima(a, b, printed.VERTICAL_SPECTRA_C, row, options), sigma

    return interpolate(period, printed.KAWASHIMA_PERIODS, tabulated)


def horizontal(family: str, period: float, row: Row, options: dict[str, Any]) -> Result:
    group = ground_group(row, options)

    def tabulated(index: int) -> Result:
        a, b = printed.HORIZONTAL_SPECTRA[index][2 * group - 1 : 2 * group + 1]
        return (kawashima(a, b, printed.HORIZONTAL_SPECTRA_C, row, options),)

    if family == "SA":
        (median,) = interpolate(period, printed.KAWASHIMA_PERIODS, tabulated)
    else:
        pairs, c = printed.HORIZONTAL_PEAKS[family]
        median = kawashima(*pairs[group - 1], c, row, options)
    median *= over_resultant(family, period, options.get("component", "resultant"))
    return median, options.get("sigma_log10", vertical(family, period, row, options)[1])


def vh_ratio(family: str, period: float, row: Row, options: dict[str, Any]) -> Result:
    ratio = vertical(family, period, row, options)[0] / horizontal(family, period, row, options)[0]
    return ratio, options.get("sigma_log10", VH_SIGMA)


def duration_cells(family: str, alpha: float, group: int, repaired: bool = True) -> dict:
    """a, b, c, R and sigma. Table 1 runs down from alpha = 0.9, and Table 2 up from 0.1."""
    index = ALPHAS.index(alpha)
    row = DURATION_TABLES[family][8 - index]
    cells = dict(zip("abcR", row[4 * group - 3 : 4 * group + 1], strict=True))
    if repaired and family == "TA2":
        cells = {name: DECAY_CELLS.get((alpha, group, name), x) for name, x in cells.items()}
    sigmas = printed.DURATION_SIGMA[3 * list(DURATION_TABLES).index(family) + group - 1]
    return {**cells, "sigma": sigmas[1 + index]}


def duration(family: str, alpha: float, row: Row, options: dict[str, Any]) -> Result:
    def tabulated(index: int) -> Result:
        cells = duration_cells(family, ALPHAS[index], ground_group(row, options))
        return kawashima(cells["a"], cells["b"], cells["c"], row, options), cells["sigma"]

    return interpolate(alpha, ALPHAS, tabulated, scale=float)


def closest_depth(row: Row) -> float:
    """Search the fault's cross-section for the point nearest the site."""
    site = (row["rx"], row["rrup"] ** 2 / (2 * EARTH_RADIUS))
    dip = math.radians(row["dip"])

    def point(down_dip: float) -> tuple[float, float]:
        return down_dip * math.cos(dip), row["ztor"] + down_dip * math.sin(dip)

    top, bottom = 0.0, row["width"]
    while bottom - top > 1e-6:
        third = (bottom - top) / 3
        if math.dist(site, point(top + third)) < math.dist(site, point(bottom - third)):
            bottom -= third
        else:
            top += third
    return point(top)[1]


def molas_yamazaki(family: str, period: float, row: Row, options: dict[str, Any]) -> Result:
    mag = jma_magnitude(row, options)
    r = max(row["rrup"], options.get("min_distance", 5.0))
    h = closest_depth(row) if options.get("depth") == "closest" else row["hypo_depth"]
    term = options.get("stations", {}).get((row.get("lon"), row.get("lat")))

    def tabulated(index: int) -> Result:
        table = printed.MOLAS_SA if family == "SA" else printed.MOLAS_SV
        _, b0, b1, b2, b3, b4, within, between, total = table[index]
        c = term(family, index) if term else 0.0
        return 10 ** (b0 + b1 * mag + b2 * r + b4 * h + c) * r**b3, total, between, within

    median, total, between, within = interpolate(period, MOLAS_PERIODS, tabulated)
    median *= over_resultant(family, period, options.get("component", "larger"))
    median /= over_resultant(family, period, "larger")
    site = 0.0 if term else options.get("phi_s2s_log10", 0.0)
    return median, math.sqrt(total**2 + site**2), between, math.sqrt(within**2 + site**2)


def _shino(coefficients: Sequence[float], row: Row, options: dict[str, Any]) -> Result:
    alpha, beta, gamma = coefficients
    distance = max(row["repi"], options.get("min_distance", 46.0))
    median = 10 ** (alpha + gamma * jma_magnitude(row, options)) / distance**beta
    return median, options.get("sigma_log10", printed.MOLAS_SV[-1][-1])


def shino_horizontal(family: str, _: float, row: Row, options: dict[str, Any]) -> Result:
    return _shino(printed.SHINO_HORIZONTAL[family], row, options)


def shino_vertical(family: str, _: float, row: Row, options: dict[str, Any]) -> Result:
    return _shino(printed.SHINO_VERTICAL[family], row, options)
