"""Guides the user through finding out how an HV856 latches its frame."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from elbench.chips.hv856.latch_check import NEXT, NO_LIGHT, Trial, levels, obstacle, trials

from ..dialogs.base import Dialog
from ..state.device_view import DeviceView
from ..widgets.labels import Text
from ..widgets.layouts import button

_INTRODUCTION = (
    "The datasheet leaves open on which clock a frame is latched. This check turns the lamps off, then "
    "lights {lamps} at up to {level}/7, and asks what you see.\n\n{lamps} will carry 210 Vpp. Keep clear."
)


class LatchCheck(Dialog):
    """A dialog that sends the trial frames, asks what the lamps do, and keeps the result in the bench."""

    def __init__(self, view: DeviceView, parent: QWidget | None) -> None:
        super().__init__(parent, "Check the latch")
        self._session = view.session
        self._name = view.name
        #: The trials that have not been sent yet.
        self._trials = trials(view.filed)
        self._running: Trial | None = None
        why_not = obstacle(view.filed)
        if not why_not and not view.session.reaches(view.name):
            why_not = "Connect to the chip first."
        lamp_levels = levels(view.filed)
        self._lamps = ", ".join(lamp_levels).upper()
        introduction = _INTRODUCTION.format(lamps=self._lamps, level=max(lamp_levels.values()))
        self.text = Text(why_not or introduction, wrap=True)
        self.start = button(f"Light {self._lamps}", self._send_next_trial)
        self.start.setEnabled(not why_not)
        self.glows = button("", lambda: self._answered(first=True))
        self.dark = button("", lambda: self._answered(first=False))
        self.lay_out(self.text, None, buttons=[self.start, self.glows, self.dark])
        self._offer_answers(False)
        self.resize(460, 180)
        self.finished.connect(self._turn_off)
        view.session.halted.connect(self.reject)
        view.session.document.opened.connect(self.reject)

    def _offer_answers(self, offered: bool) -> None:
        self.glows.setVisible(offered)
        self.dark.setVisible(offered)

    def _send_next_trial(self) -> None:
        self.start.hide()
        self._offer_answers(False)
        trial = self._trials.pop(0)
        self._running = trial

        def sent(_: object) -> None:
            if self._running is trial:
                self.text.setText(f"Trial {2 - len(self._trials)} of 2 has been sent. {trial.question}")
                self.glows.setText(trial.answers[0])
                self.dark.setText(trial.answers[1])
                self._offer_answers(True)

        self._session.run(lambda bench: bench.send(trial.device), sent)

    def _answered(self, first: bool) -> None:
        """Go on to the next trial, or end the check. `first` says which of the two answers was given."""
        assert self._running is not None
        outcome = self._running.proves if first else self._running.otherwise
        if outcome == NEXT:
            self._send_next_trial()
            return
        self._turn_off()
        self._offer_answers(False)
        if outcome == NO_LIGHT:
            self.text.setText(
                f"{self._lamps} stayed dark. Check the supply, the lamp, and the wiring of SCK and SDI."
            )
        else:
            self._store_latch(outcome)

    def _store_latch(self, latch: str) -> None:
        document = self._session.document
        with self.showing_errors():
            device = document.setup.device(self._name)
            with_latch = replace(device, board={**device.board, "latch": latch})
            document.change(document.setup.with_device(with_latch))
            self.text.setText(
                f'This chip needs latch = "{latch}", which is now in the bench. Off has been sent.'
            )

    def _turn_off(self) -> None:
        """Turn the lamps off, if a trial is running."""
        name = self._name  # so that the job holds no reference to the dialog
        if self._running:
            self._running = None
            self._session.run(lambda bench: bench.off(name), survives_off=True)
