"""Runs long work on files in a thread of its own, so that the window and All off stay usable."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from elbench.errors import PreemptedError

from ..state.session import Session
from ..widgets.labels import Text

T = TypeVar("T")
#: Takes the part of the work that is done, from 0 to 1. Raises PreemptedError to cancel the work.
Progress = Callable[[float], None]
_BAR_STEPS = 1000


def in_background(
    parent: QWidget, title: str, work: Callable[[Progress], T], session: Session, then: Callable[[T], None]
) -> None:
    """Run `work` in a new thread, with a progress dialog that can cancel it.

    Unless it was cancelled, `then` gets its result in the window's thread, or the session reports its error.
    """
    dialog = QProgressDialog("", "Cancel", 0, _BAR_STEPS, parent, minimumDuration=300, windowTitle="elbench")  # type: ignore[call-overload]
    dialog.setLabel(Text(title))
    dialog.setWindowModality(Qt.WindowModality.NonModal)
    part_done = 0.0
    cancelled = False

    def progress(part: float) -> None:
        nonlocal part_done
        part_done = part
        if cancelled or session.closed:
            raise PreemptedError("cancelled")

    def poll() -> None:
        nonlocal cancelled
        cancelled = cancelled or dialog.wasCanceled()
        if not future.done():
            if not cancelled:
                # At its maximum the dialog would close itself.
                dialog.setValue(min(int(part_done * _BAR_STEPS), _BAR_STEPS - 1))
            return
        timer.stop()
        dialog.deleteLater()
        if not cancelled:
            session.conclude(future.exception() or future.result(), then)

    pool = ThreadPoolExecutor(1)
    future = pool.submit(work, progress)
    pool.shutdown(wait=False)
    session.garbage.wait_for(future)
    timer = QTimer(dialog, interval=30)
    timer.timeout.connect(poll)
    timer.start()
