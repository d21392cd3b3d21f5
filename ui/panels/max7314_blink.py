"""Blinks a MAX7314, which has no timer of its own, by flipping its phase."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QWidget

from ..state.device_view import DeviceView
from ..widgets.forms import combo
from ..widgets.layouts import row

_RATES = {"by hand": 0.0, "0.5 Hz": 0.5, "1 Hz": 1.0, "1.5 Hz": 1.5, "2 Hz": 2.0, "4 Hz": 4.0}
_FLIP = "blink_flip"


class BlinkRate(QWidget):
    """A list of blink rates, and the timer that flips the phase at the chosen one.

    The flips go to the chip alone: they are no edits of the file, and no steps to undo.
    """

    def __init__(self, view: DeviceView) -> None:
        super().__init__()
        self._view = view
        self._permit = view.session.permit
        self.box = combo(
            "blink rate",
            _RATES,
            hint="elbench flips the phase while it is connected. For firmware, use a sequence",
        )
        self.setLayout(row("Rate", self.box))
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._flip)
        self.box.currentIndexChanged.connect(self._set_rate)
        view.session.halted.connect(self._stop)
        view.session.interrupted.connect(self._stop)
        view.session.document.opened.connect(self._stop)
        view.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        view = self._view
        self.box.setEnabled(view.session.reaches(view.name) and bool(view.device.codes["blink_enable"]))
        if not self.box.isEnabled():
            self._stop()

    def _stop(self) -> None:
        self.box.setCurrentIndex(0)  # "by hand"

    def _set_rate(self) -> None:
        """Start the timer at the chosen rate, or stop it and go back to the file's phase."""
        view = self._view
        session = view.session
        if hertz := self.box.currentData():
            self._permit = session.permit
            session.cycling.add((view.name, _FLIP))
            half_period_ms = round(500 / hertz)
            self._timer.start(half_period_ms)
            return
        self._timer.stop()
        session.cycling.discard((view.name, _FLIP))
        if self._permit.holds and view.device.codes[_FLIP] != view.filed.codes[_FLIP]:
            self._flip()

    def _flip(self) -> None:
        view = self._view
        session = view.session
        if session.reaches(view.name) and not session.busy:
            session.send(view.name, {_FLIP: 1 - view.device.codes[_FLIP]}, self._permit)
            session.changed.emit()
