"""Reads finished calculations."""

import itertools
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from openquake.hazardlib.source.rupture import get_ebr

from oq_japan_gmpe.common.geography import Box
from oq_japan_gmpe.engine import morikawa
from oq_japan_gmpe.engine.datastore import opened, other_engine
from oq_japan_gmpe.engine.descriptions import short_name
from oq_japan_gmpe.engine.geometric_mean import component_in_job
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.jobs.disaggregation import read_bins
from oq_japan_gmpe.jobs.simulated_fields import summarise_fields
from oq_japan_gmpe.models.magnitude import Scale
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.ruptures.earthquake import Earthquake
from oq_japan_gmpe.ruptures.ground_motion import beyond_data
from oq_japan_gmpe.ruptures.outlines import outlines


class Calculation:
    """The results of a finished calculation, as long tables. ``analysis`` has its public form."""

    def __init__(self, calculation: int | AnyPath) -> None:
        with opened(calculation) as store:
            self._read(store)

    def _read(self, store: Any) -> None:
        job = store["oqparam"]
        sites = store["sitecol"].complete
        self._sites = pd.DataFrame({"site": sites.sids, "lon": sites.lons, "lat": sites.lats})
        if "custom_site_id" in sites.array.dtype.names:
            self._sites["custom_site_id"] = sites.array["custom_site_id"].astype(str).astype(object)
        self._computed_sites = self._sites.iloc[store["sitecol"].sids].reset_index(drop=True)
        self._is_conditioned = "station_data" in job.inputs
        self._imts = list(job.imtls)
        realizations = store["full_lt"].init().get_realizations()
        branches = [rlz.gsim_rlz.value for rlz in realizations]
        if job.number_of_logic_tree_samples > 1 and (release := other_engine(store)):
            note("sampled_by_other_engine", release=release)
        self._labels = _labels(branches)
        self._models = {
            label: [Model("", gsim, {}) for gsim in gsims]
            for label, gsims in zip(self._labels, branches, strict=True)
        }
        self._components = [component_in_job(gsims, job) for gsims in branches]

        self.description: str = job.description
        self.investigation_time: float | None = job.investigation_time
        #: The component, if it is known and the same in every branch
        self.component = self._components[0] if len(set(self._components)) == 1 else None

        self._divides_by_g = _morikawa_divided_by_g(store)
        #: Hazard curves: ``poe`` by ``level``
        self.curves = self._stack(store, "hcurves", job, "poe")
        #: Hazard maps and uniform hazard spectra: ``level`` by ``poe``
        self.maps = self._stack(store, "hmaps", job, "level")
        #: The ``probability`` that each bin's ruptures pass the ``level``, for each ``kind`` of bin
        self.disaggregation = pd.DataFrame()
        if "disagg-bins" in store:
            self.disaggregation = self._read_disaggregation(store, job)
        #: The ``median`` and the ``largest`` of the simulated ``fields``, by site
        self.fields = pd.DataFrame()
        #: Whether the fields are of one earthquake, rather than of a simulated catalogue
        self.is_scenario: bool = job.calculation_mode.startswith("scenario")
        #: A scenario's rupture, from :func:`outlines`, and its hypocentre's lon, lat and depth
        self.rupture: list[np.ndarray] = []
        self.hypocentre: tuple[float, float, float] | None = None
        #: The frame of its maps, which may be set
        self.region: Box | None = None
        self._earthquake: Earthquake | None = None
        if "gmf_data/sid" in store:
            self.fields = self._read_fields(store, job)
            if self.is_scenario and "rupgeoms" in store and len(store["rupgeoms"]) == 1:
                rupture = get_ebr(store["ruptures"][0], store["rupgeoms"][0], "*").rupture
                self._earthquake = Earthquake(rupture, b"", float(rupture.mag), Scale())
                self.rupture = outlines(rupture.surface)
                self.hypocentre = rupture.hypocenter.x, rupture.hypocenter.y, rupture.hypocenter.z

    def outside_data(self) -> dict[str, np.ndarray]:
        """A mask by branch of the sites beyond its data, for a scenario with one rupture."""
        if self._earthquake is None:
            return {}
        return beyond_data(self._first_models(), self._earthquake, self._sites)

    def known_ranges(self) -> set[str]:
        """The branches whose range of data we know."""
        return {model.label for model in self._first_models() if model.description.knows_range}

    def _first_models(self) -> list[Model]:
        return [Model(label, held[0].gsim, {}) for label, held in self._models.items()]

    def _imts_in_true_units(self) -> list[tuple[int, str]]:
        """Each IMT with its index, less those whose curves mix a wrong unit into the hazard."""
        gsims = [model.gsim for models in self._models.values() for model in models]
        kept = []
        for m, imt in enumerate(self._imts):
            if any(morikawa.is_wrong_in_jobs(gsim, [imt], self._divides_by_g) for gsim in gsims):
                note("hazard_in_wrong_unit", imt=imt)
            else:
                kept.append((m, imt))
        return kept

    def _stack(self, store: Any, name: str, job: Any, value: str) -> pd.DataFrame:
        """One of the engine's arrays by site, branch or statistic, IMT, and level or poe."""
        frames: list[pd.DataFrame] = []
        statistics = list(job.hazard_stats())
        # Amplified curves from sources are at the soil's levels; those from fields are not.
        is_on_soil = "amplification" in job.inputs and "gmf_data" not in store
        for key, labels in ((f"{name}-rlzs", self._labels), (f"{name}-stats", statistics)):
            # With one branch the statistics only repeat it.
            if key not in store or (frames and len(self._labels) == 1):
                continue
            array = store[key][:]
            sites = self._sites if len(array) == len(self._sites) else self._computed_sites
            for (index, label), (m, imt) in itertools.product(
                enumerate(labels), self._imts_in_true_units()
            ):
                levels = job.soil_intensities if is_on_soil else job.imtls[imt]
                axis, steps = ("level", levels) if value == "poe" else ("poe", job.poes)
                if len(steps):
                    frame = sites.loc[sites.index.repeat(len(steps))]
                    columns = {axis: np.tile(steps, len(array)), value: array[:, index, m].ravel()}
                    frames.append(frame.assign(**self._names(label, imt), **columns))
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()

    def _read_disaggregation(self, store: Any, job: Any) -> pd.DataFrame:
        frames = []
        for (m, imt), site in itertools.product(
            self._imts_in_true_units(), range(len(store["best_rlzs"]))
        ):
            branches = [self._labels[index] for index in store["best_rlzs"][site]]
            place = self._computed_sites.iloc[[site]].to_dict("records")[0]
            for label, bins in read_bins(store, job, site, m, branches):
                frames.append(pd.DataFrame({**place, **self._names(label, imt), **bins}))
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()

    def _read_fields(self, store: Any, job: Any) -> pd.DataFrame:
        fields = store.read_df("gmf_data")
        events = store["events"][:]
        branch = fields["eid"].map(pd.Series(events["rlz_id"], events["id"]))
        frames = []
        for index, count in zip(*np.unique(events["rlz_id"], return_counts=True), strict=True):
            rows, label = fields[branch == index], self._labels[index]
            for m, imt in enumerate(self._imts):
                values = rows[imt if imt in rows else f"gmv_{m}"].astype(float)  # 3.23 numbers them
                floor = job.minimum_intensity.get(imt, job.minimum_intensity.get("default", 0))
                summary = summarise_fields(values, rows["sid"], count, floor, f"{label}, {imt}")
                summary = self._in_true_units(summary, label, imt)
                names = {**self._names(label, imt), "component": self._components[index] or ""}
                frames.append(
                    self._sites.assign(**names).join(summary, on="site").assign(fields=count)
                )
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()

    def _in_true_units(self, summary: pd.DataFrame, label: str, imt: str) -> pd.DataFrame:
        gsims = [model.gsim for model in self._models[label]]
        wrong = [one for one in gsims if morikawa.is_wrong_in_jobs(one, [imt], self._divides_by_g)]
        if wrong and (len(wrong) < len(gsims) or self._is_conditioned):
            raise InputError(
                f"that engine's MorikawaFujiwara2013 gave {imt} in a wrong unit, which cannot be "
                "corrected in fields that mix it with other models or with stations"
            )
        return (
            morikawa.corrected(wrong[0], imt, summary, self._divides_by_g)[0] if wrong else summary
        )

    def _names(self, label: str, imt: str) -> dict[str, str]:
        # A statistic, such as the mean, draws on every branch.
        models = self._models.get(label) or itertools.chain(*self._models.values())
        units = sorted({model.unit(imt) for model in models})
        return {"model": label, "imt": imt, "unit": " or ".join(units)}


def _morikawa_divided_by_g(store: Any) -> bool | None:
    """Whether the job's engine divided Morikawa's PGV and intensity by g; None for this engine."""
    release = other_engine(store)
    return tuple(map(int, release.split("."))) < (3, 26) if release else None


def _labels(branches: list[tuple[Any, ...]]) -> list[str]:
    """A short name for each realization, numbered only where names would repeat."""
    names = [" + ".join(map(short_name, gsims)) for gsims in branches]
    counts = Counter(names)
    return [f"{one} ({i})" if counts[one] > 1 else one for i, one in enumerate(names)]
