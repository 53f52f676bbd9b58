"""The levels and the probabilities at which hazard is computed."""

from collections.abc import Sequence

import numpy as np

from oq_japan_gmpe.analysis.psha.branches import Plan
from oq_japan_gmpe.checks import number
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.intensity import CLASS_LIMITS, INTENSITY
from oq_japan_gmpe.quantities import GAL_PER_G, family_of

#: Ours, by the length of time. Each pair is about the same two return periods, 500 and 2,500 years.
USUAL_POES = {30: (0.06, 0.012), 50: (0.1, 0.02)}

#: Ten round steps to a decade, over five decades
_STEPS = np.append(np.outer(10.0 ** np.arange(5), [1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8]), 1e5)
#: The lowest level, by unit. A relation that does not saturate can pass 10 g.
_LOWEST = {"g": 0.001, "cm/s": 0.1, "cm": 0.01, "s": 0.01, "ratio": 0.01}
_LOWEST_LPGA = 0.0001
#: As many levels, which the engine requires, with every class's lower limit among them
_INTENSITIES = np.union1d(np.arange(30, 76) / 10, [*CLASS_LIMITS, 1.0, 2.0])


def levels_for(
    plans: Sequence[Plan], typed: Sequence[float] | None, gal: bool
) -> list[dict[str, list[float]]]:
    """For each job, the levels of each IMT: the user's, or else the usual ones."""
    units = [{imt: plan.candidate.models[0].unit(imt) for imt in plan.imts} for plan in plans]
    own = _checked_levels(typed, {x for one in units for x in one.values()}, gal) if typed else []
    return [{imt: own or _usual_levels(imt, unit) for imt, unit in one.items()} for one in units]


def _usual_levels(imt: str, unit: str) -> list[float]:
    """Levels that span the curve anywhere in Japan."""
    if imt == INTENSITY:
        return _INTENSITIES.tolist()
    lowest = _LOWEST_LPGA if family_of(imt) == "LPGA" else _LOWEST.get(unit, 0.001)
    return (lowest * _STEPS).round(9).tolist()


def _checked_levels(levels: Sequence[float], units: set[str], gal: bool) -> list[float]:
    """The user's, in rising order and in the engine's unit."""
    if len(units) > 1:
        raise InputError(
            f"--levels serves every IMT, but these differ in unit ({', '.join(sorted(units))}): "
            "ask for them in separate runs"
        )
    high = 9 if units == {"intensity"} else np.inf
    per_unit = GAL_PER_G if gal and units == {"g"} else 1.0
    return sorted({number("a level", level, high=high, above=True) / per_unit for level in levels})


def checked_poes(poes: Sequence[float]) -> list[float]:
    """The user's probabilities, in falling order."""
    for poe in poes:
        if not 0 < poe < 1:
            hint = f": for {poe:g}%, give {poe / 100:g}" if 1 <= poe < 100 else ""
            raise InputError(f"a probability lies between 0 and 1, not {poe:g}{hint}")
    return sorted(set(map(float, poes)), reverse=True)
