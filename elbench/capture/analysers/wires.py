"""Decodes I2C from the levels of SCL and SDA."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..events import Event, Kind

Positions = NDArray[np.int64]
_BIT_WEIGHTS = 1 << np.arange(8, -1, -1)


class Wire(NamedTuple):
    """One channel's level over time."""

    first_level: int
    #: The numbers of the samples at which it changes.
    edges: Positions

    def levels_at(self, samples: Positions) -> Positions:
        return (np.searchsorted(self.edges, samples, "right") + self.first_level) & 1


class Frames:
    """The stretches of a bus between one START or STOP and the next."""

    def __init__(self, scl: Wire, sda: Wire) -> None:
        rises = scl.edges[scl.first_level :: 2]
        # Where both change in one sample, SDA's change is data, as it is to sigrok.
        self.conditions = sda.edges[(scl.levels_at(sda.edges) & scl.levels_at(sda.edges - 1)) == 1]
        self.is_start = sda.levels_at(self.conditions) == 0
        self._bits = sda.levels_at(rises)
        self._firsts = np.searchsorted(rises, self.conditions)
        self._counts = np.diff(self._firsts, append=len(rises))

    @property
    def likeness(self) -> int:
        """A score that is above 0 where most frames are whole bytes, with one more clock before the STOP."""
        counts = self._counts[self.is_start]
        whole = int(np.count_nonzero((counts % 9 == 1) & (counts > 9)))
        return 2 * whole - len(counts[:-1]) if whole else 0

    def events(self, rate_hz: float | None, bus: str) -> Iterator[Event]:
        """Decode the frames. An event has its transfer's number in place of a line."""
        number = 0
        busy = False
        last = len(self.conditions) - 1
        columns = [each.tolist() for each in (self.conditions, self.is_start, self._firsts, self._counts)]
        for n, (sample, start, first, count) in enumerate(zip(*columns, strict=True)):
            repeated = busy
            busy = start
            if not start or count < 9:
                continue
            number += 1
            spare_bits = count % 9
            # A word is a byte and its ACK bit.
            words = (self._bits[first : first + count - spare_bits].reshape(-1, 9) @ _BIT_WEIGHTS).tolist()
            yield Event(Kind.RESTART if repeated else Kind.START, number, bus=bus)
            for place, word in enumerate(words):
                if place:
                    yield Event(Kind.DATA, number, word >> 1, None, bus)
                else:
                    time_s = sample / rate_hz if rate_hz else None
                    yield Event(Kind.READ if word & 2 else Kind.WRITE, number, word >> 2, time_s, bus)
                if word & 1:
                    yield Event(Kind.NACK, number, bus=bus)
            if spare_bits == 1 or n == last:  # the capture can end anywhere
                continue
            restarts_within_nack = spare_bits == 0 and words[-1] & 1 and self.is_start[n + 1]
            if not restarts_within_nack:
                yield Event(Kind.DAMAGED, number, bus=bus)
