"""The parts that can do I2C, and what a USB driver has to offer for one of their ports."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

VENDOR = 0x0403
#: The latency timer, at the least that D2XX takes.
LATENCY_MS = 2
REPLY_TIMEOUT_MS = 500


@dataclass(frozen=True)
class Part:
    """An FTDI part that has an MPSSE, and what it offers."""

    name: str
    #: The part's name as pyftdi writes it in a URL.
    url_name: str
    #: The number of ports that have an MPSSE.
    ports: int
    pins: int
    fifo_bytes: int
    open_drain: bool = False


#: The parts, by USB product ID.
PARTS = {
    0x6010: Part("FT2232H", "2232", ports=2, pins=16, fifo_bytes=4096),
    0x6011: Part("FT4232H", "4232", ports=2, pins=8, fifo_bytes=2048),
    0x6014: Part("FT232H", "232h", ports=1, pins=16, fifo_bytes=1024, open_drain=True),
    0x6043: Part("FT4232HP", "4232hp", ports=2, pins=8, fifo_bytes=2048),
    0x6048: Part("FT4232HA", "4232ha", ports=2, pins=8, fifo_bytes=2048),
}


class Transport(ABC):
    """A port that is claimed, and in MPSSE mode with every pin an input. Failures are OSErrors."""

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Send commands to the engine."""

    @abstractmethod
    def read(self, size: int) -> bytes:
        """Read `size` bytes, or fewer once `REPLY_TIMEOUT_MS` has passed."""

    @abstractmethod
    def purge(self) -> None:
        """Discard what is in the buffers of both directions."""

    @abstractmethod
    def close(self) -> None:
        """Release the port without resetting it. This never fails."""


@dataclass(frozen=True)
class UsbPort:
    """One MPSSE port that a driver has found, and how to open it."""

    part: Part
    #: The port's number on its part, counted from 1.
    number: int
    serial: str
    description: str
    #: The USB bus and address. Under libusb the address is new after every replug.
    place: tuple[int, int]
    open: Callable[[], Transport] = field(compare=False)
    #: The USB socket, which a replug into the same one keeps.
    socket: object = None
    #: Why the device cannot even be asked for its serial number.
    obstacle: Exception | None = field(default=None, compare=False)
