"""An FTDI port as an adapter: batches go to it as raw MPSSE commands, over either transport."""

from collections.abc import Iterator, Mapping, Sequence

from ...errors import AdapterError, AdapterLostError
from ..base import PIN_BITS, SDA_STUCK, Adapter, BusLines, Operation, PinMemory, Reply, SetPin, Transfer
from ..usb_errors import explain
from . import mpsse
from .discovery import port_at
from .mpsse import GET_BUS, SCL, SDA_IN, SEND_IMMEDIATE

# The engine answers a command that it does not know with FA and that command.
_BAD_COMMAND = b"\xaa"
_BAD_COMMAND_ECHO = b"\xfa\xaa"
_SCL_STUCK = Reply(error="SCL is stuck low. Check its pull-up resistor, and that the board has power")


class FtdiAdapter(Adapter):
    """An adapter on one MPSSE port of an FTDI part."""

    def __init__(
        self, url: str, speed_hz: int, hold: Mapping[str, bool], memory: PinMemory | None = None
    ) -> None:
        """Open the port, and drive the pins in `hold` and `memory` from the very first command on."""
        try:
            port = port_at(url)
            self._transport = port.open()
        except (OSError, ValueError, NotImplementedError) as error:
            raise AdapterError(f"cannot open {url}: {explain(error)}") from error
        part = port.part
        self.description = f"{part.name} at {url}"
        self.pins = frozenset(pin for pin, bit in PIN_BITS.items() if bit < part.pins)
        self._reply_room = part.fifo_bytes - 2 * len(GET_BUS)
        self._memory = memory or PinMemory()
        self._identity = f"{part.name} {port.serial}/{port.number}"
        remembered = self._memory.recall(f"{self._identity} at {port.place}")
        levels = {pin: level for pin, level in {**remembered, **hold}.items() if pin in self.pins}
        #: Whether a write's reply is still unread. An exception such as Ctrl-C leaves it set.
        self._reply_outstanding = False
        self._encoder = mpsse.Encoder(speed_hz, part.open_drain, mpsse.Port.holding(levels))
        try:
            self._resynchronise(self._encoder.opening(wide=part.pins > 8))
        except (OSError, AdapterError) as error:
            self.close()
            raise AdapterError(f"cannot open {url}: {explain(error)}") from error

    @property
    def identity(self) -> str:
        return self._identity

    def run(self, batch: Sequence[Operation]) -> list[Reply]:
        if self._reply_outstanding:
            self._recover_the_link()
        replies = []
        for chunk in self._split(batch):
            replies += self._run_chunk(chunk)
        self._memory.note([operation for operation in batch if isinstance(operation, SetPin)])
        return replies

    def probe_lines(self) -> BusLines:
        (idle,) = self._exchange(GET_BUS, 1)
        if not _both_lines_high(idle):
            return BusLines(scl=bool(idle & SCL), sda=bool(idle & SDA_IN), joined=False)
        # SDA only moves while SCL is low, which every chip ignores.
        lines = self._encoder.lines
        pull = lines(scl=False, sda=True) * 10 + lines(scl=False, sda=False) * 10
        (pulled,) = self._exchange(pull + GET_BUS + self._encoder.clock_pulse(), 1)
        return BusLines(scl=True, sda=True, joined=not pulled & SDA_IN)

    def close(self) -> None:
        self._transport.close()

    def _split(self, batch: Sequence[Operation]) -> Iterator[Sequence[Operation]]:
        """Cut the batch into chunks whose replies fit the FIFO.

        The engine stalls once its replies fill the FIFO, and nothing is read while writing.
        """
        start = 0
        size = 0
        for index, operation in enumerate(batch):
            needed = mpsse.reply_size(operation)
            if needed > self._reply_room:
                raise AdapterError(f"a transfer of {needed} bytes does not fit the adapter's FIFO")
            if size + needed > self._reply_room:
                yield batch[start:index]
                start = index
                size = 0
            size += needed
        yield batch[start:]

    def _run_chunk(self, chunk: Sequence[Operation]) -> list[Reply]:
        """Run the operations in one USB round trip, between two readings of the bus's idle levels."""
        sizes = [mpsse.reply_size(operation) for operation in chunk]
        commands = GET_BUS + b"".join(map(self._encoder.encode, chunk)) + GET_BUS
        raw = self._exchange(commands, sum(sizes) + 2)
        replies = []
        offset = 1  # past the first reading of the idle levels
        for operation, size in zip(chunk, sizes, strict=True):
            replies.append(mpsse.decode(operation, raw[offset : offset + size]))
            offset += size
        # With SDA held low every byte looks acknowledged, so the idle levels decide what to believe.
        idle = raw[0] & raw[-1]
        if _both_lines_high(idle) or not any(isinstance(operation, Transfer) for operation in chunk):
            return replies
        stuck = SDA_STUCK if idle & SCL else _SCL_STUCK
        self._free_bus()
        for index, operation in enumerate(chunk):
            if isinstance(operation, Transfer):
                replies[index] = stuck
        return replies

    def _exchange(self, commands: bytes, size: int) -> bytes:
        """Send commands and return their `size` bytes of reply, or else recover and raise AdapterError."""
        try:
            raw = self._send(commands, size)
            if len(raw) == size:
                return raw
            cause = f"sent {len(raw)} of {size} bytes"
        except OSError as error:
            cause = f"failed ({error})"
        self._recover_the_link()
        raise AdapterError(f"the adapter {cause}. Try again; if it recurs, change the USB cable or hub")

    def _recover_the_link(self) -> None:
        try:
            self._resynchronise()
        except (OSError, AdapterError) as error:
            raise AdapterLostError(f"lost {self.description}: {explain(error)}") from error

    def _send(self, commands: bytes, size: int) -> bytes:
        self._reply_outstanding = True
        self._transport.write(commands + SEND_IMMEDIATE)
        reply = self._transport.read(size)
        self._reply_outstanding = len(reply) != size
        return reply

    def _resynchronise(self, first: bytes = b"") -> None:
        """Drop what is left of old replies, which would otherwise be taken for the next batch's data.

        The commands in `first` are sent ahead of each attempt.
        """
        for _ in range(3):
            self._transport.purge()
            idle = self._encoder.lines(scl=True, sda=True)
            if self._send(first + idle + _BAD_COMMAND, 2) == _BAD_COMMAND_ECHO:
                return
        raise AdapterError("it does not respond. Unplug it and plug it in again")

    def _free_bus(self) -> None:
        """Clock until the chip that holds SDA lets go, then send a START and a STOP.

        The clocks end as soon as SDA is free: further ones could complete a write of FF.
        """
        for _ in range(9):
            if self._exchange(GET_BUS, 1)[0] & SDA_IN:
                break
            self._exchange(self._encoder.clock_pulse() + GET_BUS, 1)
        self._exchange(self._encoder.start_and_stop() + GET_BUS, 1)


def _both_lines_high(levels: int) -> bool:
    return bool(levels & SCL) and bool(levels & SDA_IN)
