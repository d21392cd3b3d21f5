"""Runs several devices' conversations side by side, with one batch a round for all of them."""

from collections.abc import Callable, Mapping, Sequence
from threading import Event
from typing import TypeVar

from ..adapters.base import Adapter, Operation, Reply
from ..chips.plan import Wait
from ..chips.talk import Conversation
from ..errors import AdapterError, AdapterLostError, DeviceError, PreemptedError

T = TypeVar("T")
BatchListener = Callable[[Sequence[Operation], Sequence[Reply]], None]
#: Passes up to so many seconds in place of a sleep, and may use the bench meanwhile.
Pause = Callable[[float], None]


class Runner:
    def __init__(self, adapter: Adapter) -> None:
        self.adapter = adapter
        #: Why the adapter is gone, once it is.
        self.lost = ""
        self.on_batch: BatchListener | None = None

    def run_batch(self, batch: Sequence[Operation]) -> list[Reply]:
        """An adapter's failure comes back as one of every operation, so each device can name its step."""
        try:
            replies = [Reply(error=self.lost)] * len(batch) if self.lost else self.adapter.run(batch)
        except AdapterError as error:
            replies = [Reply(error=str(error))] * len(batch)
            if isinstance(error, AdapterLostError):
                self.lost = str(error)
        if self.on_batch:
            self.on_batch(batch, replies)
        return replies

    def run(
        self,
        conversations: Mapping[str, Conversation[T]],
        stop: Event | None = None,
        pause: Pause | None = None,
    ) -> tuple[dict[str, T], dict[str, str]]:
        """Gives the results and the failures, by name. Raises PreemptedError once `stop` is set."""
        clock = self.adapter.clock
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

        for name in conversations:
            resume(name, None)
        while batches or sleeping:
            if stop is not None and stop.is_set():
                raise PreemptedError("stopped for all off")
            if batches:
                sent, batches = batches, {}
                replies = iter(self.run_batch([operation for batch in sent.values() for operation in batch]))
                for name, batch in sent.items():
                    resume(name, [next(replies) for _ in batch])
            elif pause:
                pause(min(sleeping.values()) - clock.now())
            else:
                clock.sleep(min(sleeping.values()) - clock.now(), stop)
            for name in [name for name, until in sleeping.items() if until <= clock.now()]:
                del sleeping[name]
                resume(name, None)
        order = list(conversations)
        return {n: results[n] for n in order if n in results}, {
            n: failures[n] for n in order if n in failures
        }
