"""MAX14521E's one fault."""

from collections.abc import Sequence

from ...devices.driver.chip import Device
from ...devices.driver.faults import Fault, Recovery, Watcher
from ...registers.table import Image
from .table import OVRTEMP_BIT, POWER

OVRTEMP = Fault(
    "OVRTEMP",
    "Thermal shutdown",
    "The die passed 160 °C, and all four lamps are latched off",
    "Too much lamp area, voltage or frequency, or a shorted lamp",
    "Let it cool and lower the load, then pulse RB low, which also clears every register",
    Recovery.RESET,
)


class Max14521eWatcher(Watcher):
    """Notices a MAX14521E's thermal shutdown, in the register that every read includes."""

    def seen(self, device: Device, registers: Image) -> None:
        super().seen(device, registers)
        if registers[POWER] & OVRTEMP_BIT:
            self.active = self.active | {OVRTEMP}
        else:
            self.active = self.active - {OVRTEMP}

    def blind_spots(self, device: Device) -> Sequence[str]:
        return ["open or shorted lamp"]
