"""What the worker's thread leaves for the window to collect."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from elbench.adapters.base import Operation, Reply
from elbench.bench.device_state import DeviceState
from elbench.bench.interlock.permits import Permit
from elbench.devices.driver.sampling import Sample
from elbench.devices.fault_record import FaultRecord
from elbench.devices.setup import Setup

from .jobs import Job


@dataclass(frozen=True)
class Live:
    """A connected bench at one moment."""

    adapter: str
    simulated: bool
    pins: frozenset[str]
    #: Why the adapter is gone, while it is.
    lost: str
    time_s: float
    setup: Setup
    states: Mapping[str, DeviceState]
    journal_error: str
    #: The permit for what the user asks after seeing this state. Any later halt revokes it.
    permit: Permit
    #: The latched trip, with what its All off achieved.
    trip: str
    #: What keeps that trip from ending, if anything.
    standing_cause: str
    #: What is on, or may be, on chips that are not on the bench.
    unlisted_lit: Mapping[str, str]
    #: The unit of the meter whose readings go with the samples, or None.
    meter_unit: str | None = None
    #: Why that meter gives no reading.
    meter_error: str = ""


@dataclass(frozen=True)
class Traffic:
    """One batch of operations on the adapter, with their replies, for the bus log."""

    time_s: float
    operations: Sequence[Operation]
    replies: Sequence[Reply]


@dataclass
class Outbox:
    """The worker's results, which wait here until the window collects them."""

    live: Live | None = None
    samples: deque[Sample] = field(default_factory=deque)
    records: deque[FaultRecord] = field(default_factory=deque)
    traffic: deque[Traffic] = field(default_factory=lambda: deque(maxlen=2000))
    #: Each job that is over, with its result or the error that took its place.
    finished: deque[tuple[Job, Any]] = field(default_factory=deque)
    #: Errors that belong to no job.
    errors: deque[Exception] = field(default_factory=deque)
