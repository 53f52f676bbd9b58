"""However a run is stopped, it leaves no engine behind, and never holds up the next in silence."""

import contextlib
import os
import signal
import sqlite3
import subprocess
import time

import psutil
import pytest

from tests import jobs
from tests.hazard.test_hazard import MODEL

pytestmark = [
    pytest.mark.xdist_group("stopped_runs"),
    pytest.mark.skipif(os.name != "posix", reason="sends signals"),
]

LONG = "--region 139 35 140.5 36.2 --spacing 0.7 --vs30 300 --out long"
SHORT = "--at 139.69 35.69 --vs30 300 --imt PGV --format csv --out short"


def wait_for(condition, seconds=300):
    """The limit only keeps a failure from hanging."""
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.1)
    return found


def alive(processes):
    def is_alive(one):
        with contextlib.suppress(psutil.NoSuchProcess):
            return one.is_running() and one.status() != psutil.STATUS_ZOMBIE

    return list(filter(is_alive, processes))


class User:
    """Has a home, a job database and temporary files of their own."""

    def __init__(self, home):
        self.home, self.started = home, []
        (home / "tmp").mkdir()

    def start(self, flags):
        environment = {"HOME": str(self.home), "TMPDIR": str(self.home / "tmp")}
        process = psutil.Popen(
            [jobs.OQ.with_name("oq-japan"), "hazard", MODEL, *flags.split()],
            cwd=self.home,
            env={**os.environ, **environment, "OQ_DISTRIBUTE": "processpool"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            # A shell's background jobs ignore Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self.started.append(process)
        return process

    def start_long(self):
        """The command, and then its engine and their workers, once those have begun."""
        command = self.start(f"{LONG} --exact")
        wait_for(lambda: len(command.children(recursive=True)) > 2 and self.jobs())
        [engine] = command.children()
        self.started += (others := [engine, *engine.children(recursive=True)])
        return command, others

    def jobs(self):
        """The status of each."""
        path = self.home / "oqdata/db.sqlite3"
        with contextlib.closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as database:
            return [status for (status,) in database.execute("SELECT status FROM job ORDER BY id")]

    def leftovers(self):
        return [*self.home.glob(".oq-japan-*"), *self.home.glob("tmp/oq-japan-*")]


@pytest.fixture
def user(tmp_path):
    made = User(tmp_path)
    yield made
    for process in alive(made.started):
        process.kill()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=["kill", "Ctrl-C"])
def test_a_stopped_command_clears_up(user, number):
    command, others = user.start_long()
    command.send_signal(number)
    assert "Traceback" not in command.communicate(timeout=60)[1]
    assert command.returncode == 128 + number
    wait_for(lambda: not alive(others), 60)
    assert user.leftovers() == [] and not (user.home / "long").exists()
    assert user.jobs() in (["aborted"], ["failed"])


def test_the_engine_ends_with_a_command_that_was_killed_outright(user):
    command, others = user.start_long()
    command.kill()
    wait_for(lambda: not alive(others), 60)
    assert user.jobs() in (["aborted"], ["failed"])


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=["kill", "outright"])
def test_the_engine_that_waits_for_the_fine_job_ends_too(user, number):
    command = user.start(LONG)
    wait_for(lambda: len(command.children()) == 2, 120)
    user.started += (engines := command.children())
    command.send_signal(number)
    wait_for(lambda: not alive(engines), 60)
    assert not (user.home / "long").exists()


def test_an_engine_that_cannot_end_by_itself_still_closes_its_job(user):
    command, others = user.start_long()
    for worker in others[1:]:  # the engine waits for them
        worker.suspend()
    command.kill()
    wait_for(lambda: not alive(others), 60)
    assert user.jobs() in (["aborted"], ["failed"])


def test_a_killed_engine_is_reported_and_takes_its_workers_along(user):
    command, others = user.start_long()
    others[0].kill()
    assert "killed by signal 9" in command.communicate(timeout=60)[1] and command.returncode
    wait_for(lambda: not alive(others), 60)


@pytest.mark.every_engine
def test_the_next_run_says_what_it_waits_for_and_clears_up_after_a_power_cut(user):
    command, others = user.start_long()
    for process in (command, *others):
        process.suspend()
    waiting = user.start(SHORT)
    assert any("waits for job 1" in line for line in waiting.stderr)
    waiting.terminate()
    waiting.communicate()

    for process in (command, *others):
        process.kill()
    command.communicate()
    wait_for(lambda: not alive(others), 60)
    assert user.jobs()[0] == "executing" and user.leftovers()
    following = user.start(SHORT)
    following.communicate(timeout=300)
    assert following.returncode == 0 and (user.home / "short/hazard_curves.csv").exists()
    assert user.jobs()[::2] == ["aborted", "complete"] and user.leftovers() == []
