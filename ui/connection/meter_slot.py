"""The meter of the worker's thread. It is opened when it is first wanted, and kept."""

from elbench.adapters.base import Adapter
from elbench.adapters.sim import SimAdapter
from elbench.errors import InputError
from elbench.meters.base import Meter
from elbench.meters.choice import MeterChoice
from elbench.meters.stream import MeterStream


class MeterSlot:
    """Holds the one open meter, and the stream of its readings."""

    def __init__(self) -> None:
        #: The meter's readings while they go with the samples, and otherwise None.
        self.stream: MeterStream | None = None
        self._meter: Meter | None = None
        self._choice: MeterChoice | None = None

    def meter(self, choice: MeterChoice | None, adapter: Adapter | None) -> Meter:
        """Return the chosen meter, and open it unless it is open already. Raises InputError."""
        if choice is None:
            raise InputError("No meter is set up. Choose Tune > Meter")
        if (
            choice != self._choice
            or self._meter is None
            or (choice.simulated and not isinstance(adapter, SimAdapter))
        ):
            self.close()
            self._meter = choice.open(adapter)
            self._choice = choice
        return self._meter

    def start_stream(self, choice: MeterChoice | None, adapter: Adapter | None) -> None:
        """Have the chosen meter's readings go with the samples."""
        self.stream = MeterStream(self.meter(choice, adapter))

    def stop_stream(self) -> None:
        self.stream = None

    def poll(self, now: float) -> bool:
        """Poll the stream, if there is one, and return whether it has news."""
        if self.stream is None:
            return False
        self.stream.meter.aim("")
        return self.stream.poll(now)

    def close(self) -> None:
        if self._meter:
            self._meter.close()
        self.stream = None
        self._meter = None
