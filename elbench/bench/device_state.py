"""What is known of a chip at one moment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from ..devices.driver.faults import Fault
from ..registers.table import Codes, Image
from .interlock.permits import NO_PERMIT, Permit


class OffOutcome(Enum):
    """How much is known after an off that did not fail."""

    CONFIRMED = auto()
    #: It was sent to a chip that cannot be read.
    WRITE_ONLY = auto()
    #: The registers read back as off, but the ADC could not show that no current flows.
    UNMEASURED = auto()


class Lamps(Enum):
    """What is known of whether a device's lamps are lit."""

    ON = "on"
    OFF = "off"
    #: Off was sent to a chip that cannot be read back.
    SENT_OFF = "off, as sent"
    UNKNOWN = "unknown"

    @property
    def may_be_lit(self) -> bool:
        return self in (Lamps.ON, Lamps.UNKNOWN)


@dataclass(frozen=True)
class DeviceState:
    """What is known of one chip at one moment: its settings, lamps, faults and failures."""

    #: The settings as last read, or as last sent to a chip that cannot be read. None until then.
    codes: Codes | None = None
    lamps: Lamps = Lamps.UNKNOWN
    registers: Image = field(default_factory=dict)
    #: The levels of the chip's output pins, by role.
    pins: Mapping[str, bool] = field(default_factory=dict)
    faults: frozenset[Fault] = frozenset()
    #: The faults that the chip cannot detect with these settings.
    blind_spots: Sequence[str] = ()
    #: Why the device cannot be used on this adapter.
    unavailable: str = ""
    #: Why the last read failed. While it is set, everything above is stale.
    stale: str = ""
    #: Why the last conversion failed.
    not_sampling: str = ""
    #: The permit under which the user last turned it on.
    lit_under: Permit = NO_PERMIT
    #: It was reset or half written, so only a whole set of settings may turn it on.
    lost_settings: bool = False
    #: The settings that keep its broken outputs off until the user retries them.
    kept_off: Codes = field(default_factory=dict)

    @property
    def unseen(self) -> Sequence[str]:
        """The faults that cannot be detected just now."""
        if self.stale or self.unavailable:
            return ["any fault, while the chip is not being read"]
        return self.blind_spots
