"""Finds the first thing that stands between the user and their chips. It writes to no register."""

import sys
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass

from ..adapters.base import Adapter, GetPin
from ..adapters.urls import ftdi_ports, has_ftdi_driver, other_adapters
from ..adapters.usb_errors import Trouble, classify
from ..devices.driver.chip import PinUse
from ..devices.setup import Setup
from ..errors import AdapterError
from .connection import DEFAULT_SPEED_HZ, open_adapter
from .scan import NOTHING_ANSWERS, scan

# The titles of the adapter's checks.
_LIBUSB = "libusb"
_ADAPTERS = "Adapters"
_ACCESS = "Driver and permissions"
_PORT = "Port is free"
_WAKE_SECONDS = 0.005


@dataclass(frozen=True)
class Check:
    """The outcome of one of the doctor's checks."""

    title: str
    #: None for a remark.
    passed: bool | None
    text: str

    @property
    def word(self) -> str:
        """The outcome as it is printed: "ok", "FAILED" or "note"."""
        if self.passed is None:
            return "note"
        return "ok" if self.passed else "FAILED"

    def __str__(self) -> str:
        return f"{self.word:<7}{self.title}: {self.text}"


def examine(
    setup: Setup, url: str | None, speed_hz: int = DEFAULT_SPEED_HZ, *, force: bool = False
) -> Iterator[Check]:
    """Check the adapter, the bus and the chips, and yield each outcome.

    Each check needs those before it, so the first failure of the adapter or the bus ends them.
    """
    if url is None or url.startswith("ftdi://"):
        url = yield from _find_ftdi_port(url)
        if url is None:
            return
    try:
        adapter = open_adapter(setup, url, speed_hz, force=force)
    except AdapterError as error:
        if _trouble(error) is Trouble.BUSY:
            yield Check(_ACCESS, True, "in order")
        titles = {Trouble.BUSY: _PORT, Trouble.ABSENT: _ADAPTERS, Trouble.NO_MPSSE: _ADAPTERS}
        yield Check(titles.get(_trouble(error) or Trouble.NO_ACCESS, _ACCESS), False, str(error))
        return
    with closing(adapter):
        yield Check(_ACCESS, True, "in order")
        yield Check(_PORT, True, f"opened {adapter.description}")
        yield from examine_open(setup, adapter)


def _find_ftdi_port(url: str | None) -> Generator[Check, None, str | None]:
    """Check libusb and list the FTDI adapters. Return the URL to go on with, or None after a failure."""
    try:
        ports = ftdi_ports()
    except AdapterError as error:
        if _trouble(error) is Trouble.NO_LIBUSB:
            yield Check(_LIBUSB, False, str(error))
        else:
            yield Check(_LIBUSB, True, "found")
            yield Check(_ACCESS, False, str(error))
        return None
    found = "found, or not needed: FTDI's own driver is installed" if has_ftdi_driver() else "found"
    yield Check(_LIBUSB, True, found)
    if not ports:
        yield Check(_ADAPTERS, False, _no_adapter())
        return None
    yield Check(_ADAPTERS, True, "; ".join(f"{port} ({description})" for port, description in ports))
    if url is None and len(ports) > 1:
        yield Check(_ADAPTERS, None, "going on with the first; name another to check that one")
    first_port, _ = ports[0]
    return url or first_port


def examine_open(setup: Setup, adapter: Adapter) -> Iterator[Check]:
    """Check the bus lines, the control pins and the chips, on an adapter that is already open."""
    try:
        for check in _lines(adapter):
            yield check
            if check.passed is False:
                return
        adapter.clock.sleep(_WAKE_SECONDS)
        yield from _control_pins(setup, adapter)
        yield from _chips(setup, adapter)
    except AdapterError as error:
        yield Check("Bus", False, str(error))


def _trouble(error: AdapterError) -> Trouble | None:
    return classify(error.__cause__ or error)


def _no_adapter() -> str:
    """Return the advice for when no FTDI adapter is found."""
    others = ", ".join(url for url, _ in other_adapters())
    text = "no FT232H, FT2232H, FT4232H or FT4232HA is plugged in. Check that the cable carries data."
    if sys.platform == "win32":
        text += " If Device Manager shows it, install FTDI's driver, or close the program that has it open."
    return f"{text} Also here: {others}"


def _lines(adapter: Adapter) -> Iterator[Check]:
    """Check the idle levels of SCL and SDA, and that D1 and D2 are joined."""
    lines = adapter.probe_lines()
    if lines is None:
        yield Check("SCL and SDA", None, f"{adapter.description} cannot show their levels")
        return
    if not lines.scl or not lines.sda:
        low = " and ".join(name for name, high in (("SCL", lines.scl), ("SDA", lines.sda)) if not high)
        cure = "Check the pull-ups (2.2 kΩ to 3.3 V), that the board has power, and for a short"
        if lines.scl:
            cure += ". A chip may be holding SDA: a scan clocks it free, and so does a power cycle"
        yield Check("SCL and SDA", False, f"{low} low when idle. {cure}")
    weak = "The adapter's weak pull-ups give that too, so see for yourself that each has 2.2 kΩ to 3.3 V"
    yield Check("SCL and SDA", None, f"both idle high. {weak}")
    cure = "D2 does not follow D1. Join them, or set the breakout's I2C switch"
    yield Check("D1 to D2", lines.joined, "joined" if lines.joined else cure)


def _control_pins(setup: Setup, adapter: Adapter) -> Iterator[Check]:
    """Check the level of each pin that the bench file names."""
    wired = []
    for device in setup.devices.values():
        wired += [(device, role) for role in device.chip.pins if role.name in device.pins]
    if not wired:
        yield Check("Control pins", None, "none to check; a bench file names them")
    for device, role in wired:
        pin = device.pins[role.name]
        title = f"{device.name} {role.name.upper()} on {pin}"
        if pin not in adapter.pins:
            yield Check(
                title, False if role.use is PinUse.SERIAL else None, f"{adapter.description} has no such pin"
            )
            continue
        (reply,) = adapter.run([GetPin(pin)])
        if any(reply.data) or role.use is PinUse.SETTING:
            yield Check(title, True, "high" if any(reply.data) else "low")
        elif role.use is PinUse.INPUT:
            yield Check(title, None, "low: the chip has something to report, or the 10 kΩ pull-up is missing")
        else:
            yield Check(
                title, False, "low although it is driven high. Look for a short, or a strong pull-down"
            )


def _chips(setup: Setup, adapter: Adapter) -> Iterator[Check]:
    """Scan the bus, and check that each I2C device answers as the chip that it should be."""
    found = {each.address: each for each in scan(adapter)}
    if not found:
        # Silence is no failure on a bench whose devices are all on pins.
        none_on_i2c = setup.devices and not _on_i2c(setup)
        yield Check("Chips", None if none_on_i2c else False, NOTHING_ANSWERS)
        return
    yield Check("Chips", True, "; ".join(f"0x{each.address:02X} {each.name}" for each in found.values()))
    for name in _on_i2c(setup):
        device = setup.devices[name]
        answer = found.get(device.address or 0)
        if answer is None:
            advice = "Check its supply, its address pins and its reset pin"
            yield Check(name, False, f"{device.place} does not answer. {advice}")
        elif answer.chip != device.chip.name:
            passed = None if device.board.get("ignore_id") else False
            yield Check(name, passed, f"{device.place}: {answer.note}")


def _on_i2c(setup: Setup) -> list[str]:
    return [name for name, device in setup.devices.items() if device.chip.readable]
