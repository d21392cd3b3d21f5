"""Finds adapters, and opens one by its URL. Each library is imported only when it is needed."""

import sys
from collections.abc import Mapping
from pathlib import Path

from ..errors import AdapterError, InputError
from .base import SPEEDS_HZ, Adapter, PinMemory

SIMULATOR = "sim://"
_FORMS = f"{SIMULATOR}, a pyftdi URL such as ftdi://ftdi:232h/1, or /dev/i2c-N"


def ftdi_ports() -> list[tuple[str, str]]:
    """Return the URL and description of each FTDI port. Raises AdapterError."""
    from .ftdi import list_ports

    return list_ports()


def has_ftdi_driver() -> bool:
    """Say whether FTDI's own library, D2XX, can be used."""
    from .ftdi.d2xx import package

    return package() is not None


def other_adapters() -> list[tuple[str, str]]:
    """Return the URL and description of each Linux I2C bus, and then of the simulator."""
    # Sorting by length first puts i2c-2 before i2c-10.
    buses = sorted(Path("/dev").glob("i2c-*"), key=lambda path: (len(path.name), path.name))
    adapters = [(str(bus), "Linux I2C bus") for bus in buses]
    return [*adapters, (SIMULATOR, "simulator")]


def only_ftdi_port() -> str:
    """Return the URL of the only FTDI port, which is the adapter to use when none is named.

    It never guesses, and never takes the simulator: with several ports or none, its error lists the choices.
    """
    try:
        ports = ftdi_ports()
        why = f"{len(ports)} FTDI ports were found" if ports else "no FTDI adapter was found"
    except AdapterError as error:
        ports = []
        why = str(error)
    if len(ports) == 1:
        url, _ = ports[0]
        return url
    choices = "".join(f"\n  {url}  ({text})" for url, text in ports + other_adapters())
    message = f"{why}. Choose an adapter with -a:{choices}"
    if ports:
        raise InputError(message)
    raise AdapterError(message)


def open_hardware(
    url: str, speed_hz: int, hold: Mapping[str, bool], memory: PinMemory, *, force: bool = False
) -> Adapter:
    """Open the FTDI port or Linux I2C bus at `url`. Raises InputError or AdapterError.

    An FTDI port drives the pins in `hold` and `memory` from the start. With `force`, a Linux bus also
    reaches the addresses that a kernel driver owns.
    """
    if speed_hz not in SPEEDS_HZ:
        raise InputError(f"the bus runs at 100 kHz or 400 kHz, not at {speed_hz} Hz")
    if url.startswith("ftdi://"):
        if "?" in url:  # pyftdi's way to ask for a list
            choices = ", ".join(port for port, _ in ftdi_ports()) or "none is plugged in"
            raise InputError(f"{url} names no adapter; the FTDI ports are: {choices}")
        from .ftdi import FtdiAdapter

        return FtdiAdapter(url, speed_hz, hold, memory)
    if url.startswith("/"):
        if sys.platform != "linux":
            raise AdapterError(f"{url}: i2c-dev exists only on Linux")
        from .linux import LinuxAdapter

        return LinuxAdapter(url, force=force)
    raise InputError(f"{url!r} is not an adapter; use {_FORMS}")
