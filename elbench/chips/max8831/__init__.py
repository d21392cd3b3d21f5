"""MAX8831: five LED strings on a boost converter."""

from ...devices.chip_driver import ChipDriver
from ...devices.driver.chip import IGNORE_ID, BoardValue, Chip, Identity
from ...devices.driver.traffic import Pitfalls
from ...registers.scales import FLAG
from . import driver, light, rules, supplies
from .faults import Max8831Watcher
from .figures import figures
from .model import Max8831Model
from .table import ALL_STRINGS, STAT1, STAT2, TABLE

CHIP = Chip(
    name="MAX8831",
    summary="Five LED strings, with ramps and blink",
    addresses=(0x4D,),
    table=TABLE,
    pins=[],
    board=[
        BoardValue("vin", "IN", "The lowest supply at IN", "V", bounds=(0.5, 12)),
        BoardValue("vdd", "VDD", "The logic supply, usually 1.8 V", "V", bounds=(0.5, 12)),
        BoardValue("level_shifter", "Level shifter", "SDA and SCL reach the chip through one", FLAG, False),
        IGNORE_ID,
    ],
    identity=Identity(register=0x39, mask=0xFF, accepted=(0x07,)),
    pitfalls=Pitfalls(fault_bits={STAT1: ALL_STRINGS, STAT2: 0x07}),
    plan=driver.plan,
    off_plan=driver.off_plan,
    outputs_on=rules.outputs_on,
    rules=lambda device: (*supplies.problems(device), *rules.rules(device)),
    idle_reasons=rules.idle_reasons,
    figures=figures,
    logic="SDA and SCL take VDD + 0.3 V at most",
    straps=supplies.straps,
    lamps=light.lamps,
    dimmer=light.dimmer,
    model=lambda device, clock, seed: Max8831Model(device.address, clock),
)
DRIVER = ChipDriver(CHIP, Max8831Watcher)
