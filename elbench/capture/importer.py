"""Turns a dump, a script or an analyser's capture into the bench that it amounts to."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from ..benchfile.device_entry import one_of
from ..chips import CHIPS, chip_at
from ..devices.checks import check_setup, setup_problems
from ..devices.setup import Setup
from ..errors import InputError
from ..registers.units import BadValueError, parse_quantity
from .addresses import Wanted, by_address, find_devices, give_addresses, to_seven_bits, unique_name
from .events import Message
from .formats import read_messages
from .ledger import MOST_NAMED, Capture, Choices, excerpt
from .listing import Listing
from .mistakes import point_out_addresses
from .numbers import byte
from .replay import Replay

RADIXES = ("hex", "decimal", "ascii")


@dataclass(frozen=True)
class Imported:
    """The bench that a capture amounts to, with notes on it and its transfers."""

    setup: Setup
    #: What was assumed, skipped or never seen, and what is odd about the settings.
    notes: tuple[str, ...]
    kind: str
    transfers: Listing
    #: Why the capture gives no bench. `import_capture` raises these.
    refusals: tuple[str, ...] = ()

    def merged_into(self, bench: Setup) -> Setup:
        """Give `bench` with the imported settings. Raises InputError if the result would not open."""
        for device in self.setup.devices.values():
            known = next((each for each in bench.devices.values() if each.identity == device.identity), None)
            if known:
                bench = bench.with_device(known.changed(device.codes))
            else:
                bench = bench.with_device(replace(device, name=unique_name(device, bench.devices)))
        check_setup(bench, forbidden_ok=True)
        return bench


def import_capture(
    path: str | PathLike[str],
    chip: str | None = None,
    address: int | None = None,
    like: Setup | None = None,
    choices: Choices | None = None,
) -> Imported:
    """Read a capture into a bench. Raises InputError if it gives none.

    `like` lends its names, wiring and board values to the chips that it has.
    """
    imported = read_capture(path, chip, address, like, choices)
    if imported.refusals:
        notes = () if imported.setup.devices else imported.notes[:MOST_NAMED]
        raise InputError(*imported.refusals, *notes)
    return imported


def read_capture(
    path: str | PathLike[str],
    chip: str | None = None,
    address: int | None = None,
    like: Setup | None = None,
    choices: Choices | None = None,
    progress: Callable[[float], None] = lambda part: None,
) -> Imported:
    """Read a capture as `import_capture` does, but return its refusals instead of raising them."""
    try:
        wanted = Wanted.of(CHIPS[one_of(CHIPS, "a chip that elbench knows")(chip)] if chip else None, address)
    except BadValueError as error:
        raise InputError(f"{chip} {error}") from error
    choices = choices or Choices()
    with _without_collections():
        imported, capture = _read(Path(path), wanted, like, choices, progress)
    if imported.refusals and capture.radix_is_open:
        in_hex, _ = _read(Path(path), wanted, like, replace(choices, radix="hex"), progress)
        note = "Numbers without 0x are read as hex, since in decimal they fit no chip"
        return imported if in_hex.refusals else replace(in_hex, notes=(note, *in_hex.notes))
    return imported


@contextmanager
def _without_collections() -> Iterator[None]:
    """Pause the cycle collector, which would take longer over a million rows than reading them does."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _read(
    path: Path, wanted: Wanted, like: Setup | None, choices: Choices, progress: Callable[[float], None]
) -> tuple[Imported, Capture]:
    kind, capture, messages = read_messages(path, choices, progress)
    messages = _on_the_chosen_bus(messages, capture)
    to_seven_bits(messages, capture, wanted, either=kind.either_bits)
    give_addresses(messages, capture, wanted)
    traffic = by_address(messages)
    devices = find_devices(traffic, capture, wanted, like)
    replays = {address: Replay(device, capture.remarks) for address, device in devices.items()}
    _replay(messages, replays, capture)
    found = {address: replay for address, replay in replays.items() if replay.saw_settings}
    others = {address: each for address, each in traffic.items() if address not in found}
    point_out_addresses(others, capture.remarks, observed=kind.observed)
    setup = Setup(name=f"Imported from {path.name}".encode(errors="replace").decode())
    for replay in found.values():
        setup = setup.with_device(replay.device)
    notes = list(capture.remarks)
    for replay in replays.values():
        if replay.saw_settings:
            notes += replay.conclusions()
        else:
            notes.append(f"Skipped: {replay.device.place}, of whose settings none was seen")
    for device, problem in setup_problems(setup):
        advice = "" if problem.warning else ". Correct this before applying"
        notes.append(problem.describe(device.name) + advice)
    # Mistakes and faults come first, and what was skipped comes last.
    notes.sort(key=lambda note: (not note.startswith(("Mistake", "Fault")), note.startswith("Skipped")))
    if not setup.devices and not capture.refusals:
        capture.refuse(f"this {kind.name} holds no settings of a chip that elbench knows")
    listing = Listing(messages, devices)
    return Imported(setup, tuple(notes), kind.name, listing, tuple(capture.refusals)), capture


def _on_the_chosen_bus(messages: list[Message], capture: Capture) -> list[Message]:
    if (bus := capture.choices.bus) is None:
        return messages
    if bus not in (buses := {message.bus for message in messages}):
        names = ", ".join(map(excerpt, sorted(buses - {""})[:8]))
        advice = f"; choose from {names}" if names else ""
        raise capture.error(f"it has no bus {bus}{advice}")
    for message in messages:
        if message.bus not in (bus, ""):
            capture.skip(message.line, f"a transfer on the bus {excerpt(message.bus)}")
    return [message for message in messages if message.bus in (bus, "")]


def _replay(messages: list[Message], replays: dict[int, Replay], capture: Capture) -> None:
    """Give each message to the replay of its chip, and note those that are skipped."""
    for message in messages:
        if message.address is None:
            continue
        if replay := replays.get(message.address):
            replay.take(message)
        if message.nack_at is not None:
            what = "the end of a transfer" if len(message.taken) > 1 else "a transfer"
            capture.skip(message.line, f"{what} to 0x{message.address:02X} that got a NACK")
        elif not replay:
            capture.skip(message.line, f"a transfer to another part, at 0x{message.address:02X}")


def parse_choices(
    address_bits: int | None, radix: str | None, gap: str | None, bus: str | None, entry: str | None
) -> Choices:
    """Check the import options as a user types them. Raises InputError."""
    if address_bits not in (None, 7, 8):
        raise InputError(f"an address has 7 or 8 bits, not {address_bits}")
    try:
        named = one_of(RADIXES, "hex, decimal or ascii")(radix) if radix else None
    except BadValueError as error:
        raise InputError(f"the radix {radix} {error}") from None
    try:
        gap_s = parse_quantity(gap, "s")[0] if gap else None
        if gap_s is not None and gap_s <= 0:
            raise BadValueError("has to be above zero")
    except BadValueError as error:
        raise InputError(f"the gap {gap} {error}") from None
    return Choices(address_bits, named, gap_s, bus or None, entry or None)


def parse_bus_address(text: str | None) -> int | None:
    """Read a typed address. Bare digits are hex, as in i2cdetect, unless in decimal they name a chip."""
    if not text or not text.strip():
        return None
    if len(text) > 40:
        raise InputError(f"the address {text[:20]}... is far too long; write it as 0x69")
    try:
        decimal = text.strip().isdecimal() and len(text) < 9 and chip_at(int(text))
        return int(text) if decimal else byte(text, 16)
    except ValueError as error:
        raise InputError(f"the address {error}; write it as 0x69") from error
