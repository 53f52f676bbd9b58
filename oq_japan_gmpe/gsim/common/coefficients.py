"""
Lets a model state its equation as the paper does, and still compute it as one matrix product.

Every relation here is linear in its coefficients. So its equation is run with symbols in
place of a table's row, which yields the factor of each coefficient. The factors are formed once
for all IMTs, and the coefficients are looked up once for all calls.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from oq_japan_gmpe.common.quantities import STANDARD_DAMPING, declared_families, family_of
from oq_japan_gmpe.engine.new_imts import require_support
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.gsim.common.linear_form import FIXED, ONE, LinearForm

LN10 = math.log(10)


class Row(NamedTuple):
    """One IMT's numbers, in log10 of the engine's units."""

    #: Coefficients and sigmas by name. Each is a number, or one for each ground group.
    values: Mapping[str, Any]
    #: (ground group, what was repaired) for each reconstructed coefficient among them
    repairs: Sequence[tuple[int, str]] = ()


class Columns(dict[str, np.ndarray]):
    """Several IMTs' rows by name, in natural logarithms. Each is an array by IMT and group."""

    def __init__(self, rows: Sequence[Row]) -> None:
        #: The same as they are given, for an equation that is not linear in them
        self.printed = {
            name: np.array([np.ravel(row.values[name]) for row in rows])
            for name in (rows[0].values if rows else ())
        }
        super().__init__((name, LN10 * column) for name, column in self.printed.items())
        self.repairs = [repair for row in rows for repair in row.repairs]
        self._matrices: dict[tuple[str, ...], np.ndarray] = {}

    def evaluate(
        self, form: LinearForm, out: np.ndarray, in_group: np.ndarray | None = None
    ) -> None:
        """
        Write the form's value to ``out[imt, site]``. With coefficients by ground group,
        ``in_group[group, site]`` is 1 where the site is in the group and 0 elsewhere.
        """
        names, factors = tuple(form.factors), form.factors.values()
        if names not in self._matrices:
            fixed = np.full((len(out), 1 if in_group is None else len(in_group)), LN10)
            columns = [fixed if name == FIXED else self[name] for name in names]
            self._matrices[names] = np.hstack(columns)
        matrix = self._matrices[names]
        design = np.empty((matrix.shape[1], out.shape[1]))
        if in_group is None:
            for index, factor in enumerate(factors):
                design[index] = factor
        else:
            by_term = design.reshape(len(names), *in_group.shape)
            for index, factor in enumerate(factors):
                if factor is ONE:  # a copy is three times as fast
                    by_term[index] = in_group
                else:
                    np.multiply(in_group, factor, by_term[index])
        np.matmul(matrix, design, out)


class Coefficients(dict[tuple[Any, ...], Columns]):
    """A model's :class:`Columns` by tuple of IMTs, built on first use."""

    def __init__(self, model: Any, get_row: Callable[[Any], Row]) -> None:
        self.name = type(model).__name__
        self.offers = model.OFFERS
        self.families = declared_families(model)
        self.get_row = get_row

    def __missing__(self, imts: tuple[Any, ...]) -> Columns:
        self[imts] = columns = Columns([self._checked_row(imt) for imt in imts])
        return columns

    def _checked_row(self, imt: Any) -> Row:
        require_support(imt)
        if family_of(imt.string) in self.families and imt.damping == STANDARD_DAMPING:
            try:
                return self.get_row(imt)
            except KeyError:  # how a CoeffsTable reports a period beyond its ends
                pass
        raise InputError(f"{self.name} cannot predict {imt}: it offers {self.offers}")


def by_name(C: Any) -> dict[str, Any]:
    """A row of one of the engine's coefficient tables as a dictionary."""
    return dict(zip(C.dtype.names, C.tolist(), strict=True))
