"""board-check: a MAX25014's currents against its datasheet."""

from typing import Annotated

import typer

from ..bench.runs.board_check import BoardCheckRequest, findings_of
from ..chips import BOARD_CHECKS
from ..devices.driver.chip import Device
from ..devices.setup import Setup
from ..devices.verdicts import FINDING_HEADER, Verdict, require_ammeter, summary
from ..errors import InputError
from ..meters.choice import DEFAULT_TIMEOUT_S
from .shared.command import BenchCommand
from .shared.measuring import prepared, require_sight
from .shared.meters import chosen_meter
from .shared.options import (
    AdapterUrl,
    ApplyFirst,
    BenchFile,
    BusSpeed,
    Force,
    MeterCommand,
    MeterQuery,
    MeterResource,
    MeterTimeout,
    MeterUnit,
    Speed,
)
from .shared.output import load_bench, print_table
from .shared.status import Status, say
from .sweep import run_steps


def board_check(
    file: BenchFile,
    device: Annotated[str | None, typer.Argument(help="Default: the first that has a check.")] = None,
    end: Annotated[
        str | None, typer.Option("--to", help="The highest current. Default: the present one.")
    ] = None,
    adapter: AdapterUrl = None,
    apply: ApplyFirst = False,
    string: Annotated[
        int | None, typer.Option(min=1, max=4, help="The string that the ammeter is in. Default: the first.")
    ] = None,
    meter: MeterResource = None,
    query: MeterQuery = None,
    meter_command: MeterCommand = None,
    unit: MeterUnit = None,
    meter_timeout: MeterTimeout = DEFAULT_TIMEOUT_S,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Check current accuracy and string matching against the datasheet."""
    setup = load_bench(file)
    checked = _device_to_check(setup, device)
    choice = chosen_meter(meter, query, meter_command, unit or "A", meter_timeout, adapter)
    require_ammeter(unit or "")
    require_sight(setup)
    command = BenchCommand(setup, adapter, speed, force)
    request = BoardCheckRequest(checked.name, end, string)
    with prepared(command, request, checked.name, apply=apply, meter=choice) as (_, run):
        run_steps(run, command.abort)
    findings = findings_of(run.sweep)
    print_table([FINDING_HEADER, *(finding.cells for finding in findings)])
    print("", *summary(findings), sep="\n")
    say(BOARD_CHECKS[checked.chip].method)
    if any(finding.verdict is Verdict.FAIL for finding in findings):
        raise typer.Exit(Status.FOUND)


def _device_to_check(setup: Setup, name: str | None) -> Device:
    candidates = [setup.device(name)] if name else setup.devices.values()
    for device in candidates:
        if device.chip in BOARD_CHECKS:
            return device
    raise InputError(f"there is no board check for {name or 'any chip of this bench'}: it needs an ADC")
