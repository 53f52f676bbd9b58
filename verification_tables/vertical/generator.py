"""VerticalGMPE, around the papers' relations."""

import math
from typing import Any

from verification_tables import common
from verification_tables.ansary_1995.generator import over_resultant
from verification_tables.common import Case, Result, Row
from verification_tables.kawashima_1985_vertical.generator import vh_ratio
from verification_tables.wrappers.generator import CALIBRATION, FROM_FILE, INSIDE

# From the manual's estimate on JMA's bulletin
CORRELATION = -0.31
RATIO = "KawashimaEtAl1985VHRatio"


def product(family: str, period: float, row: Row, options: dict[str, Any]) -> Result:
    [(name, of_horizontal)] = options["gmpe"].items()
    of_ratio = options.get("ratio", {RATIO: {}})[RATIO]
    # Both parts take JMA magnitude here, so a rule that is given anywhere serves both.
    rule = {**of_horizontal, **of_ratio, **options}.get("mag_conversion", "none")
    row = {**row, "mag": common.jma_magnitude(row, {"mag_conversion": rule})}
    converted = {"mag_conversion": "none"}
    relation, component = INSIDE[name]
    horizontal, sigma, *parts = relation(family, period, row, {**of_horizontal, **converted})
    resultant = horizontal / over_resultant(
        family, period, of_horizontal.get("component", component)
    )
    ratio, ratio_sigma = vh_ratio(family, period, row, {**of_ratio, **converted})
    covariance = options.get("correlation", CORRELATION) * sigma * ratio_sigma
    total = math.sqrt(sigma**2 + ratio_sigma**2 + 2 * covariance)
    if not parts:
        return resultant * ratio, total
    tau = parts[0]  # the ratio's scatter is all within earthquakes
    return resultant * ratio, total, tau, math.sqrt(total**2 - tau**2)


PEAKS = Case(
    "VerticalGMPE",
    "vertical",
    product,
    common.imts("PGA PGV PGD") + common.imts("SA", [0.1, 0.25, 1.0, 3.0]),
    {"mag": [5.0, 6.5, 7.5], "repi": [0, 30, 200], "vs30": [150, 400, 800]},
    samples=[],
    options={"gmpe": {"KawashimaEtAl1984": {"component": "geometric_mean"}}},
)
SPECTRA = PEAKS._replace(
    imts=common.imts("SA", [0.1, 0.4, 3.0]),
    inputs={**PEAKS.inputs, "rrup": [10, 200], "hypo_depth": [30]},
    has_tau_and_phi=True,
)
MOLAS = {"gmpe": {"MolasYamazaki1996": {}}}
TAKEMURA = {"mag_conversion": "takemura1990"}
CASES = [
    PEAKS,
    SPECTRA.variant("tau_and_phi", MOLAS),
    SPECTRA.variant("correlation", {**MOLAS, "correlation": 0.4}),
    SPECTRA.variant("ratio", {**MOLAS, "ratio": {RATIO: {"sigma_log10": 0.25, "max_mag": 7.0}}}),
    SPECTRA.variant("takemura1990", {**MOLAS, **TAKEMURA}),
    SPECTRA.variant(
        "rule_of_a_part", {"gmpe": {"MolasYamazaki1996": {**TAKEMURA, "max_mag": 7.8}}}
    ),
    CALIBRATION._replace(model="VerticalGMPE", folder="vertical", relation=product).variant(
        "calibrated", {"gmpe": {"CalibratedGMPE": FROM_FILE}}
    ),
]
