"""Draws a chip's calculated figures, and redraws them as its settings move."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from elbench.devices.driver.figures import Figure
from elbench.light.flicker import flicker_text
from elbench.registers.units import format_quantity

from ..state.device_view import DeviceView
from .labels import Slot
from .theme import SMALL, channel_colour, colour, quiet_colour

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Picture(QWidget):
    """A device's calculated waveforms, in figures side by side."""

    def __init__(self, view: DeviceView) -> None:
        super().__init__()
        self._view = view
        self._device = view.device
        self.figures = view.device.chip.figures(view.device)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * SMALL)
        self.setFont(font)
        self.setFixedHeight(self.fontMetrics().height() * 6 + 4)
        self.setAccessibleName("Calculated waveforms")
        view.changed.connect(self._refresh)

    def _refresh(self) -> None:
        if self._view.device != self._device:
            self._device = self._view.device
            self.figures = self._device.chip.figures(self._device)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        width = (self.width() + 6) / len(self.figures)
        with QPainter(self) as painter:
            for index, figure in enumerate(self.figures):
                self._draw(painter, figure, QRectF(index * width, 0, width - 7, self.height() - 1))

    def _draw(self, painter: QPainter, figure: Figure, box: QRectF) -> None:
        """Draw one figure in `box`: a heading with its time span, and a lane for each trace."""
        metrics = self.fontMetrics()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour("stripe"))
        painter.drawRoundedRect(box, 4, 4)
        heading = QRectF(box.left() + 5, 1, box.width() - 10, metrics.height())
        span = format_quantity(figure.seconds, "s", digits=3) if figure.traces else ""
        title_width = int(heading.width()) - metrics.horizontalAdvance(f" {span}")
        title = metrics.elidedText(f"Calculated: {figure.title}", Qt.TextElideMode.ElideRight, title_width)
        painter.setPen(quiet_colour())
        painter.drawText(heading, _LEFT, title)
        painter.drawText(heading, _RIGHT, span)
        label_width = max((metrics.horizontalAdvance(trace.label) for trace in figure.traces), default=0)
        area = box.adjusted(label_width + 12, metrics.height() + 2, -5, -2)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for index, trace in enumerate(figure.traces):
            lane_height = area.height() / len(figure.traces)
            label_box = QRectF(heading.left(), area.top() + index * lane_height, label_width + 4, lane_height)
            painter.setPen(QPen(channel_colour(trace.channel), 1.3))
            painter.drawText(label_box, _LEFT, trace.label)
            points = figure.placed(index, area.width(), area.height())
            painter.drawPolyline([area.topLeft() + QPointF(x, y) for x, y in points])


class FlickerLine(Slot):
    """A line that gives the flicker that is calculated from a device's settings."""

    def __init__(self, view: DeviceView) -> None:
        super().__init__(quiet_colour, lines=2, scale=SMALL)
        self._view = view
        self._codes: object = None
        self.setAlignment(Qt.AlignmentFlag.AlignTop)
        view.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        if self._view.device.codes != self._codes:
            self._codes = self._view.device.codes
            self.say(flicker_text(self._view.device))
