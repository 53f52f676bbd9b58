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

#: They weight each rupture by its annual rate, which a source that breaks at most once lacks
_NEED_RATES = ("conditional_spectrum", "compute_mrd", "median_spectrum")


def check_job(calculator: Any) -> None:
    """A job with other sources is left alone."""
    job = calculator.oqparam
    try:
        paths = calculator.csm.full_lt.source_model_lt.info.smpaths
    except AttributeError:  # it reads no sources, but may process those of its parent
        if job.postproc_func:
            _check_post_processor(job, from_parent(job, _source_files) or [])
        return
    _check_post_processor(job, paths)
    ours = [Path(path) for path in paths if _name_of(path) == MODEL_NAME]
    if POISSON_NAME in map(_name_of, paths):
        note("sources_as_poisson")
    if not job.calculation_mode.startswith(("event_based", "ebrisk")):
        if any(path.name.endswith(INDEPENDENT_PATTERNS) for path in ours):
            note("patterns_not_exclusive")
        return
    if any(b'src_interdep="mutex"' in path.read_bytes() for path in ours):
        note("patterns_lose_ruptures")
    if ours and job.hazard_curves_from_gmfs:
        note("event_based_curves_low")


def _source_files(store: Any) -> list[Path]:
    folder = Path(store["oqparam"].inputs["source_model_logic_tree"]).parent
    return [folder / name.decode() for name in set(store["full_lt/source_data"]["fname"])]


def _check_post_processor(job: Any, paths: list[Any]) -> None:
    if job.postproc_func.partition(".")[0] not in _NEED_RATES:
        return
    ours = (Path(path) for path in paths if _name_of(path) == MODEL_NAME)
    if any(b"<nonParametricSeismicSource" in path.read_bytes() for path in ours):
        raise InputError(
            f"postproc_func = {job.postproc_func} needs a rate for every rupture, but J-SHIS's "
            "named earthquakes have probabilities, so it would give 0, NaN or a wrong value. Write "
            "the sources again with oq-japan sources --poisson, and run this job on those"
        )


def _name_of(path: Any) -> str:
    """That of a source model that we wrote; empty for any other file."""
    if not Path(path).is_file():
        return ""
    with open(path, "rb") as file:
        start = file.read(1024).partition(b"<sourceGroup")[0]
    return next((x for x in (MODEL_NAME, POISSON_NAME) if f'name="{x}"'.encode() in start), "")
