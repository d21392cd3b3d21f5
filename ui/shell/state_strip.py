"""The lamps' state, always in sight."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ..state.lamp_state import LampState, Tone, lamp_state
from ..state.session import Session
from ..widgets.icons import draw_icon
from ..widgets.labels import tip
from ..widgets.theme import MARGIN, colour, mixed

#: Each tone's icon and theme colour. The icons all differ, so that colour is not the only signal.
_LOOKS = {
    Tone.IDLE: ("power-plug-off-outline", "quiet"),
    Tone.OFF: ("check-circle-outline", "good"),
    Tone.LIVE: ("lightbulb-on", "accent"),
    Tone.HIGH_VOLTAGE: ("flash-alert", "fault"),
    Tone.UNKNOWN: ("help-circle", "warning"),
    Tone.TRIPPED: ("alert-octagon", "fault"),
}


class StateStrip(QWidget):
    """Paints the state of all lamps as a sign, a title and a line of detail."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.state = LampState(Tone.IDLE, "")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        session.changed.connect(self._refresh)
        self._refresh()

    def text(self) -> str:
        return f"{self.state.title}. {self.state.detail}"

    def minimumSizeHint(self) -> QSize:
        return QSize(
            self.fontMetrics().horizontalAdvance("UNKNOWN, up to 300 Vpp") + 70,
            2 * self.fontMetrics().height() + 6,
        )

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def _refresh(self) -> None:
        state = lamp_state(self._session)
        if state != self.state:
            self.state = state
            self.setAccessibleName(self.text())
            self.setToolTip(tip(state.title, state.detail))
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        symbol, shade = _LOOKS[self.state.tone]
        tripped = self.state.tone is Tone.TRIPPED
        height = self.height()
        tint = QColor("white") if tripped else colour(shade)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor("#8e1414") if tripped else mixed(colour("card"), tint, 0.13))
            painter.drawRoundedRect(self.rect(), 6, 6)
            draw_icon(painter, QRect(MARGIN, 5, height - 10, height - 10), symbol, tint)
            line = QRect(height + MARGIN, 3, self.width() - height - 2 * MARGIN, (height - 6) // 2)
            self._draw_line(painter, line, self.state.title, tint, bold=True)
            line.translate(0, line.height())
            detail = " ".join(self.state.detail.split())
            self._draw_line(painter, line, detail, tint if tripped else colour("text"), bold=False)

    def _draw_line(self, painter: QPainter, line: QRect, text: str, pen: QColor, *, bold: bool) -> None:
        font = self.font()
        font.setBold(bold)
        painter.setFont(font)
        painter.setPen(pen)
        shortened = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, line.width())
        painter.drawText(line, shortened)
