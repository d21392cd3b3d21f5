"""MAX25014's write order."""

from ...devices.driver.chip import Device
from ...devices.driver.planner import Planner
from ...devices.driver.steps import Plan
from ...registers.table import Codes
from .table import DISABLE, ENA, IMODE, ISET, MASK, SETTING, TABLE, TON_BYTES, TON_LSBS

_ONLY_WHILE_OFF = [name for name, field in TABLE.settings.items() if field.only_while_off]


def plan(device: Device, current: Codes | None) -> Plan:
    """Return the writes that take the chip to the device's settings.

    A lit chip stays lit, unless a setting changes that may only change while ENA is 0.
    """
    planner = Planner(device, current)
    if current and current["enable"] and device.codes["enable"] and not _needs_restart(device.codes, current):
        _change_while_lit(planner, device, current)
        return planner.finish()
    # PSEN may not change in the write that clears ENA, nor in the one that sets it.
    planner.write(ISET, planner.held.get(ISET, planner.wanted[ISET]) & ~ENA)
    planner.barrier()
    planner.write_all((IMODE, SETTING, DISABLE, *TON_BYTES, TON_LSBS, MASK))
    planner.write(ISET, planner.wanted[ISET] & ~ENA)
    planner.barrier()
    planner.write(ISET)  # TON powers up at full, so ENA goes last
    return planner.finish()


def _needs_restart(wanted: Codes, current: Codes) -> bool:
    return any(wanted[name] != current[name] for name in _ONLY_WHILE_OFF)


def _change_while_lit(planner: Planner, device: Device, current: Codes) -> None:
    """Add the writes for a chip that stays lit: whatever dims goes first, and whatever brightens last.

    On the way down every value is at or below its old one, and on the way up at or below its new
    one. The mode changes between the two, where each is at or below both. So no state in between
    is brighter than both ends.
    """
    planner.write_all(byte for byte in TON_BYTES if planner.wanted[byte] < planner.held[byte])
    planner.write(TON_LSBS, _lower_lsbs(planner.held[TON_LSBS], planner.wanted[TON_LSBS]))
    if device.codes["iset"] < current["iset"]:
        planner.write(ISET)
    if device.codes["fpwm"] < current["fpwm"]:  # a longer period lowers every duty
        planner.write(SETTING)
    planner.barrier()
    planner.write(IMODE)
    planner.barrier()
    planner.write_all((TON_LSBS, *TON_BYTES, SETTING, DISABLE, MASK, ISET))


def _lower_lsbs(old: int, new: int) -> int:
    """Return the TON_LSBS byte in which each string has the lower of its old and its new two bits."""
    return sum(min(old & mask, new & mask) for mask in (0x03, 0x0C, 0x30, 0xC0))


def off_plan(device: Device, current: Codes | None) -> Plan:
    """Return the plan that clears ENA. It is empty if the settings are not known.

    ENA shares its register with ISET and PSEN, so nothing is written blind.
    """
    if current is None:
        return ()
    planner = Planner(device.changed({**current, "enable": 0}), None)
    planner.write(ISET)
    return planner.finish()
