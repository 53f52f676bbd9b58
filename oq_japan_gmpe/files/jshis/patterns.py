"""The weights of the patterns in which a group may break. J-SHIS's files hold none."""

import math
import re
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.files.tables import read_table
from oq_japan_gmpe.files.tables.names import is_total
from oq_japan_gmpe.files.tables.numbers import clean
from oq_japan_gmpe.notes import Text

#: By the code of a pattern, or the codes of the shapes that break together
Weights = dict[tuple[str, ...], float]

NANKAI = "ANNKI"
#: As in the Japan model among the engine's test data, for the 15 shapes of the 2017 edition
NANKAI_WEIGHTS: Weights = {
    **{(f"ANN{code}",): 0.0125 for code in (10, 11, 12, 13, 30, 31)},
    ("ANN20",): 0.1625,
    ("ANN21",): 0.1625,
    ("ANN40",): 0.025,
    ("ANN41",): 0.025,
    ("ANN60", "ANN90"): 0.025,
    ("ANN50",): 0.05,
    ("ANN60", "ANN70"): 0.05,
    ("ANN80", "ANN70"): 0.325,
    ("ANN80", "ANN90"): 0.1,
}
#: From the same model, whose ten shapes have the magnitudes and the points of the 2017 edition
SAGAMI_WEIGHTS: Weights = {
    (f"ASG{number:02}",): weight
    for number, weight in enumerate(
        (0.368, 0.061, 0.299, 0.049, 0.028, 0.011, 0.011, 0.018, 0.113, 0.042), 1
    )
}
#: Nankai's largest pattern from 2020, by j-shis.bosai.go.jp/nankai2020-pattern-and-weight
_LARGEST, _LARGEST_WEIGHT = "AN177", 1 / 50
#: How far from 1 the sum of rounded weights may be
ROUNDING = 0.01
_HEADINGS = {
    "pattern": r"(地震)?(発生)?パターン(コード|番号|no\.?)?|pattern[ _](code|number|no\.?)",
    "code": r"(断層)?コード",
    "weight": r"((付与する)?重み|weights?) ?([(\[]%[)\]])?",
}


class Weighting(NamedTuple):
    """The weights of one group."""

    weights: Weights
    #: In words
    origin: str
    #: How many patterns share equally, for want of anything better
    unknown: int = 0


def read_weights(path: AnyPath) -> Weights:
    """A table of ``pattern``, such as ``AN001`` or ``ANN80+ANN70``, and ``weight``."""
    table = read_table(path, ["weight"], ["pattern", "code"], _HEADINGS, _column_of)
    rows = table.frame
    rows = rows if "pattern" in rows else rows.rename(columns={"code": "pattern"})
    table.frame = rows
    table.require_columns(["pattern"], "a file of weights")
    # A pasted table may have a total, and further lines for a pattern's other earthquakes.
    is_blank = (rows["pattern"] == "") & (rows["weight"] == "")
    table.frame = rows = rows[~is_blank & ~is_total(rows["pattern"], or_short=True)]
    table.require_filled("pattern", "weight")
    weights, patterns = rows["weight"].map(_number), rows["pattern"].map(_codes)
    table.require("weight", weights >= 0, "a weight is a number such as 0.02, 2% or 1/50")
    table.require("pattern", ~patterns.map(frozenset).duplicated(), "an earlier row has it too")
    return dict(zip(patterns, weights, strict=True))


def _column_of(heading: str) -> str | None:
    return next((name for name, x in _HEADINGS.items() if re.fullmatch(x, heading.lower())), None)


def _number(cell: str) -> float:
    text = clean(cell).replace(",", ".").replace(" ", "")
    try:
        return float(Fraction(text.removesuffix("%"))) / (100 if text.endswith("%") else 1)
    except (ValueError, ZeroDivisionError):
        return math.nan


def _codes(cell: str) -> tuple[str, ...]:
    """J-SHIS's pages name Nankai's patterns by their number alone."""
    codes = re.findall(r"\w+", clean(cell).upper())
    return tuple(f"AN{int(code):03}" if code.isdecimal() else code for code in codes)


def weights_for(
    group: str, codes: Collection[str], given: Weights, printed: Weights | None = None
) -> Weighting:
    """Those that the user has ``given``, or that are ``printed`` in the file, or published."""
    usual = Weighting(printed, Text("weights_of_jshis")) if printed else _published(group, codes)
    own = {pattern: weight for pattern, weight in given.items() if set(pattern) & set(codes)}
    if not own:
        if misfit := _misfit(usual.weights, codes):
            raise InputError(
                f"our weights are for the 15 Nankai shapes of the 2017 edition, and these files "
                f"have {len(codes)}: {misfit}. Give the weights in a file with the columns "
                "pattern and weight, as `--weights FILE`"
            )
        return usual
    if misfit := _misfit(own, codes):
        raise InputError(f"the file of weights does not fit the shapes of {group}: {misfit}")
    total = sum(own.values())
    if min(abs(total - 1), abs(total / 100 - 1)) > ROUNDING:
        raise InputError(f"the weights of {group} sum to {total:g}, not 1")
    own = {pattern: weight / total for pattern, weight in own.items()}
    is_unedited = all(math.isclose(own.get(x, 0), y, rel_tol=1e-4) for x, y in usual[0].items())
    return usual if usual.unknown and is_unedited else Weighting(own, Text("weights_of_user"))


def _published(group: str, codes: Collection[str]) -> Weighting:
    in_engine = Text("weights_of_engine")
    if not _misfit(SAGAMI_WEIGHTS, codes):
        return Weighting(SAGAMI_WEIGHTS, in_engine)
    # In the layout of 2017 the file does not say which shapes break together.
    if group == NANKAI and any(code.startswith("ANN") for code in codes):
        return Weighting(NANKAI_WEIGHTS, in_engine)
    if max(codes) == _LARGEST:
        rest = (1 - _LARGEST_WEIGHT) / (len(codes) - 1)
        weights: Weights = {(x,): _LARGEST_WEIGHT if x == _LARGEST else rest for x in codes}
        return Weighting(weights, Text("weights_but_largest", shape=_LARGEST), len(codes) - 1)
    equal: Weights = {(code,): 1 / len(codes) for code in codes}
    return Weighting(equal, Text("weights_equal"), len(codes) if len(codes) > 1 else 0)


def _misfit(weights: Weights, codes: Collection[str]) -> str:
    weighted = {code for pattern in weights for code in pattern}
    problems = {"has no weight": set(codes) - weighted, "has no shape": weighted - set(codes)}
    return "; ".join(
        f"{min(found)}{f', like {len(found) - 1} more,' if len(found) > 1 else ''} {problem}"
        for problem, found in problems.items()
        if found
    )
