"""
Gives a calibration's base model the inputs of the fit, wherever the fitted terms hold their effect.

A term is measured against the base model with certain inputs, so it has taken up their error.
With a job's inputs in their place, that would count twice.
"""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from oq_japan_gmpe.files.calibration import CalibrationFile
from oq_japan_gmpe.notes import Text, note

#: What a job says of an earthquake and a site stands, however the fit came by it
NEVER_HELD = frozenset({"mag", "lon", "lat", "rrup", "rjb", "rhypo", "repi"})

_NEGLIGIBLE = 1e-4

#: An input, its value in the fit for each row, and the share of its effect that the terms hold
Swap = tuple[str, np.ndarray, np.ndarray]


class FittedInputs:
    """Those that the base model or a trend reads."""

    def __init__(
        self,
        label: str,
        calibration: CalibrationFile,
        read: Collection[str],
        of_sites: Collection[str],
    ) -> None:
        self.label = label
        assumed = {
            name: one
            for name, one in calibration.assumed.items()
            if name in read and name not in NEVER_HELD
        }
        self.in_the_bias = {name: one for name, one in assumed.items() if name not in of_sites}
        self.at_stations = {name: np.array(one) for name, one in calibration.site_inputs.items()}
        #: Stations whose ground was assumed pass its effect on to their neighbours.
        self.assumed_ground = {}
        #: Format 1 does not say which stations lacked these
        self.untraced = []
        for name, (value, share) in assumed.items():
            if name not in of_sites:
                continue
            if name not in self.at_stations and share < 1:
                self.untraced.append(name)
                continue
            self.at_stations.setdefault(name, np.full(len(calibration.lon), value))
            self.assumed_ground[name] = value

    def may_apply(self, is_station: np.ndarray) -> bool:
        """A quick test, which spares most calls all further work."""
        return bool(
            self.in_the_bias or self.assumed_ground or (self.at_stations and is_station.any())
        )

    def swaps(
        self, ctx: np.ndarray, nearest: np.ndarray, is_station: np.ndarray, explained: np.ndarray
    ) -> Iterator[Swap]:
        """
        The changes to make, one after another. For each row: its ``nearest`` position, and the
        share of the site variance that is ``explained`` by the stations.
        """
        for name, (value, part) in self.in_the_bias.items():
            if _differs(ctx[name], value).any():
                outcome = (
                    Text("used_in_place", name=name)
                    if part == 1
                    else Text("used_in_part", name=name)
                )
                note(
                    "calibration_holds_input",
                    model=self.label,
                    name=name,
                    value=_shown(value),
                    share=part,
                    outcome=outcome,
                )
                yield name, np.full(len(ctx), value), np.full(len(ctx), part)
        for name, by_position in self.at_stations.items():
            values, share = by_position[nearest], is_station
            if name in self.assumed_ground:
                share = np.maximum(share, explained * (values == self.assumed_ground[name]))
            share = share * _differs(ctx[name], values)
            if (share > _NEGLIGIBLE).any():
                self._note_station_ground(name)
                yield name, values, share * (share > _NEGLIGIBLE)

    def _note_station_ground(self, name: str) -> None:
        assumed = ""
        if name in self.assumed_ground:
            assumed = Text("where_assumed", value=_shown(self.assumed_ground[name]))
        note("station_holds_ground", model=self.label, name=name, assumed=assumed)


def _differs(given: np.ndarray, fitted: Any) -> np.ndarray:
    return given != np.asarray(fitted).astype(given.dtype)


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:g}"
