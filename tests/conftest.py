import os
import shlex
import shutil
import tempfile

import pytest


def pytest_configure(config):
    # Before the engine is imported, move its database and settings away from the user's.
    config.scratch_home = tempfile.mkdtemp(prefix="oq-japan-tests-")
    for name in [name for name in os.environ if name.startswith("OQ_")]:
        del os.environ[name]
    os.environ.update(
        HOME=config.scratch_home,
        USERPROFILE=config.scratch_home,
        OQ_DISTRIBUTE="no",
        CI="true",  # stops the engine from asking its web site for the latest version
    )


def pytest_unconfigure(config):
    shutil.rmtree(config.scratch_home, ignore_errors=True)


@pytest.fixture(autouse=True)
def forget_warnings():
    from oq_japan_gmpe.notes.account import already_warned

    already_warned.clear()


@pytest.fixture
def as_command():
    """Errors name the flags, as they do in a command."""
    from oq_japan_gmpe.errors import naming_flags

    with naming_flags():
        yield


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs ``oq-japan`` in an empty folder, and returns what it printed."""
    from oq_japan_gmpe.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        try:
            found = main(shlex.split(command))
        except SystemExit as stop:
            found = stop.code
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed

    return run
