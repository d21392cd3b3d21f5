"""Which trace the plot and its figures are about, and which other is drawn behind it."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QWidget

from ..widgets.forms import Combo, combo
from ..widgets.layouts import holding, row
from .traces import Trace, Traces

_NOTHING = "nothing else"


class TraceChoice(QWidget):
    """Two lists of the live devices and the open recordings, for the first trace and the second."""

    #: Emitted when the traces on offer have changed.
    changed = Signal()

    def __init__(self, traces: Traces) -> None:
        super().__init__()
        self._traces = traces
        #: The open recording's traces, by title.
        self.recordings: dict[str, Trace] = {}
        #: What the lists were last filled from.
        self._listed: object = None
        self.first = combo("Trace", [], hint="The readouts, statistics and cursors are of this trace")
        self.second = combo("Second trace", [], hint="Drawn faintly behind it")
        for each in (self.first, self.second):
            each.setSizeAdjustPolicy(Combo.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            each.setMinimumContentsLength(12)
        self._second_with_caption = holding(row("with", self.second))
        self.setLayout(row(self.first, self._second_with_caption))
        traces.session.changed.connect(self._fill_lists)
        traces.session.document.renamed.connect(self._rename)
        self._fill_lists()

    @property
    def chosen(self) -> tuple[Trace, Trace | None]:
        """The first trace, and the second if a different one is chosen."""
        first = self.first.currentText()
        second = self.second.currentText() if self.second.currentIndex() > 0 else ""
        if second in ("", first):
            return self._trace(first), None
        return self._trace(first), self._trace(second)

    def follow(self, device: str | None) -> None:
        """Make the device the first trace, if it has one. If it was the second, the two change places."""
        if device in self._traces.devices:
            if self.second.currentText() == device:
                self.second.setCurrentText(self.first.currentText())
            self.first.setCurrentText(device or "")

    def show_recordings(self, recordings: dict[str, Trace]) -> None:
        """Offer these recordings. The first becomes the chosen trace, and what was chosen goes behind it."""
        chosen_before = self.first.currentText()
        self.recordings = recordings
        self._fill_lists()
        if recordings:
            self.first.setCurrentText(next(iter(recordings)))
            self.second.setCurrentText(chosen_before)

    def _trace(self, title: str) -> Trace:
        return self.recordings.get(title) or self._traces.trace(title)

    def _rename(self, old: str, new: str) -> None:
        for box in (self.first, self.second):
            box.setItemText(box.findText(old), new)

    def _fill_lists(self) -> None:
        """List the devices and the recordings, and keep each list's choice if it is still there."""
        titles = [*self._traces.devices, *self.recordings]
        listed = (titles, self._traces.meter_unit)
        if listed == self._listed:
            return
        self._listed = listed
        for box, offered in ((self.first, titles), (self.second, [_NOTHING, *titles])):
            with QSignalBlocker(box):
                current = box.currentText()
                box.clear()
                box.addItems(offered)
                box.setCurrentText(current)
        self._second_with_caption.setVisible(len(titles) > 1)
        self.changed.emit()
