"""Sorts the files of one edition of J-SHIS's parameters by what each is for."""

import os
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.archives import TextFile
from oq_japan_gmpe.files.jshis.groups import KIND_CODES, Groups, reading
from oq_japan_gmpe.files.jshis.rows import rows_of
from oq_japan_gmpe.files.jshis.text import every_file, is_collection
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.notes import Text

CASES = {"average": "AVR", "maximum": "MAX"}
#: The other active faults have one estimate, which serves both cases
_ONE_CASE = "LND_AGR1"

_NAME = re.compile(r"P-(Y\d{4}(?:_M\d+)?)-PRM ?[-_](.*?)(_EN)?(?: \(\d+\))?\.CSV")
_GROUP, _KIND = r"(?P<group>[A-Z]{3}_[A-Z0-9]+)", r"(?P<kind>CRUST|INTER|INTRA)"
#: By role: the rest of the name
_ROLES = {
    "groups": r"ATTENUATION_FORMULA",
    "probabilities": rf"ACT_(?P<case>AVR|MAX)_{_GROUP}",
    "faults": rf"SHP[-_]TYPE[12]_{_GROUP}(_[A-Z]+\d+)?",
    "floating": rf"SHP[-_]TYPE3_{_GROUP}\w*",
    "floating_clouds": rf"SHP[-_]TYPE5_{_GROUP}",
    "large": rf"SHP[-_]TYPE4_{_GROUP}_{_KIND}_(?P<zone>\d+)",
    "traceless": rf"(?P<case>AVR|MAX)_{_GROUP}_EQTHR",
    "background": rf"ACT_{_GROUP}_{_KIND}_CV_SM",
    "outline": rf"AREA_SHP_{_GROUP}_(?P<zone>\d+)",
    "unknown": rf"(SHP[-_]TYPE\d*|ACT(_AVR|_MAX)?)_?{_GROUP}?.*",
}
_NOT_NEEDED = {
    r"ACT_.*_(FR|SC|SL)_(SS|MM)(_(EX|IN)CAF)?": Text("skip_combined"),
    r"RATIO.*": Text("skip_already_split"),
}
_KINDS = {code: kind for kind, code in KIND_CODES.items()}
#: In 2017 it has only large earthquakes, and no cells
OUTER_RISE = "PSE_COUT"


class Part(NamedTuple):
    """One file, with what its name says."""

    file: TextFile
    group: str = ""
    kind: str = ""
    zone: int = 0
    case: str = ""


@dataclass
class Download:
    """The files to read, by role, and the others with the reason."""

    path: str
    edition: str
    parts: dict[str, list[Part]] = field(default_factory=lambda: defaultdict(list))
    skipped: dict[TextFile, str] = field(default_factory=dict)

    def name_of(self, rest: str) -> str:
        """What a file of this edition would be called."""
        return f"P-{self.edition}-PRM-{rest}.csv"

    def missing(self, rest: str, role: str) -> InputError:
        return InputError(f"{self.path}: {self.name_of(rest)} is missing. It {role}")

    def require_every_group(self, groups: Groups) -> None:
        """The file of groups is the only list of what a whole download holds."""
        for part in self.parts["unknown"]:
            with reading(part.group):
                raise InputError(f"{part.file} seems to hold earthquakes, but is of no known kind")
        roles = ("faults", "floating", "floating_clouds", "large", "background")
        found = {
            role: {groups.listed(one.group, one.kind) for one in self.parts[role]} for role in roles
        }
        for group in groups:
            with reading(group.code):
                # The estimates that a file of cells combines show that the edition has one.
                has_cells = any(f"ACT_{group.code}" in x.name for x in self.skipped)
                if group.is_background and (has_cells or group.code != OUTER_RISE):
                    if group not in found["background"]:
                        rest = f"ACT_{group.code}_{KIND_CODES[group.kind]}_CV_SM"
                        raise self.missing(rest, "holds its background earthquakes")
                elif not any(group in found[role] for role in roles):
                    raise self.missing(f"SHP_TYPE*_{group.code}*", "holds its shapes")

    def groups(self) -> set[str]:
        """The codes in the files' names."""
        return {one.group for role, own in self.parts.items() if role != "groups" for one in own}

    def leave_out(self, groups: Collection[str], why: str) -> None:
        """Skip every file of these groups."""
        for parts in self.parts.values():
            self.skipped.update({one.file: why for one in parts if one.group in groups})
            parts[:] = [one for one in parts if one.group not in groups]

    def cases(self) -> Iterator[tuple[str, str]]:
        """Each group that has two cases, with the one that is taken."""
        words = {code: case for case, code in CASES.items()}
        for part in (*self.parts["probabilities"], *self.parts["traceless"]):
            if part.group != _ONE_CASE:
                yield part.group, words[part.case]


def open_download(path: AnyPath, case: str | None = None) -> Download:
    """Without a ``case``, the average is taken wherever the files have it."""
    if not (is_collection(path) and os.path.exists(path)):
        raise InputError(f"{path}: J-SHIS's source model is a folder or a zip of many files")
    names = {file: _NAME.fullmatch(file.name.upper()) for file in every_file(path)}
    editions = {name[1]: file for file, name in names.items() if name}
    if not editions:
        raise InputError(
            f"{path}: holds none of J-SHIS's parameter files, which have names such as "
            "P-Y2017-PRM-ATTENUATION_FORMULA.csv"
        )
    if len(editions) > 1:
        listed = " and ".join(f"{edition} ({file.name})" for edition, file in editions.items())
        raise InputError(f"{path}: mixes the editions {listed}. Give the download of one edition")
    download = Download(os.fspath(path), next(iter(editions)))
    first_of: dict[str, tuple[TextFile, bool]] = {}
    for file, name in sorted(names.items(), key=lambda item: not (item[1] and item[1][3])):
        if not name:
            download.skipped[file] = Text("skip_foreign")
        elif name[2] in first_of:
            download.skipped[file] = _why_repeated(file, bool(name[3]), *first_of[name[2]])
        else:
            first_of[name[2]] = file, bool(name[3])
            _sort(download, file, name[2])
    for role in ("probabilities", "traceless"):
        _choose_case(download, role, case)
    return download


def _why_repeated(file: TextFile, is_english: bool, first: TextFile, was_english: bool) -> str:
    if is_english != was_english:
        return Text("skip_japanese", file=first.name)
    if [row.cells for row in rows_of(file)] != [row.cells for row in rows_of(first)]:
        raise InputError(
            f"{first} and {file} should be the same file, but differ. Give the download as it came"
        )
    return Text("skip_copy", file=first)


def _sort(download: Download, file: TextFile, rest: str) -> None:
    for pattern, why in _NOT_NEEDED.items():
        if re.fullmatch(pattern, rest):
            download.skipped[file] = why
            return
    for role, pattern in _ROLES.items():
        if found := re.fullmatch(pattern, rest):
            said = defaultdict(str, found.groupdict(""))
            kind, zone = _KINDS.get(said["kind"], ""), int(said["zone"] or 0)
            group = said["group"] or rest
            download.parts[role].append(Part(file, group, kind, zone, said["case"]))
            if role == "outline":
                download.skipped[file] = Text("skip_outline")
            return
    download.skipped[file] = Text("skip_not_needed")


def _choose_case(download: Download, role: str, case: str | None) -> None:
    parts, download.parts[role] = download.parts[role], []
    for group in dict.fromkeys(part.group for part in parts):
        offered = {part.case: part for part in parts if part.group == group}
        chosen = offered.pop(CASES[case or "average"], None)
        if chosen is None:
            code, chosen = offered.popitem()
            if case and group != _ONE_CASE:
                missing = chosen.file.name.replace(f"_{code}_", f"_{CASES[case]}_")
                raise InputError(
                    f"{download.path}: the {case} case needs {missing}, which is missing. "
                    "Without `--case`, the files that are there are used"
                )
        download.parts[role].append(chosen)
        download.skipped.update({one.file: Text("skip_other_case") for one in offered.values()})
