"""The simulator: an adapter whose board is a set of chip models."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from ..errors import AdapterLostError, InputError
from .base import NACK, PIN_BITS, SDA_STUCK, Adapter, GetPin, Operation, Reply, SetPin, Transfer
from .clock import Clock


class Model(ABC):
    """A chip as the bus sees it, a byte at a time. The defaults suit a chip without I2C."""

    #: The faults that `inject` takes, each with its number of channels (0 for the whole chip).
    injectable: ClassVar[Mapping[str, int]] = {}
    #: Whether the chip has stopped acknowledging its address.
    silent: bool

    def __init__(self, address: int | None, clock: Clock) -> None:
        self.address = address
        self.clock = clock
        self.silent = False
        #: The injected faults, as (name, channel).
        self.defects: set[tuple[str, int]] = set()
        #: What was done to the chip that its datasheet forbids.
        self.violations: list[str] = []

    @abstractmethod
    def supply_dip(self) -> None:
        """Lose the supply for a moment, and with it every register."""

    @abstractmethod
    def lit(self) -> set[str]:
        """Return the outputs that are driven now, or are on their way up."""

    @abstractmethod
    def glow(self) -> dict[str, float]:
        """Return each lamp's luminance now, in cd/m².

        The lamps are made up. Like real ones, they are not linear.
        """

    def amperes(self) -> dict[str, float]:
        """Return each output's average current, where it is modelled."""
        return {}

    def inject(self, fault: str, channel: int = 0) -> None:
        """Break something on the board. It stays broken until `repair`."""
        channels = self.injectable.get(fault)
        if channels is None:
            raise InputError(f"cannot inject {fault!r}; choose from {', '.join(self.injectable) or 'none'}")
        if channels == 0 and channel != 0:
            raise InputError(f"{fault} takes no channel")
        if channels > 0 and channel not in range(1, channels + 1):
            raise InputError(f"{fault} takes a channel from 1 to {channels}")
        self.advance()
        self.defects.add((fault, channel))
        self.advance()

    def repair(self) -> None:
        """Mend the board. What the chip has latched stays latched."""
        self.advance()
        self.defects.clear()

    def advance(self) -> None:  # noqa: B027 - a chip without timers has nothing to catch up on
        """Catch up with the clock."""

    def start(self, *, reading: bool, repeated: bool) -> bool:
        """Begin a transfer that is addressed to this chip, and say whether the chip acknowledges it."""
        return False

    def write(self, byte: int) -> None:
        """Take the transfer's next byte from the bus."""
        raise NotImplementedError

    def read(self) -> int:
        """Return the next byte that the chip puts on the bus."""
        raise NotImplementedError

    def drive_pin(self, role: str, level: bool | None) -> None:  # noqa: B027 - not every chip has pins
        """Take the level that the adapter set on a pin. None leaves the pin to its pull resistor."""

    def pulls_low(self, role: str) -> bool:
        """Say whether the chip pulls the pin with this role low."""
        return False


@dataclass
class Part:
    """A chip model on the simulated board, with its wiring."""

    model: Model
    #: The adapter pin for each role.
    pins: Mapping[str, str]
    #: What the model was built from, to tell when it has to be built anew.
    design: object = None


class SimBoard:
    """Chip models by device name, and the wires between them and the adapter."""

    unplugged: bool
    sda_stuck: bool

    def __init__(self, clock: Clock | None = None) -> None:
        self.clock = clock or Clock()
        self.parts: dict[str, Part] = {}
        self.unplugged = False
        self.sda_stuck = False
        self._driven: dict[str, bool | None] = {}

    def __getitem__(self, name: str) -> Model:
        return self.parts[name].model

    def repair(self) -> None:
        """Undo every injected failure. What a chip has latched stays latched."""
        self.unplugged = False
        self.sda_stuck = False
        for part in self.parts.values():
            part.model.silent = False
            part.model.repair()

    def select(self, address: int, *, reading: bool, repeated: bool) -> Model | None:
        """Begin a transfer, and return the chip that acknowledges this address, if any."""
        for part in self.parts.values():
            model = part.model
            if model.address == address and not model.silent:
                model.advance()
                if model.start(reading=reading, repeated=repeated):
                    return model
        return None

    def drive(self, pin: str, level: bool | None) -> None:
        """Drive an adapter pin, or release it with None."""
        self._driven[pin] = level
        for model, role in self._wired_to(pin):
            model.drive_pin(role, level)

    def level(self, pin: str) -> bool:
        """Return an adapter pin's level: high, unless the adapter or a chip pulls it low."""
        pulled = any(model.pulls_low(role) for model, role in self._wired_to(pin))
        return not pulled and self._driven.get(pin) is not False

    def _wired_to(self, pin: str) -> list[tuple[Model, str]]:
        """Return each model on this pin, caught up with the clock, and the role that the pin has for it."""
        ends = []
        for part in self.parts.values():
            for role, adapter_pin in part.pins.items():
                if adapter_pin == pin:
                    part.model.advance()
                    ends.append((part.model, role))
        return ends


class SimAdapter(Adapter):
    """An adapter that runs batches on a `SimBoard`."""

    description = "the simulator"
    simulated = True
    pins = frozenset(PIN_BITS)

    def __init__(self, board: SimBoard) -> None:
        self.board = board
        self.clock = board.clock
        self._check_cable()

    def run(self, batch: Sequence[Operation]) -> list[Reply]:
        self._check_cable()
        return [self._run_one(operation) for operation in batch]

    def close(self) -> None:
        """Do nothing: the board lives on, as a real one does."""

    def _check_cable(self) -> None:
        if self.board.unplugged:
            raise AdapterLostError("the simulated adapter is unplugged. Plug it in again")

    def _run_one(self, operation: Operation) -> Reply:
        match operation:
            case Transfer():
                return SDA_STUCK if self.board.sda_stuck else self._transfer(operation)
            case SetPin(pin, level):
                self.board.drive(pin, level)
                return Reply()
            case GetPin(pin):
                return Reply(bytes([self.board.level(pin)]))

    def _transfer(self, transfer: Transfer) -> Reply:
        if transfer.write or not transfer.read:
            model = self.board.select(transfer.address, reading=False, repeated=False)
            if model is None:
                return NACK
            for byte in transfer.write:
                model.write(byte)
        if not transfer.read:
            return Reply()
        model = self.board.select(transfer.address, reading=True, repeated=bool(transfer.write))
        if model is None:
            return NACK
        return Reply(bytes(model.read() for _ in range(transfer.read)))
