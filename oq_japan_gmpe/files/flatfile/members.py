"""Files that may lie inside a zip archive."""

import contextlib
import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import NamedTuple, TextIO

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import note_input
from oq_japan_gmpe.files.tables.encoding import candidate_encodings
from oq_japan_gmpe.files.tables.sheets import is_workbook


class Member(NamedTuple):
    """A file, or one of those in an archive."""

    path: Path
    inner: str = ""

    def __str__(self) -> str:
        return f"{self.path}/{self.inner}" if self.inner else str(self.path)

    @property
    def stem(self) -> str:
        """Its name in lower case, without folder or extension."""
        return PurePath(self.inner or self.path).stem.lower()

    @contextlib.contextmanager
    def open(self) -> Iterator[TextIO]:
        """As a stream of text in which only ASCII can be relied on."""
        note_input(self.path)
        try:
            with contextlib.ExitStack() as opened:
                if self.inner:
                    archive = opened.enter_context(zipfile.ZipFile(self.path))
                    file = opened.enter_context(archive.open(self.inner))
                else:
                    file = opened.enter_context(open(self.path, "rb"))
                encoding = candidate_encodings(file.read(4096))[0]
                file.seek(0)
                yield io.TextIOWrapper(file, encoding, errors="replace", newline="")
        except OSError as error:
            raise InputError(f"{self}: cannot be read: {error.strerror}") from None
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
            raise InputError(f"{self}: cannot be unpacked: {error}") from None


def members(path: Path) -> list[Member]:
    """The files in an archive, or else the file itself."""
    if not zipfile.is_zipfile(path) or is_workbook(path):
        return [Member(path)]
    with zipfile.ZipFile(path) as archive:
        names = [one.filename for one in archive.infolist() if not one.is_dir()]
    return [Member(path, name) for name in names if not PurePath(name).name.startswith("._")]


def beside(member: Member, stem: str) -> Member | None:
    """The file of this name in the same folder, zipped or not."""
    paths = [path for path in sorted(member.path.parent.iterdir()) if path.stem.lower() == stem]
    found = [one for path in paths if path.is_file() for one in members(path) if one.stem == stem]
    # Converters leave a CSV of the same name beside the original.
    return min(found, key=lambda one: str(one).lower().endswith(".csv"), default=None)
