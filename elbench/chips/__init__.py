"""The chips. A new one is its folder and its name in FOLDERS."""

from ..devices.chip_driver import ChipDriver
from ..devices.driver.chip import Chip
from ..devices.verdicts import BoardCheck
from . import hv856, max7314, max8831, max14521e, max25014

FOLDERS = (max14521e, hv856, max7314, max8831, max25014)
#: Each chip's description, by its name.
CHIPS: dict[str, Chip] = {folder.CHIP.name: folder.CHIP for folder in FOLDERS}
#: Each chip's driver, by its name.
DRIVERS: dict[str, ChipDriver] = {folder.CHIP.name: folder.DRIVER for folder in FOLDERS}
BOARD_CHECKS: dict[Chip, BoardCheck] = {
    folder.CHIP: folder.BOARD_CHECK for folder in FOLDERS if hasattr(folder, "BOARD_CHECK")
}


def chip_at(address: int) -> Chip | None:
    """Return the chip that can have this 7-bit address. No two kinds of chip share one."""
    return next((chip for chip in CHIPS.values() if address in chip.addresses), None)
