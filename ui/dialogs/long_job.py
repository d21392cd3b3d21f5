"""A dialog whose work has the bench to itself: it runs in the worker, shows progress, and can be stopped."""

from collections.abc import Callable
from threading import Event
from typing import Any

from PySide6.QtWidgets import QProgressBar, QWidget

from elbench.bench.bench import Bench
from elbench.devices.driver.chip import Device
from elbench.errors import InputError

from ..state.session import Session
from ..widgets.labels import note
from ..widgets.layouts import button, row
from .base import Dialog

Work = Callable[[Bench, Event], object]


class LongJob(Dialog):
    #: The start button's text, and what the window says is running.
    verb, activity = "Start", "A sweep"

    def __init__(self, session: Session, parent: QWidget, title: str) -> None:
        super().__init__(parent, title)
        self.session = session
        self.running = False
        self._abort = Event()
        self._outcome: list[object] = []
        self.start = button(self.verb, self._start_or_stop)
        self.progress, self.outcome = QProgressBar(), note()
        self.progress.setFormat("%v of %m")
        self.controls = row(self.start, self.progress)
        self.finished.connect(self._stop)
        session.document.restructured.connect(self._stop)
        session.sampled.connect(self._look)

    def prepare(self) -> Work | None:
        """None if there was nothing for the worker to do. Raises InputError."""
        raise NotImplementedError

    def each_frame(self) -> None:
        """While it runs, and once after."""

    def ended(self, outcome: Any) -> None:
        """With the work's result, or its error."""

    def device_on_chip(self, name: str) -> Device:
        if not self.session.reaches(name):
            raise InputError(f"Connect to {name or 'a device'} first")
        if not self.session.held(name):
            raise InputError(
                f"{name}'s settings are not known, so they could not be restored afterwards. "
                "Apply the file first"
            )
        return self.session.shown(name)

    def _stop(self) -> None:
        self._abort.set()

    def _start_or_stop(self) -> None:
        if self.running:
            self._stop()
            return
        with self.showing_errors():
            self.session.require_idle()
            if (work := self.prepare()) is None:
                return
            session, abort, outcome = self.session, Event(), list[object]()
            self._abort, self._outcome, self.running = abort, outcome, True
            self.start.setText("Stop")
            self.outcome.setText("")

            def done(result: object) -> None:  # the dialog may be gone by now
                outcome.append(result)
                session.set_busy("")
                session.conclude(result)

            session.set_busy(self.activity)
            session.worker.submit(lambda bench: work(bench, abort), done, permit=session.permit)

    def _look(self) -> None:
        if not self.running:
            return
        self.running = not self._outcome
        if self.session.url is None:
            self._stop()
        self.each_frame()
        if not self.running:
            self.start.setText(self.verb)
            self.ended(self._outcome[0])
