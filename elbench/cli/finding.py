"""scan and doctor."""

from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from .. import api
from ..adapters.urls import SIMULATOR
from ..bench.scan import NOTHING_ANSWERS
from ..chips.setup import Setup
from ..files.bench_reader import example, load
from .common import AdapterUrl, AsJson, BusSpeed, Force, Speed, print_json
from .status import Status, say


def scan(
    file: Annotated[Path | None, typer.Argument(help="A bench file whose reset pins to hold high.")] = None,
    adapter: AdapterUrl = None,
    as_json: AsJson = False,
    speed: BusSpeed = Speed.FAST,
) -> None:
    """List what answers on the bus."""
    found = api.scan(adapter, load(file) if file else None, speed_hz=speed.hz)
    if not found:
        say(NOTHING_ANSWERS)
    if as_json:
        print_json([{"address": each.address, "chip": each.chip, "certain": each.certain} for each in found])
        return
    for each in found:
        print(f"0x{each.address:02X}  {each.name}" + (f": {each.note}" if each.note else ""))


def doctor(
    file: Annotated[
        Path | None, typer.Argument(help="A bench file whose pins and chips to check too.")
    ] = None,
    adapter: AdapterUrl = None,
    udev_rule: Annotated[bool, typer.Option("--udev-rule", help="Print the udev rule instead.")] = False,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Find what stands between this computer and the chips. It writes to no chip."""
    from ..bench.doctor import examine

    if udev_rule:
        print(resources.files("elbench.resources").joinpath("60-elbench.rules").read_text("utf-8"), end="")
        return
    setup = load(file) if file else example() if adapter == SIMULATOR else Setup()
    checks = list(examine(setup, adapter, speed.hz, force=force))
    print(*checks, sep="\n")
    if any(check.passed is False for check in checks):
        raise typer.Exit(Status.HARDWARE)
