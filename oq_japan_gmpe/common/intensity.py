"""JMA's scales of seismic intensity and of long-period ground motion."""

import numpy as np
from numpy.typing import ArrayLike

from oq_japan_gmpe.common.checks import choice
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.notes import Text

#: The engine's name for instrumental intensity
INTENSITY = "JMA"
#: Its component, in tables
ALL_COMPONENTS = "three_component"

#: The instrumental intensity at which each class from 1 to 7 begins
CLASS_LIMITS = (0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5)
CLASS_NAMES = ("0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
#: JMA's colour for each class. It gives class 0 none, so white is ours.
CLASS_COLOURS = (
    *("#FFFFFF", "#F2F2FF", "#00AAFF", "#0041FF", "#FAE696"),
    *("#FFE600", "#FF9900", "#FF2800", "#A50021", "#B40068"),
)

#: The absolute velocity response Sva, in cm/s, at which each long-period class from 1 to 4 begins
LONG_PERIOD_LIMITS = (5.0, 15.0, 50.0, 100.0)

#: The relations from surface PGV to intensity, with their names in words
PGV_RELATIONS = {
    "fujimoto2005": "Fujimoto and Midorikawa 2005",
    "midorikawa1999": "Midorikawa et al. 1999",
}
DEFAULT_RELATION = "fujimoto2005"
LINEAR_RELATION = "midorikawa1999"
#: Ours: the component of PGV that the relations are given
PGV_COMPONENT = "larger"


def origin_in_pgv(relation: str) -> Text:
    """The words of the column ``intensity_from`` for an intensity that follows from PGV."""
    return Text("from_pgv", relation=PGV_RELATIONS[relation])


def is_from_pgv(origin: str) -> bool:
    """Whether a cell of that column names one of the relations."""
    return any(origin == origin_in_pgv(relation) for relation in PGV_RELATIONS)


def intensity_from_pgv(
    pgv: ArrayLike, relation: str = DEFAULT_RELATION
) -> tuple[np.ndarray, np.ndarray]:
    """The intensity at a PGV in cm/s, and its slope against the natural logarithm of PGV."""
    log_pgv = np.log10(np.asarray(pgv, float))
    if choice("the relation", relation, PGV_RELATIONS) == LINEAR_RELATION:
        return 2.68 + 1.72 * log_pgv, np.full(log_pgv.shape, 1.72 / np.log(10))
    strong, weak = 2.002 + 2.603 * log_pgv - 0.213 * log_pgv**2, 2.165 + 2.262 * log_pgv
    # The line reaches 4 just before the parabola does, and is held there so as never to fall.
    intensity = np.where(strong >= 4, strong, np.minimum(weak, 4))
    return intensity, np.where(strong >= 4, 2.603 - 2 * 0.213 * log_pgv, 2.262) / np.log(10)


def log_pgv_at_intensity(intensity: ArrayLike, relation: str = DEFAULT_RELATION) -> np.ndarray:
    """The inverse of :func:`intensity_from_pgv`, as the natural logarithm of PGV."""
    values = np.asarray(intensity, float)
    if choice("the relation", relation, PGV_RELATIONS) == LINEAR_RELATION:
        return np.log(10) * (values - 2.68) / 1.72
    root = np.sqrt(np.maximum(2.603**2 - 4 * 0.213 * (values - 2.002), 0))
    return np.log(10) * np.where(values > 4, (2.603 - root) / (2 * 0.213), (values - 2.165) / 2.262)


def pgv_at_intensity(intensity: float, relation: str = DEFAULT_RELATION) -> float:
    """The PGV in cm/s, of the larger horizontal component, at which an intensity is reached."""
    if not 0 <= intensity <= 8:
        raise InputError(f"an intensity lies between 0 and 8, not {intensity!r}")
    return float(np.exp(log_pgv_at_intensity(intensity, relation)))


def reported_intensity(intensity: ArrayLike) -> np.ndarray:
    """The intensity as JMA reports it: rounded to two decimals, less the second of those."""
    return np.floor(np.asarray(intensity, float) * 100 + 0.5 + 1e-9) // 10 / 10


def intensity_class(intensity: ArrayLike) -> np.ndarray:
    """The name of the class of each unrounded intensity; empty where that is missing."""
    reported = reported_intensity(intensity)
    names = np.array(CLASS_NAMES)[np.searchsorted(CLASS_LIMITS, reported, side="right")]
    return np.where(np.isnan(reported), "", names)


def long_period_class(sva: float) -> int:
    """The class, from 0 to 4, of the largest Sva in cm/s."""
    return int(np.searchsorted(LONG_PERIOD_LIMITS, sva, side="right"))
