from dataclasses import replace

import numpy as np
import pyqtgraph
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtTest import QTest

from elbench.benchfile.reader import load, loads
from elbench.errors import InputError
from elbench.readings.history import AVERAGED, WIDTH
from elbench.readings.recording_reader import read_recording
from elbench.ui.state.wording import clock_text
from support.benches import cluster, text_of
from support.window import LEFT


@pytest.fixture
def running(running):
    running.window.devices.choose("backlight")
    return running


def newest(curve):
    return curve.getData()[1][-1] if curve.isVisible() else np.nan


def test_iset_and_ton_move_the_plotted_readback(running):
    plot = running.window.plot
    running.type("backlight", "iset", "50 mA")
    running.until(lambda: abs(newest(plot.canvas.curves[0]) - 50) < 2)
    running.type("backlight", "ton1", "20 %")
    running.until(lambda: abs(newest(plot.canvas.pale[0]) - 10) < 0.5)
    assert plot.canvas.setpoints[0].value() == pytest.approx(50)
    plot.pause.click()
    plot.canvas.show_span(0, running.session.live.time_s)  # however long ago the change was
    running.until(lambda: "ISET = 50 mA" in [marker.text for marker in plot.canvas.markers.shown])


def test_what_is_not_measured_is_a_gap_with_a_reason(running):
    plot = running.window.plot
    running.until(lambda: plot.readouts.values[2].text() == "low")
    assert [newest(curve) >= 0 for curve in plot.canvas.curves] == [True, True, False, False, True]
    running.choose("Simulator", "backlight", "Does not answer")
    running.until(lambda: {label.text() for label in plot.readouts.values} == {"–"})
    assert np.isnan(newest(plot.canvas.curves[0]))


def test_no_line_is_drawn_across_a_time_without_samples(running):
    traces = running.window.traces
    running.until(lambda: "backlight" in traces.latest)
    history, sample = traces.histories["backlight"], traces.latest["backlight"]
    before = len(history)
    running.session.sampled.emit([replace(sample, time_s=sample.time_s + 60)])
    assert len(history) == before + 2


def test_boost_or_pin_volts(running):
    plot = running.window.plot
    running.until(lambda: 25 < newest(plot.canvas.curves[4]) < 31)
    running.choose("Plot", "Show BSTMON")
    running.until(lambda: 0.8 < newest(plot.canvas.curves[4]) < 1)


@pytest.fixture
def staircase(user):
    """100 s at 100 Hz: OUT1 counts the seconds, and the others stay at 49, 50 and 51 mA."""
    user.session.document.open(cluster())
    user.window.devices.choose("backlight")
    user.settle()
    values = np.tile([0, 49, 50, 51, 0.9, 28, 0, 0, 0, 0, np.nan], (10_000, 1))
    values[:, 0] = np.arange(10_000) // 100
    assert values.shape[1] == WIDTH
    user.window.traces.histories["backlight"].extend(np.arange(10_000) / 100, values)
    user.window.plot.refresh()
    return user.window.plot


def test_figures_between_the_cursors(user, staircase):
    user.choose("Plot", "Cursors")
    for line, time in zip(staircase.canvas.cursors, (52.996, 47.996), strict=True):
        line.setValue(time)
    staircase.show_figures()
    assert [cells[0].text() for cells in staircase.readouts.spans] == [
        "52.0",
        "50.00",
        "48.0",
        "53.0",
        "48.0",
        "-5.0",
    ]
    assert staircase.caption.text() == "Statistics (A to B, 5.000 s). Mismatch ±2.00 %"


def test_dragging_pans_and_pauses_and_run_follows_again(staircase, monkeypatch):
    monkeypatch.setitem(pyqtgraph.CONFIG_OPTIONS, "mouseRateLimit", 0)  # or it drops moves that come fast
    viewport = staircase.canvas.viewport()
    QTest.mousePress(viewport, LEFT, pos=QPoint(100, 80))
    for x in range(100, 400, 50):
        QTest.mouseMove(viewport, QPoint(x, 80))
    QTest.mouseRelease(viewport, LEFT, pos=QPoint(350, 80))
    assert (staircase.canvas.span[1] < 97, staircase.pause.isChecked()) == (True, True)
    assert "49.0 / 50.0 / 51.0 mA" in staircase.caption.text()
    staircase.pause.click()
    staircase.refresh()
    assert staircase.canvas.span == pytest.approx((89.99, 99.99))


def test_the_view_is_exported(user, staircase, tmp_path):
    user.will_answer(tmp_path / "view.png", tmp_path / "view.csv")
    user.choose("Plot", "Export the view as PNG")
    user.choose("Plot", "Export the view as CSV")
    user.until((tmp_path / "view.csv").exists)
    assert QImage(str(tmp_path / "view.png")).width() == staircase.width()
    assert len(read_recording(tmp_path / "view.csv").devices["backlight"]) in (1000, 1001)


def test_a_recording_is_made_and_laid_over_the_live_trace(running, tmp_path):
    plot, path = running.window.plot, tmp_path / "run.csv"
    running.will_answer(path)
    plot.record.click()
    running.until(lambda: path.read_text().count("\n") > 20)
    plot.record.click()
    assert load(tmp_path / "run.csv.toml") == cluster()
    running.will_answer(path)
    running.choose("Plot", "Open a recording")
    running.until(plot.canvas.overlays[0].isVisible)
    assert "Recording started" in running.last_status
    assert (plot.canvas.curves[0].isVisible(), plot.choice.first.currentText()) == (
        True,
        "run.csv: backlight",
    )


def test_a_full_disk_stops_the_recording_and_says_so(running, tmp_path):
    def full(rows):
        raise InputError("run.csv: cannot write it: No space left on device")

    running.window.traces.record(tmp_path / "run.csv")
    running.window.traces.recorder.write = full
    running.until(lambda: running.problems)
    assert ("No space left" in running.problems[0], running.window.plot.record.text()) == (True, "Record…")


@pytest.mark.parametrize(
    ("seconds", "decimals", "text"),
    [(5, 0, "0:05"), (59.9996, 3, "1:00.000"), (3723.5, 1, "1:02:03.5"), (-2, 0, "−0:02")],
)
def test_times_read_like_a_clock(seconds, decimals, text):
    assert clock_text(seconds, decimals) == text


def test_the_simulators_readings_are_not_kept_for_a_real_board(running, ftdi):
    running.until(lambda: running.window.traces.histories["backlight"])
    running.session.disconnect_adapter()
    running.settle()
    usb_chip = ftdi()
    usb_chip.unplug()
    running.window.bench.connect_to(usb_chip.url)
    running.settle()
    assert (len(running.window.traces.histories["backlight"]), running.window.traces.markers) == (0, [])


def test_a_recording_keeps_duty_changes_faults_and_notes_and_the_cursors_read_it(running, tmp_path):
    window, plot, path = running.window, running.window.plot, tmp_path / "run.csv"
    running.until(lambda: newest(plot.canvas.curves[0]) > 78)
    window.traces.record(path)
    running.until(lambda: path.read_text().count("\n") > 20)
    assert 0 < window.traces.recorded_s < running.session.live.time_s
    assert window.statusBar().recording.text() == f"● REC {clock_text(int(window.traces.recorded_s))}"
    running.type("backlight", "ton1", "20")
    window.traces.add_note(running.session.live.time_s, "=warm\nnow")
    running.on_board(lambda board: board["backlight"].inject("open", 2))
    running.until(lambda: running.session.records and path.read_text().count("OUT2O") > 40)
    window.traces.stop_recording()
    recording = read_recording(path)
    assert {each.text for each in recording.events} == {"TON1 = 20 %", "=warm\nnow", "String 2 open"}
    history = recording.devices["backlight"]
    ends = [history.nearest(time)[1] for time in (history.first_time, history.last_time)]
    assert [each[AVERAGED[0]] / each[0] for each in ends] == pytest.approx([0.5, 0.2], abs=0.001)
    running.type("backlight", "iset", "45")
    window.plot_files.open_recording(path)
    running.until(lambda: len(plot.canvas.markers.shown) == 3 and not plot.scene.trace.live)
    running.choose("Plot", "Cursors")
    plot.canvas.cursors[0].setValue(plot.scene.trace.shift + history.first_time + 0.01)
    plot.show_figures()
    assert float(plot.readouts.spans[3][0].text()) == pytest.approx(80, abs=2)


def test_it_follows_the_selection_shows_two_chips_and_makes_room(user):
    two = text_of("MAX25014", "enable = true") + '[devices.other]\nchip = "MAX25014"\naddress = 0x6F\n'
    window = user.start(loads(two + '[devices.leds]\nchip = "MAX8831"\n')).window
    user.type("dut", "iset", "50")
    window.plot.choice.second.setCurrentText("other")
    window.devices.choose("other")
    user.until(lambda: window.plot.scene.other and window.plot.scene.other.device == "dut")
    assert window.plot.scene.trace.device == "other"
    assert "ISET = 50 mA" not in [each.text for each in window.plot.scene.markers_between(0, 1e9)]
    window.devices.choose("leds")
    assert not window.plot.isVisible()


def test_lanes_part_equal_currents_and_y_zooms(staircase):
    canvas = staircase.canvas
    staircase.current.setCurrentText("Lanes")
    staircase.refresh()
    assert [int(newest(curve)) for curve in canvas.curves[:4]] == [3, 2, 1, 0]
    staircase.current.setCurrentText("On-time")
    staircase.refresh()
    before, at = np.ptp(canvas.graphs[0].view.viewRange()[1]), QPointF(200, 60)
    keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.ControlModifier, Qt.ScrollPhase.NoScrollPhase
    canvas.wheelEvent(QWheelEvent(at, at, QPoint(), QPoint(0, 360), *keys, False))
    staircase.refresh()
    assert np.ptp(canvas.graphs[0].view.viewRange()[1]) == pytest.approx(before * 0.8**3)


def test_nothing_is_drawn_while_minimised(running, monkeypatch):
    drawn = []
    running.window.showMinimized()
    monkeypatch.setattr(running.window.plot.canvas, "draw", drawn.append)
    count = len(running.window.traces.histories["backlight"])
    running.until(lambda: len(running.window.traces.histories["backlight"]) > count + 60)
    assert drawn == []


@pytest.mark.parametrize("chip", ["MAX25014", "HV856"])
def test_the_meter_is_plotted_and_recorded(user, chip, tmp_path):
    window = user.start(loads(text_of(chip))).window
    user.choose("Plot", "Show the meter")
    user.until(lambda: abs(newest(window.plot.canvas.meter_curve) - 4) < 0.1)
    window.traces.record(tmp_path / "run.csv")
    user.until(lambda: (tmp_path / "run.csv").read_text("utf-8").count("\n") > 2)
    window.traces.stop_recording()
    assert next(iter(read_recording(tmp_path / "run.csv").devices.values())).meter_unit == "cd/m²"


def test_the_graphs_fill_the_canvas_when_the_meters_comes_and_goes(running):
    canvas = running.window.plot.canvas
    for meter in (True, False):
        canvas.show_graphs(adc=True, meter=meter)
        running.finish_layout()
        assert canvas.ci.height() == pytest.approx(canvas.height(), abs=5)
