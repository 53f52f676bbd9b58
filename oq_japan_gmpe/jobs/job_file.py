"""Writes a job for the engine: its ``job.ini``, its sites and its ground-motion models."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from oq_japan_gmpe.files.tables import write_table
from oq_japan_gmpe.jobs.site_model import engine_site_model
from oq_japan_gmpe.models.logic_tree import write_logic_tree
from oq_japan_gmpe.models.model import Model

_LONGEST_DESCRIPTION = 200


def write_job(
    folder: Path,
    description: str,
    settings: str,
    sites: pd.DataFrame,
    branch_sets: Mapping[str, Sequence[Model]],
    suffix: str = "",
    first_branch: int = 1,
) -> Path:
    """
    Write a job, and return its ``job.ini``, whose other lines are the ``settings``. Jobs that share
    a folder have the same sites, each its own ``suffix``, and branch numbers that follow on.
    """
    folder.mkdir(parents=True, exist_ok=True)
    write_table(engine_site_model(sites), folder / "site_model.csv")
    tree, job = folder / f"gmpe_logic_tree{suffix}.xml", folder / f"job{suffix}.ini"
    write_logic_tree(branch_sets, tree, first_number=first_branch)
    one_line = " ".join(description.replace("%", " per cent").split())
    lines = [
        "[general]",
        f"description = {one_line[:_LONGEST_DESCRIPTION]}",
        "site_model_file = site_model.csv",
        f"gsim_logic_tree_file = {tree.name}",
        settings,
    ]
    job.write_text("\n".join(lines), encoding="utf-8")
    return job
