"""Opens the adapter that a bench needs, real or simulated."""

import zlib

from ..adapters.base import Adapter
from ..adapters.clock import Clock
from ..adapters.sim import Part, SimAdapter, SimBoard
from ..adapters.urls import SIMULATOR, only_ftdi_port, open_hardware
from ..devices.driver.chip import PinUse
from ..devices.setup import Setup
from .pin_memory import SavedPins

DEFAULT_SPEED_HZ = 400_000


def simulated_board(setup: Setup, clock: Clock | None = None) -> SimBoard:
    """Return a simulated board that carries the setup's chips, just powered up."""
    board = SimBoard(clock)
    populate(board, setup)
    return board


def populate(board: SimBoard, setup: Setup) -> None:
    """Make the board match the setup. A chip that is still the same keeps its state."""
    old = list(board.parts.values())
    board.parts = {}
    for name, device in setup.devices.items():
        design = (device.chip.name, device.address, *sorted(device.board.items()))
        kept = next((part for part in old if part.design == design), None)
        if kept:
            old.remove(kept)
        model = kept.model if kept else device.chip.model(device, board.clock, zlib.crc32(name.encode()))
        board.parts[name] = Part(model, device.pins, design)


def open_adapter(
    setup: Setup, url: str | None, speed_hz: int = DEFAULT_SPEED_HZ, *, force: bool = False
) -> Adapter:
    """Open the adapter at `url`, or without one the only FTDI adapter.

    Reset and serial pins are high from the first command on, and a pin that a setting drives is as it was
    left.
    """
    if url == SIMULATOR:
        return SimAdapter(simulated_board(setup))
    uses = (PinUse.RESET, PinUse.SERIAL)
    high = {pin: True for device in setup.devices.values() for pin in device.pins_for(*uses).values()}
    return open_hardware(url or only_ftdi_port(), speed_hz, high, SavedPins(setup), force=force)
