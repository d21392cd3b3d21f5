"""Keeps input that began before a halt from acting after it."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractButton

from ..state.session import Session

_Type = QEvent.Type
_Key = Qt.Key
#: X11 sends a repeat as a release and a press of one moment, and Qt does not always mark them as a repeat.
_REPEAT_GAP_MS = 10
_STEPPING_KEYS = {
    _Key.Key_Up,
    _Key.Key_Down,
    _Key.Key_Left,
    _Key.Key_Right,
    _Key.Key_PageUp,
    _Key.Key_PageDown,
}


class StaleInput(QObject):
    """Follows the keys and clicks, and knows which of them began before the last halt."""

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._keys_pressed_since_halt: set[int] = set()
        self._released_at_ms: dict[int, int] = {}
        self._clicked_since_halt = False
        session.halted.connect(self._note_halt)
        session.interrupted.connect(self._note_halt)

    def drops(self, receiver: QObject, event: QEvent) -> bool:
        """Take note of an event, and say whether it has to be kept from its receiver."""
        kind = event.type()
        if isinstance(event, QKeyEvent):
            return self._drops_key(receiver, event)
        if kind in (_Type.MouseButtonPress, _Type.MouseButtonDblClick):
            self._clicked_since_halt = True
        elif kind == _Type.MouseButtonRelease and not self._clicked_since_halt:
            _cancel_the_click(receiver)
        # Until All off has shown, a step would start from the value that the control had before it.
        return kind == _Type.Wheel and self._session.off_is_pending

    def _note_halt(self) -> None:
        self._keys_pressed_since_halt.clear()
        self._clicked_since_halt = False

    def _drops_key(self, receiver: QObject, event: QKeyEvent) -> bool:
        key = event.key()
        if key == _Key.Key_Escape:  # it has to work however it arrives
            return False
        if event.type() == _Type.KeyRelease:
            self._released_at_ms[key] = event.timestamp()
            if key not in self._keys_pressed_since_halt:
                _cancel_the_click(receiver)
            return False
        if key in _STEPPING_KEYS and self._session.off_is_pending:
            return True
        if self._is_a_repeat(event):
            return key not in self._keys_pressed_since_halt
        self._keys_pressed_since_halt.add(key)
        return False

    def _is_a_repeat(self, press: QKeyEvent) -> bool:
        if press.isAutoRepeat():
            return True
        released_at_ms = self._released_at_ms.get(press.key())
        if not released_at_ms or not press.nativeScanCode():  # the event did not come from a keyboard
            return False
        return 0 <= press.timestamp() - released_at_ms <= _REPEAT_GAP_MS


def _cancel_the_click(receiver: QObject) -> None:
    """Raise a button before its release, which then clicks nothing. A switch would have changed meaning."""
    if isinstance(receiver, QAbstractButton):
        receiver.setDown(False)
