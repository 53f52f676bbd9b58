"""The files that make up a flatfile, which may lie inside a zip archive."""

import contextlib
import io
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import TextIO

from oq_japan_gmpe.files.archives import StoredFile, zipped_names
from oq_japan_gmpe.files.tables.encoding import candidate_encodings
from oq_japan_gmpe.files.tables.sheets import is_workbook


class InputFile(StoredFile):
    """One of the files that make up a flatfile."""

    @property
    def stem(self) -> str:
        """Its name in lower case, without folder or extension."""
        return PurePath(self.inner or self.path).stem.lower()

    @contextlib.contextmanager
    def open(self) -> Iterator[TextIO]:
        """As a stream of text in which only ASCII can be relied on."""
        with self.open_bytes() as file:
            encoding = candidate_encodings(file.read(4096))[0]
            file.seek(0)
            yield io.TextIOWrapper(file, encoding, errors="replace", newline="")


def files_in(path: Path) -> list[InputFile]:
    """The files in an archive, or else the file itself."""
    if not zipfile.is_zipfile(path) or is_workbook(path):
        return [InputFile(path)]
    return [InputFile(path, name) for name in zipped_names(path)]


def beside(input_file: InputFile, stem: str) -> InputFile | None:
    """The file of this name in the same folder, zipped or not."""
    paths = [path for path in sorted(input_file.path.parent.iterdir()) if path.stem.lower() == stem]
    found = [one for path in paths if path.is_file() for one in files_in(path) if one.stem == stem]
    # Converters leave a CSV of the same name beside the original.
    return min(found, key=lambda one: str(one).lower().endswith(".csv"), default=None)
