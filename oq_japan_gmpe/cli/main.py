"""Entry point: parses first, and imports the engine only when there is work to do."""

import io
import logging
import os
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

from oq_japan_gmpe import analysis
from oq_japan_gmpe.cli import first_checks
from oq_japan_gmpe.cli.output import Screen
from oq_japan_gmpe.cli.parser import build_parser
from oq_japan_gmpe.errors import InputError, naming_flags

DEBUG_SWITCH = "OQ_JAPAN_DEBUG"


class _Pipe:
    """A stream whose reader, such as head, may leave while there is work still to do."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            if "\n" in text:
                self._stream.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
        return len(text)


class _Terminated(KeyboardInterrupt):
    """A signal other than Ctrl-C has asked the command to stop. It holds the signal's number."""


def _terminate(number: int, _: object) -> None:
    raise _Terminated(number)


@contextmanager
def _stopping_tidily() -> Iterator[None]:
    """Let ``kill`` or a closed terminal stop the command as Ctrl-C does, with nothing left over."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    taken = [one for one in numbers if is_main and signal.getsignal(one) == signal.SIG_DFL]
    for one in taken:
        signal.signal(one, _terminate)
    try:
        yield
    finally:
        for one in taken:
            signal.signal(one, signal.SIG_DFL)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name must not fail in a narrow code page
        sys.stdout.reconfigure(errors="backslashreplace")
    with redirect_stdout(_Pipe(sys.stdout)), redirect_stderr(_Pipe(sys.stderr)):
        return _run(build_parser().parse_args(argv))


def _run(args: Namespace) -> int:
    log = logging.getLogger("oq_japan_gmpe")
    with warnings.catch_warnings(record=True) as caught, naming_flags(), _stopping_tidily():
        screen = Screen(caught)
        log.addHandler(screen.progress)
        log.setLevel(logging.INFO)
        log.propagate = False
        try:
            first_checks.check(args)
            status, problem = _run_command(args, screen), ""
        except _Terminated as stop:
            status, problem = 128 + stop.args[0], "stopped"
        except KeyboardInterrupt:
            status, problem = 130, "interrupted"
        except Exception as error:
            if os.environ.get(DEBUG_SWITCH):
                raise
            status, problem = 1, f"error: {_explained(error)}"
        finally:
            screen.warn()
            log.removeHandler(screen.progress)
    if problem:
        print(f"oq-japan: {problem}", file=sys.stderr)
    return status


def _run_command(args: Namespace, screen: Screen) -> int:
    try:
        return args.run(args, screen) or 0
    except InputError as error:
        if isinstance(error, analysis.JobFailed) and args.command != "demo":
            error.save(args.out)
        raise


def _explained(error: Exception) -> str:
    message = " ".join(str(error).split())
    if isinstance(error, ValueError | OSError):
        return message
    return f"{type(error).__name__}: {message} ({DEBUG_SWITCH}=1 shows where)"
