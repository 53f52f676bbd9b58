"""The command ``residuals``."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from oq_japan_gmpe import figures
from oq_japan_gmpe.analysis._result import Result, printed
from oq_japan_gmpe.empirical.flatfiles.opening import open_flatfile, with_released_keywords
from oq_japan_gmpe.empirical.flatfiles.selectors import Selectors
from oq_japan_gmpe.empirical.regression.digest import weightiest
from oq_japan_gmpe.empirical.regression.ranking import WeightedResiduals, rank
from oq_japan_gmpe.empirical.regression.weights import write_trees
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile import Flatfile, Reading, Source
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.jobs.job_folder import JobFolder
from oq_japan_gmpe.models.evaluation import normalise_imts, required_inputs
from oq_japan_gmpe.models.logic_tree import under_trt, with_branches
from oq_japan_gmpe.models.model import Model, load_models
from oq_japan_gmpe.notes import CAUTION, WARNING, Text, recording
from oq_japan_gmpe.notes.account import BY_A_MODEL

_PRINTED = ["imt", "model", "count", "events", "bias", "se_bias", "tau", "phi", "llh", "edr"]


class Residuals(WeightedResiduals, Result):
    """
    Observed less predicted, in natural logarithms or in units of intensity. It unpacks into
    ``residuals`` and ``ranking``.
    """

    models: list[Model]
    _writer = "residuals"

    def write_logic_tree(self, folder: AnyPath, trt: str | None = None) -> list[Path]:
        """Write the weights as ``gmpe_logic_tree.xml``, for the region that the models declare."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        with recording():
            return write_trees(self.models, self.weights, Path(folder), trt, self._caveats)

    def _tables(self) -> Mapping[str, pd.DataFrame]:
        return {**self._asdict(), "weights": self.weights}

    def _figures(self) -> Mapping[str, Any]:
        return figures.draw_residuals(self)

    def __str__(self) -> str:
        is_in_sample = self.ranking["in_sample"].any()
        parts = [printed(self.ranking[[*_PRINTED, "in_sample"] if is_in_sample else _PRINTED])]
        if len(pooled := self.weights.query("imt == 'all' and weight < 1")):
            parts.append(printed(pooled.drop(columns=["imt", "events"])))
        if notes := weightiest(self.account):
            parts.append("\n  ".join([Text("changed_most"), *(one.line(None) for one in notes)]))
        trees = (one.line(None) for one in self.account.having("tree_written"))
        return "\n".join(["\n\n".join(parts), *trees])


def residuals(
    flatfile: Source | Flatfile,
    models: Sequence[Any] = (),
    imts: Sequence[str] | str = (),
    *,
    include_out_of_range: bool = False,
    max_distance: float | None = None,
    events: Sequence[str] | None = None,
    extras: Mapping[str, Any] | None = None,
    reading: Reading | None = None,
    select: Selectors | None = None,
    intensity_relation: str | None = None,
    logic_tree: AnyPath | None = None,
    trt: str | None = None,
) -> Residuals:
    """
    Set each model against the observations in its own component.

    For each IMT, all models get the same rows: those that every one can use and, unless
    ``include_out_of_range``, that lie within every one's data. ``extras`` fills in inputs
    that the file lacks. The models of a ``logic_tree`` or of :func:`read_logic_tree` also give
    their weighted median. ``trt`` is the region type of that tree, and of the one that is saved.
    A national method takes its type of earthquake from it. ``intensity_relation`` is as in
    :func:`predict`.
    """
    with recording() as account:
        named = with_branches(models, logic_tree, None if logic_tree is None else trt)
        loaded = [under_trt(one, trt) for one in load_models(named, True, intensity_relation)]
        names = normalise_imts(imts)
        if not names:
            raise InputError('name the quantities with `--imt`, such as PGA or "SA(1.0)"')
        inputs = {name for model in loaded for name in required_inputs(model)}
        select = with_released_keywords(select, max_distance, events)
        table = open_flatfile(
            flatfile, names, inputs, reading=reading, select=select, extras=extras
        )
        ranked = rank(table, loaded, names, include_out_of_range)
        result = Residuals(*ranked)
        vars(result).update(vars(ranked))
        result.account, result.models, result._job = account, loaded, JobFolder()
        result.write_logic_tree(result._job.path, trt)
        # The printed form has the weightiest assumptions, and the scores depend on sigma.
        minor = [x for x in account.having(BY_A_MODEL) if x.code != "sigma_stands_in"]
        minor += [x for x in account.having("assumed") if x.rows]
        account.reclassify([x for x in minor if x.severity == WARNING], severity=CAUTION)
    return result
