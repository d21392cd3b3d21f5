"""FT232H, FT2232H and FT4232H. pyftdi opens the part; batches go to it as raw MPSSE commands."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import libusb_package
from pyftdi.ftdi import Ftdi
from pyftdi.usbtools import UsbTools, UsbToolsError

from ..errors import AdapterError, AdapterLostError
from . import mpsse
from .base import PIN_BITS, SDA_STUCK, Adapter, BusLines, Operation, Reply, Transfer
from .mpsse import GET_BUS, SCL, SDA_IN, SDA_OUT, SEND_IMMEDIATE
from .usb_errors import explain

# FtdiError and USBError are both OSErrors; pyusb raises the other two when it has no access.
_USB_ERRORS = (OSError, UsbToolsError, ValueError, NotImplementedError)
_PRODUCT_IDS = (0x6010, 0x6011, 0x6014)  # FT2232H, FT4232H, FT232H
_MPSSE_PORTS = 2
_LATENCY_MS = 2
# Each empty read takes one latency period, so a reply is given up after half a second.
_READ_ATTEMPTS = 250
_WRITE_CHUNK = 16384
_BAD_COMMAND, _BAD_COMMAND_ECHO = b"\xaa", b"\xfa\xaa"
_SCL_STUCK = Reply(error="SCL is stuck low. Check its pull-up resistor, and that the board has power")


def _refresh_usb() -> None:
    libusb_package.get_libusb1_backend()  # pyusb keeps the first libusb that it loads
    UsbTools.flush_cache()  # or an adapter that was plugged in again keeps its old address


def list_ports() -> list[tuple[str, str]]:
    """The URL and description of each FTDI port that may do I2C."""
    try:
        _refresh_usb()
        devices = [
            (device, min(ports, _MPSSE_PORTS))
            for device, ports in Ftdi.list_devices()
            if device.pid in _PRODUCT_IDS
        ]
        found = UsbTools.build_dev_strings("ftdi", Ftdi.VENDOR_IDS, Ftdi.PRODUCT_IDS, devices)
    except _USB_ERRORS as error:
        raise AdapterError(f"cannot list FTDI adapters: {explain(error)}") from error
    return [(url, text.strip("()")) for url, text in found]


class FtdiAdapter(Adapter):
    def __init__(self, url: str, speed_hz: int, hold: Mapping[str, bool]) -> None:
        """`hold` gives the pins to drive from the very first command on."""
        self._ftdi = Ftdi()
        try:
            self._open(url, speed_hz, hold)
        except (*_USB_ERRORS, AdapterError) as error:
            self.close()
            raise AdapterError(f"cannot open {url}: {explain(error)}") from error

    def _open(self, url: str, speed_hz: int, hold: Mapping[str, bool]) -> None:
        _refresh_usb()
        ftdi, port = self._ftdi, mpsse.Port.holding(hold)
        # SCL and SDA start as inputs: the part may not be open-drain yet.
        ftdi.open_mpsse_from_url(
            url,
            direction=port.outputs,
            initial=port.levels | SCL | SDA_OUT,
            frequency=speed_hz * 1.5,  # a bit takes three half-periods
            latency=_LATENCY_MS,
        )
        if not ftdi.is_H_series:
            raise AdapterError("it has no three-phase MPSSE")
        # Another program may have left any of these modes on.
        ftdi.enable_adaptive_clock(False)
        ftdi.enable_3phase_clock(True)
        if ftdi.has_drivezero:
            ftdi.enable_drivezero_mode(SCL | SDA_OUT | SDA_IN)
        ftdi.write_data_set_chunksize(_WRITE_CHUNK)
        self.description = f"{ftdi.ic_name.upper()} at {url}"
        self.pins = frozenset(pin for pin, bit in PIN_BITS.items() if bit < ftdi.port_width)
        self._reply_room = min(ftdi.fifo_sizes) - 2 * len(GET_BUS)
        self._encoder = mpsse.Encoder(speed_hz, ftdi.has_drivezero, port)
        self._resynchronise()

    def run(self, batch: Sequence[Operation]) -> list[Reply]:
        return [reply for part in self._split(batch) for reply in self._run_part(part)]

    def probe_lines(self) -> BusLines:
        (idle,) = self._exchange(GET_BUS, 1)
        if not (idle & SCL and idle & SDA_IN):
            return BusLines(bool(idle & SCL), bool(idle & SDA_IN), joined=False)
        # SDA only moves while SCL is low, which every chip ignores.
        lines = self._encoder.lines
        pull = lines(scl=False, sda=True) * 10 + lines(scl=False, sda=False) * 10
        (pulled,) = self._exchange(pull + GET_BUS + self._encoder.clock_pulse(), 1)
        return BusLines(scl=True, sda=True, joined=not pulled & SDA_IN)

    def close(self) -> None:
        with suppress(*_USB_ERRORS):
            self._ftdi.close(freeze=True)  # without freeze the pins float, and a chip may reset
        if self._ftdi.is_connected:  # an unplugged adapter fails before pyftdi lets go of it
            with suppress(*_USB_ERRORS):
                UsbTools.release_device(self._ftdi.usb_dev)

    def _split(self, batch: Sequence[Operation]) -> Iterator[Sequence[Operation]]:
        """The engine stalls once its replies fill the FIFO, and nothing is read while writing."""
        start = size = 0
        for index, operation in enumerate(batch):
            needed = mpsse.reply_size(operation)
            if needed > self._reply_room:
                raise AdapterError(f"a transfer of {needed} bytes does not fit the adapter's FIFO")
            if size + needed > self._reply_room:
                yield batch[start:index]
                start, size = index, 0
            size += needed
        yield batch[start:]

    def _run_part(self, batch: Sequence[Operation]) -> list[Reply]:
        sizes = [mpsse.reply_size(operation) for operation in batch]
        commands = GET_BUS + b"".join(map(self._encoder.encode, batch)) + GET_BUS
        raw = self._exchange(commands, sum(sizes) + 2)
        replies, offset = [], 1
        for operation, size in zip(batch, sizes, strict=True):
            replies.append(mpsse.decode(operation, raw[offset : offset + size]))
            offset += size
        # With SDA held low every byte looks acknowledged, so the idle levels decide what to believe.
        idle = raw[0] & raw[-1]
        if (idle & SCL and idle & SDA_IN) or not any(isinstance(op, Transfer) for op in batch):
            return replies
        stuck = SDA_STUCK if idle & SCL else _SCL_STUCK
        self._free_bus()
        return [stuck if isinstance(op, Transfer) else r for op, r in zip(batch, replies, strict=True)]

    def _exchange(self, commands: bytes, size: int) -> bytes:
        try:
            raw = self._send(commands, size)
            if len(raw) == size:
                return raw
            cause = f"sent {len(raw)} of {size} bytes"
        except _USB_ERRORS as error:
            cause = f"failed ({error})"
        try:
            self._resynchronise()
        except (*_USB_ERRORS, AdapterError) as error:
            raise AdapterLostError(f"lost {self.description}: {explain(error)}") from error
        raise AdapterError(f"the adapter {cause}. Try again; if it recurs, change the USB cable or hub")

    def _send(self, commands: bytes, size: int) -> bytes:
        self._ftdi.write_data(commands + SEND_IMMEDIATE)
        return bytes(self._ftdi.read_data_bytes(size, _READ_ATTEMPTS))

    def _resynchronise(self) -> None:
        """Drop what is left of old replies, which would otherwise be taken for the next batch's data."""
        for _ in range(3):
            self._ftdi.purge_buffers()
            idle = self._encoder.lines(scl=True, sda=True)
            if self._send(idle + _BAD_COMMAND, 2) == _BAD_COMMAND_ECHO:
                return
        raise AdapterError("it does not respond. Unplug it and plug it in again")

    def _free_bus(self) -> None:
        """Clock only until the chip lets go: further clocks could complete a write of FF."""
        for _ in range(9):
            if self._exchange(GET_BUS, 1)[0] & SDA_IN:
                break
            self._exchange(self._encoder.clock_pulse() + GET_BUS, 1)
        self._exchange(self._encoder.start_and_stop() + GET_BUS, 1)
