"""A meter that takes its time, counted in how often it is looked at and not by the clock."""

from concurrent.futures import Future

from elbench.meters.sim import SimMeter


class _SlowReading(Future):
    def __init__(self, value, events):
        super().__init__()
        self._value, self._events = value, list(events)

    def done(self):
        if self._events:
            self._events.pop(0)()
        elif not super().done():
            self.set_result(self._value)
        return super().done()


class SlowSimMeter(SimMeter):
    """`during_first_reading` are called one at each look, and the reading is there after the last."""

    def __init__(self, board, *during_first_reading):
        super().__init__(board)
        self._events = during_first_reading

    def request(self):
        events, self._events = self._events, ()
        reading = _SlowReading(super().request().result(), events)
        if not events:
            reading.done()
        return reading
