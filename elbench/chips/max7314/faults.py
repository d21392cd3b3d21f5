"""MAX7314 has no faults of its own; its watcher reads the inputs and logs their changes."""

from collections.abc import Sequence

from ...devices.driver.chip import Device
from ...devices.driver.conversation import read_registers
from ...devices.driver.faults import Fault, Watcher
from ...devices.driver.steps import Conversation
from ...registers.table import Codes, Image
from .table import AS_INPUT, CONFIG, INPUTS, PORTS

#: The bit of CONFIG that says that an input has changed.
_INTERRUPT_STATUS = 0x80


def _input_changed(meaning: str, port: int | None = None) -> Fault:
    return Fault(
        "INT",
        "Input changed",
        meaning,
        "A switch or signal on an input",
        "None needed",
        channel=port,
        notice=True,
    )


class Max7314Watcher(Watcher):
    """Reads a MAX7314's inputs, and reports each change as a notice."""

    def __init__(self) -> None:
        super().__init__()
        self._interrupted = False
        #: The level of each input port at the last poll.
        self._levels: dict[int, int] = {}

    def seen(self, device: Device, registers: Image) -> None:
        super().seen(device, registers)
        if registers[CONFIG] & _INTERRUPT_STATUS:
            self._interrupted = True

    def poll(self, device: Device, wanted: Codes | None) -> Conversation[None]:
        self.registers = yield from read_registers(device, INPUTS)
        bits = self.registers[INPUTS[0]] | (self.registers[INPUTS[1]] << 8)
        levels = {port: (bits >> port) & 1 for port in PORTS if device.codes[f"p{port}_mode"] == AS_INPUT}
        if self._interrupted and not self._levels:
            self.events.append(_input_changed("An input changed before elbench connected"))
        for port, level in levels.items():
            if port in self._levels and self._levels[port] != level:
                self.events.append(_input_changed(f"Input P{port} went {'high' if level else 'low'}", port))
        self._levels = levels
        self._interrupted = False

    def blind_spots(self, device: Device) -> Sequence[str]:
        return ["LED faults, and input pulses shorter than 250 ms"]
