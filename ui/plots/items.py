"""The plot's axes, curves and markers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsGridLayout

from elbench.readings.events import Event, Kind
from elbench.readings.history import Floats
from elbench.reporting.charts import round_step

from ..state.wording import clock_text
from ..widgets.theme import colour

_LOOKS = {
    Kind.FAULT: ("fault", Qt.PenStyle.SolidLine, "⚠ "),
    Kind.NOTE: ("accent", Qt.PenStyle.DashLine, "✎ "),
    Kind.CHANGE: ("quiet", Qt.PenStyle.DotLine, ""),
}


class TimeAxis(pg.AxisItem):  # type: ignore[misc]
    _STEPS = (*(m * 10.0**e for e in range(-3, 1) for m in (1, 2, 5)), 10, 30, 60, 120, 300, 600, 1800, 3600)

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        least = (high - low) * 75 / max(size, 1)
        return [(next((step for step in self._STEPS if step >= least), 3600 * np.ceil(least / 3600)), 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        decimals = max(0, -int(np.floor(np.log10(spacing))))
        return [clock_text(value, decimals) for value in values]


class ValueAxis(pg.AxisItem):  # type: ignore[misc]
    """The wheel zooms it, a drag moves it, and a double click lets it fit the curves again."""

    held = False

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        return [(round_step((high - low) * 26 / max(size, 1)), 0)]

    def zoom(self, notches: float, at: QPointF) -> None:
        self.held = True
        self.linkedView().scaleBy(y=0.8**notches, center=self.linkedView().mapSceneToView(at))

    def wheelEvent(self, event: Any) -> None:
        if event.pos().x() > self.width():  # with a grid, the axis reaches over the whole graph
            event.ignore()
        else:
            self.zoom(event.delta() / 120, event.scenePos())

    def mouseDragEvent(self, event: Any) -> None:
        if event.buttonDownPos().x() <= self.width():
            event.accept()
            view, self.held = self.linkedView(), True
            view.translateBy(
                y=(view.mapSceneToView(event.lastScenePos()) - view.mapSceneToView(event.scenePos())).y()
            )

    def mouseClickEvent(self, event: Any) -> None:
        self.held = self.held and not event.double()


class Graph(pg.GraphicsWidget):  # type: ignore[misc]
    """A view with two axes. pyqtgraph's PlotItem also builds menus and buttons, which slow the start."""

    def __init__(self) -> None:
        super().__init__()
        self.view = pg.ViewBox(parent=self, enableMenu=False)
        self.values, self.times = ValueAxis("left", parent=self), TimeAxis("bottom", parent=self)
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
        for axis, place in ((self.values, (0, 0)), (self.times, (1, 1))):
            axis.linkToView(self.view)
            axis.setZValue(0.5)
            self._grid.addItem(axis, *place)


class _WholeView(pg.GraphicsObject):  # type: ignore[misc]
    _bounds = QRectF(-1e9, -1e9, 2e9, 2e9)

    def boundingRect(self) -> QRectF:
        return self._bounds

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        self._bounds = QRectF(self.getViewBox().viewRect())


class Curve(_WholeView):
    """pyqtgraph's own works out its bounds at every move of the view, which costs as much as drawing it."""

    def __init__(self) -> None:
        super().__init__()
        self._data, self._path, self._pen = (np.empty(0), np.empty(0)), QPainterPath(), QPen()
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
        self.shift = 0.0

    def paint(self, painter: QPainter, *options: object) -> None:
        transform, metrics = painter.transform(), painter.fontMetrics()
        box, free_from = transform.mapRect(self.getViewBox().viewRect()), [-1e9, -1e9]
        painter.resetTransform()
        for marker in self.shown:
            x, (shade, style, sign) = (
                transform.map(QPointF(marker.time_s + self.shift, 0)).x(),
                _LOOKS[marker.kind],
            )
            painter.setPen(QPen(colour(shade), 1, style))
            painter.drawLine(QLineF(x, box.top(), x, box.bottom()))
            text = metrics.elidedText(sign + marker.text, Qt.TextElideMode.ElideRight, int(box.width() / 2))
            width = metrics.horizontalAdvance(text) + 3
            left = x + 3 if x + width < box.right() else x - width
            if (line := next((n for n, free in enumerate(free_from) if left > free), None)) is not None:
                painter.drawText(QPointF(left, box.top() + metrics.ascent() + line * metrics.height()), text)
                free_from[line] = left + width
