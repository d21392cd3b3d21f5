"""The I2C functions of the usual platforms, as bus events."""

import re
from collections.abc import Sequence

from ..events import Event, Kind, message
from .values import Pointer, Value

#: The roles of each function's arguments. `shifted` is an 8-bit address; a `handle` got its address earlier.
_WRITERS = {
    "i2c_smbus_write_byte_data": "handle register value",
    "i2c_smbus_write_i2c_block_data": "handle register count bytes",
    "regmap_write": "handle register value",
    "regmap_update_bits": "handle register mask value",
    "regmap_bulk_write": "handle register bytes count",
    "i2c_master_send": "handle bytes count",
    "wiringPiI2CWriteReg8": "handle register value",
    "HAL_I2C_Mem_Write": "- shifted register width bytes count -",
    "HAL_I2C_Master_Transmit": "- shifted bytes count -",
    "i2c_reg_write_byte": "- address register value",
    "i2c_reg_write_byte_dt": "handle register value",
    "i2c_write_blocking": "- address bytes count -",
    "i2c_master_write_to_device": "- address bytes count -",
}
_SUSPECT = re.compile(
    r"(?i)^system$|i2c|twi|smbus|regmap|(write|set|put|send)_?(reg|byte)|reg_?(write|set)|_write$"
)
_HARMLESS = re.compile(r"(?i)read|recv|receive|get|init|config|clock|baud|check|data$|ready|register_|lock")
STANDARD_FUNCTION = re.compile(
    r"(Serial|Wire)\d?\.\w+|delay\w*|\w*(sleep|_Delay|printf)\w*|pinMode|(digital|analog)\w+|millis|F|open|close"
)
#: wiringPi's handles are made up from here.
_HANDLES = 1000


class UnknownValueError(ValueError):
    """A write cannot be imported, because a value in it is not known or not usable."""


def may_write(function: str) -> bool:
    """Say whether a function that is not defined here may put a write on the bus."""
    owner, _, name = function.rpartition(".")
    if name in _WRITERS or name in ("beginTransmission", "endTransmission"):
        return True
    if name in ("write", "send"):
        return not owner.startswith("Serial")
    return bool(_SUSPECT.search(name) and (not _HARMLESS.search(name) or "write" in name.lower()))


class Bus:
    """Collects the events of the I2C calls that a program makes."""

    def __init__(self) -> None:
        self.events: list[Event] = []
        #: By object: the address and the bytes since beginTransmission. At most one is open.
        self._open: dict[str, list[Value]] = {}
        self._slaves: dict[str, Value] = {}

    def spoil(self) -> None:
        """Add an unknown byte to the open transmission, as code that was not followed may have."""
        for transmission in self._open.values():
            transmission.append(None)

    def take(self, function: str, values: Sequence[Value], texts: Sequence[str], line: int) -> int | None:
        """Record the call, and give its result on success, or None for a function that is not known."""
        owner, _, name = function.rpartition(".")
        handle = texts[0] if texts else ""
        if owner and name == "beginTransmission" and values:
            self._open = {owner: [values[0]]}
        elif owner in self._open and name in ("write", "send") and values:
            self._open[owner] += _bytes(values[0], values[1]) if len(values) > 1 else values
            return values[1] if len(values) > 1 and isinstance(values[1], int) else 1
        elif owner in self._open and name == "endTransmission":
            address, *data = self._open.pop(owner)
            self._write(line, _known(address, "address"), data, owner)
        elif name == "ioctl" and len(values) == 3 and texts[1].startswith("I2C_SLAVE"):
            self._slaves[handle] = values[2]
        elif name == "wiringPiI2CSetup" and values:
            return _HANDLES + _known(values[0], "address")
        elif function == "write" and len(values) == 3 and handle in self._slaves:
            data = _bytes(values[1], values[2])
            self._write(line, _known(self._slaves[handle], "address"), data)
            return len(data)
        elif len(roles := _WRITERS.get(function, "").split()) == len(values) > 0:
            given = dict(zip(roles, values, strict=True))
            self._write_as(given, handle, line)
            if name in ("i2c_master_send", "i2c_write_blocking"):
                return _known(given["count"], "length")
        else:
            return None
        return 0

    def _write_as(self, given: dict[str, Value], handle: str, line: int) -> None:
        address = None
        if "address" in given:
            address = _known(given["address"], "address")
        elif "shifted" in given:
            address = _known(given["shifted"], "address") >> 1
        elif isinstance(made_up := given["handle"], int) and made_up >= _HANDLES:
            address = made_up - _HANDLES
        elif handle in self._slaves:
            address = _known(self._slaves[handle], "address")
        if given.get("width", 1) != 1:
            raise UnknownValueError("its register numbers are not 8 bits wide")
        data = [given[role] for role in ("register", "value") if role in given]
        data += _bytes(given["bytes"], given["count"]) if "bytes" in given else []
        mask = _known(given.get("mask", 0xFF), "mask") & 0xFF
        self._write(line, address, data)
        self.events.append(Event(Kind.MASK, line, mask))

    def _write(self, line: int, address: int | None, data: Sequence[Value], bus: str = "") -> None:
        known = [_known(value, "value" if n else "register") & 0xFF for n, value in enumerate(data)]
        if address is not None and not 0 <= address <= 0xFF:
            raise UnknownValueError(f"{address:#x} is no I2C address")
        self.events += message(line, address, known, bus=bus)


def _known(value: Value, what: str) -> int:
    if not isinstance(value, int):
        raise UnknownValueError(f"its {what} is only known when it runs")
    return value


def _bytes(start: Value, count: Value) -> list[Value]:
    if not (isinstance(start, Pointer) and isinstance(count, int) and 0 <= count <= len(start.slots)):
        return [None]
    return [slot.value if slot.type.bits == 8 else None for slot in map(start.slot, range(count))]
