"""
An independent hazard integral of the made-up national model. It reads that model's numbers, not
its files, and uses neither the engine nor the package: surfaces are sampled point by point, a
background circle is a true circle, and the relations are those of the tables' generators.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from demos.national_hazard import make_model as model

RADIUS, SIGMAS = 6371.0, 3.0
KINDS = {1: "crustal", 2: "interplate", 3: "intraplate"}
NANKAI = {
    **{(code,): 0.0125 for code in (10, 11, 12, 13, 30, 31)},
    (20,): 0.1625,
    (21,): 0.1625,
    (40,): 0.025,
    (41,): 0.025,
    (60, 90): 0.025,
    (50,): 0.05,
    (60, 70): 0.05,
    (80, 70): 0.325,
    (80, 90): 0.1,
}


class Quake(NamedTuple):
    """As one site sees it."""

    mw: float
    mj: float
    rrup: float
    repi: float
    rhypo: float
    hypo_depth: float
    #: The options of the national methods for PGV and for spectra
    method: dict
    spectra: dict


def moved(lon, lat, bearing, km):
    lat, bearing, angle = np.radians(lat), np.radians(bearing), np.divide(km, RADIUS)
    sine = np.sin(lat) * np.cos(angle) + np.cos(lat) * np.sin(angle) * np.cos(bearing)
    east = np.sin(bearing) * np.sin(angle) * np.cos(lat)
    turn = np.arctan2(east, np.cos(angle) - np.sin(lat) * sine)
    return lon + np.degrees(turn), np.degrees(np.arcsin(sine))


def xyz(lon, lat, depth):
    lon, lat, radius = np.broadcast_arrays(
        np.radians(lon), np.radians(lat), RADIUS - np.array(depth)
    )
    return radius[..., None] * np.stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1
    )


def on_plane(lon, lat, depth, strike, dip, along, down):
    across, below = down * np.cos(np.radians(dip)), down * np.sin(np.radians(dip))
    return (*moved(*moved(lon, lat, strike, along), strike + 90, across), depth + below)


def quake(site, group, kind, signed_mag, points, middle, zone=None):
    rows = [row for row in model.GROUPS if row[0] == group.replace("ATKNM", "ATNI1")]
    [(_, kind, _, rule, correction)] = [row for row in rows if kind in (None, row[1])]
    intercept, slope = (1.08, 0.78) if rule == 2 else (0, 1)
    mw = -signed_mag if signed_mag < 0 else intercept + slope * signed_mag
    here = xyz(*site, 0.0)
    chord = np.linalg.norm(xyz(*middle[:2], 0.0) - here)
    method = {
        "earthquake_type": KINDS[kind],
        "category": "shallow" if group.startswith("LND") else "subduction",
        "correction": ["none", "northeast", "southwest" if zone == 4 else "none"][correction],
    }
    of_spectra = "southwest" if zone == 4 else "philippine"
    spectra = {**method, "correction": ["none", "northeast", of_spectra][correction]}
    rrup = np.linalg.norm(xyz(*points) - here, axis=-1).min()
    repi = 2 * RADIUS * math.asin(chord / 2 / RADIUS)
    rhypo, mj = math.hypot(repi, middle[2]), (mw - intercept) / slope
    return Quake(mw, mj, rrup, repi, rhypo, float(middle[2]), method, spectra)


def of_rectangles(site, group, mag, planes, kind=None):
    """The first plane is the largest, and holds the hypocentre."""
    points = []
    for *corner, length, width, strike, dip in planes:
        along, down = np.meshgrid(np.linspace(0, length, 150), np.linspace(0, width, 80))
        points.append(np.reshape(on_plane(*corner, strike, dip, along, down), (3, -1)))
    *corner, length, width, strike, dip = planes[0]
    middle = on_plane(*corner, strike, dip, length / 2, width / 2)
    return quake(site, group, kind, mag, np.hstack(points), middle)


def of_cloud(site, group, mag, depth, points):
    places = np.array(points)[:, :2]
    middle = places[np.linalg.norm(places - places.mean(axis=0), axis=1).argmin()]
    return quake(site, group, None, mag, np.transpose(points), (*middle, depth))


def of_cell(site, name, mag, cell):
    lon, lat, _, _, _, zone, depth, strike, dip = cell
    group, kind = name[:8], ["CRUST", "INTER", "INTRA"].index(name[9:]) + 1
    points = [lon], [lat], [depth]
    if not group.startswith("LND"):
        radius = math.sqrt(10 ** (mag - 4) / math.pi) * np.linspace(0, 1, 12)[:, None]
        angle = np.linspace(0, 2 * math.pi, 48)
        points = on_plane(
            lon, lat, depth, strike, dip, radius * np.cos(angle), radius * np.sin(angle)
        )
    return quake(site, group, kind, mag, points, (lon, lat, depth), zone)


@functools.cache
def earthquakes(site, years, case="AVR"):
    """By code: its probability and its weighted patterns; or None, and its quakes with rates."""
    files = [f"{case}_LND_A98F", "AVR_LND_AGR1", "AVR_PME_MTTL"]
    rows = {code: row for name in files for code, row in model.PROBABILITIES[name].items()}
    chance = {code: row[1 + (years == 50)] for code, row in rows.items() if row[0] != "XXX"}
    shapes = {}
    for make, table in ((of_rectangles, model.RECTANGLES), (of_cloud, model.CLOUDS)):
        for group, faults in table.items():
            shapes.update({code: make(site, group, *fault) for code, fault in faults.items()})
    found = {code: (chance[code], [(1, [one])]) for code, one in shapes.items() if code in chance}
    patterns = [(w, [shapes[f"ANN{code}"] for code in codes]) for codes, w in NANKAI.items()]
    found["ANNKI"] = chance["ANNKI"], patterns
    found["ASGMI"] = chance["ASGMI"], [(0.5, [shapes["ASG01"]]), (0.5, [shapes["ASG02"]])]
    for group, [(planes, weights)] in model.FLOATING.items():
        code = group[4:]
        each = [
            (weight / len(planes), of_rectangles(site, group, mag, [plane]))
            for mag, weight in weights.items()
            for plane in planes
        ]
        rate = -math.log(1 - chance[code]) / years
        found[code] = chance[code], [(share, [one]) for share, one in each]
        if rows[code][0] == "POI":
            found[code] = None, [(share * rate, one) for share, one in each]
    for name, sets in model.LARGE.items():
        kind, rated = 2 if "INTER" in name else 3, []
        for [plane], above in sets:
            for (mag, rate), less in zip(above.items(), [*above.values(), 0][1:], strict=True):
                rated.append((rate - less, of_rectangles(site, name[:8], mag, [plane], kind)))
        found[f"{name}_LARGE"] = None, rated
    for code, (interval, low, high, b) in model.TRACELESS.items():
        mags, planes = np.arange(low, high + 0.01, 0.1), model.RECTANGLES["LND_A98F"][code][1]
        rates = 10 ** (-b * mags) / np.sum(10 ** (-b * mags)) / interval
        quakes = [of_rectangles(site, "LND_A98F", mag, planes) for mag in mags]
        found[f"{code}_EQTHR"] = None, list(zip(rates, quakes, strict=True))
    for name, cells in model.BACKGROUND.items():
        for cell in cells:
            code = f"{name}_{cell[5]:02}"
            top = 7.3 if "CRUST" in name else 7.5
            top = min(model.LARGE[code][0][1]) - 0.1 if code in model.LARGE else top
            edges = np.linspace(5, top, 28)
            above = 10 ** (-cell[3] * edges)
            rates = cell[2] * -np.diff(above) / (above[0] - above[-1])
            quakes = [of_cell(site, name, mag, cell) for mag in (edges[1:] + edges[:-1]) / 2]
            found.setdefault(code, (None, []))[1].extend(zip(rates, quakes, strict=True))
    return found


def exceedance(relation, one):
    """``relation`` gives for a quake the levels, the median and the sigma in log10."""
    if one.rrup > np.interp(one.mw, [7.5, 8.5], [300, 1000]):
        return 0.0
    levels, median, sigma = relation(one)[:3]
    epsilon = np.clip(np.log10(np.divide(levels, median)) / sigma, -SIGMAS, SIGMAS)
    return (ndtr(SIGMAS) - ndtr(epsilon)) / (ndtr(SIGMAS) - ndtr(-SIGMAS))


def by_source(relation, site, years, case="AVR"):
    """Each source's probability of passing the levels."""
    found = {}
    for code, (chance, parts) in earthquakes(site, years, case).items():
        if chance is None:
            found[code] = -np.expm1(
                -years * sum(rate * exceedance(relation, x) for rate, x in parts)
            )
        else:
            spared = [math.prod(1 - exceedance(relation, x) for x in xs) for _, xs in parts]
            found[code] = chance * sum(w * (1 - p) for (w, _), p in zip(parts, spared, strict=True))
    return found


def curve(relation, site, years, case="AVR"):
    return 1 - math.prod(1 - one for one in by_source(relation, site, years, case).values())
