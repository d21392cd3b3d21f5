"""The graphs: string currents, BSTMON or the boost voltage, and a meter's readings."""

import html
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QWheelEvent

from elbench.readings.events import Event, Kind
from elbench.readings.history import BSTMON, METER, ON_TIME, VBOOST, Floats, History

from ..widgets.inputs import WHEEL_NOTCH
from ..widgets.theme import colour, mixed, quiet_colour
from .items import Curve, Graph, Markers
from .series import ADC_SERIES, ALL_SERIES, METER_SERIES, STRING_SERIES, VOLTAGE_SERIES, series_colour
from .traces import Trace

#: With more markers than this in view, those of changes are left out, and then the oldest.
_MOST_MARKERS = 150
# The graphs' places in `Canvas.graphs`.
_CURRENT = 0
_VOLTAGE = 1
_METER = 2
_GRAPHS = (_CURRENT, _VOLTAGE, _METER)
#: Each graph's share of the height.
_HEIGHT_SHARES = {_CURRENT: 6, _VOLTAGE: 2, _METER: 3}
#: The least that a graph spans, by its column, so that a step of noise does not fill it.
_LEAST_SPANS = {BSTMON: 0.2, VBOOST: 5.0, METER: 0.0}
_LEAST_MILLIAMPS = 10.0
_LEAST_LANE_MILLIAMPS = 4.0
# The lanes are one unit of the axis apart, with the first string's on top.
_LANE_HEIGHT = 0.7
_TOP_LANE_BOTTOM = 3.1
_LANES_AXIS_TOP = 4.15


@dataclass
class Scene:
    """What to draw."""

    trace: Trace = field(default_factory=lambda: Trace("", History(), []))
    #: A second trace, which is drawn behind the first, and paler.
    other: Trace | None = None
    #: The four currents' columns, then the voltage's.
    columns: Sequence[int] = (*ON_TIME, BSTMON)
    #: Further columns for the four strings, drawn pale.
    pale_columns: Sequence[int] = ()
    #: The series that are not drawn.
    hidden: set[int] = field(default_factory=set)
    #: The current that each string is set to, in mA.
    setpoints: Sequence[float] = ()
    #: Whether the scales include zero.
    from_zero: bool = True
    #: Whether each string has a strip of its own, all to one scale.
    lanes: bool = False

    def markers_between(self, start: float, end: float) -> list[Event]:
        """Return the markers between two times of the plot that concern the first trace's device."""
        trace = self.trace
        first = bisect_left(trace.markers, start - trace.shift, key=lambda marker: marker.time_s)
        stop = bisect_left(trace.markers, end - trace.shift, key=lambda marker: marker.time_s)
        return [marker for marker in trace.markers[first:stop] if marker.device in ("", trace.device)]


class _Source(NamedTuple):
    """A curve, and the column of a history that it shows."""

    curve: Curve
    column: int
    series: int


class _Points(NamedTuple):
    """A curve, and the points in view that it is to show."""

    curve: Curve
    series: int
    times: Floats
    values: Floats


class Canvas(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    """Up to three graphs on one time axis, which draw a `Scene`."""

    #: Emitted when the user pans or zooms the time axis.
    moved_by_hand = Signal()
    #: Emitted with the time under the pointer, or with None once it has left.
    pointed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.ci.setContentsMargins(0, 6, 8, 0)
        self.ci.setSpacing(6)
        self.graphs = [Graph() for _ in _GRAPHS]
        for graph in self.graphs:
            graph.view.sigRangeChangedManually.connect(lambda _, moved=graph: self._moved(moved))
        self._shown_graphs: Sequence[int] = ()
        #: The second trace's curves.
        self.overlays = [self._add(Curve(), _graph_of(series)) for series in ALL_SERIES]
        self.pale = [self._add(Curve()) for _ in STRING_SERIES]
        self.curves = [self._add(Curve(), _graph_of(series)) for series in ADC_SERIES]
        self.meter_curve = self._add(Curve(), _METER)
        self.setpoints = [self._add(pg.InfiniteLine(angle=0)) for _ in STRING_SERIES]
        self.markers = self._add(Markers())
        self.crosshair = [self._add(pg.InfiniteLine(), graph) for graph in _GRAPHS]
        self.cursors = [
            self._add(pg.InfiniteLine(movable=True, label=name, labelOpts={"position": 0.1})) for name in "AB"
        ]
        for line in (*self.crosshair, *self.cursors, *self.setpoints):
            line.hide()
        self.show_graphs(adc=True, meter=False)
        self.scene().sigMouseMoved.connect(self._move_crosshair)
        self.setAccessibleName("Plot of currents and boost voltage")
        self.recolour()

    def _add(self, item: pg.GraphicsObject, graph: int = _CURRENT) -> pg.GraphicsObject:
        self.graphs[graph].view.addItem(item, ignoreBounds=True)
        return item

    def show_graphs(self, *, adc: bool, meter: bool) -> None:
        """Show the current and voltage graphs, the meter's, or all. Only the lowest has a time axis."""
        wanted = [_CURRENT, _VOLTAGE] if adc else []
        if meter:
            wanted.append(_METER)
        if wanted == self._shown_graphs:
            return
        span = self.span
        self._shown_graphs = wanted
        for number, graph in enumerate(self.graphs):
            if graph in self.ci.items:
                self.ci.removeItem(graph)
            self.ci.layout.setRowStretchFactor(number, 0)
        for line, number in enumerate(wanted):
            self.ci.addItem(self.graphs[number], line, 0)
            self.ci.layout.setRowStretchFactor(line, _HEIGHT_SHARES[number])
            # An axis gives up its room in hide(), which setVisible() would not call.
            if number == wanted[-1]:
                self.graphs[number].times.show()
            else:
                self.graphs[number].times.hide()
        for item in (self.markers, *self.cursors):  # they belong to the top graph
            if view := item.getViewBox():
                view.removeItem(item)
            self._add(item, wanted[0])
        self.resizeEvent(None)  # the layout shrank while it was empty, and does not grow back by itself
        self.show_span(*span)

    def recolour(self) -> None:
        """Give everything the colours of the theme in use."""
        text = colour("text")
        background = colour("card")
        self.setBackground(background)
        for series, curve in enumerate([*self.curves, self.meter_curve]):
            tint = series_colour(series)
            curve.setPen(pg.mkPen(tint, width=1))  # wider pens are many times slower
            self.overlays[series].setPen(pg.mkPen(mixed(tint, background, 0.65), width=1))
        for series in STRING_SERIES:
            tint = series_colour(series)
            self.pale[series].setPen(pg.mkPen(mixed(tint, background, 0.4), width=1))
            self.setpoints[series].setPen(pg.mkPen(tint, style=Qt.PenStyle.DashLine))
        for line in self.crosshair:
            line.setPen(pg.mkPen(quiet_colour()))
        for line in self.cursors:
            line.setPen(pg.mkPen(text))
            line.label.setColor(text)
        for graph in self.graphs:
            for axis in (graph.values, graph.times):
                axis.setPen(quiet_colour())
                axis.setTextPen(quiet_colour())

    def name_axes(self, *names: str) -> None:
        """Title the vertical axes of the current, voltage and meter graphs."""
        for graph, name in zip(self.graphs, map(html.escape, names), strict=True):
            if graph.values.labelText != name:
                graph.values.setLabel(name)
                graph.values.resizeEvent()  # or the new text is not centred

    @property
    def span(self) -> tuple[float, float]:
        """The times at the left and right edges."""
        top_graph = self._shown_graphs[0] if self._shown_graphs else _CURRENT
        start, end = self.graphs[top_graph].view.viewRange()[0]
        return start, end

    @property
    def zoomed(self) -> tuple[bool, ...]:
        """For each graph, whether the user has set its vertical range."""
        return tuple(graph.values.held for graph in self.graphs)

    def show_span(self, start: float, end: float) -> None:
        """Set the times at the left and right edges."""
        for number in self._shown_graphs:
            self.graphs[number].view.setXRange(start, end, padding=0)

    def fit_values(self) -> None:
        """Let every vertical range follow the curves again."""
        for graph in self.graphs:
            graph.values.held = False

    def _moved(self, graph: Graph) -> None:
        """Give the other graphs the span to which the user has moved this one."""
        self.show_span(*graph.view.viewRange()[0])
        self.moved_by_hand.emit()

    def draw(self, scene: Scene) -> None:
        """Draw the part of the scene that is in view, and fit the scales to it."""
        drawn = self._points_of_scene(scene)
        setpoints = {
            series: milliamps
            for series, milliamps in enumerate(scene.setpoints)
            if milliamps > 0 and series not in scene.hidden
        }
        # The values that each graph's scale has to include.
        extents: dict[int, list[float]] = {_CURRENT: list(setpoints.values()), _VOLTAGE: [], _METER: []}
        for points in drawn:
            extents[_graph_of(points.series)] += [np.nanmin(points.values), np.nanmax(points.values)]
        gain, offsets = self._scale_currents(extents[_CURRENT], scene)
        voltage_column = scene.columns[VOLTAGE_SERIES]
        _fit(self.graphs[_VOLTAGE], extents[_VOLTAGE], scene.from_zero, _LEAST_SPANS[voltage_column])
        _fit(self.graphs[_METER], extents[_METER], scene.from_zero, _LEAST_SPANS[METER])
        self._draw_curves(drawn, gain, offsets)
        for series, line in enumerate(self.setpoints):
            line.setVisible(series in setpoints)
            if series in setpoints:
                line.setValue(setpoints[series] * gain + offsets[series])
        self._draw_markers(scene)

    def _draw_curves(self, drawn: list[_Points], gain: float, offsets: Sequence[float]) -> None:
        """Show these curves and hide the others. `gain` and `offsets` place the currents."""
        showing = {id(points.curve) for points in drawn}
        for curve in (*self.curves, self.meter_curve, *self.pale, *self.overlays):
            curve.setVisible(id(curve) in showing)
        for curve, series, times, values in drawn:
            placed = values * gain + offsets[series] if series in STRING_SERIES else values
            curve.setData(times, placed)

    def _draw_markers(self, scene: Scene) -> None:
        markers = scene.markers_between(*self.span)
        if len(markers) > _MOST_MARKERS:
            faults_and_notes = [marker for marker in markers if marker.kind is not Kind.CHANGE]
            markers = faults_and_notes[-_MOST_MARKERS:]
        self.markers.shown = markers
        self.markers.shift = scene.trace.shift
        self.markers.setVisible(bool(markers))
        self.markers.update()

    def _points_of_scene(self, scene: Scene) -> list[_Points]:
        """Return the points of the first trace's full and pale curves, and then of the second trace's."""
        curves = [*self.curves, self.meter_curve]
        columns = [*scene.columns, METER]
        full = [_Source(curves[series], columns[series], series) for series in ALL_SERIES]
        pale = [
            _Source(self.pale[series], column, series) for series, column in enumerate(scene.pale_columns)
        ]
        overlays = [_Source(self.overlays[series], columns[series], series) for series in ALL_SERIES]
        return [
            *self._points_of_trace(scene.trace, full + pale, scene.hidden),
            *self._points_of_trace(scene.other, overlays, scene.hidden),
        ]

    def _points_of_trace(
        self, trace: Trace | None, sources: list[_Source], hidden: set[int]
    ) -> list[_Points]:
        """Return the points in view of each source that is not hidden and has something to show."""
        if trace is None or not trace.history:
            return []
        start, end = self.span
        top_view = self.graphs[self._shown_graphs[0]].view
        resolution = max(int(top_view.width()) // 2, 50)
        times, values = trace.history.envelope(start - trace.shift, end - trace.shift, resolution)
        values = values.astype(float)
        measured_counts = np.isfinite(values).sum(axis=0)
        return [
            _Points(curve, series, times + trace.shift, values[:, column])
            for curve, column, series in sources
            if series not in hidden and measured_counts[column]
        ]

    def _scale_currents(self, extents: list[float], scene: Scene) -> tuple[float, Sequence[float]]:
        """Set the current graph's scale, for lanes or for one shared axis.

        Return what a current is to be multiplied by, and what is then added for each string.
        """
        graph = self.graphs[_CURRENT]
        axis = graph.values
        if not scene.lanes:
            if axis._tickLevels is not None:  # it still has the lanes' ticks
                axis.setTicks(None)
                axis.held = False
            _fit(graph, extents, scene.from_zero, _LEAST_MILLIAMPS)
            return 1.0, [0.0 for _ in STRING_SERIES]
        step = _LEAST_LANE_MILLIAMPS / 2
        low = np.floor(min(extents, default=0.0) / step) * step
        high = max(np.ceil(max(extents, default=0.0) / step) * step, low + _LEAST_LANE_MILLIAMPS)
        gain = _LANE_HEIGHT / (high - low)
        offsets = [_TOP_LANE_BOTTOM - series - low * gain for series in STRING_SERIES]
        ticks = []
        for offset in offsets:
            ticks += [(milliamps * gain + offset, f"{milliamps:g}") for milliamps in (low, high)]
        axis.setTicks([ticks])
        if not axis.held:
            graph.view.setYRange(0, _LANES_AXIS_TOP, padding=0)
        return gain, offsets

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zoom the values of the graph under the pointer if Ctrl is held; leave the rest to pyqtgraph."""
        at = self.mapToScene(event.position().toPoint())
        if not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
            return
        for number in self._shown_graphs:
            graph = self.graphs[number]
            if graph.sceneBoundingRect().top() <= at.y() <= graph.sceneBoundingRect().bottom():
                graph.values.zoom(event.angleDelta().y() / WHEEL_NOTCH, at)

    def _move_crosshair(self, position: QPointF) -> None:
        time = self.graphs[self._shown_graphs[0]].view.mapSceneToView(position).x()
        for line in self.crosshair:
            line.setPos(time)
            line.show()
        self.pointed.emit(time)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        for line in self.crosshair:
            line.hide()
        self.pointed.emit(None)


def _graph_of(series: int) -> int:
    if series == METER_SERIES:
        return _METER
    if series == VOLTAGE_SERIES:
        return _VOLTAGE
    return _CURRENT


def _fit(graph: Graph, values: list[float], from_zero: bool, least_span: float) -> None:
    """Fit the graph's vertical range to the values, unless the user has set it.

    The range only changes when it has to, or noise would keep it moving.
    """
    if not values or graph.values.held:
        return
    low = float(min(values))
    high = float(max(values))
    if from_zero:
        low = min(low, 0.0)
    size = max(high - low, 0.02 * abs(high), least_span, 1e-9)
    bottom, top = graph.view.viewRange()[1]
    out_of_range = low < bottom or high > top - 0.08 * size
    well_filled = 1.1 * size <= top - bottom <= 1.8 * size
    if out_of_range or not well_filled:
        start = low - 0.03 * size if from_zero else (low + high) / 2 - 0.65 * size
        graph.view.setYRange(start, start + 1.3 * size, padding=0)
