"""The command ``sources``."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from oq_japan_gmpe.analysis._result import Result
from oq_japan_gmpe.common.geography import checked_region
from oq_japan_gmpe.engine.national_sources import ModelName
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.hazard.job.own_jobs import write_for_engine
from oq_japan_gmpe.hazard.sources.national_model import NationalModel, SourceOptions
from oq_japan_gmpe.hazard.sources.source_filter import MaximumDistance, filter_sources
from oq_japan_gmpe.hazard.trees.logic_trees import named_trees, on_common_component
from oq_japan_gmpe.jobs.job_folder import JobFolder
from oq_japan_gmpe.models.national_method import FOR_INTENSITY
from oq_japan_gmpe.notes import Account, Text, recording
from oq_japan_gmpe.sites.grid import grid_sites

#: Ours, in km: the spacing of the sites that stand for a region
_REGION_SPACING = 5.0


class _Parts(NamedTuple):
    #: What became of each source and file, with the ``region`` type of each source that is written
    sources: pd.DataFrame
    account: Account


class SourceModel(_Parts, Result):
    """The result of :func:`write_source_model`. It unpacks into ``sources`` and ``account``."""

    _writer = "sources"
    _years: int

    def _tables(self) -> Mapping[str, pd.DataFrame]:
        return {"sources": self.sources}

    def __str__(self) -> str:
        named = self.sources.query("source != ''")
        files = self.sources.groupby("file")["used"].any()
        used = Text(
            "sources_used",
            used=named["used"].sum(),
            sources=len(named),
            read=files.sum(),
            files=len(files),
        )
        advice = textwrap.fill(Text("use_the_sources", years=self._years), 100)
        trts = (f"- {name}" for name in sorted(self.sources["region"].dropna().unique()))
        return "\n".join(
            [*self.account.details("caveat"), used, "", advice, "", Text("trts_are"), *trts]
        )


def write_source_model(
    jshis: AnyPath,
    folder: AnyPath | None = None,
    model: Any = None,
    *,
    years: float = 30,
    logic_tree: AnyPath | None = None,
    component: str | None = None,
    region: Sequence[float] | None = None,
    max_distance: float | None = None,
    source_options: SourceOptions | None = None,
    poisson: bool = False,
) -> SourceModel:
    """
    Write J-SHIS's source model for the engine, with a logic tree of ground-motion models that fits
    it: the national method, one ``model``, or a ``logic_tree`` by the three usual region types.

    It holds all Japan, or what lies within reach of a ``region``. The engine's files go to
    ``folder``, if one is given. The result's ``save`` writes them with the tables of the command.

    With ``poisson``, every source is a Poisson process with its expected number of earthquakes, as
    the engine's conditional spectrum needs. That is close only at design probabilities.
    """
    if model is not None and logic_tree is not None:
        raise InputError("give `--model|model` or `--logic-tree`, not both")
    with recording() as account:
        named = named_trees([] if logic_tree else [model or FOR_INTENSITY], logic_tree)
        [tree] = on_common_component(named, (), component)
        sources = NationalModel(jshis, years, source_options or SourceOptions())
        name = ModelName(poisson, None if region is None else checked_region(region))
        if name.region is None:
            sources.note_gaps()
        else:
            sites = grid_sites(name.region, _REGION_SPACING)
            # The user's own job can have any model.
            filter_sources(sources, sites, MaximumDistance(max_distance), by_epicentre=True)
        files = JobFolder()
        result = SourceModel(write_for_engine(sources, tree, files.path, name), account)
    result._job, result._years = files, sources.years
    if folder is not None:
        files.copy_to(Path(folder))
    return result
