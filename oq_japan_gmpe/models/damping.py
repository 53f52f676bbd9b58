"""
Response spectra at a damping other than 5%.

Kawashima, K. and Aizawa, K. (1984). Proc. JSCE 344/I-1, 351-355. The paper was not available:
the formula is that of the authors' abstract, which gives no scatter and no range of damping.
"""

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.errors import InputError

#: Ours, in per cent: a smaller value above 0 is taken for a fraction given by mistake
SMALLEST_DAMPING = 0.5


def damping_factor(damping: float) -> float:
    """
    SA at ``damping`` per cent of critical over SA at 5%, for horizontal absolute acceleration.

    >>> round(damping_factor(2), 3)
    1.333
    """
    h = number("the damping (per cent)", damping, high=100) / 100
    if 0 < damping < SMALLEST_DAMPING:
        raise InputError(
            f"the damping is in per cent, and {damping:g} looks like a fraction: "
            f"write {100 * damping:g} for {100 * damping:g}%"
        )
    return 1.5 / (40 * h + 1) + 0.5
