"""The command ``flatfile``."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from oq_japan_gmpe.analysis._result import Result, Saved
from oq_japan_gmpe.empirical.flatfiles.opening import write_records
from oq_japan_gmpe.empirical.flatfiles.selectors import Selectors
from oq_japan_gmpe.files.flatfile import Reading, Source
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.notes import Account, recording


class WrittenFlatfile(Result, Account):
    """The result of :func:`write_flatfile`. It is its own account, and prints as that."""

    path: Path

    def save(self, folder: AnyPath, formats: Any = None) -> Saved:
        """Write the flatfile's account in this folder, with a copy of it if it is elsewhere."""
        return self._save_beside(self.path, folder)

    def headline(self) -> str:
        """What the command prints: the rows that were dropped, and those that were written."""
        return "\n".join(one.line(None) for one in self.having("dropped", "written"))


def write_flatfile(
    source: Source,
    path: AnyPath,
    imts: Sequence[str] | str | None = None,
    *,
    reading: Reading | None = None,
    select: Selectors | None = None,
    extras: Mapping[str, Any] | None = None,
) -> WrittenFlatfile:
    """
    Write records of any layout in ours, holding only a part of a very large input at a time.
    Nothing is screened out: the usable periods and the flags go with the values.
    """
    result = WrittenFlatfile()
    with recording() as account:
        write_records(source, path, imts, reading or Reading(), select or Selectors(), extras or {})
    result.extend(account)
    result.account, result.path = result, Path(path)
    return result
