"""One occurrence of a fault, with the registers and readings of that moment."""

from dataclasses import dataclass, field
from datetime import datetime

from ..registers.table import Image
from .driver.faults import Fault
from .driver.sampling import Sample


@dataclass(frozen=True)
class FaultRecord:
    """One occurrence of a fault, with the registers of that moment and the readings before it."""

    #: Its index in the fault log.
    number: int
    #: When it was found, on the bench's clock, as samples are timed.
    time_s: float
    when: datetime
    device: str
    fault: Fault
    active: bool
    registers: Image = field(repr=False)
    readings: tuple[Sample, ...] = field(repr=False)
