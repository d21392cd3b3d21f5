"""Runs conversations on the adapter, and logs the faults that they find."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from ...devices.driver.steps import Conversation
from ...devices.setup import Trips
from ...errors import OverruledError
from ..fault_log import FaultLog
from ..link import Link
from ..runner import Intent, Pause, Runner
from .permits import Halt, Permits
from .trips import blind_fault

T = TypeVar("T")
#: The results, and the causes of the failures, by name.
Outcome = tuple[dict[str, T], dict[str, str]]


class Bus:
    """Runs every conversation, so that no fault and no other process's off goes unnoticed."""

    def __init__(
        self,
        runner: Runner,
        links: Mapping[str, Link],
        fault_log: FaultLog,
        permits: Permits,
        now: Callable[[], float],
    ) -> None:
        self.runner = runner
        self.links = links
        self.fault_log = fault_log
        self.permits = permits
        #: The bench's time, which samples and fault records carry.
        self.now = now
        self.trips = Trips()

    def run(
        self, conversations: Mapping[str, Conversation[T]], intent: Intent, pause: Pause | None = None
    ) -> Outcome[T]:
        """Run the conversations, and log the faults that they find. A new fault revokes the permits.

        Raises PreemptedError if All off is asked for meanwhile, here or in another process.
        """
        is_off = intent in (Intent.OFF, Intent.ECHO_OFF)
        try:
            return self.runner.run(conversations, intent, None if is_off else self.permits.stop, pause)
        except OverruledError:
            self._note_off_elsewhere()
            raise
        finally:
            for link in self.links.values():
                link.cut_update.save()
            # An off has revoked the permits already. One that was taken since must outlive it.
            if self._log_faults() and not is_off:
                self.permits.revoke(Halt.FAULT)

    def heed_other_processes(self, since_ns: int | None = None) -> None:
        """Revoke the permits if another process has announced an off.

        With the wall time `since_ns`, any off that was announced after it counts too.
        """
        shared = self.runner.adapter.shared
        if shared is None:
            return
        if shared.take_off_announcement() or (since_ns and shared.off_announced_since(since_ns)):
            self._note_off_elsewhere()

    def _note_off_elsewhere(self) -> None:
        self.permits.revoke(Halt.OFF_ELSEWHERE)
        for link in self.links.values():
            link.turned_off_elsewhere()

    def _log_faults(self) -> bool:
        """Bring the fault log in line with the watchers, and return whether a fault is new."""
        log = self.fault_log
        found_new = False
        for name, link in self.links.items():
            link.stale = self.runner.lost or link.stale
            while link.watcher.events:
                log.add(self.now(), name, link.watcher.events.pop(0), link.state.registers, active=False)
            log.end_those(name, link.watcher.retried)
            link.watcher.retried = set()
            active = set(link.watcher.active)
            if blind := blind_fault(link, self.trips):
                active.add(blind)
            if not log.is_current(name, active) and log.update(
                self.now(), name, active, link.state.registers
            ):
                found_new = True
        return found_new
