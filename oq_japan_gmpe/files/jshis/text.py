"""J-SHIS's files, loose or in folders and zips, as downloaded or as saved again."""

from collections.abc import Callable
from pathlib import Path

from oq_japan_gmpe.files.archives import TextFile, zipped_names
from oq_japan_gmpe.files.staging import AnyPath


def is_collection(path: AnyPath) -> bool:
    """Whether this is a folder or a zip. A workbook is a zip too, but has another ending."""
    return Path(path).is_dir() or Path(path).suffix.lower() == ".zip"


def text_files(path: AnyPath, is_wanted: Callable[[str], bool]) -> list[TextFile]:
    """The file itself, or the CSV files with a wanted name in a folder or zip, however deep."""
    if not is_collection(path):
        return [TextFile(Path(path))]
    tables = [one for one in every_file(path) if one.name.lower().endswith(".csv")]
    return [one for one in tables if is_wanted(one.name.upper())]


def every_file(collection: AnyPath) -> list[TextFile]:
    """All that a folder or zip holds, but for hidden files."""
    path = Path(collection)
    found: list[TextFile] = []
    for one in sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]:
        names = sorted(zipped_names(one)) if one.suffix.lower() == ".zip" else [""]
        found += [TextFile(one, name) for name in names]
    return [one for one in found if one.name[0] != "."]


def delimiter_of(line: str) -> str:
    """That of a line of several cells. With any but the comma, a comma is a decimal mark."""
    return next((mark for mark in ";\t|" if mark in line), ",")
