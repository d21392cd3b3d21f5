"""Long work on files, in a thread of its own. The window stays usable, and All off with it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from elbench.errors import PreemptedError

from ..state.session import Session
from ..widgets.labels import Text

T = TypeVar("T")
Progress = Callable[[float], None]


def in_background(
    parent: QWidget, title: str, work: Callable[[Progress], T], session: Session, then: Callable[[T], None]
) -> None:
    dialog = QProgressDialog("", "Cancel", 0, 1000, parent, minimumDuration=300, windowTitle="elbench")  # type: ignore[call-overload]
    dialog.setLabel(Text(title))
    dialog.setWindowModality(Qt.WindowModality.NonModal)
    done, cancelled = 0.0, False

    def progress(part: float) -> None:
        nonlocal done
        done = part
        if cancelled or session.closed:
            raise PreemptedError("cancelled")

    def look() -> None:
        nonlocal cancelled
        cancelled = cancelled or dialog.wasCanceled()
        if not future.done():
            if not cancelled:
                dialog.setValue(min(int(done * 1000), 999))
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
    timer.timeout.connect(look)
    timer.start()
