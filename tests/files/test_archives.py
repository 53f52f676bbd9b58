"""Zips and units are read in one place, so every reader treats them alike."""

import zipfile

import pytest

from oq_japan_gmpe import InputError
from oq_japan_gmpe.files.flatfile.input_files import files_in
from oq_japan_gmpe.files.jshis.text import every_file
from oq_japan_gmpe.files.units import parse_unit
from oq_japan_gmpe.records.discovery import Finder
from oq_japan_gmpe.records.units import gal_per

TEXT = "".join(f"{row},{row**2}\n" for row in range(500))


@pytest.fixture
def archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w", zipfile.ZIP_DEFLATED) as zipped:
        for name in ("a.csv", "in/", "in/b.csv", "__MACOSX/._a.csv"):
            zipped.writestr(name, "" if name.endswith("/") else TEXT)
    return tmp_path / "both.zip"


@pytest.mark.parametrize("listed", [files_in, every_file])
def test_the_files_in_a_zip(archive, listed):
    assert [one.name for one in listed(archive)] == ["a.csv", "b.csv"]
    for one in listed(archive):
        with one.open() as file:
            assert file.read() == TEXT


@pytest.mark.parametrize("fault, cause", [("damage", "damaged"), ("password", "encrypted")])
def test_every_reader_names_a_zip_that_it_cannot_unpack(archive, tmp_path, fault, cause):
    content = bytearray(archive.read_bytes())
    if fault == "damage":
        content[40:60] = bytes(20)
    else:
        content[content.index(b"PK\x01\x02") + 8] |= 1  # the first member's flag
    archive.write_bytes(content)
    for listed in (files_in, every_file):
        with (
            pytest.raises(InputError, match=f"both.zip/a.csv: .*{cause}"),
            listed(archive)[0].open() as file,
        ):
            file.read()
    finder = Finder(tmp_path)
    finder.search([archive])
    [problem] = finder.problems
    assert problem.startswith(f"{archive}: ") and "no accelerogram" not in problem


@pytest.mark.parametrize(
    "spellings, gal",
    [
        (["gal", "Gals", "cm/s2", "CM/SEC/SEC", "cm/s²", "cm/sec^2"], 1),
        (["m/s2", "M/S**2", "m/sec/sec", "m / s ^ 2", "ｍ／ｓ２"], 100),
        (["mm/s2", "mm/s/s", "MM/S**2"], 0.1),
        (["nm/s2", "nm/s^2"], 1e-7),
        (["g", "G"], 980.665),
        (["%g", "% g"], 9.80665),
    ],
)
def test_records_and_flatfiles_know_the_same_units(spellings, gal):
    assert {parse_unit(text) for text in spellings} == {spellings[0]}
    assert {gal_per(text) for text in spellings} == {gal}


@pytest.mark.parametrize("text", ["cm/s", "m", "0.01 g", "µg"])
def test_a_record_takes_only_a_unit_of_acceleration(text):
    with pytest.raises(InputError, match="is not a unit of acceleration"):
        gal_per(text)
