"""The queue between the window and the thread that owns the adapter."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event, Lock
from typing import Any

from elbench.bench.interlock.permits import Permit
from elbench.registers.table import Codes


@dataclass
class Job:
    """One piece of work for the worker's thread, and who is told of its outcome."""

    work: Callable[[], Any]
    #: Called in the window's thread with the result, or with the error that took its place.
    done: Callable[[Any], None] | None = None
    #: Whether All off leaves the job in the queue, because it lights nothing and has to happen.
    survives_off: bool = False
    #: The permit that was taken when the user asked. Once it is revoked, the job turns nothing on.
    permit: Permit | None = None
    #: For an edit: the device, and the codes that `work` will give it.
    device: str | None = None
    codes: dict[str, int] = field(default_factory=dict)


class JobQueue:
    """The jobs that wait for the worker, in order. Both threads use it."""

    def __init__(self) -> None:
        #: Set while a job waits.
        self.waiting = Event()
        self._jobs: deque[Job] = deque()
        self._lock = Lock()

    def __len__(self) -> int:
        return len(self._jobs)

    def put(self, job: Job) -> None:
        with self._lock:
            self._jobs.append(job)
            self.waiting.set()

    def merge(self, device: str, codes: Codes, done: Callable[[Any], None], permit: Permit) -> bool:
        """Add the codes to the device's waiting edit, and return whether that was possible.

        The codes never move past a job that is not an edit, or that has another permit.
        """
        with self._lock:
            for job in reversed(self._jobs):
                if job.device is None or job.permit != permit:
                    break
                if job.device == device:
                    job.codes.update(codes)
                    job.done = done
                    return True
        return False

    def take(self, *, only_edits: bool = False) -> Job | None:
        """Remove and return the first job, or None. With `only_edits`, only if that job is an edit."""
        with self._lock:
            if not self._jobs or (only_edits and self._jobs[0].device is None):
                return None
            if len(self._jobs) == 1:
                self.waiting.clear()
            return self._jobs.popleft()

    def clear(self, first: Job | None = None, stop: Callable[[], None] = lambda: None) -> list[Job]:
        """Drop and return the jobs that do not survive All off.

        `first` is put at the head of the queue. `stop` is called before the worker can take it.
        """
        with self._lock:
            dropped = [job for job in self._jobs if not job.survives_off]
            self._jobs = deque(job for job in self._jobs if job.survives_off)
            if first:
                self._jobs.appendleft(first)
            stop()
            if self._jobs:
                self.waiting.set()
            else:
                self.waiting.clear()
        return dropped
