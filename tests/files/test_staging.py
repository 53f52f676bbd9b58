"""No output costs the user an edit or an input."""

import warnings

import pytest

from oq_japan_gmpe import InputError
from oq_japan_gmpe.files.staging import MANIFEST, staged_file, staged_folder
from oq_japan_gmpe.files.tables import read_table
from oq_japan_gmpe.notes import recording
from tests.notes import noted


def into_a_folder(path, text):
    with staged_folder(path.parent, (), "fit") as staged:
        (staged / path.name).write_text(text)


def alone(path, text):
    with staged_file(path) as staged:
        staged.write_text(text)


def nested(path, text):
    with staged_folder(path.parent, (), "fit") as staged:
        alone(staged / path.name, text)
        assert not (staged / MANIFEST).exists()


@pytest.mark.parametrize("write", [into_a_folder, alone, nested])
def test_only_a_file_that_is_as_we_wrote_it_is_replaced(tmp_path, write):
    path = tmp_path / "terms.csv"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        write(path, "first")
        alone(tmp_path / "other.csv", "other")
        write(path, "second")
    for edit in ("checked", "checked again"):
        path.write_text(edit)
        with noted("file_set_aside"):
            write(path, "third")
    assert {one.name: one.read_text() for one in tmp_path.glob("*.csv*")} == {
        "terms.csv": "third",
        "terms.csv.bak": "checked",
        "terms.csv.bak1": "checked again",
        "other.csv": "other",
    }


def test_whatever_a_command_has_read_is_an_input(tmp_path):
    path = tmp_path / "terms.csv"
    into_a_folder(path, "lon\n135\n")
    with recording():
        read_table(path, ["lon"])
        with pytest.raises(InputError, match="would overwrite the input"):
            into_a_folder(path, "new")
        into_a_folder(tmp_path / "other.csv", "which leaves the first stale")
    assert path.read_text() == "lon\n135\n"
    into_a_folder(path, "of the next command")
    assert path.read_text() == "of the next command"
