"""How notes are counted, kept, spelled and shown."""

import logging
import pickle
import sys
import warnings

import pandas as pd
import pytest

from oq_japan_gmpe import ModelWarning, analysis, errors
from oq_japan_gmpe.cli.output import ProgressLine, Screen
from oq_japan_gmpe.notes import Text, count, note, recording, text
from tests.notes import codes, noted, notes_of


def test_a_note_has_its_rows_and_a_count_adds_up_over_files():
    with recording() as account:
        for _ in range(2):
            note("sensor_in_borehole", pd.Series([False, True, True], [5, 6, 7]))
        count("event_missing", pd.Index([2]))
        count("event_missing", pd.Index([9, 10]))
        note("felt_only", 0)
    found = account.frame()
    assert found[["code", "rows"]].to_numpy().tolist() == [
        ["sensor_in_borehole", 2],
        ["event_missing", 3],
    ]
    assert list(map(list, found["row_labels"])) == [[6, 7], [2, 9, 10]]


@pytest.mark.parametrize("names, words", [(["A"], "1 record has"), (["A", "B"], "2 records have")])
def test_a_count_chooses_the_singular_or_the_plural(names, words):
    with recording() as account:
        for name in names:
            count("no_vertical", [name])
    assert account.details("warned")[0].startswith(words)


def test_python_is_warned_at_the_end_even_of_a_run_that_fails(recwarn):
    with pytest.raises(ZeroDivisionError), recording():
        note("one_event")
        note("felt_only", 3)
        assert not recwarn
        raise ZeroDivisionError
    assert codes(recwarn) == ["one_event"]


def test_a_models_note_warns_once_but_is_in_every_result():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        results = [analysis.predict("MolasYamazaki1996", [8.5, 9], 50, "SA(1.0)") for _ in range(2)]
    assert [one.category for one in caught] == [ModelWarning] and caught[0].filename == __file__
    for result in results:
        [one] = notes_of(result, "outside_data")
        assert (one.values["value"], one.values["high"]) == (9, 7.8)


def test_the_released_helpers_serve_a_users_own_model():
    with noted("own_model_warning", message="worse"), errors.worst_warnings():
        errors.warn_once("bad", "key", 1)
        errors.warn_once("worse", "key", 2)
    held = []
    with errors.silently(held.append):
        errors.warn_once("quiet")
    assert held == ["quiet"]


def test_another_catalogue_translates_a_note_and_its_parts(monkeypatch):
    with recording() as account:
        note("magnitude_taken", 2, scale=Text("jma_magnitude"), models=Text("our_models"))
    account = pickle.loads(pickle.dumps(account))
    words = {"magnitude_taken": "{models}に{scale}", "jma_magnitude": "Mj", "our_models": "本式"}
    monkeypatch.setattr(
        text, "catalogue", lambda: {x: text.Entry("", "", y) for x, y in words.items()}
    )
    assert account.details("taken") == ["本式にMj"]


def test_five_warnings_of_different_kinds_are_printed_and_any_that_no_file_has(capsys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with recording() as account:
            for number in range(7):
                note("too_few_for_trend", name=f"input{number}")
            note("one_event")
        note("letters_missing")
    Screen(caught).warn(list(account))
    *printed, last = capsys.readouterr().err.splitlines()
    assert printed[4:] == [f"warning: {Text(code)}" for code in ("one_event", "letters_missing")]
    assert "3 more" in last


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_takes_one_line(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    line = ProgressLine()
    for step in ("first", "second"):
        line.emit(logging.makeLogRecord({"msg": step}))
    line.clear()
    printed = capsys.readouterr().err
    assert printed.count("\n") == (not is_terminal) and ("second" in printed) == is_terminal
