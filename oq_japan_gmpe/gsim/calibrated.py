"""Module exports :class:`CalibratedGMPE`."""

import base64
import copy
import functools
import math
import os
from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib import imt as engine_imts

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.common.description import DataRange, Description, Limit, scale_in_words
from oq_japan_gmpe.common.quantities import SPECTRA, family_of
from oq_japan_gmpe.engine.descriptions import description_of
from oq_japan_gmpe.engine.members import is_ours, with_members
from oq_japan_gmpe.engine.options import BLANK, changed
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.calibration import CalibrationFile, read_calibration, trend_columns
from oq_japan_gmpe.files.staging import scratch_folder
from oq_japan_gmpe.gsim.common.adjusted import AdjustedGMPE, Adjustments, hold
from oq_japan_gmpe.gsim.common.context_reader import ContextReader
from oq_japan_gmpe.gsim.common.fitted_inputs import FittedInputs
from oq_japan_gmpe.gsim.common.kriging import Kriging, SiteCache
from oq_japan_gmpe.notes import note

#: Ours: a period is interpolated only between fitted ones that are at most this factor apart
WIDEST_GAP = 2.0

#: The inputs that are not distances, by the declaration that lists them
_REQUIRES = {
    "mag": "REQUIRES_RUPTURE_PARAMETERS",
    "hypo_depth": "REQUIRES_RUPTURE_PARAMETERS",
    **dict.fromkeys(("vs30", "lon", "lat"), "REQUIRES_SITES_PARAMETERS"),
}


def _weights(calibration: CalibrationFile, name: str, imt: Any) -> dict[str, float]:
    """The share of each fitted IMT in this one: linear in log period between close periods."""
    if str(imt) in calibration.imts:
        return {str(imt): 1.0}
    periods = {
        engine_imts.from_string(fitted).period: fitted
        for fitted in calibration.imts
        if family_of(fitted) == family_of(imt) in SPECTRA
    }
    shorter = max((period for period in periods if period < imt.period), default=0)
    longer = min((period for period in periods if period > imt.period), default=math.inf)
    if longer > WIDEST_GAP * shorter * (1 + 1e-9):
        raise InputError(
            f"{name} cannot predict {imt}: it offers {', '.join(calibration.imts)}, and periods "
            f"between two of those that are at most a factor of {WIDEST_GAP:g} apart"
        )
    note(
        "calibration_interpolated",
        model=name,
        imt=imt,
        shorter=periods[shorter],
        longer=periods[longer],
    )
    share = math.log(imt.period / shorter) / math.log(longer / shorter)
    return {periods[shorter]: 1 - share, periods[longer]: share}


@functools.lru_cache(maxsize=8)
def _site_caches(digest: str, tolerance: float) -> dict[tuple[str, ...], SiteCache]:
    """A worker gets a new copy of the model with each task, so the process keeps the caches."""
    return {}


class _Calibration:
    """
    The adjustment of a list of IMTs:

        mean += bias + Σ trend(input) + site term
        tau²  = fitted tau² + variance of the bias
        phi²  = phi_ss² + variance of the site term
    """

    def __init__(self, model: "CalibratedGMPE", imts: tuple[Any, ...]) -> None:
        self.calibration, self.inputs = model.calibration, model.inputs
        self.key = model.digest, model.tolerance
        self.base, self.imts, self.fitted_inputs = model.gmpe, imts, model.fitted_inputs
        shares = [_weights(self.calibration, self.inputs.model, imt) for imt in imts]
        self.fitted = tuple(dict.fromkeys(name for one in shares for name in one))
        self.is_interpolated = self.fitted != tuple(map(str, imts))
        self.shares = np.array([[one.get(name, 0.0) for name in self.fitted] for one in shares])
        self.shares = self.shares.reshape(len(imts), len(self.fitted))
        terms = [self.calibration.imts[name] for name in self.fitted]
        self.tau = self.shares @ np.array([math.hypot(one.tau, one.se_bias) for one in terms])
        self.phi_ss = np.array([one.phi_ss for one in terms])

        #: The trends' inputs, ends and knots. IMTs that were fitted to the same records share them.
        self.forms = sorted(
            {(n, t.low, t.high, t.knots) for one in terms for n, t in one.trends.items()}
        )
        starts = np.cumsum([0, *(2 + len(knots) for *_, knots in self.forms)])
        slopes = np.zeros((len(terms), starts[-1]))
        for row, one in zip(slopes, terms, strict=True):
            for name, trend in one.trends.items():
                index = self.forms.index((name, trend.low, trend.high, trend.knots))
                row[starts[index] : starts[index + 1]] = trend.slopes
        constants = [one.bias + sum(t.polynomial[0] for t in one.trends.values()) for one in terms]
        self.slopes, self.constants = self.shares @ slopes, self.shares @ np.array(constants)
        _say_how_it_was_fitted(model)

    def _sites(self) -> SiteCache:
        caches, calibration = _site_caches(*self.key), self.calibration
        if self.fitted not in caches:
            places = calibration.lon, calibration.lat, self.key[1]
            fields = [Kriging(calibration.imts[name].sites, *places) for name in self.fitted]
            caches[self.fitted] = SiteCache(fields)
        return caches[self.fitted]

    def __call__(
        self, ctx: np.recarray, mean: np.ndarray, sig: np.ndarray, tau: np.ndarray, phi: np.ndarray
    ) -> None:
        tau[:] = self.tau[:, np.newaxis]
        for rows, x in self.inputs.blocks(ctx):
            term, variance, nearest, is_station = self._sites().at(x["lon"], x["lat"])
            if self.forms:
                mean[:, rows] += self._trends(x)
            if self.fitted_inputs.may_apply(is_station):
                mean[:, rows] += self._change_to_fitted_inputs(
                    ctx[rows], variance, nearest, is_station
                )
            within = np.sqrt(variance + self.phi_ss[:, np.newaxis] ** 2)
            if self.is_interpolated:
                term, within = self.shares @ term, self.shares @ within
            mean[:, rows] += self.constants[:, np.newaxis] + term
            phi[:, rows] = within
            sig[:, rows] = np.sqrt(within**2 + self.tau[:, np.newaxis] ** 2)

    def _trends(self, inputs: Any) -> Any:
        columns = [
            trend_columns(name, inputs[name], low, high, knots)
            for name, low, high, knots in self.forms
        ]
        return self.slopes @ np.vstack(columns) if columns else 0.0

    def _before_terms(self, ctx: np.recarray) -> np.ndarray:
        """The base model's mean, with the trends."""
        out = np.zeros((4, len(self.imts), len(ctx)))
        self.base.compute(ctx, self.imts, *out)
        return out[0] + self._trends(ctx)

    def _change_to_fitted_inputs(
        self, ctx: Any, variance: np.ndarray, nearest: np.ndarray, is_station: np.ndarray
    ) -> np.ndarray:
        """By IMT and row. Fitted IMTs that have the same stations share the work."""
        change = np.zeros((len(self.imts), len(ctx)))
        priors = np.array([[field.prior] for field in self._sites().fields])
        explained = 1 - np.divide(variance, priors, np.ones_like(variance), where=priors > 0)
        known: dict[bytes, np.ndarray] = {}

        def means(inputs: Any) -> np.ndarray:
            key = inputs.tobytes()
            if key not in known:
                known[key] = self._before_terms(inputs)
            return known[key]

        for m, of_fitted in enumerate(self.shares.T):
            current = ctx
            sites = nearest[m].astype(int), is_station[m], explained[m]
            for name, values, share in self.fitted_inputs.swaps(ctx, *sites):
                rows = np.flatnonzero(share)
                before, after = current[rows], current[rows]
                after[name] = values[rows]
                step = share[rows] * (means(after) - means(before))
                change[:, rows] += of_fitted[:, np.newaxis] * step
                current = current.copy()
                current[name][share == 1] = values[share == 1]
        return change


def _say_how_it_was_fitted(model: "CalibratedGMPE") -> None:
    label, calibration = model.inputs.model, model.calibration
    if calibration.mag_scale != description_of(model.gmpe).magnitude.takes:
        scale = scale_in_words(calibration.mag_scale)
        note("calibration_scale", model=label, scale=scale)
    for name in calibration.point_distances:
        note("calibration_on_points", model=label, distance=name)
    for name in model.fitted_inputs.untraced:
        note("calibration_untraced", model=label, name=name)


def _hold_base(model: "CalibratedGMPE", calibration: CalibrationFile) -> None:
    """The base model reads its files as it is built, so they need exist only for that long."""

    def located(_: str, value: Any) -> Any:
        return paths.get(value, value) if isinstance(value, str) else copy.deepcopy(value)

    with scratch_folder() as scratch:
        paths = {}
        for index, (name, content) in enumerate(calibration.base_files.items()):
            path = Path(scratch, str(index), Path(name).name)
            path.parent.mkdir()
            path.write_bytes(base64.b64decode(content))
            paths[name] = str(path)
        hold(model, changed(calibration.base_model, located))
    for one in filter(is_ours, with_members(model)):
        # The terms were fitted without a rule between the scales, so none is due.
        magnitude = one.description.magnitude._replace(is_mismatched=False)
        one.description = one.description._replace(magnitude=magnitude)


def _description(model: "CalibratedGMPE", label: str) -> Description:
    """Its records take the place of those of the engine's models, and its base stays as fitted."""
    base, scale = model.description, model.calibration.mag_scale
    is_plain = not base.magnitude.rule and len(base.magnitude.fitted_on) == 1
    fitted_on = frozenset({scale}) if is_plain else base.magnitude.fitted_on
    recorded = DataRange(label, _limits(model.calibration, "its records", while_fitted=False))
    return base._replace(
        magnitude=base.magnitude._replace(takes=scale, fitted_on=fitted_on),
        data=(*(one for one in base.data if not one.is_quoted), recorded),
        follows_groups=False,
        calibrations=(model, *base.calibrations),
    )


def _limits(calibration: CalibrationFile, source: str, while_fitted: bool) -> dict[str, Limit]:
    """Where every IMT has records; ``while_fitted``, only where no trend is held either."""
    limits: dict[str, Limit] = {}
    for terms in calibration.imts.values():
        for name, (low, high) in terms.data_range.items():
            if while_fitted and name in terms.trends:
                low, high = terms.trends[name].low, terms.trends[name].high
            so_far = limits.get(name, (low, high))
            limits[name] = Limit(max(low, so_far[0]), min(high, so_far[1]), source)
    return limits


class CalibratedGMPE(AdjustedGMPE):
    """
    Any model with the bias, trends, site terms and sigmas that ``oq-japan fit --model`` found.

    Reference: the station terms of Molas and Yamazaki (1996), extended by us.

    Component: the base model's.

    Implementation notes: a site within ``station_tolerance`` km of a station is that station.
    Sigma includes the uncertainty of the site's term. Beyond the records, the trends are held.
    Where the terms hold the effect of an input, such as a station's Vs30, the fit's value is used.
    """

    CITATION = (
        "After the station terms of Molas and Yamazaki (1996). Cite the base model and the records."
    )
    OFFERS = "another model's IMTs, calibrated to your records by oq-japan fit --model"
    NOT_PRINTED = ("Every number is fitted to the user's records; none is shipped.",)
    EFFECT = "calibrated"

    #: Fitted, whatever the base model has
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {
        const.StdDev.TOTAL,
        const.StdDev.INTER_EVENT,
        const.StdDev.INTRA_EVENT,
    }

    def __init__(self, calibration_file: str = BLANK, station_tolerance: float = 0.1) -> None:
        if not calibration_file:
            raise InputError("CalibratedGMPE needs a calibration_file, from oq-japan fit --model")
        self.tolerance = number("station_tolerance", station_tolerance, above=True)
        # Read now: the file may be gone, or on another machine, when a worker computes.
        self.calibration = read_calibration(calibration_file)
        self.digest = self.calibration.digest()
        _hold_base(self, self.calibration)
        self.DEFINED_FOR_STANDARD_DEVIATION_TYPES = type(self).DEFINED_FOR_STANDARD_DEVIATION_TYPES
        families = map(family_of, self.calibration.imts)
        self.DEFINED_FOR_INTENSITY_MEASURE_TYPES = frozenset(
            getattr(engine_imts, one) for one in families
        )

        source = "the calibration's, less the ends where a trend is held"
        limits = _limits(self.calibration, source, while_fitted=True)
        names = [*limits, "lon", "lat"]
        for name in names:
            declaration = _REQUIRES.get(name, "REQUIRES_DISTANCES")
            setattr(self, declaration, frozenset({*getattr(self, declaration), name}))
        written = os.fspath(getattr(calibration_file, "written", calibration_file))
        label = (
            f"CalibratedGMPE ({os.path.basename(written) if os.path.isabs(written) else written})"
        )
        outcome = "its adjustment is held constant there, and few records or none support it"
        self.inputs = ContextReader(label, names, limits, outcome=outcome)
        self.description = _description(self, label)
        self.fitted_inputs = FittedInputs(
            label, self.calibration, self.requires(), self.REQUIRES_SITES_PARAMETERS
        )
        self.coefficients = Adjustments(functools.partial(_Calibration, self))
