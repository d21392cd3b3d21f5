"""Lists the FTDI ports of both drivers, and finds the one that a pyftdi URL means."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from pyftdi.ftdi import Ftdi

from ...errors import AdapterError
from ..usb_errors import Trouble, classify, explain
from . import d2xx, libusb
from .transport import PARTS, VENDOR, Part, UsbPort

_URL = re.compile(
    r"ftdi://(?P<vendor>[^:/]*)(?::(?P<product>[^:/]*))?(?::(?P<locator>[^/]*))?/+(?P<port>\d{1,2})/*"
)
_PLAIN_SERIAL = re.compile(r"[\w.+-]+", re.ASCII)
#: For each URL by bus and address that has been opened: its port, and the places of all ports then.
_opened: dict[str, tuple[UsbPort, set[tuple[int, int]]]] = {}


@dataclass(frozen=True)
class _Survey:
    """The ports that the two drivers find between them."""

    ports: list[UsbPort]
    #: What may be keeping a port from that list.
    trouble: Exception | None


def _survey() -> _Survey:
    """List the ports of both drivers, each port once."""
    trouble: Exception | None = None
    try:
        ports, in_use = d2xx.find_ports()
    except OSError as error:
        ports = []
        in_use = 0
        trouble = error
    try:
        libusb_ports = libusb.find_ports()
    except OSError as error:
        libusb_ports = []
        trouble = error
    for port in _without_duplicates(libusb_ports, d2xx_ports=ports):
        cause = _cause_of_obstacle(port)
        if port.obstacle is None or cause is Trouble.BUSY:
            ports.append(port)
        elif in_use and cause is Trouble.WRONG_DRIVER:
            ports.append(replace(port, obstacle=OSError("busy")))
        else:
            trouble = port.obstacle
    ports.sort(key=lambda port: (port.part.name, port.serial, port.place, port.number))
    return _Survey(ports, trouble)


def _without_duplicates(libusb_ports: list[UsbPort], d2xx_ports: list[UsbPort]) -> list[UsbPort]:
    """Return the libusb ports that are not D2XX's too.

    libusb also sees the devices that FTDI's driver has, and may or may not be able to read them.
    """
    known = {(port.part, port.number, port.serial) for port in d2xx_ports}
    unmatched = Counter((port.part, port.number) for port in d2xx_ports)
    remaining = []
    readable_first = sorted(libusb_ports, key=lambda port: port.obstacle is not None)
    for port in readable_first:
        kind = (port.part, port.number)
        same_serial = (port.part, port.number, port.serial) in known
        unreadable = port.obstacle is not None and _cause_of_obstacle(port) is not Trouble.BUSY
        if unmatched[kind] and (same_serial or unreadable):
            unmatched[kind] -= 1
        else:
            remaining.append(port)
    return remaining


def _cause_of_obstacle(port: UsbPort) -> Trouble | None:
    return None if port.obstacle is None else classify(port.obstacle)


def _url(port: UsbPort, ports: list[UsbPort]) -> str:
    """Return a URL that tells the port from the other `ports`.

    It outlasts a replug wherever that can be: by the serial number, or by being the only one.
    """
    alike = [each for each in ports if (each.part, each.number) == (port.part, port.number)]
    serials = [each.serial for each in alike]
    if _PLAIN_SERIAL.fullmatch(port.serial) and serials.count(port.serial) == 1:
        locator = f":{port.serial}"
    elif len(alike) > 1:
        bus, address = port.place
        locator = f":{bus:x}:{address:x}"
    else:
        locator = ""
    return f"ftdi://ftdi:{port.part.url_name}{locator}/{port.number}"


def list_ports() -> list[tuple[str, str]]:
    """Return the URL and description of each FTDI port that may do I2C, also of one that is in use."""
    survey = _survey()
    if survey.trouble and not survey.ports:
        raise AdapterError(f"cannot list FTDI adapters: {explain(survey.trouble)}") from survey.trouble
    return [
        (_url(port, survey.ports), "in use" if port.obstacle else port.description) for port in survey.ports
    ]


def port_at(url: str) -> UsbPort:
    """Return the port that the URL means. Raises OSError, in words that usb_errors knows."""
    match = _URL.fullmatch(url)
    if match is None or not _is_ftdi(match["vendor"]):
        raise OSError("that is no FTDI URL. Write it as in ftdi://ftdi:232h/1, or ftdi://ftdi:232h:SERIAL/1")
    locator = match["locator"] or ""
    number = max(int(match["port"]), 1)
    parts = _parts_with_port((match["product"] or "").lower(), number)
    survey = _survey()
    alike = [port for port in survey.ports if port.part in parts and port.number == number]
    found = _located(alike, locator) or _replugged(url, alike)
    if len(found) > 1:
        raise OSError(f"it fits several ports: {', '.join(_url(port, survey.ports) for port in found)}")
    # If none was found, a port that could not be asked for its serial number may be the one.
    for port in found or alike:
        if port.obstacle:
            raise port.obstacle
    if not found:
        raise survey.trouble or OSError("no such device")
    if ":" in locator:
        _opened[url] = (found[0], {port.place for port in survey.ports})
    return found[0]


def _is_ftdi(vendor: str) -> bool:
    return vendor in ("", "ftdi") or _number(vendor) == VENDOR


def _parts_with_port(name: str, number: int) -> list[Part]:
    """Return the parts of this name, or without one all, whose port `number` has an MPSSE. Raises OSError."""
    wanted = Ftdi.PRODUCT_IDS[VENDOR].get(name, _number(name))
    if name and wanted is None:
        raise OSError(f"{name} is no FTDI part. Use {', '.join(part.url_name for part in PARTS.values())}")
    parts = [part for product, part in PARTS.items() if wanted in (None, product) and number <= part.ports]
    if not parts:
        raise OSError("it has no MPSSE")
    return parts


def _located(ports: list[UsbPort], locator: str) -> list[UsbPort]:
    """Return the ports that the locator picks: by serial number, by bus and address, or by a count from 1."""
    if named := [port for port in ports if locator in ("", port.serial)]:
        return named
    if ":" in locator:
        place = tuple(_number(digits, 16) for digits in locator.split(":"))
        return [port for port in ports if port.place == place]
    count = _number(locator)
    if count is None:
        return []
    index = max(count, 1) - 1
    return ports[index : index + 1]


def _replugged(url: str, ports: list[UsbPort]) -> list[UsbPort]:
    """Return the ports that may be the URL's device after a replug, which changes its address.

    They look the same as it did, and are in the same socket or else have come since it was opened.
    """
    if url not in _opened:
        return []
    old, old_places = _opened[url]
    twins = [port for port in ports if (port.serial, port.description) == (old.serial, old.description)]
    if in_same_socket := [port for port in twins if port.socket == old.socket]:
        return in_same_socket
    return [port for port in twins if port.place not in old_places]


def _number(text: str, base: int = 0) -> int | None:
    try:
        return int(text, base)
    except ValueError:
        return None
