"""Output that never makes its maker wait: a stalled pipe or disk must not stop the lamps being watched."""

import io
import os
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import TextIO

from ..errors import InputError
from .outputs import naming_the_cause

# The most writes that may queue up, which is about half a day of samples.
_MOST_WAITING = 4_000_000


class BackgroundWriter:
    """Queues text, and writes it in a thread of its own."""

    def __init__(
        self, name: str, write: Callable[[str], None], finish: Callable[[], None] = lambda: None
    ) -> None:
        """Start the thread that calls `write` for each text, and `finish` at the end or after a failure."""
        self.name = name
        self._write = write
        self._finish = finish
        #: The texts that are still to be written. None ends the thread.
        self._waiting: SimpleQueue[str | None] = SimpleQueue()
        self._error: InputError | None = None
        self._thread = Thread(target=self._run, name=f"writing {name}", daemon=True)
        self._thread.start()

    def write(self, text: str) -> None:
        """Queue the text. Raises InputError once an earlier write has failed."""
        if self._error:
            raise self._error
        if self._waiting.qsize() > _MOST_WAITING:
            self._error = InputError(f"{self.name}: cannot write it: it has stopped taking data")
            raise self._error
        self._waiting.put(text)

    def close(self, give_up: Callable[[], bool] = lambda: False) -> None:
        """Wait until all is written, or until `give_up` returns true. Raises InputError."""
        self._waiting.put(None)
        self._thread.join(0.5)
        while self._thread.is_alive() and not give_up() and not self._error:
            self._thread.join(0.05)
        if self._error:
            raise self._error

    def _run(self) -> None:
        try:
            with naming_the_cause(self.name):
                try:
                    while (text := self._waiting.get()) is not None:
                        self._write(text)
                finally:
                    self._finish()
        except InputError as error:
            self._error = error


def unbuffered(stream: TextIO) -> Callable[[str], None]:
    """Return a function that writes to the stream past Python's buffer, where that can be done.

    A stalled thread would hold the buffer's lock when the program ends.
    """

    def through_the_stream(text: str) -> None:
        stream.write(text)
        stream.flush()

    def to_the_descriptor(text: str) -> None:
        data = text.encode(errors="backslashreplace")
        while data:
            written = os.write(stream.fileno(), data)
            data = data[written:]

    with suppress(io.UnsupportedOperation):
        # A Windows console takes text, not UTF-8.
        if not (os.name == "nt" and stream.isatty()):
            stream.fileno()  # fails for a stream that has no descriptor
            stream.flush()
            return to_the_descriptor
    return through_the_stream
