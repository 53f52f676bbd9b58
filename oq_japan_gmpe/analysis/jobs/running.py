"""Runs the stock ``oq`` program."""

import os
import re
import subprocess
import sys
import time
import warnings
from pathlib import Path

from oq_japan_gmpe.errors import InputError, ModelWarning
from oq_japan_gmpe.progress import SECONDS_BETWEEN_REPORTS, log


def run_job(job_ini: Path, is_small: bool = False) -> Path:
    """
    Run ``oq run`` on the job, and return the path of its datastore. A small job runs in one
    process, since starting others would take longer, unless the user has set OQ_DISTRIBUTE.
    """
    log.info("Running the engine on %s", job_ini.name)
    command = [sys.executable, "-m", "openquake.commands", "run", job_ini.name]
    with subprocess.Popen(
        command,
        cwd=job_ini.parent,
        env={"OQ_DISTRIBUTE": "no", **os.environ} if is_small else None,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        assert process.stdout is not None
        lines, reported = [], time.monotonic()
        for line in process.stdout:
            lines.append(line.strip())
            if warned := re.search(r"ModelWarning: (.*)", line):
                warnings.warn(warned[1].strip(), ModelWarning, stacklevel=2)
            step = re.search(r"INFO\] (.*\d%)", line)
            if step and time.monotonic() - reported > SECONDS_BETWEEN_REPORTS:
                log.info("Engine: %s", step[1])
                reported = time.monotonic()
    stored = re.findall(r"Stored .* on (.*\.hdf5) in", "\n".join(lines))
    if process.returncode or not stored:
        errors = [line for line in lines if re.match(r"[\w.]*(Error|Invalid\w+|Exception)\b", line)]
        cause = (errors or list(filter(None, lines)) or ["no message"])[-1]
        raise InputError(f"the engine stopped: {cause}")
    return job_ini.parent / stored[-1]
