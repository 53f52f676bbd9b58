"""The words of a flatfile's ``flags`` column, and the values that each one spoils."""

import re
from collections.abc import Collection
from typing import NamedTuple

import pandas as pd

from oq_japan_gmpe.common.quantities import DURATIONS, RECORD_SPECTRA
from oq_japan_gmpe.files.tables.names import by_distinct

#: Ours: a fault that spoils the long-period peaks also spoils spectra from this period, in s
LONG_PERIODS_FROM = 2.0
#: Ours: missed or foreign shaking of this share of the peak puts every value in doubt
SPOILS_ALL_FROM = 0.5

CHANNELS = ("h1", "h2", "v")

_LONG_SPECTRA = "long-period spectra"
_LONG_PERIOD = ("PGD", "LPGA", "LPGV", "LPGD", "SVA", _LONG_SPECTRA)
_ENERGY = ("IA", "CAV", "RSD595", "RSD575", "RSD2080")

#: The families that each flag spoils; None for all
FLAGS: dict[str, Collection[str] | None] = {
    "clipped": None,
    "dead": None,
    "spike": None,
    "gap": None,
    "repeated_channel": None,
    "conflicting_copies": None,
    "step": _LONG_PERIOD,
    "large_step": ("PGV", *_LONG_PERIOD),
    "late_start": ("TA", "TA1", *_ENERGY),
    "early_end": ("TA", "TA2", *_ENERGY),
    "second_event": (*DURATIONS, *_ENERGY),
    "long_period_cut": _LONG_PERIOD,
    "noisy_pgd": ("PGD",),
    "noisy_pgv": ("PGD", "PGV"),
    "noisy_pga": None,
    "noisy_lpgd": ("LPGD",),
    "noisy_lpgv": ("LPGD", "LPGV"),
    "noisy_lpga": ("LPGD", "LPGV", "LPGA", "SVA"),
}

_WORD = re.compile(r"\b([a-z_]+?)(?:_(h1|h2|v))?\b(?:\((\d\.\d+)\))?")


class Flag(NamedTuple):
    """
    One fault of a record.

    >>> print(Flag("clipped", "h1"), Flag("early_end", share=0.2))
    clipped_h1 early_end(0.2)
    """

    name: str
    #: Empty if it is the whole record's
    channel: str = ""
    #: The shaking at the cut or in the other earthquake, as a share of the peak
    share: float | None = None

    def __str__(self) -> str:
        channel = f"_{self.channel}" if self.channel else ""
        return self.name + channel + ("" if self.share is None else f"({self.share:.1f})")

    def spoils(self, imt: str, suffix: str) -> bool:
        """Whether the column ``{imt}_{suffix}`` is in doubt."""
        if self.channel and self.channel not in _channels(imt, suffix):
            return False
        families = FLAGS[self.name]
        if families is None or (self.share or 0) >= SPOILS_ALL_FROM:
            return True
        family, _, rest = imt.upper().partition("(")
        parameter = float(re.split("[@)]", rest)[0]) if family in RECORD_SPECTRA + DURATIONS else 0
        if family in RECORD_SPECTRA and parameter >= LONG_PERIODS_FROM:
            family = _LONG_SPECTRA
        if family in DURATIONS and self.share is not None and parameter > self.share:
            return False
        return family in families


def parse_flags(cell: object) -> list[Flag]:
    """The flags in one cell. Words that are not in ``FLAGS``, as another program's, are not."""
    found = _WORD.findall(cell.lower()) if isinstance(cell, str) else []
    return [
        Flag(name, channel, float(share) if share else None)
        for name, channel, share in found
        if name in FLAGS
    ]


def spoiled(flags: pd.Series, imt: str, suffix: str) -> pd.Series:
    """True in the rows whose flags spoil the column ``{imt}_{suffix}``."""
    return by_distinct(
        flags, lambda x: any(one.spoils(imt, suffix) for one in parse_flags(x)), False
    )


def _channels(imt: str, suffix: str) -> Collection[str]:
    """The channels from which a column is computed."""
    if suffix in CHANNELS:
        return (suffix,)
    if suffix == "vertical":
        return ("v",)
    return CHANNELS if imt == "JMA" or suffix.startswith("vertical/") else ("h1", "h2")
