"""The plot's axes, curves and markers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsGridLayout

from elbench.readings.events import Event, Kind
from elbench.readings.history import Floats
from elbench.reporting.charts import round_step

from ..state.wording import clock_text
from ..widgets.inputs import WHEEL_NOTCH
from ..widgets.theme import colour

#: The least distance between two ticks, in pixels.
_TIME_TICK_PIXELS = 75
_VALUE_TICK_PIXELS = 26
_HOUR_S = 3600
_SUBSECOND_STEPS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
#: The seconds between two ticks that the time axis chooses from. Beyond them it takes whole hours.
_TIME_STEPS = (*_SUBSECOND_STEPS, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, _HOUR_S)


class _MarkerLook(NamedTuple):
    """How one kind of marker is drawn."""

    colour_name: str
    line_style: Qt.PenStyle
    #: The sign before its text.
    prefix: str


_LOOKS = {
    Kind.FAULT: _MarkerLook("fault", Qt.PenStyle.SolidLine, "⚠ "),
    Kind.NOTE: _MarkerLook("accent", Qt.PenStyle.DashLine, "✎ "),
    Kind.CHANGE: _MarkerLook("quiet", Qt.PenStyle.DotLine, ""),
}


class TimeAxis(pg.AxisItem):  # type: ignore[misc]
    """An axis whose ticks are at round times, and read like a clock."""

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        """Return one level of ticks, as its spacing and offset, for an axis of `size` pixels."""
        least = (high - low) * _TIME_TICK_PIXELS / max(size, 1)
        for step in _TIME_STEPS:
            if step >= least:
                return [(step, 0)]
        return [(_HOUR_S * np.ceil(least / _HOUR_S), 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        decimals = max(0, -int(np.floor(np.log10(spacing))))
        return [clock_text(value, decimals) for value in values]


class ValueAxis(pg.AxisItem):  # type: ignore[misc]
    """A vertical axis that the wheel zooms, a drag moves, and a double click fits to the curves again."""

    #: Whether the user has set its range, which then no longer follows the curves.
    held = False

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        """Return one level of ticks, as its spacing and offset, for an axis of `size` pixels."""
        least = (high - low) * _VALUE_TICK_PIXELS / max(size, 1)
        return [(round_step(least), 0)]

    def zoom(self, notches: float, at: QPointF) -> None:
        """Zoom in by that many notches of the wheel, around the scene position `at`."""
        self.held = True
        self.linkedView().scaleBy(y=0.8**notches, center=self.linkedView().mapSceneToView(at))

    def wheelEvent(self, event: Any) -> None:
        if event.pos().x() > self.width():  # with a grid, the axis reaches over the whole graph
            event.ignore()
        else:
            self.zoom(event.delta() / WHEEL_NOTCH, event.scenePos())

    def mouseDragEvent(self, event: Any) -> None:
        if event.buttonDownPos().x() <= self.width():
            event.accept()
            self.held = True
            view = self.linkedView()
            moved = view.mapSceneToView(event.lastScenePos()) - view.mapSceneToView(event.scenePos())
            view.translateBy(y=moved.y())

    def mouseClickEvent(self, event: Any) -> None:
        if event.double():
            self.held = False


class Graph(pg.GraphicsWidget):  # type: ignore[misc]
    """A view with two axes. pyqtgraph's PlotItem also builds menus and buttons, which slow the start."""

    def __init__(self) -> None:
        super().__init__()
        self.view = pg.ViewBox(parent=self, enableMenu=False)
        self.values = ValueAxis("left", parent=self)
        self.times = TimeAxis("bottom", parent=self)
        self.view.disableAutoRange()
        self.view.setMouseEnabled(x=True, y=False)
        self.view.setLimits(minXRange=0.02, maxXRange=1e7, minYRange=1e-9, maxYRange=1e12)
        self.values.setGrid(30)
        self.values.setWidth(56)
        self.values.enableAutoSIPrefix(False)
        self.values.setStyle(hideOverlappingLabels=False)
        self._grid = QGraphicsGridLayout(self)
        self._grid.setContentsMargins(1, 1, 1, 1)
        self._grid.setSpacing(0)
        self._grid.addItem(self.view, 0, 1)
        self._grid.setRowStretchFactor(0, 100)
        self._grid.setColumnStretchFactor(1, 100)
        for axis, row, column in ((self.values, 0, 0), (self.times, 1, 1)):
            axis.linkToView(self.view)
            axis.setZValue(0.5)
            self._grid.addItem(axis, row, column)


class _WholeView(pg.GraphicsObject):  # type: ignore[misc]
    """An item whose bounds are all that is in view, whatever it draws."""

    _bounds = QRectF(-1e9, -1e9, 2e9, 2e9)

    def boundingRect(self) -> QRectF:
        return self._bounds

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        self._bounds = QRectF(self.getViewBox().viewRect())


class Curve(_WholeView):
    """A line through points, with a gap at each NaN.

    pyqtgraph's own works out its bounds at every move of the view, which costs as much as drawing it.
    """

    def __init__(self) -> None:
        super().__init__()
        self._data = (np.empty(0), np.empty(0))
        self._path = QPainterPath()
        self._pen = QPen()
        self.hide()

    def setPen(self, pen: QPen) -> None:
        self._pen = pen
        self.update()

    def setData(self, times: Floats, values: Floats) -> None:
        self._data = (times, values)
        self._path = pg.arrayToQPath(times, values, connect="finite")
        self.update()

    def getData(self) -> tuple[Floats, Floats]:
        return self._data

    def paint(self, painter: QPainter, *options: object) -> None:
        painter.setPen(self._pen)
        painter.drawPath(self._path)


class Markers(_WholeView):
    """All the markers as one item. Each kind has a line of its own, and a label where there is room."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: Sequence[Event] = ()
        #: The seconds that are added to the markers' times.
        self.shift = 0.0

    def paint(self, painter: QPainter, *options: object) -> None:
        """Draw in pixels, so that the text keeps its size. A label takes the first free one of two rows."""
        to_pixels = painter.transform()
        metrics = painter.fontMetrics()
        box = to_pixels.mapRect(self.getViewBox().viewRect())
        row_ends = [-1e9, -1e9]  # where the last label in each row ends
        painter.resetTransform()
        for marker in self.shown:
            line_x = to_pixels.map(QPointF(marker.time_s + self.shift, 0)).x()
            look = _LOOKS[marker.kind]
            painter.setPen(QPen(colour(look.colour_name), 1, look.line_style))
            painter.drawLine(QLineF(line_x, box.top(), line_x, box.bottom()))
            text = metrics.elidedText(
                look.prefix + marker.text, Qt.TextElideMode.ElideRight, int(box.width() / 2)
            )
            width = metrics.horizontalAdvance(text) + 3
            left = line_x + 3 if line_x + width < box.right() else line_x - width
            for row, row_end in enumerate(row_ends):
                if left > row_end:
                    baseline = box.top() + metrics.ascent() + row * metrics.height()
                    painter.drawText(QPointF(left, baseline), text)
                    row_ends[row] = left + width
                    break
