"""Neither a closed pipe nor a failed job costs the user a result."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from oq_japan_gmpe import analysis

SHAKEMAP = "shakemap --mag 7 --hypocentre 139.5 35.6 16 --spacing 50 --format csv"


def test_a_pipe_that_is_closed_from_the_start(tmp_path):
    """The command warns before it writes, and prints afterwards."""
    (tmp_path / "list.csv").write_text("lon,lat\n139.69,35.69\n,35\n")
    command = "shakemap --model JSHIS2017 --imt JMA --direct --mag 7 --hypocentre 139.5 35.6 16"
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "oq_japan_gmpe", *command.split(), "--format", "csv"]
    done = subprocess.run(
        [*words, "--points", "list.csv"], cwd=tmp_path, stdout=writer, stderr=writer
    )
    os.close(writer)
    assert done.returncode == 0
    assert len((tmp_path / "shakemap/shakemap.csv").read_text().splitlines()) == 3


def test_a_failed_job_is_kept_with_its_log_beside_the_earlier_results(cli, monkeypatch):
    cli(f"{SHAKEMAP} --direct")
    monkeypatch.setattr("oq_japan_gmpe.scenario.job._JOB", "calculation_mode = unheard_of")
    printed = cli(SHAKEMAP, 1)
    assert re.search(r"engine stopped.* shakemap.failed_job.job\.ini is kept", printed.err)
    assert "unheard_of" in Path("shakemap/failed_job/job.log").read_text()
    assert Path("shakemap/failed_job/job.ini").exists() and Path("shakemap/shakemap.csv").exists()
    assert not printed.out
    with pytest.raises(analysis.JobFailed) as failure:
        analysis.shakemap(job_folder="mine", mag=7, epicentre=(139.5, 35.6), spacing=50)
    assert failure.value.job_ini == Path("mine/job.ini") and Path("mine/job.log").exists()


def test_a_picture_that_fails_loses_no_table_and_leaves_no_earlier_picture(cli, monkeypatch):
    cli(f"{SHAKEMAP} --direct --format png csv")
    earlier = Path("shakemap/shakemap.csv").read_text()
    assert list(Path("shakemap").glob("*.png"))

    def fail(*_):
        assert Path("shakemap/shakemap.csv").read_text() != earlier  # it is in place already
        raise ZeroDivisionError

    monkeypatch.setattr("oq_japan_gmpe.figures.maps.field_figures", fail)
    printed = cli(f"{SHAKEMAP} --direct --format png csv --vs30 200", 1)
    assert "ZeroDivisionError" in printed.err
    kept = {path.name for path in Path("shakemap").glob("[!.]*")}
    assert kept == {"shakemap.csv", "account.csv"}
