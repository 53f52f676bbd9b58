"""Writes the classical jobs of a hazard run, has the engine run them, and reads their curves."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from oq_japan_gmpe.analysis.jobs.running import Engine
from oq_japan_gmpe.analysis.jobs.site_model import engine_site_model, order_in_job
from oq_japan_gmpe.analysis.prediction.logic_tree import write_logic_tree
from oq_japan_gmpe.analysis.psha.branches import Plan
from oq_japan_gmpe.analysis.psha.results import Curves
from oq_japan_gmpe.analysis.psha.source_files import write_source_tree, write_sources
from oq_japan_gmpe.analysis.psha.sources import Source
from oq_japan_gmpe.analysis.results.calculation import Calculation
from oq_japan_gmpe.errors import ModelWarning
from oq_japan_gmpe.files.tables import write_table
from oq_japan_gmpe.gsim.common.context_reader import OUTSIDE_THE_DATA

_JOB = """\
[general]
description = {description}
calculation_mode = classical
source_model_logic_tree_file = source_model_logic_tree{sources}.xml
gsim_logic_tree_file = gmpe_logic_tree{suffix}.xml
site_model_file = site_model.csv
# The sources hold probabilities for this many years, so it cannot be changed here.
investigation_time = {years}
# The sources are only those within this distance of the sites, so it cannot be raised here.
maximum_distance = {max_distance:g}
pointsource_distance = {max_distance:g}
truncation_level = {truncation:g}
# The engine asks for these two, but no source uses them.
rupture_mesh_spacing = 5
width_of_mfd_bin = 0.1
max_potential_paths = {paths}
intensity_measure_types_and_levels = {{
{levels}
    }}
poes = {poes}
hazard_maps = true
"""
#: With up to this many sites, one process is faster than several
FEW_SITES = 30


@dataclass
class Jobs:
    """The jobs of one run, which share a folder, their sites and their sources."""

    folder: Path
    sources: Sequence[Source]
    sites: pd.DataFrame
    years: int
    poes: Sequence[float]
    max_distance: float
    truncation: float
    _jobs_written: int = 0
    _source_models: list[dict[Source, str]] = field(default_factory=list)
    _branches_written: int = 0

    def run(
        self, plan: Plan, levels: Mapping[str, Sequence[float]], engine: Engine
    ) -> list[Curves]:
        """The mean hazard of each IMT of the plan."""
        job = self._write(plan, levels)
        with warnings.catch_warnings():
            # The run says once for each model how far it is beyond its data.
            warnings.filterwarnings("ignore", f".* {OUTSIDE_THE_DATA}", ModelWarning)
            datastore = engine.run(job, is_small=len(self.sites) <= FEW_SITES)
        calculation = Calculation(datastore)
        return [self._curves(calculation, plan, imt, levels[imt]) for imt in plan.imts]

    def _write(self, plan: Plan, levels: Mapping[str, Sequence[float]]) -> Path:
        self.folder.mkdir(parents=True, exist_ok=True)
        write_table(engine_site_model(self.sites), self.folder / "site_model.csv")
        regions, suffix = plan.regions(self.sources), _suffix(self._jobs_written)
        self._jobs_written += 1
        if regions not in self._source_models:
            own = _suffix(len(self._source_models))
            write_sources(regions, self.years, self.folder / f"source_model{own}.xml")
            tree = self.folder / f"source_model_logic_tree{own}.xml"
            write_source_tree(tree, f"source_model{own}.xml")
            self._source_models.append(regions)
        branches = plan.branch_sets(regions)
        tree = self.folder / f"gmpe_logic_tree{suffix}.xml"
        write_logic_tree(branches, tree, first_number=self._branches_written + 1)
        self._branches_written += sum(map(len, branches.values()))
        label = " ".join(plan.candidate.label.replace("%", " per cent").split())
        job = self.folder / f"job{suffix}.ini"
        text = _JOB.format(
            description=f"{label[:150]} on the J-SHIS source model",
            sources=_suffix(self._source_models.index(regions)),
            suffix=suffix,
            years=self.years,
            max_distance=self.max_distance,
            truncation=self.truncation,
            paths=max(np.prod([len(models) for models in branches.values()]), 1000),
            levels=",\n".join(f'    "{imt}": {list(levels[imt])}' for imt in plan.imts),
            poes=" ".join(map(str, self.poes)),
        )
        job.write_text(text, encoding="utf-8")
        return job

    def _curves(
        self, calculation: Calculation, plan: Plan, imt: str, levels: Sequence[float]
    ) -> Curves:
        def by_site(table: pd.DataFrame, column: str, steps: int) -> np.ndarray:
            label = "mean" if (table["model"] == "mean").any() else table["model"].iloc[0]
            rows = table[(table["model"] == label) & (table["imt"] == imt)]
            values = np.zeros((len(self.sites), steps))
            values[order_in_job(rows.iloc[::steps], self.sites)] = (
                rows[column].to_numpy().reshape(-1, steps)
            )
            return values

        poes = by_site(calculation.curves, "poe", len(levels))
        at_poes = by_site(calculation.maps, "level", len(self.poes))
        # Beyond the ends of a curve, the engine gives 0 or the last level.
        at_poes[(poes[:, :1] < self.poes) | (poes[:, -1:] > self.poes)] = np.nan
        unit = plan.candidate.models[0].unit(imt)
        names = plan.candidate.label, imt, unit, plan.component_of(imt)
        return Curves(*names, np.array(levels), poes, at_poes)


def _suffix(earlier: int) -> str:
    return f"_{earlier + 1}" if earlier else ""
