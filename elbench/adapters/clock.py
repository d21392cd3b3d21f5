"""Time, behind an interface so that a simulation can run faster than the wall clock."""

import sys
import time
from threading import Event

_WAKE_POLL_SECONDS = 0.001


class Clock:
    """The real clock, which a simulation replaces with its own."""

    def now(self) -> float:
        """Return the time in seconds.

        It goes on counting while the computer sleeps, because the lamps do not sleep with it.
        """
        if sys.platform == "linux":
            return time.clock_gettime(time.CLOCK_BOOTTIME)
        if sys.platform == "darwin":
            return time.clock_gettime(time.CLOCK_MONOTONIC)
        return time.perf_counter()

    def sleep(self, seconds: float, wake: Event | None = None) -> None:
        """Wait `seconds`, or until `wake` is set if that is sooner."""
        end = self.now() + seconds
        # Event.wait is only good to 15 ms on Windows; time.sleep is precise everywhere.
        while (left := end - self.now()) > 0:
            if wake is None:
                time.sleep(left)
            elif wake.is_set():
                return
            else:
                time.sleep(min(left, _WAKE_POLL_SECONDS))
