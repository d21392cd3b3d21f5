"""apply: programs the chips."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated

import typer

from ..bench.bench import Bench
from ..devices.checks import check_setup
from ..devices.driver.chip import Device
from ..devices.driver.planner import wake_plan
from ..devices.driver.steps import Plan
from ..devices.judge import warnings_of
from ..devices.setup import Setup
from ..errors import BenchError, InputError
from .shared import completion
from .shared.command import BenchCommand
from .shared.options import AdapterUrl, BenchFile, BusSpeed, Force, Speed
from .shared.output import heading, load_and_report
from .shared.status import Status, say


def apply(
    file: BenchFile,
    adapter: AdapterUrl = None,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Print the steps instead. With -a, from what the chips hold now."),
    ] = False,
    devices: Annotated[
        list[str] | None,
        typer.Option(
            "--device",
            metavar="NAME",
            help="Only this one; may be repeated.",
            autocompletion=completion.devices,
        ),
    ] = None,
    snapshot: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="With this snapshot's settings.", autocompletion=completion.snapshots
        ),
    ] = None,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Program the chips and verify them. The lamps stay as set."""
    setup = load_and_report(file)
    names = [setup.device(name).name for name in devices or setup.devices]
    if snapshot is not None:
        setup = setup.at(snapshot)
        names = _in_snapshot(setup, snapshot, names if devices else None)
        check_setup(replace(setup, devices={name: setup.devices[name] for name in names}))
    if dry_run and adapter is None:
        chosen = [device for device in setup.devices.values() if device.name in names]
        _print_plans(
            setup.devices, {each.name: wake_plan(each) + each.chip.plan(each, None) for each in chosen}
        )
        return
    command = BenchCommand(setup, adapter, speed, force)
    with command.connected() as bench:
        if snapshot is not None:
            warnings = warnings_of(setup.devices[name] for name in names)
            command.warn(warning for warning in warnings if warning not in setup.warnings)
        if dry_run:
            _print_plans(setup.devices, bench.plans(*names))
            return
        faulty = _apply(command, bench, names)
        if setup.trips.any_set:
            say("note: from now on the trips act only while the window, monitor or a run is watching")
        unguarded = bench.trips_are_blind
    if faulty or unguarded:
        raise typer.Exit(Status.FOUND)


def _in_snapshot(setup: Setup, snapshot: str, chosen: list[str] | None) -> list[str]:
    """Return the snapshot's devices, or the chosen ones among them."""
    held = list(setup.snapshots[snapshot].settings)
    if missing := [name for name in chosen or () if name not in held]:
        raise InputError(f"the snapshot {snapshot} has no settings for {missing[0]}")
    if not held:
        raise InputError(f"the snapshot {snapshot} has no devices, so there is nothing to apply")
    return chosen or held


def _apply(command: BenchCommand, bench: Bench, names: list[str]) -> list[str]:
    """Apply the devices, say how each went, and return those that report a fault.

    A failed write that a fault explains is no failure of the bus.
    """
    failures: dict[str, str] = {}
    for step in (command.apply, command.settled_faults):
        try:
            step(bench, names)
        except BenchError as error:
            failures = {**error.failures, **failures}
    faulty = [name for name in names if bench.states[name].faults and not bench.states[name].stale]
    for name in names:
        if name not in failures and not bench.tripped:
            say(f"{name}: {_outcome(bench.setup.devices[name], name in faulty)}")
    if failures.keys() - faulty:
        raise BenchError(failures)
    for name, failure in failures.items():
        say(f"{name}: {failure}")
    return faulty


def _print_plans(devices: Mapping[str, Device], plans: Mapping[str, Plan]) -> None:
    for name, plan in plans.items():
        print(heading(devices[name]))
        for number, stage in enumerate(plan, start=1):
            for step in stage:
                print(f"  {number}. {step}")


def _outcome(device: Device, faulty: bool) -> str:
    if faulty:
        return "programmed, but it reports a fault"
    return "programmed and verified" if device.chip.readable else "sent; it cannot be read back"
