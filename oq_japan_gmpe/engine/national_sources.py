"""Warns where a job's mode does not suit the national sources that it was given."""

from pathlib import Path
from typing import Any

from oq_japan_gmpe.notes import note

#: The name of every source model that we write
MODEL_NAME = "J-SHIS"
#: In this file, the ruptures of exclusive patterns are independent
INDEPENDENT_PATTERNS = "patterns_event_based.xml"


def check_mode(calculator: Any) -> None:
    """A job with other sources is left alone."""
    try:
        paths = calculator.csm.full_lt.source_model_lt.info.smpaths
    except AttributeError:  # it reads no sources
        return
    ours = [path for path in map(Path, paths) if _is_ours(path)]
    job = calculator.oqparam
    if not job.calculation_mode.startswith(("event_based", "ebrisk")):
        if any(path.name.endswith(INDEPENDENT_PATTERNS) for path in ours):
            note("patterns_not_exclusive")
        return
    if any(b'src_interdep="mutex"' in path.read_bytes() for path in ours):
        note("patterns_lose_ruptures")
    if ours and job.hazard_curves_from_gmfs:
        note("event_based_curves_low")


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(1024).partition(b"<sourceGroup")[0]
    return f'name="{MODEL_NAME}"'.encode() in start
