"""Finds a text file's encoding, and refuses one that is too large or not text."""

import codecs
import itertools
import json
import os
import re
from typing import Any, NamedTuple, TextIO

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath, note_input
from oq_japan_gmpe.notes import Text, note

MAX_BYTES = 8 * 2**30
MAX_ROWS = 10_000_000

#: UTF-32 first, since its little-endian mark begins with UTF-16's
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    b"PK\x03\x04": "a zip archive or a damaged Excel workbook",
    b"\xd0\xcf\x11\xe0": "an Excel workbook in the old xls format",
    b"\x1f\x8b": "compressed",
}
_NAMES = {"utf-8-sig": "UTF-8", "cp932": "Shift-JIS", "euc_jp": "EUC-JP", "cp1252": "Windows-1252"}
#: The encoding is judged on this many lines that are not plain ASCII
_SAMPLE_LINES = 5000
#: A byte that fits no character is read as ``\xfc``, so that unlike names stay unlike
STRAY_BYTES = "backslashreplace"


class Guess(NamedTuple):
    """An encoding, and whether the text leaves no doubt of it."""

    encoding: str
    is_sure: bool = True


def candidate_encodings(start: bytes) -> list[str]:
    """The encodings to try, in order, on a file that starts with these bytes."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return [encoding]
    if start.count(0) > len(start) // 4:
        return ["utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"]
    return ["utf-8-sig", "cp932", "cp1252"]


def guess_encoding(content: bytes) -> Guess:
    """
    That in which most of the text makes sense. To decode without error is no test: one stray byte
    fails the right encoding, and much Western text passes as Shift-JIS.
    """
    first, *others = candidate_encodings(content[:4096])
    if not others or content.isascii() or content.startswith(codecs.BOM_UTF8):
        return Guess(first)
    letters = _beyond_ascii(content, "utf-8")
    strays = letters.count("\ufffd")
    if 2 * strays < len(letters):
        return Guess(first)
    if _japanese_share(content, "cp932") >= 0.5:
        return Guess("cp932")
    if 2 * strays == len(letters):
        return Guess(first, is_sure=False)
    if _japanese_share(content, "euc_jp") >= 0.9:
        return Guess("euc_jp", is_sure=False)
    words = re.findall(r"[^\x00-\x7f]{2,}", content.decode("cp932", "replace"))
    letters = _beyond_ascii(content, "cp932")
    # Half-width kana and rare kanji stand together, where accented letters stand alone.
    is_japanese = "\ufffd" not in letters and 2 * len("".join(words)) > len(letters)
    return Guess("cp932" if is_japanese else "cp1252", is_sure=False)


def _beyond_ascii(content: bytes, encoding: str) -> str:
    return re.sub(r"[\x00-\x7f]+", "", content.decode(encoding, "replace"))


def _japanese_share(content: bytes, encoding: str) -> float:
    """Of the characters beyond ASCII, the full-width kana, signs and common kanji (JIS level 1)."""
    # One alone at the end of a Latin word is an accent or an apostrophe, with the next letter.
    text = re.sub(
        r"(?<=[a-z])[^\x00-\x7f](?![^\x00-\x7f])", "\ufffd", content.decode(encoding, "replace")
    )
    codes = [one.encode("cp932", "replace") for one in text if not one.isascii()]
    return sum(b"\x81" < code < b"\x98\x73" for code in codes) / max(len(codes), 1)


def open_text(path: AnyPath) -> TextIO:
    """A user's text file, with its line endings as they are."""
    return open(path, encoding=detect_encoding(path), errors=STRAY_BYTES, newline="")


def parse_json(text: str) -> Any:
    """The document, in which the code of a stray byte is plain text and no escape."""
    return json.loads(re.sub(r"\\[\\x]", lambda found: found[0].replace("x", r"\x"), text))


def detect_encoding(path: AnyPath) -> str:
    """The file's encoding, with a warning if it is in doubt or if some bytes do not fit it."""
    note_input(path)
    try:
        size = os.path.getsize(path)
        with open(path, "rb") as file:
            start = file.read(4096)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if size > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_BYTES // 2**30} GiB; split it")
    for magic, kind in _BINARY.items():
        if start.startswith(magic):
            raise InputError(f"{path}: this file is {kind}; save it as plain CSV")
    first, *others = candidate_encodings(start)
    if _decodes(path, first):
        return first
    if others:
        lines = _lines_beyond_ascii(path)
        encoding, is_sure = guess_encoding(b"".join(lines.values()))
        is_whole = _decodes(path, encoding)
        if is_whole or encoding != "cp1252":
            if not (is_sure and is_whole):
                _note_doubt(path, lines, encoding, is_sure)
            return encoding
    raise InputError(f"{path}: not text in UTF-8, UTF-16 or Shift-JIS; save it as UTF-8 CSV")


def _lines_beyond_ascii(path: AnyPath) -> dict[int, bytes]:
    with open(path, encoding="latin-1", newline="") as file:  # bytes, but with any line ending
        found = (
            (n, line.encode("latin-1")) for n, line in enumerate(file, 1) if not line.isascii()
        )
        return dict(itertools.islice(found, _SAMPLE_LINES))


def _note_doubt(path: object, lines: dict[int, bytes], encoding: str, is_sure: bool) -> None:
    texts = {number: line.decode(encoding, "replace") for number, line in lines.items()}
    if is_sure:
        rows = [number for number, text in texts.items() if "\ufffd" in text]
        where = Text("in_rows", numbers=rows[:5]) if rows else ""
        note("stray_bytes", rows or None, path=path, encoding=_NAMES[encoding], where=where)
        return
    number, text = next(iter(texts.items()))
    example = re.findall(r"\w*[^\x00-\x7f]+\w*", text)[0]
    note("encoding_guessed", path=path, encoding=_NAMES[encoding], example=example, row=number)


def _decodes(path: AnyPath, encoding: str) -> bool:
    lines = 0
    try:
        with open(path, encoding=encoding) as file:
            while chunk := file.read(2**22):
                lines += chunk.count("\n")
                if lines > MAX_ROWS:
                    raise InputError(f"{path}: more than the limit of {MAX_ROWS:,} rows; split it")
    except UnicodeError:
        return False
    return True
