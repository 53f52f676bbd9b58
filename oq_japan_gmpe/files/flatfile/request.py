"""What the user says about a file, and what a run wants from it."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from oq_japan_gmpe.common.checks import choice, listed
from oq_japan_gmpe.common.quantities import RECORD_UNITS
from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.files.flatfile.columns import DESCRIBING_UNITS, MOTION_SUFFIXES
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.files.units import DIMENSIONS, parse_unit

SPECTRUM_FAMILIES = {"absolute": "SA", "pseudo": "PSA"}

#: The families that a unit given without a name is for
_AMPLITUDES = ("PGA", "SA", "LPGA", "PGV", "SV", "LPGV", "PGD", "LPGD")


def check_station_options(stations: object, site_columns: object, crs: str | None) -> None:
    """Stop at stations that are no file, and at an option for a file that is not given."""
    if not isinstance(stations, str | os.PathLike | None):
        raise InputError("`--stations` is the path of a file: save a table with to_csv first")
    if (site_columns or crs) and not stations:
        raise InputError("`--site-columns` and `--crs` describe the table of `--stations`")


@dataclass(frozen=True)
class Reading:
    """What a flatfile's headings do not say. Each field is a flag of the commands."""

    #: Our name of a column, such as ``mag`` or ``PGA_h1``, to the file's heading
    columns: Mapping[str, str] = field(default_factory=dict)
    #: Such as ``"gal"`` for every acceleration whose heading has none, or ``"PGV=m/s"``
    units: Sequence[str] | str = ()
    #: That of motion whose heading has none: one of our suffixes, such as ``rotd50``
    component: str | None = None
    #: Whether the accelerations of the spectra are ``"absolute"`` or ``"pseudo"``
    spectra: str | None = None
    #: An NRML rupture, which gives the earthquake and the distances
    rupture: AnyPath | None = None
    #: A table of ``station`` with any of ``vs30``, ``site_class``, ``lon`` and ``lat``
    stations: AnyPath | None = None
    #: The columns and the coordinate system of that table, as in :func:`hazard`
    site_columns: Mapping[str, str | int] | None = None
    crs: str | None = None

    def __post_init__(self) -> None:
        if self.component is not None:
            choice("component", self.component, (*MOTION_SUFFIXES, "vertical"))
        if self.spectra is not None:
            choice("spectra", self.spectra, SPECTRUM_FAMILIES)
        check_station_options(self.stations, self.site_columns, self.crs)
        self.unit_of("", None)

    def unit_of(self, name: str, in_heading: str | None) -> str | None:
        """The stated unit of a family or a describing column. Naming it overrules a heading."""
        known = {one.lower(): one for one in (*RECORD_UNITS, *DESCRIBING_UNITS)}
        named, general = {}, {}
        for text in listed(self.units):
            target, _, written = (part.strip() for part in text.rpartition("="))
            unit = parse_unit(written)
            if target.lower() in known:
                named[known[target.lower()].replace("PSA", "SA")] = unit
            elif target:
                hint = did_you_mean(target, known.values())
                raise InputError(f"`--unit` {text}: name a family, such as SA, or a column{hint}")
            else:
                alike = [
                    one for one in _AMPLITUDES if DIMENSIONS[RECORD_UNITS[one]] == DIMENSIONS[unit]
                ]
                if not alike or unit == "km":
                    raise InputError(f"`--unit` {text}: say of what, as in `--unit hypo_depth=m`")
                general.update(dict.fromkeys(alike, unit))
        name = name.replace("PSA", "SA")
        return named.get(name) or in_heading or general.get(name)


@dataclass(frozen=True)
class Request:
    """What to read. Only these columns are kept, which is what keeps a wide file small."""

    #: None for all
    imts: Collection[str] | None = None
    #: Columns beyond the describing ones
    extra: Collection[str] = ()
    reading: Reading = field(default_factory=Reading)

    def wants(self, imt: str) -> bool:
        """Whether to read this measure. SA and PSA of one period can stand in for each other."""
        return self.imts is None or imt in self.imts or imt.replace("PSA", "SA") in self.imts
