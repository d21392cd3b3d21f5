"""Says what a register's contents mean."""

from ..registers.table import Access, Field, Register
from .driver.chip import Device


def field_texts(device: Device, register: Register, contents: int) -> list[str]:
    """Return a text for each field of a register with these contents.

    A setting that spans registers takes its other bits from `device`. Status bits show only while set.
    """
    after = device.changed(device.chip.table.overwritten(device.codes, register.address, contents))

    def text(field: Field) -> str:
        if field.access is Access.SETTING:
            return f"{field.name} = {after.text(field.name)}"
        code = field.extract(contents)
        if field.width > 1:
            return f"{field.title} = 0x{code:02X}"
        return field.title if code else ""

    texts = [text(field) for field in register.fields]
    return [each for each in texts if each]


def describe(device: Device, address: int, contents: int) -> str:
    """Return one line that names the register at that address, and says what its contents mean."""
    register = device.chip.table.registers.get(address)
    if register is None:
        return "update command" if address == device.chip.pointer.update else f"register {address:02X}"
    return f"{register.name}: {', '.join(field_texts(device, register, contents)) or 'clear'}"
