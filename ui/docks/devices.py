"""The devices: each with its state, its lamps and its own switch."""

import math
from typing import NamedTuple

from PySide6.QtCore import QRect, QRectF, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from elbench.bench.device_state import Lamps
from elbench.devices.driver.lamps import Lamp

from ..dialogs.power import switch_off, switch_on
from ..state.editing import Editor
from ..state.lamp_state import volts_pp
from ..state.session import Session
from ..widgets.icons import draw_icon
from ..widgets.labels import Slot, tip
from ..widgets.layouts import column, row
from ..widgets.switch import Switch
from ..widgets.theme import (
    MARGIN,
    SMALL,
    colour,
    fault_colour,
    glow_colour,
    mixed,
    quiet_colour,
    warning_colour,
)


class Status(NamedTuple):
    """A device's state in words."""

    #: A few words. They begin with "⚠" for trouble, and with "?" if the state is unknown.
    summary: str
    #: The whole story, or "" if there is no more to say.
    detail: str = ""


def status(session: Session, name: str) -> Status:
    """Return the device's state in words. The gravest thing that is true is the one that is told."""
    state = session.state(name)
    held = session.held(name)
    if state is None:
        return Status("not connected")
    if state.unavailable:
        return Status("unavailable", f"Unavailable: {state.unavailable}")
    if state.stale:
        return Status("⚠ no answer", f"The values shown are stale: {state.stale}")
    if state.faults:
        faults = sorted(state.faults, key=lambda fault: fault.name)
        titles = ", ".join(fault.title for fault in faults)
        advice = " ".join(f"{fault.meaning}. {fault.remedy}." for fault in faults[:2])
        return Status(f"⚠ {titles}", advice)
    if state.not_sampling:
        return Status("⚠ no readings", f"No readings: {state.not_sampling}")
    if held is None or state.lamps is Lamps.UNKNOWN:
        return Status("? unknown")
    on_or_off = "on" if state.lamps is Lamps.ON else "off"
    return Status(on_or_off if held.chip.readable else f"{on_or_off}, as sent")


def _light_text(lamp: Lamp) -> str:
    if math.isnan(lamp.light):
        return f"{lamp.name}: not known"
    return f"{lamp.name}: {100 * lamp.light:.3g} %"


class LampRow(QWidget):
    """Each lamp at its calculated brightness, and the mark of a voltage that can hurt."""

    def __init__(self) -> None:
        super().__init__()
        self.lamps: list[Lamp] = []
        self.volts = 0.0
        self._faulty: set[int | None] = set()
        self.setFixedHeight(self.fontMetrics().height() + 2)

    def show_lamps(self, lamps: list[Lamp], faulty: set[int | None], volts: float) -> None:
        """Show the lamps, an alert in place of each channel in `faulty`, and `volts` (Vpp) unless 0."""
        # They are compared as text, because an unknown light is NaN, which equals nothing.
        if repr((lamps, faulty, volts)) == repr((self.lamps, self._faulty, self.volts)):
            return
        self.lamps = lamps
        self._faulty = faulty
        self.volts = volts
        lights = ", ".join(_light_text(lamp) for lamp in lamps)
        self.setToolTip(tip("Calculated, as a part of the chip's most", lights))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        pitch = min(self.height(), self.width() / max(len(self.lamps), 1))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, lamp in enumerate(self.lamps):
                box = QRectF(index * pitch + 1, (self.height() - pitch) / 2 + 1.5, pitch - 3, pitch - 3)
                if lamp.channel in self._faulty:
                    draw_icon(painter, box.toRect().adjusted(-2, -2, 2, 2), "alert", fault_colour())
                    continue
                painter.setPen(colour("disabled"))
                painter.setBrush(
                    Qt.GlobalColor.transparent if math.isnan(lamp.light) else glow_colour(lamp.light)
                )
                painter.drawEllipse(box)
            if self.volts:
                text = f"{self.volts:.0f} Vpp"
                left = self.width() - self.fontMetrics().horizontalAdvance(text) - self.height()
                draw_icon(painter, QRect(left, 0, self.height(), self.height()), "flash", fault_colour())
                painter.setPen(fault_colour())
                painter.drawText(
                    self.rect(), Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text
                )


class DeviceCard(QWidget):
    """One device in the list: its name, switch, place, lamps and state."""

    def __init__(self, editor: Editor, name: str) -> None:
        super().__init__()
        self._editor = editor
        self._name = name
        self.selected = False
        title = Slot()
        self._place = Slot(quiet_colour, scale=SMALL)
        self.state = Slot(scale=SMALL)
        font = title.font()
        font.setBold(True)
        title.setFont(font)
        title.say(name)
        self.switch = Switch(f"{name} on or off")
        self.lamps = LampRow()
        self.switch.clicked.connect(self._switched)
        heading = row(title, self.switch)
        heading.setStretchFactor(title, 1)
        layout = column(heading, self._place, self.lamps, self.state, margin=MARGIN)
        layout.setSpacing(1)
        self.setLayout(layout)

    def refresh(self) -> str:
        """Show the device's present state, and return it in words for a screen reader."""
        session = self._editor.session
        name = self._name
        summary, detail = status(session, name)
        state = session.state(name)
        device = session.shown(name)
        if state and state.registers:
            device = device.with_board_pins(state.registers)
        lamps = list(device.chip.lamps(device))
        if state is None or state.lamps is Lamps.UNKNOWN:
            lamps = [Lamp(lamp.name, lamp.channel, math.nan) for lamp in lamps]
        faulty = {fault.channel for fault in state.faults} if state else set()
        self.lamps.show_lamps(lamps, faulty, volts_pp(session, name))
        self._place.say(device.place)
        self.state.say(summary)
        if summary.startswith("⚠"):
            self.state.set_colour(fault_colour)
        elif summary.startswith("?"):
            self.state.set_colour(warning_colour)
        else:
            self.state.set_colour(quiet_colour)
        self.setToolTip(tip(detail))
        self.switch.setEnabled(session.reaches(name))
        self.switch.setChecked(name in session.may_be_lit())  # unknown counts as on, so a click turns it off
        self.switch.setToolTip(
            tip("Turn it off" if self.switch.isChecked() else "Turn it on, with the file's settings")
        )
        return f"{name}, {device.place}, {summary}"

    def _switched(self) -> None:
        if self.switch.isChecked():
            switch_off(self._editor, self._name)
        else:
            switch_on(self._editor, self._name, self.window())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            tint = 0.13 if self.selected else 0.0
            painter.fillRect(self.rect(), mixed(colour("card"), colour("accent"), tint))
            if self.selected:
                painter.fillRect(0, 0, 3, self.height(), colour("accent"))
            painter.fillRect(0, self.height() - 1, self.width(), 1, colour("window"))


class DeviceList(QListWidget):
    """Lists a card for each device, and knows which one the user has chosen."""

    chosen = Signal()

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self.cards: dict[str, DeviceCard] = {}
        self.setAccessibleName("Devices")
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("MAX14521E at 0x78") + 30)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.currentRowChanged.connect(self.chosen)
        self.chosen.connect(self._mark_the_choice)
        editor.session.changed.connect(self._refresh)

    @property
    def current(self) -> str | None:
        """The name of the chosen device, or None."""
        return list(self.cards)[self.currentRow()] if self.currentRow() >= 0 else None

    def choose(self, name: str) -> None:
        if name in self.cards:
            self.setCurrentRow(list(self.cards).index(name))

    def step(self, count: int) -> None:
        """Choose the device `count` rows further down, wrapping around at the ends."""
        if self.cards:
            self.setCurrentRow((self.currentRow() + count) % len(self.cards))

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0" * 19) + 30, 200)

    def _mark_the_choice(self) -> None:
        for name, card in self.cards.items():
            card.selected = name == self.current
            card.update()

    def _refresh(self) -> None:
        names = list(self._editor.session.document.setup.devices)
        devices_changed = names != list(self.cards)
        if devices_changed:
            self._rebuild(names)
        for index, card in enumerate(self.cards.values()):
            self.item(index).setData(Qt.ItemDataRole.AccessibleTextRole, card.refresh())
        if devices_changed:
            self.chosen.emit()

    def _rebuild(self, names: list[str]) -> None:
        """Make a new card for each device. A device that has been added is chosen."""
        added_rows = [index for index, name in enumerate(names) if name not in self.cards]
        chosen_row = added_rows[0] if added_rows else max(self.currentRow(), 0)
        with QSignalBlocker(self):
            self.clear()
            self.cards = {name: DeviceCard(self._editor, name) for name in names}
            for card in self.cards.values():
                item = QListWidgetItem()
                self.addItem(item)
                item.setSizeHint(QSize(100, card.sizeHint().height()))
                self.setItemWidget(item, card)
            self.setCurrentRow(min(chosen_row, len(names) - 1))
