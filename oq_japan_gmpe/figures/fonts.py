"""A font for Japanese names: one of the system's, or that of matplotlib-fontja."""

import contextlib
import functools
import importlib.util
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

from matplotlib import font_manager

from oq_japan_gmpe.notes import note

#: In order of preference: those of Linux, Windows and macOS, and then any with the letters
_FAMILIES = (
    *("Noto Sans (CJK )?JP", "Source Han Sans( JP)?", "IPA(ex|P)?Gothic", "TakaoP?Gothic"),
    *("VL P?Gothic", "BIZ UDP?Gothic", "Yu Gothic", "Meiryo", "MS P?Gothic", "Hiragino Sans"),
    *("Hiragino .*", "Noto S.* CJK .*", "IPA.*Mincho", "Arial Unicode MS", "Droid Sans Fallback"),
)


@functools.cache
def japanese_families() -> list[str]:
    """The best one, or none."""
    # Importing the package would change the settings of the user's own figures.
    package = importlib.util.find_spec("matplotlib_fontja")
    for path in Path(package.origin).parent.rglob("*.ttf") if package and package.origin else ():
        font_manager.fontManager.addfont(path)
    names = sorted(font_manager.get_font_names())
    return [name for family in _FAMILIES for name in names if re.fullmatch(family, name)][:1]


@contextlib.contextmanager
def explaining_missing_letters() -> Iterator[None]:
    """One note in place of matplotlib's for each letter."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing")
        yield
    for one in caught:
        if not str(one.message).startswith("Glyph "):
            warnings.warn_explicit(one.message, one.category, one.filename, one.lineno)
    if any(str(one.message).startswith("Glyph ") for one in caught):
        note("letters_missing")
