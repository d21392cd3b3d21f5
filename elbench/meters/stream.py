"""A meter that is read again and again, beside the sampling."""

import math
from concurrent.futures import Future

from ..errors import MeterError
from .base import Meter

_SECONDS_APART = 0.05
_RETRY_SECONDS = 1.0


class MeterStream:
    """Asks a meter for one reading after another, and keeps the newest."""

    def __init__(self, meter: Meter, first: float | None = None) -> None:
        self.meter = meter
        #: The newest reading, or None from a failure until the next one.
        self.latest = first
        #: The last failure's message, which a later reading does not clear.
        self.error = ""
        self._pending: Future[float] | None = None
        self._next_at = -math.inf

    def poll(self, now: float) -> bool:
        """Ask for a reading if one is due, and say whether one has come or failed. This never waits."""
        if self._pending is None and now >= self._next_at:
            self._pending = self.meter.request()
            self._next_at = now + _SECONDS_APART
        if self._pending is None or not self._pending.done():
            return False
        finished = self._pending
        self._pending = None
        try:
            self.latest = finished.result()
        except MeterError as error:
            self.latest = None
            self.error = str(error)
            self._next_at = now + _RETRY_SECONDS
        return True
