"""Time, behind an interface so that a simulation can run faster than the wall clock."""

import sys
import time
from threading import Event


class Clock:
    def now(self) -> float:
        """Seconds, which go on counting while the computer sleeps: the lamps do not sleep with it."""
        if sys.platform == "linux":
            return time.clock_gettime(time.CLOCK_BOOTTIME)
        if sys.platform == "darwin":
            return time.clock_gettime(time.CLOCK_MONOTONIC)
        return time.perf_counter()

    def sleep(self, seconds: float, wake: Event | None = None) -> None:
        """Wait, but no longer than until `wake` is set."""
        end = self.now() + seconds
        # Event.wait is only good to 15 ms on Windows; time.sleep is precise everywhere.
        while (left := end - self.now()) > 0 and not (wake and wake.is_set()):
            time.sleep(min(left, 0.001 if wake else left))
