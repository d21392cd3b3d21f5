"""How a command tells what came of it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum

from ...errors import ElbenchError, HardwareError, InputError, PreemptedError, TripError
from ...files.background_writer import BackgroundWriter, unbuffered

_background: list[BackgroundWriter] = []


class Status(IntEnum):
    """The exit statuses other than 0."""

    #: A fault, a difference, a trip or another halt.
    FOUND = 1
    BAD_INPUT = 2
    HARDWARE = 3


def status_of(error: ElbenchError) -> Status:
    if isinstance(error, TripError | PreemptedError):
        return Status.FOUND
    return Status.HARDWARE if isinstance(error, HardwareError) else Status.BAD_INPUT


def say(message: str, end: str = "\n") -> None:
    """Print a message to stderr, so that stdout holds only results. One that fails stops nothing."""
    with suppress(OSError, InputError):
        if _background:
            _background[-1].write(message + end)
        elif sys.stderr:
            print(message, end=end, file=sys.stderr, flush=True)


def stderr_is_a_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def saying_in_the_background(give_up: Callable[[], bool]) -> Iterator[None]:
    """Print the block's messages from a thread: watching lamps must not wait for a slow reader."""
    _background.append(
        BackgroundWriter("stderr", unbuffered(sys.stderr) if sys.stderr else lambda text: None)
    )
    try:
        yield
    finally:
        with suppress(InputError):
            _background.pop().close(give_up)
