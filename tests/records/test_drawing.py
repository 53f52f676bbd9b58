"""A record's picture shows what was measured."""

import numpy as np
import pytest

from oq_japan_gmpe.cli.main import main
from oq_japan_gmpe.figures.record import draw_record
from oq_japan_gmpe.notes import Text
from oq_japan_gmpe.records import Record, Settings, measure
from tests.records.made_up import DT, burst, knet, quake


def test_traces_window_spectra_and_flags():
    north, east, _ = quake() + burst(80, 70, 0.5, 60, 5)
    record, settings = Record(north, east, None, DT, {"station": "ABC"}), Settings(periods=[1, 0.3])
    figure, row = draw_record(record, settings)["record"], measure(record, settings)
    assert "ABC" in figure.get_suptitle() and "second_event" in figure.get_suptitle()
    panels = {axes.get_title(): axes for axes in figure.axes}
    assert panels["Acceleration"].lines[0].get_ydata() == pytest.approx(north - north.mean())
    [outside] = panels["Acceleration"].patches
    assert outside.get_x() == row["window_end"] < 70
    assert np.abs(panels["Displacement, 2–20 s"].lines[0].get_ydata()).max() == row["LPGD_h1"]
    spectrum = panels["SA, 5% damping"].lines[1]
    assert list(spectrum.get_ydata()) == [row["SA(0.3)_h2"], row["SA(1.0)_h2"]]


def test_the_command_draws_the_flagged_records(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    knet(tmp_path / "in", burst())
    knet(tmp_path / "in", burst() * [[1], [0], [1]], "XYZ002")
    command = "measure in --out flat.csv --periods 1 --window 0,38 --figures figs --only-flagged"
    assert main(command.split()) == 0
    assert [one.name for one in tmp_path.glob("figs/*.png")] == ["20310505T1200_M6.5_XYZ002.png"]
    assert Text("records_flagged", rows=1, flag="dead", named="XYZ002") in capsys.readouterr().err
