"""export: firmware for a bench file."""

from typing import Annotated

import typer

from .shared.options import BenchFile, Output
from .shared.output import emit, load_and_report, refuse_to_overwrite
from .shared.status import say


def export(
    file: BenchFile,
    to: Annotated[str, typer.Option(metavar="TARGET", help="c, arduino, i2c-tools, devicetree or python.")],
    output: Output = None,
) -> None:
    """Print firmware that gives the chips these settings."""
    from ..firmware.targets import export as render

    result = render(load_and_report(file), to.lower())
    refuse_to_overwrite(file, output)
    for warning in result.warnings:
        say(f"warning: not exported: {warning}")
    emit(result.text, output)
