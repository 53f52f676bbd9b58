"""
The core of every regression here: sparse least squares, with optional shrinkage.

A design's leading columns may be the indicators of one factor, such as the event.
Their block of the normal equations is diagonal, which makes standard errors cheap.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import lsqr

from oq_japan_gmpe.errors import InputError

#: The columns after the leading factor go into a dense matrix, of 290 MB at this limit
MAX_DENSE_COLUMNS = 6000
#: A variance inflated this much by the other columns means that the data cannot fix it
MAX_INFLATION = 1e8

#: Ours: with fewer degrees of freedom, or earthquakes, an estimate is too loose to use unremarked
FEW = 10

_COLLINEAR = "some predictors do not vary independently"


class Inseparable(InputError):
    """The data do not determine every coefficient."""


class Solution(NamedTuple):
    """The result of :func:`solve`."""

    estimates: np.ndarray
    #: Of the estimates, for residuals of unit variance
    variances: np.ndarray
    residuals: np.ndarray


def indicators(codes: np.ndarray) -> sparse.csr_matrix:
    """One column for each code from 0 up, with 1 in the rows that have it."""
    return sparse.csr_matrix((np.ones(len(codes)), (np.arange(len(codes)), codes)))


def solve(
    design: sparse.spmatrix | np.ndarray,
    y: np.ndarray,
    leading: int = 0,
    penalty: np.ndarray | float = 0.0,
) -> Solution:
    """Minimise |y − design x|² + Σ penalty x²; the first ``leading`` columns are indicators."""
    scaled, norms = _scaled(design, penalty)
    inflation = _inverse_diagonal(scaled, leading)
    if not np.any(penalty) and inflation.max() > MAX_INFLATION:  # shrinkage always fixes them
        raise Inseparable(_COLLINEAR)
    estimates = _iterate(scaled, y) / norms
    return Solution(estimates, inflation / norms**2, y - design @ estimates)


def least_squares_sum(design: sparse.spmatrix, y: np.ndarray, penalty: np.ndarray) -> float:
    """The minimum that :func:`solve` reaches, without the cost of its variances."""
    scaled, norms = _scaled(design, penalty)
    estimates = _iterate(scaled, y) / norms
    return np.sum((y - design @ estimates) ** 2) + penalty @ estimates**2


def _scaled(design: Any, penalty: np.ndarray | float) -> tuple[sparse.csc_matrix, np.ndarray]:
    """The design over its penalty's rows, in unit columns, which converge fastest; their norms."""
    ridge = sparse.diags(np.sqrt(np.broadcast_to(penalty, design.shape[1])))
    augmented = sparse.vstack([sparse.csr_matrix(design), ridge], format="csr")
    norms = np.sqrt(np.asarray(augmented.multiply(augmented).sum(axis=0)).ravel())
    if not norms.all():
        raise Inseparable("a coefficient has no data")
    return (augmented @ sparse.diags(1 / norms)).tocsc(), norms


def _iterate(scaled: sparse.csc_matrix, y: np.ndarray) -> np.ndarray:
    target = np.concatenate([y, np.zeros(scaled.shape[1])])
    x, stop_reason = lsqr(scaled, target, atol=1e-12, btol=1e-12, conlim=0, iter_lim=20_000)[:2]
    if stop_reason == 7:  # the limit on iterations
        raise Inseparable("the solution does not converge")
    return x


def clustered_variances(
    design: sparse.spmatrix, residuals: np.ndarray, first: np.ndarray, second: np.ndarray
) -> np.ndarray:
    """
    Variances of ordinary least squares whose rows share errors within the groups of two factors.

    Each sandwich estimate can come out too small when its groups are few. So this is the largest
    of those by each factor, by their pairs, and two-way (the first two less the third).
    """
    design = sparse.csr_matrix(design)
    rows, columns = design.shape
    bread = np.linalg.inv((design.T @ design).toarray())
    scores = sparse.diags(residuals) @ design

    def by(codes: np.ndarray) -> np.ndarray:
        sums = indicators(np.unique(codes, return_inverse=True)[1]).T @ scores
        groups = sums.shape[0]
        correction = groups / max(groups - 1, 1) * (rows - 1) / (rows - columns)
        return correction * np.diag(bread @ (sums.T @ sums).toarray() @ bread)

    by_first, by_second, by_pair = by(first), by(second), by(first * (second.max() + 1) + second)
    return np.max([by_first, by_second, by_pair, by_first + by_second - by_pair], axis=0)


def _inverse_diagonal(scaled: sparse.csc_matrix, leading: int) -> np.ndarray:
    """The diagonal of the inverse normal matrix, by the Schur complement of its unit block."""
    rest = scaled[:, leading:]
    if rest.shape[1] > MAX_DENSE_COLUMNS:
        raise InputError(f"a regression can take at most {MAX_DENSE_COLUMNS:,} stations")
    coupling = (scaled[:, :leading].T @ rest).tocsr()
    complement = (rest.T @ rest - coupling.T @ coupling).toarray(order="F")
    factor, failed = linalg.lapack.dpotrf(complement, overwrite_a=True)
    if not failed:
        upper, failed = linalg.lapack.dpotri(factor, overwrite_c=True)
    if failed:
        raise Inseparable(_COLLINEAR)
    diagonal = upper.diagonal()
    # With only one triangle U of the inverse, w' V w = 2 w' U w − Σ w² diag(U).
    of_leading = 1 - coupling.multiply(coupling) @ diagonal
    for start in range(0, leading, 1000):
        rows = coupling[start : start + 1000]
        of_leading[start : start + 1000] += 2 * np.ravel(rows.multiply(rows @ upper.T).sum(axis=1))
    return np.concatenate([of_leading, diagonal])


class RandomEffects(NamedTuple):
    """The result of :func:`fit_random_effects`; the lists follow its factors."""

    constant: float
    effects: list[np.ndarray]
    standard_errors: list[np.ndarray]
    sigmas: list[float]
    residual_sigma: float
    #: Of the ``predictors``
    slopes: np.ndarray
    constant_error: float


def fit_random_effects(
    y: np.ndarray,
    factors: Sequence[np.ndarray],
    with_constant: bool,
    known_sigmas: Sequence[float | None] | None = None,
    predictors: np.ndarray | None = None,
) -> RandomEffects:
    """
    Split ``y`` into normal effects of each factor (coded from 0), fixed slopes on any
    ``predictors``, and a residual.

    The sigmas are restricted maximum likelihood, by fixed-point iteration, except those in
    ``known_sigmas`` (one per factor, then the residual's). An effect with n records is
    shrunk towards zero by about n / (n + residual sigma² / its factor's sigma²).
    """
    known = np.array(known_sigmas or [None] * (len(factors) + 1), dtype=float)
    blocks = [indicators(codes) for codes in factors]
    order = sorted(range(len(blocks)), key=lambda index: -blocks[index].shape[1])
    sizes = [blocks[index].shape[1] for index in order]
    spans = dict(zip(order, np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1]), strict=True))
    fixed = [
        np.empty((len(y), 0)) if predictors is None else predictors,
        np.ones((len(y), int(with_constant))),
    ]
    design = sparse.hstack([*(blocks[i] for i in order), np.hstack(fixed)])

    floor = 1e-4 * (np.std(y) or 1.0)
    sigmas = np.where(np.isnan(known), max(np.std(y), floor) / np.sqrt(len(known)), known)
    for _ in range(200):
        penalty = np.zeros(design.shape[1])
        for index, span in spans.items():
            penalty[span] = (sigmas[-1] / sigmas[index]) ** 2
        solution = solve(design, y, sizes[0], penalty)
        freedom = 1 - penalty * solution.variances  # the degrees that each column uses up
        squares = [np.sum(solution.estimates[spans[i]] ** 2) for i in range(len(blocks))]
        degrees = [freedom[spans[i]].sum() for i in range(len(blocks))]
        squares.append(np.sum(solution.residuals**2))
        degrees.append(len(y) - freedom.sum())
        estimated = np.maximum(np.sqrt(squares / np.maximum(degrees, 1e-9)), floor)
        previous, sigmas = sigmas, np.where(np.isnan(known), estimated, known)
        if np.abs(sigmas - previous).max() < 2 * floor:
            break
    errors = sigmas[-1] * np.sqrt(solution.variances)
    return RandomEffects(
        constant=float(solution.estimates[-1]) if with_constant else 0.0,
        effects=[solution.estimates[spans[index]] for index in range(len(blocks))],
        standard_errors=[errors[spans[index]] for index in range(len(blocks))],
        sigmas=sigmas[:-1].tolist(),
        residual_sigma=float(sigmas[-1]),
        slopes=solution.estimates[sum(sizes) :][: fixed[0].shape[1]],
        constant_error=float(errors[-1]) if with_constant else 0.0,
    )
