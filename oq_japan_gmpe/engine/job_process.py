"""
The program that runs one job for our commands: the stock ``oq run``, in a process of its own.

It loads first, and is then told its job on its standard input. When that input closes, its parent
has been stopped or has died, so it stops too, with all its workers.
"""

import contextlib
import json
import os
import pickle
import signal
import socket
import sys
import threading
import time
from datetime import datetime, timezone
from typing import Any

import psutil

from oq_japan_gmpe.notes import isolated, note

#: Ours: the seconds in which a stopped engine must have ended by itself
GRACE = 10.0

_UNFINISHED = """
SELECT id, pid, start_time FROM job
WHERE status IN ('executing', 'submitted') AND is_running=1 AND pid > 0 AND host=?x"""


def signal_group(leader: int, is_forced: bool = False) -> None:
    """Stop a process and all that it has started, even after it has gone."""
    with contextlib.suppress(OSError):  # none of them is left
        if hasattr(os, "killpg"):
            os.killpg(leader, signal.SIGKILL if is_forced else signal.SIGTERM)
        else:
            os.kill(leader, signal.SIGTERM)


def _stop_with_parent() -> None:
    while os.read(0, 1024):  # a read of sys.stdin would hold its lock as Python exits
        pass
    _close_own_job()  # first, because the signal ends an engine at once while it starts its pool
    os.kill(os.getpid(), signal.SIGTERM)  # on which the engine stops its job and its cluster
    time.sleep(GRACE)
    _close_own_job()  # it may have opened one since
    signal_group(os.getpid(), is_forced=True)


def _close_own_job() -> None:
    """The engine may be holding its database, so the wait is limited."""
    closing = threading.Thread(target=_close_ended_jobs, daemon=True)
    closing.start()
    closing.join(GRACE / 4)


def _has_ended(job: Any) -> bool:
    started = datetime.fromisoformat(str(job.start_time))
    if started.replace(tzinfo=started.tzinfo or timezone.utc).timestamp() < psutil.boot_time():
        return True  # so another process may have its number now
    try:
        return job.pid == os.getpid() or psutil.Process(job.pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def _close_ended_jobs() -> list[int]:
    """
    Mark as aborted this machine's jobs whose process has ended, and return their IDs. The engine
    would wait for them for ever.
    """
    from openquake.baselib import parallel
    from openquake.commonlib import logs

    from oq_japan_gmpe.engine.datastore import has_database

    ended: list[int] = []
    # Under SLURM, the process of a job may be on another node.
    if has_database() and parallel.oq_distribute() != "slurm":
        with contextlib.suppress(Exception):  # the run then says what it waits for
            for job in filter(_has_ended, logs.dbcmd(_UNFINISHED, socket.gethostname())):
                logs.dbcmd("finish", job.id, "aborted")
                ended.append(job.id)
    return ended


def main() -> None:
    """Run the job, and leave its notes in a file."""
    from openquake.commands.__main__ import oq

    folder, arguments, environment, notes = json.loads(sys.stdin.readline())
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    os.chdir(folder)
    os.environ.update(environment)
    sys.argv = ["oq", "run", *arguments]
    with isolated() as account, open(notes, "wb") as file:
        try:
            if ended := _close_ended_jobs():
                note("ended_jobs_closed", jobs=list(map(str, ended)))
            oq()
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            pickle.dump(account, file)
            _close_ended_jobs()  # its own, if it was stopped at an awkward moment
            if hasattr(os, "killpg"):
                signal_group(os.getpid())
