"""check, apply, read and off."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated

import typer

from ..chips.base import Device
from ..chips.checks import errors
from ..chips.plan import Plan, wake_plan
from ..errors import BenchError
from ..files.bench_reader import load, load_wiring
from ..files.bench_writer import dumps
from .common import (
    AdapterUrl,
    AsJson,
    BenchFile,
    BusSpeed,
    Force,
    Speed,
    load_and_report,
    open_bench,
    print_json,
)
from .status import say


def _contents(device: Device) -> dict[str, object]:
    table = device.chip.table
    image = table.encode(device.codes)
    if device.chip.readable:
        return {"registers": {f"0x{address:02X}": value for address, value in image.items()}}
    return {"frame": "".join(f"{value:0{table.registers[at].width}b}" for at, value in image.items())}


def _heading(device: Device) -> str:
    return f"{device.name}: {device.place}"


def check(file: BenchFile, as_json: AsJson = False) -> None:
    """Validate a bench file, with no hardware."""
    setup = load_and_report(file)
    if as_json:
        devices = {name: _contents(device) for name, device in setup.devices.items()}
        print_json({"devices": devices, "warnings": setup.warnings})
        return
    for device in setup.devices.values():
        print(_heading(device))
        for name, code in device.codes.items():
            if code != device.chip.table.power_on[name]:
                print(f"  {name} = {device.text(name)}")
    say(f"{file} is valid")


def apply(
    file: BenchFile,
    adapter: AdapterUrl = None,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Print the steps instead. With -a, from what the chips hold now."),
    ] = False,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Program the chips and verify them. The lamps stay as set."""
    setup = load_and_report(file)
    if dry_run and adapter is None:
        plans = {name: wake_plan(d) + d.chip.plan(d, None) for name, d in setup.devices.items()}
        _print_plans(setup.devices, plans)
        return
    with open_bench(setup, adapter, speed, force) as bench:
        if dry_run:
            _print_plans(setup.devices, bench.plans())
            return
        with reporting(setup.devices, "programmed and verified", "sent; it cannot be read back"):
            bench.apply()


def _print_plans(devices: Mapping[str, Device], plans: Mapping[str, Plan]) -> None:
    for name, plan in plans.items():
        print(_heading(devices[name]))
        for number, stage in enumerate(plan, start=1):
            for step in stage:
                print(f"  {number}. {step}")


def read(
    file: BenchFile, adapter: AdapterUrl = None, speed: BusSpeed = Speed.FAST, force: Force = False
) -> None:
    """Print the bench with the settings that the chips hold now. Writes nothing, clears nothing."""
    with open_bench(load(file), adapter, speed, force) as bench:
        held = bench.read()
    remarks = []
    for name, device in held.devices.items():
        if not device.chip.readable:
            remarks.append(f"{name!r} cannot be read back: its settings here are those of the file")
        for problem in errors(device):
            say(f"warning: {problem.describe(name)}")
    for remark in remarks:
        say(f"note: {remark}")
    print(dumps(held).replace("\r\n", "\n") + "".join(f"\n# {remark}\n" for remark in remarks), end="")


def off(
    file: BenchFile, adapter: AdapterUrl = None, speed: BusSpeed = Speed.FAST, force: Force = False
) -> None:
    """Turn every output off, at once."""
    setup, ignored = load_wiring(file)
    with (
        open_bench(setup, adapter, speed, force) as bench,
        reporting(setup.devices, "off", "off was sent; it cannot be read back"),
    ):
        bench.off()
    if ignored:
        raise ignored


@contextmanager
def reporting(devices: Mapping[str, Device], confirmed: str, sent: str) -> Iterator[None]:
    """Says how it went for each device that did not fail."""

    def report(failed: Mapping[str, str]) -> None:
        for name, device in devices.items():
            if name not in failed:
                say(f"{name}: {confirmed if device.chip.readable else sent}")

    try:
        yield
    except BenchError as error:
        report(error.failures)
        raise
    report({})
