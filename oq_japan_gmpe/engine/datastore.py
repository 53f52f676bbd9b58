"""Opens the datastore of a finished calculation."""

import contextlib
import os
import re
from collections.abc import Iterator
from typing import Any

from openquake.baselib import __version__, config

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath, note_input


def has_database() -> bool:
    """Whether it exists here. A query would leave an empty one, on which the first run fails."""
    return os.path.exists(os.path.expanduser(config.dbserver.file))


def other_engine(store: Any) -> str:
    """The release that made a calculation, such as ``3.23``; empty if it is this engine's."""
    versions = store["/"].attrs.get("engine_version", __version__), __version__
    theirs, ours = (".".join(re.findall(r"\d+", str(one))[:2]) for one in versions)
    return "" if theirs == ours else theirs


@contextlib.contextmanager
def opened(calculation: int | AnyPath) -> Iterator[Any]:
    """The engine's datastore, by its ID or its path."""
    from openquake.commonlib import datastore, logs  # slow, and needed only here

    text = str(calculation)
    is_id = re.fullmatch(r"-?\d+", text)
    if not (is_id or os.path.isfile(text)):
        raise InputError(f"{text} is neither a calculation ID nor a file")
    if is_id and not (has_database() or logs.get_calc_ids()):
        raise InputError(f"cannot read the calculation {text}: the engine has run none yet")
    note_input(text)
    release = ""
    try:
        with datastore.read(int(text) if is_id else os.path.abspath(text)) as store:
            release = other_engine(store)
            if not {"oqparam", "sitecol", "full_lt"} <= set(store.hdf5) and not store.parent:
                raise InputError(f"{store.filename} holds no results: did the calculation fail?")
            yield store
    except InputError as error:
        if release:
            raise InputError(f"{error.marked}{_advice(release)}") from None
        raise
    except Exception as error:  # the engine, sqlite and HDF5 each have their own
        advice = _advice(release) if release else ""
        raise InputError(f"cannot read the calculation {text}: {error}{advice}") from error


def _advice(release: str) -> str:
    return (
        f". The cause may be that engine {release} made it, and this is {__version__}: then read "
        f"it where the plugin is installed beside engine {release}"
    )
