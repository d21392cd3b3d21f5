"""MAX14521E: four EL lamps, up to 300 Vpp."""

from ...devices.chip_driver import ChipDriver
from ...devices.driver.chip import IGNORE_ID, BoardValue, Chip, Identity, PinRole, PinUse
from ...devices.driver.traffic import Pitfalls, Pointer
from . import driver, light, rules
from .faults import Max14521eWatcher
from .figures import figures
from .model import Max14521eModel
from .table import OVRTEMP_BIT, PEAKS, POWER, SWITCHING, TABLE, UPDATE

CHIP = Chip(
    name="MAX14521E",
    summary="Four EL lamps, up to 300 Vpp",
    addresses=(0x78, 0x79, 0x7A, 0x7B),
    table=TABLE,
    pins=[PinRole("rb", PinUse.RESET, "Reset, active low")],
    board=[BoardValue("vbat", "VBAT", "The supply of the tapped inductor", "V", bounds=(1, 30)), IGNORE_ID],
    extra_limits=[
        BoardValue(
            "fsw_min", "lowest fsw", "The lowest boost frequency allowed", "Hz", bounds=(400e3, 1600e3)
        )
    ],
    identity=Identity(register=0x00, mask=0xF0, accepted=(0xB0,)),
    pitfalls=Pitfalls(fault_bits={POWER: OVRTEMP_BIT}),
    # The datasheet's design procedure starts at the top, where the inductor's peak current is lowest.
    starting={"fsw": SWITCHING.steps[-1]},
    plan=driver.plan,
    off_plan=driver.off_plan,
    outputs_on=rules.outputs_on,
    enable_bits=lambda device: {"EN"} if device.codes["enable"] else set(),
    # The peaks that read back are those that wait for the update command, not those that the lamps get.
    hides_light=lambda device: bool(device.codes["enable"]),
    volts_pp=rules.volts_pp,
    rules=rules.rules,
    idle_reasons=rules.idle_reasons,
    figures=figures,
    pointer=Pointer(
        following=lambda register: min(register + 1, 0x0B),
        rewinds_at_stop=True,
        update=UPDATE,
        waits_for_update=PEAKS,
    ),
    logic="VDD 2.7 V to 5.5 V; 3.3 V matches the adapter",
    hazard="300 Vpp",
    lamps=light.lamps,
    dimmer=light.dimmer,
    model=lambda device, clock, seed: Max14521eModel(device.address, clock),
)
DRIVER = ChipDriver(CHIP, Max14521eWatcher)
