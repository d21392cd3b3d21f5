"""A power switch."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton

from .theme import colour


class Switch(QAbstractButton):
    """A power switch that shows what the lamps do.

    A click only asks. The switch moves when `setChecked` is called.
    """

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setCheckable(True)
        self.setFixedSize(34, 20)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def nextCheckState(self) -> None:
        """Do nothing, where Qt would toggle the switch at a click."""

    def paintEvent(self, event: QPaintEvent) -> None:
        track = QRectF(self.rect()).adjusted(1, 2, -1, -2)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1.0 if self.isEnabled() else 0.35)
            painter.setPen(QPen(colour("text"), 1.5) if self.hasFocus() else QPen(Qt.PenStyle.NoPen))
            painter.setBrush(colour("accent" if self.isChecked() else "disabled"))
            painter.drawRoundedRect(track, 8, 8)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor("white"))
            knob_left = track.right() - 14 if self.isChecked() else track.left() + 2
            painter.drawEllipse(QRectF(knob_left, 4, 12, 12))
