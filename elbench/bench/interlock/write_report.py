"""Stage 6: what a request achieved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...devices.driver.chip import Device
from ...devices.judge import warnings_of


@dataclass(frozen=True)
class WriteReport:
    """What was seen after a request was written, and what was not watched."""

    #: The devices that were written, with their new settings.
    written: Sequence[Device] = field(repr=False)
    #: The devices that stay off in part, because a halt came after the request.
    left_off: Sequence[str]
    #: Why a trip could not check the result, by device.
    unwatched: Mapping[str, str]

    @property
    def verified(self) -> list[str]:
        """The devices that were read back."""
        return [device.name for device in self.written if device.chip.readable]

    @property
    def warnings(self) -> list[str]:
        """The warnings that a bench file with these settings would get."""
        return warnings_of(self.written)
