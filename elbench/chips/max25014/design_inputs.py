"""The inputs and ratings that MAX25014's calculators share."""

from functools import partial
from types import SimpleNamespace

from ...devices.calculator import Calculator, Input, Sheet
from ...registers.units import OHM
from .rules import used_strings

calculator = partial(Calculator, chip="MAX25014")

FSW = Input("fsw", "Switching frequency", "Hz", "400 kHz")
CURRENT = Input("current", "Current of a string", "A", "100 mA", lambda device: device.text("iset"))
STRINGS = Input("strings", "Strings in use", "", "4", lambda device: len(used_strings(device)))
R6 = Input("r6", "R6, upper divider resistor", OHM, f"309 k{OHM}", lambda device: device.board.get("r6"))
R7 = Input("r7", "R7, lower divider resistor", OHM, f"10 k{OHM}", lambda device: device.board.get("r7"))

#: The typical overvoltage threshold at BSTMON.
OVP_VOLTS = 1.23
#: Below this input VCC comes from the boost output, the current limit rises and a high frequency drops.
SWITCHOVER_VOLTS = 5.8
#: The datasheet's section on such inputs.
LOW_INPUT = "Low-Voltage Operation"
_START_VOLTS = 4.45


def frequency_at(vin: float, fsw: float, sheet: Sheet) -> float:
    """Return the switching frequency at that input, and note what else changes when it is low."""
    if vin >= SWITCHOVER_VOLTS:
        return fsw
    sheet.notes.append(
        f"Below {SWITCHOVER_VOLTS} V in, VCC is drawn from the boost output and the current limit rises. "
        f"The chip needs {_START_VOLTS} V to start."
    )
    if vin < _START_VOLTS:
        sheet.warnings.append(
            f"At {vin:g} V the chip keeps running but cannot start: that takes {_START_VOLTS} V"
        )
    if fsw <= 1e6:
        return fsw
    return sheet.add("Switching frequency at that input", 0.7 * fsw, "Hz", ("0.7 × f_SW", LOW_INPUT))


def rate_load(given: SimpleNamespace, sheet: Sheet) -> None:
    """Warn if the frequency, a string's current or the number of strings passes the chip's rating."""
    sheet.rate("The switching frequency", given.fsw, "Hz", 400e3, 2.2e6)
    sheet.rate("A string's current", given.current, "A", most=0.150)
    sheet.rate("The number of strings", given.strings, "", most=4)
