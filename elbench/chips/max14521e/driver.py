"""MAX14521E's write order."""

from ...devices.driver.chip import Device
from ...devices.driver.planner import Planner
from ...devices.driver.steps import Plan, Write
from ...registers.table import Codes
from .light import lamps
from .table import AUDIO, BOOST, CHANNELS, FEL, PEAKS, POWER, SHAPE, UPDATE

_UPDATE = Write(UPDATE, 0x00, "update: apply the ramps and peak voltages")


def plan(device: Device, current: Codes | None) -> Plan:
    """Return the writes that take the chip to the device's settings, with EN cleared first or set last."""
    planner = Planner(device, current)
    if not device.codes["enable"]:
        planner.write(POWER)
        planner.barrier()
    frequency_last = current is not None and _would_flare(device, device.changed(current))
    planner.write(BOOST)
    if not frequency_last:
        planner.write(FEL)
    planner.write_all((SHAPE, *PEAKS))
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
    """Say whether a lit lamp would get the higher frequency before its voltage has come down."""
    pairs = zip(lamps(held), lamps(wanted), strict=True)
    # Not `<`: a lamp that follows AUX has NaN, which may be any voltage and so counts as a fall.
    falls = any(not new.light >= old.light for old, new in pairs)
    return falls and wanted.value("fel") > held.value("fel")


def off_plan(device: Device, current: Codes | None) -> Plan:
    """Return the plan that applies 0 V with no ramp, and then clears EN.

    EN = 0 alone would fade out over the ramp time, up to 2 s. The update does not wait for the
    peaks to be verified, because it is urgent.
    """
    off = {"enable": 0}
    for channel in CHANNELS:
        off[f"el{channel}_peak"] = 0
        off[f"el{channel}_ramp"] = 0
    planner = Planner(device.changed(off), None)
    planner.write_all(PEAKS)
    planner.add(_UPDATE)
    planner.write(POWER)
    return planner.finish()
