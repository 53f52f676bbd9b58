"""Nested squares of longitude and latitude, whose corners are the nodes."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

#: Positions are whole numbers of the engine's smallest step, of which a degree has this many
PER_DEGREE = 100_000
#: Ours: the side of a coarse square, which is that of a background cell; and those of the fine ones
COARSE, FINE = 10_000, (2500, 1250, 625)
#: Ours: in a square with fewer places, each is a node itself
_FEWEST_PLACES = 3
_CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]], np.int32)
_XY = ["x", "y"]


class Stencil(NamedTuple):
    """The nodes of some places. Both have a position ``x`` and ``y``, and a ``ground``."""

    nodes: pd.DataFrame
    #: Bilinear weights, by place and node
    weights: sparse.csr_matrix


def on_lattice(sites: pd.DataFrame) -> pd.DataFrame:
    """The ``x`` and ``y`` of each site."""
    whole = np.rint(sites[["lon", "lat"]].to_numpy(float) * PER_DEGREE).astype(np.int32)
    return pd.DataFrame(whole, columns=_XY)


def squares_of(places: pd.DataFrame, side: int) -> tuple[np.ndarray, np.ndarray]:
    """The number of each place's square, and the middles of those as longitude and latitude."""
    x, y = (places[name].to_numpy(np.int64) // side for name in _XY)
    numbers, keys = pd.factorize(x << 32 | y)
    return numbers, (np.array([keys >> 32, keys & 0xFFFFFFFF]) + 0.5) * side / PER_DEGREE


def stencil(places: pd.DataFrame, sides: np.ndarray | int) -> Stencil:
    """
    Each place takes the corners of its square, on its own ground. With a side of 0, or too few
    neighbours to share the corners, it is its own node.
    """
    sides = np.broadcast_to(sides, len(places)).astype(np.int32)
    numbers, _ = _numbered(_squares(places, sides))
    sides[np.bincount(numbers)[numbers] < _FEWEST_PLACES] = 0
    own = _squares(places, sides)
    numbers, squares = _numbered(own)
    corners = squares.loc[squares.index.repeat(len(_CORNERS))]
    corners[_XY] += np.tile(_CORNERS, (len(squares), 1)) * corners[["side"]].to_numpy()
    of_corners, nodes = _numbered(corners.drop(columns="side"))

    offsets = (places[_XY].to_numpy() - own[_XY].to_numpy()).astype(np.float32)
    shares = offsets / np.maximum(sides, 1, dtype=np.float32)[:, np.newaxis]
    weights = np.abs(1 - _CORNERS.astype(np.float32) - shares[:, np.newaxis]).prod(axis=2)
    columns = of_corners.reshape(-1, len(_CORNERS))[numbers]
    starts = np.arange(0, weights.size + 1, len(_CORNERS))
    matrix = sparse.csr_matrix((weights.ravel(), columns.ravel(), starts))
    matrix.eliminate_zeros()  # of the places on a side
    used, matrix = compressed(matrix)
    return Stencil(nodes.iloc[used].reset_index(drop=True), matrix)


def compressed(weights: sparse.csr_matrix) -> tuple[np.ndarray, sparse.csr_matrix]:
    """The nodes that have a weight, and the weights of those alone."""
    columns, used = pd.factorize(weights.indices, sort=True)
    shape = weights.shape[0], len(used)
    return used, sparse.csr_matrix((weights.data, columns, weights.indptr), shape)


def _squares(places: pd.DataFrame, sides: np.ndarray) -> pd.DataFrame:
    """The south-western corner and the ``side`` of each place's square."""
    corner = {name: places[name] - places[name] % np.maximum(sides, 1) for name in _XY}
    return places.assign(**corner, side=sides)


def _numbered(rows: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """The number of each row among the distinct ones, and those."""
    numbers = rows.groupby(list(rows), sort=False).ngroup()
    return numbers.to_numpy(np.int32), rows[~numbers.duplicated()].reset_index(drop=True)
