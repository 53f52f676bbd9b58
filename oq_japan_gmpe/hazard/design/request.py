"""What the user asks of a design run, checked before anything is computed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import pandas as pd

from oq_japan_gmpe.common.checks import choice, listed, number
from oq_japan_gmpe.common.quantities import STANDARD_DAMPING, Quantity
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.hazard.design.codes import Code, load_codes
from oq_japan_gmpe.models.damping import damping_factor
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.notes.languages import ENGLISH, LANGUAGES

#: In s: the period of the conditional mean spectrum, unless the user names one
USUAL_PERIOD = 1.0
#: In s: the range of the correlation model
_PERIODS = (0.01, 10.0)
#: Ours, in per cent: a damping outside this range gets a warning
_USUAL_DAMPINGS = (1.0, 40.0)


@dataclass(frozen=True)
class DesignRequest:
    """``scenarios`` and the keywords of ``design``. :func:`analysis.hazard` describes each."""

    #: The periods in s that the user named
    named_periods: Sequence[float] = ()
    #: The codes or names of faults
    scenarios: Sequence[str] = ()
    codes: Sequence[Code] = ()
    #: In per cent of critical, with the standard one first
    dampings: Sequence[float] = (STANDARD_DAMPING,)
    language: str = ENGLISH

    @property
    def periods(self) -> Sequence[float]:
        """The periods in s on which spectra and durations are conditioned."""
        return self.named_periods or [USUAL_PERIOD]

    @property
    def imts(self) -> list[str]:
        """SA at those periods."""
        return [str(Quantity("SA", period)) for period in self.periods]

    def imts_of(self, offered: Collection[str]) -> list[str]:
        """Those of ``imts`` that are among the ``offered`` ones."""
        return [imt for imt in self.imts if imt in offered]


def design_request(
    design: bool,
    periods: Any,
    scenarios: Any,
    code: Any,
    zone_factor: Any,
    damping: Any,
    language: str | None,
) -> DesignRequest:
    """The request, once every value in it is possible and any table of a code has been read."""
    options = {
        "`--period`": periods,
        "`--code`": code,
        "`--zone-factor`": zone_factor,
        "`--damping`": damping,
        "`--language`": language,
    }
    for option in (name for name, value in options.items() if listed(value) and not design):
        raise InputError(f"{option} goes with `--design`")
    if isinstance(code, pd.DataFrame):
        raise InputError("`--code` takes a table by the path of its file")
    periods = [number("a period in s", one, *_PERIODS) for one in listed(periods)]
    for one in listed(damping):
        damping_factor(one)
        if not _USUAL_DAMPINGS[0] <= one <= _USUAL_DAMPINGS[1]:
            note("damping_far", damping=one)
    if not all(isinstance(word, str) and word.strip() for word in listed(scenarios)):
        raise InputError("`--scenario` takes the code or the name of a fault")
    return DesignRequest(
        list(dict.fromkeys(periods)),
        listed(scenarios),
        load_codes(listed(code), listed(zone_factor)),
        list(dict.fromkeys([STANDARD_DAMPING, *map(float, listed(damping))])),
        checked_language(language or ENGLISH),
    )


def checked_language(language: str) -> str:
    """The value, if the report can be written in that language."""
    if choice("`--language`", language, LANGUAGES) != ENGLISH and not find_spec("polib"):
        raise InputError("a report in Japanese needs polib: pip install polib")
    return language
