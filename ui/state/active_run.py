"""A sweep, board check, calibration or sequence, as the window follows it."""

from collections.abc import Callable
from threading import Event
from typing import Generic, TypeVar

PreparedRun = TypeVar("PreparedRun")


class ActiveRun(Generic[PreparedRun]):
    """The window's handle on a run that the worker carries out."""

    def __init__(self) -> None:
        #: The event that ends the run when it is set.
        self.abort = Event()
        #: The run itself, once the worker has read the chips and planned it.
        self.run: PreparedRun | None = None
        self.is_over = False
        #: The run's result, or the error that took its place, once it is over.
        self.outcome: object = None
        #: Called in the window's thread when it is over, even if its dialog is gone by then.
        self.on_over: Callable[[], None] = lambda: None

    def end_with(self, outcome: object) -> None:
        """Mark the run as over, with its result or its error, and call `on_over`."""
        self.outcome = outcome
        self.is_over = True
        self.on_over()
