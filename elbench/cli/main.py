"""The `elbench` command."""

import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from ..errors import ElbenchError
from .shared.invocation import invocation
from .shared.status import Status, say, status_of
from .window import open_window


def main(arguments: Sequence[str] | None = None) -> None:
    invocation.begin()
    sys.stdout = sys.stdout or open(os.devnull, "w")  # noqa: SIM115 - started with stdout closed
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a redirected Windows stream has no Ω
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        # A double click needs no parser, which takes a fifth of a second to set up.
        completing = "_ELBENCH_COMPLETE" in os.environ
        if not (words or completing) or (
            len(words) == 1 and words[0].endswith(".toml") and not words[0].startswith("-")
        ):
            sys.exit(open_window(Path(words[0]) if words else None, None))
        from .app import run

        try:
            run(words)
        finally:
            sys.stdout.flush()
    except ElbenchError as error:
        say(str(error))
        _exit_with(status_of(error))
    except OSError as error:
        say(f"{error.filename or 'stdout: cannot write it'}: {error.strerror}")
        _drop_stdout()
        _exit_with(Status.BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def _exit_with(status: Status) -> NoReturn:
    if status is Status.BAD_INPUT and invocation.has_written:
        say("The chips had been written by then")
        status = Status.HARDWARE
    sys.exit(status)


def _drop_stdout() -> None:
    """Discard stdout, so that the exit does not flush a broken pipe."""
    with suppress(OSError):
        sys.stdout.flush()
        return
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
