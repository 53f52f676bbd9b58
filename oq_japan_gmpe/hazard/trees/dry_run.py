"""Tries the models on one earthquake, so that a job that cannot work is never started."""

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.site_parameters import REFERENCE_DEPTH
from oq_japan_gmpe.hazard.trees.logic_trees import LogicTree
from oq_japan_gmpe.models.evaluation import evaluate
from oq_japan_gmpe.models.geometry import ordinary_inputs
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.notes import muted

#: In m: about the span of the depth to Vs 1400 under the stations of docs/reference/hazard.md
USUAL_DEPTHS = (10.0, 1300.0)


class DryRun:
    """Evaluates models for an Mw 7 earthquake at 50 km, on the ground of up to three sites."""

    def __init__(self, sites: pd.DataFrame) -> None:
        self._sites = sites.drop_duplicates("vs30").iloc[:3]
        self._ruptures: dict[str, dict[str, float]] = {}

    def __call__(self, model: Model, imt: str) -> None:
        """Evaluate the model, which raises ``MissingIMT`` if it lacks the IMT."""
        self._medians(model, imt, self._sites)

    def depth_factors(self, tree: LogicTree, imt: str) -> tuple[float, float]:
        """The least and greatest ratio of the median at ``USUAL_DEPTHS`` to that at 300 m."""
        sites = self._sites.iloc[[0, 0, 0]].assign(z1pt4=[REFERENCE_DEPTH, *USUAL_DEPTHS])
        medians = [self._medians(model, imt, sites) for model in tree.counted(imt)]
        factors = np.array([own / own[0] for own in medians])
        return factors.min(), factors.max()

    def _medians(self, model: Model, imt: str, sites: pd.DataFrame) -> np.ndarray:
        if model.label not in self._ruptures:
            self._ruptures[model.label] = ordinary_inputs([model])
        with muted():
            found = evaluate(model, imt, sites.assign(**self._ruptures[model.label]))
        return found["median"].to_numpy()
