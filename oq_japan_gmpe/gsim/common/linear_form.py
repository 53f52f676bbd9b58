"""
The algebra in which a paper's equation runs, with :data:`SYMBOLS` in place of a table's row.

Whatever is linear in the coefficients is right. Anything else raises ``TypeError``.
"""

from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

#: The factor of a bare coefficient
ONE = 1.0
#: Stands for the coefficient, always 1, of the terms that have none
FIXED = "1"


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise TypeError("an equation must be linear in its coefficients")


class LinearForm:
    """A sum of coefficients, each times a number or an array. It is never changed in place."""

    __slots__ = ("factors",)
    #: Makes numpy leave ``M * C["b"]`` to us, and refuse ``np.log(C["b"])``
    __array_ufunc__ = None

    def __init__(self, factors: dict[str, Any]) -> None:
        self.factors = factors

    def __add__(self, other: Any) -> "LinearForm":
        ours = self.factors
        theirs = other.factors if isinstance(other, LinearForm) else {FIXED: other}
        both = ours | theirs
        if len(both) < len(ours) + len(theirs):
            for name in ours.keys() & theirs.keys():
                both[name] = np.add(ours[name], theirs[name], dtype=float)  # also of conditions
        return LinearForm(both)

    def __mul__(self, factor: Any) -> "LinearForm":
        if isinstance(factor, LinearForm):
            _refuse()
        product = {}
        for name, own in self.factors.items():
            product[name] = factor if own is ONE else np.multiply(own, factor, dtype=float)
        return LinearForm(product)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "LinearForm":
        return self * -1.0

    def __pos__(self) -> "LinearForm":
        return self

    def __sub__(self, other: Any) -> "LinearForm":
        return self + other * -1.0

    def __rsub__(self, other: Any) -> "LinearForm":
        return -self + other

    def __truediv__(self, divisor: Any) -> "LinearForm":
        return self * (1.0 / divisor)

    def __array_function__(
        self, function: Callable[..., Any], types: Any, args: Any, kwargs: Any
    ) -> "LinearForm":
        """``np.where`` may choose between two forms by a condition on the inputs."""
        if function is not np.where or isinstance(args[0], LinearForm):
            _refuse()
        condition, *sides = args
        yes, no = (one.factors if isinstance(one, LinearForm) else {FIXED: one} for one in sides)
        return LinearForm(
            {name: np.where(condition, yes.get(name, 0.0), no.get(name, 0.0)) for name in yes | no}
        )

    # Python would answer the first two by itself, whatever the coefficients are.
    __bool__ = __eq__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse
    __rtruediv__ = __pow__ = __rpow__ = __abs__ = __float__ = _refuse


class _Symbols(dict[str, LinearForm]):
    def __missing__(self, name: str) -> LinearForm:
        return self.setdefault(name, LinearForm({name: ONE}))


#: ``SYMBOLS["b0"] + SYMBOLS["b1"] * M`` has the factors ``{"b0": 1.0, "b1": M}``
SYMBOLS = _Symbols()
