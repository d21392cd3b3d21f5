"""Tells from its samples when a boost converter has reached its working point."""

from collections import deque

from ..devices.driver.sampling import Sample

# While it still moves, BSTMON takes a step in every dimming cycle, and there are five or more in this time.
_STILL_SECONDS = 0.06
# Two and a half steps of the ADC, which is above its noise.
_STILL_VOLTS = 0.013


class Settling:
    """Follows one device's samples."""

    def __init__(self) -> None:
        #: (time, BSTMON), back to the first that is at least `_STILL_SECONDS` old.
        self._recent: deque[tuple[float, float]] = deque()

    def restart(self) -> None:
        """Forget the samples so far, because a setting has changed."""
        self._recent.clear()

    def is_steady(self, sample: Sample) -> bool:
        """Take the next sample, and say whether BSTMON has stood still up to it."""
        if sample.bstmon_v is None or sample.status.chip_off:
            self.restart()
            return False
        self._recent.append((sample.time_s, sample.bstmon_v))
        while len(self._recent) > 1 and self._recent[1][0] <= sample.time_s - _STILL_SECONDS:
            self._recent.popleft()
        oldest_s, oldest_v = self._recent[0]
        return oldest_s <= sample.time_s - _STILL_SECONDS and abs(sample.bstmon_v - oldest_v) < _STILL_VOLTS
