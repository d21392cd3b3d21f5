"""Runs several devices' conversations side by side, with one batch a round for all of them."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import Enum, auto
from threading import Event
from typing import TypeVar

from ..adapters.base import Adapter, Operation, Reply, SharedBus, writes
from ..devices.driver.steps import Conversation, Wait
from ..errors import AdapterError, AdapterLostError, DeviceError, InputError, OverruledError, PreemptedError

T = TypeVar("T")
BatchListener = Callable[[Sequence[Operation], Sequence[Reply]], None]
#: Passes up to so many seconds in place of a sleep, and may use the bench meanwhile.
Pause = Callable[[float], None]

_LOCK_SECONDS, _LOCK_POLL_SECONDS = 2.0, 0.0003
_HELD = "another elbench is holding this bus. If it is suspended, resume it or end it"


class Intent(Enum):
    #: Cannot write.
    READ = auto()
    #: On a shared bus it has the bus to itself between two waits, and gives way to another process's off.
    WRITE = auto()
    #: Skips the bus lock, and announces the off to other processes.
    OFF = auto()
    #: The same without the announcement: it answers another process's off.
    ECHO_OFF = auto()


class Runner:
    """Sends conversations' batches to one adapter."""

    def __init__(self, adapter: Adapter) -> None:
        self.adapter = adapter
        #: Why the adapter is gone, once it is.
        self.lost = ""
        self.on_batch: BatchListener | None = None
        self.closed = False
        self._keeping_turn = False

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            self.adapter.close()

    def require_open(self) -> None:
        """An adapter that was lost is told of in each device's own failure instead."""
        if self.closed and not self.lost:
            raise InputError("the bench is closed. Connect again, or call reconnect()")

    @contextmanager
    def keeping_the_turn(self) -> Iterator[None]:
        """On a shared bus, let no other process write between a read and the write that rests on it."""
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
        """Gives the results and the failures, by name. Raises PreemptedError once `stop` is set."""
        self.require_open()
        clock, shared = self.adapter.clock, self.adapter.shared
        results: dict[str, T] = {}
        failures: dict[str, str] = {}
        batches: dict[str, Sequence[Operation]] = {}
        sleeping: dict[str, float] = {}

        def resume(name: str, replies: Sequence[Reply] | None) -> None:
            try:
                request = next(conversations[name]) if replies is None else conversations[name].send(replies)
            except StopIteration as end:
                results[name] = end.value
            except DeviceError as error:
                failures[name] = str(error)
            else:
                if isinstance(request, Wait):
                    sleeping[name] = clock.now() + request.seconds
                else:
                    batches[name] = request

        try:
            for name in conversations:
                resume(name, None)
            while batches or sleeping:
                if stop is not None and stop.is_set():
                    raise PreemptedError("stopped by All off")
                if batches:
                    sent, batches = batches, {}
                    replies = iter(
                        self._run_batch([op for batch in sent.values() for op in batch], intent, stop)
                    )
                    for name, batch in sent.items():
                        resume(name, [next(replies) for _ in batch])
                else:
                    if shared and intent is Intent.WRITE:
                        shared.unlock()
                    seconds = min(sleeping.values()) - clock.now()
                    pause(seconds) if pause else clock.sleep(seconds, stop)
                for name in [name for name, until in sleeping.items() if until <= clock.now()]:
                    del sleeping[name]
                    resume(name, None)
        finally:
            if shared and not self._keeping_turn:
                shared.unlock()
            for conversation in conversations.values():
                conversation.close()
        return (
            {name: results[name] for name in conversations if name in results},
            {name: failures[name] for name in conversations if name in failures},
        )

    def _run_batch(self, batch: Sequence[Operation], intent: Intent, stop: Event | None) -> list[Reply]:
        """An adapter's failure comes back as one of every operation, so each device can name its step."""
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
        """Off does not take turns, so it is looked for on both sides of each write."""
        deadline = time.monotonic() + _LOCK_SECONDS
        while not shared.try_lock():
            if stop is not None and stop.is_set():
                raise PreemptedError("stopped by All off")
            if time.monotonic() > deadline:
                raise AdapterError(_HELD)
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
        """A write of another process lands before the announcement and is read back, or after it and is
        undone.
        """
        shared.try_lock()
        replies = self.adapter.run(batch)
        if announce and any(map(writes, batch)):
            shared.announce_off()
        return replies
