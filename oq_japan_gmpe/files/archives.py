"""Files inside zip, tar and gzip archives."""

import contextlib
import functools
import gzip
import io
import tarfile
import zipfile
import zlib
from collections.abc import Generator, Iterator
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple, TextIO, cast

from oq_japan_gmpe.common.progress import track
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import note_input
from oq_japan_gmpe.files.tables.encoding import guess_encoding

_TAR_SUFFIXES = (".tar", ".tgz", ".tar.gz")
ARCHIVE_SUFFIXES = (*_TAR_SUFFIXES, ".zip", ".gz")

#: How the standard library reports a damaged archive
DAMAGED = (tarfile.TarError, zipfile.BadZipFile, zlib.error, EOFError)
#: A file's encoding is judged on this much of its start
_SAMPLE_BYTES = 2**16


class TextFile(NamedTuple):
    """A file on disk, or the member ``inner`` of a zip, such as ``tiles.zip/5339.csv``."""

    path: Path
    inner: str = ""

    def __str__(self) -> str:
        return f"{self.path}/{self.inner}" if self.inner else str(self.path)

    @property
    def name(self) -> str:
        """Without its folder."""
        return PurePosixPath(self.inner).name or self.path.name

    @property
    def stem(self) -> str:
        """Its name in lower case, without folder or extension."""
        return PurePosixPath(self.name).stem.lower()

    @contextlib.contextmanager
    def open(self) -> Iterator[TextIO]:
        """A fault that shows only while the file is read is an :class:`InputError` too."""
        note_input(self.path)
        with _naming(self), contextlib.ExitStack() as opened:
            if self.inner:
                zipped, name = opened.enter_context(_holding(self.path, self.inner))
                raw = opened.enter_context(_open(zipped, name))
            else:
                raw = opened.enter_context(open(self.path, "rb"))
            start = raw.read(_SAMPLE_BYTES)
            whole_lines = start if len(start) < _SAMPLE_BYTES else start.rpartition(b"\n")[0]
            raw.seek(0)
            yield io.TextIOWrapper(raw, guess_encoding(whole_lines or start).encoding, "replace")


@contextlib.contextmanager
def _naming(file: object) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror or error}") from None
    except DAMAGED as error:
        raise InputError(f"{file}: cannot be read, for the zip is damaged: {error}") from None


def _open(archive: zipfile.ZipFile, member: str | zipfile.ZipInfo) -> IO[bytes]:
    try:
        return archive.open(member)
    except RuntimeError as error:  # a password, or a method of compression that Python lacks
        raise OSError(f"{error}; unpack the zip first") from None


@contextlib.contextmanager
def _holding(path: Path, inner: str) -> Iterator[tuple[zipfile.ZipFile, str]]:
    """The zip that holds a member, which may be a zip within this one, and its name there."""
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.lower().endswith(".zip") and inner.startswith(f"{name}/"):
                yield _inner_zip(path, name, archive.getinfo(name).CRC), inner[len(name) + 1 :]
                return
        yield archive, inner


@functools.lru_cache(maxsize=1)
def _inner_zip(path: Path, name: str, checksum: int) -> zipfile.ZipFile:
    """In memory, since every seek in a compressed member would unpack it again."""
    with zipfile.ZipFile(path) as archive, _open(archive, name) as file:
        return zipfile.ZipFile(io.BytesIO(file.read()))


def zipped_names(path: Path) -> list[str]:
    """The files in a zip and in its zips, in order, without the hidden twins that macOS adds."""

    def files(archive: zipfile.ZipFile) -> list[str]:
        names = [one.filename for one in archive.infolist() if not one.is_dir()]
        return [name for name in names if not PurePosixPath(name).name.startswith("._")]

    found: list[str] = []
    with _naming(path), zipfile.ZipFile(path) as archive:
        for name in files(archive):
            if name.lower().endswith(".zip"):
                inner = _inner_zip(path, name, archive.getinfo(name).CRC)
                found += [f"{name}/{one}" for one in files(inner)]
            else:
                found.append(name)
    return found


def unpack(path: Path, name: str) -> Generator[tuple[str, IO[bytes] | None], None, None]:
    """
    The name and content of each member of the archive called ``name``, in one pass. A folder or a
    link has no content. Raises ``OSError`` or one of :data:`DAMAGED`.
    """
    if name.lower().endswith(".zip"):
        with zipfile.ZipFile(path) as zipped:
            for entry in zipped.infolist():
                with _open(zipped, entry) as content:
                    yield f"{name}/{entry.filename}", None if entry.is_dir() else content
    elif name.lower().endswith(_TAR_SUFFIXES):
        with tarfile.open(path) as tarred:
            for member in track(tarred, f"Unpacking {name}"):
                stream = tarred.extractfile(member) if member.isfile() else None
                yield f"{name}/{member.name.removeprefix('./')}", stream
    else:
        with gzip.open(path) as unzipped:
            yield name[:-3], cast(IO[bytes], unzipped)
