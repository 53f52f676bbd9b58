"""Calibration files: a base model with all that was fitted to adjust it, as one JSON document."""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from oq_japan_gmpe import __version__
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.files.tables.encoding import open_text

FORMAT = "oq-japan-gmpe calibration"
FORMAT_VERSION = 2

#: A trend in distance is in ln(distance + this), in km. Ours: it keeps the trend finite at 0 km.
DISTANCE_OFFSET = 10.0


@dataclass(frozen=True)
class Trend:
    """A polynomial in one input, plus any bends, which is held at ``low`` and ``high``."""

    low: float
    high: float
    #: Of 1, t and t², where t runs from −1 at ``low`` to 1 at ``high``
    polynomial: tuple[float, float, float]
    #: Pairs of an input's value, and what the slope in t gains from there on
    bends: Sequence[tuple[float, float]] = ()

    def at(self, name: str, values: Any) -> np.ndarray:
        """The trend at these values of the named input."""
        columns = trend_columns(name, values, self.low, self.high, self.knots)
        return self.polynomial[0] + self.slopes @ columns

    @property
    def knots(self) -> tuple[float, ...]:
        return tuple(knot for knot, _ in self.bends)

    @property
    def slopes(self) -> np.ndarray:
        """Of each of :func:`trend_columns`."""
        return np.array([*self.polynomial[1:], *(change for _, change in self.bends)])


def trend_columns(
    name: str, values: Any, low: float, high: float, knots: Sequence[float]
) -> np.ndarray:
    """Rows of t, of t², and for each knot of how far t is beyond it."""
    t = scaled(name, values, low, high)
    if not len(knots):
        return np.array([t, t * t])
    beyond = t - scaled(name, knots, low, high)[:, np.newaxis]
    return np.vstack([t, t * t, np.maximum(beyond, 0)])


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
class CalibratedIMT:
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


class Assumption(NamedTuple):
    """An input that the fit was told, where the records lacked it."""

    value: Any
    #: Of the earthquakes, how much rests on it
    share: float


#: What tells a fitted earthquake from others, beside its name in ``event``
EARTHQUAKE_COLUMNS = ("date", "mag", "mag_jma", "hypo_lon", "hypo_lat", "hypo_depth")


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
    imts: dict[str, CalibratedIMT]
    #: "Mw" or "JMA": the scale of the magnitudes that the base model was given
    mag_scale: str
    assumed: dict[str, Assumption]
    #: The ground against which each position's term was measured, such as its ``vs30``
    site_inputs: dict[str, list[Any]]
    #: The distances that were mostly to the hypocentre or epicentre, and not to a rupture
    point_distances: list[str]
    #: Columns of the fitted earthquakes, with None for a gap. Format 1 has none.
    earthquakes: dict[str, list[Any]]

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


def read_calibration(path: AnyPath) -> CalibrationFile:
    """The file's contents, or an error that says what is wrong with it."""
    path = Path(path, "calibration.json") if Path(path).is_dir() else path  # as ``save`` leaves it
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
    if document.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path}: has format {document.get('format_version')!r}, but this release reads "
            f"formats 1 to {FORMAT_VERSION}; upgrade oq-japan-gmpe"
        )
    try:
        if document["format_version"] == 1:
            document.update(_from_the_account(document))
        fields = {name: document[name] for name in CalibrationFile.__annotations__}
        fields["assumed"] = {name: Assumption(*one) for name, one in fields["assumed"].items()}
        fields["imts"] = {imt: _terms(**terms) for imt, terms in document["imts"].items()}
        calibration = CalibrationFile(**fields)
        _check(calibration)
    except (LookupError, TypeError, ValueError, AttributeError, StopIteration) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: this calibration is damaged: {cause}") from None
    return calibration


def _from_the_account(document: dict[str, Any]) -> dict[str, Any]:
    """What format 1 has no keys for, as far as its ``selection`` says it in words."""
    imt, terms = next(iter(document["imts"].items()))
    account = "\n".join(document["selection"])

    def counted(action: str, detail: str) -> list[tuple[Any, ...]]:
        lines = re.findall(rf"^{action} \(([\d,]+) rows?\): ({detail})", account, re.MULTILINE)
        return [(int(rows.replace(",", "")), *groups) for rows, _, *groups in lines]

    def rows(action: str, detail: str) -> int:
        return max((found[0] for found in counted(action, detail)), default=0)

    selected = terms["records"] + sum(n for (n,) in counted("dropped", f"for {re.escape(imt)},"))
    assumed = {}
    for count, name, text in counted("filled", r"(\w+) with (\S+), as set"):
        value = float(text) if re.fullmatch(r"[-+.\de]+", text) else text
        assumed[name] = {"True": 1.0, "False": 0.0}.get(text, value), min(1.0, count / selected)
    jma = rows("taken", "JMA magnitude for") + rows("assumed", "JMA magnitude stands in for the Mw")
    moment = rows("taken", "Mw for") + rows("assumed", "Mw stands in for the JMA magnitude of our")
    [options] = document["base_model"].values()
    converts = "takemura1990" in json.dumps(options) and " for our models" in account
    return {
        "mag_scale": "JMA" if jma > moment and not converts else "Mw",
        "assumed": assumed,
        "site_inputs": {},
        "point_distances": [
            name
            for name in ("rrup", "rjb")
            if rows("filled", f"{name} as that of a point source") > selected / 2
        ],
        "earthquakes": {},
    }


def _terms(trends: dict[str, Any], sites: dict[str, Any], **rest: Any) -> CalibratedIMT:
    return CalibratedIMT(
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
    if calibration.mag_scale not in ("Mw", "JMA"):
        raise ValueError("its mag_scale is neither Mw nor JMA")
    for name, (value, share) in calibration.assumed.items():
        if not (0 < share <= 1 and (isinstance(value, str) or np.isfinite(value))):
            raise ValueError(f"what it assumed of {name} is impossible")
    for name, values in calibration.site_inputs.items():
        if len(values) != len(lon) or None in values:
            raise ValueError(f"it needs one {name} for each position")
    listed = calibration.earthquakes
    if listed and len({len(listed[name]) for name in ("event", *EARTHQUAKE_COLUMNS)}) > 1:
        raise ValueError("the columns of its earthquakes differ in length")
    for imt, terms in calibration.imts.items():
        field, trends = terms.sites, terms.trends.values()
        means, errors = np.array([field.means, field.errors], float)
        sizes = np.array([terms.se_bias, terms.tau, terms.phi_ss, field.own, field.shared], float)
        shapes = ((one.polynomial[0], *one.slopes, *one.knots) for one in trends)
        signed = np.array([terms.bias, *(x for shape in shapes for x in shape)], float)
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
