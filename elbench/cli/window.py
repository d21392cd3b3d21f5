"""The command that opens the window."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..files.bench_reader import load
from .qt_libraries import why_no_window


def window(
    file: Annotated[Path | None, typer.Argument(help="A bench file to open.")] = None,
    adapter: Annotated[
        str | None,
        typer.Option(
            "--adapter", "-a", metavar="URL", help="Default: the only FTDI adapter, or the simulator."
        ),
    ] = None,
) -> None:
    """Open the window. This is what `elbench` and `elbench FILE` do."""
    if file:
        load(file)  # a bad file is better reported here than behind a window
    if reason := why_no_window():
        raise InputError(reason)
    from elbench.ui.app import run

    raise typer.Exit(run(file, adapter))
