"""set: changes some settings on the chips, and nothing else."""

from typing import Annotated

import typer

from ..benchfile.writer import text_to_save
from ..devices.driver.chip import Device
from ..devices.setup import Setup
from ..devices.values import parse_changes
from ..errors import HaltedError, InputError
from ..files.outputs import check_writable, write_atomically
from .shared import completion
from .shared.command import BenchCommand
from .shared.options import AdapterUrl, BenchFile, BusSpeed, Force, Speed
from .shared.output import load_bench
from .shared.status import Status, say


def set_(
    file: BenchFile,
    changes: Annotated[
        list[str],
        typer.Argument(
            metavar="DEVICE.SETTING=VALUE…", show_default=False, autocompletion=completion.settings
        ),
    ],
    save: Annotated[bool, typer.Option("--save", help="Put them into FILE too.")] = False,
    adapter: AdapterUrl = None,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Change these settings on the chips, and leave the others as the chips hold them."""
    setup = load_bench(file)
    values = _by_device(setup, changes)
    saved = setup
    for name, raw in values.items():
        saved = saved.with_device(saved.devices[name].changed(parse_changes(saved.devices[name], raw)))
    text = text_to_save(saved, file) if save else ""
    if save:
        check_writable(file)
    command = BenchCommand(setup, adapter, speed, force)
    with command.connected() as bench:
        command.end_if_signalled()
        try:
            report = bench.set_together(values)
        finally:
            if bench.has_written:
                command.undo_if_signalled(bench, list(values))
        if report.left_off:
            raise HaltedError(f"{report.left_off[0]} was not turned on, because {bench.halt}")
        command.warn(report.warnings)
        faulty = command.settled_faults(bench, list(values)) or bench.trips_are_blind
        for name, raw in values.items():
            _say_what_it_holds(bench.held_setup.devices[name], raw)
    if save:
        write_atomically(file, text)
    if faulty:
        raise typer.Exit(Status.FOUND)


def _say_what_it_holds(held: Device, asked: dict[str, object]) -> None:
    settings = ", ".join(f"{setting} = {held.text(setting)}" for setting in parse_changes(held, asked))
    say(f"{held.name}: {settings}")
    if not held.chip.readable:
        say(f"note: {held.name} cannot be read back, so the levels that were not given are sent as 0")


def _by_device(setup: Setup, changes: list[str]) -> dict[str, dict[str, object]]:
    """Sort DEVICE.SETTING=VALUE arguments into values by device and setting."""
    values: dict[str, dict[str, object]] = {}
    for change in changes:
        target, equals, value = change.rpartition("=")
        name, _, setting = target.strip().rpartition(".")
        if not (equals and name):
            raise InputError(f"write {change!r} as DEVICE.SETTING=VALUE, such as backlight.iset=60mA")
        own = values.setdefault(setup.device(name).name, {})
        if setting.lower() in own:
            raise InputError(f"{name}.{setting} is given twice")
        own[setting.lower()] = value.strip().strip("\"'")
    return values
