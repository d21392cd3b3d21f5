"""FTDI ports through FTDI's own driver, which Windows binds by itself (D2XX Programmer's Guide)."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any

from .transport import LATENCY_MS, PARTS, REPLY_TIMEOUT_MS, VENDOR, Transport, UsbPort

_IS_OPEN = 0x01
_FT2232D_TYPE = 4  # it has the FT2232H's product ID, and no three-phase clock
_RESET_MODE = 0x00
_MPSSE_MODE = 0x02
_PORT_LETTERS = "ABCD"
# D2XX's errors, in the words by which usb_errors knows them.
_MEANINGS = {"DEVICE_NOT_OPENED": "busy", "DEVICE_NOT_FOUND": "no such device", "IO_ERROR": "no such device"}


def package() -> Any:
    """Return the ftd2xx package, or None if it cannot be imported.

    It loads FTDI's library as it is imported, and only the driver installs that.
    """
    try:
        return import_module("ftd2xx")
    except (ImportError, OSError, AttributeError):
        return None


@contextmanager
def _as_os_errors() -> Iterator[None]:
    try:
        yield
    except package().DeviceError as error:
        raise OSError(f"{_MEANINGS.get(str(error), 'failed')} (D2XX {error})") from error


def find_ports() -> tuple[list[UsbPort], int]:
    """Return the ports, and the number of others that are open, of which the driver tells nothing.

    Raises OSError.
    """
    ftd2xx = package()
    if ftd2xx is None:
        return [], 0
    with _as_os_errors():
        count = ftd2xx.createDeviceInfoList()
        entries = [ftd2xx.getDeviceInfoDetail(index, update=False) for index in range(count)]
    all_serials = [entry["serial"] for entry in entries]
    ports = []
    for entry in entries:
        if port := _port_of(entry, all_serials):
            ports.append(port)
    in_use = sum(1 for entry in entries if entry["flags"] & _IS_OPEN and not entry["id"])
    return ports, in_use


def _port_of(entry: dict[str, Any], all_serials: list[bytes]) -> UsbPort | None:
    """Return the port for an entry of the driver's list, or None if it cannot do I2C."""
    vendor = entry["id"] >> 16
    product = entry["id"] & 0xFFFF
    if vendor != VENDOR or product not in PARTS or entry["type"] == _FT2232D_TYPE:
        return None
    part = PARTS[product]
    serial = entry["serial"].decode("latin-1")
    description = entry["description"].decode("latin-1")
    number = 1
    if part.ports > 1:  # the driver adds the port's letter to the serial number and the description
        letter = (serial or description or "?")[-1]
        number = _PORT_LETTERS.find(letter) + 1
        serial = serial[:-1]
        description = description[:-1].strip()
    if not 1 <= number <= part.ports:
        return None
    serial_is_unique = bool(serial) and all_serials.count(entry["serial"]) == 1
    key = entry["serial"] if serial_is_unique else entry["index"]
    place = (0, entry["location"])
    return UsbPort(part, number, serial, description, place, open=partial(D2xxTransport, key), socket=place)


class D2xxTransport(Transport):
    """A port that is open through FTDI's driver."""

    def __init__(self, key: bytes | int) -> None:
        """Open the port, which also claims it.

        `key` is a serial number, or an index into the driver's last list.
        """
        ftd2xx = package()
        open_port = ftd2xx.open if isinstance(key, int) else ftd2xx.openEx
        with _as_os_errors():
            self._handle = open_port(key, update=False)
        try:
            with _as_os_errors():
                self._handle.setTimeouts(REPLY_TIMEOUT_MS, 2 * REPLY_TIMEOUT_MS)
                self._handle.setLatencyTimer(LATENCY_MS)
                self._handle.setChars(0, 0, 0, 0)
                self._handle.setBitMode(0, _RESET_MODE)
                self._handle.purge()
                self._handle.setBitMode(0, _MPSSE_MODE)
        except BaseException:
            self.close()
            raise

    def write(self, data: bytes) -> None:
        with _as_os_errors():
            written = self._handle.write(data)
            if written != len(data):  # a time-out is no error to D2XX
                raise OSError(f"it took {written} of {len(data)} bytes")

    def read(self, size: int) -> bytes:
        with _as_os_errors():
            return bytes(self._handle.read(size))

    def purge(self) -> None:
        with _as_os_errors():
            self._handle.purge()

    def close(self) -> None:
        with suppress(OSError), _as_os_errors():
            if self._handle.status:
                self._handle.close()
        self._handle.status = 0
