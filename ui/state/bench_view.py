"""The open file, the chips, and the edits on their way, put together as the window shows them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from elbench.bench.device_state import DeviceState
from elbench.devices.compare import Difference, setting_differences
from elbench.devices.driver.chip import Device
from elbench.devices.setup import Setup
from elbench.registers.table import Codes

from ..connection.outbox import Live
from .document import Document


class LeftOn(NamedTuple):
    """A device that the user chose to leave on."""

    name: str
    #: The outputs that were on at that moment, as text.
    outputs: str


class BenchView(QObject):
    """Answers what the window should show of each device, from the file, the chips and pending edits."""

    #: What the window shows of a device, or of the connection, may be different now.
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.document = Document()
        self.live: Live | None = None
        #: By device, the codes of the edits that are on their way to its chip.
        self._pending: dict[str, dict[str, int]] = {}
        #: The devices that the user left on and that nothing watches now, by their place or identity.
        self.left_on: dict[object, LeftOn] = {}
        #: The same, and also those that the connection has not let go of yet.
        self._leaving: dict[object, LeftOn] = {}
        #: Each (device, setting) that the window keeps changing by itself. It is no difference from the file.
        self.cycling: set[tuple[str, str]] = set()

    def leave_on(self, names: Iterable[str]) -> None:
        """Remember that these devices are left on, to show them while no connected bench has them."""
        for name in names:
            device = self.document.setup.devices.get(name)
            held = self.held(name) if device else None
            outputs = held.lit_text if held and held.outputs_on else "state unknown"
            key: object
            if device is None:
                key = name  # a chip that is not on the bench is named by its place
            elif device.address:
                key = device.place
            else:
                key = device.identity
            self._leaving[key] = LeftOn(name, outputs)

    def note_what_was_left(self) -> None:
        """Update `left_on`: add what the connection has let go of, and forget what it watches again."""
        watched: set[object] = set()
        if self.live:
            watched.update(self.live.unlisted_lit)
            for device in self.live.setup.devices.values():
                watched.update((device.place, device.identity))
        watched_again = watched.intersection(self.left_on)
        self._leaving = {key: left for key, left in self._leaving.items() if key not in watched_again}
        self.left_on = {key: left for key, left in self._leaving.items() if key not in watched}

    def forget_what_was_left(self) -> None:
        self.left_on = {}
        self._leaving = {}

    def state(self, name: str) -> DeviceState | None:
        """Return the device's last known state, or None while it is not on a connected bench."""
        if self.live is None:
            return None
        known = self.live.setup.devices.get(name)
        filed = self.document.setup.devices.get(name)
        if known and filed and (known.chip, known.address) == (filed.chip, filed.address):
            return self.live.states[name]
        return None

    def reaches(self, name: str) -> bool:
        """Return whether the device is on a connected bench, and is available there."""
        state = self.state(name)
        return state is not None and not state.unavailable

    def pending(self, name: str) -> Codes:
        """Return the codes of the edits that are on their way to the device's chip."""
        return self._pending.get(name, {})

    def held(self, name: str) -> Device | None:
        """Return the device as its chip was last read or sent, or None if that is not known."""
        state = self.state(name)
        if state is None or state.codes is None or self.live is None:
            return None
        filed = self.document.setup.devices[name]
        pins = {role: pin for role, pin in filed.pins.items() if pin in self.live.pins}
        return replace(filed.changed(state.codes), pins=pins)

    def shown(self, name: str) -> Device:
        """Return the device as the controls show it.

        That is the chip's settings where they are known, or else the file's, with the pending edits on top.
        """
        device = self.held(name) or self.document.setup.devices[name]
        return device.changed(self.pending(name))

    @property
    def shown_setup(self) -> Setup:
        """The file's setup, with each device as the controls show it."""
        setup = self.document.setup
        return replace(setup, devices={name: self.shown(name) for name in setup.devices})

    def differences(self) -> list[Difference]:
        """Return the settings that differ, with the chip's value on the left and the file's on the right."""
        found = []
        for name, filed in self.document.setup.devices.items():
            if self.held(name):
                found += setting_differences(self.shown(name), filed)
            elif self.reaches(name) and not filed.chip.readable and not self.pending(name):
                found += [
                    Difference(name, setting, "unknown", filed.text(setting)) for setting in filed.codes
                ]
        return [each for each in found if (each.device, each.setting) not in self.cycling]

    def lit(self) -> list[str]:
        """Return the names of the devices that are known to have an output on."""
        sent = [name for name in self.document.setup.devices if self.held(name) or self.pending(name)]
        return [name for name in sent if self.shown(name).outputs_on]

    def may_be_lit(self) -> list[str]:
        """Return the names of the reachable devices that are on, or whose state is unknown."""
        names = []
        for name in self.document.setup.devices:
            state = self.state(name)
            if state is None or state.unavailable:
                continue
            if state.lamps.may_be_lit or name in self.lit():
                names.append(name)
        return names

    def blind_spots(self) -> list[tuple[str, str]]:
        """Return what is not monitored on the connected devices, as (device, description)."""
        spots: list[tuple[str, str]] = []
        for name in self.document.setup.devices:
            if state := self.state(name):
                spots += [(name, spot) for spot in state.unseen]
        return spots

    def lit_differences(self) -> list[Difference]:
        """Return the differences from the file of only those chips that are lit.

        A chip that is dark, perhaps from All off, says nothing about the settings that the user wants.
        """
        lit = self.lit()
        return [each for each in self.differences() if each.device in lit and self.held(each.device)]
