"""Keeps Esc and the All off button alive, whatever is open or being waited for.

Qt's modal dialogs take every click. So each is made modeless as it opens, and other input is held back here.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from ..state.session import Session
from ..state.waiting import is_waiting
from .stale_input import StaleInput

_Type = QEvent.Type
_PRESSES = {_Type.MouseButtonPress, _Type.MouseButtonDblClick}
_KEYS = {_Type.KeyPress, _Type.ShortcutOverride}
_INPUT = {
    *_PRESSES,
    _Type.KeyPress,
    _Type.Shortcut,
    _Type.Wheel,
    _Type.ContextMenu,
    _Type.DragEnter,
    _Type.Close,
}
_WATCHED = {*_INPUT, *_KEYS, _Type.KeyRelease, _Type.MouseButtonRelease, _Type.Show, _Type.Hide}

#: The dialogs that asked to be modal, innermost last.
_prompts: list[QDialog] = []


def open_prompt() -> QDialog | None:
    """Return the innermost dialog that asked to be modal, or None."""
    return _prompts[-1] if _prompts else None


class InputGuard(QObject):
    """Filters all input: runs All off on Esc, and holds back the rest while a prompt or a wait is on."""

    def __init__(self, button: QWidget, session: Session) -> None:
        super().__init__(button)
        self._button = button
        self._all_off = session.all_off
        # One press comes by several times, on its way to the widget that takes it.
        self._pressed = False
        self._stale_input = StaleInput(session, self)

    def install(self) -> None:
        QApplication.instance().installEventFilter(self)  # type: ignore[union-attr]

    def remove(self) -> None:
        QApplication.instance().removeEventFilter(self)  # type: ignore[union-attr]
        _prompts.clear()

    @contextmanager
    def standing_aside(self) -> Iterator[None]:
        """Stop filtering for the length of a block that builds widgets.

        Building sends thousands of events, and no input can arrive meanwhile.
        """
        QApplication.instance().removeEventFilter(self)  # type: ignore[union-attr]
        try:
            yield
        finally:
            self.install()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Look at an event before its receiver does, and return True to keep it from the receiver."""
        kind = event.type()
        if kind not in _WATCHED:
            return False
        if self._stale_input.drops(watched, event):
            event.accept()  # as a ShortcutOverride, this also keeps a shortcut from firing
            return True
        if kind in (_Type.Show, _Type.Hide):
            if isinstance(watched, QDialog) and not event.spontaneous():
                _take_over_modality(watched, shown=kind == _Type.Show)
        elif kind in (_Type.KeyRelease, _Type.MouseButtonRelease):
            self._pressed = False
        elif kind in _KEYS and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            return self._on_escape(watched, event)
        elif kind in _PRESSES and isinstance(event, QMouseEvent) and self._is_on_the_button(event):
            self._press_all_off()
        elif kind in _INPUT and (_prompts or is_waiting()) and watched is not self._button:
            return _hold_back(watched, event)
        return False

    def _on_escape(self, watched: QObject, event: QKeyEvent) -> bool:
        """Run All off, and close any menu or prompt that would miss the key. Return True if one closed."""
        if not event.isAutoRepeat():
            self._press_all_off()
        if event.type() != _Type.KeyPress or not isinstance(watched, QWidget):
            return False
        if QApplication.activePopupWidget():
            _close_popups()
            return True
        prompt = open_prompt()
        if prompt and not _is_within(watched, prompt):
            prompt.reject()
            return True
        return False

    def _is_on_the_button(self, event: QMouseEvent) -> bool:
        """Return whether a click is on the All off button while a menu is open.

        An open menu takes every click, so the button would not see this one.
        """
        position = event.globalPosition().toPoint()
        popup = QApplication.activePopupWidget()
        beside_a_menu = popup is not None and not popup.geometry().contains(position)
        return beside_a_menu and self._button.rect().contains(self._button.mapFromGlobal(position))

    def _press_all_off(self) -> None:
        """Run All off, once for each press."""
        if not self._pressed:
            self._pressed = True
            QTimer.singleShot(0, self, lambda: setattr(self, "_pressed", False))
            self._all_off()


def _close_popups() -> None:
    """Close the open menus from the innermost outwards, until one refuses."""
    while popup := QApplication.activePopupWidget():
        if not popup.close():
            break


def _take_over_modality(dialog: QDialog, *, shown: bool) -> None:
    """Make a modal dialog modeless as it is shown, and list it as a prompt until it is hidden."""
    if shown and dialog.isModal():
        QWidget.setWindowModality(dialog, Qt.WindowModality.NonModal)  # QMessageBox's own would hide it
        _prompts.append(dialog)
    elif not shown and dialog in _prompts:
        _prompts.remove(dialog)


def _hold_back(watched: QObject, event: QEvent) -> bool:
    """Ignore input that is not for the open prompt, and return whether it was held back."""
    prompt = open_prompt()
    if watched.isWindowType():
        return False  # it is judged when it reaches its widget
    if prompt and _is_within(watched, prompt):
        return False
    if event.type() == _Type.Close and not event.spontaneous():
        return False
    if prompt and event.type() in _PRESSES:
        prompt.raise_()
        prompt.activateWindow()
    event.ignore()
    return True


def _is_within(watched: QObject | None, prompt: QDialog) -> bool:
    """Return whether `watched` is the prompt, a part of it, or a popup."""
    if isinstance(watched, QWidget) and watched.window().windowType() == Qt.WindowType.Popup:
        return True  # a completer's list has no parent
    while watched is not None and watched is not prompt:
        watched = watched.parent()
    return watched is prompt
