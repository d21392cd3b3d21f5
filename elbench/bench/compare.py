"""What differs between two sets of settings, in units."""

from dataclasses import dataclass

from ..chips.base import Device


@dataclass(frozen=True)
class Difference:
    device: str
    setting: str
    left: str
    right: str


def setting_differences(left: Device, right: Device) -> list[Difference]:
    differences = []
    for name in left.chip.table.settings:
        codes, texts = (left.codes[name], right.codes[name]), (left.text(name), right.text(name))
        if codes[0] != codes[1] and texts[0] == texts[1]:
            texts = (f"{texts[0]} (code 0x{codes[0]:02X})", f"{texts[1]} (code 0x{codes[1]:02X})")
        if texts[0] != texts[1]:
            differences.append(Difference(left.name, name, *texts))
    return differences
