"""The interface that every adapter has: it runs a batch, and reports on each operation."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .clock import Clock

#: The pins that a bench may use, with their bit in an FTDI port. D0-D2 carry I2C.
PIN_BITS = {f"D{n}": n for n in range(3, 8)} | {f"C{n}": 8 + n for n in range(8)}
SPEEDS_HZ = (100_000, 400_000)


@dataclass(frozen=True)
class Transfer:
    """One I2C transfer: START, `write`, then a repeated START and `read` bytes, STOP.

    With nothing to write or read, only the address is sent.
    """

    address: int
    write: bytes = b""
    read: int = 0


@dataclass(frozen=True)
class SetPin:
    """Drive a pin, or release it with None. The level holds for 1 µs or more before the next operation."""

    pin: str
    level: bool | None
    #: Whether the level is a setting, which the next connection has to put back.
    lasting: bool = False


@dataclass(frozen=True)
class GetPin:
    """Read a pin's level. The reply's data is one byte, 0 or 1."""

    pin: str


Operation = Transfer | SetPin | GetPin


def writes(operation: Operation) -> bool:
    """Say whether the operation writes to a register or sets a pin.

    Setting a chip's register pointer, as every read does, is no write.
    """
    return isinstance(operation, SetPin) or (isinstance(operation, Transfer) and len(operation.write) > 1)


@dataclass(frozen=True)
class Reply:
    """The result of one operation: its data, or why it failed."""

    data: bytes = b""
    #: Why the operation failed; empty when it worked.
    error: str = ""
    #: Whether the failure may only mean that no chip has this address.
    unanswered: bool = False


NACK = Reply(error="no answer (NACK)", unanswered=True)
SDA_STUCK = Reply(
    error="SDA is stuck low. Check the pull-up resistor and for a short, or power-cycle the board"
)


@dataclass(frozen=True)
class BusLines:
    """The idle levels, and whether the adapter reads back what it puts on SDA."""

    scl: bool
    sda: bool
    joined: bool


class PinMemory:
    """Remembers the pin levels that an adapter was left with. This base class remembers none."""

    def recall(self, adapter: str) -> Mapping[str, bool]:
        """Return the levels that this adapter was left with.

        It is called once. The name `adapter` changes at a replug, where the driver shows one.
        """
        return {}

    def note(self, changes: Sequence[SetPin]) -> None:
        """Remember the pin changes that have just been made."""


class SharedBus(ABC):
    """How the elbench processes on one bus take turns, and tell each other of an off."""

    @abstractmethod
    def try_lock(self) -> bool:
        """Take the bus lock without waiting, and say whether this process now holds it."""

    @abstractmethod
    def unlock(self) -> None:
        """Release the bus lock, if this process holds it."""

    @abstractmethod
    def announce_off(self) -> None:
        """Tell the other processes on the bus of an All off."""

    @abstractmethod
    def take_off_announcement(self) -> bool:
        """Say whether another process has announced an off since the last call."""

    @abstractmethod
    def off_announced_since(self, wall_time_ns: int) -> bool:
        """Say whether an off was announced after that moment, which may precede this adapter's opening."""


class Adapter(ABC):
    """A connection to a board, which runs batches of I2C transfers and pin operations."""

    #: The adapter's name in messages: "FT232H at ftdi://ftdi:232h/1".
    description: str
    simulated = False
    pins: frozenset[str] = frozenset()
    clock = Clock()
    #: The link to other processes on the bus. None where only one process can have the adapter open.
    shared: SharedBus | None = None

    @property
    def identity(self) -> str:
        """What tells this adapter from others, however its URL was typed."""
        return self.description

    @abstractmethod
    def run(self, batch: Sequence[Operation]) -> list[Reply]:
        """Run every operation in order, also those after a NACK. Raises AdapterError."""

    @abstractmethod
    def close(self) -> None:
        """Let go of the adapter, and leave its pins as they are."""

    def probe_lines(self) -> BusLines | None:
        """Measure SCL and SDA, without a START on the bus. Return None where the adapter cannot tell."""
        return None

    def why_unusable(self, address: int | None, pins: Mapping[str, str]) -> str | None:
        """Return why a device at `address` that needs `pins` (role to pin) cannot work here, or None."""
        missing = [f"{pin} for {role.upper()}" for role, pin in pins.items() if pin not in self.pins]
        if not missing:
            return None
        available = ", ".join(pin for pin in PIN_BITS if pin in self.pins)
        offer = f"only {available}" if self.pins else "no pins"
        return f"needs pin {' and '.join(missing)}, and {self.description} has {offer}"
