"""The levels and the probabilities at which hazard is computed."""

import copy
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.common.intensity import CLASS_LIMITS, INTENSITY
from oq_japan_gmpe.common.quantities import GAL_PER_G, family_of
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.hazard.trees.logic_trees import LogicTree

#: Ours, by the length of time. Each pair is about the same two return periods, 500 and 2,500 years.
USUAL_POES = {30: (0.06, 0.012), 50: (0.1, 0.02)}

#: Ten round steps to a decade, over five decades
_STEPS = np.append(np.outer(10.0 ** np.arange(5), [1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8]), 1e5)
#: The lowest level, by unit. A relation that does not saturate can pass 10 g.
_LOWEST = {"g": 0.001, "cm/s": 0.1, "cm": 0.01, "s": 0.01, "ratio": 0.01}
_LOWEST_LPGA = 0.0001
#: With every class's lower limit among them
_INTENSITIES = np.union1d(np.arange(30, 76) / 10, [*CLASS_LIMITS, 1.0, 2.0])
#: Ours: a probability is rare below this many times the share that truncation cuts off, and each
#: step then has this many parts
_RARE_BELOW, _PARTS_IF_RARE = 7, 4


def is_rare(poe: Any, truncation: float) -> Any:
    """
    Whether a probability is so low that truncation can make the curve too steep for usual steps.
    """
    return poe < _RARE_BELOW * ndtr(-truncation)


class Levels:
    """The intensity measure levels of a run, in the engine's units: ours, and any typed ones."""

    def __init__(
        self, trees: Sequence[LogicTree], named: Collection[str], typed: Any, gal: bool
    ) -> None:
        """The ``typed`` levels serve the ``named`` IMTs, or all IMTs if none is named."""
        self._units = {(x.label, imt): x.counted(imt)[0].unit(imt) for x in trees for imt in x.imts}
        self._named = named or {imt for _, imt in self._units}
        units = {unit for (_, imt), unit in self._units.items() if imt in self._named}
        self._typed = np.array(_checked_levels(typed, units, gal) if typed else [])
        self._shows_usual = True

    def typed_only(self) -> "Levels":
        """A copy whose results have no levels but the typed ones."""
        found = copy.copy(self)
        found._shows_usual = False
        return found

    def shown(self, label: str, imt: str) -> np.ndarray:
        """The levels of a tree's hazard curve in the results."""
        if len(self._typed) and imt in self._named:
            return self._typed
        return np.array(_usual_levels(imt, self._units[label, imt]) if self._shows_usual else [])

    def fine(self, label: str, imt: str, for_rare: bool) -> np.ndarray:
        """The levels between which a design level is interpolated. Typed ones only widen them."""
        usual, shown = _usual_levels(imt, self._units[label, imt]), self.shown(label, imt)
        found = np.union1d(usual, shown[(shown < usual[0]) | (shown > usual[-1])])
        between = np.geomspace(found[:-1], found[1:], _PARTS_IF_RARE + 1)[1:-1]
        return np.union1d(found, between) if for_rare else found

    def of_job(self, has_rare: bool) -> dict[str, np.ndarray]:
        """The job's levels by IMT."""
        found: dict[str, np.ndarray] = {}
        for label, imt in self._units:
            own = np.union1d(self.shown(label, imt), self.fine(label, imt, has_rare))
            found[imt] = np.union1d(found.get(imt, own), own)
        return padded(found)


def padded(levels: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Each IMT's levels, with low ones added, since the engine needs equal numbers."""
    most = max(map(len, levels.values()))
    return {
        imt: np.append(own[0] * np.linspace(0.5, 1, most - len(own), endpoint=False), own)
        for imt, own in levels.items()
    }


def _usual_levels(imt: str, unit: str) -> list[float]:
    """Levels that span the curve anywhere in Japan."""
    if imt == INTENSITY:
        return _INTENSITIES.tolist()
    lowest = _LOWEST_LPGA if family_of(imt) == "LPGA" else _LOWEST.get(unit, 0.001)
    return (lowest * _STEPS).round(9).tolist()


def _checked_levels(levels: Sequence[float], units: set[str], gal: bool) -> list[float]:
    """The user's levels, in rising order and in the engine's unit."""
    if len(units) > 1:
        raise InputError(
            f"`--levels` serves every IMT, but these differ in unit ({', '.join(sorted(units))}): "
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
