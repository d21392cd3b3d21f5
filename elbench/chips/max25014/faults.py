"""MAX25014's faults."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from ...adapters.base import GetPin
from ...devices.driver.chip import Device
from ...devices.driver.conversation import exchange, reading
from ...devices.driver.faults import UNEXPECTED_RESET, Fault, Recovery, Watcher
from ...devices.driver.steps import Conversation
from ...registers.table import Codes, Image
from .rules import flagged_low_dim, low_dim_strings, used_strings
from .table import CHANNELS, DIAG, IMODE, OPEN, SHORTED_LED, SHORTGND

FAULT_REGISTERS = (OPEN, SHORTGND, SHORTED_LED, DIAG)
#: The bit of DIAG that a reset sets, and a read clears.
_HW_RST = 0x04

#: The faults of the whole chip, by (register, bit number).
_DIAG_FAULTS = {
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


def _open(string: int) -> Fault:
    return Fault(
        f"OUT{string}O",
        f"String {string} open",
        f"String {string} is open, and the chip no longer regulates it",
        "A broken LED, wire or connector, or an unused output that is not disabled. A short to ground while "
        "running also reads as open, and then the string goes on conducting, without a limit",
        "Repair the string, then toggle EN, which resets the registers",
        Recovery.RESET,
        channel=string,
    )


def _shorted_to_ground(string: int) -> Fault:
    return Fault(
        f"OUT{string}SG",
        f"String {string} shorted to ground",
        f"OUT{string} was shorted to ground at start-up, so the converter will not start",
        "A pinched wire or a solder bridge at the string's cathode",
        "Remove the short, then toggle EN, which resets the registers",
        Recovery.RESET,
        channel=string,
    )


def _shorted_led(string: int) -> Fault:
    return Fault(
        f"OUT{string}SL",
        f"String {string} shorted LED",
        f"String {string} has a shorted LED, and is held off",
        "A failed LED, a shorter string than the others, or SLDET set too low",
        "Replace the LED or raise SLDET; it clears by itself",
        channel=string,
    )


#: Every fault that has a bit, by (register, bit number).
_FAULT_BITS = (
    _DIAG_FAULTS
    | {(OPEN, n - 1): _open(n) for n in CHANNELS}
    | {(SHORTGND, n - 1): _shorted_to_ground(n) for n in CHANNELS}
    | {(SHORTED_LED, n - 1): _shorted_led(n) for n in CHANNELS}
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
    """Keeps track of a MAX25014's fault bits, its resets and its FLTB pin."""

    reset_fault = replace(UNEXPECTED_RESET, name="HW_RST")
    harmless_registers = (OPEN, SHORTGND, SHORTED_LED)
    registers_before_an_edit = FAULT_REGISTERS

    def __init__(self) -> None:
        super().__init__()
        #: Whether HW_RST counts as a fault. It is set at every power-up, so a read has to clear it first.
        self._hw_rst_counts = False
        #: Whether the last read found the power-on settings.
        self._at_power_on = False
        #: How many resets HW_RST has shown.
        self.resets = 0
        #: The strings whose LoDIM bit was set at the last read.
        self._low_dim: list[int] = []

    def seen(self, device: Device, registers: Image) -> None:
        super().seen(device, registers)
        self._low_dim = flagged_low_dim(registers[IMODE])
        self._at_power_on = device.codes == device.chip.table.power_on
        if DIAG in registers:
            self.take({register: registers[register] for register in FAULT_REGISTERS})
        else:
            self._take_bits(registers)

    def writing(self, registers: Collection[int]) -> None:
        super().writing(registers)
        if self._at_power_on:  # an earlier reset is accounted for, and must not be blamed on the new settings
            self._hw_rst_counts = False

    def resetting(self) -> None:
        super().resetting()
        self._hw_rst_counts = False

    def take(self, registers: Image) -> bool:
        """Take note of a read of the fault registers, and say whether the chip has reset since the last."""
        self.registers |= registers
        self._take_bits(registers)
        has_reset = bool(registers[DIAG] & _HW_RST) and self._hw_rst_counts
        if has_reset:
            self.resets += 1
            self.active.add(self.reset_fault)
        self._hw_rst_counts = True
        return has_reset

    def _take_bits(self, registers: Image) -> None:
        """Begin or end each fault whose bit is in these registers, and leave the others as they are."""
        active = set(self.active)
        for (register, bit), fault in _FAULT_BITS.items():
            if register not in registers:
                continue
            if registers[register] & (1 << bit):
                active.add(fault)
            else:
                active.discard(fault)
        self.active = active

    def measured(self, *, forced_on: bool) -> None:
        """Begin or end the FSEN fault, by whether the ADC found current while ENA was 0."""
        if forced_on:
            self.active = self.active | {FSEN}
        else:
            self.active = self.active - {FSEN}

    @property
    def would_notice_a_reset(self) -> bool:
        """Whether HW_RST has been cleared, so that finding it set means a new reset."""
        return self._hw_rst_counts

    def poll(self, device: Device, wanted: Codes | None) -> Conversation[None]:
        reads = [reading(device, register) for register in FAULT_REGISTERS]
        if "fltb" in device.pins:
            # FLTB is read on both sides of the bits, or a fault that comes or goes meanwhile would disagree.
            fltb = GetPin(device.pins["fltb"])
            high_before, *contents, high_after = yield from exchange(device, [fltb, *reads, fltb])
            fltb_low = not high_before and not high_after
        else:
            contents = yield from exchange(device, reads)
            fltb_low = False
        self.take(dict(zip(FAULT_REGISTERS, contents, strict=True)))
        self.active.discard(_UNEXPLAINED_FLTB)
        if fltb_low and self.active.isdisjoint(_FAULT_BITS.values()):
            self.active.add(_UNEXPLAINED_FLTB)

    def blind_spots(self, device: Device) -> Sequence[str]:
        if not device.codes["enable"]:
            return ["open strings, shorted LEDs and boost faults, while the chip is off"]
        spots = [] if device.codes["sldet"] else ["shorted LEDs, while SLDET is off"]
        used = used_strings(device)
        dark = [n for n in used if not device.codes["dim_ext"] and not device.codes[f"ton{n}"]]
        by_settings_or_bit = {*low_dim_strings(device), *self._low_dim}
        low_dim = [n for n in used if n in by_settings_or_bit and n not in dark]
        if low_dim:
            spots.append(f"current and shorted LEDs on {_output_names(low_dim)}, in low-dim mode")
        if dark:
            spots.append(f"opens and shorted LEDs on {_output_names(dark)}, while TON is 0")
        return spots


def _output_names(channels: Sequence[int]) -> str:
    return ", ".join(f"OUT{n}" for n in channels)
