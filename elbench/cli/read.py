"""read: the settings that the chips hold."""

from ..benchfile.writer import dumps
from ..devices.rules import errors
from ..files.outputs import check_writable
from .shared.command import BenchCommand
from .shared.options import AdapterUrl, BenchFile, BusSpeed, Force, Output, Speed
from .shared.output import emit, load_to_look_at
from .shared.status import say


def read(
    file: BenchFile,
    output: Output = None,
    adapter: AdapterUrl = None,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Print the bench with the settings that the chips hold now. Writes nothing, clears nothing."""
    setup = load_to_look_at(file)
    if output:
        check_writable(output)
    with BenchCommand(setup, adapter, speed, force).connected() as bench:
        held = bench.read()
    remarks = []
    for name, device in held.devices.items():
        if not device.chip.readable:
            remarks.append(f"{name!r} cannot be read back: its settings here are those of the file")
        for problem in errors(device):
            say(f"warning: {problem.describe(name)}")
    for remark in remarks:
        say(f"note: {remark}")
    emit(dumps(held).replace("\r\n", "\n") + "".join(f"\n# {remark}\n" for remark in remarks), output)
