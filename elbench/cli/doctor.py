"""doctor: finds what stands between this computer and the chips."""

from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from ..adapters.urls import SIMULATOR
from ..benchfile.reader import example
from ..devices.setup import Setup
from .shared.options import AdapterUrl, BusSpeed, Force, Speed
from .shared.output import load_to_look_at
from .shared.status import Status


def doctor(
    file: Annotated[
        Path | None, typer.Argument(help="A bench file whose pins and chips to check too.")
    ] = None,
    adapter: AdapterUrl = None,
    udev_rule: Annotated[bool, typer.Option("--udev-rule", help="Print the udev rule instead.")] = False,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Diagnose the connection to the chips. It writes to no chip."""
    from ..bench.doctor import examine

    if udev_rule:
        print(resources.files("elbench.resources").joinpath("60-elbench.rules").read_text("utf-8"), end="")
        return
    if file:
        setup = load_to_look_at(file)
    elif adapter == SIMULATOR:
        setup = example()
    else:
        setup = Setup()
    checks = list(examine(setup, adapter, speed.hz, force=force))
    print(*checks, sep="\n")
    if any(check.passed is False for check in checks):
        raise typer.Exit(Status.HARDWARE)
