"""Modelled time."""

from elbench.adapters.clock import Clock


class ManualClock(Clock):
    """Moves only when it is slept on."""

    def __init__(self):
        self._now = 0.0

    def now(self):
        return self._now

    def sleep(self, seconds, wake=None):
        self._now += max(seconds, 1e-9)


class EventClock(ManualClock):
    """Calls what is scheduled as its moment passes, as another thread would."""

    def __init__(self):
        super().__init__()
        self._events = []

    def at(self, time, action):
        self._events = sorted([*self._events, (time, action)], key=lambda event: event[0])

    def sleep(self, seconds, wake=None):
        end = self._now + max(seconds, 1e-9)
        while self._events and self._events[0][0] <= end and not (wake and wake.is_set()):
            time, action = self._events.pop(0)
            self._now = max(self._now, time)
            action()
        if not (wake and wake.is_set()):
            self._now = end
