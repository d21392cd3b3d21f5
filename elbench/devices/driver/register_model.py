"""What the models of the I2C chips share: a register pointer and a reset pin."""

from abc import abstractmethod

from ...adapters.clock import Clock
from ...adapters.sim import Model


class RegisterModel(Model):
    """A simulated I2C chip whose first written byte sets a register pointer.

    Models decode their own bytes, and never use the driver's tables: a mistake would hide in both.
    """

    #: The role of the pin whose low level resets the chip, if it has one.
    reset_pin = ""
    #: Seconds from that pin's rise until the chip answers.
    wake_seconds = 0.0

    def __init__(self, address: int | None, clock: Clock) -> None:
        super().__init__(address, clock)
        self.registers: dict[int, int] = {}
        self._pointer = 0
        #: Whether the next byte that is written sets the pointer, instead of being data.
        self._pointer_next = False
        self._in_reset = False
        self._ready_at = float("-inf")
        self.power_on()

    @abstractmethod
    def power_on(self) -> None:
        """Put the registers, and all else inside the chip, in their power-on state."""

    @abstractmethod
    def store(self, register: int, value: int) -> None:
        """Take a byte that the bus writes to a register."""

    def load(self, register: int) -> int:
        """Return the byte that the bus reads from a register, with any side effect of the read."""
        return self.registers.get(register, 0)

    def following(self, register: int) -> int:
        """Return the register that the pointer moves to after a data byte."""
        return (register + 1) & 0xFF

    def point(self, register: int) -> None:
        """Set the register pointer."""
        self._pointer = register

    def supply_dip(self) -> None:
        self._pointer = 0
        self.power_on()

    def drive_pin(self, role: str, level: bool | None) -> None:
        low = level is False  # a released pin is pulled up
        if role != self.reset_pin or low == self._in_reset:
            return
        self._in_reset = low
        self._ready_at = self.clock.now() + self.wake_seconds
        self.supply_dip()

    def start(self, *, reading: bool, repeated: bool) -> bool:
        self._pointer_next = not reading
        return not self._in_reset and self.clock.now() >= self._ready_at

    def write(self, byte: int) -> None:
        if self._pointer_next:
            self._pointer_next = False
            self.point(byte)
        else:
            self.store(self._pointer, byte)
            self._pointer = self.following(self._pointer)

    def read(self) -> int:
        value = self.load(self._pointer)
        self._pointer = self.following(self._pointer)
        return value
