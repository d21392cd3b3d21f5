"""HV856: three EL lamps at 210 Vpp, on two pins, write-only."""

from ...devices.chip_driver import ChipDriver
from ...devices.driver.chip import BoardValue, Chip, PinRole, PinUse
from ...registers.scales import Choice
from . import driver, light, rules
from .faults import Hv856Watcher
from .figures import figures
from .model import Hv856Model
from .table import EXTRA_CLOCK, TABLE, TENTH_CLOCK

CHIP = Chip(
    name="HV856",
    summary="Three EL lamps, 210 Vpp at 500 Hz",
    addresses=(),
    table=TABLE,
    pins=[PinRole("sck", PinUse.SERIAL, "Serial clock"), PinRole("sdi", PinUse.SERIAL, "Serial data")],
    board=[
        BoardValue("vdd", "VDD", "The chip's logic supply", "V", bounds=(1.8, 6.5)),
        BoardValue(
            "latch",
            "Latch",
            "Whether the frame is latched on a clock of its own, or on its tenth",
            Choice(EXTRA_CLOCK, TENTH_CLOCK),
        ),
        BoardValue(
            "parallel",
            "In parallel",
            "Outputs that are wired together for a larger lamp",
            Choice("none", "el1+el2", "el1+el3", "el2+el3", "el1+el2+el3"),
            "none",
        ),
    ],
    plan=driver.plan,
    off_plan=driver.off_plan,
    outputs_on=rules.outputs_on,
    volts_pp=lambda device: 210.0 if device.outputs_on else 0.0,
    rules=rules.rules,
    idle_reasons=rules.idle_reasons,
    tied=rules.tied,
    figures=figures,
    logic="VDD 2.8 V to 4.1 V, or use a level shifter",
    hazard="210 Vpp",
    lamps=light.lamps,
    dimmer=light.dimmer,
    model=lambda device, clock, seed: Hv856Model(
        clock, shifts_on_rise=device.board_value("latch") == TENTH_CLOCK
    ),
)
DRIVER = ChipDriver(CHIP, Hv856Watcher)
