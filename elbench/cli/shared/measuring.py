"""How a sweep, a board check or a calibration starts: it is judged whole before anything is lit."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TypeVar

import typer

from ...bench.bench import Bench
from ...bench.runs.request import RunRequest
from ...bench.runs.supervisor import StoppedError, refuse_a_faulty_device
from ...devices.checks import trips_that_cannot_fire
from ...devices.setup import Setup
from ...errors import InputError
from ...meters.base import Meter
from ...meters.choice import MeterChoice
from .command import BenchCommand
from .meters import tested_meter
from .status import Status

Prepared = TypeVar("Prepared")


def require_sight(setup: Setup) -> None:
    """Refuse to run unattended under a trip that no chip can fire."""
    if blind := trips_that_cannot_fire(setup):
        raise InputError(*(f"{warning}. Remove it to run this unattended" for warning in blind))


@contextmanager
def prepared(
    command: BenchCommand,
    request: RunRequest[Prepared],
    device: str,
    *,
    apply: bool,
    meter: MeterChoice | Meter | None,
) -> Iterator[tuple[Bench, Prepared]]:
    """Connect, judge the request, test the meter, and only then apply the file and prepare the run."""
    with command.connected(leaves_lamps=True) as bench:
        applying = apply or bench.adapter.simulated
        bench.survey()
        _end_if_tripped(bench)
        start = bench.setup if applying else _as_held(bench, device)
        refuse_a_faulty_device(bench, device)
        command.warn(request.judge(start))
        if not start.device(device).outputs_on:
            advice = "" if applying else ". --apply gives it the file's settings first"
            command.warn([f"{device} has no output on{advice}"])
        opening = nullcontext(meter) if isinstance(meter, Meter) else tested_meter(command, bench, meter)
        with opening as opened:
            command.apply_for_measuring(bench, apply)
            _end_if_tripped(bench)
            try:
                run = request.prepare(bench, opened)
            except InputError:
                if bench.halt:  # the request was sound until the halt darkened the chip
                    raise StoppedError(f"Stopped before the first step: {bench.halt}") from None
                raise
            yield bench, run


def _end_if_tripped(bench: Bench) -> None:
    if bench.tripped:
        raise typer.Exit(Status.FOUND)


def _as_held(bench: Bench, device: str) -> Setup:
    if not bench.setup.device(device).chip.readable:
        raise InputError(
            f"{device} cannot be read, so its setting could not be restored afterwards. Use --apply"
        )
    return bench.read(device)
