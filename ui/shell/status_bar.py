"""Notices, which snapshot is live, and the mark of a recording that is being made."""

from PySide6.QtWidgets import QStatusBar

from ..plots.traces import Traces
from ..state.snapshots import Snapshots
from ..state.wording import clock_text, plain
from ..widgets.labels import Text
from ..widgets.theme import fault_colour, quiet_colour

_NOTICE_MS = 10_000


class StatusBar(QStatusBar):
    """Shows the latest notice, snapshots A and B, and how long the recording has run."""

    def __init__(self, traces: Traces, snapshots: Snapshots) -> None:
        super().__init__()
        self._traces = traces
        self._snapshots = snapshots
        self.sides = Text("", quiet_colour)
        self.recording = Text("", fault_colour, bold=True)
        self.addPermanentWidget(self.sides)
        self.addPermanentWidget(self.recording)
        traces.session.notice.connect(self._notice)
        traces.session.edited.connect(self.clearMessage)
        traces.session.applied.connect(self.clearMessage)
        traces.session.changed.connect(self._show_sides)
        traces.advanced.connect(self._show_recording)

    def _notice(self, text: str) -> None:
        self.showMessage(plain(text), _NOTICE_MS)

    def _show_sides(self) -> None:
        self.sides.setText(self._snapshots.summary)

    def _show_recording(self) -> None:
        self.recording.setText(
            f"● REC {clock_text(int(self._traces.recorded_s))}" if self._traces.recorder else ""
        )
