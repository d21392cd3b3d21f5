"""MAX14521E's write order."""

from ...devices.driver.chip import Device
from ...devices.driver.planner import Planner
from ...devices.driver.steps import Plan, Write
from ...registers.table import Codes
from .light import lamps
from .table import AUDIO, BOOST, CHANNELS, FEL, PEAKS, POWER, SHAPE, UPDATE

_UPDATE = Write(UPDATE, 0x00, "update: apply the ramps and peak voltages")


def plan(device: Device, current: Codes | None) -> Plan:
    planner = Planner(device, current)
    if not device.codes["enable"]:
        planner.write(POWER)
        planner.barrier()
    frequency_last = current is not None and _would_flare(device, device.changed(current))
    planner.write_all((BOOST, SHAPE, *PEAKS) if frequency_last else (BOOST, FEL, SHAPE, *PEAKS))
    planner.barrier()
    # The peaks that the lamps get cannot be read, only those that wait for this command. So it is
    # always sent, and only once they are verified.
    planner.add(_UPDATE)
    planner.barrier()
    # Taking a lamp off AUX hands it its peak, so that has to be in force first.
    planner.write(AUDIO)
    planner.barrier()
    planner.write_all((FEL, POWER))
    return planner.finish()


def _would_flare(wanted: Device, held: Device) -> bool:
    """Whether a lit lamp would get the higher frequency before its voltage has come down."""
    pairs = zip(lamps(held), lamps(wanted), strict=True)
    falls = any(not new.light >= old.light for old, new in pairs)  # NaN, from AUX, may be any voltage
    return falls and wanted.value("fel") > held.value("fel")


def off_plan(device: Device, current: Codes | None) -> Plan:
    """EN = 0 alone would fade out over the ramp time, up to 2 s. The update runs unverified: it is urgent."""
    zeros = {f"el{n}_{part}": 0 for n in CHANNELS for part in ("peak", "ramp")}
    planner = Planner(device.changed({**zeros, "enable": 0}), None)
    planner.write_all(PEAKS)
    planner.add(_UPDATE)
    planner.write(POWER)
    return planner.finish()
