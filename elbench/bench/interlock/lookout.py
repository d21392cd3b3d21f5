"""Watching and sampling, which is what keeps the trips awake."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from ...devices.driver.sampling import Sample
from ...devices.driver.steps import Conversation
from ...errors import OverruledError
from ..runner import Intent, Pause
from ..settling import Settling
from .all_off import AllOff
from .bus import Bus, Outcome
from .trip_guard import TripGuard, TripState

T = TypeVar("T")
_LOOK_SECONDS = 0.1


@dataclass
class Listeners:
    """What a command or the window wants to hear from a bench, in the bench's thread."""

    on_sample: Callable[[Sample], None] = lambda sample: None
    #: Called after each look at the chips, with the bus free.
    on_idle: Callable[[], None] = lambda: None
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
        return [name for name, link in self._bus.links.items() if link.sampler]

    def read(self, conversations: Mapping[str, Conversation[T]]) -> Outcome[T]:
        """Run conversations that cannot write. Faults are logged, and nothing trips."""
        try:
            return self._bus.run(conversations, Intent.READ)
        finally:
            self._bus.fault_log.announce()

    def run(self, conversations: Mapping[str, Conversation[T]]) -> Outcome[T]:
        """Run conversations that may write, and then the trips. Raises OverruledError."""
        try:
            with self._all_off.upholding_other_processes(conversations):
                return self._bus.run(conversations, Intent.WRITE)
        finally:
            self._act()

    def maintain(self, conversations: Mapping[str, Conversation[T]]) -> Outcome[T]:
        """Run steps that light nothing, such as waking a chip. Another process's off just ends them."""
        self._bus.heed_other_processes()
        outcome: Outcome[T] = {}, {}
        with suppress(OverruledError):
            outcome = self.run(conversations)
        self.listeners.on_idle()
        return outcome

    def watch(self, names: Iterable[str] = ()) -> dict[str, str]:
        """Look once for faults, on these devices or on all. Gives the causes of the failures."""
        _, failures = self.maintain(
            {name: self._bus.links[name].watch() for name in names or self._bus.links}
        )
        return failures

    def sample(self, names: Iterable[str], *, more: bool = False, pause: Pause | None = None) -> list[Sample]:
        """Give a new conversion of each of these devices that delivers one."""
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
            self._act(samples)
        if self._trip_guard.state is TripState.TRIPPED:
            samples = [each.with_status(replace(each.status, tripped=True)) for each in samples]
        for sample in samples:
            self.listeners.on_sample(sample)
        self.listeners.on_idle()
        return samples

    def sleep(self, seconds: float) -> None:
        self._bus.runner.adapter.clock.sleep(seconds, self._bus.permits.stop)

    def wait(self, seconds: float, check: Callable[[], None] = lambda: None) -> None:
        """Watch and sample for that long, and for at least one look by every trip.

        `check` is called after each look, and may raise to end the wait.
        """
        now = self._bus.now
        end = now() + seconds
        while True:
            look_again = min(now() + _LOOK_SECONDS, end)
            sample_owed = bool(self._bus.trips.measured)
            while (sample_owed or now() < look_again) and self.sample(self.sampled_devices):
                sample_owed = False
                check()
            self.sleep(look_again - now())
            self.watch()
            check()
            if now() >= end:
                return

    def settle(self, names: Sequence[str]) -> None:
        """Watch until these devices' soft start is over and their boost voltage stands still, or a trip."""
        links = [self._bus.links[name] for name in names]
        converters = [link for link in links if link.sampler and link.held and link.held.outputs_on]
        soft_start_ends = self._bus.now() + max((link.settling_s for link in links), default=0.0)
        while self._bus.now() < soft_start_ends and self._may_go_on():
            self.wait(min(soft_start_ends - self._bus.now(), _LOOK_SECONDS))
        for link in converters:
            give_up_at = self._bus.now() + link.device.chip.settle_seconds
            settling = Settling()
            while self._bus.now() < give_up_at and self._may_go_on():
                samples = [
                    each for each in self.sample(self.sampled_devices) if each.device == link.device.name
                ]
                if not samples or settling.is_steady(samples[0]):
                    break
        if self._may_go_on():
            self.wait(0)

    def _may_go_on(self) -> bool:
        return self._trip_guard.state is not TripState.TRIPPED and not self.listeners.is_ending()

    def _act(self, samples: Sequence[Sample] = ()) -> None:
        """Off comes before anyone is told: a listener may be slow."""
        self._trip_guard.check(samples)
        self._all_off.resend()
        self._bus.fault_log.announce()
