"""How a sweep, a board check or a calibration starts: it is judged whole before anything is lit."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol, TypeVar

import typer

from ...bench.bench import Bench
from ...bench.runs.supervisor import refuse_a_faulty_device
from ...devices.checks import blind_trips
from ...devices.driver.chip import Device
from ...devices.setup import Setup, Trips
from ...errors import InputError
from ...meters.base import Meter
from ...meters.choice import MeterChoice
from .command import BenchCommand
from .meters import tested_meter
from .status import Status


class Judgeable(Protocol):
    def judge(self, start: Device, trips: Trips) -> list[str]:
        """Give the run's warnings. Raises InputError or TripError."""


Planned = TypeVar("Planned", bound=Judgeable)


def require_sight(setup: Setup) -> None:
    """Refuse to run unattended under a trip that no chip can fire."""
    if blind := blind_trips(setup):
        raise InputError(*(f"{warning}. Remove it to run this unattended" for warning in blind))


@contextmanager
def prepared(
    command: BenchCommand,
    name: str,
    apply: bool,
    plan: Callable[[Device], Planned],
    choice: MeterChoice | None,
) -> Iterator[tuple[Bench, Planned, Meter | None]]:
    """Connect, judge the plan for the device, test the meter, and only then apply the file."""
    with command.connected(leaves_lamps=True) as bench:
        applying = apply or bench.adapter.simulated
        bench.survey()
        if bench.tripped:
            raise typer.Exit(Status.FOUND)
        start = _starting_state(bench, name, applying)
        refuse_a_faulty_device(bench, name)
        planned = plan(start)
        command.warn(planned.judge(start, bench.setup.trips))
        if not start.outputs_on:
            advice = "" if applying else ". --apply gives it the file's settings first"
            command.warn([f"{name} has no output on{advice}"])
        with tested_meter(command, bench, choice) as meter:
            command.apply_for_measuring(bench, apply)
            if bench.tripped:
                raise typer.Exit(Status.FOUND)
            yield bench, planned, meter


def _starting_state(bench: Bench, name: str, applying: bool) -> Device:
    filed = bench.setup.device(name)
    if applying:
        return filed
    if not filed.chip.readable:
        raise InputError(
            f"{name} cannot be read, so its setting could not be restored afterwards. Use --apply"
        )
    return bench.read(name).devices[name]
