"""Calibration files: a base model with all that was fitted to adjust it, as one JSON document."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from oq_japan_gmpe import __version__
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables.encoding import open_text

FORMAT = "oq-japan-gmpe calibration"
FORMAT_VERSION = 1

#: A trend in distance is in ln(distance + this), in km. Ours: it keeps the trend finite at 0 km.
DISTANCE_OFFSET = 10.0


@dataclass(frozen=True)
class Trend:
    """A polynomial in one input, which is held at ``low`` and ``high``."""

    low: float
    high: float
    #: Of 1, t and t², where t runs from −1 at ``low`` to 1 at ``high``
    polynomial: tuple[float, float, float]


def scaled(name: str, values: Any, low: float, high: float) -> np.ndarray:
    """A trend's t. It is linear in magnitude and depth, and in the logarithm of the others."""
    values = np.clip(values, low, high)
    if name not in ("mag", "hypo_depth"):
        offset = 0.0 if name == "vs30" else DISTANCE_OFFSET
        values, low, high = np.log(values + offset), np.log(low + offset), np.log(high + offset)
    return (values - (low + high) / 2) * (2 / (high - low))


@dataclass(frozen=True)
class SiteField:
    """What the records say of the ground: a noisy mean residual at each position."""

    #: Standard deviations of a site's own part, and of the part that it shares with its neighbours
    own: float
    shared: float
    #: In km: the shared parts of two sites have the correlation exp(−distance / range)
    range_km: float
    #: By position, with None where the IMT has no record
    means: list[float | None]
    errors: list[float | None]
    #: The share of both parts' variance that repeats from one earthquake to the next
    lasting: float = 1.0


@dataclass(frozen=True)
class Terms:
    """One IMT's adjustment, in natural logarithms."""

    records: int
    events: int
    bias: float
    se_bias: float
    tau: float
    phi_ss: float
    #: The lowest and highest value of each input among the records
    data_range: dict[str, tuple[float, float]]
    trends: dict[str, Trend]
    sites: SiteField


@dataclass(frozen=True)
class CalibrationFile:
    """The whole document."""

    #: ``{name: options}``, as in a logic tree
    base_model: dict[str, dict[str, Any]]
    #: The files that its options name, in Base64
    base_files: dict[str, str]
    #: How the records were read and chosen, in words
    selection: list[str]
    #: The positions, each with the stations that it pools
    lon: list[float]
    lat: list[float]
    stations: list[str]
    imts: dict[str, Terms]

    def text(self) -> str:
        """JSON with one line for each item, and for each IMT."""
        document = {"format": FORMAT, "format_version": FORMAT_VERSION, "written_by": __version__}
        document.update(asdict(self))
        imts: Any = document.pop("imts")

        def lines(items: dict[str, Any], indent: str) -> str:
            dumped = (json.dumps({key: items[key]}, allow_nan=False)[1:-1] for key in items)
            return ",\n".join(indent + line for line in dumped)

        return f'{{\n{lines(document, " ")},\n "imts": {{\n{lines(imts, "  ")}\n }}\n}}\n'

    def digest(self) -> str:
        """Equal for equal contents."""
        return hashlib.sha256(self.text().encode()).hexdigest()


def read_calibration(path: str | os.PathLike[str]) -> CalibrationFile:
    """The file's contents, or an error that says what is wrong with it."""
    with open_text(path) as file:
        text = file.read()
    try:
        document = json.loads(text)
    except ValueError as error:
        raise InputError(
            f"{path}: not a whole calibration.json from oq-japan fit: {error}"
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path}: not a calibration.json from oq-japan fit --model")
    if document.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{path}: has format {document.get('format_version')!r}, but this release reads "
            f"format {FORMAT_VERSION}; upgrade oq-japan-gmpe"
        )
    try:
        fields = {name: document[name] for name in CalibrationFile.__annotations__}
        fields["imts"] = {imt: _terms(**terms) for imt, terms in document["imts"].items()}
        calibration = CalibrationFile(**fields)
        _check(calibration)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: this calibration is damaged: {cause}") from None
    return calibration


def _terms(trends: dict[str, Any], sites: dict[str, Any], **rest: Any) -> Terms:
    return Terms(
        trends={name: Trend(**one) for name, one in trends.items()},
        sites=SiteField(**sites),
        **rest,
    )


def _check(calibration: CalibrationFile) -> None:
    lon, lat = np.array([calibration.lon, calibration.lat], float)
    if len(calibration.base_model) != 1 or not calibration.imts:
        raise ValueError("it needs one base model and an IMT")
    if not ((np.abs(lon) <= 360).all() and (np.abs(lat) <= 90).all()):
        raise ValueError("a position is impossible")
    for imt, terms in calibration.imts.items():
        field, trends = terms.sites, terms.trends.values()
        means, errors = np.array([field.means, field.errors], float)
        sizes = np.array([terms.se_bias, terms.tau, terms.phi_ss, field.own, field.shared], float)
        signed = np.array([terms.bias, *(x for one in trends for x in one.polynomial)], float)
        is_sound = (
            np.isfinite([*sizes, *signed]).all()
            and sizes.min() >= 0
            and min(terms.phi_ss, field.range_km) > 0
            and 0 <= field.lasting <= 1
            and len(means) == len(lon)
            and (np.isfinite(means) == (errors > 0)).all()
            and all(one.low < one.high and len(one.polynomial) == 3 for one in trends)
        )
        if not is_sound:
            raise ValueError(f"a number of {imt} is missing or impossible")
