"""With this folder on PYTHONPATH, elbench's clock in every Python process moves only when it is slept on."""

from elbench.adapters.clock import Clock

_now = 0.0


def _sleep(clock, seconds, wake=None):
    global _now
    _now += max(seconds, 1e-9)


Clock.now = lambda clock: _now
Clock.sleep = _sleep
