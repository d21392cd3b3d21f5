"""The plot as an instrument: what it shows, over which span, and the figures for it."""

import math

import numpy as np
from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from elbench.bench.monitor import METER as METER_DEVICE
from elbench.devices.driver.sample_status import SampleStatus
from elbench.devices.driver.sampling import STRINGS
from elbench.readings.history import (
    AVERAGED,
    BSTMON,
    METER,
    ON_TIME,
    VBOOST,
    WIDTH,
    Floats,
    Statistics,
    mismatch_percent,
    values_of,
)

from ..state.preferences import meter_for
from ..state.session import FRAME_MS
from ..state.wording import clock_text
from ..widgets.forms import combo
from ..widgets.icons import icon
from ..widgets.labels import Slot, Text, tip
from ..widgets.layouts import button, card, column, row
from ..widgets.theme import LARGE, MARGIN, SMALL, quiet_colour
from .canvas import Canvas, Scene
from .readouts import NOT_MEASURED, Readouts, figure
from .series import ADC_SERIES, VOLTAGE_SERIES
from .trace_choice import TraceChoice
from .traces import Trace, Traces

#: The seconds between samples, for each sample rate.
_RATES = {"Fastest": 0.0, "50/s": 0.02, "10/s": 0.1, "1/s": 1.0}
#: The seconds in view, for each time span.
_SPANS = {"1 s": 1, "10 s": 10, "1 min": 60, "10 min": 600, "1 h": 3600, "All": math.inf}
# The modes in which the currents can be shown.
_BOTH = 0
_ON_TIME = 1
_AVERAGE = 2
_LANES = 3
_CURRENTS = {"Both": _BOTH, "On-time": _ON_TIME, "Average": _AVERAGE, "Lanes": _LANES}
_CURRENT_TITLES = {
    _BOTH: "Current (mA)",
    _ON_TIME: "On-time current (mA)",
    _AVERAGE: "Average current (mA)",
    _LANES: "On-time current (mA), a lane each",
}
#: The frames between two updates of the numbers, which cannot be read if they change thirty times a second.
_FRAMES_A_READOUT = 8
#: The pixels that a running trace moves between two redraws.
_PIXELS_A_REDRAW = 5


class LivePlot(QWidget):
    """The graphs with their readouts and controls. It makes the `Scene` that the canvas draws."""

    #: Emitted when the answer of `has_something_for` may have changed.
    contents_changed = Signal()

    def __init__(self, traces: Traces) -> None:
        super().__init__()
        self.traces = traces
        self.session = traces.session
        self.scene = Scene()
        self.canvas = Canvas()
        self.readouts = Readouts()
        self.choice = TraceChoice(traces)
        self.rate = combo("Sample rate", _RATES, hint="Sample rate")
        self.span = combo("Time span", _SPANS, "10 s", "Time span")
        self.current = combo(
            "Current",
            _CURRENTS,
            hint="Current during the on-time, averaged over the set duty, or each string in a lane",
        )
        self.pause = button(
            "", lambda: None, "Pause: hold the view. Sampling, recording and trips go on", "pause"
        )
        self.pause.setCheckable(True)
        self.record = button("Record…", lambda: None, symbol="record-circle-outline")
        self.menu = QMenu("&Plot", self)
        self.pin_volts = self._option("Show &BSTMON pin volts")
        self.from_zero = self._option("Scale from &zero", checked=True)
        self.cursors = self._option("&Cursors")
        self.meter = self._option("Show the &meter")
        self.menu.addAction("&Fit the scales again", self.canvas.fit_values)
        self.caption = Slot(quiet_colour, scale=SMALL)
        self.legend = Text("", quiet_colour, scale=SMALL)
        self.reading = Text("", bold=True, scale=LARGE)
        self._lay_out()
        self._frame = 0
        #: All that the last drawing depended on.
        self._drawn: object = None
        #: The time under the pointer, while it is over a trace.
        self._pointer: float | None = None
        self.rate.activated.connect(lambda: self.session.set_sample_interval(self.rate.currentData()))
        self.span.activated.connect(lambda: self.pause.setChecked(False))
        self.pause.toggled.connect(lambda paused: self.pause.setIcon(icon("play" if paused else "pause")))
        self.cursors.toggled.connect(self._place_cursors)
        self.meter.triggered.connect(self._stream_the_meter)
        self.canvas.moved_by_hand.connect(lambda: self.pause.setChecked(True))
        self.canvas.pointed.connect(self._describe_point)
        self.choice.changed.connect(self.contents_changed)
        self.session.changed.connect(self._follow_the_meter)
        traces.advanced.connect(self._next_frame)

    def _lay_out(self) -> None:
        more = QToolButton()
        more.setObjectName("tool")
        more.setIcon(icon("dots-horizontal"))
        more.setAccessibleName("More")
        more.setMenu(self.menu)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.canvas.setToolTip(
            tip(
                "Drag to pan, and scroll to zoom",
                "Scroll over a scale to zoom it; a double click fits it again",
            )
        )
        notes = row(self.caption, self.legend)
        notes.setStretchFactor(self.caption, 1)
        self.face = card(column(self.readouts, self.canvas, notes, margin=MARGIN))
        tools = row(self.current, self.rate, self.span, None, self.pause, self.record, more)
        self.setLayout(column(row(self.choice, None, self.reading), self.face, tools, margin=4))

    def _option(self, text: str, checked: bool = False) -> QAction:
        """Add an entry that can be ticked to the menu, and return it."""
        action = self.menu.addAction(text)
        action.setCheckable(True)
        action.setChecked(checked)
        return action

    def has_something_for(self, device: str | None) -> bool:
        """Return whether there is anything to plot while that device is selected."""
        return (
            device in self.traces.devices
            or bool(self.choice.recordings)
            or self.traces.meter_unit is not None
        )

    @property
    def measured_span(self) -> tuple[float, float]:
        """The span of the statistics: between the cursors, or else all that is in view."""
        if not self.cursors.isChecked():
            return self.canvas.span
        start, end = sorted(line.value() for line in self.canvas.cursors)
        return start, end

    def _next_frame(self) -> None:
        """Redraw the graphs and the numbers, if they are due in this frame.

        A running trace is redrawn once it has moved a few pixels, which spares the processor.
        """
        self._frame += 1
        if not self.isVisible() or self.window().isMinimized():
            return
        start, end = self.canvas.span
        redraw_ms = 1000 * _PIXELS_A_REDRAW * (end - start) / max(self.canvas.width(), 1)
        if self.pause.isChecked():
            frames_a_redraw = 1
        else:
            frames_a_redraw = min(math.ceil(redraw_ms / FRAME_MS), _FRAMES_A_READOUT)
        if self._frame % frames_a_redraw == 0:
            self.refresh()
        if self._frame % _FRAMES_A_READOUT == 0:
            self.show_figures()

    def refresh(self) -> None:
        """Bring the scene and the span up to date, and draw them if anything has changed."""
        scene = self.scene
        mode = self.current.currentData()
        self._update_scene(mode)
        trace = scene.trace
        metered = trace.history.meter_unit is not None and (self.meter.isChecked() or not trace.live)
        adc = trace.device != METER_DEVICE or not metered
        self.canvas.show_graphs(adc=adc, meter=metered)
        if not self.pause.isChecked():
            self._scroll_to_newest()
        drawn = (
            [self._fingerprint(each) for each in (trace, scene.other) if each],
            repr(scene.setpoints),  # as text, because NaN does not equal itself
            scene.columns,
            mode,
            scene.hidden,
            scene.from_zero,
            metered,
            self.canvas.span,
            self.canvas.size(),
            self.canvas.zoomed,
        )
        if drawn != self._drawn:
            self._drawn = drawn
            self._label_graphs(mode, adc=adc)
            self.canvas.draw(scene)

    def _update_scene(self, mode: int) -> None:
        """Put the chosen traces, the options and the setpoints into the scene."""
        scene = self.scene
        scene.trace, scene.other = self.choice.chosen
        drives = self.traces.drives(scene.trace.device) if scene.trace.live else []
        scene.hidden = self.readouts.hidden
        scene.from_zero = self.from_zero.isChecked()
        scene.lanes = mode == _LANES
        voltage_column = VBOOST if self._shows_boost() else BSTMON
        if mode == _AVERAGE:
            scene.columns = (*AVERAGED, voltage_column)
            scene.setpoints = [drive.on_ma * drive.duty for drive in drives]
        else:
            scene.columns = (*ON_TIME, voltage_column)
            scene.setpoints = [drive.on_ma for drive in drives]
        scene.pale_columns = AVERAGED if mode == _BOTH else ()

    def _fingerprint(self, trace: Trace) -> object:
        """Return a value that changes whenever the trace has to be drawn again.

        New samples count only while the trace ends in view, or less than a second beyond it.
        """
        _, view_end = self.canvas.span
        ends_in_view = trace.history.last_time + trace.shift < view_end + 1
        sample_count = len(trace.history) if ends_in_view else None
        return id(trace.history), trace.shift, len(trace.markers), sample_count

    def _label_graphs(self, mode: int, *, adc: bool) -> None:
        """Title the axes and write the legend. The readouts show only beside the ADC's graphs."""
        voltage = "Boost" if self.scene.columns[VOLTAGE_SERIES] == VBOOST else "BSTMON"
        unit = self.scene.trace.history.meter_unit
        self.canvas.name_axes(_CURRENT_TITLES[mode], f"{voltage} (V)", f"Meter ({unit})" if unit else "Meter")
        self.readouts.names[VOLTAGE_SERIES].setText(f"{voltage} V")
        self.readouts.setVisible(adc)
        legend = []
        if adc and mode == _BOTH:
            legend.append("Pale: average")
        if self.scene.other:
            legend.append(f"Faint: {self.choice.second.currentText()[:24]}")
        self.legend.setText(". ".join(legend))

    def show_figures(self) -> None:
        """Bring the numbers up to date: the newest values, the statistics, the cursors' and the caption."""
        trace = self.scene.trace
        start, end = self.measured_span
        self._show_newest_values()
        statistics = trace.history.statistics(start - trace.shift, end - trace.shift)
        self.readouts.show_span(statistics, self.scene.columns, self._decimals)
        at_cursors = None
        if self.cursors.isChecked():
            cursor_a, cursor_b = self.canvas.cursors
            at_cursors = (self._values_at(cursor_a.value()), self._values_at(cursor_b.value()))
        self.readouts.show_cursors(at_cursors, self.scene.columns, self._decimals)
        if self._pointer is None:
            caption = _statistics_caption(statistics, at_cursors, end - start)
            self.caption.say(caption if trace.history else self._why_empty())

    def _show_newest_values(self) -> None:
        """Show the newest sample of a live trace, in the readouts and as the meter's reading."""
        trace = self.scene.trace
        sample = self.traces.latest.get(trace.device) if trace.live else None
        state = self.session.state(trace.device)
        if sample and state and not state.stale and not state.not_sampling:
            all_values = values_of(sample, [drive.duty for drive in self.traces.drives(trace.device)])
            values = [all_values[column] for column in self.scene.columns]
            reasons = _reasons(sample.status)
        else:
            values = [math.nan] * len(ADC_SERIES)
            reasons = [""] * len(ADC_SERIES)
        self.readouts.show_values(values, reasons, self._decimals)
        unit = self.traces.meter_unit
        if unit is None:
            self.reading.setText("")
        elif sample and sample.reading is not None:
            self.reading.setText(f"{sample.reading:.5g} {unit}")
        else:
            self.reading.setText(f"{NOT_MEASURED} {unit}")

    def _values_at(self, time: float) -> Floats:
        """Return the values of the sample nearest to a time of the plot, or NaNs beyond the trace's ends."""
        history = self.scene.trace.history
        trace_time = time - self.scene.trace.shift
        if history and history.first_time <= trace_time <= history.last_time:
            _, values = history.nearest(trace_time)
            return values
        return np.full(WIDTH, np.nan)

    @property
    def _decimals(self) -> list[int]:
        """The decimals of each string's current, and then of the voltage."""
        voltage_decimals = 1 if self.scene.columns[VOLTAGE_SERIES] == VBOOST else 3
        return [1] * STRINGS + [voltage_decimals]

    def _why_empty(self) -> str:
        return "Connect to see readings" if self.scene.trace.device else "No device on this bench has an ADC"

    def _shows_boost(self) -> bool:
        """Return whether to plot the boost voltage, and not BSTMON. It needs the divider, R6 and R7."""
        trace = self.scene.trace
        if trace.live:
            device = self.session.document.setup.devices.get(trace.device)
            known = bool(device and "r6" in device.board and "r7" in device.board)
        else:
            known = not math.isnan(trace.history.statistics(-math.inf, math.inf).mean[VBOOST])
        return known and not self.pin_volts.isChecked()

    def _scroll_to_newest(self) -> None:
        """Show the chosen time span, up to the newest sample. A live trace leads, if one is shown."""
        trace = self.scene.trace
        other = self.scene.other
        if not trace.live and other and other.live:
            trace = other
        first = trace.history.first_time + trace.shift
        last = trace.history.last_time + trace.shift
        length = self.span.currentData()
        if math.isinf(length):
            length = max(last - first, 1.0)
        end = max(last, first + length)
        if self.canvas.span != (end - length, end):
            self.canvas.show_span(end - length, end)

    def _describe_point(self, time: float | None) -> None:
        """Caption the plot with a marker near the pointer's time, or else with the nearest sample."""
        trace = self.scene.trace
        self._pointer = time if trace.history else None
        if time is None or not trace.history:
            return
        start, end = self.canvas.span
        reach = (end - start) / 100
        if markers := self.scene.markers_between(time - reach, time + reach):
            marker = markers[0]
            self.caption.say(f"{clock_text(marker.time_s + trace.shift, 3)}   {marker.text}")
        else:
            self.caption.say(self._sample_text(time))

    def _sample_text(self, time: float) -> str:
        """Return the time and the values of the sample nearest to a time of the plot."""
        trace = self.scene.trace
        sample_time, values = trace.history.nearest(time - trace.shift)
        *currents, voltage = [
            figure(values[column], places)
            for column, places in zip(self.scene.columns, self._decimals, strict=True)
        ]
        text = f"{clock_text(sample_time + trace.shift, 3)}   {' / '.join(currents)} mA   {voltage} V"
        if not math.isnan(values[METER]):
            text += f"   {values[METER]:.5g} {trace.history.meter_unit}"
        return text

    def _place_cursors(self, shown: bool) -> None:
        """Show or hide the cursors, at a third and two thirds of the view. Showing them pauses the plot."""
        start, end = self.canvas.span
        if shown:
            self.pause.setChecked(True)
        for line, part in zip(self.canvas.cursors, (1 / 3, 2 / 3), strict=True):
            line.setValue(start + part * (end - start))
            line.setVisible(shown)

    def _stream_the_meter(self, shown: bool) -> None:
        if shown:
            self.session.plot_the_meter(meter_for(self.session.simulated))
        else:
            self.session.stop_plotting_the_meter()

    def _follow_the_meter(self) -> None:
        """Tick the meter's menu entry while the session reads a meter."""
        self.meter.setChecked(self.traces.meter_unit is not None)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.canvas.recolour()
        super().changeEvent(event)


def _statistics_caption(
    statistics: Statistics, at_cursors: tuple[Floats, Floats] | None, seconds: float
) -> str:
    """Return what the statistics cover, the strings' mismatch, and the meter's readings at the cursors."""
    where = "visible range" if at_cursors is None else f"A to B, {seconds:.3f} s"
    caption = f"Statistics ({where})"
    mismatch = mismatch_percent([statistics.mean[column] for column in ON_TIME])
    if not math.isnan(mismatch):
        caption += f". Mismatch ±{mismatch:.2f} %"
    if at_cursors is not None:
        meter_a, meter_b = (values[METER] for values in at_cursors)
        difference = meter_b - meter_a
        if not math.isnan(difference):
            caption += f". Meter A {meter_a:.5g}, B {meter_b:.5g}, Δ {difference:.4g}"
    return caption


def _reasons(status: SampleStatus) -> list[str]:
    """Give the word that stands in place of each string's current, and of BSTMON, where it is missing."""
    words = dict.fromkeys(status.over_range, "over") | dict.fromkeys(status.low_dim, "low")
    strings = [words.get(string, "") for string in range(1, STRINGS + 1)]
    return [*strings, "over" if status.bstmon_over_range else ""]
