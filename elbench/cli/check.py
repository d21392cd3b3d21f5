"""check: validates a bench file."""

from ..devices.driver.chip import Device
from .shared.options import AsJson, BenchFile
from .shared.output import heading, load_and_report, print_json
from .shared.status import say


def _contents(device: Device) -> dict[str, object]:
    """Return the bytes that the settings make, or for a write-only chip its frame."""
    table = device.chip.table
    image = table.encode(device.codes)
    if device.chip.readable:
        return {"registers": {f"0x{address:02X}": value for address, value in image.items()}}
    return {"frame": "".join(f"{value:0{table.registers[at].width}b}" for at, value in image.items())}


def check(file: BenchFile, as_json: AsJson = False) -> None:
    """Validate a bench file, with no hardware."""
    setup = load_and_report(file)
    if as_json:
        devices = {name: _contents(device) for name, device in setup.devices.items()}
        print_json({"devices": devices, "warnings": setup.warnings})
        return
    for device in setup.devices.values():
        print(heading(device))
        for name, code in device.codes.items():
            if code != device.chip.table.power_on[name]:
                print(f"  {name} = {device.text(name)}")
    say(f"{file} is valid")
