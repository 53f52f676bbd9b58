"""Units as headings and users write them."""

import functools
import re
from typing import Any, NamedTuple

from scipy.constants import g

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables.reader import plain_heading

#: The size of each unit in SI, by dimension
SIZES = {
    "acceleration": {
        "g": g,
        "%g": g / 100,
        "gal": 0.01,
        "m/s2": 1.0,
        "mm/s2": 0.001,
        "nm/s2": 1e-9,
        "mg": g / 1000,
    },
    "velocity": {"cm/s": 0.01, "m/s": 1.0, "mm/s": 0.001, "km/s": 1000.0, "g s": g},
    "length": {"cm": 0.01, "m": 1.0, "mm": 0.001, "km": 1000.0},
    "time": {"s": 1.0},
    "frequency": {"Hz": 1.0},
    "angle": {"deg": 1.0},
}
DIMENSIONS = {unit: dimension for dimension, sizes in SIZES.items() for unit in sizes}

_SYNONYMS = {
    "gal": ("cm s2", "cm s 2", "cm s s", "cmps2", "cmss", "gals"),
    "m/s2": ("m s 2", "m s s", "mps2"),
    "mm/s2": ("mm s 2", "mm s s"),
    "nm/s2": ("nm s 2", "nm s s"),
    "%g": ("pctg", "percent g"),
    "cm/s": ("kine", "cmps"),
    "m/s": ("mps",),
    "deg": ("degrees",),
}


class Heading(NamedTuple):
    """A heading apart from its unit."""

    #: As written
    text: str
    #: Its words in lower case, joined by underscores
    key: str
    unit: str | None


def _words(text: str) -> list[str]:
    return re.findall(r"(?:[^\W_]|(?<=\d)\.(?=\d))+", text.lower().replace("%g", " pct g"))


def _spelling(text: str) -> str:
    return re.sub(r"\bsec(onds?)?(?=2|\b)", "s", " ".join(_words(text.replace("% g", "%g"))))


_BY_SPELLING = {
    **{_spelling(unit): unit for unit in DIMENSIONS},
    **{spelling: unit for unit, spellings in _SYNONYMS.items() for spelling in spellings},
}


def known_unit(text: str) -> str | None:
    """Our spelling of a unit, such as ``m/s2`` for ``M/S**2``, ``m/sec/sec`` or ``m/s²``."""
    return _BY_SPELLING.get(_spelling(plain_heading(text)))


def parse_unit(text: str) -> str:
    """As :func:`known_unit`, but any other text is an error."""
    if unit := known_unit(text):
        return unit
    raise InputError(f"{text!r} is not one of the units {', '.join(DIMENSIONS)}")


@functools.lru_cache(maxsize=8192)
def parse_heading(cell: str) -> Heading:
    """
    Split off a unit that stands in brackets, or as the last words.

    >>> parse_heading("PGV (cm/sec)"), parse_heading("ClstD_km").unit
    (Heading(text='PGV', key='pgv', unit='cm/s'), 'km')
    """
    text = plain_heading(cell)
    brackets = ((one, one[1]) for one in re.finditer(r"[(\[]([^()\[\]]*)[)\]]", text))
    endings = ((one, one[1]) for one in re.finditer(r"(?<=[\w)])(?=[\s_.,]+([^()]{1,12})$)", text))
    for match, candidate in (*brackets, *endings):
        if unit := _BY_SPELLING.get(_spelling(candidate)):
            rest = text[match.end() :] if match[0] else ""
            text = (text[: match.start()].rstrip(" _") + rest).strip()
            return Heading(text, "_".join(_words(text)), unit)
    return Heading(text, "_".join(_words(text)), None)


def convert(values: Any, unit: str, wanted: str) -> Any:
    """Values in another unit of their dimension, or a period from a frequency."""
    if (unit, wanted) == ("Hz", "s"):
        return 1 / values.where(values > 0)
    sizes = SIZES[DIMENSIONS[wanted]]
    if unit not in sizes:
        raise InputError(f"{unit} is no unit of {DIMENSIONS[wanted]}")
    return values if unit == wanted else values * (sizes[unit] / sizes[wanted])
