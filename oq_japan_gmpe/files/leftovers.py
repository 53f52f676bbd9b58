"""Our temporary folders name their process, so that a later run can clear up after a killed one."""

import functools
import os
import re
import shutil
import socket
import tempfile
import zlib
from pathlib import Path


def owned_prefix(prefix: str, parent: Path | None = None) -> str:
    """
    The start of the name of a new temporary folder in ``parent``, which is by default the system's.
    Those that this machine's ended processes have left there are removed.
    """
    of_machine = f"{prefix}{zlib.crc32(socket.gethostname().encode()):08x}-"
    _remove_leftovers(of_machine, parent or Path(tempfile.gettempdir()))
    return f"{of_machine}{os.getpid()}-"


@functools.cache
def _remove_leftovers(prefix: str, parent: Path) -> None:
    import psutil

    for folder in parent.glob(f"{prefix}*"):
        owner = re.fullmatch(r"(\d+)-\w+", folder.name.removeprefix(prefix))
        if owner and not psutil.pid_exists(int(owner[1])):
            shutil.rmtree(folder, ignore_errors=True)
