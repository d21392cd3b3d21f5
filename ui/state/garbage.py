"""Runs Python's cycle collector in the window's thread.

Left to itself, it runs in any thread. A Qt object that is freed in the worker's can deadlock both threads,
and All off with them.
"""

from concurrent.futures import Future
from typing import Any

from pyqtgraph.util.garbage_collector import GarbageCollector


class Collector(GarbageCollector):  # type: ignore[misc]
    """Collects cycles on a timer, except while a background job runs."""

    def __init__(self) -> None:
        super().__init__()
        self._jobs: list[Future[Any]] = []

    def wait_for(self, job: Future[Any]) -> None:
        """Put off collecting until `job` is done.

        Searching the million rows of a file that is being read would hold up the window.
        """
        self._jobs.append(job)

    def check(self) -> None:
        self._jobs = [job for job in self._jobs if not job.done()]
        if not self._jobs:
            super().check()
