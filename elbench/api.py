"""The entry points for engineers' own scripts."""

from .adapters.sim import SimAdapter, SimBoard
from .adapters.urls import SIMULATOR
from .bench import scan as scanning
from .bench.bench import Bench
from .bench.connection import DEFAULT_SPEED_HZ, open_adapter, simulated_board
from .chips.setup import Setup
from .files.bench_reader import example


def connect(
    setup: Setup,
    adapter: str | SimBoard | None = None,
    *,
    speed_hz: int = DEFAULT_SPEED_HZ,
    force: bool = False,
) -> Bench:
    """Open an adapter, by URL or the only FTDI one, for the setup's devices. No register is written."""
    if isinstance(adapter, SimBoard):
        return Bench(setup, SimAdapter(adapter))
    return Bench(setup, open_adapter(setup, adapter, speed_hz, force=force))


def simulate(setup: Setup) -> SimBoard:
    """A simulated board with the setup's chips, to give to `connect` and to inject faults into."""
    return simulated_board(setup)


def scan(
    adapter: str | None = None, setup: Setup | None = None, *, speed_hz: int = DEFAULT_SPEED_HZ
) -> list[scanning.Found]:
    """What answers on the bus. With `setup`, its chips' reset pins are held high meanwhile."""
    setup = setup or (example() if adapter == SIMULATOR else Setup())
    with connect(setup, adapter, speed_hz=speed_hz) as bench:
        return scanning.scan(bench.adapter)
