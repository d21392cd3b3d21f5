"""The window's worker on the emulated FT232H, stepped by hand in modelled time."""

from elbench.adapters.clock import ManualClock
from elbench.bench.connection import open_adapter
from elbench.ui.worker import Worker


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


def ignore(outcome):
    pass


def started_worker(usb_chip, setup):
    """Connected, applied, and past soft start."""
    worker = Worker()
    usb_chip.engine.tracing = False
    worker.connect(setup, lambda setup: open_adapter(setup, usb_chip.url), ignore)
    worker.submit(lambda bench: bench.apply(), ignore)
    run_for(worker, usb_chip.clock, 0.6)
    return worker


def run_for(worker, clock, seconds):
    end = clock.now() + seconds
    while clock.now() < end:
        worker.step()
