"""
The one channel for messages. Every assumption, conversion, loss and caution is a :class:`Note`.

Code records a note by its code and values, and the files in ``en/`` hold its severity and text.
The models and the command line import this package, so it loads no library.
"""

from oq_japan_gmpe.notes.account import CAUTION, INFO, WARNING, Account, Note, Rows
from oq_japan_gmpe.notes.recorder import (
    count,
    current_account,
    isolated,
    muted,
    note,
    reclassify,
    recorded,
    recording,
    restate,
    worst,
)
from oq_japan_gmpe.notes.text import Text

__all__ = [
    "CAUTION",
    "INFO",
    "WARNING",
    "Account",
    "Note",
    "Rows",
    "Text",
    "count",
    "current_account",
    "isolated",
    "muted",
    "note",
    "reclassify",
    "recorded",
    "recording",
    "restate",
    "worst",
]
