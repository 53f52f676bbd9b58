"""Entry point: parses first, and imports the engine only when there is work to do."""

import io
import logging
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from oq_japan_gmpe.cli import first_checks
from oq_japan_gmpe.cli.compiling import announce_compilation
from oq_japan_gmpe.cli.parser import build_parser
from oq_japan_gmpe.files.staging import guarding_inputs

DEBUG_SWITCH = "OQ_JAPAN_DEBUG"


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name must not fail in a narrow code page
        sys.stdout.reconfigure(errors="backslashreplace")
    args = build_parser().parse_args(argv)
    log, handler = logging.getLogger("oq_japan_gmpe"), logging.StreamHandler(sys.stderr)
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False
    shown: set[str] = set()

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    try:
        with warnings.catch_warnings(), guarding_inputs():
            warnings.showwarning = show_warning
            first_checks.check(args)
            announce_compilation()
            return args.run(args) or 0
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        print("oq-japan: interrupted", file=sys.stderr)
        return 130
    except Exception as error:
        if os.environ.get(DEBUG_SWITCH):
            raise
        message = " ".join(str(error).split())
        if not isinstance(error, ValueError | OSError):
            message = f"{type(error).__name__}: {message} ({DEBUG_SWITCH}=1 shows where)"
        print(f"oq-japan: error: {message}", file=sys.stderr)
        return 1
    finally:
        log.removeHandler(handler)
