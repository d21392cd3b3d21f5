"""Writes docs/registers.md from the field tables."""

from collections.abc import Iterator
from pathlib import Path

from elbench.chips import CHIPS
from elbench.devices.driver.chip import Chip, Device
from elbench.registers.scales import Magnitude, Scale
from elbench.registers.table import Access, Field, Register

PAGE = Path(__file__).resolve().parents[1] / "docs" / "registers.md"
_INTRODUCTION = """# Register reference

Generated from the field tables by `python3 packaging/tasks.py docs`. A name in `code` is a setting of the
[bench file](bench-file.md). Ranges are those at the default board values. [Chips](chips.md) has what the
tables do not tell.
"""


def _values(scale: Scale) -> str:
    """List a scale's values, or give the range of a magnitude that has many."""
    texts = [scale.text(code) for code in scale.steps]
    if isinstance(scale, Magnitude) and len(texts) > 8:
        return f"{texts[0]} to {texts[-1]}"
    return ", ".join(texts)


def _field_row(device: Device, register: Register, field: Field) -> str:
    bits = str(field.bits) if isinstance(field.bits, int) else "{}:{}".format(*field.bits)
    if field.name not in device.codes:
        return f"| {register.address:02X} | {bits} | {field.title} | {field.access.value} | | {field.help} |"
    name = f"`{field.name}`"
    if field.label:
        name += f" ({field.label})"
    remarks = [field.help]
    if field.only_while_off:
        remarks.append("Changes only while off")
    if field.access is Access.PIN:
        remarks.append("Set by a pin")
    cells = (name, _values(device.scale(field.name)), device.text(field.name), ". ".join(remarks))
    return f"| {register.address:02X} | {bits} | {' | '.join(cells)} |"


def _section(chip: Chip) -> Iterator[str]:
    """Yield the lines of a chip's section."""
    device = Device("", chip, None, chip.table.power_on)
    yield f"\n## {chip.name}\n\n{chip.summary}.\n"
    addresses = ", ".join(f"0x{address:02X}" for address in chip.addresses)
    yield f"- Addresses: {addresses or 'none'}"
    yield from (f"- Pin `{role.name}`: {role.help}" for role in chip.pins)
    for spec in chip.board:
        kind = _values(spec.kind) if isinstance(spec.kind, Scale) else f"in {spec.kind}"
        default = f"; default {spec.default}" if isinstance(spec.default, str) else ""
        yield f"- Board value `{spec.name}` ({kind}{default}): {spec.help}"
    yield from _limit_lines(chip)
    registers = chip.table.registers.values()
    for register in registers:
        if register.read_effect:
            yield f"- Reading {register.address:02X} ({register.name}) {register.read_effect}"
    yield "\n| Register | Bits | Field | Values | Power-on | Meaning |\n|---|---|---|---|---|---|"
    for register in registers:
        for field in register.fields:
            yield _field_row(device, register, field)


def _limit_lines(chip: Chip) -> Iterator[str]:
    """Yield a line for each of the chip's own limits. Of four or more, those in the middle share a line."""
    limits = chip.extra_limits
    shortened = len(limits) >= 4
    shown = [limits[0], limits[1], limits[-1]] if shortened else limits
    for spec in shown:
        yield f"- Limit `{spec.name}` (in {spec.kind}): {spec.help}"
    if shortened:
        yield f"- Likewise `{limits[2].name}` to `{limits[-2].name}`"


def reference() -> str:
    """Return the text of the whole page."""
    return _INTRODUCTION + "".join(f"{line}\n" for chip in CHIPS.values() for line in _section(chip))


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8", newline="\n")
