"""A slider with a typed entry in units, and the register code that it amounts to."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QLayout, QSizePolicy

from elbench.devices.driver.chip import Device
from elbench.registers.scales import Magnitude

from ..state.device_view import DeviceView
from ..state.wording import label
from .controls import Control
from .inputs import Entry, Slider
from .labels import Text, tip
from .layouts import column, row
from .theme import SMALL, quiet_colour

#: The relative difference up to which two values count as equal.
_TOLERANCE = 1e-9
#: The pixels that an entry needs besides its text.
_ENTRY_PADDING = 14


class Gang:
    """A group of faders that can be linked.

    Those whose Link boxes are ticked take the same value, each as far as its range and limit go.
    """

    def __init__(self) -> None:
        self._boxes: dict[str, QCheckBox] = {}

    def box(self, setting: str, caption: str = "Link") -> QCheckBox:
        """Make and return the Link box for a setting."""
        box = QCheckBox(caption)
        self._boxes[setting] = box
        box.setObjectName(f"link_{setting}")
        box.setAccessibleName(f"Link {setting}")
        box.setToolTip(tip("Linked channels move together"))
        return box

    def partners(self, setting: str) -> list[str]:
        """Return the other settings that move with this one."""
        linked = [name for name, box in self._boxes.items() if box.isChecked()]
        if setting not in linked:
            return []
        return [name for name in linked if name != setting]


class Fader(Control):
    """A slider, a typed entry and the register code, for one setting. Each subclass arranges them."""

    orientation = Qt.Orientation.Horizontal

    def __init__(
        self,
        view: DeviceView,
        setting: str,
        caption: str = "",
        *,
        gang: Gang | None = None,
        aside: Callable[[Device], str] | None = None,
    ) -> None:
        """Build the parts. `aside` gives a text to show beside the code."""
        super().__init__(view, setting)
        self._gang = gang
        self._aside = aside
        self._scale: Magnitude | None = None
        #: The value at each of the slider's positions.
        self._values: list[float] = []
        self.slider = Slider(self.orientation)
        self.entry = Entry()
        self.entry.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.code_label = Text("", quiet_colour, scale=SMALL)
        self.slider.valueChanged.connect(self._slider_moved)
        self.entry.editingFinished.connect(self._typed)
        self.entry.stepped.connect(self._stepped)
        view.session.halted.connect(self._abandon_input)
        view.session.interrupted.connect(self._abandon_input)
        self.entry.setFixedWidth(self._widest_value() + _ENTRY_PADDING)
        self._digits = max(len(f"{view.device.chip.table.highest_code(setting):X}"), 2)
        # Of a fixed width, or a changing code would move the slider.
        self.code_label.setMinimumWidth(
            self.code_label.fontMetrics().horizontalAdvance("0x" + "D" * self._digits)
        )
        self.code_label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setLayout(self.arrange(caption))
        self.bind(self.slider, self.entry)

    def arrange(self, caption: str) -> QLayout:
        """Return the layout of the slider, the entry, the code and the mark."""
        raise NotImplementedError

    def _widest_value(self) -> int:
        """Return the width in pixels of the longest text at either end of the scale."""
        scale = self.view.device.magnitude(self.setting)
        metrics = self.fontMetrics()
        end_codes = (*scale.steps[:8], *scale.steps[-40:])
        return max(metrics.horizontalAdvance(scale.entry_text(code)) for code in end_codes)

    def show_code(self) -> None:
        device = self.view.device
        scale = device.magnitude(self.setting)
        with QSignalBlocker(self.slider):
            self._place_slider(scale, device.ceiling(self.setting))
        if not self.entry.isModified():
            text = scale.entry_text(self.code)
            if text != self.entry.text():
                self.entry.setText(text)
        aside = f"{self._aside(device)} · " if self._aside else ""
        self.code_label.setText(f"{aside}0x{self.code:0{self._digits}X}")

    def _place_slider(self, scale: Magnitude, ceiling: float) -> None:
        """Set the slider's range, its stop at the limit, and its position."""
        if scale is not self._scale:
            self._scale = scale
            self._values = [scale.value(code) for code in scale.steps]
            self.slider.setRange(0, len(self._values) - 1)
            self.slider.setPageStep(max(len(self._values) // 20, 1))
        highest_allowed = bisect_right(self._values, ceiling * (1 + _TOLERANCE)) - 1
        stop_at = highest_allowed if highest_allowed < self.slider.maximum() else None
        if stop_at != self.slider.stop_at:
            self.slider.stop_at = stop_at
            self.slider.update()
        self.slider.setValue(bisect_left(self._values, scale.value(self.code) * (1 - _TOLERANCE)))

    def _slider_moved(self, position: int) -> None:
        if self.slider.stop_at is not None and position > self.slider.stop_at:
            position = self.slider.stop_at
            self.view.session.notice.emit(
                f"{label(self.setting)} is limited to {self.view.device.limits[self.setting]}"
            )
        self.entry.setModified(False)
        self._set(self.view.device.magnitude(self.setting).steps[position], self.slider.gesture)

    def _stepped(self, steps: int) -> None:
        self.entry.setModified(False)
        self._set(self.view.device.magnitude(self.setting).neighbour(self.code, steps))

    def _typed(self) -> None:
        if not self.entry.isModified():
            return
        self.entry.setModified(False)
        code = self.view.parse(self.setting, self.entry.text())
        if code is None:
            self.show_code()
        else:
            self._set(code)

    def _set(self, code: int, gesture: object = None) -> None:
        """Edit the setting, and give the linked ones the nearest value that they may have."""
        device = self.view.device
        value = device.magnitude(self.setting).value(code)
        partners = self._gang.partners(self.setting) if self._gang else []
        together = {name: device.magnitude(name).nearest(value, device.ceiling(name)) for name in partners}
        self.view.edit(self.whole_edit({self.setting: code, **together}), gesture)
        self.show_code()

    def whole_edit(self, codes: dict[str, int]) -> dict[str, int]:
        """Return `codes`, with whatever else has to change for them to take effect."""
        return codes

    def _abandon_input(self) -> None:
        """End a drag, and discard what is half typed."""
        self.slider.let_go()
        self.entry.setModified(False)
        self.show_code()


class RowFader(Fader):
    """A fader on one line. Those below each other line up."""

    def arrange(self, caption: str) -> QLayout:
        least_width = self.fontMetrics().horizontalAdvance("1600 kHz") + _ENTRY_PADDING
        self.entry.setFixedWidth(max(self.entry.maximumWidth(), least_width))
        self.code_label.fix_width(self.code_label.minimumWidth())
        captions = [caption] if caption else []
        return row(*captions, self.slider, self.entry, self.code_label, self.mark)


class UprightFader(Fader):
    """A fader with a vertical slider, for a channel's main setting."""

    orientation = Qt.Orientation.Vertical

    def arrange(self, caption: str) -> QLayout:
        self.slider.setMinimumHeight(60)
        balance = Text()  # as wide as the mark, which keeps the entry centred
        balance.setFixedWidth(self.mark.width())
        self.code_label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout = column(row(None, balance, self.entry, self.mark, None), self.code_label, row(self.slider))
        layout.setSpacing(2)
        return layout


class StackedFader(Fader):
    """A fader with the entry above the slider, for a channel's column."""

    def arrange(self, caption: str) -> QLayout:
        self.code_label.fix_width(self.code_label.minimumWidth())
        layout = column(row(None, self.entry, self.code_label, self.mark, None), self.slider)
        layout.setSpacing(1)
        return layout


class NarrowFader(Fader):
    """A fader that hides its code, so that eight fit side by side."""

    def arrange(self, caption: str) -> QLayout:
        self.slider.setMinimumWidth(20)
        self.code_label.hide()
        layout = column(row(None, self.entry, self.mark, None), self.slider)
        layout.setSpacing(1)
        return layout
