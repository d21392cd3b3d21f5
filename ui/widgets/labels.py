"""Labels. Each shows its text as it is: names and messages are never markup."""

import html
from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QSizePolicy

from .theme import quiet_colour

#: The most of a long message that a `Slot` lays out, and that its tooltip shows.
_MOST_WORDS = 200
_MOST_TOOLTIP_LINES = 40


class Text(QLabel):
    """A plain-text label. Its colour is given as a function, so that it follows the theme."""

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
        self.setForegroundRole(QPalette.ColorRole.WindowText)  # also inside a list
        if bold or scale != 1.0:
            font = self.font()
            font.setBold(bold)
            font.setPointSizeF(font.pointSizeF() * scale)
            self.setFont(font)
        self._tint()

    def set_colour(self, colour: Callable[[], QColor]) -> None:
        if colour is not self._colour:
            self._colour = colour
            self._tint()

    def say(self, text: str) -> None:
        """Show the text, or hide the label if it is empty, so that it takes no room."""
        self.setText(text)
        if self.parentWidget() or not text:  # without a parent, it would open as a window
            self.setVisible(bool(text))

    def fix_width(self, width: int) -> None:
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.setFixedWidth(width)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._tint()
        super().changeEvent(event)

    def _tint(self) -> None:
        if self._colour and self.palette().windowText().color() != self._colour():
            palette = QPalette()
            palette.setColor(QPalette.ColorRole.WindowText, self._colour())
            self.setPalette(palette)


class Slot(Text):
    """A label with a fixed number of lines, so that a message moves nothing.

    What does not fit is in the tooltip.
    """

    def __init__(
        self, colour: Callable[[], QColor] | None = None, lines: int = 1, scale: float = 1.0
    ) -> None:
        super().__init__("", colour, scale=scale)
        self._lines = lines
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 2)

    def say(self, text: str) -> None:
        """Show the text, and put it in the tooltip too."""
        if text != self.text():
            self.setText(text)
            self.setToolTip(tip(*text.splitlines()[:_MOST_TOOLTIP_LINES]))

    def paintEvent(self, event: QPaintEvent) -> None:
        lines = self._wrapped_lines()
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), "\n".join(lines))

    def _wrapped_lines(self) -> list[str]:
        """Return the text in lines that fit, the last of which ends in an ellipsis if there is more."""
        words = self.text().split()[:_MOST_WORDS]
        lines: list[str] = []
        while words and len(lines) < self._lines - 1:
            count = 1
            while count < len(words) and self._fits(words[: count + 1]):
                count += 1
            lines.append(" ".join(words[:count]))
            words = words[count:]
        if words:
            rest = " ".join(words)
            lines.append(self.fontMetrics().elidedText(rest, Qt.TextElideMode.ElideRight, self.width()))
        return lines

    def _fits(self, words: list[str]) -> bool:
        return self.fontMetrics().horizontalAdvance(" ".join(words)) <= self.width()


def note(text: str = "") -> Text:
    """Return a label for an explanation, which wraps and has a quiet colour."""
    return Text(text, quiet_colour, wrap=True)


def tip(*lines: str) -> str:
    """Return a tooltip with a paragraph for each line that is not empty.

    The lines are escaped, as Qt would otherwise take text for markup when it looks like some.
    """
    return "".join(f"<p style='margin:2px'>{html.escape(line)}</p>" for line in lines if line)


def menu_text(text: str) -> str:
    """Return the text on one line, with each & doubled so that a menu takes none for a mnemonic."""
    return " ".join(text.replace("&", "&&").split())
