"""Runs several devices' conversations side by side, with one batch a round for all of them."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import Enum, auto
from threading import Event
from typing import Generic, TypeVar

from ..adapters.base import Adapter, Operation, Reply, SharedBus, writes
from ..adapters.clock import Clock
from ..devices.driver.steps import Conversation, Wait
from ..errors import AdapterError, AdapterLostError, DeviceError, InputError, OverruledError, PreemptedError

T = TypeVar("T")
BatchListener = Callable[[Sequence[Operation], Sequence[Reply]], None]
#: Called in place of a sleep, with the most seconds that it may take. It may use the bench meanwhile.
Pause = Callable[[float], None]

_LOCK_SECONDS = 2.0
_LOCK_POLL_SECONDS = 0.0003
_BUS_IS_HELD = "another elbench is holding this bus. If it is suspended, resume it or end it"


class Intent(Enum):
    """What a set of conversations may do, which decides how it shares the bus with other processes."""

    #: Only reads. The runner refuses a write.
    READ = auto()
    #: May write. It holds a shared bus's lock between two waits, and gives way to another process's off.
    WRITE = auto()
    #: Skips the bus lock, and announces the off to other processes.
    OFF = auto()
    #: Skips the bus lock, and announces nothing, because it repeats another process's off.
    ECHO_OFF = auto()


class _Progress(Generic[T]):
    """Tracks where each conversation of one run stands: ready to send, sleeping, finished or failed."""

    def __init__(self, conversations: Mapping[str, Conversation[T]], clock: Clock) -> None:
        self._conversations = conversations
        self._clock = clock
        #: The batch that each conversation wants sent next.
        self.batches: dict[str, Sequence[Operation]] = {}
        #: The time at which each sleeping conversation goes on.
        self.sleeping: dict[str, float] = {}
        self.results: dict[str, T] = {}
        self.failures: dict[str, str] = {}

    def resume(self, name: str, replies: Sequence[Reply] | None = None) -> None:
        """Run a conversation up to its next batch, its next wait or its end."""
        conversation = self._conversations[name]
        try:
            request = next(conversation) if replies is None else conversation.send(replies)
        except StopIteration as end:
            self.results[name] = end.value
        except DeviceError as error:
            self.failures[name] = str(error)
        else:
            if isinstance(request, Wait):
                self.sleeping[name] = self._clock.now() + request.seconds
            else:
                self.batches[name] = request

    def wake_those_due(self) -> None:
        """Resume each conversation whose wait is over."""
        due = [name for name, until in self.sleeping.items() if until <= self._clock.now()]
        for name in due:
            del self.sleeping[name]
            self.resume(name)


class Runner:
    """Runs conversations on one adapter, and merges their batches into one for each round."""

    def __init__(self, adapter: Adapter) -> None:
        self.adapter = adapter
        #: Why the adapter is gone, once it is.
        self.lost = ""
        #: Called with each batch and its replies.
        self.on_batch: BatchListener | None = None
        self.closed = False
        self._keeping_turn = False

    def close(self) -> None:
        """Close the adapter. A second call does nothing."""
        if not self.closed:
            self.closed = True
            self.adapter.close()

    def require_open(self) -> None:
        """Raise InputError if the bench is closed.

        A lost adapter raises nothing here, because each device reports that as its own failure.
        """
        if self.closed and not self.lost:
            raise InputError("the bench is closed. Connect again, or call reconnect()")

    @contextmanager
    def keeping_the_turn(self) -> Iterator[None]:
        """Keep a shared bus's lock from one run of the block to the next.

        No other process can then write between a read and the write that rests on it.
        """
        self._keeping_turn = True
        try:
            yield
        finally:
            self._keeping_turn = False
            if self.adapter.shared:
                self.adapter.shared.unlock()

    def run(
        self,
        conversations: Mapping[str, Conversation[T]],
        intent: Intent = Intent.WRITE,
        stop: Event | None = None,
        pause: Pause | None = None,
    ) -> tuple[dict[str, T], dict[str, str]]:
        """Run the conversations to their ends, and return their results and their failures, by name.

        One that raises DeviceError fails alone, and the others go on. While all of them wait, `pause` is
        called in place of a sleep. Raises PreemptedError once `stop` is set.
        """
        self.require_open()
        shared = self.adapter.shared
        progress = _Progress(conversations, self.adapter.clock)
        try:
            for name in conversations:
                progress.resume(name)
            while progress.batches or progress.sleeping:
                if stop is not None and stop.is_set():
                    raise PreemptedError("stopped by All off")
                if progress.batches:
                    self._run_round(progress, intent, stop)
                else:
                    if shared and intent is Intent.WRITE:
                        shared.unlock()
                    self._wait_until(min(progress.sleeping.values()), stop, pause)
                progress.wake_those_due()
        finally:
            if shared and not self._keeping_turn:
                shared.unlock()
            for conversation in conversations.values():
                conversation.close()
        return (
            {name: progress.results[name] for name in conversations if name in progress.results},
            {name: progress.failures[name] for name in conversations if name in progress.failures},
        )

    def _run_round(self, progress: _Progress[T], intent: Intent, stop: Event | None) -> None:
        """Send all the waiting batches as one, and hand each conversation its own replies."""
        sent = progress.batches
        progress.batches = {}
        operations = [operation for batch in sent.values() for operation in batch]
        replies = iter(self._run_batch(operations, intent, stop))
        for name, batch in sent.items():
            progress.resume(name, [next(replies) for _ in batch])

    def _wait_until(self, time_s: float, stop: Event | None, pause: Pause | None) -> None:
        """Sleep until that time on the adapter's clock, or let `pause` use the time."""
        seconds = time_s - self.adapter.clock.now()
        if pause:
            pause(seconds)
        else:
            self.adapter.clock.sleep(seconds, stop)

    def _run_batch(self, batch: Sequence[Operation], intent: Intent, stop: Event | None) -> list[Reply]:
        """Send one batch to the adapter, and return a reply for each operation.

        An adapter's failure is returned as a failure of every operation, so each device can name its step.
        """
        if intent is Intent.READ and any(map(writes, batch)):
            raise RuntimeError("a conversation that may only read has tried to write")
        shared = self.adapter.shared
        try:
            if self.lost:
                replies = [Reply(error=self.lost)] * len(batch)
            elif shared is None or (intent is Intent.READ and not self._keeping_turn):
                replies = self.adapter.run(batch)
            elif intent in (Intent.READ, Intent.WRITE):
                replies = self._run_in_turn(shared, batch, stop)
            else:
                replies = self._run_out_of_turn(shared, batch, announce=intent is Intent.OFF)
        except AdapterError as error:
            replies = [Reply(error=str(error))] * len(batch)
            if isinstance(error, AdapterLostError):
                self.lost = str(error)
        if self.on_batch:
            self.on_batch(batch, replies)
        return replies

    def _run_in_turn(self, shared: SharedBus, batch: Sequence[Operation], stop: Event | None) -> list[Reply]:
        """Wait for the shared bus's lock, and send the operations one at a time.

        Another process's off does not wait for the lock, so it is looked for before and after each operation.
        Raises OverruledError if there was one.
        """
        deadline = time.monotonic() + _LOCK_SECONDS
        while not shared.try_lock():
            if stop is not None and stop.is_set():
                raise PreemptedError("stopped by All off")
            if time.monotonic() > deadline:
                raise AdapterError(_BUS_IS_HELD)
            time.sleep(_LOCK_POLL_SECONDS)
        replies = []
        for operation in batch:
            if shared.take_off_announcement():
                raise OverruledError(undid_it=False)
            replies += self.adapter.run([operation])
            if shared.take_off_announcement():
                # A read can light a lamp too: MAX8831's status does.
                raise OverruledError(undid_it=True)
        return replies

    def _run_out_of_turn(
        self, shared: SharedBus, batch: Sequence[Operation], *, announce: bool
    ) -> list[Reply]:
        """Send an off without waiting for the shared bus's lock, and with `announce` tell the others.

        Another process's write lands either before the announcement, and is read back here, or after it, and
        is undone by that process.
        """
        shared.try_lock()
        replies = self.adapter.run(batch)
        if announce and any(map(writes, batch)):
            shared.announce_off()
        return replies
