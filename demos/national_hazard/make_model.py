"""
Writes ``made_up_model``: a small source model around Tokyo in J-SHIS's format, with every kind of
source that the real one has. Every number in it is made up.
"""

import itertools
from pathlib import Path

#: EQTYPE, SPTYPE, MTTYPE and CRTYPE
GROUPS = [
    ("LND_A98F", 1, 3, 2, 0),
    ("LND_AGR1", 1, 3, 2, 0),
    ("LND_ANIGT", 2, 3, 1, 0),
    ("LND_AHKDW", 2, 3, 1, 0),
    ("PLE_ANNKI", 2, 1, 1, 0),
    ("PLE_ASGMI", 2, 1, 1, 0),
    ("PLE_ATNI1", 2, 1, 1, 1),
    ("PSE_BTNMI", 2, 4, 1, 1),
    ("LND_BHKNW", 2, 4, 1, 0),
    ("PSE_CPCF", 2, 2, 1, 1),
    ("PSE_CPCF", 3, 2, 1, 1),
    ("PSE_CPHL", 3, 2, 1, 2),
    ("LND_CGR5", 1, 1, 2, 0),
    ("LND_CJPS", 1, 1, 1, 0),
]

#: By file: the process, and the probabilities in 30 and in 50 years
PROBABILITIES = {
    "AVR_LND_A98F": {"F000001": ("BPT", 0.01, 0.02), "F000002": ("POI", 0.006, 0.01)},
    "MAX_LND_A98F": {"F000001": ("BPT", 0.04, 0.07), "F000002": ("POI", 0.012, 0.02)},
    "AVR_LND_AGR1": {"G000001": ("POI", 0.003, 0.005), "G000002": ("XXX", "-", "-")},
    "AVR_PME_MTTL": {
        "ANNKI": ("BPT", 0.6, 0.85),
        "ASGMI": ("BPT", 0.05, 0.09),
        "ATKCH": ("BPT", 0.2, 0.4),
        "ATNI1": ("SIM", 0.0, 0.02),
        "ANIGT": ("COM", 0.02, 0.03),
        "AHKDW": ("COM", 0.01, 0.02),
        "BTNMI": ("POI", 0.5, 0.685),
        "BHKNW": ("COM", 0.1, 0.2),
    },
}
NAMES = {
    "F000001": "Made-up western fault",
    "F000002": "Made-up bent fault",
    "G000001": "Made-up minor fault",
    "G000002": "Made-up fault that was not evaluated",
    "ANNKI": "Made-up Nankai earthquakes",
    "ASGMI": "Made-up Sagami earthquakes",
    "ATKCH": "Made-up trench earthquake",
    "ATNI1": "Made-up joint trench earthquake",
    "ANIGT": "Made-up Japan Sea earthquake",
    "AHKDW": "Made-up distant earthquake",
    "BTNMI": "Made-up floating trench earthquakes",
    "BHKNW": "Made-up floating Japan Sea earthquakes",
}

# A magnitude is negative if it is Mw. A plane is its corner's longitude, latitude and depth, and
# its length, width, strike and dip.
RECTANGLES = {
    "LND_A98F": {
        "F000001": (-6.8, [(139.45, 35.62, 2, 32, 16, 320, 90)]),
        "F000002": (7.4, [(139.5, 36.0, 3, 36, 18, 310, 50), (139.62, 35.95, 3, 12, 18, 297, 50)]),
    },
    "LND_AGR1": {
        "G000001": (6.9, [(140.0, 35.3, 3, 22, 18, 100, 135)]),
        "G000002": (6.9, [(139.9, 35.6, 3, 22, 18, 100, 45)]),
    },
    "LND_ANIGT": {"ANIGT": (-7.5, [(138.9, 37.2, 0, 80, 30, 200, 50)])},
    "LND_AHKDW": {"AHKDW": (-7.5, [(139.5, 43.7, 0, 100, 35, 350, 40)])},
}


def _slab(west, south, across, up, top=10):
    """Points a fifth of a degree apart, which deepen northwards."""
    places = itertools.product(range(across), range(up))
    return [(round(west + i / 5, 1), round(south + j / 5, 1), top + 4 * j) for i, j in places]


_NANKAI = (10, 11, 12, 13, 20, 21, 30, 31, 40, 41, 50, 60, 70, 80, 90)
#: The magnitude, the representative depth and the points
CLOUDS = {
    "PLE_ANNKI": {
        f"ANN{code}": (-8.8 + code // 20 / 10, 20, _slab(137.0 + n % 5 / 5, 34.2, 3 + n % 2 * 2, 5))
        for n, code in enumerate(_NANKAI)
    },
    "PLE_ASGMI": {
        "ASG01": (-7.9, 15, _slab(139.2, 34.9, 3, 3)),
        "ASG02": (-8.2, 15, _slab(139.2, 34.9, 7, 3)),
    },
    "PLE_ATKNM": {
        "ATKCH": (-8.0, 35, _slab(141.0, 35.8, 3, 5, top=25)),
        "ATNI1": (-8.3, 35, _slab(141.0, 35.8, 3, 9, top=25)),
    },
}

_TRENCH = [(141.6, 35.6, 8, 80, 60, 190, 12), (141.7, 36.3, 8, 80, 60, 200, 12)]
_SEA = [(138.6, 36.9, 3, 60, 24, 20, 45), (139.0, 37.4, 3, 60, 24, 200, 45)]
#: Sets of planes, each with its magnitudes' weights
FLOATING = {
    "PSE_BTNMI": [(_TRENCH, {-7.6: 0.7, -8.0: 0.3})],
    "LND_BHKNW": [(_SEA, {-7.8: 1.0})],
}
#: The same, with the yearly rate of each magnitude and above
LARGE = {
    "PSE_CPCF_INTER_08": [
        ([(141.0, 35.9, 30, 80, 80, 190, 15)], {7.6: 0.003, 7.7: 0.0018, 7.8: 0.0008}),
        ([(141.5, 36.4, 15, 170, 120, 200, 12)], {8.1: 0.0007, 8.2: 0.0003}),
    ],
    "PSE_CPCF_INTRA_08": [([(140.8, 36.0, 60, 80, 80, 190, 0)], {7.1: 0.002, 7.2: 0.0009})],
}
#: The mean interval in years, the range of JMA magnitude, and the b-value
TRACELESS = {"F000001": (6000, 6.8, 6.8, 0.9), "F000002": (9000, 6.8, 7.3, 0.9)}


def _cells(west, south, count, rate, zone, depth, deepening=0, strike=0, dip=90):
    """A square of cells with a b-value of 0.9, whose rate from M 5 grows eastwards."""
    return [
        (round(west + i / 10, 1), round(south + j / 10, 1), rate * (1 + i / count), 0.9, 5.0)
        + (zone, depth + deepening * (count - i), strike, dip)
        for i, j in itertools.product(range(count), repeat=2)
    ]


BACKGROUND = {
    "LND_CGR5_CRUST": _cells(139.1, 35.4, 10, 4e-4, 1, 3) + _cells(137.8, 36.0, 8, 5e-4, 2, 3),
    "LND_CJPS_CRUST": _cells(138.5, 37.0, 4, 1e-3, 1, 3),
    "PSE_CPCF_INTER": _cells(140.4, 35.5, 8, 8e-3, 8, 30, 3, 190, 18)
    + _cells(139.6, 35.6, 2, 0, 11, 90),
    "PSE_CPCF_INTRA": _cells(140.0, 35.5, 6, 3e-3, 8, 60, 3, 0, 0),
    "PSE_CPHL_INTRA": _cells(139.6, 35.3, 4, 2e-3, 2, 40, 0, 0, 0)
    + _cells(139.0, 34.8, 3, 2e-3, 4, 80, 0, 0, 0),
}


def _line(*cells):
    return ",".join(f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells)


def _numbered(rows):
    """Each position stands twice. The first, in the old Tokyo datum, is about 400 m away."""
    return [_line(n, x + 0.003, y - 0.003, x, y, *rest) for n, (x, y, *rest) in enumerate(rows, 1)]


def _sets(group, sets, *more_counts):
    mags = [(*pair, n) for n, (_, own) in enumerate(sets, 1) for pair in own.items()]
    lines = [_line(group, len(sets), len(mags), *more_counts)]
    lines += [_line(n, *row) for n, row in enumerate(mags, 1)]
    for n, (planes, _) in enumerate(sets, 1):
        lines.append(_line(n, *planes[0][3:5], len(planes)))
        lines += _numbered(plane[:3] + plane[5:] for plane in planes)
    return lines


def files():
    """The rows of each file, by the end of its name."""
    found = {"-ATTENUATION_FORMULA": [_line(*row) for row in GROUPS]}
    for name, rows in PROBABILITIES.items():
        found[f"-ACT_{name}_EN"] = ["# EPOCH = 2017-01-01"] + [
            _line(code, process, "-", "-", 0, *chances, NAMES[code])
            for code, (process, *chances) in rows.items()
        ]
    for kind, shapes in (("TYPE1", RECTANGLES), ("TYPE2", CLOUDS)):
        for group, faults in shapes.items():
            lines = found[f"-SHP_{kind}_{group}_EN"] = [_line(group, len(faults))]
            for code, (*head, rows) in faults.items():
                name = NAMES.get(code, f"Made-up shape {code}")
                lines += [_line(code, *head, len(rows), name), *_numbered(rows)]
    found.update({f"-SHP_TYPE3_{group}": _sets(group, sets, 1) for group, sets in FLOATING.items()})
    found.update({f"-SHP_TYPE4_{zone}": _sets(zone[:8], sets) for zone, sets in LARGE.items()})
    lines = found["_AVR_LND_A98F_EQTHR_EN"] = [_line("LND_A98F", len(TRACELESS))]
    for code, activity in TRACELESS.items():
        planes = RECTANGLES["LND_A98F"][code][1]
        lines += [_line(code, *activity, len(planes), NAMES[code]), *_numbered(planes)]
    found.update({f"-ACT_{name}_CV_SM": _numbered(cells) for name, cells in BACKGROUND.items()})
    return found


def write(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, lines in files().items():
        label = "# MADE UP for oq-japan-gmpe. None of these numbers is J-SHIS's."
        (folder / f"P-Y2017-PRM{name}.csv").write_text("\n".join([label, *lines, ""]))
    return folder


if __name__ == "__main__":
    write(Path(__file__).with_name("made_up_model"))
