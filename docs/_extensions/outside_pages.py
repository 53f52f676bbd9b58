"""
Brings Markdown files from outside docs/ into the site, and keeps the links to them working.

On a page that has the comment ``<!-- include linked pages -->``, each link to such a file is
replaced by the file. So the page is a list of links as Markdown, and the whole text in the site.
"""

import functools
import os
import re
from pathlib import Path

from sphinx.application import Sphinx

DOCS = Path(__file__).resolve().parents[1]
MARKER = "<!-- include linked pages -->"
_INCLUDED = re.compile(r"^- \[.*\]\((\S+\.md)\)$", re.MULTILINE)
_TARGET = re.compile(r"\]\((?!\w+:)([^)#]+)(#[^)]*)?\)")


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _included(page: Path) -> list[Path]:
    _, _, links = _read(page).partition(MARKER)
    return [(page.parent / name).resolve() for name in _INCLUDED.findall(links)]


@functools.cache
def _homes() -> dict[Path, tuple[Path, str]]:
    """The page of the site that shows each file, with the anchor if the page shows several."""
    homes = {DOCS / "README.md": (DOCS / "index.rst", "")}
    for page in DOCS.rglob("*.md"):
        files = _included(page)
        for file in files:
            title = _read(file).splitlines()[0].lstrip("# ")
            anchor = "#" + re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
            homes[file] = page, anchor if len(files) > 1 else ""
    return homes


def _relinked(text: str, origin: Path, page: Path) -> str:
    """The text of the file ``origin``, with its links as ``page`` needs them."""

    def moved(link: re.Match[str]) -> str:
        target = (origin.parent / link[1]).resolve()
        target, anchor = _homes().get(target, (target, ""))
        return f"]({Path(os.path.relpath(target, page.parent)).as_posix()}{link[2] or anchor})"

    return _TARGET.sub(moved, text)


def _expand(app: Sphinx, name: str, source: list[str]) -> None:
    page = Path(app.env.doc2path(name)).resolve()
    text, files = _relinked(source[0].partition(MARKER)[0], page, page), _included(page)
    parts = [_relinked(_read(file), file, page) for file in files]
    for file in files:
        app.env.note_dependency(str(file))
    if len(parts) == 1:
        source[0] = parts[0]
    else:
        sections = [re.sub(r"^(#+ )", r"#\1", part, flags=re.MULTILINE) for part in parts]
        source[0] = "\n".join([text, *sections])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _expand)
