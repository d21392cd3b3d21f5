"""Conversations: generators that yield a batch and are sent its replies.

A driver written this way never touches an adapter, and the bench can put several devices'
batches into one round trip.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

from ...adapters.base import NACK, Operation, Reply, SetPin, Transfer
from ...errors import DeviceError
from .chip import Device, PinUse
from .steps import Conversation, Pins, Plan, Step, Verify, Wait, Write


def reading(device: Device, register: int) -> Transfer:
    """Return the transfer that reads one register.

    One register a transfer, with a repeated START, is the only form that all four I2C chips share.
    """
    assert device.address is not None
    return Transfer(device.address, bytes([register]), read=1)


def writing(device: Device, register: int, value: int) -> Transfer:
    """Return the transfer that writes one register."""
    assert device.address is not None
    return Transfer(device.address, bytes([register, value]))


def cause(device: Device, reply: Reply) -> str:
    """Return why an operation failed, and after a NACK what to check."""
    if reply != NACK:
        return reply.error
    resets = [role.name.upper() for role in device.chip.pins if role.use is PinUse.RESET]
    checks = ["the board's supply", "the address", *(f"that {role} is high" for role in resets)]
    return (
        f"no answer at 0x{device.address:02X} (NACK). Check {', '.join(checks)}, "
        "the pull-ups, and on an FTDI adapter that D1 and D2 are joined"
    )


def exchange(device: Device, batch: Sequence[Operation]) -> Conversation[list[int]]:
    """Run a batch, and return the bytes that were read. Raises DeviceError if any part fails."""
    replies = yield batch
    for reply in replies:
        if reply.error:
            raise DeviceError(cause(device, reply))
    return [byte for reply in replies for byte in reply.data]


def read_registers(device: Device, registers: Iterable[int]) -> Conversation[dict[int, int]]:
    """Read the registers in one batch, and return their contents by address."""
    addresses = list(registers)
    values = yield from exchange(device, [reading(device, address) for address in addresses])
    return dict(zip(addresses, values, strict=True))


def run_plan(
    device: Device, plan: Plan, on_read: Callable[[int, int], None] = lambda register, value: None
) -> Conversation[None]:
    """Run a plan, with the steps of a stage in one batch as far as its waits allow.

    `on_read` is told of each register that is read. Raises DeviceError, naming the step, at the end
    of the first batch in which one fails.
    """
    for stage in plan:
        for waiting, steps in groupby(stage, key=lambda step: isinstance(step, Wait)):
            if waiting:
                yield Wait(sum(step.seconds for step in steps if isinstance(step, Wait)))
            else:
                yield from _run_batch(device, steps, on_read)


def _run_batch(
    device: Device, steps: Iterable[Step], on_read: Callable[[int, int], None]
) -> Conversation[None]:
    batch: list[Operation] = []
    step_of_each: list[Step] = []
    for step in steps:
        for operation in _operations(device, step):
            batch.append(operation)
            step_of_each.append(step)
    replies = yield batch
    # A read may have cleared its register, so all are reported before any failure is raised.
    for step, reply in zip(step_of_each, replies, strict=True):
        if isinstance(step, Verify) and reply.data:
            on_read(step.register, reply.data[0])
    for step, reply in zip(step_of_each, replies, strict=True):
        _check_reply(device, step, reply)


def _operations(device: Device, step: Step) -> list[Operation]:
    match step:
        case Write(register, value):
            return [writing(device, register, value)]
        case Verify(register):
            return [reading(device, register)]
        case Pins(edges):
            lasting = device.pins_for(PinUse.SETTING)
            return [SetPin(device.pins[role], level, role in lasting) for role, level in edges]
    return []


def _check_reply(device: Device, step: Step, reply: Reply) -> None:
    if reply.error:
        raise DeviceError(f"{step} failed: {cause(device, reply)}")
    if isinstance(step, Verify) and not step.faults_undo and reply.data[0] & step.mask != step.value:
        raise DeviceError(
            f"{step} failed: it reads {reply.data[0] & step.mask:02X}. "
            "The chip lost the write, or a fault undid it; check its supply and its faults"
        )
