"""Turns a batch into MPSSE commands, and the engine's reply into results (FTDI AN_108)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby

from ..base import NACK, PIN_BITS, GetPin, Operation, Reply, SetPin, Transfer

# The bits of the pins D0 to D2.
SCL = 0x01
SDA_OUT = 0x02
SDA_IN = 0x04

# Writes go MSB first, and data changes while SCL is low.
_WRITE_BYTES = 0x11
_WRITE_BITS = 0x13
# Reads go MSB first, and are sampled as SCL rises.
_READ_BYTES = 0x20
_READ_BITS = 0x22
# The low byte is the pins D0 to D7, and the high byte C0 to C7.
_SET_LOW = 0x80
_GET_LOW = 0x81
_SET_HIGH = 0x82
_GET_HIGH = 0x83
SEND_IMMEDIATE = b"\x87"
GET_BUS = bytes([_GET_LOW])

# The engine has no delay command, so a level is held by repeating it. FTDI gives no duration for one
# command: this is the short end, by which its examples repeat four times for 600 ns.
_SET_SECONDS = 150e-9
_DATA_HOLD_SECONDS = 0.45e-6  # MAX7314 needs 0.3 µs (note 2)
_PIN_SECONDS = 1e-6
# 60 MHz base clock, no adaptive clock, three phases a bit, no loopback: another program may have left others.
_MODES = bytes([0x8A, 0x97, 0x8C, 0x85])
_BASE_CLOCK_HZ = 60e6
_SET_DIVISOR = 0x86
_DRIVE_ZERO = 0x9E


@dataclass(frozen=True)
class _Timing:
    """The bus's timing, in seconds. SCL is high for one phase of a bit, and low for two."""

    phase: float
    #: The set-up and hold time of a START or STOP.
    hold: float
    #: The time that SCL is low, and that the bus is free between transfers.
    low: float


# The I2C tables ask for 0.7 (MAX7314's SCL high), 0.6 and 1.3 µs, and at 100 kHz for 4.0, 4.7 and 4.7 µs. The
# rest is a margin for the rise time, and puts the bit rates at 370 kHz and 74 kHz.
_TIMINGS = {
    400_000: _Timing(phase=0.9e-6, hold=0.9e-6, low=1.65e-6),
    100_000: _Timing(phase=4.5e-6, hold=5.25e-6, low=5.25e-6),
}


def _repeats(seconds: float) -> int:
    """Return how often a command that sets pins has to be repeated to last `seconds`."""
    return math.ceil(round(seconds / _SET_SECONDS, 6))


@dataclass
class Port:
    """The control pins' levels and directions. Every command that sets SCL or SDA carries them too."""

    levels: int = 0
    outputs: int = 0

    @classmethod
    def holding(cls, pins: Mapping[str, bool]) -> "Port":
        """Return a port that drives these pins at these levels, with the others as inputs."""
        port = cls()
        for pin, level in pins.items():
            port.set(pin, level)
        return port

    def set(self, pin: str, level: bool | None) -> None:
        """Make the pin an output at `level`, or an input with None."""
        bit = 1 << PIN_BITS[pin]
        if level:
            self.levels |= bit
        else:
            self.levels &= ~bit
        if level is None:
            self.outputs &= ~bit
        else:
            self.outputs |= bit


@dataclass
class Encoder:
    """Turns operations into MPSSE commands, and keeps track of the pins that they set."""

    speed_hz: int
    #: Whether the part has open-drain outputs. Without them, SDA is made an input for every 1.
    drive_zero: bool
    port: Port = field(default_factory=Port)
    _encoded: dict[Transfer, bytes] = field(default_factory=dict)

    def encode(self, operation: Operation) -> bytes:
        match operation:
            case Transfer():
                if operation not in self._encoded:
                    self._encoded[operation] = self._transfer(operation)
                return self._encoded[operation]
            case SetPin(pin, level):
                self._encoded.clear()  # every transfer carries the pins' levels
                self.port.set(pin, level)
                command = self.lines(scl=True, sda=True) if PIN_BITS[pin] < 8 else self._high_byte()
                return command * _repeats(_PIN_SECONDS)
            case GetPin(pin):
                return bytes([_GET_LOW if PIN_BITS[pin] < 8 else _GET_HIGH])

    def opening(self, *, wide: bool) -> bytes:
        """Return the commands that set up a port whose pins are all inputs. A `wide` port has C0 to C7 too.

        Each pin gets its level before it becomes an output.
        """
        divisor = round(self._timing.phase * _BASE_CLOCK_HZ) - 1
        commands = _MODES + bytes([_SET_DIVISOR, divisor & 0xFF, divisor >> 8])
        if self.drive_zero:
            commands += bytes([_DRIVE_ZERO, SCL | SDA_OUT | SDA_IN, 0])
        levels, outputs = self.port_state(scl=True, sda=True)
        for driven in (0, outputs):
            commands += bytes([_SET_LOW, levels & 0xFF, driven & 0xFF])
            if wide:
                commands += bytes([_SET_HIGH, levels >> 8, driven >> 8])
        return commands

    @property
    def _timing(self) -> _Timing:
        return _TIMINGS[self.speed_hz]

    def port_state(self, *, scl: bool, sda: bool) -> tuple[int, int]:
        """Return the levels and the outputs of all sixteen pins, with the bus's lines as given.

        SDA changes either its level, or without open drain its direction. Both at once could drive it
        high into a chip's ACK.
        """
        levels = self.port.levels
        outputs = self.port.outputs | SCL
        if scl:
            levels |= SCL
        if sda and self.drive_zero:
            levels |= SDA_OUT
        if self.drive_zero or not sda:
            outputs |= SDA_OUT
        return levels, outputs

    def lines(self, *, scl: bool, sda: bool) -> bytes:
        """Return the command that sets SCL and SDA, and keeps the other pins as they are."""
        levels, outputs = self.port_state(scl=scl, sda=sda)
        return bytes([_SET_LOW, levels & 0xFF, outputs & 0xFF])

    def clock_pulse(self) -> bytes:
        """Return the commands for one clock with SDA released, which ends with SCL high."""
        low = _repeats(self._timing.low)
        return self.lines(scl=False, sda=True) * low + self.lines(scl=True, sda=True) * low

    def start_and_stop(self) -> bytes:
        """Return a START and a STOP, which bring every chip back to idle, wherever in a transfer it was."""
        return self._start() + self._stop()

    def _high_byte(self) -> bytes:
        return bytes([_SET_HIGH, self.port.levels >> 8, self.port.outputs >> 8])

    def _transfer(self, transfer: Transfer) -> bytes:
        commands = self._start()
        if transfer.write or not transfer.read:
            commands += b"".join(map(self._write_byte, bytes([transfer.address << 1]) + transfer.write))
            if transfer.read:
                commands += self.clock_pulse() + self._start()
        if transfer.read:
            commands += self._write_byte(transfer.address << 1 | 1)
            commands += self._read_byte(more=True) * (transfer.read - 1) + self._read_byte(more=False)
        return commands + self._stop()

    def _start(self) -> bytes:
        timing = self._timing
        hold = _repeats(timing.hold)
        # The first bit adds a phase to the low time.
        low = _repeats(max(timing.low - timing.phase, _DATA_HOLD_SECONDS))
        return self.lines(scl=True, sda=False) * hold + self.lines(scl=False, sda=False) * low

    def _stop(self) -> bytes:
        hold = _repeats(self._timing.hold)
        low = _repeats(self._timing.low)
        return (
            self.lines(scl=False, sda=False) * low
            + self.lines(scl=True, sda=False) * hold
            + self.lines(scl=True, sda=True) * low
        )

    def _write_byte(self, byte: int) -> bytes:
        """Return the commands that send a byte and read its ACK bit."""
        if self.drive_zero:
            commands = bytes([_WRITE_BYTES, 0, 0, byte])
        else:
            # Driving even the last 1 high would fight the chip, whose ACK starts as SCL falls.
            runs = [(bit == "1", len(list(run))) for bit, run in groupby(f"{byte:08b}")]
            commands = b"".join(self._write_bits(high, count) for high, count in runs)
        return commands + self.lines(scl=False, sda=True) + bytes([_READ_BITS, 0])

    def _write_bits(self, high: bool, count: int) -> bytes:
        data = 0xFF if high and self.drive_zero else 0x00
        return self.lines(scl=False, sda=high) + bytes([_WRITE_BITS, count - 1, data])

    def _read_byte(self, *, more: bool) -> bytes:
        """Return the commands that read a byte, and acknowledge it if `more` are to follow."""
        return self.lines(scl=False, sda=True) + bytes([_READ_BYTES, 0, 0]) + self._write_bits(not more, 1)


def _ack_count(transfer: Transfer) -> int:
    """Return the number of bytes that the chip has to acknowledge."""
    address_bytes = 2 if transfer.write and transfer.read else 1
    return address_bytes + len(transfer.write)


def reply_size(operation: Operation) -> int:
    """Return the number of bytes with which the engine answers the operation."""
    if isinstance(operation, Transfer):
        return _ack_count(operation) + operation.read
    return 1 if isinstance(operation, GetPin) else 0


def decode(operation: Operation, raw: bytes) -> Reply:
    """Return the operation's result, from its bytes of the engine's reply."""
    if isinstance(operation, Transfer):
        acks = _ack_count(operation)
        return NACK if any(byte & 1 for byte in raw[:acks]) else Reply(raw[acks:])
    if isinstance(operation, GetPin):
        bit = PIN_BITS[operation.pin] % 8
        level = (raw[0] >> bit) & 1
        return Reply(bytes([level]))
    return Reply()
