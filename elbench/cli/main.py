"""The `elbench` command."""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from ..errors import ElbenchError
from .shared.invocation import invocation, is_completing
from .shared.status import Status, say, status_of


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command that the arguments name, or those of the process. Ends with SystemExit."""
    invocation.begin()
    if arguments is None:
        _collect_garbage_rarely()
    _prepare_the_streams()
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if _is_a_double_click(words):
            from .shared.opening import open_window

            sys.exit(open_window(Path(words[0]) if words else None, None))
        try:
            _run(words)
        finally:
            sys.stdout.flush()
    except ElbenchError as error:
        say("\n".join([str(error), *getattr(error, "__notes__", ())]))
        _exit_with(status_of(error))
    except OSError as error:
        say(f"{error.filename or 'stdout: cannot write it'}: {error.strerror}")
        _drop_stdout()
        _exit_with(Status.BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def _collect_garbage_rarely() -> None:
    """Spare the process the searches for garbage among modules that it loads, and again as it exits."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _prepare_the_streams() -> None:
    sys.stdout = sys.stdout or open(os.devnull, "w")  # noqa: SIM115 - started with stdout closed
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a redirected Windows stream has no Ω
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def _is_a_double_click(words: list[str]) -> bool:
    """Say whether the words ask for the window alone, which then needs no parser and starts sooner."""
    if not words:
        return not is_completing()
    return len(words) == 1 and words[0].endswith(".toml") and not words[0].startswith("-")


def _run(words: list[str]) -> None:
    if words[:1] == ["off"] and not is_completing():
        from .off import run_if_plain

        run_if_plain(words[1:])
    from .app import parser_for

    parser, words = parser_for(words)
    parser(words, prog_name="elbench")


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
