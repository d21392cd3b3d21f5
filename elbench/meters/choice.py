"""Which meter the user means. It comes from the command line or the preferences, never from a bench file."""

from dataclasses import dataclass

from ..adapters.base import Adapter
from ..adapters.sim import SimAdapter
from ..errors import InputError
from .base import Meter
from .sim import SimMeter

#: The resource that means the simulator's meter.
SIMULATED = "sim"
#: The query that means the LS-100's own protocol.
LS100 = "ls-100"
DEFAULT_TIMEOUT_S = 10.0


@dataclass(frozen=True)
class MeterChoice:
    """The options that name a meter. Making one from options that do not fit raises InputError."""

    resource: str = ""
    query: str = ""
    command: str = ""
    unit: str = ""
    timeout_s: float = DEFAULT_TIMEOUT_S

    def __post_init__(self) -> None:
        is_instrument = bool(self.resource.strip())
        is_program = bool(self.command.strip())
        if is_instrument == is_program:
            raise InputError("a meter is either an instrument (--meter) or a program (--meter-command)")
        if self.resource and not self.simulated and not self.query.strip():
            raise InputError(
                f"the meter {self.resource} needs a query, such as --query READ? or --query {LS100}"
            )
        if self.command and self.query:
            raise InputError("a query is for an instrument, and not for a program")
        if not 0 < self.timeout_s <= 3600:
            raise InputError("the meter's time-out has to be above 0 s, and an hour at most")
        if len(self.unit) > 20 or not self.unit.isprintable():
            raise InputError("the meter's unit has to be a short text, such as lx")

    @property
    def simulated(self) -> bool:
        return self.resource.strip().lower() in (SIMULATED, "sim://")

    @property
    def is_ls100(self) -> bool:
        return self.query.strip().lower() in (LS100, "ls100")

    @property
    def reading_unit(self) -> str:
        """The unit that the user gave, or else the one that the meter is known to have, or else ""."""
        if self.unit.strip():
            return self.unit.strip()
        return "cd/m²" if self.simulated or self.is_ls100 else ""

    def open(self, adapter: Adapter | None = None) -> Meter:
        """Return the meter. Nothing is sent until the first reading.

        PyVISA is only imported when it is needed.
        """
        unit = self.reading_unit
        if self.simulated:
            if not isinstance(adapter, SimAdapter):
                raise InputError("the meter sim only sees the simulator's lamps. Connect to sim://")
            return SimMeter(adapter.board, unit)
        if self.command:
            from .command import CommandMeter

            return CommandMeter(self.command, unit, self.timeout_s)
        from . import visa

        protocol = visa.LS100 if self.is_ls100 else visa.Protocol(self.query.strip())
        return visa.VisaMeter(self.resource.strip(), protocol, unit, self.timeout_s)
