"""Tells a key that has been down since before a halt from one that the user has pressed since."""

from PySide6.QtGui import QKeyEvent

#: X11 sends a repeat as a release and a press of one moment, and Qt does not always mark them as a repeat.
_REPEAT_GAP_MS = 10


class HeldKeys:
    """Knows which keys may repeat: those that were really pressed after the last halt."""

    def __init__(self) -> None:
        self._pressed_since_halt: set[int] = set()
        self._released_at_ms: dict[int, int] = {}

    def cut_off(self) -> None:
        """Stop the keys that are down now from repeating."""
        self._pressed_since_halt.clear()

    def note_release(self, event: QKeyEvent) -> None:
        self._released_at_ms[event.key()] = event.timestamp()

    def is_stale(self, press: QKeyEvent) -> bool:
        """Take note of a press, and say whether it only repeats a key that was cut off."""
        if self._is_a_repeat(press):
            return press.key() not in self._pressed_since_halt
        self._pressed_since_halt.add(press.key())
        return False

    def _is_a_repeat(self, press: QKeyEvent) -> bool:
        if press.isAutoRepeat():
            return True
        released_at_ms = self._released_at_ms.get(press.key())
        if not released_at_ms or not press.nativeScanCode():  # the event did not come from a keyboard
            return False
        return 0 <= press.timestamp() - released_at_ms <= _REPEAT_GAP_MS
