"""Warns of a job that does not suit the national sources that it was given, or refuses it."""

from pathlib import Path
from typing import Any

from oq_japan_gmpe.engine.job_models import from_parent
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.notes import note

#: The name of every source model that we write, and that of one in which every source is Poisson
MODEL_NAME, POISSON_NAME = "J-SHIS", "J-SHIS as Poisson"
#: In this file, the ruptures of exclusive patterns are independent
INDEPENDENT_PATTERNS = "patterns_event_based.xml"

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


def check_job(calculator: Any) -> None:
    """A job with other sources is left alone."""
    job = calculator.oqparam
    try:
        paths = calculator.csm.full_lt.source_model_lt.info.smpaths
    except AttributeError:  # it reads no sources, but may process those of its parent
        if job.postproc_func:
            _check_post_processor(calculator, from_parent(job, _source_files) or [])
        return
    _check_post_processor(calculator, paths)
    ours = [Path(path) for path in paths if _name_of(path) == MODEL_NAME]
    if POISSON_NAME in map(_name_of, paths):
        note("sources_as_poisson")
    if not job.calculation_mode.startswith(("event_based", "ebrisk")):
        if any(path.name.endswith(INDEPENDENT_PATTERNS) for path in ours):
            note("patterns_not_exclusive")
        return
    if any(_EXCLUSIVE in path.read_bytes() for path in ours):
        note("patterns_lose_ruptures")
    if ours and job.hazard_curves_from_gmfs:
        note("event_based_curves_low")


def _source_files(store: Any) -> list[Path]:
    folder = Path(store["oqparam"].inputs["source_model_logic_tree"]).parent
    return [folder / name.decode() for name in set(store["full_lt/source_data"]["fname"])]


def _check_post_processor(calculator: Any, paths: list[Any]) -> None:
    function = calculator.oqparam.postproc_func
    if (module := function.partition(".")[0]) not in _WRONG_WITH:
        return
    ours = [Path(path) for path in paths if _name_of(path)]
    if any(_WRONG_WITH[module] in path.read_bytes() for path in ours):
        raise InputError(
            f"postproc_func = {function} needs a rate for every rupture, but J-SHIS's named "
            "earthquakes have probabilities, so it would give 0, NaN or a wrong value. Write the "
            "sources again with oq-japan sources --poisson, and run this job on those"
        )
    if ours and module != "median_spectrum" and _confuses_branches(calculator.datastore):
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


def _name_of(path: Any) -> str:
    """That of a source model that we wrote; empty for any other file."""
    if not Path(path).is_file():
        return ""
    with open(path, "rb") as file:
        start = file.read(1024).partition(b"<sourceGroup")[0]
    return next((x for x in (MODEL_NAME, POISSON_NAME) if f'name="{x}"'.encode() in start), "")
