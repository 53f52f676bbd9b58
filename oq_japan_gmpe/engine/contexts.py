"""What the plugin adds to a ContextMaker that holds our models: checks, and two depths."""

import copy
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.common.quantities import UNITS, family_of
from oq_japan_gmpe.engine import earthquake_types, intensity_levels
from oq_japan_gmpe.engine.members import holds_ours, is_ours, members, with_members
from oq_japan_gmpe.engine.model_checks import check_models
from oq_japan_gmpe.engine.patching import mismatches

PURPOSE = "find a rupture's closest depth"

#: A field of the context: the depth in km of the rupture's nearest point, or 0 if not supplied
CLOSEST_DEPTH = "closest_depth"

#: From these, a model finds that depth on a plane where it is not supplied
PLANE_INPUTS = frozenset({"rx", "ztor", "dip", "width"})

_SHALLOWEST = 1e-6


def init_maker(
    original: Callable[..., Any], maker: Any, trt: str, gsims: Any, /, *args: Any, **kwargs: Any
) -> None:
    """Wraps ``ContextMaker.__init__``."""
    original(maker, trt, earthquake_types.for_maker(trt, gsims), *args, **kwargs)
    check_models(list(maker.gsims), [imt for imt in maker.imts if family_of(imt) in UNITS])
    ours = [one for model in maker.gsims for one in with_members(model) if is_ours(one)]
    if not ours:
        return
    if INTENSITY in maker.imtls:
        for model in maker.gsims:
            intensity_levels.check_model(model)
    if any(map(wants_closest_depth, ours)) and PURPOSE not in mismatches:
        _add(maker, CLOSEST_DEPTH)
    if hasattr(maker.oq, "calculation_mode"):
        _add(maker, "hypo_depth")  # so that a job can warn of sources deeper than the data
        earthquake_types.note_unknown_type(maker)


def wants_closest_depth(model: Any) -> bool:
    """Whether one of our models takes the depth of the rupture's nearest point."""
    return is_ours(model) and model.description.depth == "closest"


def _add(maker: Any, name: str) -> None:
    maker.REQUIRES_RUPTURE_PARAMETERS = maker.REQUIRES_RUPTURE_PARAMETERS | {name}
    maker.defaultdict.setdefault(name, 0.0)


def _without(maker: Any, names: set[str]) -> Any:
    reduced = copy.copy(maker)
    reduced.REQUIRES_RUPTURE_PARAMETERS = maker.REQUIRES_RUPTURE_PARAMETERS - names
    reduced.REQUIRES_DISTANCES = maker.REQUIRES_DISTANCES - names
    return reduced


def rupture_parameters(
    original: Callable[..., Any], maker: Any, /, *args: Any, **kwargs: Any
) -> Any:
    """Wraps ``get_rparams``, which knows no closest depth."""
    if CLOSEST_DEPTH in maker.REQUIRES_RUPTURE_PARAMETERS:
        maker = _without(maker, {CLOSEST_DEPTH})
    return original(maker, *args, **kwargs)


def generate(original: Callable[..., Any], maker: Any, /, *args: Any, **kwargs: Any) -> Any:
    """Wraps ``genctxs``, which serves every rupture but those of point and area sources."""
    if CLOSEST_DEPTH not in maker.REQUIRES_RUPTURE_PARAMETERS:
        return original(maker, *args, **kwargs)
    return _with_closest_depth(original, maker, *args, **kwargs)


def needs_of_engine(model: Any) -> set[str]:
    """A model's inputs, less those that it asks for only to find a depth that we supply."""
    if wants_closest_depth(model):
        return set()
    held = members(model) if holds_ours(model) else []
    own = set(model.requires()).difference(*(member.requires() for member in held))
    return own.union(*map(needs_of_engine, held))


def _with_closest_depth(
    original: Callable[..., Any],
    maker: Any,
    same_mag_rups: Any,
    sites: Any,
    /,
    *args: Any,
    **kwargs: Any,
) -> Iterator[Any]:
    # A gridded rupture has no plane, and none is needed once the depth is supplied.
    spared = set(PLANE_INPUTS).difference(*map(needs_of_engine, maker.gsims))
    reduced = _without(maker, {CLOSEST_DEPTH, *spared})
    for rupture in same_mag_rups:
        for ctx in original(reduced, [rupture], sites, *args, **kwargs):
            depths = closest_depths(rupture, sites.filter(np.isin(sites.sids, ctx.sids)).mesh)
            ctx[CLOSEST_DEPTH] = np.maximum(depths, _SHALLOWEST)
            if "dip" in spared:
                ctx["dip"] = 90.0  # unused, but 0 would be refused
            yield ctx


def closest_depths(rupture: Any, sites: Any) -> np.ndarray:
    """The depth of the rupture's nearest point to each point of a mesh."""
    from openquake.hazardlib.geo import Mesh, PlanarSurface

    if not rupture.surface:
        return np.full(len(sites), rupture.hypocenter.depth)
    nearest = []
    for part in getattr(rupture.surface, "surfaces", [rupture.surface]):
        if not isinstance(part, PlanarSurface):
            points = np.reshape(part.mesh.array, (3, -1))
            part = Mesh(*points[:, np.isfinite(points).all(axis=0)])  # a kite's mesh has gaps
        nearest.append(part.get_closest_points(sites))
    distances = [np.linalg.norm(points.xyz - sites.xyz, axis=1) for points in nearest]
    depths = np.array([np.ravel(points.depths) for points in nearest])
    return depths[np.argmin(distances, axis=0), np.arange(len(sites))]
