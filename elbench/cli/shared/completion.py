"""What the shell offers after a bench file has been typed."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

import typer

from ...benchfile.reader import load
from ...devices.setup import Setup
from ...errors import InputError


def _from_the_file(names: Callable[[Setup], Iterable[str]]) -> Callable[..., list[str]]:
    """Return a completer that offers those names from the bench file on the command line."""

    def complete(ctx: typer.Context, incomplete: str) -> list[str]:
        with suppress(InputError):
            # While an option waits for its value, the file is still among the plain arguments.
            if file := ctx.params.get("file") or next(iter(ctx.args), None):
                return [name for name in names(load(file)) if name.startswith(incomplete)]
        return []

    return complete


def _setting_names(setup: Setup) -> Iterator[str]:
    for device in setup.devices.values():
        for setting in device.codes:
            yield f"{device.name}.{setting}"


devices = _from_the_file(lambda setup: setup.devices)
snapshots = _from_the_file(lambda setup: setup.snapshots)
sequences = _from_the_file(lambda setup: setup.sequences)
settings = _from_the_file(_setting_names)
