"""Runs a model on a table of inputs, through the engine's ContextMaker."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from openquake.hazardlib import contexts
from openquake.hazardlib import imt as engine_imts
from openquake.hazardlib.const import StdDev

from oq_japan_gmpe.common.checks import listed
from oq_japan_gmpe.common.fronts import front_distances
from oq_japan_gmpe.common.geography import require_longitude_first
from oq_japan_gmpe.common.intensity import (
    INTENSITY,
    PGV_COMPONENT,
    intensity_from_pgv,
    origin_in_pgv,
)
from oq_japan_gmpe.common.quantities import UNITS, declared_families, family_of, parse_quantity
from oq_japan_gmpe.common.site_parameters import (
    REFERENCE_DEPTH,
    check_site_parameters,
    checked_vs30,
)
from oq_japan_gmpe.engine import morikawa
from oq_japan_gmpe.engine.model_checks import check_model, refuse_together
from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.models.ranges import warn_beyond_quoted
from oq_japan_gmpe.notes import Text, note

_SIGMAS = {"sigma": StdDev.TOTAL, "tau": StdDev.INTER_EVENT, "phi": StdDev.INTRA_EVENT}


class MissingIMT(InputError):
    """The model does not predict this intensity measure."""


def normalise_imts(imts: Sequence[str] | str | None) -> list[str]:
    """The engine's spelling of each IMT, once each."""
    names = []
    typed = ",".join(listed(imts))
    for text in filter(None, map(str.strip, re.split(r",(?![^(]*\))", typed))):
        if bare := re.fullmatch(r"(S[AV]|TA(?=0))[ _]?(\d*\.?\d+)S?", text.upper()):
            text = f"{bare[1]}({bare[2]})"  # as a shell lets one type it
        if text.upper() in (INTENSITY, "INTENSITY", "SHINDO"):
            names.append(INTENSITY)
            continue
        if family_of(text).upper() in UNITS:
            names.append(str(parse_quantity(text)))
            continue
        try:
            names.append(str(engine_imts.from_string(text)))
        except Exception:
            hint = did_you_mean(family_of(text), UNITS)
            raise InputError(f"{text!r} is not an intensity measure{hint}") from None
    return list(dict.fromkeys(names))


def required_inputs(model: Model) -> list[str]:
    """The names of the rupture, distance and site parameters that the model reads."""
    return list(model.gsim.requires())


def site_parameters_of(models: Iterable[Model]) -> set[str]:
    """The names of the site parameters that any of the models reads."""
    return {name for model in models for name in model.gsim.REQUIRES_SITES_PARAMETERS}


def check_extras(extras: Mapping[str, Any] | None, models: Iterable[Model]) -> dict[str, Any]:
    """Extra inputs, if each is one that some model reads."""
    known = {name for model in models for name in required_inputs(model)}
    for name in extras or {}:
        if name not in known and not (name in ("lon", "lat") and "xvf" in known):
            raise InputError(f"no model here reads {name}{did_you_mean(name, known)}")
    check_site_parameters(extras or {})
    if "rvolc" in known - set(extras or {}):
        note("rvolc_assumed")
    return dict(extras or {})


def one_site(vs30: float, extras: Mapping[str, Any] | None, models: list[Model]) -> dict[str, Any]:
    """The inputs that were typed, with the site parameters that follow from them or by default."""
    site = {"vs30": checked_vs30(vs30), **check_extras(extras, models)}
    lacking = {name for model in models for name in required_inputs(model)} - set(site)
    if "xvf" in lacking and {"lon", "lat"} <= set(site):
        require_longitude_first(site["lon"], site["lat"])
        for km in front_distances(pd.DataFrame([site])).dropna():
            site["xvf"] = km
            note("xvf_of_site", km=km)
    if "z1pt4" in lacking:
        site["z1pt4"] = REFERENCE_DEPTH
        note("reference_depth_of_site", depth=REFERENCE_DEPTH)
    return site


def require_inputs(model: Model, available: Iterable[str], names: Iterable[str]) -> None:
    """Stop if one of the named inputs is not available."""
    missing = sorted(set(names) - set(available))
    if missing:
        place = ", or place the site in Japan by `--set lon=...` and `--set lat=...`"
        hint = place if missing[0] == "xvf" else ""
        raise InputError(
            f"{model.label} needs {', '.join(missing)}: give it as `--set {missing[0]}=VALUE`{hint}"
        )


def computed_imt(model: Model, imt: str) -> str:
    """The IMT to ask of the model: PGV for an intensity that it lacks, or else the IMT itself."""
    offered = declared_families(model.gsim)
    own = model.description
    lacks_it = imt not in offered or (own.intensity_relation and own.intensity_from != INTENSITY)
    by_pgv = lacks_it and "PGV" in offered and model.motion == "horizontal"
    return "PGV" if imt == INTENSITY and by_pgv else imt


def _intensity_relation(model: Model) -> str:
    return model.description.intensity_relation or model.intensity_relation


def intensity_origin(model: Model, imt: str) -> str:
    """The origin of a model's JMA intensity in words; empty for any other IMT."""
    if imt != INTENSITY:
        return ""
    if computed_imt(model, imt) == imt:
        return Text("from_the_model")
    return origin_in_pgv(_intensity_relation(model))


def to_intensity(model: Model, pgv: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The intensity at the model's PGV, and the factor for its sigmas."""
    component, factor = model.converted("PGV", PGV_COMPONENT)
    band = Text("band_passed") if model.description.band else ""
    note(
        "intensity_from_pgv",
        model=model.label,
        component=component,
        band=band,
        origin=intensity_origin(model, INTENSITY),
    )
    return intensity_from_pgv(pgv * factor, _intensity_relation(model))


def require_family(model: Model, imt: str) -> None:
    """Stop if the model declares its IMTs and this kind is not among them."""
    offered = declared_families(model.gsim)
    if offered and family_of(computed_imt(model, imt)) not in offered:
        relation = None if model.description.calibrations else model.description.relation
        is_narrowed = relation is None or not {*declared_families(relation)} <= {*offered}
        offers = relation.description.offers if relation and not is_narrowed else ", ".join(offered)
        route = ", nor a horizontal PGV to take it from" if imt == INTENSITY else ""
        raise MissingIMT(f"{model.label} cannot predict {imt}{route}: it offers {offers}")


def require_imts(models: Sequence[Model], imts: Sequence[str]) -> None:
    """Stop if any model lacks any of the IMTs, and name all that do."""
    refuse_together(product(models, imts), _require_imt)


def _require_imt(model: Model, imt: str) -> None:
    require_family(model, imt)
    if "@" in imt:
        raise InputError(f"{imt}: the models have 5% damping; predict scales SA by `--damping`")
    try:
        check_model(model.gsim, [engine_imts.from_string(computed_imt(model, imt))])
    except InputError as error:
        raise MissingIMT(str(error)) from None


def _needs_no_place(model: Model, inputs: pd.DataFrame) -> bool:
    """Whether the site has no position, and only a calibration's site terms ask for one."""
    if not model.description.calibrations or {"lon", "lat"} & set(inputs):
        return False
    return "lon" not in model.description.calibrations[-1].gmpe.requires()


def evaluate(model: Model, imt: str, inputs: pd.DataFrame) -> pd.DataFrame:
    """
    The ``median``, ``sigma``, ``tau`` and ``phi`` of each row. The three deviations are in natural
    logarithms, but for intensity in its own units.
    """
    _require_imt(model, imt)
    if (source := computed_imt(model, imt)) != imt:
        found = evaluate(model, source, inputs)
        intensity, slope = to_intensity(model, found["median"].to_numpy())
        return found.mul(slope, axis=0).assign(median=intensity)
    if _needs_no_place(model, inputs):
        note("site_far_from_stations", model=model.label)
        inputs = inputs.assign(lon=0.0, lat=-90.0)
    require_inputs(model, inputs, required_inputs(model))
    warn_beyond_quoted(model, inputs)

    # Some of the engine's models take one magnitude per call.
    order = np.argsort(inputs["mag"].to_numpy(), kind="stable")
    mags, starts = np.unique(inputs["mag"].to_numpy()[order], return_index=True)
    maker = contexts.simple_cmaker([model.gsim], [imt], mags=[f"{mag:.2f}" for mag in mags])
    ctx = maker.new_ctx(len(inputs))
    for name in set(ctx.dtype.names) & set(inputs):
        values = inputs[name].to_numpy()[order]
        ctx[name] = values
        if ctx[name].dtype.kind in "uib" and np.any(ctx[name] != values):
            raise InputError(f"{name} cannot be {values[ctx[name] != values][0]}")
    results = np.empty((4, len(inputs)))
    try:
        by_magnitude = np.split(ctx, starts[1:])
        results[:, order] = maker.get_mean_stds(by_magnitude, split_by_mag=False)[:, 0, 0]
    except KeyError:  # how the engine's coefficient tables refuse a period
        raise MissingIMT(f"{model.label} cannot predict {imt}: it is beyond its table") from None
    except AssertionError:  # how SiMidorikawa1999 refuses
        if "vs30" in inputs and inputs["vs30"].nunique() > 1:
            raise InputError(f"{model.label} takes one Vs30 for all sites, such as 400") from None
        raise

    median, to_true_sigma = morikawa.corrected(model.gsim, imt, np.exp(results[0]))
    columns = {"median": results[0] if imt == "MMI" else median}
    for (name, kind), values in zip(_SIGMAS.items(), results[1:], strict=True):
        is_defined = kind in model.gsim.DEFINED_FOR_STANDARD_DEVIATION_TYPES
        columns[name] = values * to_true_sigma if is_defined else np.nan
    return pd.DataFrame(columns, index=inputs.index)
