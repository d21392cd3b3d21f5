"""What every meter offers. A reading is asked for, and never waited on: the lamps have to stay watched."""

import queue
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from threading import Thread
from typing import Self

from ..errors import MeterError


class Meter(ABC):
    """An instrument, a program or a person that gives one number for each reading."""

    #: The meter's name in messages.
    name: str
    unit: str = ""
    simulated = False
    #: Whether a person gives the readings, so that few should be asked for.
    by_hand = False

    @abstractmethod
    def request(self) -> Future[float]:
        """Start a new reading, without waiting for it. One that fails ends in MeterError."""

    def read(self) -> float:
        """Take a new reading, and wait for it. Raises MeterError."""
        return self.request().result()

    def aim(self, device: str, lamps: Sequence[str] = (), setting: str = "") -> None:  # noqa: B027
        """Say what the next readings are of. Only the simulator's meter and a person can act on it."""

    def close(self) -> None:  # noqa: B027 - not every meter holds something
        """Release the meter, without waiting for a reading."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class SlowMeter(Meter):
    """A meter whose readings block, and so are taken in a thread of its own."""

    def __init__(self) -> None:
        #: The readings that are still to be taken. None ends the thread.
        self._requests: queue.SimpleQueue[Future[float] | None] = queue.SimpleQueue()
        self._closed = False
        # A daemon, or a meter that hangs would keep the program from ending.
        self._thread = Thread(target=self._serve, name="elbench meter", daemon=True)
        self._thread.start()

    @abstractmethod
    def _measure(self) -> float:
        """Take one reading, in the meter's thread. A MeterError's message follows "the meter NAME"."""

    def _release(self) -> None:
        """Free what the meter holds. It is called in the meter's thread, after the last reading."""

    def request(self) -> Future[float]:
        future: Future[float] = Future()
        if self._closed:
            future.set_exception(MeterError(f"the meter {self.name} is closed"))
        else:
            self._requests.put(future)
        return future

    def close(self) -> None:
        self._closed = True
        self._requests.put(None)
        self._thread.join(0.05)  # time enough for an idle one to free its port

    def _serve(self) -> None:
        while future := self._requests.get():
            if future.set_running_or_notify_cancel():
                _settle(future, self._measure, self.name)
        self._release()


def _settle(future: Future[float], measure: Callable[[], float], name: str) -> None:
    """Take a reading, and give the future its value or a MeterError."""
    try:
        future.set_result(measure())
    except MeterError as error:
        future.set_exception(MeterError(f"the meter {name} {error}"))
    except Exception as error:  # instruments' libraries raise all kinds, and the waiting side has to hear
        future.set_exception(MeterError(f"the meter {name} failed: {str(error) or type(error).__name__}"))
