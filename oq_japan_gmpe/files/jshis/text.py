"""The text of J-SHIS's files, loose or in folders and zips, as downloaded or as saved again."""

import contextlib
import io
import os
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import note_input
from oq_japan_gmpe.files.tables.encoding import guess_encoding

_SAMPLE_BYTES = 2**16


class TextFile(NamedTuple):
    """A file on disk, or the member ``inner`` of a zip."""

    path: Path
    inner: str = ""

    @property
    def name(self) -> str:
        return PurePosixPath(self.inner).name or self.path.name

    def __str__(self) -> str:
        return f"{self.path}/{self.inner}" if self.inner else str(self.path)

    @contextlib.contextmanager
    def open(self) -> Iterator[IO[str]]:
        note_input(self.path)
        try:
            with contextlib.ExitStack() as stack:
                raw: IO[bytes]
                if self.inner:
                    raw = stack.enter_context(zipfile.ZipFile(self.path)).open(self.inner)
                else:
                    raw = stack.enter_context(open(self.path, "rb"))
                encoding = _encoding(raw.read(_SAMPLE_BYTES))
                raw.seek(0)
                yield stack.enter_context(io.TextIOWrapper(raw, encoding, errors="replace"))
        except (OSError, zipfile.BadZipFile) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{self}: cannot be read: {cause}") from None


def _encoding(start: bytes) -> str:
    whole_lines = start if len(start) < _SAMPLE_BYTES else start.rpartition(b"\n")[0]
    return guess_encoding(whole_lines or start).encoding


def is_collection(path: str | os.PathLike[str]) -> bool:
    """Whether this is a folder or a zip. A workbook is a zip too, but has another ending."""
    return Path(path).is_dir() or Path(path).suffix.lower() == ".zip"


def text_files(path: str | os.PathLike[str], is_wanted: Callable[[str], bool]) -> list[TextFile]:
    """The file itself, or the CSV files with a wanted name in a folder or zip, however deep."""
    if not is_collection(path):
        return [TextFile(Path(path))]
    tables = [one for one in every_file(path) if one.name.lower().endswith(".csv")]
    return [one for one in tables if is_wanted(one.name.upper())]


def every_file(collection: str | os.PathLike[str]) -> list[TextFile]:
    """All that a folder or zip holds, but for hidden files."""
    path, found = Path(collection), []
    for one in sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]:
        if one.suffix.lower() != ".zip":
            found.append(TextFile(one))
            continue
        try:
            with zipfile.ZipFile(one) as archive:
                found += [
                    TextFile(one, name) for name in sorted(archive.namelist()) if name[-1] != "/"
                ]
        except (OSError, zipfile.BadZipFile) as error:
            raise InputError(f"{one}: cannot be read as a zip: {error}") from None
    return [one for one in found if one.name[0] != "."]  # macOS adds a hidden twin of each file


def delimiter_of(line: str) -> str:
    """That of a line of several cells. With any but the comma, a comma is a decimal mark."""
    return next((mark for mark in ";\t|" if mark in line), ",")
