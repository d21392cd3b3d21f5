"""HV856 has nothing to watch, and says so."""

from collections.abc import Sequence

from ...devices.driver.chip import Device
from ...devices.driver.faults import Watcher


class Hv856Watcher(Watcher):
    """Reports that no fault of an HV856 can be detected."""

    def blind_spots(self, device: Device) -> Sequence[str]:
        return ["any fault or reset, because the chip cannot be read"]
