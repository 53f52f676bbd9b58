"""The names in a table's cells."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

_HALF_WIDTH = {0x3000: " ", **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}}
_TOTAL = r"(?:grand |sub-?)?totals?|average|median|[合小総集]計|平均値?|最[大小]値|中央値"
#: These may also be a station's code, or the end of a name
_SHORT_TOTAL = r"sum|avg|mean|count|min(?:imum)?|max(?:imum)?|計|最[大小]"


def as_typed(cell: str) -> str:
    """The cell without padding. Only a code that is wholly ASCII but for its width is changed."""
    narrow = cell.translate(_HALF_WIDTH).strip()
    return narrow if narrow.isascii() else cell.strip()


def is_total(names: pd.Series, or_short: bool = False) -> pd.Series:
    """Whether each name is a spreadsheet's label for a total, an average or the like."""
    words = rf"(?:.*\s)?(?:{_TOTAL}|{_SHORT_TOTAL})" if or_short else _TOTAL
    # With a colon or a count after it, a short word is no station's code.
    ending = r"\s*(?:[:：]|[(（]\s*n\s*=.*[)）])"
    label = re.compile(rf"(?:{words})(?:{ending})?|(?:{_SHORT_TOTAL}){ending}", re.IGNORECASE)
    return by_distinct(names, lambda name: bool(label.fullmatch(str(name))), False)


def by_distinct(cells: pd.Series, read: Callable[[Any], Any], missing: Any) -> pd.Series:
    """What ``read`` gives for each cell, or ``missing``. Most columns repeat their cells."""
    codes, distinct = pd.factorize(cells)
    found = np.array([*map(read, distinct), missing], bool if type(missing) is bool else object)
    return pd.Series(found[codes], cells.index)  # a missing cell's code is -1
