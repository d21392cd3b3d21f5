"""What the dialogs of the runs share: a start button, progress, and a way to stop."""

from typing import Any

from PySide6.QtWidgets import QProgressBar, QWidget

from elbench.devices.driver.chip import Device
from elbench.errors import InputError

from ..state.active_run import ActiveRun
from ..state.session import Session
from ..widgets.labels import note
from ..widgets.layouts import button, row
from .base import Dialog


class RunDialog(Dialog):
    """Starts a run, which has the bench to itself, and follows it to its end."""

    #: The start button's text.
    verb = "Start"

    def __init__(self, session: Session, parent: QWidget, title: str) -> None:
        super().__init__(parent, title)
        self.session = session
        self._active: ActiveRun[Any] | None = None
        self.start = button(self.verb, self._start_or_stop)
        self.progress = QProgressBar()
        self.progress.setFormat("%v of %m")
        self.outcome = note()
        self.controls = row(self.start, self.progress)
        self.finished.connect(self._stop)
        session.document.restructured.connect(self._stop)
        session.sampled.connect(self._follow)

    @property
    def running(self) -> bool:
        """Whether a run that this dialog started is still going."""
        return self._active is not None

    def start_run(self) -> ActiveRun[Any] | None:
        """Start what the form asks for. Returns None if that needed no hardware. Raises InputError."""
        raise NotImplementedError

    def show_progress(self, run: Any) -> None:
        """Draw how far the run has come. Called in each frame while it runs, and once after."""

    def show_outcome(self, outcome: object) -> None:
        """Show the run's result, or the error that took its place."""

    def device_on_chip(self, name: str) -> Device:
        """Return the device as its panel shows it. Raises InputError unless its chip's settings are known."""
        if not self.session.reaches(name):
            raise InputError(f"Connect to {name or 'a device'} first")
        if not self.session.held(name):
            raise InputError(
                f"{name}'s settings are not known, so they could not be restored afterwards. "
                "Apply the file first"
            )
        return self.session.shown(name)

    def _stop(self) -> None:
        if self._active:
            self._active.abort.set()

    def _start_or_stop(self) -> None:
        if self.running:
            self._stop()
            return
        with self.showing_errors():
            self.session.require_idle()
            self._active = self.start_run()
            if self._active:
                self.start.setText("Stop")
                self.outcome.setText("")

    def _follow(self) -> None:
        """Show the run's progress, and its outcome once it is over. Stop it after a disconnection."""
        active = self._active
        if active is None:
            return
        if self.session.url is None:
            self._stop()
        if active.is_over:
            self._active = None
        if active.run:
            self.show_progress(active.run)
        if active.is_over:
            self.start.setText(self.verb)
            self.show_outcome(active.outcome)
