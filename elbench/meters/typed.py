"""A person who reads an instrument and types what it shows."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future

from ..errors import MeterError
from .base import Meter
from .replies import printed_number


class TypedMeter(Meter):
    """A meter that asks a person for each reading, and takes what they type."""

    name = "typed"
    by_hand = True

    def __init__(self, unit: str = "", on_question: Callable[[str], None] = lambda question: None) -> None:
        self.unit = unit
        self._on_question = on_question
        #: What is being asked, while an answer is awaited.
        self.question = ""
        self._about = ""
        self._waiting: Future[float] | None = None

    def aim(self, device: str, lamps: Sequence[str] = (), setting: str = "") -> None:
        self._about = setting

    def request(self) -> Future[float]:
        future: Future[float] = Future()
        self._waiting = future
        self.question = f"Reading at {self._about}"
        self._on_question(self.question)
        return future

    def answer(self, typed: str) -> str:
        """Take the typed text as the reading, and return "". Any thread may call this.

        If the text is no number, return why instead. The question then stands.
        """
        try:
            value = printed_number(typed)
        except MeterError:
            return f"{typed.strip()[:40]!r} is not a number"
        waiting = self._waiting
        self._waiting = None
        self.question = ""
        if waiting and waiting.set_running_or_notify_cancel():
            waiting.set_result(value)
        return ""
