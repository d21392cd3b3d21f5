"""Channels side by side, in aligned columns."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from ..state.device_view import DeviceView
from .controls import Control
from .fader import Fader
from .labels import Text, tip
from .theme import CHANNEL_COLOUR_COUNT, channel_colour, fault_colour


class ChannelHeading(Text):
    """The channel's name in its colour, or its fault."""

    def __init__(self, view: DeviceView, name: str, channel: int) -> None:
        super().__init__(name, bold=True)
        self._view = view
        self._name = name
        self._channel = channel
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        view.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        faults = self._view.faults_on(self._channel)
        self.setText(f"⚠ {self._name} fault" if faults else self._name)
        self.set_colour(fault_colour if faults else partial(channel_colour, self._channel))
        self.setToolTip(tip(*(fault.meaning for fault in faults)))


class Channels(QGridLayout):
    """A grid with a column of captions, and then a column for each channel."""

    def __init__(self, channels: Sequence[int]) -> None:
        super().__init__()
        self._channels = channels
        self._rows = 0
        self.setHorizontalSpacing(6)
        self.setVerticalSpacing(2)
        for index in range(len(channels)):
            self.setColumnStretch(index + 1, 1)

    def headings(self, view: DeviceView, prefix: str) -> "Channels":
        """Add a row of headings, each `prefix` and the channel's number, and return the grid."""
        return self.line("", lambda n: ChannelHeading(view, f"{prefix}{n}", n))

    def line(
        self,
        caption: str,
        make: Callable[[int], QWidget | None],
        *,
        centred: bool = False,
        grows: bool = False,
    ) -> "Channels":
        """Add a row with the widget that `make` gives for each channel, and return the grid.

        None leaves the cell empty. A row that `grows` takes the spare height.
        """
        if caption:
            self.addWidget(Text(caption), self._rows, 0)
        for column, channel in enumerate(self._channels, start=1):
            if widget := make(channel):
                self.addWidget(widget, self._rows, column)
                if isinstance(widget, Fader) and len(self._channels) <= CHANNEL_COLOUR_COUNT:
                    widget.slider.channel = channel
                if centred and isinstance(widget, Control):  # balances the room for its mark
                    widget.setContentsMargins(widget.mark.width() + 5, 0, 0, 0)
                if centred:
                    self.setAlignment(widget, Qt.AlignmentFlag.AlignHCenter)
        self.setRowStretch(self._rows, 1 if grows else 0)
        self._rows += 1
        return self
