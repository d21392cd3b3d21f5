"""FTDI ports through libusb. pyusb finds and claims them, and pyftdi moves the bytes."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import libusb_package
import usb.backend.libusb1
import usb.core
import usb.util
from pyftdi.ftdi import Ftdi

from .transport import LATENCY_MS, PARTS, REPLY_TIMEOUT_MS, VENDOR, Transport, UsbPort

# FtdiError and USBError are both OSErrors; pyusb raises the other two when it has no access.
_USB_ERRORS = (OSError, ValueError, NotImplementedError)
_WRITE_CHUNK = 16384
_FT2232D_RELEASE = 0x0500  # it has the FT2232H's product ID, and no three-phase clock


@contextmanager
def _as_os_errors() -> Iterator[None]:
    try:
        yield
    except (ValueError, NotImplementedError) as error:
        raise OSError(str(error)) from error


def find_ports() -> list[UsbPort]:
    """Return the ports that libusb sees. Raises OSError.

    pyftdi's own listing is not used: it opens every FTDI device, and fails if one may not be opened.
    """
    libusb_package.get_libusb1_backend()  # pyusb keeps the first libusb that it loads
    backend = usb.backend.libusb1.get_backend()
    if backend is None:
        raise OSError("No backend available")
    with _as_os_errors():
        from_ftdi = usb.core.find(find_all=True, backend=backend, idVendor=VENDOR)
        found = [device for device in from_ftdi if device.idProduct in PARTS]
    # Windows can list a device once more for each of its interfaces. The whole one comes last, and stays.
    found.sort(key=_interface_count)
    by_place = {(device.bus or 0, device.address or 0): device for device in found}
    ports = []
    for place, device in by_place.items():
        if device.bcdDevice == _FT2232D_RELEASE:
            continue
        part = PARTS[device.idProduct]
        serial, description, obstacle = _read_strings(device)
        socket = (device.bus, device.port_numbers)
        for number in range(1, part.ports + 1):
            open_port = partial(LibusbTransport, device, number)
            ports.append(UsbPort(part, number, serial, description, place, open_port, socket, obstacle))
    return ports


def _interface_count(device: Any) -> int:
    with suppress(*_USB_ERRORS):
        return int(device[0].bNumInterfaces)
    return 0


def _read_strings(device: Any) -> tuple[str, str, Exception | None]:
    """Return the serial number, the description, and the error if they cannot be read."""

    def text(index: int, languages: tuple[int, ...]) -> str:
        if languages:
            with suppress(UnicodeError):  # a damaged EEPROM
                return usb.util.get_string(device, index, languages[0]) or ""
        return ""

    try:
        languages = usb.util.get_langids(device)
        return text(device.iSerialNumber, languages), text(device.iProduct, languages), None
    except _USB_ERRORS as error:
        return "", "", error
    finally:
        with suppress(*_USB_ERRORS):
            usb.util.dispose_resources(device)  # WinUSB lets only one handle be open


class LibusbTransport(Transport):
    """A port that is open through libusb."""

    def __init__(self, device: Any, number: int) -> None:
        self._device = device
        self._ftdi = Ftdi()
        try:
            with _as_os_errors():
                self._claim(number - 1)
                self._ftdi.open_mpsse_from_device(device, number, direction=0, initial=0, latency=LATENCY_MS)
                self._ftdi.write_data_set_chunksize(_WRITE_CHUNK)
        except BaseException:
            self.close()
            raise

    def _claim(self, interface: int) -> None:
        """Take the interface from the kernel's driver, and claim it.

        This comes before pyftdi resets the port: Linux lets a reset through while another program has it.
        """
        with suppress(*_USB_ERRORS):
            if self._device.is_kernel_driver_active(interface):
                self._device.detach_kernel_driver(interface)
        usb.util.claim_interface(self._device, interface)

    def write(self, data: bytes) -> None:
        with _as_os_errors():
            self._ftdi.write_data(data)

    def read(self, size: int) -> bytes:
        with _as_os_errors():  # each empty read takes one latency period
            return bytes(self._ftdi.read_data_bytes(size, REPLY_TIMEOUT_MS // LATENCY_MS))

    def purge(self) -> None:
        with _as_os_errors():
            self._ftdi.purge_buffers()

    def close(self) -> None:
        # With the handle gone, pyftdi cannot give the port back to the serial driver, which on macOS
        # resets it: the pins would float, and a chip could reset.
        with suppress(*_USB_ERRORS):
            usb.util.dispose_resources(self._device)
        with suppress(*_USB_ERRORS):
            self._ftdi.close(freeze=True)
