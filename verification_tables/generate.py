"""
Write the verification tables: ``python -m verification_tables.generate``.

Needs only the standard library, and imports nothing from the package.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from verification_tables import printed, relations

FOLDER = Path(__file__).parent
GAL_PER_G = 980.665
RESULT_TYPES = ("MEAN", "TOTAL_STDDEV", "INTER_EVENT_STDDEV", "INTRA_EVENT_STDDEV")
PREFIXES = {
    **dict.fromkeys(["mag", "hypo_depth", "ztor", "dip", "width"], "rup_"),
    **dict.fromkeys(["repi", "rrup", "rx"], "dist_"),
    **dict.fromkeys(["vs30", "f0", "soiltype", "lon", "lat"], "site_"),
}

# Made-up stations, by position: the term at each family and tabulated period
STATIONS: dict[tuple[float, float], Callable[[str, int], float]] = {
    (139.7, 35.7): lambda family, index: 0.3 - 0.05 * index + 0.02 * (family == "SV"),
    (135.2, 34.7): lambda family, index: 0.1 * (-1) ** index,
}
STATION_FILE = "molas_yamazaki_1996/station_terms.csv"


class Case(NamedTuple):
    """One class with one set of options. It has a file for each result type."""

    model: str
    folder: str
    relation: Callable[..., relations.Result]
    imts: list[tuple[str, float]]
    inputs: dict[str, Sequence[float]]
    name: str = "default"
    options: dict[str, Any] = {}

    def files(self) -> dict[str, str]:
        """Paths by result type."""
        count = 4 if self.relation is relations.molas_yamazaki else 2
        stem = f"{self.folder}/{self.model}_{self.name}"
        return {kind: f"{stem}_{kind.lower()}.csv" for kind in RESULT_TYPES[:count]}

    def variant(self, name: str, options: dict[str, Any], **inputs: Sequence[float]) -> "Case":
        """Other options on a coarser grid. An input given as () is dropped."""
        coarse = {key: [*values[:-1:3], values[-1]] for key, values in self.inputs.items()}
        grid = {key: values for key, values in {**coarse, **inputs}.items() if values}
        return self._replace(name=name, options=options, inputs=grid)


def _imts(families: str, parameters: Sequence[float] = (0.0,)) -> list[tuple[str, float]]:
    return list(itertools.product(families.split(), sorted(parameters)))


def _cases() -> Iterator[Case]:
    motions = _imts("PGA PGV PGD") + _imts("SA", [*printed.KAWASHIMA_PERIODS, 0.12, 0.4, 0.75, 2.5])
    durations = _imts("TA TA1 TA2", [*relations.ALPHAS, 0.15, 0.42, 0.85])
    spectra = _imts("SA SV", [*relations.MOLAS_PERIODS, 0.12, 0.25, 0.7, 3.5])
    long_period = _imts("LPGA LPGV LPGD")
    grouped = {
        "mag": [5.0, 6.5, 7.9, 9.1],
        "repi": [0, 30, 100, 300],
        "vs30": [120, 200, 200.1, 400, 600, 600.1, 1500],
    }
    deep = {
        "mag": [4.0, 6.5, 7.8, 9.1],
        "rrup": [0, 4.9, 5.1, 50, 300],
        "hypo_depth": [0.1, 30, 200],
    }
    distant = {"mag": [7.0, 7.5, 7.9, 9.1], "repi": [0, 45.9, 46.1, 290, 691]}
    folder = "kawashima_1985_vertical"
    horizontal = Case("KawashimaEtAl1984", folder, relations.horizontal, motions, grouped)
    vertical = Case("KawashimaEtAl1985Vertical", folder, relations.vertical, motions, grouped)
    ratio = Case("KawashimaEtAl1985VHRatio", folder, relations.vh_ratio, motions, grouped)
    folder = "kawashima_1985_duration"
    duration = Case("KawashimaEtAl1985Duration", folder, relations.duration, durations, grouped)
    folder = "molas_yamazaki_1996"
    molas = Case("MolasYamazaki1996", folder, relations.molas_yamazaki, spectra, deep)
    folder = "shino_katayama_1988"
    shino = [
        Case("ShinoKatayama1988", folder, relations.shino_horizontal, long_period, distant),
        Case("ShinoKatayama1988Vertical", folder, relations.shino_vertical, long_period, distant),
    ]

    kawashima = [horizontal, vertical, ratio, duration]
    for case in [*kawashima, molas, *shino]:
        yield case
        takemura = {"mag_conversion": "takemura1990"}
        yield case.variant("takemura1990", takemura)
        yield case.variant("max_mag", {"max_mag": 7.5}, mag=[7.4, 7.6])
        yield case.variant("takemura1990_max_mag", {**takemura, "max_mag": 7.5}, mag=[6.9, 7.0])
    for case in kawashima:
        yield case.variant("f0", {"site_param": "f0"}, vs30=(), f0=[1.666, 1.667, 5.0, 5.001])
        yield case.variant("soiltype", {"site_param": "soiltype"}, vs30=(), soiltype=[1, 2, 3])
        for group in (1, 2, 3):
            yield case.variant(f"group{group}", {"ground_group": group}, vs30=())
    for case, printed_as in ((horizontal, "resultant"), (molas, "larger")):
        for component in ("resultant", "larger", "average", "geometric_mean"):
            if component != printed_as:
                yield case.variant(component, {"component": component})
    for case in [horizontal, ratio, *shino]:
        yield case.variant("sigma_log10", {"sigma_log10": 0.31})
    for case in shino:
        yield case.variant("min_distance", {"min_distance": 20.0}, repi=[0, 19.9, 20.1, 46])
    yield molas.variant("min_distance", {"min_distance": 1.0}, rrup=[0, 0.9, 1.1, 5])
    yield molas.variant("phi_s2s_log10", {"phi_s2s_log10": 0.2})
    fault = {"ztor": [2], "dip": [20, 90], "width": [40], "rx": [-30, 25, 60]}
    yield molas.variant(
        "closest", {"depth": "closest"}, mag=[7], rrup=[60, 250], hypo_depth=(), **fault
    )
    stations = {"station_terms_file": STATION_FILE, "phi_s2s_log10": 0.2}
    yield molas.variant(
        "stations", stations, mag=[7], rrup=[50], lon=[135.2, 139.7], lat=[34.7, 35.7]
    )


CASES = list(_cases())


def _heading(family: str, parameter: float) -> str:
    if family == "SA":
        return str(parameter)
    return f"{family}({parameter})" if parameter else family.lower()


def _table(case: Case, result_type: str) -> str:
    position = RESULT_TYPES.index(result_type)
    options = {**case.options, "stations": STATIONS}
    headings = [PREFIXES[name] + name for name in case.inputs]
    lines = [[*headings, "result_type", "damping", *(_heading(*imt) for imt in case.imts)]]
    for values in itertools.product(*case.inputs.values()):
        row = dict(zip(case.inputs, values, strict=True))
        cells = [*map(str, values), result_type, "5"]
        for family, parameter in case.imts:
            value = case.relation(family, parameter, row, options)[position]
            if result_type != "MEAN":
                value *= math.log(10)
            elif family in ("PGA", "SA", "LPGA") and case.relation is not relations.vh_ratio:
                value /= GAL_PER_G
            cells.append(f"{value:.7g}")
        lines.append(cells)
    return "".join(",".join(cells) + "\n" for cells in lines)


def _station_file() -> str:
    lines = ["format_version,station,lon,lat,imt,term_log10\n"]
    for number, ((lon, lat), term) in enumerate(STATIONS.items()):
        for family in ("SA", "SV"):
            for index, period in enumerate(relations.MOLAS_PERIODS):
                lines.append(
                    f"1,S{number},{lon},{lat},{family}({period}),{term(family, index):.3f}\n"
                )
    return "".join(lines)


def tables() -> dict[str, str]:
    """The text of every file, by path."""
    texts = {path: _table(case, kind) for case in CASES for kind, path in case.files().items()}
    return {**texts, STATION_FILE: _station_file()}


if __name__ == "__main__":
    fresh = tables()
    for stale in FOLDER.glob("*/*.csv"):
        stale.unlink()
    for path, text in fresh.items():
        (FOLDER / path).parent.mkdir(exist_ok=True)
        (FOLDER / path).write_text(text, encoding="ascii", newline="\n")
    print(f"Wrote {len(fresh)} files for {len(CASES)} cases")
