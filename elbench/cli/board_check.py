"""board-check: a MAX25014's currents against its datasheet."""

from functools import partial
from typing import Annotated

import typer

from ..chips import BOARD_CHECKS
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
    candidates = [setup.device(device)] if device else setup.devices.values()
    name, check = next(
        ((d.name, BOARD_CHECKS[d.chip]) for d in candidates if d.chip in BOARD_CHECKS), ("", None)
    )
    if check is None:
        raise InputError(f"there is no board check for {device or 'any chip of this bench'}: it needs an ADC")
    choice = chosen_meter(meter, query, meter_command, unit or "A", meter_timeout, adapter)
    require_ammeter(unit or "")
    require_sight(setup)
    command = BenchCommand(setup, adapter, speed, force)
    plan = partial(check.plan, highest=end, string=string)
    with prepared(command, name, apply, plan, choice) as (bench, planned, ammeter):
        run_steps(command, bench, planned, lambda point: None, False, ammeter)
    findings = check.judge(planned)
    print_table([FINDING_HEADER, *(finding.cells for finding in findings)])
    print("", *summary(findings), sep="\n")
    say(check.method)
    if any(finding.verdict is Verdict.FAIL for finding in findings):
        raise typer.Exit(Status.FOUND)
