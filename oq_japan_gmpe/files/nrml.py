"""The engine's XML."""

from collections.abc import Iterable


def nrml_document(lines: Iterable[str]) -> str:
    """A whole file around these lines."""
    body = "".join(f"  {line}\n" for line in lines)
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n'
        f'<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">\n{body}</nrml>\n'
    )
