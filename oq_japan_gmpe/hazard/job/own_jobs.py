"""The national source model for the user's own jobs."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from oq_japan_gmpe.engine.national_sources import ModelName
from oq_japan_gmpe.files.tables import write_table
from oq_japan_gmpe.hazard.job.assumptions import note_geometry
from oq_japan_gmpe.hazard.job.limits import note_types, require_planes
from oq_japan_gmpe.hazard.job.region_types import groups_of, in_job, trts_of
from oq_japan_gmpe.hazard.sources.national_model import WEIGHTS_FILE, NationalModel
from oq_japan_gmpe.hazard.sources.nrml import write_for_own_jobs
from oq_japan_gmpe.hazard.sources.types import Source
from oq_japan_gmpe.hazard.trees.logic_trees import LogicTree
from oq_japan_gmpe.models.logic_tree import write_logic_tree
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.notes import note

#: It stands for every IMT in the choice of a conversion, since the job's are not known
_ANY_IMT = "PGV"


def write_for_engine(
    sources: NationalModel, tree: LogicTree, folder: Path, name: ModelName
) -> pd.DataFrame:
    """
    Write the sources and their logic trees, with the ground-motion ``tree`` fitted to their region
    types. Returns the inventory, with the region type of each source as ``region``.
    """
    tree = tree.serving({one.group.kind for one in sources.sources})
    if any(len(one.weights or ()) > 1 for one in tree.models):
        note("imt_weights_not_copied")
    require_planes([tree], sources.sources)
    note_types([tree])
    note_geometry()
    if name.is_poisson:
        note("sources_as_poisson")
    trts = trts_of(sources.sources, [tree])
    models: dict[str, list[Model]] = {}
    write_for_own_jobs(list(_source_branches(tree, trts, models)), sources.years, folder, name)
    write_logic_tree(dict(sorted(models.items())), folder / "gmpe_logic_tree.xml")
    if (weights := sources.weights_to_edit()) is not None:
        write_table(weights, folder / WEIGHTS_FILE)
    inventory = sources.inventory()
    return inventory.assign(region=inventory["source"].map({x.code: y for x, y in trts.items()}))


def _source_branches(
    tree: LogicTree, trts: Mapping[Source, str], models: dict[str, list[Model]]
) -> Iterator[list[tuple[dict[Source, str], float]]]:
    """
    The branch sets of the source model's tree; ``models`` receives those of the ground motion.

    The engine would vary the region types of one set independently. So such a set becomes one of
    the source model, in which each branch has the same sources under region types of its own.
    """
    groups = groups_of(trts)
    fixed: dict[Source, str] = {}
    varied: list[list[tuple[dict[Source, str], float]]] = []
    for kinds in tree.branch_sets:
        branches = tree.branches(kinds[0])
        sources = {one: name for one, name in trts.items() if one.group.kind in kinds}
        by_trt = {
            name: [
                in_job(x, groups[name], tree.component, [_ANY_IMT])[_ANY_IMT] for x, _ in branches
            ]
            for name in set(sources.values())
        }
        if len(branches) == 1 or len(by_trt) == 1:
            fixed |= sources
            models |= by_trt
            continue
        varied.append([])
        for n, (_, weight) in enumerate(branches):
            models |= {f"{x} branch {n + 1}": [own[n]] for x, own in by_trt.items()}
            renamed = {
                replace(one, code=f"{one.code}-b{n + 1}"): f"{name} branch {n + 1}"
                for one, name in sources.items()
            }
            varied[-1].append((renamed, weight))
    yield from [[(fixed, 1.0)]] if fixed else []
    yield from varied
