"""MAX7314: sixteen lamps, with the bits behind them folded away."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLayout, QWidget

from elbench.chips.max7314.ports import INVERTED, MODES, mode_codes, mode_of, own_intensities
from elbench.chips.max7314.rules import current_phase, duty, is_output, phases
from elbench.chips.max7314.table import INPUTS, PORTS

from ..state.device_view import DeviceView
from ..widgets.channels import Channels
from ..widgets.controls import Control, Reasons, Toggle
from ..widgets.fader import Gang, NarrowFader, RowFader
from ..widgets.forms import Combo, combo
from ..widgets.labels import Text, note, tip
from ..widgets.layouts import Fold, column, row
from ..widgets.picture import FlickerLine
from ..widgets.theme import SMALL, colour, glow_colour, quiet_colour
from .max7314_blink import BlinkRate


class PortLamp(QWidget):
    """An output's LED at its effective duty in each phase, or an input's level."""

    def __init__(self, view: DeviceView, output: str) -> None:
        super().__init__()
        self._view = view
        self._output = output
        #: The duty in each phase. An input has none.
        self._duties: list[float] = []
        self._phase = 0
        self.text = ""
        self.setObjectName(f"lamp_{output}")
        self.setFixedHeight(2 * self.fontMetrics().height() + 8)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("99.6 %") + 2 * self.fontMetrics().height())
        view.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        codes = self._view.device.codes
        self._phase = current_phase(codes)
        if is_output(codes, self._output):
            self._duties = [duty(codes, self._output, phase) for phase in phases(codes)]
            self.text = f"{100 * self._duties[self._phase]:.3g} %"
            tooltip_lines = [
                f"Phase {phase}: lit {100 * part:.3g} % of the time (calculated)"
                for phase, part in enumerate(self._duties)
            ]
        else:
            self._duties = []
            self.text = self._level_text()
            tooltip_lines = ["The level that was read at this pin"]
        self.setToolTip(tip(*tooltip_lines))
        self.setAccessibleName(f"{self._output.upper()}: {self.text}")
        self.update()

    def _level_text(self) -> str:
        high = self._reads_high()
        if high is None:
            return "–"
        return "high" if high else "LOW"

    def _reads_high(self) -> bool | None:
        """Return whether the pin was read as high, or None if there is no fresh reading."""
        state = self._view.state
        if not state or state.stale:
            return None
        if self._output == "o16":
            return state.pins.get("int")
        bank, bit = divmod(int(self._output.removeprefix("p")), 8)
        if INPUTS[bank] not in state.registers:
            return None
        return bool((state.registers[INPUTS[bank]] >> bit) & 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Draw the LED, and beside it the duty or level below the port's name."""
        line = self.fontMetrics().height()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(colour("disabled"))
            painter.setBrush(
                glow_colour(self._duties[self._phase]) if self._duties else Qt.GlobalColor.transparent
            )
            painter.drawEllipse(QRectF(2, 9, 2 * line - 6, 2 * line - 6))
            left = 2 * line + 1
            painter.setPen(quiet_colour())
            painter.drawText(QRectF(left, line + 6, self.width(), line), self.text)
            font = self.font()
            font.setBold(True)
            painter.setFont(font)
            painter.setPen(colour("text"))
            painter.drawText(QRectF(left, 6, self.width(), line), self._output.upper())


class PortMode(Control):
    """A list that sets all of a port's bits at once, to one of MODES."""

    def __init__(self, view: DeviceView, port: str) -> None:
        super().__init__(view, f"{port}_mode")
        self._port = port
        self.box = combo(port, MODES)
        self.box.setSizeAdjustPolicy(Combo.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.box.setPlaceholderText(INVERTED)
        self.box.textActivated.connect(lambda mode: view.edit(mode_codes(view.device.codes, port, mode)))
        layout = row(self.box, self.mark)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.bind(self.box)

    def show_code(self) -> None:
        self.box.setCurrentIndex(self.box.findText(mode_of(self.view.device.codes, self._port)))


class Brightness(NarrowFader):
    """A fader for one port's intensity.

    It works whatever the global intensity and the master say, by giving each port its own.
    """

    @property
    def _mode(self) -> str:
        return mode_of(self.view.device.codes, self.setting.removesuffix("_intensity"))

    @property
    def code(self) -> int:
        """The intensity that the port would have as its own, at the same light."""
        codes = self.view.device.codes
        return {**codes, **own_intensities(codes)}[self.setting]

    @property
    def without_effect(self) -> bool:
        """False, as `whole_edit` makes every edit take effect."""
        return False

    def whole_edit(self, codes: dict[str, int]) -> dict[str, int]:
        """Return `codes` without the ports that are off, and with what gives each port its own intensity."""
        held = self.view.device.codes
        edit = {}
        for name, code in codes.items():
            if mode_of(held, name.removesuffix("_intensity")) != "off":
                edit[name] = code
        for name, code in own_intensities(held).items():
            edit.setdefault(name, code)
        return edit

    def refresh(self) -> None:
        super().refresh()
        # Below 16/16 a port that is off would light, with its PWM inverted.
        self.setEnabled(self._mode not in ("off", "input"))


def _bank(view: DeviceView, ports: range, gang: Gang) -> QLayout:
    """Return a lamp, a mode and a brightness for each of the ports, side by side."""
    return (
        Channels(ports)
        .line("", lambda n: PortLamp(view, f"p{n}"))
        .line("", lambda n: PortMode(view, f"p{n}"))
        .line("", lambda n: Brightness(view, f"p{n}_intensity", gang=gang))
    )


def _phase_bits(view: DeviceView, gang: Gang) -> QLayout:
    """Return a grid of every port's two phase bits and its Link box."""
    return (
        Channels(PORTS)
        .line("", lambda n: Text(f"P{n}", quiet_colour, scale=SMALL), centred=True)
        .line("Phase 0 low", lambda n: Toggle(view, f"p{n}_phase0", "", on=0))
        .line("Phase 1 low", lambda n: Toggle(view, f"p{n}_phase1", "", on=0))
        .line("Link", lambda n: gang.box(f"p{n}_intensity", ""))
    )


def build(view: DeviceView) -> QLayout:
    """Return the layout of a MAX7314's panel."""
    gang = Gang()
    return column(
        row(
            RowFader(view, "master", "Master"),
            Toggle(view, "blink_enable", "Blink"),
            Toggle(view, "blink_flip", "Flip"),
            BlinkRate(view),
        ),
        _bank(view, range(8), gang),
        _bank(view, range(8, 16), gang),
        FlickerLine(view),
        Fold(
            "Phase bits, global intensity and O16",
            _phase_bits(view, gang),
            row(
                RowFader(view, "o16_intensity", "Global and O16"),
                Toggle(view, "global_intensity", "For all ports"),
                Toggle(view, "blink_pin", "BLINK pin"),
            ),
            row(
                PortLamp(view, "o16"),
                Toggle(view, "interrupt_enable", "Output, not INT", on=0),
                Toggle(view, "o16_phase0", "Phase 0 low", on=0),
                Toggle(view, "o16_phase1", "Phase 1 low", on=0),
                None,
            ),
            Reasons(view, "blink_flip", "blink_pin", "o16_phase0"),
            note("Low lights an LED. Under PWM a high phase bit inverts the waveform."),
        ),
        None,
    )
