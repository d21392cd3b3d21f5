"""Words a failure from pyftdi, pyusb, libusb or D2XX as a cause and a cure."""

import sys
from enum import Enum, auto


class Trouble(Enum):
    """The known causes of a USB failure."""

    NO_LIBUSB = auto()
    NO_ACCESS = auto()
    WRONG_DRIVER = auto()
    BUSY = auto()
    ABSENT = auto()
    NO_MPSSE = auto()


# pyftdi flattens USB errors into text, so the text is all there is to go by.
_SIGNS = {
    Trouble.NO_LIBUSB: ("no backend",),
    Trouble.NO_ACCESS: ("langid", "access denied", "permission"),
    Trouble.WRONG_DRIVER: ("not supported", "entity not found"),
    Trouble.BUSY: ("busy",),
    Trouble.ABSENT: ("no usb device", "no such device", "device not found"),
    Trouble.NO_MPSSE: ("mpsse",),
}
_ACCESS_CURES = {
    "linux": (
        "Install the udev rule, then plug the adapter in again: "
        "elbench doctor --udev-rule | sudo tee /etc/udev/rules.d/60-elbench.rules"
    ),
    "win32": "Install FTDI's driver, which Windows Update offers, or bind WinUSB with Zadig",
    "darwin": "Close any program that uses the adapter as a serial port, then plug it in again",
}
_LIBUSB_CURES = {
    "linux": "Install libusb (Debian: apt install libusb-1.0-0)",
    "darwin": "Install libusb (brew install libusb)",
    "win32": "Install it with: pip install --force-reinstall libusb-package",
}


def classify(error: BaseException, platform: str = "") -> Trouble | None:
    """Return the cause that the error's text points to, or None if it is not a known one."""
    text = str(error).lower()
    if (platform or sys.platform) == "win32" and "access denied" in text:
        return Trouble.BUSY  # WinUSB opens a device only once
    for trouble, signs in _SIGNS.items():
        if any(sign in text for sign in signs):
            return trouble
    return None


def explain(error: Exception, platform: str = "") -> str:
    """Return the error's cause and its cure on this system, or its own text if the cause is not known."""
    system = platform or sys.platform
    if system not in _ACCESS_CURES:
        system = "linux"
    trouble = classify(error, system)
    if trouble is None:
        return str(error)
    explanations = {
        Trouble.NO_LIBUSB: f"libusb was not found. {_LIBUSB_CURES[system]}",
        Trouble.NO_ACCESS: f"no permission to use the adapter. {_ACCESS_CURES[system]}",
        Trouble.WRONG_DRIVER: f"the adapter has no driver that elbench can use. {_ACCESS_CURES[system]}",
        Trouble.BUSY: "another program has the adapter open. Close it, or the other elbench, and try again",
        Trouble.ABSENT: "the adapter is not plugged in. Check the USB cable",
        Trouble.NO_MPSSE: "this port cannot do I2C. Use an FT232H, or port 1 or 2 of an FT2232H or FT4232H",
    }
    return explanations[trouble]
