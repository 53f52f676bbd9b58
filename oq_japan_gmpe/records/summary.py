"""A set of records summarised as Ansary et al. (1995) did theirs."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from oq_japan_gmpe.components import DIRECTIONAL_RATIOS, PEAK_RATIOS, SPECTRAL_RATIOS
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile import motion_column
from oq_japan_gmpe.files.record_flags import spoiled
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.files.tables import read_table
from oq_japan_gmpe.notes import Text, note

RATIOS = ("larger", "average", "dirmean", "dirmin")

#: The paper's 16 sectors of 22.5°, each pooled with the one opposite
SECTORS = 8
CONFIDENCE = 0.95

#: Mean and standard deviation of each of RATIOS, as far as the paper prints them
_PRINTED = {
    **{imt: PEAK_RATIOS[imt] + DIRECTIONAL_RATIOS[imt] for imt in PEAK_RATIOS},
    **{f"SA({period})": row + (np.nan,) * 4 for period, row in SPECTRAL_RATIOS.items()},
}


class Summary(NamedTuple):
    """The result of :func:`summarise`."""

    #: Each measure over the resultant, beside the paper's Tables I and III-VI
    ratios: pd.DataFrame
    #: How many peaks lie in each sector from the radial, and the t statistic of that count
    directions: pd.DataFrame
    #: The paper's verdict (no sector fails its t-test), and a chi-square test of all together
    uniformity: pd.DataFrame


def summarise(flatfile: AnyPath, include_flagged: bool = False) -> Summary:
    """
    Component ratios and directivity of a flatfile that :func:`measure_files` wrote, without
    the values that a flag spoils unless ``include_flagged``.
    """

    def recognise(heading: str) -> str | None:
        column = motion_column(heading, (*RATIOS, "resultant", "from_radial"))
        return column if column and column.partition("_")[0] in _PRINTED else None

    required = ["PGA_resultant", "PGA_larger"]
    rows = read_table(flatfile, required, ["flags"], ["flags"], recognise).frame
    if "flags" in rows and not include_flagged:
        _blank_spoiled(rows)
    ratios = []
    for imt, printed in _PRINTED.items():
        for index, name in enumerate(RATIOS):
            if f"{imt}_{name}" in rows and f"{imt}_resultant" in rows:
                values = rows[f"{imt}_{name}"] / rows[f"{imt}_resultant"]
                ours = values.count(), values.mean(), values.std(), values.max(), values.min()
                ratios.append(
                    (imt, f"{name}/resultant", *ours, *printed[2 * index : 2 * index + 2])
                )
    columns = ["imt", "ratio", "count", "mean", "std", "max", "min", "ansary_mean", "ansary_std"]

    directions, uniformity = [], []
    for imt in PEAK_RATIOS:
        angles = rows.get(f"{imt}_from_radial", pd.Series(dtype=float)).dropna()
        if len(angles) < 2:
            continue
        sectors = _sector_tests(angles.to_numpy())
        directions.append(sectors.assign(imt=imt)[["imt", *sectors]])
        p_value = stats.chisquare(sectors["count"]).pvalue
        uniformity.append((imt, len(angles), not sectors["differs"].any(), p_value))
    if not directions:
        raise InputError(f"{flatfile}: a summary needs 2 unflagged records with a radial direction")
    return Summary(
        pd.DataFrame(ratios, columns=columns),
        pd.concat(directions, ignore_index=True),
        pd.DataFrame(uniformity, columns=["imt", "count", "uniform_by_t_tests", "chi_square_p"]),
    )


def _blank_spoiled(rows: pd.DataFrame) -> None:
    counts = []
    for imt in _PRINTED:
        columns = [name for name in rows if name.startswith(f"{imt}_")]
        is_spoiled = spoiled(rows["flags"], imt, "resultant")
        if columns and is_spoiled.any():
            rows.loc[is_spoiled, columns] = np.nan
            counts.append(Text("records_for", some=is_spoiled.sum(), imt=imt))
    if counts:
        note("summary_omits_flagged", counts=counts)


def _sector_tests(angles: np.ndarray) -> pd.DataFrame:
    """
    The paper names a two-tailed t-test but prints no formula. Ours sets each count against
    the binomial mean and variance of a uniform spread, in sectors centred on the radial.
    """
    width, share, total = 180 / SECTORS, 1 / SECTORS, len(angles)
    counts = np.bincount(np.floor(angles / width + 0.5).astype(int) % SECTORS, minlength=SECTORS)
    t = (counts - total * share) / np.sqrt(total * share * (1 - share))
    differs = np.abs(t) > stats.t.ppf((1 + CONFIDENCE) / 2, total - 1)
    return pd.DataFrame(
        {"angle": width * np.arange(SECTORS), "count": counts, "t": t, "differs": differs}
    )
