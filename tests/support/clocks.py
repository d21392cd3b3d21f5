"""Modelled time."""

import time
from threading import Event

from elbench.adapters.clock import Clock


class ManualClock(Clock):
    """Moves only when it is slept on."""

    def __init__(self):
        self._now = 0.0

    def now(self):
        return self._now

    def sleep(self, seconds, wake=None):
        self._now += max(seconds, 1e-9)


class PacedClock(ManualClock):
    """Really waits, so that another thread keeps up, but counts no more than it was asked to wait.

    A stall of the machine therefore takes no modelled time.
    """

    def sleep(self, seconds, wake=None):
        began = time.perf_counter()
        if (wake or Event()).wait(max(seconds, 0)):
            seconds = min(seconds, time.perf_counter() - began)
        super().sleep(seconds)


class EventClock(ManualClock):
    """Calls what is scheduled as its moment passes, as another thread would."""

    def __init__(self):
        super().__init__()
        self._events = []

    def at(self, moment, action):
        self._events = sorted([*self._events, (moment, action)], key=lambda event: event[0])

    def sleep(self, seconds, wake=None):
        end = self._now + max(seconds, 1e-9)
        while self._events and self._events[0][0] <= end and not (wake and wake.is_set()):
            moment, action = self._events.pop(0)
            self._now = max(self._now, moment)
            action()
        if not (wake and wake.is_set()):
            self._now = end
