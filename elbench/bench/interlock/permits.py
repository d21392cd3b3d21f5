"""Stage 1: the permission to turn outputs on, and the halts that take it away."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from threading import Event, Lock


class Halt(Enum):
    """An event that revokes every permit. Where several have happened, the first in this list is named."""

    TRIP = "a trip"
    OFF_ELSEWHERE = "an off by another elbench on this bus"
    OFF = "All off"
    CONNECTION = "a new connection"
    FAILED_WRITE = "a failed write"
    FAULT = "a new fault"

    def __str__(self) -> str:
        return f"{self.value} came after the request"


@dataclass(frozen=True)
class Permit:
    """Lets a request turn outputs on, until the next halt. Two with no halt between them are equal."""

    _issuer: Permits = field(repr=False)
    _halts_seen: int = field(repr=False)

    @property
    def revoked_by(self) -> Halt | None:
        """The halt that has revoked this permit, or None while it holds."""
        return self._issuer._first_halt_since(self._halts_seen)

    @property
    def holds(self) -> bool:
        """Whether no halt has come since the permit was taken."""
        return self.revoked_by is None


class Permits:
    """Issues and revokes permits. It is the only part of a bench that any thread may use."""

    def __init__(self) -> None:
        #: While it is set, the operation in hand is dropped before its next batch.
        self.stop = Event()
        self._halts = 0
        #: The count of halts at the latest one of each kind.
        self._latest = dict.fromkeys(Halt, 0)
        self._off_requested = False
        self._lock = Lock()

    def take(self) -> Permit:
        """Return a permit that holds until the next halt."""
        return Permit(self, self._halts)

    def revoke(self, halt: Halt) -> None:
        """Revoke every permit that has been taken so far."""
        with self._lock:
            self._count(halt)

    def excusing_faults(self, permit: Permit) -> Permit:
        """Return a new permit in place of one that only faults have revoked, and otherwise the same one."""
        with self._lock:
            return self.take() if permit.revoked_by is Halt.FAULT else permit

    def request_off(self) -> None:
        """Revoke the permits and stop the operation in hand. The bench's own thread must then turn off."""
        with self._lock:
            self._count(Halt.OFF)
            self._off_requested = True
            self.stop.set()

    def begin_off(self) -> None:
        """Revoke the permits for an off. One that was taken since `request_off` is newer, and stays."""
        with self._lock:
            if not self._off_requested:
                self._count(Halt.OFF)
            self._off_requested = False
            self.stop.clear()

    def _count(self, halt: Halt) -> None:
        self._latest[halt] = self._halts + 1
        self._halts += 1

    def _first_halt_since(self, halts_seen: int) -> Halt | None:
        """Return the first kind in `Halt` that has happened since that count of halts, if any."""
        return next((halt for halt in Halt if self._latest[halt] > halts_seen), None)


#: A permit that never holds, such as for a device that the user has never turned on.
NO_PERMIT = Permit(Permits(), -1)
