"""MAX25014's faults."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from ...adapters.base import GetPin
from ...devices.driver.chip import Device
from ...devices.driver.conversation import exchange, reading
from ...devices.driver.faults import UNEXPECTED_RESET, Fault, Recovery, Watcher
from ...devices.driver.steps import Conversation
from ...registers.table import Codes, Image
from .rules import low_dim_strings, used_strings
from .table import CHANNELS, DIAG, IMODE, OPEN, SHORTED_LED, SHORTGND

FAULT_REGISTERS = (OPEN, SHORTGND, SHORTED_LED, DIAG)
_HW_RST = 0x04

_BITS: dict[tuple[int, int], Fault] = {
    (DIAG, 5): Fault(
        "IREFOOR",
        "IREF out of range",
        "The IREF current is out of range, and the chip has stopped",
        "R_IREF is outside 27.5 kΩ to 83.5 kΩ, missing or shorted",
        "Fit the right resistor, then toggle EN",
        Recovery.RESET,
    ),
    (DIAG, 4): Fault(
        "BSTUV",
        "Boost undervoltage",
        "The boost output fell too low, and the converter is latched off",
        "A shorted or overloaded output, a weak supply, or a wrong R6/R7 divider",
        "Remove the overload, then toggle ENA",
        Recovery.TOGGLE,
    ),
    (DIAG, 3): Fault(
        "BSTOV",
        "Boost overvoltage",
        "The boost output is at its overvoltage limit",
        "An open string, an unused output that is not disabled, or an R6/R7 limit set too low",
        "Check the strings and the divider; it clears when the voltage falls",
    ),
    (DIAG, 1): Fault(
        "OTW",
        "Temperature warning",
        "The die is above 125 °C",
        "High current, strings of unequal voltage, or poor cooling",
        "Lower the current or cool the board; it clears by itself",
    ),
    (DIAG, 0): Fault(
        "OT",
        "Thermal shutdown",
        "The die passed 165 °C, and the chip has shut down",
        "High current, shorted LEDs, or poor cooling",
        "Lower the current: it restarts by itself once it is 15 °C cooler",
    ),
}
for _n in CHANNELS:
    _BITS[OPEN, _n - 1] = Fault(
        f"OUT{_n}O",
        f"String {_n} open",
        f"String {_n} is open, and the chip no longer regulates it",
        "A broken LED, wire or connector, or an unused output that is not disabled. A short to ground while "
        "running also reads as open, and then the string goes on conducting, without a limit",
        "Repair the string, then toggle EN, which resets the registers",
        Recovery.RESET,
        _n,
    )
    _BITS[SHORTGND, _n - 1] = Fault(
        f"OUT{_n}SG",
        f"String {_n} shorted to ground",
        f"OUT{_n} was shorted to ground at start-up, so the converter will not start",
        "A pinched wire or a solder bridge at the string's cathode",
        "Remove the short, then toggle EN, which resets the registers",
        Recovery.RESET,
        _n,
    )
    _BITS[SHORTED_LED, _n - 1] = Fault(
        f"OUT{_n}SL",
        f"String {_n} shorted LED",
        f"String {_n} has a shorted LED, and is held off",
        "A failed LED, a shorter string than the others, or SLDET set too low",
        "Replace the LED or raise SLDET; it clears by itself",
        channel=_n,
    )
_UNEXPLAINED_FLTB = Fault(
    "FLTB",
    "Fault pin low",
    "FLTB is low, and no fault bit is set",
    "The line has no pull-up, or another part shares it",
    "Check the wiring of FLTB",
)
FSEN = Fault(
    "FSEN",
    "Forced on",
    "Current flows although ENA is 0: FSEN is high, which lights every string at 100 %",
    "FSEN is driven or pulled high. A string whose output is shorted can also conduct",
    "Pull FSEN low, or cut the power",
    lights=True,
)


class Max25014Watcher(Watcher):
    reset_fault = replace(UNEXPECTED_RESET, name="HW_RST")
    harmless_registers = (OPEN, SHORTGND, SHORTED_LED)
    registers_before_an_edit = FAULT_REGISTERS

    def __init__(self) -> None:
        super().__init__()
        #: HW_RST is set at every power-up, so it only counts once it has been seen clear.
        self._reset_is_news = False
        self._blank = False
        self.resets = 0
        self._low_dim = 0

    def seen(self, device: Device, registers: Image) -> None:
        super().seen(device, registers)
        self._low_dim = registers[IMODE] >> 4
        self._blank = device.codes == device.chip.table.power_on
        if DIAG in registers:
            self.take({register: registers[register] for register in FAULT_REGISTERS})
        else:
            self._take_bits(registers)

    def writing(self, registers: Collection[int]) -> None:
        super().writing(registers)
        if self._blank:  # an earlier reset is accounted for, and must not be blamed on the new settings
            self._reset_is_news = False

    def resetting(self) -> None:
        super().resetting()
        self._reset_is_news = False

    def take(self, registers: Image) -> bool:
        """Account for a read of the fault registers. True if the chip has reset since the last one."""
        self.registers |= registers
        self._take_bits(registers)
        has_reset = bool(registers[DIAG] & _HW_RST) and self._reset_is_news
        if has_reset:
            self.resets += 1
            self.active.add(self.reset_fault)
        self._reset_is_news = True
        return has_reset

    def _take_bits(self, registers: Image) -> None:
        read = {fault: registers[at] >> bit & 1 for (at, bit), fault in _BITS.items() if at in registers}
        self.active = self.active - read.keys() | {fault for fault, present in read.items() if present}

    def measured(self, *, forced_on: bool) -> None:
        self.active = self.active | {FSEN} if forced_on else self.active - {FSEN}

    @property
    def would_notice_a_reset(self) -> bool:
        return self._reset_is_news

    def poll(self, device: Device, wanted: Codes | None) -> Conversation[None]:
        # FLTB is read on both sides of the bits, or a fault that comes or goes meanwhile would disagree.
        pin = [GetPin(device.pins["fltb"])] if "fltb" in device.pins else []
        values = yield from exchange(device, [*pin, *(reading(device, r) for r in FAULT_REGISTERS), *pin])
        self.take(dict(zip(FAULT_REGISTERS, values[len(pin) :], strict=False)))
        self.active.discard(_UNEXPLAINED_FLTB)
        if pin and not values[0] and not values[-1] and not self.active & set(_BITS.values()):
            self.active.add(_UNEXPLAINED_FLTB)

    def blind_spots(self, device: Device) -> Sequence[str]:
        if not device.codes["enable"]:
            return ["open strings, shorted LEDs and boost faults, while the chip is off"]
        spots = [] if device.codes["sldet"] else ["shorted LEDs, while SLDET is off"]
        used = used_strings(device)
        dark = [n for n in used if not device.codes["dim_ext"] and not device.codes[f"ton{n}"]]
        low = {*low_dim_strings(device), *(n for n in used if self._low_dim >> n - 1 & 1)} - set(dark)
        if low:
            spots.append(f"current and shorted LEDs on {_outputs(sorted(low))}, in low-dim mode")
        if dark:
            spots.append(f"opens and shorted LEDs on {_outputs(dark)}, while TON is 0")
        return spots


def _outputs(channels: Sequence[int]) -> str:
    return ", ".join(f"OUT{n}" for n in channels)
