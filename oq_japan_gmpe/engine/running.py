"""Runs the stock ``oq`` program."""

import contextlib
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

from oq_japan_gmpe.common.cores import usable_cores
from oq_japan_gmpe.common.progress import SECONDS_BETWEEN_REPORTS, Countdown, alert, report
from oq_japan_gmpe.engine.job_process import GRACE, signal_group
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import (
    SCRATCH_PREFIX,
    AnyPath,
    is_scratch,
    scratch_folder,
    staged_folder,
)
from oq_japan_gmpe.notes import Account, Text, note

_PROGRAM = "from oq_japan_gmpe.engine.job_process import main; main()"
#: Ours: the engine tells its progress by its tasks, of which it makes only two for each core
_COUNTED_TASKS = 16


class JobFailed(InputError):
    """The engine stopped. Its job is kept, with its log."""

    def __init__(self, cause: str, job_ini: Path) -> None:
        super().__init__(cause, job_ini)
        self.cause, self.job_ini = cause, job_ini

    @property
    def marked(self) -> str:
        return f"the engine stopped: {self.cause}. {self.job_ini} is kept, with its log"

    def save(self, folder: AnyPath) -> None:
        """Move the job from its temporary folder into ``failed_job`` in this one."""
        target = Path(folder, "failed_job")
        with staged_folder(target, writer=target.name) as staged:
            shutil.copytree(self.job_ini.parent, staged, dirs_exist_ok=True)
        if is_scratch(self.job_ini.parent):
            shutil.rmtree(self.job_ini.parent)
        self.job_ini = target / self.job_ini.name


class Engine:
    """A process for one job. It takes seconds to load, which it does while the job is written."""

    def __init__(self) -> None:
        self._has_job = False
        self._process = subprocess.Popen(
            [sys.executable, "-u", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,  # so that its workers can be found after it has died
        )

    def run(
        self, job_ini: Path, is_small: bool = False, countdown: Countdown | None = None
    ) -> Path:
        """
        Run the job, record its models' notes, and return the path of its datastore. A small job
        does without a pool of processes, which would take longer to start than it saves. A
        ``countdown`` follows the tasks of a classical job.
        """
        if countdown is None:
            report(Text("running_engine"))
        is_local = os.environ.get("OQ_DISTRIBUTE", "processpool") == "processpool"
        alone = is_small and is_local
        distribute = {"OQ_DISTRIBUTE": "no"} if alone else {}
        arguments = [job_ini.name]
        if countdown and is_local and not alone and 2 * usable_cores() < _COUNTED_TASKS:
            arguments += ["-c", str(_COUNTED_TASKS)]  # concurrent_tasks
        with scratch_folder() as scratch:
            notes = scratch / "notes"
            order = [str(job_ini.parent.resolve()), arguments, distribute, str(notes)]
            lines = self._output(order, countdown)
            stored = re.findall(r"Stored .* on (.*\.hdf5) in", "\n".join(lines))
            if (status := self._process.wait()) or not stored:
                raise _failure(job_ini, lines, status)
            _take_over(pickle.loads(notes.read_bytes()))
        return job_ini.parent / stored[-1]

    def _output(self, order: list[Any], countdown: Countdown | None) -> list[str]:
        """Give the process its order, and return its log while reporting its progress."""
        process = self._process
        assert process.stdin is not None and process.stdout is not None
        self._has_job = True
        with contextlib.suppress(BrokenPipeError):  # its output then says why
            print(json.dumps(order), file=process.stdin, flush=True)
        # Workers that outlived it would keep its output open.
        threading.Thread(target=self._stop_workers_at_end, daemon=True).start()
        lines, reported, is_short_of_memory = [], time.monotonic(), False
        for line in process.stdout:
            lines.append(line.rstrip())
            if waiting := re.match(r"Waiting for jobs \[?([\d, ]+)", line):
                jobs = re.findall(r"\d+", waiting[1])
                alert(Text("engine_waits", jobs=jobs, ids=" ".join(jobs)))
            if not is_short_of_memory and (full := re.search(r"Memory occupation (\d+%)", line)):
                is_short_of_memory = True
                alert(Text("engine_waits_for_memory", used=full[1]))
            step = re.search(r"INFO\] (.*\d%)", line)
            if countdown and (done := re.search(r"INFO\] classical +(\d+)%", line)):
                countdown.reach(int(done[1]) / 100)
            elif step and not countdown and time.monotonic() - reported > SECONDS_BETWEEN_REPORTS:
                report(Text("engine_step", step=step[1]))
                reported = time.monotonic()
        return lines

    def _stop_workers_at_end(self) -> None:
        self._process.wait()
        signal_group(self._process.pid)

    def __enter__(self) -> "Engine":
        return self

    def __exit__(self, *_: object) -> None:
        process = self._process
        try:
            if self._has_job:  # closing its input tells it to stop
                process.communicate(timeout=2 * GRACE)
        except subprocess.TimeoutExpired:
            pass
        finally:
            with contextlib.suppress(BrokenPipeError), process:
                if process.poll() is None:
                    signal_group(process.pid, is_forced=True)


def run_job(job_ini: Path) -> Path:
    """Run ``oq run`` on the job, and return the path of its datastore."""
    with Engine() as engine:
        return engine.run(job_ini)


def _failure(job_ini: Path, lines: list[str], status: int) -> JobFailed:
    errors = [x for x in lines if re.match(r"[\w.]*(Error|Invalid\w+|Exception)\b", x)]
    cause = (errors or list(filter(None, lines)) or ["no message"])[-1]
    if status < 0:
        cause = f"it was killed by signal {-status}, as happens when the memory runs out"
    job_ini.with_suffix(".log").write_text("\n".join([*lines, ""]), encoding="utf-8")
    folder = job_ini.parent
    if is_scratch(folder):  # which is about to vanish
        kept = tempfile.mkdtemp("failed_job", SCRATCH_PREFIX)
        folder = Path(shutil.copytree(folder, kept, dirs_exist_ok=True))
    return JobFailed(cause, folder / job_ini.name)


def _take_over(found: Account) -> None:
    """Record a job's notes, less the number that each branch's copy of a file has in its name."""
    for one in found:
        values = {
            name: re.sub(r"\bmodel\d+_(?=\S+\.(json|csv))", "", x) if type(x) is str else x
            for name, x in one.values.items()
        }
        note(one.code, one.rows, **values)
