"""Every way in which the system asks a process to end, as one callback."""

import ctypes
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from threading import Event, current_thread, main_thread
from typing import Any

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
# CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT and CTRL_SHUTDOWN_EVENT.
_CONSOLE_ENDS = (2, 5, 6)
# Windows gives a closing console five seconds.
_CONSOLE_SECONDS = 4.5


@contextmanager
def on_termination(handle: Callable[[int], None]) -> Iterator[None]:
    """Call `handle` whenever the process is asked to end during the block.

    `handle` is given the signal's number, perhaps in another thread. It should only set a flag.
    """
    with ExitStack() as stack:
        for name in _NAMES:
            stack.enter_context(on_signal(name, handle))
        if sys.platform == "win32":
            stack.enter_context(_on_console_close(ctypes.windll.kernel32, ctypes.WINFUNCTYPE, handle))
        yield


@contextmanager
def on_signal(name: str, handle: Callable[[int], None]) -> Iterator[None]:
    """Call `handle` for the named signal during the block.

    This does nothing outside the main thread, or where the platform has no such signal.
    """
    number = getattr(signal, name, None)
    # Under nohup, a hang-up is meant to be ignored.
    ignored = name == "SIGHUP" and number and signal.getsignal(number) == signal.SIG_IGN
    if number is None or ignored or current_thread() is not main_thread():
        yield
        return
    before = signal.signal(number, lambda received, frame: handle(received))
    try:
        yield
    finally:
        signal.signal(number, before)


@contextmanager
def _on_console_close(kernel32: Any, prototype: Any, handle: Callable[[int], None]) -> Iterator[None]:
    """Call `handle` if the Windows console closes, or the session ends, during the block.

    Windows ends the process as soon as its handler returns, so the handler waits for the block to end.
    """
    done = Event()

    def closing(event: int) -> bool:
        if event in _CONSOLE_ENDS:
            handle(signal.SIGTERM)
            done.wait(_CONSOLE_SECONDS)
        return event in _CONSOLE_ENDS

    callback = prototype(ctypes.c_int, ctypes.c_uint)(closing)
    kernel32.SetConsoleCtrlHandler(callback, True)
    try:
        yield
    finally:
        done.set()
        kernel32.SetConsoleCtrlHandler(callback, False)
