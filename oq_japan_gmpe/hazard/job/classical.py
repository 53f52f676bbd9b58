"""
The one classical job of a hazard run, in which all models share the ruptures and their distances.

Each region type has a branch for each model that it needs; models with different IMTs share one.
The engine keeps the rates of every branch, so the job's own realizations serve only to have each
branch computed. The user's trees are put together from those rates afterwards.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oq_japan_gmpe.engine.national_sources import ModelName
from oq_japan_gmpe.engine.stored_hazard import RateKey
from oq_japan_gmpe.files.jshis.groups import Group
from oq_japan_gmpe.gsim.common.hazard_branch import HazardBranch
from oq_japan_gmpe.hazard.job.region_types import groups_of, in_job
from oq_japan_gmpe.hazard.sources.nrml import write_source_tree, write_sources
from oq_japan_gmpe.hazard.sources.source_filter import MaximumDistance
from oq_japan_gmpe.hazard.sources.types import Source
from oq_japan_gmpe.hazard.trees.logic_trees import LogicTree
from oq_japan_gmpe.jobs.job_file import write_job
from oq_japan_gmpe.models.model import Model, build_model

SOURCES_FILE = "source_model.xml"

_SETTINGS = """\
calculation_mode = classical
source_model_logic_tree_file = source_model_logic_tree.xml
# The sources hold probabilities for this many years, so it cannot be changed here.
investigation_time = {years}
# The sources are only those within this distance of the sites, so it cannot be raised here.
# Nor can sites be added or moved.
maximum_distance = {distances}
pointsource_distance = {max_distance.farthest:g}
truncation_level = {truncation:g}
# The engine asks for these two, but no source uses them.
rupture_mesh_spacing = 5
width_of_mfd_bin = 0.1
intensity_measure_types_and_levels = {{
{levels}
    }}
"""
_OF_ONE_MODEL = "poes = {poes}\nhazard_maps = true\n"
_OF_SEVERAL = """\
# The branches are separate models, so this job's realizations have no mean. The samples only
# make sure that each branch is computed. oq-japan hazard --calculation reads the results.
number_of_logic_tree_samples = {samples}
sampling_method = early_latin
mean = false
# By these two, oq-japan checks that it has read every branch rightly.
max = true
std = true
"""
_WITH_RUPTURES = "# Keeps each site's ruptures, for the design values.\nmax_sites_disagg = {}\n"
_AT_NODES = """\
# The sites are not the user's own, but nodes on a few kinds of ground, and a sample to check by.
# oq-japan hazard --calculation adds the detail near the faults, and interpolates.
"""


#: What the design values average over each source's ruptures, under the engine's names
AVERAGED = ["mag", "rrup", "repi", "hypo_depth"]


def stored_parameters(conditional_trees: Sequence[LogicTree]) -> list[str]:
    """The rupture parameters and distances that a job must keep for the design values."""
    gsims = [model.gsim for tree in conditional_trees for model in tree.models]
    needs = [{*x.REQUIRES_DISTANCES, *x.REQUIRES_RUPTURE_PARAMETERS} for x in gsims]
    return sorted(set(AVERAGED).union(*needs)) if needs else []


class Branch(NamedTuple):
    """One of a tree's models, as the job has it for one region type and IMT."""

    named: Model
    weight: float
    in_job: Model


def branches_of(tree: LogicTree, group: Group) -> dict[str, list[Branch]]:
    """A tree's weighted models for one group of sources, by IMT."""
    found: dict[str, list[Branch]] = {imt: [] for imt in tree.imts}
    for kind, model in tree.served():
        imts = [imt for imt in tree.imts if not model.weights or model.weight(imt)]
        if kind == group.kind:
            for imt, wrapped in in_job(model, group, tree.component, imts).items():
                found[imt].append(Branch(model, model.weight(imt) or 1.0, wrapped))
    return found


@dataclass
class ClassicalJob:
    """The sources, sites, models and levels of the engine's job."""

    trees: Sequence[LogicTree]
    trts: Mapping[Source, str]
    sites: pd.DataFrame
    years: int
    #: The intensity measure levels in the engine's units, by IMT and all of one length
    levels: Mapping[str, np.ndarray]
    poes: Sequence[float]
    max_distance: MaximumDistance
    truncation: float
    #: The parameters to keep of each rupture; with none, no rupture is kept for us
    stored: Sequence[str] = ()
    #: Whether the hazard is to be interpolated from its sites
    is_at_nodes: bool = False
    #: By region type, pairs of Mw and km in place of ``max_distance``
    shorter: Mapping[str, Sequence[tuple[float, float]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.groups = groups_of(self.trts)
        #: For each tree, by region type and IMT
        self.branches = [
            {trt: branches_of(tree, group) for trt, group in self.groups.items()}
            for tree in self.trees
        ]
        self._numbers: dict[tuple[str, str, float | None], int] = {}
        self._branch_sets = {trt: self._branch_set(trt) for trt in self.groups}
        #: The most branches that a region type has
        self.width = max(map(len, self._branch_sets.values()))
        #: The levels of each IMT, and the most rates that a region type has at a site
        self.level_count = len(next(iter(self.levels.values())))
        self.rate_count = self.width * len(self.levels) * self.level_count

    @property
    def models(self) -> dict[tuple[str, str], Model]:
        """The distinct models of its branches, by their label and each of their IMTs."""
        return {
            (branch.in_job.label, imt): branch.in_job
            for by_trt in self.branches
            for by_imt in by_trt.values()
            for imt, branches in by_imt.items()
            for branch in branches
        }

    def rate_keys(self, number: int, imt: str, kinds: Sequence[str]) -> list[dict[RateKey, Model]]:
        """For each branch of one tree's branch set, the keys of its rates, with their models."""
        tree = self.trees[number]
        found: list[dict[RateKey, Model]] = [{} for _ in tree.branches(kinds[0], imt)]
        for trt in (name for name, group in self.groups.items() if group.kind in kinds):
            for own, (*_, model) in zip(found, self.branches[number][trt][imt], strict=True):
                own[trt, self._numbers[trt, model.label, tree.vs30], imt] = model
        return found

    def _branch_set(self, trt: str) -> list[Model]:
        needed: dict[tuple[str, float | None], tuple[Model, dict[str, None]]] = {}
        for tree, by_trt in zip(self.trees, self.branches, strict=True):
            for imt, branches in by_trt[trt].items():
                for model in (branch.in_job for branch in branches):
                    needed.setdefault((model.label, tree.vs30), (model, {}))[1][imt] = None
        shared: list[list[_Part]] = []
        for (label, vs30), (model, imts) in needed.items():
            is_free = [not any(imts.keys() & part.imts for part in parts) for parts in shared]
            number = self._numbers[trt, label, vs30] = [*is_free, True].index(True)
            shared += [[]] * (number == len(shared))
            shared[number].append(_Part(model, list(imts), vs30))
        return [self._as_one_model(parts) for parts in shared]

    def _as_one_model(self, parts: Sequence["_Part"]) -> Model:
        model, imts, vs30 = parts[0]
        if len(imts) == len(self.levels) and not (vs30 or self.stored):
            return Model(model.label, model.gsim, model.options)
        options = {f"part{number}": part.options() for number, part in enumerate(parts, 1)}
        return build_model(HazardBranch.__name__, {"stores": " ".join(self.stored), **options})

    def write(self, folder: Path) -> Path:
        """Write the job, and return its ``job.ini``."""
        listed = (f'    "{imt}": {levels.tolist()}' for imt, levels in self.levels.items())
        shorter = "".join(f'"{trt}": {list(km)}, ' for trt, km in self.shorter.items())
        distances = f'{{{shorter}"default": {self.max_distance}}}' if shorter else self.max_distance
        settings = _AT_NODES if self.is_at_nodes else ""
        settings += _SETTINGS.format(
            **{**vars(self), "levels": ",\n".join(listed), "distances": distances}
        )
        if self.width == 1:
            settings += _OF_ONE_MODEL.format(poes=" ".join(map(str, self.poes)))
        else:
            settings += _OF_SEVERAL.format(samples=2 * self.width)
        if self.stored:
            settings += _WITH_RUPTURES.format(len(self.sites))
        folder.mkdir(parents=True, exist_ok=True)
        write_sources(self.trts, self.years, folder / SOURCES_FILE, ModelName())
        write_source_tree(folder / "source_model_logic_tree.xml", {SOURCES_FILE: 1.0})
        labels = "; ".join(dict.fromkeys(tree.label for tree in self.trees))
        description = f"{labels[:150]} on the J-SHIS source model"
        return write_job(folder, description, settings, self.sites, self._branch_sets)


class _Part(NamedTuple):
    model: Model
    imts: list[str]
    vs30: float | None

    def options(self) -> dict[str, Any]:
        """This part's options for ``HazardBranch``."""
        ground = {"vs30": self.vs30} if self.vs30 else {}
        return {"imts": " ".join(self.imts), **ground, "gmpe": self.model.nested}
