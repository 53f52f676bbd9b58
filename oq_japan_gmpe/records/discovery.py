"""Finds accelerograms in files, folders and nested archives."""

import contextlib
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from oq_japan_gmpe.common.progress import track
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.archives import ARCHIVE_SUFFIXES, DAMAGED, unpack
from oq_japan_gmpe.files.staging import MANIFEST, AnyPath
from oq_japan_gmpe.records import formats
from oq_japan_gmpe.records.formats.entry import Entry, Source, Stated
from oq_japan_gmpe.records.formats.peer_at2 import search_results
from oq_japan_gmpe.records.formats.text import HEADER_BYTES

#: Our limits. The last two apply to each archive on disk, with all that is nested in it.
MAX_RECORD_BYTES = 64 * 2**20
MAX_NESTING = 4
MAX_UNPACKED_BYTES = 16 * 2**30
MAX_MEMBERS = 200_000


class _OverLimit(Exception):
    """Abandons a whole archive, however deep inside it the limit was met."""


class Finder:
    """
    Collects ``records``, ``problems`` and the names of the files ``passed_over``.

    An archive's members are copied into ``scratch`` under numbers, never under their own
    names, so nothing can be written elsewhere. Links inside archives are not followed.
    """

    def __init__(self, scratch: Path, stated: Stated | None = None) -> None:
        self.scratch, self.stated = scratch, stated or Stated()
        #: The entries of each station, sensor and label, whatever their times
        self.records: dict[tuple[str, str, str], list[Entry]] = {}
        #: What PEER's tables say of each record
        self.metadata: dict[str, dict[str, float]] = {}
        self.passed_over: list[str] = []
        self.problems: list[str] = []
        self._copies = self._added = 0
        self._bytes_left = self._members_left = 0

    def search(self, paths: Iterable[AnyPath]) -> None:
        """Look through the paths. In a folder or archive, other kinds of file are passed over."""
        for path in map(Path, paths):
            files = [path]
            if path.is_dir():
                files = sorted(found for found in path.rglob("*") if found.is_file())
            count = self._outcomes()
            for file in track(files, f"Searching {path}", len(files)):
                self._bytes_left, self._members_left = MAX_UNPACKED_BYTES, MAX_MEMBERS
                try:
                    self._examine(Source(str(file), file), depth=0)
                except _OverLimit as error:
                    self.problems.append(f"{file}: {error}; the rest of it is not read")
            if count == self._outcomes():
                self.problems.append(f"{path}: no accelerogram of a known format in it")

    def _outcomes(self) -> int:
        return self._added + len(self.problems)

    def _examine(self, source: Source, depth: int) -> None:
        try:
            if _is_clutter(source.name):
                self.passed_over.append(source.name)
            elif source.name.lower().endswith(ARCHIVE_SUFFIXES):
                self._unpack(source, depth + 1)
            elif self._add(source):
                return
        except (InputError, OSError, *DAMAGED) as error:
            self.problems.append(f"{source.name}: {getattr(error, 'strerror', None) or error}")
        if depth:
            source.path.unlink()

    def _add(self, source: Source) -> bool:
        with source.path.open("rb") as file:
            start = file.read(HEADER_BYTES)
        is_too_large = source.path.stat().st_size > MAX_RECORD_BYTES
        entries = formats.scan(source, start, self.stated)
        if entries and is_too_large:
            raise InputError(f"larger than the limit of {MAX_RECORD_BYTES // 2**20} MiB")
        for entry in entries:
            self.records.setdefault((entry.station, entry.sensor, entry.label), []).append(entry)
        metadata = {} if entries or is_too_large else search_results(source, start)
        self.metadata |= metadata
        if entries or metadata:
            self._added += 1
        else:
            self.passed_over.append(source.name)
        return bool(entries)

    def _unpack(self, archive: Source, depth: int) -> None:
        if depth > MAX_NESTING:
            raise InputError(f"archives are nested deeper than the limit of {MAX_NESTING}")
        with contextlib.closing(unpack(archive.path, archive.name)) as members:
            for name, content in members:
                self._take(name, content, depth)

    def _take(self, name: str, content: IO[bytes] | None, depth: int) -> None:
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
    return name.lower().endswith(".ps.gz") or Path(name).name.startswith(("._", MANIFEST))
