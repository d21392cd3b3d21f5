"""The arguments and options that several commands take."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Speed(StrEnum):
    """The I2C clocks that `--speed` offers, in kHz."""

    STANDARD = "100"
    FAST = "400"

    @property
    def hz(self) -> int:
        return int(self.value) * 1000


BenchFile = Annotated[Path, typer.Argument(metavar="FILE", help="The bench file.", show_default=False)]
AdapterUrl = Annotated[
    str | None,
    typer.Option(
        "--adapter",
        "-a",
        metavar="URL",
        help="sim://, ftdi://ftdi:232h/1 or /dev/i2c-N. Default: the only FTDI adapter.",
    ),
]
BusSpeed = Annotated[Speed, typer.Option("--speed", help="I2C clock of an FTDI adapter, in kHz.")]
Force = Annotated[bool, typer.Option("--force", help="Use an i2c-dev address that a kernel driver owns.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="OUT", help="Write here, not to stdout.")
]
ApplyFirst = Annotated[bool, typer.Option("--apply", help="Apply the file first.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
MeterResource = Annotated[
    str | None, typer.Option("--meter", metavar="RESOURCE", help="A VISA instrument, a serial port, or sim.")
]
MeterQuery = Annotated[
    str | None, typer.Option("--query", metavar="TEXT", help="What to ask it, such as READ?; or ls-100.")
]
MeterCommand = Annotated[
    str | None, typer.Option("--meter-command", metavar="CMD", help="A program that prints a reading.")
]
MeterUnit = Annotated[str | None, typer.Option("--unit", metavar="U", help="The readings' unit.")]
MeterTimeout = Annotated[
    float, typer.Option("--meter-timeout", metavar="S", help="Seconds allowed for a reading.")
]
