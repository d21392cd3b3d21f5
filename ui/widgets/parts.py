"""Labels and layouts. Every label shows its text as it is: names and messages are never markup."""

import html
from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..theme import quiet_colour

#: A widget, a layout, a caption, or None for stretch.
Part = QWidget | QLayout | str | None


class Text(QLabel):
    def __init__(
        self,
        text: str = "",
        colour: Callable[[], QColor] | None = None,
        *,
        bold: bool = False,
        scale: float = 1.0,
        wrap: bool = False,
    ) -> None:
        super().__init__(text)
        self._colour = colour
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        if bold or scale != 1.0:
            font = self.font()
            font.setBold(bold)
            font.setPointSizeF(font.pointSizeF() * scale)
            self.setFont(font)
        self._tint()

    def set_colour(self, colour: Callable[[], QColor]) -> None:
        self._colour = colour
        self._tint()

    def say(self, text: str) -> None:
        """Takes no room while there is nothing to say."""
        self.setText(text)
        if self.parentWidget() or not text:
            self.setVisible(bool(text))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._tint()
        super().changeEvent(event)

    def _tint(self) -> None:
        if self._colour and self.palette().windowText().color() != self._colour():
            palette = QPalette()
            palette.setColor(QPalette.ColorRole.WindowText, self._colour())
            self.setPalette(palette)


def note(text: str = "") -> Text:
    return Text(text, quiet_colour, wrap=True)


def tip(*lines: str) -> str:
    """For a tooltip, which Qt would otherwise take for markup when it looks like some."""
    return "".join(f"<p style='margin:2px'>{html.escape(line)}</p>" for line in lines if line)


def menu_text(text: str) -> str:
    return " ".join(text.replace("&", "&&").split())


def button(text: str, action: Callable[[], object], hint: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setAutoDefault(False)
    made.setToolTip(tip(hint))
    made.clicked.connect(lambda: action())
    return made


def _fill(layout: QBoxLayout, parts: tuple[Part, ...], margin: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(5)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(Text(part) if isinstance(part, str) else part)
    return layout


def row(*parts: Part, margin: int = 0) -> QBoxLayout:
    return _fill(QHBoxLayout(), parts, margin)


def column(*parts: Part, margin: int = 0) -> QBoxLayout:
    return _fill(QVBoxLayout(), parts, margin)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def group(title: str, *parts: Part) -> QGroupBox:
    box = QGroupBox(title)
    box.setLayout(column(*parts, margin=6))
    return box


class Fold(QWidget):
    """Rare settings, out of the way until they are asked for."""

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
        self.handle.setArrowType(Qt.ArrowType.DownArrow if opened else Qt.ArrowType.RightArrow)
        self._content.setVisible(opened)
