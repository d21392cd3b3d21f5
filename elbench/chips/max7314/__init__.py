"""MAX7314: sixteen LED ports and O16."""

from ...devices.chip_driver import ChipDriver
from ...devices.driver.chip import Chip, PinRole, PinUse
from ...devices.driver.traffic import Pointer
from . import driver, light, limits, rules
from .faults import Max7314Watcher
from .model import Max7314Model
from .table import TABLE, following

CHIP = Chip(
    name="MAX7314",
    summary="16 LED ports and O16, with PWM and blink",
    addresses=(0x20, 0x24, 0x60, 0x64),
    table=TABLE,
    pins=[
        PinRole("rst", PinUse.RESET, "Reset, active low"),
        PinRole("blink", PinUse.SETTING, "Blink phase"),
        PinRole("int", PinUse.INPUT, "INT/O16, low when an input has changed"),
    ],
    plan=driver.plan,
    off_plan=driver.off_plan,
    outputs_on=rules.outputs_on,
    enable_bits=rules.output_ports,
    extra_limits=limits.DUTY_LIMITS,
    rules=lambda device: (*limits.problems(device), *rules.rules(device)),
    idle_reasons=rules.idle_reasons,
    channel_name=lambda n: f"P{n - 1}",
    pointer=Pointer(following),
    logic="V+ 2 V to 3.6 V; its pins take 5.5 V",
    lamps=light.lamps,
    dimmer=light.dimmer,
    pulses=light.pulses,
    model=lambda device, clock, seed: Max7314Model(device.address, clock),
)
DRIVER = ChipDriver(CHIP, Max7314Watcher)
