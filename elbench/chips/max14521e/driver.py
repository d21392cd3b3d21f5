"""MAX14521E's write order."""

from ...devices.driver.chip import Device
from ...devices.driver.planner import Planner
from ...devices.driver.steps import Plan, Write
from ...registers.table import Codes
from .light import lamps
from .rules import follows_aux
from .table import AUDIO, BOOST, CHANNELS, FEL, PEAKS, POWER, SHAPE, UPDATE

_UPDATE = Write(UPDATE, 0x00, "update: apply the ramps and peak voltages")


def plan(device: Device, current: Codes | None) -> Plan:
    """Return the writes that take the chip to the device's settings, with EN cleared first or set last."""
    planner = Planner(device, current)
    if not device.codes["enable"]:
        planner.write(POWER)
        planner.barrier()
    held = None if current is None else device.changed(current)
    falling = [] if held is None else _falling_while_the_frequency_rises(device, held)
    planner.write(BOOST)
    if not falling:
        planner.write(FEL)
    planner.write(SHAPE)
    if held is not None and held.codes["enable"] and device.codes["enable"]:
        _hand_lamps_to_aux(planner, device, held)
    # The frequency changes at once, so these must not take their ramp time to come down.
    at_once = device.changed({f"el{channel}_ramp": 0 for channel in falling})
    _apply_peaks(planner, at_once)
    # Taking a lamp off AUX hands it its peak, so that has to be in force first.
    planner.write(AUDIO)
    planner.barrier()
    if at_once.codes != device.codes:
        _apply_peaks(planner, device)
    planner.write_all((FEL, POWER))
    return planner.finish()


def _apply_peaks(planner: Planner, device: Device) -> None:
    """Write the peaks and ramps, and the update command once they are verified.

    The peaks that the lamps get cannot be read, only those that wait for the command. So it is always sent.
    """
    registers = device.chip.table.encode(device.codes)
    for register in PEAKS:
        planner.write(register, registers[register])
    planner.barrier()
    planner.add(_UPDATE)
    planner.barrier()


def _hand_lamps_to_aux(planner: Planner, wanted: Device, held: Device) -> None:
    """Put lamps on AUX before their peaks change, or they would get a peak that is not meant for them."""
    joining = [n for n in CHANNELS if follows_aux(wanted, n) and not follows_aux(held, n)]
    if any(wanted.codes[f"el{n}_peak"] > held.codes[f"el{n}_peak"] for n in joining):
        both = wanted.changed({f"au{n}": 1 for n in CHANNELS if follows_aux(held, n)})
        planner.write(AUDIO, both.chip.table.encode(both.codes)[AUDIO])
        planner.barrier()


def _falling_while_the_frequency_rises(wanted: Device, held: Device) -> list[int]:
    """Return the channels that would flare if the higher frequency came before their lower voltage."""
    if wanted.value("fel") <= held.value("fel"):
        return []
    # Not `<`: a lamp that follows AUX has NaN, which may be any voltage and so counts as a fall.
    changes = zip(CHANNELS, lamps(held), lamps(wanted), strict=True)
    return [channel for channel, old, new in changes if not new.light >= old.light]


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
