"""The 250 m cells of JIS X 0410. A code is ``pp uu q v r w a b``, each pair within the last."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from oq_japan_gmpe.common.geography import Box

COLUMNS_PER_DEGREE, ROWS_PER_DEGREE = 320, 480
#: Along each side of a tile, which the first four digits name
CELLS_PER_TILE = 320
_FIRST_LONGITUDE = 100


def is_code(codes: np.ndarray) -> np.ndarray:
    """Which of these integers name a cell."""
    q, v, a, b = (codes // 10**place % 10 for place in (5, 4, 1, 0))
    has_ten_digits = (codes >= 10**9) & (codes < 10**10)
    return has_ten_digits & (q < 8) & (v < 8) & (a >= 1) & (a <= 4) & (b >= 1) & (b <= 4)


def columns_and_rows(codes: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's place, counted from 100° E and from the equator."""
    tile, rest = (part.astype(np.int32) for part in np.divmod(np.asarray(codes, np.int64), 10**6))
    q, v, r, w, a, b = (rest // 10**place % 10 for place in range(5, -1, -1))
    columns = tile % 100 * CELLS_PER_TILE + v * 40 + w * 4 + (a - 1) % 2 * 2 + (b - 1) % 2
    rows = tile // 100 * CELLS_PER_TILE + q * 40 + r * 4 + (a - 1) // 2 * 2 + (b - 1) // 2
    return columns, rows


def centres(codes: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The longitude and latitude of each cell's middle, to the five decimals of an engine job."""
    columns, rows = columns_and_rows(codes)
    lon = _FIRST_LONGITUDE + (columns + 0.5) / COLUMNS_PER_DEGREE
    return lon.round(5), ((rows + 0.5) / ROWS_PER_DEGREE).round(5)


def centres_at_any_level(codes: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """
    The longitude and latitude of the middle of each cell of 10 km, 1 km, 500 m, 250 m or 125 m,
    whose code has 6, 8, 9, 10 or 11 digits. They are NaN for any other text.
    """
    pattern = r"^([3-6]\d)([2-5]\d)([0-7])([0-7])(?:(\d)(\d)([1-4])?([1-4])?([1-4])?)?$"
    pp, uu, q, v, r, w, *quarters = codes.str.extract(pattern).to_numpy(float).T
    # In tiles, whose side is 1° of longitude and 40′ of latitude
    x, y = uu + v / 8 + np.nan_to_num(w) / 80, pp + q / 8 + np.nan_to_num(r) / 80
    side = np.where(np.isnan(r), 1 / 8, 1 / 80)
    for quarter in quarters:
        side = np.where(np.isnan(quarter), side, side / 2)
        north, east = np.divmod(np.nan_to_num(quarter - 1), 2)
        x, y = x + east * side, y + north * side
    return _FIRST_LONGITUDE + x + side / 2, (y + side / 2) / 1.5


def codes_at(lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
    """The cell that holds each point. A cell has its western and southern edges."""
    x = np.floor((np.asarray(lon, float) - _FIRST_LONGITUDE) * COLUMNS_PER_DEGREE + 1e-7)
    y = np.floor(np.asarray(lat, float) * ROWS_PER_DEGREE + 1e-7)
    (uu, x), (pp, y) = (np.divmod(one.astype(np.int64), CELLS_PER_TILE) for one in (x, y))
    a, b = 1 + y // 2 % 2 * 2 + x // 2 % 2, 1 + y % 2 * 2 + x % 2
    within = y // 40 * 10**5 + x // 40 * 10**4 + y % 40 // 4 * 1000 + x % 40 // 4 * 100
    return np.where((uu >= 0) & (uu < 100), pp * 10**8 + uu * 10**6 + within + a * 10 + b, 0)


def in_tiles_of(codes: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Which of the cells lie in a tile that has one of the ``others``."""
    return np.isin(codes // 10**6, pd.unique(others // 10**6))


def tile_box(tile: int) -> Box:
    """The area of a four-digit tile."""
    pp, uu = divmod(tile, 100)
    return Box(_FIRST_LONGITUDE + uu, pp / 1.5, _FIRST_LONGITUDE + uu + 1, (pp + 1) / 1.5)
