"""Compares a finished calculation with a job: their parameters, sites, models and ruptures."""

import hashlib
import pickle
import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.engine.job_log import unlogged
from oq_japan_gmpe.engine.known_uses import BLIND_TO_THE_IMT
from oq_japan_gmpe.engine.model_files import file_contents
from oq_japan_gmpe.notes.text import abridged, marked

#: The parameters that change none of a calculation's rates
_HARMLESS = {
    *BLIND_TO_THE_IMT["Running"].split(),
    *("hazard_maps", "individual_rlzs", "max", "mean", "poes", "quantiles", "std"),
    "uniform_hazard_spectra",
    # Some engines fill these in.
    *("collect_rlzs", "complex_fault_mesh_spacing"),
    *("truncation_level_between", "truncation_level_within"),
} - {"calculation_mode"}
#: The words for a difference in each part of a rupture's row
_ASPECTS = ("another region type", "other magnitudes", "another geometry", "other rates")

#: A longitude and a latitude, in ten-thousandths of a degree
Epicentre = tuple[int, int]


def job_differences(store: Any, job_ini: Path, sources: Path) -> list[str]:
    """In words, how the calculation differs from a job with one file of ``sources``."""
    from openquake.commonlib import readinput
    from openquake.hazardlib import nrml, sourceconverter

    with unlogged():
        job = readinput.get_oqparam(str(job_ini))
        tree = readinput.get_gsim_lt(job)
        settings = {"width_of_mfd_bin": job.width_of_mfd_bin}
        converter = sourceconverter.SourceConverter(
            job.investigation_time, job.rupture_mesh_spacing, **settings
        )
        groups = nrml.to_python(str(sources), converter).src_groups
    return [
        *_of_parameters(store["oqparam"], job),
        *_of_ruptures(_by_source(_stored_groups(store)), _by_source(groups)),
        *_of_models(store["full_lt"].gsim_lt, tree),
    ]


def epicentre_of(lon: float, lat: float) -> Epicentre:
    """A position in a form that survives the engine's files."""
    return round(lon * 1e4), round(lat * 1e4)


def stored_epicentres(store: Any) -> set[Epicentre]:
    """The positions of a calculation's point sources."""
    groups = _stored_groups(store) if "_csm" in store else []
    points = (point for group in groups for one in group if one.code in b"PM" for point in one)
    return {epicentre_of(point.location.x, point.location.y) for point in points}


def _some(names: Iterable[str]) -> str:
    return marked(abridged(list(names), 3))


def _plain(value: Any) -> Any:
    """As it would come back from a datastore, which holds JSON."""
    if isinstance(value, Mapping):
        return {key: _plain(one) for key, one in value.items()}
    return list(map(_plain, value)) if isinstance(value, list | tuple | np.ndarray) else value


def _of_parameters(theirs: Any, ours: Any) -> Iterator[str]:
    names = {*vars(theirs), *vars(ours)} - _HARMLESS
    if "max_sites_disagg" not in vars(ours):  # the job needs none of the ruptures that it keeps
        names.discard("max_sites_disagg")
    for name in sorted(x for x in names if hasattr(vars(type(ours)).get(x), "validator")):
        found, wanted = (_plain(getattr(job, name, None)) for job in (theirs, ours))
        if found != wanted:
            yield f"{name} is {found}, not {wanted}"
    if others := sorted(theirs.inputs.keys() - ours.inputs.keys() - {"source_model"}):
        yield f"it reads another file, {', '.join(others)}"
    found, wanted = (_plain(job.hazard_imtls) for job in (theirs, ours))
    if found.keys() != wanted.keys():
        yield f"its IMTs are {_some(found)}, not {_some(wanted)}"
    elif imts := [imt for imt in wanted if found[imt] != wanted[imt]]:
        yield f"it has other levels of {_some(imts)}"


def site_differences(theirs: Any, ours: pd.DataFrame, order: np.ndarray) -> Iterator[str]:
    """The same for a site collection, whose sites are nearest to ours at the rows ``order``."""
    if len(theirs) != len(ours):
        yield f"it has {len(theirs):,} sites, not {len(ours):,}"
        return
    for name in ours.select_dtypes(["number", "bool"]).columns.intersection(
        theirs.array.dtype.names
    ):
        found, wanted = theirs.array[name].astype(float), ours[name].to_numpy(float)[order]
        # The engine rounds a position to five decimals.
        tolerance = {"rtol": 0.0, "atol": 1e-5} if name in ("lon", "lat") else {"rtol": 1e-5}
        if len(rows := np.flatnonzero(~np.isclose(found, wanted, equal_nan=True, **tolerance))):
            first = f"{found[rows[0]]:.8g}, not {wanted[rows[0]]:.8g}"
            yield f"{name} differs at {len(rows):,} of {len(ours):,} sites (first {first})"
    if len(set(order)) < len(ours):
        yield "it lacks some of the sites"


def _of_models(theirs: Any, ours: Any) -> Iterator[str]:
    import toml

    def held(tree: Any, trt: str) -> list[Any]:
        models = (branch.gsim for branch in tree.branches if branch.trt == trt)
        return [(toml.loads(one._toml), file_contents(one)) for one in models]

    # A region type that only one of them has shows in the ruptures.
    shared = sorted(theirs.values.keys() & ours.values.keys())
    if trts := [repr(trt) for trt in shared if held(theirs, trt) != held(ours, trt)]:
        yield f"it has other models, options or model files for {_some(trts)}"


def _stored_groups(store: Any) -> list[Any]:
    """Engine 3.23 has one array of pickles, which ends with a table; later ones, a dataset each."""
    held = store.getitem("_csm")
    parts = held[:-1] if hasattr(held, "shape") else [one[:] for one in held.values()]
    return [pickle.loads(zlib.decompress(one.tobytes())) for one in parts]


def _by_source(groups: list[Any]) -> dict[str, Counter[tuple[Any, ...]]]:
    """The ruptures by the code of their source, however the engine has split it."""
    found: dict[str, Counter[tuple[Any, ...]]] = defaultdict(Counter)
    for group in groups:
        chance = group.grp_probability if group.src_interdep == "mutex" else None
        for source in group:
            name = re.split("[.;!]", source.source_id)[0]
            pattern = chance and (chance, name, round(source.mutex_weight, 6))
            found[name.partition(":")[0]].update(
                (source.tectonic_region_type, mags, geometry, (rates, pattern))
                for mags, geometry, rates in _ruptures(source)
            )
    return found


def _ruptures(source: Any) -> Iterator[tuple[Any, Any, Any]]:
    """Magnitudes, geometry and rates: for each rupture of a fault, and for each point of a zone."""
    if source.code not in b"PM":
        for one in source.iter_ruptures():
            centre = one.hypocenter.x, one.hypocenter.y, one.hypocenter.z
            parts = getattr(one.surface, "surfaces", [one.surface])
            points = [np.ravel(getattr(part, "mesh", part).array) for part in parts]
            rates = getattr(one, "probs_occur", None)
            yield (
                _digest([one.mag]),
                _digest([one.rake, *centre], *points),
                _digest([one.occurrence_rate] if rates is None else rates),
            )
        return
    for point in source:
        mags, rates = zip(*point.get_annual_occurrence_rates(), strict=True)
        planes = [(x, y.strike, y.dip, y.rake) for x, y in point.nodal_plane_distribution.data]
        place = point.location.x, point.location.y, point.rupture_aspect_ratio
        layer = point.upper_seismogenic_depth, point.lower_seismogenic_depth
        geometry = _digest(place, layer, planes, point.hypocenter_distribution.data)
        yield _digest(mags), (geometry, str(point.magnitude_scaling_relationship)), _digest(rates)


def _digest(*numbers: Any) -> bytes:
    """To single precision, so that another machine's last digit is no difference."""
    joined = np.concatenate([np.ravel(one) for one in numbers]).astype(np.float32)
    return hashlib.sha256(joined.tobytes()).digest()


def _of_ruptures(theirs: Mapping[str, Counter[Any]], ours: Mapping[str, Counter[Any]]) -> list[str]:
    codes: dict[str, list[str]] = defaultdict(list)
    for code in sorted({*theirs, *ours}):
        if code not in theirs or code not in ours:
            codes["it lacks {}" if code in ours else "it also has {}"].append(code)
        elif theirs[code] != ours[code]:
            columns = (zip(*one[code].elements(), strict=True) for one in (theirs, ours))
            pairs = zip(_ASPECTS, *columns, strict=True)
            differing = (words for words, found, wanted in pairs if {*found} != {*wanted})
            codes[f"it has {next(differing, 'other ruptures')} for {{}}"].append(code)
    return [
        text.format(f"the source{'s' if own[1:] else ''} {_some(own)}")
        for text, own in codes.items()
    ]
