"""Lets several elbench processes share one /dev/i2c-N.

The lock is a flock on the device node, and off is announced by touching the node. So it works across
users, and needs no file of its own.
"""

import fcntl
import os
import time
from contextlib import suppress

from .base import SharedBus

# A file's time moves in ticks of up to 10 ms.
_TICK_MS = 12
# However busy it is, a process leaves the bus free for _FREE_SECONDS after each _TURN_SECONDS.
_FREE_SECONDS = 0.001
_TURN_SECONDS = 0.02


class NodeSharing(SharedBus):
    """Shares a bus through its device node, whose open file descriptor it is given."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._locked = False
        self._unlocked_at = 0.0
        self._turn_began = 0.0
        self._last_seen_ns = self._modified_ns()

    def try_lock(self) -> bool:
        if self._locked:
            return True
        now = time.monotonic()
        if now - self._unlocked_at >= _FREE_SECONDS:
            self._turn_began = now
        elif now - self._turn_began > _TURN_SECONDS:
            return False
        try:
            fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        except OSError:  # the node is gone, which the next transfer reports
            pass
        self._locked = True
        return True

    def unlock(self) -> None:
        if self._locked:
            self._locked = False
            self._unlocked_at = time.monotonic()
            with suppress(OSError):
                fcntl.flock(self._descriptor, fcntl.LOCK_UN)

    def announce_off(self) -> None:
        before = self._modified_ns()
        with suppress(OSError):
            for _ in range(_TICK_MS):
                os.utime(self._descriptor)
                if self._modified_ns() != before:
                    break
                time.sleep(0.001)
        self._last_seen_ns = self._modified_ns()

    def take_off_announcement(self) -> bool:
        before = self._last_seen_ns
        self._last_seen_ns = self._modified_ns()
        return before != self._last_seen_ns

    def off_announced_since(self, wall_time_ns: int) -> bool:
        # A stamp from the future dates from before the clock was set back.
        return wall_time_ns < self._modified_ns() <= time.time_ns()

    def _modified_ns(self) -> int:
        """Return the node's modification time, which is that of the last off, or 0 if the node is gone."""
        try:
            return os.fstat(self._descriptor).st_mtime_ns
        except OSError:
            return 0
