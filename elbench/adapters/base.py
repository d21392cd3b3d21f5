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
    """START, `write`, then a repeated START and `read` bytes, STOP. With neither, only the address."""

    address: int
    write: bytes = b""
    read: int = 0


@dataclass(frozen=True)
class SetPin:
    """Drive a pin, or release it with None. The level holds for 1 µs or more before the next operation."""

    pin: str
    level: bool | None
    #: The level is a setting, which the next connection has to put back.
    lasting: bool = False


@dataclass(frozen=True)
class GetPin:
    """The reply's data is one byte, 0 or 1."""

    pin: str


Operation = Transfer | SetPin | GetPin


def writes(operation: Operation) -> bool:
    """Setting a chip's register pointer, as every read does, is no write."""
    return isinstance(operation, SetPin) or (isinstance(operation, Transfer) and len(operation.write) > 1)


@dataclass(frozen=True)
class Reply:
    data: bytes = b""
    #: Why the operation failed; empty when it worked.
    error: str = ""
    #: The failure may only mean that no chip has this address.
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
    """The levels that an adapter was left with. This one remembers none."""

    def recall(self, adapter: str) -> Mapping[str, bool]:
        """Called once, with a name that a replug changes where the driver shows one."""
        return {}

    def note(self, changes: Sequence[SetPin]) -> None:
        """These have just been made."""


class SharedBus(ABC):
    """How the elbench processes on one bus take turns, and tell each other of an off."""

    @abstractmethod
    def try_lock(self) -> bool: ...

    @abstractmethod
    def unlock(self) -> None: ...

    @abstractmethod
    def announce_off(self) -> None: ...

    @abstractmethod
    def take_off_announcement(self) -> bool:
        """Whether another process has announced an off since the last call."""

    @abstractmethod
    def off_announced_since(self, wall_time_ns: int) -> bool:
        """Whether an off was announced after that moment, which may lie before this adapter was opened."""


class Adapter(ABC):
    #: For people: "FT232H at ftdi://ftdi:232h/1".
    description: str
    simulated = False
    pins: frozenset[str] = frozenset()
    clock = Clock()
    #: None where only one process can have the adapter open.
    shared: SharedBus | None = None

    @abstractmethod
    def run(self, batch: Sequence[Operation]) -> list[Reply]:
        """Run every operation in order, also those after a NACK. Raises AdapterError."""

    @abstractmethod
    def close(self) -> None:
        """Let go of the adapter, and leave its pins as they are."""

    def probe_lines(self) -> BusLines | None:
        """Without a START on the bus. None where the adapter cannot tell."""
        return None

    def why_unusable(self, address: int | None, pins: Mapping[str, str]) -> str | None:
        """Why a device at `address` that needs `pins` (role to pin) cannot work here, if so."""
        missing = [f"{pin} for {role.upper()}" for role, pin in pins.items() if pin not in self.pins]
        if not missing:
            return None
        offer = f"only {', '.join(pin for pin in PIN_BITS if pin in self.pins)}" if self.pins else "no pins"
        return f"needs pin {' and '.join(missing)}, and {self.description} has {offer}"
