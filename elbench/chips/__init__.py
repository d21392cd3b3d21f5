"""The chips. A new one is its folder and a line in CHIPS."""

from . import hv856, max7314, max8831, max14521e, max25014
from .base import Chip

CHIPS = {
    chip.name: chip
    for chip in (
        max14521e.CHIP,
        hv856.CHIP,
        max7314.CHIP,
        max8831.CHIP,
        max25014.CHIP,
    )
}


def chip_at(address: int) -> Chip | None:
    """The chip that can have this 7-bit address."""
    return next((chip for chip in CHIPS.values() if address in chip.addresses), None)
