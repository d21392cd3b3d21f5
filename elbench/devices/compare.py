"""What differs between two sets of settings, in units."""

from collections.abc import Iterator
from dataclasses import dataclass

from .driver.chip import Device
from .setup import Setup

_ABSENT = "(none)"


@dataclass(frozen=True)
class Difference:
    """One setting of one device that differs between two setups, with both values as text."""

    device: str
    setting: str
    left: str
    right: str

    def __str__(self) -> str:
        return f"{self.device}.{self.setting}: {self.left} -> {self.right}"


def setting_differences(left: Device, right: Device) -> list[Difference]:
    """Return the settings that differ. Two codes that read the same are told apart by their numbers."""
    differences = []
    for name in left.chip.table.settings:
        left_text = left.text(name)
        right_text = right.text(name)
        if left.codes[name] != right.codes[name] and left_text == right_text:
            left_text += f" (code 0x{left.codes[name]:02X})"
            right_text += f" (code 0x{right.codes[name]:02X})"
        if left_text != right_text:
            differences.append(Difference(left.name, name, left_text, right_text))
    return differences


def setup_differences(left: Setup, right: Setup) -> list[Difference]:
    """Return the differences in the devices' chips, addresses and settings."""
    found = []
    for one, other in _pairs(left, right):
        places = [device.place if device else _ABSENT for device in (one, other)]
        if (named := one or other) and places[0] != places[1]:
            found.append(Difference(named.name, "chip", *places))
        if one and other:
            found += setting_differences(one, other)
    return found


def other_differences(left: Setup, right: Setup) -> list[Difference]:
    """Return the differences in pins, board values and limits, which are not settings."""
    found = []
    for one, other in _pairs(left, right):
        if one is None or other is None:
            continue
        for section in ("pins", "board", "limits"):
            left_values = getattr(one, section)
            right_values = getattr(other, section)
            for key in {**left_values, **right_values}:
                left_text = str(left_values.get(key, _ABSENT))
                right_text = str(right_values.get(key, _ABSENT))
                if left_text != right_text:
                    found.append(Difference(one.name, f"{section}.{key}", left_text, right_text))
    return found


def _pairs(left: Setup, right: Setup) -> Iterator[tuple[Device | None, Device | None]]:
    """Yield each device with its counterpart in the other setup, or with None.

    Devices of one chip go together by name, or else by address: an imported bench has other names.
    """
    named = {
        name
        for name, device in left.devices.items()
        if name in right.devices and right.devices[name].chip is device.chip
    }
    spare = {device.identity: device for name, device in right.devices.items() if name not in named}
    for name, device in left.devices.items():
        yield device, right.devices[name] if name in named else spare.pop(device.identity, None)
    yield from ((None, device) for device in spare.values())
