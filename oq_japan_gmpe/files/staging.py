"""Output that appears only when it is complete, and never costs the user an input or an edit."""

import contextlib
import filecmp
import hashlib
import itertools
import json
import os
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.leftovers import owned_prefix
from oq_japan_gmpe.notes import Account, current_account, note

AnyPath = str | os.PathLike[str]

#: In an output folder: what each command last wrote there, with a digest of each file
MANIFEST = ".oq-japan.json"
_STAGING_PREFIX = ".oq-japan-"

#: That of our folders among the system's temporary files
SCRATCH_PREFIX = "oq-japan-"


def file_part(text: object) -> str:
    """An IMT as part of a file name that needs no quoting in a shell."""
    return re.sub(r"[^\w.]+", "_", str(text)).strip("_")


def account_beside(file: AnyPath) -> Path:
    """Where a result that is one file has its account."""
    return Path(file).parent / f"{Path(file).stem}_account.csv"


def note_input(path: AnyPath) -> None:
    """Record that the run reads this file, so that none of its output replaces it."""
    if account := current_account():
        account.inputs.add(Path(path).resolve())


@contextlib.contextmanager
def staged_folder(
    folder: AnyPath,
    inputs: Iterable[AnyPath | None] = (),
    writer: str | None = None,
    is_current: Callable[[str], bool] = lambda name: False,
) -> Iterator[Path]:
    """
    A scratch folder whose files move into ``folder`` on success, but never over an input.

    A file in their way is renamed, unless it is just as we wrote it. What the same ``writer`` left
    there last time, and has not now replaced, is removed, unless its name ``is_current``.
    """
    target = Path(folder).resolve()
    existing = nearest_folder(target)
    # On the target's own file system, where a move is atomic
    with tempfile.TemporaryDirectory(
        prefix=owned_prefix(_STAGING_PREFIX, existing), dir=existing
    ) as scratch:
        yield Path(scratch)
        files = [path for path in Path(scratch).rglob("*") if path.is_file()]
        moves = {path: target / path.relative_to(scratch) for path in files}
        protected = {Path(path).resolve() for path in inputs if path}
        protected |= (current_account() or Account()).inputs
        _require_free(moves, protected)
        # Output within staged output is recorded when that moves.
        is_final = not any(part.startswith(_STAGING_PREFIX) for part in target.parts)
        if is_final:
            _set_aside_users_work(moves)
        for source, destination in moves.items():
            destination.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, destination)
        if is_final and target.is_dir():
            _record(target, writer, set(moves.values()), protected, is_current)


def nearest_folder(target: Path) -> Path:
    """The folder, or else its nearest parent that exists."""
    existing = next(path for path in (target, *target.parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, not a folder for output")
    return existing


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder among the system's temporary files, which lasts for the block."""
    with tempfile.TemporaryDirectory(prefix=owned_prefix(SCRATCH_PREFIX)) as folder:
        yield Path(folder)


def is_scratch(folder: Path) -> bool:
    """Whether it is, or lies in, one of our temporary folders."""
    top = Path(tempfile.gettempdir()).resolve()
    ours = (one for one in (folder.resolve(), *folder.resolve().parents) if one.parent == top)
    return any(one.name.startswith(SCRATCH_PREFIX) for one in ours)


def _require_free(moves: dict[Path, Path], protected: set[Path]) -> None:
    for source, destination in moves.items():
        if destination.is_dir():
            raise InputError(f"{destination} is a folder, and cannot take a file's output")
        is_input = destination.is_file() and destination.resolve() in protected
        if is_input and not filecmp.cmp(source, destination, shallow=False):
            raise InputError(
                f"the output would overwrite the input {destination}: choose another "
                "`--out|folder or name`"
            )


def _set_aside_users_work(moves: dict[Path, Path]) -> None:
    """Rename what is in the way, unless a manifest in a folder above it shows it to be ours."""
    in_the_way = {source: old for source, old in moves.items() if old.is_file()}
    ours = {
        (folder / name, digest)
        for folder in {folder for old in in_the_way.values() for folder in old.parents}
        for files in _read_manifest(folder).values()
        for name, digest in files.items()
    }
    for source, old in in_the_way.items():
        if (old, _digest(old)) not in ours and not filecmp.cmp(source, old, shallow=False):
            names = (Path(f"{old}.bak{number or ''}") for number in itertools.count())
            kept = old.rename(next(name for name in names if not name.exists()))
            note("file_set_aside", file=old, kept_as=kept)


def _record(
    folder: Path,
    writer: str | None,
    written: set[Path],
    protected: set[Path],
    is_current: Callable[[str], bool],
) -> None:
    """Bring the manifest up to date. Files without a writer never become stale."""
    manifest = _read_manifest(folder)
    digests = {path.relative_to(folder).as_posix(): _digest(path) for path in sorted(written)}
    earlier = {
        name: digest
        for name, digest in manifest.pop(writer or "", {}).items()
        if name not in digests and (folder / name).is_file()
    }
    kept = {name: digest for name, digest in earlier.items() if not writer or is_current(name)}
    kept |= _remove_stale(folder, dict(sorted(earlier.items() - kept.items())), protected)
    others = {
        other: {name: digest for name, digest in files.items() if name not in digests}
        for other, files in manifest.items()
    }
    text = json.dumps({**others, writer or "": kept | digests}, indent=1)
    (folder / MANIFEST).write_text(text, encoding="utf-8")


def _remove_stale(folder: Path, stale: dict[str, str], protected: set[Path]) -> dict[str, str]:
    """Returns the digests of those that stay because they are inputs."""
    removed, kept = [], {}
    for name, digest in stale.items():
        path = folder / name
        if path.resolve() != path or folder not in path.parents:  # a link, or ".."
            continue
        if path in protected:
            kept[name] = digest
        elif _digest(path) == digest:
            path.unlink()
            removed.append(name)
            if path.parent != folder and not any(path.parent.iterdir()):
                path.parent.rmdir()
        else:
            note("edited_file_kept", file=path)
    if removed:
        note("stale_files_removed", files=removed)
    return kept


def _read_manifest(folder: Path) -> dict[str, dict[str, str]]:
    try:
        found = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        return {writer: dict(files) for writer, files in found.items()}
    except (OSError, ValueError, TypeError, AttributeError):  # then no file is known to be ours
        return {}


def _digest(path: Path) -> str:
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while block := file.read(2**20):
            digest.update(block)
    return digest.hexdigest()


@contextlib.contextmanager
def staged_file(path: AnyPath, inputs: Iterable[AnyPath | None] = ()) -> Iterator[Path]:
    """The same for one file."""
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder: name a file")
    with staged_folder(Path(path).parent, inputs) as scratch:
        yield scratch / Path(path).name
