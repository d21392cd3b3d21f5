"""Faults, and the watcher that finds them. Each chip has its own subclass."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import Enum

from ...registers.table import Codes, Image
from .chip import Device
from .steps import Conversation


class Recovery(Enum):
    """What it takes to end a fault, once its cause is gone."""

    NONE = "clears by itself"
    REWRITE = "write the settings again"
    TOGGLE = "turn the chip off and on"
    RESET = "pulse the reset pin"


@dataclass(frozen=True)
class Fault:
    """Something wrong that a chip can show, with its likely cause and its remedy."""

    #: The datasheet's name for the bit.
    name: str
    #: The fault in a few words, such as "String 2 open".
    title: str
    meaning: str
    cause: str
    remedy: str
    recovery: Recovery = Recovery.NONE
    channel: int | None = None
    #: Whether it is worth a line in the log but no reason to stop, such as an input that changed.
    notice: bool = False
    #: Whether it keeps the outputs on, whatever the settings say.
    lights: bool = False

    @property
    def label(self) -> str:
        """The title with the bit's name, such as "String 2 open (OUT2O)"."""
        return f"{self.title} ({self.name})"


UNEXPECTED_RESET = Fault(
    "RESET",
    "Unexpected reset",
    "The chip has reset, and lost its settings",
    "Its supply dipped, or its reset pin was pulled low",
    "Check the supply and the pin's pull-up, then restore the settings",
    Recovery.REWRITE,
)


class Watcher:
    """Keeps track of a chip's faults, as the one reader of its read-to-clear registers.

    This base class only notices resets.
    """

    reset_fault = UNEXPECTED_RESET
    #: Fault registers that a read leaves as they are. `seen` gets them from some reads only.
    harmless_registers: Sequence[int] = ()
    #: The fault registers that are read before every edit. None of them lights anything.
    registers_before_an_edit: Sequence[int] = ()

    def __init__(self) -> None:
        #: The faults present now. Each read updates it at once, so nothing is lost if a later read fails.
        self.active: set[Fault] = set()
        #: Things that happened and are over, until the log takes them.
        self.events: list[Fault] = []
        #: Faults that a retry has cleared, until the log takes them. One that is active too has come back.
        self.retried: set[Fault] = set()
        #: The last contents of the registers that only this watcher reads.
        self.registers: dict[int, int] = {}
        #: The settings as last seen or written; None where they are not known.
        self._expected: Codes | None = None
        #: The registers that may have been written since.
        self._in_doubt: set[int] = set()

    def seen(self, device: Device, registers: Image) -> None:
        """Take note of a read. `device` carries the settings that it found.

        `registers` always has the ID and the writable ones. Whether it has any other depends on the read, so
        test for it: a watch and `Bench.read` add `harmless_registers`, and a read-back adds none.
        """
        if self._expected is not None and self._has_reset(device, self._expected):
            self.active.add(self.reset_fault)
        self._expected = device.codes
        self._in_doubt = set()

    @property
    def has_unread_fault(self) -> bool:
        """Whether a read has shown that there is a fault, which only the next `poll` can name."""
        return False

    def _has_reset(self, device: Device, expected: Codes) -> bool:
        """Say whether the registers that nobody wrote have all gone back to their power-on values."""
        if device.codes == expected:
            return False
        table = device.chip.table
        blank = table.encode(table.power_on)
        before = table.encode(expected)
        found = table.encode(device.codes)
        untouched = blank.keys() - self._in_doubt
        had_settings = any(before[register] != blank[register] for register in untouched)
        return had_settings and all(found[register] == blank[register] for register in untouched)

    def writing(self, registers: Collection[int]) -> None:
        """Note that these registers are about to be written, so a change in them is no surprise."""
        self._in_doubt.update(registers)

    def written(self, device: Device) -> None:
        """Note that the chip has taken `device`'s settings."""
        self._expected = device.codes
        self._in_doubt = set()

    def overheard(self, register: int, value: int) -> None:
        """Take note of a register that a plan has read, and so may have cleared."""

    def unexplained(self, device: Device, settings: Sequence[str]) -> Conversation[Sequence[str]]:
        """Return those of `settings` that no fault of a single output accounts for.

        `settings` are the ones that did not read back as they were written.
        """
        yield from ()
        return settings

    def expects(self, codes: Codes) -> bool:
        """Say whether these are the settings that were last seen or written."""
        return codes == self._expected

    def glimpsed(self, codes: Codes) -> None:
        """Take the settings of a torn read as the last ones if no others are known, so that a reset shows."""
        if self._expected is None:
            self._expected = codes

    @property
    def may_hide_an_earlier_fault(self) -> bool:
        """Whether a fault from before connecting could have turned an output off, and not show yet."""
        return False

    def kept_off(self, retried_channel: int | None = None) -> Codes:
        """Return the settings that keep the broken outputs off, other than the one that the user retries."""
        return {}

    def restored(self) -> None:
        """End the reset fault, because the user has given the chip a whole set of settings again."""
        self.active.discard(self.reset_fault)

    def resetting(self) -> None:
        """Forget the settings, because the bench is about to pulse the reset pin."""
        self._expected = None

    def poll(self, device: Device, wanted: Codes | None) -> Conversation[None]:
        """Read the faults that `seen` is not given.

        `wanted` has the settings that the chip should hold, when the user asked for an inspection or a
        write failed. Then also read what is costly to read.
        """
        yield from ()

    def blind_spots(self, device: Device) -> Sequence[str]:
        """Describe the faults that cannot be detected with these settings."""
        return ()
