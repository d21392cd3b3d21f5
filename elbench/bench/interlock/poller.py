"""The one loop that polls a bench. Monitor, the runs, the gate and the window each drive a `Poller`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ...devices.driver.sampling import Sample
from ..settling import Settling
from .bus import Bus
from .lookout import Lookout


@dataclass(frozen=True)
class Pace:
    """How often a poller asks the chips."""

    #: Each device is watched for faults this often.
    watch_s: float
    #: An ADC that has failed is left alone for this long.
    retry_s: float
    #: Watch one device at a time, so that the bus is never held for long.
    in_turn: bool = False


#: The pace for a caller that only waits, and so can afford to look often.
WAITING = Pace(watch_s=0.1, retry_s=0.1)


class Poller:
    """Takes samples as fast as the ADCs convert, and watches for faults while they do."""

    def __init__(self, bus: Bus, lookout: Lookout, pace: Pace) -> None:
        self._bus = bus
        self._lookout = lookout
        self._pace = pace
        #: Seconds from one sample to the next. 0 is as fast as the chips convert.
        self.sample_interval_s = 0.0
        #: Called while the bus is free, with the most seconds that it may take. It may write to the chips.
        self.on_free_time: Callable[[float], None] = self.sleep
        #: Called after each watch, with the causes of its failures by device.
        self.on_watch: Callable[[Mapping[str, str]], None] = lambda failures: None
        #: Called with each device whose conversion has failed, and the cause.
        self.on_dropout: Callable[[str, str], None] = lambda device, cause: None
        self._next_watch_s = bus.now() + pace.watch_s
        self._next_sample_s = -math.inf
        self._watches = 0
        self._resting_until_s: dict[str, float] = {}

    @property
    def working_adcs(self) -> list[str]:
        """The devices with an ADC, except those that are left alone after a failure."""
        now = self._bus.now()
        return [name for name in self._lookout.sampled_devices if self._resting_until_s.get(name, now) <= now]

    def poll(self, *, more: bool, idle_s: float = 0.0) -> list[Sample]:
        """Take one sample from each working ADC. If none is due, pass up to `idle_s` instead.

        `more` says that another call follows, whose conversion can then run while the caller works.
        """
        names = self.working_adcs
        if not names:
            self._pause(idle_s)
            return []
        now = self._bus.now()
        if now < self._next_sample_s:
            self._pause(min(idle_s, self._next_sample_s - now))
            return []
        # A late sample is made up for, but by no more than half an interval.
        interval_s = self.sample_interval_s
        self._next_sample_s = max(self._next_sample_s + interval_s, now + interval_s / 2)
        self._pause(0.0)  # on a slow bus a conversion is over before it leaves a pause
        samples = self._lookout.sample(names, more=more, pause=self._pause)
        for name in names:
            if cause := self._bus.links[name].not_sampling:
                self._resting_until_s[name] = self._bus.now() + self._pace.retry_s
                self.on_dropout(name, cause)
        return samples

    def watch(self) -> None:
        """Look for faults now: on all devices, or on the one whose turn it is."""
        names = list(self._bus.links)
        interval_s = self._pace.watch_s
        if self._pace.in_turn and names:
            interval_s /= len(names)
            self._watches += 1
            names = [names[self._watches % len(names)]]
        self._next_watch_s = self._bus.now() + interval_s
        self.on_watch(self._lookout.watch(names))

    def sleep(self, seconds: float) -> None:
        """Sleep for `seconds`, or until All off is asked for."""
        self._bus.runner.adapter.clock.sleep(seconds, self._bus.permits.stop)

    def wait(self, seconds: float, check: Callable[[], None] = lambda: None) -> None:
        """Poll for `seconds`, and at least until every trip has had one look.

        `check` is called after each round, and may raise to end the wait.
        """
        self._resting_until_s.clear()
        now = self._bus.now
        end_s = now() + seconds
        self._next_watch_s = now() + self._pace.watch_s
        sample_owed = bool(self._bus.trips.measured)
        while sample_owed or now() < end_s:
            sample_owed = False
            self.poll(more=False, idle_s=end_s - now())
            check()
        self.watch()
        check()

    def settle(self, names: Sequence[str]) -> None:
        """Poll until these devices' soft start is over and their boost voltage stands still.

        A trip, or the user's wish to end, stops it early.
        """
        now = self._bus.now
        links = [self._bus.links[name] for name in names]
        converters = [link for link in links if link.sampler and link.held and link.held.outputs_on]
        soft_start_ends_s = now() + max((link.settling_s for link in links), default=0.0)
        while now() < soft_start_ends_s and self._lookout.may_go_on:
            self.wait(min(soft_start_ends_s - now(), self._pace.watch_s))
        for link in converters:
            self._wait_for_a_steady_boost(link.device.name, link.device.chip.settle_seconds)
        if self._lookout.may_go_on:
            self.wait(0)

    def _wait_for_a_steady_boost(self, name: str, most_s: float) -> None:
        """Poll until the device's boost voltage stands still or its ADC fails, for `most_s` at most."""
        self._resting_until_s.clear()
        give_up_s = self._bus.now() + most_s
        settling = Settling()
        while self._bus.now() < give_up_s and self._lookout.may_go_on:
            samples = [sample for sample in self.poll(more=False) if sample.device == name]
            if not samples or settling.is_steady(samples[0]):
                return

    def _pause(self, seconds: float) -> None:
        """Spend up to `seconds`, such as a conversion's time, on a watch that is due or as free time."""
        if self._bus.now() >= self._next_watch_s:
            self.watch()
            seconds = 0.0
        self.on_free_time(max(min(seconds, self._next_watch_s - self._bus.now()), 0.0))
