"""Single looks at the chips, after each of which the trips act."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from ...devices.driver.sampling import Sample
from ...devices.driver.steps import Conversation
from ...errors import OverruledError
from ..runner import Intent, Pause
from .all_off import AllOff
from .bus import Bus, Outcome
from .trip_guard import TripGuard, TripState

T = TypeVar("T")


@dataclass
class Listeners:
    """The callbacks through which a command or the window follows a bench, in the bench's thread."""

    on_sample: Callable[[Sample], None] = lambda sample: None
    #: Called after each look at the chips, with the bus free.
    on_idle: Callable[[], None] = lambda: None
    #: Called just before whole settings light a device, and right after.
    on_lamps_changed: Callable[[], None] = lambda: None
    #: Says whether the user wants to end, so that soft start is not waited out.
    is_ending: Callable[[], bool] = lambda: False


class Lookout:
    """Talks to the chips, and after each time lets the trips act on what was seen."""

    def __init__(self, bus: Bus, all_off: AllOff, trip_guard: TripGuard) -> None:
        self._bus = bus
        self._all_off = all_off
        self._trip_guard = trip_guard
        self.listeners = Listeners()

    @property
    def sampled_devices(self) -> list[str]:
        """The names of the devices that have an ADC."""
        return [name for name, link in self._bus.links.items() if link.sampler]

    @property
    def may_go_on(self) -> bool:
        """Whether waiting still has a point: no trip has fired, and the user does not want to end."""
        return self._trip_guard.state is not TripState.TRIPPED and not self.listeners.is_ending()

    def read(self, conversations: Mapping[str, Conversation[T]]) -> Outcome[T]:
        """Run conversations that cannot write. Faults are logged, and nothing trips."""
        try:
            return self._bus.run(conversations, Intent.READ)
        finally:
            self._bus.fault_log.announce()

    def run(self, conversations: Mapping[str, Conversation[T]]) -> Outcome[T]:
        """Run conversations that may write, and then let the trips act.

        Raises OverruledError if another process's off comes meanwhile.
        """
        try:
            with self._all_off.upholding_other_processes(conversations):
                return self._bus.run(conversations, Intent.WRITE)
        finally:
            self._enforce_trips()

    def maintain(self, conversations: Mapping[str, Conversation[T]]) -> Outcome[T]:
        """Run steps that light nothing, such as waking a chip. Another process's off just ends them."""
        self._bus.heed_other_processes()
        outcome: Outcome[T] = {}, {}
        with suppress(OverruledError):
            outcome = self.run(conversations)
        self.listeners.on_idle()
        return outcome

    def watch(self, names: Iterable[str] = ()) -> dict[str, str]:
        """Look once for faults, on these devices or on all. Return why any look failed, by device."""
        _, failures = self.maintain(
            {name: self._bus.links[name].watch() for name in names or self._bus.links}
        )
        return failures

    def sample(self, names: Iterable[str], *, more: bool = False, pause: Pause | None = None) -> list[Sample]:
        """Return a new conversion from each of these devices that delivers one, and let the trips act."""
        bus = self._bus
        bus.heed_other_processes()
        conversations = {name: bus.links[name].sample(more) for name in names}
        samples: list[Sample] = []
        try:
            with suppress(OverruledError), self._all_off.upholding_other_processes(conversations):
                taken, _ = bus.run(conversations, Intent.WRITE, pause)
                offset = bus.now() - bus.runner.adapter.clock.now()
                samples = [replace(each, time_s=each.time_s + offset) for each in taken.values() if each]
            for sample in samples:
                bus.fault_log.remember(sample)
        finally:
            self._enforce_trips(samples)
        if self._trip_guard.state is TripState.TRIPPED:
            samples = [each.with_status(replace(each.status, tripped=True)) for each in samples]
        for sample in samples:
            self.listeners.on_sample(sample)
        self.listeners.on_idle()
        return samples

    def _enforce_trips(self, samples: Sequence[Sample] = ()) -> None:
        """Let the trips act on what was seen, and only then tell the listeners, which may be slow."""
        self._trip_guard.check(samples)
        self._all_off.resend()
        self._bus.fault_log.announce()
