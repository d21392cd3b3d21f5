"""MAX25014: four backlight strings, with an ADC."""

from ...devices.chip_driver import ChipDriver
from ...devices.driver.chip import IGNORE_ID, Adc, BoardValue, Chip, Identity, PinRole, PinUse, Strap
from ...devices.driver.traffic import Pitfalls, Pointer
from ...registers.units import OHM
from . import devicetree, driver, light, rules
from .board_check import BOARD_CHECK
from .faults import Max25014Watcher
from .figures import figures
from .model import Max25014Model
from .sampler import Max25014Sampler
from .table import DIAG, OPEN, SHORTED_LED, SHORTGND, TABLE, TON_BYTES, TON_LSBS

__all__ = ["BOARD_CHECK", "CHIP", "DRIVER"]
CHIP = Chip(
    name="MAX25014",
    summary="Four backlight strings, with current and boost readback",
    addresses=(0x69, 0x6F),
    table=TABLE,
    pins=[
        PinRole("en", PinUse.RESET, "Enable; low resets the chip"),
        PinRole("fltb", PinUse.INPUT, "Fault output, active low"),
    ],
    board=[
        BoardValue(
            "r_iref",
            "R_IREF",
            "Resistor on IREF; it scales every current",
            OHM,
            default=f"49.9 k{OHM}",
            bounds=(27.5e3, 83.5e3),
        ),
        BoardValue("r6", "R6", "Upper resistor of the BSTMON divider", OHM, bounds=(100, 10e6)),
        BoardValue("r7", "R7", "Lower resistor of the BSTMON divider", OHM, bounds=(100, 10e6)),
        IGNORE_ID,
    ],
    identity=Identity(register=0x00, mask=0xFF, accepted=(0x24, 0x14)),
    wake_seconds=0.002,
    # Equation 3, up to the overvoltage threshold at the slowest dimming, 90 Hz.
    settle_seconds=0.8,
    plan=driver.plan,
    off_plan=driver.off_plan,
    outputs_on=rules.outputs_on,
    rules=rules.rules,
    idle_reasons=rules.idle_reasons,
    figures=figures,
    devicetree=devicetree.node,
    binding=devicetree.BINDING,
    pitfalls=Pitfalls(
        fault_bits={OPEN: 0x0F, SHORTGND: 0x0F, SHORTED_LED: 0x0F, DIAG: 0x3B},
        set_before_enable=TON_BYTES,
        if_enabled_first="ENA is set before TON is written. TON powers up at 100 %, "
        "so the strings can flash at full brightness",
    ),
    pointer=Pointer(caveat="the datasheet promises no auto-increment, which this transfer is taken to use"),
    logic="Logic high is 2.1 V to 5 V",
    straps=lambda device: (
        Strap("DIM", "your PWM, or VCC for 100 %" if device.codes["dim_ext"] else "to GND, for I2C dimming"),
        Strap("FSEN", "resistor or link to GND; high = all on"),
    ),
    lamps=light.lamps,
    dimmer=light.dimmer,
    pulses=light.pulses,
    low_bits_register=TON_LSBS,
    adc=Adc(rules.drives, rules.boost_gain, rules.current_guess),
    model=lambda device, clock, seed: Max25014Model(
        device.address, clock, device.board_number("r_iref"), seed
    ),
)
DRIVER = ChipDriver(CHIP, Max25014Watcher, Max25014Sampler)
