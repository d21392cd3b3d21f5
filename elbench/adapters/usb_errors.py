"""Words a failure from pyftdi, pyusb or libusb as a cause and a cure."""

import sys

_ACCESS_CURES = {
    "linux": "Install the udev rule (see docs/wiring.md), then plug the adapter in again",
    "win32": "Windows has bound FTDI's own driver: replace it with libusbK or WinUSB, using Zadig",
    "darwin": "Close any program that uses the adapter as a serial port, then plug it in again",
}
_LIBUSB_CURES = {
    "linux": "Install libusb (Debian: apt install libusb-1.0-0)",
    "darwin": "Install libusb (brew install libusb)",
    "win32": "Install it with: pip install --force-reinstall libusb-package",
}


def explain(error: Exception, platform: str = sys.platform) -> str:
    """pyftdi flattens USB errors into text, so the text is all there is to go by."""
    text = str(error).lower()
    system = platform if platform in _ACCESS_CURES else "linux"
    if "no backend" in text:
        return f"libusb was not found. {_LIBUSB_CURES[system]}"
    if any(words in text for words in ("langid", "access denied", "permission", "operation not supported")):
        return f"no permission to use the adapter. {_ACCESS_CURES[system]}"
    if "busy" in text:
        return "another program has the adapter open. Close it, or the other elbench, and try again"
    if any(words in text for words in ("no usb device", "no such device", "device not found")):
        return "the adapter is not plugged in. Check the USB cable"
    if "mpsse" in text:
        return "this port cannot do I2C. Use an FT232H, or port 1 or 2 of an FT2232H or FT4232H"
    return str(error)
