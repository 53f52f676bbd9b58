"""
Repairs conditioning on stations, in jobs that use our models.

The engine gives every IMT the first one's median and sigmas, asks the models for every column
of the station file, and conditions an IMT on whichever columns sort beside it. So each IMT is
conditioned by itself, by the engine's own code, on the columns that suit it. That is skipped if a
trial at one station shows that the engine gets the same numbers unaided.
"""

import copy
import dataclasses
import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from oq_japan_gmpe.common.quantities import declared_families, family_of
from oq_japan_gmpe.engine import patching
from oq_japan_gmpe.engine.job_log import unlogged
from oq_japan_gmpe.engine.members import holds_ours, with_members
from oq_japan_gmpe.engine.model_checks import check_model
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.notes import note

PURPOSE = "repair conditioning on stations"

#: An IMT is conditioned only on columns of its own kind
_KINDS = {"PGA": "PGA or SA", "SA": "PGA or SA", "SV": "SV"}

#: The observed IMTs on which each target IMT is conditioned
Plan = dict[Any, list[Any]]


def check_targets(imts: Iterable[str]) -> None:
    """Refuse an IMT that the engine would leave out, shifting the others into its place."""
    if why := patching.unavailable(PURPOSE):
        raise InputError(f"station_data_file cannot be used with our models: {why}")
    for imt in imts:
        if family_of(imt) not in (*_KINDS, "AvgSA") and "_" not in imt:  # _ marks a secondary peril
            raise InputError(
                f"{imt} cannot be used with station_data_file: the engine conditions only PGA and "
                "spectra. Compute it in a job without stations."
            )


def _predictions(maker: Any, imt: Any, rupture: Any, sites: Any) -> np.ndarray:
    alone = maker.copy(imtls={str(imt): [0]})
    contexts = getattr(alone, "get_ctxs", None) or alone.get_ctx_iter
    return alone.get_mean_stds(list(contexts([getattr(rupture, "rupture", rupture)], sites)))


def _can_predict(maker: Any, imt: Any, rupture: Any, stations: Any) -> bool:
    offers = [declared_families(one) for model in maker.gsims for one in with_members(model)]
    if any(offered and family_of(imt) not in offered for offered in offers):
        return False
    try:
        for model in maker.gsims:
            check_model(model, [imt])
        _predictions(maker, imt, rupture, stations)
    except (InputError, KeyError):  # how the engine's tables refuse a period
        return False
    return True


def _plan(
    maker: Any, targets: Sequence[Any], observed: list[Any], rupture: Any, stations: Any
) -> Plan:
    """Each target's own column or, failing that, those of its kind on either side in period."""
    usable = [
        imt
        for imt in sorted(observed, key=lambda imt: imt.period)
        if imt in targets
        or (family_of(imt) in _KINDS and _can_predict(maker, imt, rupture, stations))
    ]
    plan = {}
    for target in targets:
        kind = _KINDS.get(family_of(target), _KINDS["SA"])
        alike = [imt for imt in usable if _KINDS.get(family_of(imt)) == kind]
        shorter = [imt for imt in alike if imt.period <= target.period]
        plan[target] = [target] if target in usable else shorter[-1:] + alike[len(shorter) :][:1]
        if not plan[target]:
            raise InputError(
                f"{target} cannot be conditioned: the station file has no column of {kind} that "
                f"every model predicts. It has {', '.join(map(str, observed))}."
            )
        if plan[target] != [target]:
            note("conditioned_on_neighbours", imt=str(target), columns=list(map(str, plan[target])))
        if kind == "SV":
            note("sv_conditioned_as_sa")
    if unused := [str(imt) for imt in observed if imt not in _columns(plan)]:
        note("station_columns_unused", columns=unused)
    return plan


def _columns(plan: Plan) -> list[Any]:
    return sorted({imt for imts in plan.values() for imt in imts})


def _needs_repair(plan: Plan, unaided: Callable[[], Any], repaired: Callable[[], Any]) -> bool:
    """Each function gives the means and covariances at one station."""
    if len(plan) == 1 and list(plan) == _columns(plan):
        return False
    with unlogged():  # the trial's biases would pass for the job's
        pairs = zip(unaided(), repaired(), strict=True)
    if all(np.allclose(first, second, rtol=1e-4, atol=1e-6) for first, second in pairs):
        return False
    note("conditioning_repaired")
    return True


def _first(stations: Any) -> Any:
    return stations.filter(np.arange(len(stations)) == 0)


def mean_covs(
    original: Callable[..., Any],
    rupture: Any,
    maker: Any,
    stations: Any,
    data: Any,
    observed_names: Sequence[str],
    sites: Any,
    targets: Sequence[Any],
    /,
    *args: Any,
    **kwargs: Any,
) -> Any:
    """Wraps ``get_mean_covs`` up to 3.25."""
    from openquake.hazardlib.imt import from_string

    if not holds_ours(*maker.gsims):
        return original(
            rupture, maker, stations, data, observed_names, sites, targets, *args, **kwargs
        )
    plan = _plan(maker, targets, list(map(from_string, observed_names)), rupture, stations)

    def run(maker: Any, plan: Plan, stations: Any, sites: Any) -> Any:
        names, rows = list(map(str, _columns(plan))), data.iloc[: len(stations)]
        return original(rupture, maker, stations, rows, names, sites, list(plan), *args, **kwargs)

    def repaired(stations: Any, sites: Any) -> list[np.ndarray]:
        results = []
        for target, columns in plan.items():
            alone = copy.copy(maker)
            alone.target_predictions = _predictions(maker, target, rupture, sites)
            results.append(run(alone, {target: columns}, stations, sites))
        return [np.concatenate(arrays, axis=1) for arrays in zip(*results, strict=True)]

    one = _first(stations)
    if _needs_repair(plan, lambda: run(maker, plan, one, one), lambda: repaired(one, one)):
        return repaired(stations, sites)
    return run(maker, plan, stations, sites)


def with_target_predictions(
    original: Callable[..., Any], maker: Any, /, *args: Any, **kwargs: Any
) -> Any:
    """Wraps ``get_me_ta_ph``, to which 3.23 gives an observed IMT's medians as the target's."""
    data, observed, targets, at_stations, at_sites, *rest = args
    at_sites = getattr(maker, "target_predictions", at_sites)
    return original(maker, data, observed, targets, at_stations, at_sites, *rest, **kwargs)


class _ConditionerByIMT:
    """Stands in for one model's Conditioner, with one of the engine's for each IMT."""

    def __init__(self, inp: Any, parts: Sequence[Any]) -> None:
        self.g, self.gsim, self.inp, self.parts = parts[0].g, parts[0].gsim, inp, parts

    def get_mu_tau_phi(self, m: int, *args: Any, **kwargs: Any) -> Any:
        return self.parts[m].get_mu_tau_phi(0, *args, **kwargs)

    @property
    def mean_stds_D(self) -> Any:
        """What later engines read to condition all IMTs at once."""
        raise InputError(
            "these IMTs must be conditioned one by one, which a joint correlation model cannot "
            "do: use a spatial correlation model, or give SA and SV a job each"
        )


def precomputed(
    original: Callable[..., Any], rupture: Any, maker: Any, inp: Any, /, *args: Any, **kwargs: Any
) -> Any:
    """Wraps ``build_precomputed``, from 3.26."""
    from openquake.baselib.performance import Monitor

    if not holds_ours(*maker.gsims):
        return original(rupture, maker, inp, *args, **kwargs)
    plan = _plan(maker, inp.imts_Y, list(inp.imts_D), rupture, inp.sites_D)

    def run(inp: Any, plan: Plan) -> Any:
        chosen = dataclasses.replace(inp, imts_Y=list(plan), imts_D=_columns(plan))
        call = inspect.signature(original).bind(rupture, maker, chosen, *args, **kwargs)
        if inp is trial and "compute_covs" in call.arguments:  # the trial compares covariances
            call.arguments["compute_covs"] = True
        return original(*call.args, **call.kwargs)

    def repaired(inp: Any) -> Any:
        by_imt = []
        for target, columns in plan.items():
            result = run(inp, {target: columns})
            by_imt.append(result.conditioners)
        whole = dataclasses.replace(by_imt[0][0].inp, imts_Y=list(plan))
        by_model = zip(*by_imt, strict=True)
        return result._replace(conditioners=[_ConditionerByIMT(whole, one) for one in by_model])

    def solved(result: Any) -> list[np.ndarray]:
        monitor = Monitor()
        monitor.set_shared(YY=result.YY, YD=result.YD, DY=result.DY, DD=result.DD)
        return [
            array
            for conditioner in result.conditioners
            for m, target in enumerate(plan)
            for array in conditioner.get_mu_tau_phi(m, target, monitor)[:3]
        ]

    one = _first(inp.sites_D)
    trial = dataclasses.replace(inp, sites_Y=one, sites_D=one, stations=inp.stations.iloc[:1])
    if _needs_repair(plan, lambda: solved(run(trial, plan)), lambda: solved(repaired(trial))):
        return repaired(inp)
    return run(inp, plan)


def precomputes(module: Any) -> bool:
    """Whether the engine conditions as it does from 3.26."""
    return hasattr(module, "build_precomputed")
