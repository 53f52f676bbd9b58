"""Finds accelerograms in files, folders and nested archives, and groups them into records."""

import gzip
import hashlib
import os
import tarfile
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import IO, NamedTuple

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.progress import track
from oq_japan_gmpe.records.formats import HEADER_BYTES, Identity, identify

#: Our limits. The last two apply to each archive on disk, with all that is nested in it.
MAX_RECORD_BYTES = 64 * 2**20
MAX_NESTING = 4
MAX_UNPACKED_BYTES = 16 * 2**30
MAX_MEMBERS = 200_000

_ARCHIVE_SUFFIXES = (".tar", ".tgz", ".tar.gz", ".zip", ".gz")
_NIED_SUFFIXES = {f".{axis}{sensor}" for axis in ("ns", "ew", "ud") for sensor in ("", "1", "2")}
_BROKEN_ARCHIVE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)


class Source(NamedTuple):
    """A file on disk, and the name by which the user knows it."""

    name: str
    path: Path


class _OverLimit(Exception):
    """Abandons a whole archive, however deep inside it the limit was met."""


class Finder:
    """
    Collects ``records`` and ``problems``.

    An archive's members are copied into ``scratch`` under numbers, never under their own
    names, so nothing can be written elsewhere. Links inside archives are not followed.
    """

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.records: dict[Identity, list[Source]] = {}
        self.problems: list[str] = []
        self._copies = 0
        self._bytes_left = self._members_left = 0

    def search(self, paths: Iterable[str | os.PathLike[str]]) -> None:
        """Look through the paths. In a folder or archive, other kinds of file are passed over."""
        for path in map(Path, paths):
            files = [path]
            if path.is_dir():
                files = sorted(found for found in path.rglob("*") if found.is_file())
            count = sum(map(len, self.records.values())) + len(self.problems)
            for file in track(files, f"Searching {path}", len(files)):
                self._bytes_left, self._members_left = MAX_UNPACKED_BYTES, MAX_MEMBERS
                try:
                    self._examine(Source(str(file), file), depth=0)
                except _OverLimit as error:
                    self.problems.append(f"{file}: {error}; the rest of it is not read")
            if count == sum(map(len, self.records.values())) + len(self.problems):
                self.problems.append(f"{path}: no K-NET, KiK-net or JMA accelerogram in it")

    def _examine(self, source: Source, depth: int) -> None:
        try:
            if _is_clutter(source.name):
                pass
            elif source.name.lower().endswith(_ARCHIVE_SUFFIXES):
                self._unpack(source, depth + 1)
            elif self._add(source):
                return
        except (InputError, OSError, *_BROKEN_ARCHIVE) as error:
            self.problems.append(f"{source.name}: {getattr(error, 'strerror', None) or error}")
        if depth:
            source.path.unlink()

    def _add(self, source: Source) -> bool:
        with source.path.open("rb") as file:
            identity = identify(file.read(HEADER_BYTES))
        if identity is None:
            if Path(source.name).suffix.lower() in _NIED_SUFFIXES:
                raise InputError("it is empty or has no K-NET header")
            return False
        if source.path.stat().st_size > MAX_RECORD_BYTES:
            raise InputError(f"larger than the limit of {MAX_RECORD_BYTES // 2**20} MiB")
        self.records.setdefault(identity, []).append(source)
        return True

    def _unpack(self, archive: Source, depth: int) -> None:
        if depth > MAX_NESTING:
            raise InputError(f"archives are nested deeper than the limit of {MAX_NESTING}")
        name = archive.name.lower()
        if name.endswith(".zip"):
            with zipfile.ZipFile(archive.path) as zipped:
                for entry in zipped.infolist():
                    with zipped.open(entry) as content:
                        self._take(f"{archive.name}/{entry.filename}", content, depth)
        elif name.endswith((".tar", ".tgz", ".tar.gz")):
            with tarfile.open(archive.path) as tarred:
                for member in track(tarred, f"Unpacking {archive.name}"):
                    stream = tarred.extractfile(member) if member.isfile() else None
                    self._take(f"{archive.name}/{member.name.removeprefix('./')}", stream, depth)
        else:
            with gzip.open(archive.path) as unzipped:
                self._take(archive.name[:-3], unzipped, depth)

    def _take(self, name: str, content: IO[bytes] | gzip.GzipFile | None, depth: int) -> None:
        self._members_left -= 1
        if self._members_left < 0:
            raise _OverLimit(f"more than the limit of {MAX_MEMBERS:,} members")
        if content is None:
            return
        self._copies += 1
        copy = self.scratch / str(self._copies)
        with copy.open("wb") as file:
            while chunk := content.read(2**20):
                self._bytes_left -= len(chunk)
                if self._bytes_left < 0:
                    raise _OverLimit(f"unpacks to over the limit of {MAX_UNPACKED_BYTES:,} bytes")
                file.write(chunk)
        self._examine(Source(name, copy), depth)


def _is_clutter(name: str) -> bool:
    """NIED's plots, and the metadata files that macOS puts beside each file."""
    return name.lower().endswith(".ps.gz") or Path(name).name.startswith("._")


def distinct(sources: list[Source]) -> list[Source]:
    """Without further copies of a file, as when an archive lies beside its unpacked contents."""
    by_content = {hashlib.sha256(one.path.read_bytes()).digest(): one for one in sources[::-1]}
    return list(by_content.values())[::-1]
