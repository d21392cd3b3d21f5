"""HV856's frame as pin changes. Both pins idle high, so that releasing them latches nothing."""

from ...devices.driver.chip import Device
from ...devices.driver.steps import Pins, Plan
from ...registers.table import Codes
from .table import FRAME, FRAME_BITS, TABLE, TENTH_CLOCK


def frame_bits(codes: Codes) -> str:
    """Return the frame as a string of 0 and 1, from S1 to S10."""
    return f"{TABLE.encode(codes)[FRAME]:0{FRAME_BITS}b}"


def _edges(bits: str, latch: str) -> tuple[tuple[str, bool], ...]:
    """Return the pin changes that shift the bits in and latch them."""
    # With the extra clock a frame of zeros is off whichever way the chip counts. Without it, a chip
    # that wants one would latch a bit of the frame before.
    if latch != TENTH_CLOCK or "1" not in bits:
        bits += "0"
    edges: list[tuple[str, bool]] = []
    for bit in bits:
        edges += [("sck", False), ("sdi", bit == "1"), ("sck", True)]
    edges += [("sdi", False), ("sdi", True)]  # SDI rising while SCK is high latches
    return tuple(edges)


def plan(device: Device, current: Codes | None) -> Plan:
    """Return the plan that sends the frame. It always does, because what the chip holds cannot be known."""
    bits = frame_bits(device.codes)
    note = f"frame {bits}: " + ", ".join(f"{name} = {device.text(name)}" for name in TABLE.settings)
    edges = _edges(bits, str(device.board_value("latch")))
    stage = (Pins(edges, note),)
    return (stage,)


def off_plan(device: Device, current: Codes | None) -> Plan:
    """Return the plan that sends a frame of zeros."""
    return plan(device.changed(TABLE.power_on), None)
