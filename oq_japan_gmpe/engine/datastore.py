"""Opens the datastore of a finished calculation."""

import contextlib
import os
import re
from collections.abc import Iterator
from typing import Any

from openquake.baselib import config

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath, note_input


def has_database() -> bool:
    """Whether it exists here. A query would leave an empty one, on which the first run fails."""
    return os.path.exists(os.path.expanduser(config.dbserver.file))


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
    try:
        with datastore.read(int(text) if is_id else os.path.abspath(text)) as store:
            if not {"oqparam", "sitecol", "full_lt"} <= set(store.hdf5) and not store.parent:
                raise InputError(f"{store.filename} holds no results: did the calculation fail?")
            yield store
    except InputError:
        raise
    except Exception as error:  # the engine, sqlite and HDF5 each have their own
        raise InputError(f"cannot read the calculation {text}: {error}") from error
