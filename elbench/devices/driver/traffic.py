"""What it takes to make sense of other drivers' traffic with a chip."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Pointer:
    """How the register pointer moves. elbench never relies on it, but the drivers in a capture do."""

    #: The register that the pointer moves to after a data byte.
    following: Callable[[int], int] = lambda register: (register + 1) & 0xFF
    #: Whether a read without a repeated START begins at register 0.
    rewinds_at_stop: bool = False
    #: The command register that puts `waits_for_update` into effect.
    update: int | None = None
    #: The registers that only take effect with that command.
    waits_for_update: Sequence[int] = ()
    #: What to point out about a transfer of several registers.
    caveat: str = ""


@dataclass(frozen=True)
class Pitfalls:
    """What an import warns of when it finds it in another driver's traffic."""

    #: The bits that report a fault, by register.
    fault_bits: Mapping[int, int] = field(default_factory=dict)
    #: The registers that have to be written before the outputs are enabled.
    set_before_enable: Sequence[int] = ()
    #: The warning for a driver that enables the outputs first.
    if_enabled_first: str = ""
