"""The base class of the dialogs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from elbench.errors import ElbenchError

from ..state.wording import plain
from ..widgets.labels import Text
from ..widgets.layouts import Part, button, column, row
from ..widgets.theme import fault_colour

_MOST_ERROR_LINES = 8


class Dialog(QDialog):
    """A dialog with a line for errors. It does not block the window, and is deleted when it closes."""

    def __init__(self, parent: QWidget | None, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.error = Text("", fault_colour, wrap=True)
        self.error.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.error.hide()

    def lay_out(self, *parts: Part, buttons: Sequence[Part] = (), close: str = "Close") -> None:
        """Stack `parts` above the error line and a row of `buttons`, which ends with one labelled `close`."""
        button_row = row(None, *buttons, button(close, self.reject))
        self.setLayout(column(*parts, self.error, button_row, margin=10))

    @contextmanager
    def showing_errors(self) -> Iterator[None]:
        """Clear the error line, then catch an ElbenchError from the block and show it there."""
        self.error.say("")
        try:
            yield
        except ElbenchError as error:
            lines = plain(str(error)).splitlines()
            self.error.say("\n".join(lines[:_MOST_ERROR_LINES]))
