"""Merges distant background cells, to save the engine's time."""

import numpy as np
import pandas as pd

#: The side of a background cell, in degrees and at most in km
CELL, _CELL_KM = 0.1, 11.1
#: Ours: cells merge into a square whose side is at most this share of its distance from any site
MERGED_SIDE = 0.3
#: Ours: the step of magnitude in a cell that is more than this many km from every site
COARSE_MAG_STEP, COARSE_FROM = 0.2, 30.0
_MOST_CELLS_ACROSS = 8


def merged(cells: pd.DataFrame, distances: np.ndarray, hypocentral: np.ndarray) -> pd.DataFrame:
    """
    The cells merged into squares, each with their total rate and rate-weighted position. The
    ``distances`` in km to the nearest site set the sides, and the ``hypocentral`` ones the steps.
    """
    places = np.rint(cells[["lon", "lat"]].to_numpy() / CELL).astype(int)
    across = np.ones(len(cells), int)
    for size in 2 ** np.arange(1, int(np.log2(_MOST_CELLS_ACROSS)) + 1):
        nearest = pd.Series(distances).groupby(list((places // size).T)).transform("min")
        across[size * _CELL_KM <= MERGED_SIDE * nearest] = size
    squares = [across, *(places // across[:, np.newaxis]).T, cells["b"], cells["min_mag"]]
    numbers = cells.groupby(squares, sort=False).ngroup()
    weighted = ["lon", "lat", "depth"]
    rates = cells["rate"].groupby(numbers).sum()
    sums = cells[weighted].mul(cells["rate"], axis=0).groupby(numbers).sum()
    busiest = cells.loc[cells["rate"].groupby(numbers).idxmax()].set_axis(rates.index)
    is_far = pd.Series(hypocentral > COARSE_FROM, cells.index).groupby(numbers).all()
    step = np.where(is_far, COARSE_MAG_STEP, busiest["mag_step"])
    return busiest.assign(**sums.div(rates, axis=0).round(4), rate=rates, mag_step=step)
