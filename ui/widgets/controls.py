"""What every control of a setting shares, and the simple ones."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QBrush, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QWidget

from elbench.registers.table import Access

from ..state.device_view import DeviceView, Mark
from ..state.wording import label
from .forms import Combo
from .labels import Slot, Text, tip
from .layouts import row
from .theme import SMALL, colour, quiet_colour, warning_colour

_RESTART_WARNING = "Changing it while the chip is on turns it off and on again"


class Control(QWidget):
    """The base of a widget that shows and edits one setting.

    Subclasses call `bind` with their inputs once those are built.
    """

    def __init__(self, view: DeviceView, setting: str) -> None:
        super().__init__()
        self.view = view
        self.setting = setting
        self.field = view.device.chip.table.settings[setting]
        self.mark = Text("", warning_colour, bold=True)
        self.mark.setFixedWidth(self.mark.fontMetrics().horizontalAdvance("→") + 1)
        self.setObjectName(setting)
        #: What the mark and the tooltip were last made from.
        self._shown: object = None

    def bind(self, *inputs: QWidget) -> None:
        """Give the inputs their accessible names, and start following the device."""
        for each in inputs:
            each.setAccessibleName(f"{self.view.name} {self.setting}")
            each.setAccessibleDescription(self.field.help)
        self.view.changed.connect(self.refresh)
        self.refresh()

    @property
    def code(self) -> int:
        """The setting's register code, as it is to be shown."""
        return self.view.device.codes[self.setting]

    def show_code(self) -> None:
        """Make the inputs show `code`, without editing the setting."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Bring the value, its mark and the tooltip up to date. Disable a pin that is not wired."""
        view = self.view
        self.show_code()
        mark = view.mark(self.setting)
        idle_reason = view.idle.get(self.setting, "")
        limit = view.device.limits.get(self.setting)
        value_in_file = view.filed.text(self.setting) if mark is Mark.DIFFERS else ""
        shown = (mark, idle_reason, limit, value_in_file)
        if shown == self._shown:
            return
        self._shown = shown
        sign, meaning = mark.value
        self.mark.setText(sign)
        self.mark.set_colour(quiet_colour if mark in (Mark.SENT, Mark.PENDING) else warning_colour)
        self.setToolTip(
            tip(
                f"{label(self.setting)}: {self.field.help}",
                _RESTART_WARNING if self.field.only_while_off else "",
                f"Limit: {limit}" if limit is not None else "",
                f"No effect while {idle_reason}" if idle_reason else "",
                f"{sign} {meaning} {value_in_file}".strip(),
            )
        )
        self.update()
        self.setEnabled(self.field.access is not Access.PIN or self.field.label.lower() in view.device.pins)

    @property
    def without_effect(self) -> bool:
        """Whether the control can be used, but other settings keep it from having an effect."""
        return self.setting in self.view.idle and self.isEnabled()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Hatch the background of a control that has no effect.

        It is not greyed: it stays usable, so that a value can be made ready before it takes effect.
        """
        if self.without_effect:
            with QPainter(self) as painter:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QBrush(colour("line"), Qt.BrushStyle.BDiagPattern))
                painter.drawRoundedRect(self.rect(), 4, 4)


class Toggle(Control):
    """A one-bit setting. `on` is the code that shows as ticked."""

    def __init__(self, view: DeviceView, setting: str, caption: str, on: int = 1) -> None:
        super().__init__(view, setting)
        self._on = on
        self.box = QCheckBox(caption)
        self.box.clicked.connect(self.ticked)
        self.setLayout(row(self.box, self.mark))
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.bind(self.box)

    def ticked(self, ticked: bool) -> None:
        """Edit the setting after a click on the box."""
        self.view.edit({self.setting: self._on if ticked else 1 - self._on})

    def show_code(self) -> None:
        self.box.setChecked(self.code == self._on)


class Selector(Control):
    """A setting with a few values."""

    def __init__(
        self, view: DeviceView, setting: str, caption: str = "", names: tuple[str, ...] = ()
    ) -> None:
        """List the setting's values. `names`, indexed by code, replace the scale's own texts."""
        super().__init__(view, setting)
        scale = view.device.scale(setting)
        self.box = Combo()
        for code in scale.steps:
            self.box.addItem(names[code] if names else scale.text(code), code)
        self.box.activated.connect(lambda index: view.edit({setting: self.box.itemData(index)}))
        captions = [caption] if caption else []
        layout = row(*captions, self.box, self.mark)
        layout.setStretchFactor(self.box, 1)
        self.setLayout(layout)
        self.bind(self.box)

    def show_code(self) -> None:
        text = self.view.device.text(self.setting)
        # A chip can hold a second code for a value, or one that the datasheet forbids.
        index = max(self.box.findData(self.code), self.box.findText(text))
        with QSignalBlocker(self.box):
            self.box.setPlaceholderText(text if index < 0 else "")
            self.box.setCurrentIndex(index)


class Reasons(Slot):
    """A line that says why some of the given settings have no effect."""

    def __init__(self, view: DeviceView, *settings: str) -> None:
        super().__init__(quiet_colour, scale=SMALL)
        self._view = view
        self._settings = settings
        view.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        idle = self._view.idle
        reasons = dict.fromkeys(idle[name] for name in self._settings if name in idle)
        self.say(f"Hatched: no effect while {'; '.join(reasons)}" if reasons else "")
