"""The engine's disaggregation arrays as columns."""

from collections.abc import Iterator
from typing import Any

import numpy as np

#: Our column for each of the engine's axes
AXES = {
    "Mag": "mag",
    "Dist": "rrup",
    "Eps": "epsilon",
    "Lon": "source_lon",
    "Lat": "source_lat",
    "TRT": "region",
}


def _centres(store: Any, axis: str, site: int) -> np.ndarray:
    edges = store[f"disagg-bins/{axis}"][:]
    if axis == "TRT":
        return np.array([name.decode() if isinstance(name, bytes) else name for name in edges])
    edges = edges[site] if edges.ndim == 2 else edges
    return ((edges[:-1] + edges[1:]) / 2).astype(float).round(5)


def read_bins(
    store: Any, job: Any, site: int, m: int, branches: list[str]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """The bins of one site and IMT: each branch or ``mean``, with columns for each kind and poe."""
    groups = {"disagg-rlzs": branches, "disagg-stats": (["mean"] if len(branches) > 1 else [])}
    for group, labels in groups.items():
        for kind in job.disagg_outputs if group in store else ():
            axes = kind.split("_")
            grids = np.meshgrid(*(_centres(store, axis, site) for axis in axes), indexing="ij")
            bins = {AXES[axis]: grid.ravel() for axis, grid in zip(axes, grids, strict=True)}
            array = store[f"{group}/{kind}"][site][..., m, :, :]
            for p, level in enumerate(store["hmap3"][site, m]):
                poe = job.poes[p] if len(job.poes) else np.nan
                for z, label in enumerate(labels):
                    case = {"poe": poe, "level": float(level), "kind": kind}
                    yield label, {**case, **bins, "probability": array[..., p, z].ravel()}
