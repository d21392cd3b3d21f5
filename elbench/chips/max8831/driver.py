"""MAX8831's write order."""

from ...devices.driver.chip import Device
from ...devices.driver.planner import Planner
from ...devices.driver.steps import Plan, Verify, Wait
from ...registers.table import Codes
from .table import ALL_STRINGS, CHANNELS, ON_OFF, RAMP, RAMPS, STAT2, TABLE

#: The ramp-down field of a RAMPS register.
_RAMP_DOWN = 0x38
# An open or shorted string is turned off after a debounce of 16 ms, typically.
_DEBOUNCE_SECONDS = 0.025


def plan(device: Device, current: Codes | None) -> Plan:
    """Return the writes that turn strings off, then change the settings, then turn strings on.

    `current` has to be fresh: after a fault, an old copy of the enable bits lights the broken string.
    """
    planner = Planner(device, current)
    enables = planner.wanted[ON_OFF]
    staying_on = planner.held.get(ON_OFF, 0) & enables
    planner.write(ON_OFF, staying_on)
    planner.barrier()
    planner.write_all(register for register in TABLE.writable if register != ON_OFF)
    planner.barrier()
    if enables == staying_on:
        return planner.finish()
    if not staying_on:  # with a string on, nothing can be latched in STAT2
        planner.add(Verify(STAT2, value=0, mask=0, note="STAT2, whose read permits a restart after a fault"))
    planner.write(ON_OFF, verified=False)
    planner.add(Wait(_DEBOUNCE_SECONDS))
    planner.add(
        Verify(ON_OFF, enables, ALL_STRINGS, "ON/OFF_CNTL, past the fault debounce", faults_undo=True)
    )
    return planner.finish()


def off_plan(device: Device, current: Codes | None) -> Plan:
    """Return the plan that turns every string off at once. It is empty if the settings are not known.

    A string fades over its ramp-down time, up to 8 s. So the shortest is used, and then put back.
    """
    if current is None:
        return ()
    off = device.changed({**current, **{f"led{n}_enable": 0 for n in CHANNELS}})
    planner = Planner(off, current)
    slow_ramps = [register for register in RAMPS if planner.held[register] & _RAMP_DOWN]
    for register in slow_ramps:
        planner.write(register, planner.held[register] & ~_RAMP_DOWN)
    planner.write(ON_OFF, always=True)
    planner.barrier()
    if slow_ramps:
        planner.add(Wait(RAMP.value(0) * 1.25))
        planner.write_all(slow_ramps)
    return planner.finish()
