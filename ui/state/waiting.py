"""Slow work in another thread, while the window goes on drawing and takes All off."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtGui import QGuiApplication

T = TypeVar("T")

# Work that ends this soon needs no waiting that anyone sees.
_QUICK_SECONDS = 0.05

#: One entry for each `wait_for` that is under way. They can nest.
_waits: list[None] = []


def is_waiting() -> bool:
    """Return whether the window is inside a `wait_for` that takes long enough to be seen."""
    return bool(_waits)


def wait_for(work: Callable[[], T]) -> T:
    """Run `work` in another thread, and return its result or raise its error.

    Meanwhile the window goes on drawing, and takes only All off.
    """
    pool = ThreadPoolExecutor(1)
    future = pool.submit(work)
    pool.shutdown(wait=False)
    if wait([future], _QUICK_SECONDS).not_done:
        with _busy():
            _spin_until_done(future)
    return future.result()


@contextmanager
def _busy() -> Iterator[None]:
    _waits.append(None)
    QGuiApplication.setOverrideCursor(Qt.CursorShape.BusyCursor)
    try:
        yield
    finally:
        QGuiApplication.restoreOverrideCursor()
        _waits.pop()


def _spin_until_done(future: Future[T]) -> None:
    loop = QEventLoop()
    timer = QTimer(loop, interval=10)

    def quit_if_done() -> None:
        if future.done():
            loop.quit()

    timer.timeout.connect(quit_if_done)
    timer.start()
    loop.exec()
    timer.stop()
