"""What every kind of run offers to the commands, the API and the window."""

from collections.abc import Callable
from threading import Event
from typing import Protocol, TypeVar

from ...devices.setup import Setup
from ...meters.base import Meter
from ..bench import Bench

Result_co = TypeVar("Result_co", covariant=True)
Run_co = TypeVar("Run_co", covariant=True)


class Run(Protocol[Result_co]):
    """A run that is planned for one bench, and can be carried out once."""

    def run(self, abort: Event | None = None, on_progress: Callable[[], None] = ...) -> Result_co:
        """Carry out the run, until `abort` is set. `on_progress` is called after each step or reading."""


class RunRequest(Protocol[Run_co]):
    """What the user asks of a run, in the user's own values. It holds no bench."""

    def judge(self, start: Setup) -> list[str]:
        """Judge the whole run from those settings, with no hardware, and return its warnings.

        Raises InputError or TripError.
        """

    def prepare(self, bench: Bench, meter: Meter | None = None) -> Run_co:
        """Read the chips, and plan the run from what they hold. No setting is written.

        Call it in the same `Bench.asking` block as the run, so that a halt in between counts.
        """
