"""How tests look at notes: by their codes and values."""

import contextlib
import re
import warnings


def notes_of(source, code):
    """The notes with a code, in a result, an account, or a list of Python's warnings."""
    return [one for one in _notes(source) if one.code == code]


def codes(source, severity=None):
    return [one.code for one in _notes(source) if severity in (None, one.severity)]


def _notes(source):
    found = getattr(source, "account", source)
    notes = (getattr(one.message, "note", None) if hasattr(one, "lineno") else one for one in found)
    return [one for one in notes if one is not None]


@contextlib.contextmanager
def noted(code, rows=None, **values):
    """Expect Python's warning of a note with this code, and with these of its rows and values."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught
    found = notes_of(caught, code)
    assert any(matches(one, rows, **values) for one in found), found or codes(caught)


def matches(note, rows=None, says="", **values):
    """
    ``rows`` is a count, or the rows' labels. A value that is a text is given by its code. ``says``
    is a pattern for the numbers as they are printed.
    """
    has_rows = rows in (None, note.rows) or rows == list(note.labels)
    own = ((note.values[name], wanted) for name, wanted in values.items())
    return (
        has_rows
        and re.search(says, note.line())
        and all(wanted in (x, getattr(x, "code", x)) for x, wanted in own)
    )
