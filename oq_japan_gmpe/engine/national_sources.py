"""Warns of a job that does not suit the national sources that it was given, or refuses it."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from oq_japan_gmpe.common.geography import Box
from oq_japan_gmpe.engine import mean_disaggregation
from oq_japan_gmpe.engine.job_models import from_parent
from oq_japan_gmpe.engine.patching import unavailable
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.notes import note

#: In this file, the ruptures of exclusive patterns are independent
INDEPENDENT_PATTERNS = "patterns_event_based.xml"

#: Ours, in degrees: a site may lie one background cell outside the sources' region
_MARGIN = 0.1

_NAME = re.compile(rb'name="J-SHIS( as Poisson)?(?: for the region((?: [-.e\d]+){4}))?"')
_NON_POISSON, _EXCLUSIVE = b"<nonParametricSeismicSource", b'src_interdep="mutex"'
#: By post-processor, the sources for which it gives 0, NaN or a wrong value. The first three weight
#: each rupture by its annual rate, which a source that breaks at most once lacks.
_WRONG_WITH = {
    "conditional_spectrum": _NON_POISSON,
    "compute_mrd": _NON_POISSON,
    "median_spectrum": _NON_POISSON,
    "disagg_by_rel_sources": _EXCLUSIVE,
    "compute_rtgm": _EXCLUSIVE,
}


class ModelName(NamedTuple):
    """The name in each source file that we write, which tells a job what it may do with them."""

    is_poisson: bool = False
    #: That of ``sources --region``
    region: Box | None = None

    def __str__(self) -> str:
        place = f" for the region {' '.join(map(str, self.region))}" if self.region else ""
        return f"J-SHIS{' as Poisson' if self.is_poisson else ''}{place}"

    @classmethod
    def read(cls, path: Path) -> "ModelName | None":
        """None for any other file."""
        if not path.is_file():
            return None
        with open(path, "rb") as file:
            found = _NAME.search(file.read(1024).partition(b"<sourceGroup")[0])
        if not found:
            return None
        return cls(bool(found[1]), Box(*map(float, found[2].split())) if found[2] else None)


def check_job(calculator: Any, models: Sequence[Any]) -> None:
    """A job with other sources is left alone. ``models`` is empty unless one of them is ours."""
    job = calculator.oqparam
    try:
        paths, is_own = calculator.csm.full_lt.source_model_lt.info.smpaths, True
    except AttributeError:  # it reads no sources, but may use those of its parent
        paths, is_own = from_parent(job, _source_files) or [], False
    names = {path: name for path in map(Path, paths) if (name := ModelName.read(path))}
    if not names:
        return
    _check_post_processor(calculator, list(names))
    if sites := getattr(calculator, "sitecol", None):
        for region in {name.region for name in names.values() if name.region}:
            _check_sites(sites, region)
    is_repaired = models and not unavailable(mean_disaggregation.PURPOSE)
    if not is_repaired and _has_mean_disaggregation(calculator) and _hold(list(names), _EXCLUSIVE):
        note("mean_disaggregation_low")
    if is_own:
        _note_mode(job, names)


def _note_mode(job: Any, names: dict[Path, ModelName]) -> None:
    exact = [path for path, name in names.items() if not name.is_poisson]
    if len(exact) < len(names):
        note("sources_as_poisson")
    if not job.calculation_mode.startswith(("event_based", "ebrisk")):
        if any(path.name.endswith(INDEPENDENT_PATTERNS) for path in exact):
            note("patterns_not_exclusive")
        return
    if _hold(exact, _EXCLUSIVE):
        note("patterns_lose_ruptures")
    if exact and job.hazard_curves_from_gmfs:
        note("event_based_curves_low")


def _hold(paths: list[Path], kind: bytes) -> bool:
    return any(kind in path.read_bytes() for path in paths)


def _has_mean_disaggregation(calculator: Any) -> bool:
    job = calculator.oqparam
    if job.calculation_mode != "disaggregation":
        return False
    chosen = len(job.rlz_index or ()) or job.num_rlzs_disagg
    return (chosen or calculator.datastore["full_lt"].get_num_paths()) > 1


def _check_sites(sites: Any, region: Box) -> None:
    """Far from the region, sources are left out and background cells are merged."""
    lon, lat = sites.lons, sites.lats
    is_outside = (lon < region.west - _MARGIN) | (lon > region.east + _MARGIN)
    is_outside |= (lat < region.south - _MARGIN) | (lat > region.north + _MARGIN)
    if is_outside.any():
        raise InputError(
            f"these sources were written for the region {' '.join(f'{x:g}' for x in region)}, and "
            f"would give a wrong hazard outside it. That is where {is_outside.sum():,} of "
            f"{len(sites):,} sites lie, first {lon[is_outside][0]:g} {lat[is_outside][0]:g}. "
            "Write them again for a wider region, with oq-japan sources --region"
        )


def _source_files(store: Any) -> list[Path]:
    folder = Path(store["oqparam"].inputs["source_model_logic_tree"]).parent
    return [folder / name.decode() for name in set(store["full_lt/source_data"]["fname"])]


def _check_post_processor(calculator: Any, paths: list[Path]) -> None:
    function = calculator.oqparam.postproc_func
    if (module := function.partition(".")[0]) not in _WRONG_WITH:
        return
    if _hold(paths, _WRONG_WITH[module]):
        raise InputError(
            f"postproc_func = {function} needs a rate for every rupture, but J-SHIS's named "
            "earthquakes have probabilities, so it would give 0, NaN or a wrong value. Write the "
            "sources again with oq-japan sources --poisson, and run this job on those"
        )
    if module != "median_spectrum" and _confuses_branches(calculator.datastore):
        raise InputError(
            f"postproc_func = {function} can give the branches of this logic tree wrong weights, "
            "on this engine. Write the sources for one model at a time, with oq-japan "
            "sources --poisson, and run a job for each"
        )


def _confuses_branches(store: Any) -> bool:
    """Post-processors take the branches to be numbered group by group, as they were up to 3.23."""
    from openquake.hazardlib.contexts import read_cmakers

    if "trt_smrs" not in store or len(store["weights"]) == 1:
        return False
    makers = read_cmakers(store)
    makers = makers.to_array() if hasattr(makers, "to_array") else makers
    numbers = [number for maker in makers for number in maker.gid]
    return numbers != list(range(len(numbers)))
