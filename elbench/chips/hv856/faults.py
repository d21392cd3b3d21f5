"""HV856 has nothing to watch, and says so."""

from collections.abc import Sequence

from ..base import Device
from ..faults import Watcher


class Hv856Watcher(Watcher):
    def blind_spots(self, device: Device) -> Sequence[str]:
        return ["It cannot be read: no fault, reset or missing chip can be detected"]
