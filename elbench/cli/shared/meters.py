"""The meter that a command's options name."""

from collections.abc import Iterator
from concurrent.futures import wait
from contextlib import contextmanager

from ...adapters.urls import SIMULATOR
from ...bench.bench import Bench
from ...errors import InputError
from ...meters.base import Meter
from ...meters.choice import MeterChoice
from .command import BenchCommand

_LOOK_SECONDS = 0.02


def chosen_meter(
    resource: str | None,
    query: str | None,
    command: str | None,
    unit: str | None,
    timeout_s: float,
    adapter: str | None,
) -> MeterChoice | None:
    """Return the meter that the options name, if any. Raises InputError."""
    if resource is None and command is None:
        if query is not None:
            raise InputError("--query needs --meter")
        return None
    choice = MeterChoice(resource or "", query or "", command or "", unit or "", timeout_s)
    if choice.simulated and adapter != SIMULATOR:
        raise InputError(f"--meter sim only sees the simulator's lamps. Add -a {SIMULATOR}")
    return choice


@contextmanager
def tested_meter(command: BenchCommand, bench: Bench, choice: MeterChoice | None) -> Iterator[Meter | None]:
    """Open the meter and take a reading, so that nothing is lit for one that does not work."""
    if choice is None:
        yield None
        return
    with choice.open(bench.adapter) as meter:
        first_reading(command, bench, meter)
        yield meter


def first_reading(command: BenchCommand, bench: Bench, meter: Meter) -> float:
    """Wait for one reading, with the trips awake and the signals heeded."""
    reading = meter.request()
    while not reading.done():
        wait([reading], _LOOK_SECONDS)
        command.end_if_signalled()
        if bench.setup.trips.any_set:  # the lamps may be lit already
            bench.poller.wait(0, command.end_if_signalled)
    return reading.result()
