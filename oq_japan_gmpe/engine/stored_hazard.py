"""Reads what a classical calculation keeps for its own use: its rates, and its ruptures."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from oq_japan_gmpe.errors import InputError

#: The engine adds this times the number of a region type to that of a realization
_PER_REGION = 2**24
#: The most rates that are read, or checked, at once
_BLOCK = 2_000_000

#: A region type, a position in its branch set, and an IMT
RateKey = tuple[str, int, str]
#: The expected number of exceedances at each site and level
Rates = dict[RateKey, np.ndarray]


def branch_rates(store: Any, order: np.ndarray) -> Rates:
    """
    The rates, with the calculation's sites at the positions ``order``. They are refused unless they
    give the engine's own curves at every site. A region type that reaches no site may be absent.
    """
    tree, levels = store["full_lt"].init(), store["oqparam"].imtls
    # By realization, the region type and the position of each of its branches
    paths = [
        [
            (trt, tree.gsim_lt.values[trt].index(x))
            for trt, x in zip(tree.trts, rlz.gsim_rlz.value, strict=True)
        ]
        for rlz in tree.get_realizations()
    ]
    rates = _stored_rates(store, order)
    misses = []
    for users in _numberings(store, tree):
        found: Rates = {}
        for number in rates.keys() & range(len(users)):
            region, realization = divmod(int(users[number][0]), _PER_REGION)
            for imt in levels:
                key, own = (*paths[realization][region], imt), rates[number][:, levels(imt)]
                found[key] = found[key] + own if key in found else own
        misses.append(_sites_off_the_curves(store, found, order, paths))
        if not misses[-1] and max(rates, default=0) < len(users):
            return found
    raise InputError(_refusal(store, min(misses) or len(order), len(order)))


def _numberings(store: Any, tree: Any) -> Iterator[list[np.ndarray]]:
    """
    The realizations behind each ``gid`` of the rates. Later engines number the branches of each
    region type, in the order of its number's text. Engine 3.23 numbers those of each source group.
    """
    by_group = store["trt_smrs"][:]
    by_text = {",".join(map(str, one)): one for one in by_group}
    yield tree.get_trt_rlzs([by_text[text] for text in sorted(by_text)])
    yield tree.get_trt_rlzs(by_group)


def _side_folder(store: Any) -> Path:
    """Where a large job keeps some of its rates. Engine 3.23 has them in a folder that it names."""
    beside, named = Path(store.filename).with_suffix(""), store.hdf5.attrs.get("scratch_dir")
    return Path(named) if named and not any(beside.glob("*.hdf5")) else beside


def _stored_rates(store: Any, order: np.ndarray) -> dict[int, np.ndarray]:
    """
    By ``gid``, an array by site and level. The engine's own readers would divide the sites by the
    cores of this machine, and not as they were stored.
    """
    shape, found = (len(order), store["oqparam"].imtls.size), {}
    for path in [Path(store.filename), *sorted(_side_folder(store).glob("*.hdf5"))]:
        for site, gid, level, rate in _rows(path):
            for number in np.unique(gid).tolist():
                own = (gid == number) & (site < shape[0]) & (level < shape[1])
                if number not in found:
                    found[number] = np.zeros(shape, np.float32)
                places = order[site[own]] * shape[1] + level[own]
                np.add.at(found[number].reshape(-1), places, rate[own])
    return found


def _rows(path: Path) -> Iterator[list[np.ndarray]]:
    try:
        with h5py.File(path, "r") as file:
            columns = [
                file[f"_rates/{x}"] for x in ("sid", "gid", "lid", "rate") if "_rates" in file
            ]
            for start in range(0, len(columns[0]) if columns else 0, _BLOCK):
                yield [one[start : start + _BLOCK] for one in columns]
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error}. Was it copied whole?") from None


def _sites_off_the_curves(
    store: Any, rates: Rates, order: np.ndarray, paths: list[list[tuple[str, int]]]
) -> int:
    """At how many sites the rates miss one of the engine's statistics, or one of its curves."""
    job, weights = store["oqparam"], store["weights"][:].astype(float)
    is_off = np.zeros(len(order), bool)
    # A quantile depends on how ties were sorted.
    statistics = {n: one for n, (x, one) in enumerate(job.hazard_stats().items()) if "-" not in x}
    step = max(_BLOCK // (len(paths) * job.imtls.size), 1)
    for start in range(0, len(order), step):
        theirs = slice(start, start + step)
        totals = np.zeros((len(paths), len(order[theirs]), *job.imtls.array.shape))
        for total, path in zip(totals, paths, strict=True):
            for m, imt in enumerate(job.imtls):
                for own in (rates[key] for branch in path if (key := (*branch, imt)) in rates):
                    total[:, m] += own[order[theirs]]
        curves = -np.expm1(-totals)
        pairs = [
            (statistic(curves, weights), store["hcurves-stats"][theirs, number])
            for number, statistic in statistics.items()
        ]
        if "hcurves-rlzs" in store:
            pairs += zip(curves, store["hcurves-rlzs"][theirs].swapaxes(0, 1), strict=True)
        if not pairs:
            raise InputError(f"{store.filename} has no curves by which to check its rates")
        for ours, stored in pairs:
            is_off[theirs] |= ~np.isclose(ours, stored, rtol=1e-3, atol=1e-6).all(axis=(1, 2))
    return int(is_off.sum())


def _refusal(store: Any, missed: int, sites: int) -> str:
    path, folder = Path(store.filename), _side_folder(store)
    said = f"the rates in {path} do not give its own hazard curves at {missed:,} of {sites:,} sites"
    if any(folder.glob("*.hdf5")):
        return (
            f"{said}. The folder {folder} has some of them: is it whole, and of this calculation?"
        )
    return (
        f"{said}. A large job keeps its rates in a folder, {folder.name}: copy that too, and put "
        f"it beside the file as {path.with_suffix('')}. If there is no such folder, this engine "
        "stores its rates in a way that we do not know"
    )


def stored_ruptures(store: Any, exclusive: Collection[str]) -> pd.DataFrame:
    """
    A row for each rupture and site within reach, with the ``code`` of its source: the ID up to a
    colon. For the codes of the ``exclusive`` groups, ``src_id`` is the number after the colon.
    """
    names = set(store["rup"]) - {"probs_occur", "rup_id", "weight"}
    rows = pd.DataFrame({name: store["rup"][name][:] for name in sorted(names)})
    sources = store["source_info"][:]
    codes = pd.Series([re.split("[:;!]", name.decode())[0] for name in sources["source_id"]])
    of_groups = codes[codes.isin(exclusive)].groupby(sources["grp_id"][codes.isin(exclusive)])
    code = rows.pop("grp_id").map(of_groups.first()).astype(object)
    return rows.assign(code=code.where(code.notna(), rows["src_id"].map(codes)).astype("category"))
