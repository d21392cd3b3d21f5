"""import: the bench that a dump, script or capture amounts to."""

from pathlib import Path
from typing import Annotated

import typer

from ..benchfile.writer import dumps, refuse_to_replace_newer
from ..errors import InputError
from .shared.options import Output
from .shared.output import emit, is_same_file, load_to_look_at, refuse_to_overwrite
from .shared.status import say


def import_(
    capture: Annotated[
        Path, typer.Argument(help="An analyser's capture, a dump, a script, source or a list.")
    ],
    chip: Annotated[
        str | None, typer.Option(help="Take only this chip, or name the one that is meant.")
    ] = None,
    address: Annotated[str | None, typer.Option(metavar="A", help="The same for an address: 0x69.")] = None,
    like: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take names, pins and board values from here.")
    ] = None,
    listing: Annotated[bool, typer.Option("--list", help="Print the transfers, decoded, instead.")] = False,
    address_bits: Annotated[int | None, typer.Option(metavar="7|8", help="How addresses are shown.")] = None,
    radix: Annotated[
        str | None, typer.Option(metavar="hex|decimal|ascii", help="Of values without 0x.")
    ] = None,
    gap: Annotated[
        str | None, typer.Option(metavar="TIME", help="A pause that begins a new transfer.")
    ] = None,
    bus: Annotated[str | None, typer.Option(metavar="NAME", help="Take only this bus or analyzer.")] = None,
    entry: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A function or table to follow, or a script's arguments."),
    ] = None,
    output: Output = None,
) -> None:
    """Print the bench file that a dump, script or capture amounts to."""
    from ..capture.importer import import_capture, parse_bus_address, parse_choices, read_capture

    model = load_to_look_at(like) if like else None
    choices = parse_choices(address_bits, radix, gap, bus, entry)
    reader = read_capture if listing else import_capture
    imported = reader(capture, chip, parse_bus_address(address), model, choices)
    if not imported.transfers and imported.refusals:
        raise InputError(*imported.refusals, *imported.notes[:20])
    refuse_to_overwrite(capture, output)
    if output:
        refuse_to_replace_newer(output)
    say(f"note: read as {imported.kind}")
    for note in (*imported.refusals, *imported.notes):
        say(f"note: {note}")
    if listing:
        emit("".join(f"{line}\n" for line in imported.transfers), output)
    elif model and like and output and is_same_file(like, output):
        emit(dumps(imported.merged_into(model)), output)
    else:
        emit(dumps(imported.setup), output)
