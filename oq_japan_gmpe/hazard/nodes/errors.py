"""The error of interpolated hazard, against the same sites computed as they are."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.hazard.curves.hazard_curves import CurveSet
from oq_japan_gmpe.notes import Text, note


class Errors(NamedTuple):
    """The largest errors of each site, or NaN for a kind of result that the run lacks."""

    #: In any probability of a hazard curve
    probability: np.ndarray
    #: In the intensity with a given probability
    intensity: np.ndarray
    #: In any other level with a given probability, as a share of it
    level: np.ndarray


#: Ours: the limit of each error, and that of a level at 99% of the sites
LIMITS, USUAL_LEVEL_LIMIT = (0.01, 0.05, 0.05), 0.03


def errors_of(interpolated: CurveSet, exact: CurveSet) -> Errors:
    """The largest errors over all models, IMTs, levels and probabilities."""
    found = Errors(*np.full((len(Errors._fields), len(exact.means[0].ends)), np.nan))
    for ours, theirs in zip(chain(*interpolated), chain(*exact), strict=True):
        pairs = [
            (found.probability, np.hstack([ours.poes - theirs.poes, ours.chances - theirs.chances]))
        ]
        if ours.imt == INTENSITY:
            pairs.append((found.intensity, ours.at_poes - theirs.at_poes))
        else:
            pairs.append((found.level, ours.at_poes / theirs.at_poes - 1))
        for largest, misses in pairs:
            np.fmax(largest, np.fmax.reduce(np.abs(misses), axis=1), out=largest)
    return found


def note_errors(errors: Errors, hardest: int, **run: int) -> None:
    """Report the errors of a sample that begins with its ``hardest`` sites. Warn of any excess."""
    worst = np.fmax.reduce(errors, axis=1)
    words = (
        Text("error_in_probability", points=100 * worst[0]),
        Text("error_in_intensity", error=worst[1]),
        Text("error_in_level", error=worst[2]),
    )
    said = [text for text, size in zip(words, worst, strict=True) if not np.isnan(size)]
    note("interpolated", **run, sampled=len(errors.level), hardest=hardest, errors=said)
    is_beyond = worst > LIMITS
    is_beyond[2] |= np.mean(errors.level[hardest:] > USUAL_LEVEL_LIMIT) > 0.01
    if is_beyond.any():
        note(
            "interpolation_inexact", errors=[x for x, y in zip(words, is_beyond, strict=True) if y]
        )
