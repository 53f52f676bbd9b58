import shlex

import pytest

from oq_japan_gmpe.cli.main import main


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs ``oq-japan`` in an empty folder, and returns what it printed."""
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
