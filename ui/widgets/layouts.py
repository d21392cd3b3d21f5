"""Rows, columns, groups and buttons."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QGroupBox,
    QHBoxLayout,
    QLayout,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from .icons import icon
from .labels import Text, tip
from .theme import GAP

#: A widget, a layout, a caption, or None for stretch.
Part = QWidget | QLayout | str | None


def button(text: str, action: Callable[[], object], hint: str = "", symbol: str = "") -> QPushButton:
    """Return a button that calls `action`, with `hint` as its tooltip and the icon named `symbol`.

    Screen readers know one with an icon and no text by its hint.
    """

    def clicked() -> None:
        """Call the action without the `checked` argument that Qt would pass to it."""
        action()

    push_button = QPushButton(text)
    if symbol:
        push_button.setIcon(icon(symbol))
        push_button.setAccessibleName(text or hint)
    push_button.setAutoDefault(False)
    push_button.setToolTip(tip(hint))
    push_button.clicked.connect(clicked)
    return push_button


def _fill(layout: QBoxLayout, parts: tuple[Part, ...], margin: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(GAP)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        elif isinstance(part, str):
            layout.addWidget(Text(part))
        else:
            layout.addWidget(part)
    return layout


def row(*parts: Part, margin: int = 0) -> QBoxLayout:
    """Return a layout with the parts from left to right."""
    return _fill(QHBoxLayout(), parts, margin)


def column(*parts: Part, margin: int = 0) -> QBoxLayout:
    """Return a layout with the parts from top to bottom."""
    return _fill(QVBoxLayout(), parts, margin)


def holding(layout: QLayout) -> QWidget:
    """Return a plain widget that holds the layout."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def card(layout: QLayout) -> QFrame:
    """Return a rounded frame that holds the layout."""
    frame = QFrame()
    frame.setObjectName("card")
    frame.setLayout(layout)
    return frame


def group(title: str, *parts: Part) -> QGroupBox:
    """Return a titled box with the parts from top to bottom."""
    box = QGroupBox(title)
    box.setLayout(column(*parts, margin=6))
    return box


class Fold(QWidget):
    """A section that keeps rare settings out of the way until its title is clicked."""

    def __init__(self, title: str, *parts: Part) -> None:
        super().__init__()
        self._content = holding(column(*parts, margin=6))
        self.handle = QToolButton()
        self.handle.setText(title)
        self.handle.setCheckable(True)
        self.handle.setAutoRaise(True)
        self.handle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.handle.toggled.connect(self._open)
        self.setLayout(column(self.handle, self._content))
        self._open(False)

    def _open(self, opened: bool) -> None:
        self.handle.setIcon(icon("chevron-down" if opened else "chevron-right"))
        self._content.setVisible(opened)
