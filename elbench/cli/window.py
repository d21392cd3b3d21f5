"""window: opens the window."""

from pathlib import Path
from typing import Annotated

import typer

from .shared.opening import open_window


def window(
    file: Annotated[Path | None, typer.Argument(help="A bench file to open.")] = None,
    adapter: Annotated[
        str | None,
        typer.Option("--adapter", "-a", metavar="URL", help="Default: an FTDI one, or the simulator."),
    ] = None,
) -> None:
    """Open the window. This is what `elbench` and `elbench FILE` do."""
    raise typer.Exit(open_window(file, adapter))
