"""Reads a rupture in the engine's NRML or in ShakeMap's JSON, and writes one in NRML."""

import copy
import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from oq_japan_gmpe.engine.job_log import unlogged
from oq_japan_gmpe.engine.shakemap_rupture import read_shakemap_rupture
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath, note_input, scratch_folder
from oq_japan_gmpe.files.tables.encoding import STRAY_BYTES, guess_encoding

MESH_SPACING = 2.0


def read_rupture(path: AnyPath) -> Any:
    """The engine's rupture object."""
    return parse_rupture(read_nrml(path), path)


def read_nrml(path: AnyPath, **origin: float) -> bytes:
    """A rupture's file as a job can read it. Its content tells its format, not its name."""
    note_input(path)
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    text = content.decode(guess_encoding(content).encoding, STRAY_BYTES).lstrip("\ufeff \t\r\n")
    if text.startswith("{"):
        return rupture_xml(*read_shakemap_rupture(os.fspath(path), text, origin))
    if not text.startswith("<"):
        raise InputError(
            f"{path}: is in no format of ruptures that we read. Give the engine's NRML (XML) or "
            "ShakeMap's rupture.json, or describe the fault by `--mag` and its plane"
        )
    if origin:
        raise InputError(f"{path} has its own magnitude and hypocentre: give either them or it")
    return content


def rupture_xml(mag: float, rake: float, hypocentre: Sequence[float], surface: Any) -> bytes:
    """A rupture's file, by the engine's writer."""
    from openquake.hazardlib import geo, nrml, source, sourcewriter

    rupture = source.BaseRupture(mag, rake, "*", geo.Point(*hypocentre), surface)
    node = sourcewriter.build_rupture_node(rupture, [1.0])
    node.attrib.clear()  # only a source's rupture has probabilities
    file = io.BytesIO()
    nrml.write([node], file, "%s")
    return file.getvalue()


def parse_rupture(text: bytes, name: AnyPath = "the rupture") -> Any:
    """The engine's object, exactly as a job would read it."""
    from openquake.hazardlib import nrml, sourceconverter

    with scratch_folder() as scratch:
        copy = Path(scratch, "rupture.xml")
        copy.write_bytes(text)
        try:
            [node] = nrml.read(str(copy))
            return sourceconverter.RuptureConverter(MESH_SPACING, MESH_SPACING).convert_node(node)
        except Exception as error:  # the parser and each kind of surface have their own
            cause = str(error).replace(str(copy), os.fspath(name))
            raise InputError(f"{name}: cannot be read as an NRML rupture: {cause}") from error


def hypocentre_in_jobs(rupture: Any) -> Any:
    """Later engines move one that is outside the rupture's outline to the rupture's middle."""
    try:
        from openquake.hazardlib.shakemap.parsers import adjust_hypocenter
    except ImportError:
        return rupture.hypocenter
    with unlogged():  # the caller says it
        return adjust_hypocenter(copy.copy(rupture))[0].hypocenter
