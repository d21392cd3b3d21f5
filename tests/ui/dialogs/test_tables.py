"""The meter and the dimming tables, in the window."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from elbench.benchfile.writer import dumps
from elbench.ui.dialogs.curve import CurveDialog
from elbench.ui.dialogs.meter import MeterDialog
from elbench.ui.dialogs.sweep import SweepDialog
from elbench.ui.state.preferences import saved_meter
from support.instruments import lan_meter


def tables(user, device):
    user.window.devices.choose(device)
    user.choose("Tune", "Dimming tables")
    return user.dialog(CurveDialog)


def test_a_meter_is_tested_remembered_and_used_by_a_sweep(running):
    replies = iter(["9.9E37", *["12.5"] * 9])
    with lan_meter(lambda _: next(replies)) as (resource, _):
        running.choose("Tune", "Meter")
        dialog = running.dialog(MeterDialog)
        dialog.kind.setCurrentIndex(2)
        dialog.resource.setText(resource)
        dialog.unit.setText("lx")
        dialog.test.click()
        running.until(lambda: "overload" in dialog.error.text())
        dialog.test.click()
        running.until(lambda: dialog.reading.text() == "12.5 lx")
        dialog.ok.click()
        assert (saved_meter().resource, "TCPIP" in dumps(running.setup)) == (resource, False)
        running.window.tools.sweep("backlight")
        sweep = running.dialog(SweepDialog)
        sweep.readings.setCurrentText("With the meter")
        sweep.first.setText("45")
        sweep.last.setText("50")
        sweep.start.click()
        running.until(lambda: not sweep.running)
    assert [point.reading for point in sweep.sweep.points] == [12.5, 12.5]
    assert sweep.plot.getAxis("bottom").labelText == "ISET (mA)"


def test_a_table_is_calibrated_dims_the_lamp_and_is_kept(running):
    dialog = tables(running, "logo")
    dialog.settings.setCurrentText("EL1")
    dialog.levels.setValue(8)
    dialog.start.click()
    running.until(lambda: dialog.view.curve)
    assert ("Calibrated from" in dialog.view.notes.text(), running.session.differences()) == (True, [])
    QTest.keyClick(dialog.view.slider, Qt.Key.Key_Home)
    assert "EL1" not in running.lit()["logo"]
    dialog.keep.click()
    assert running.setup.curves["logo"].measurements


def test_a_kept_table_warns_when_what_it_rests_on_changes(running):
    dialog = tables(running, "backlight")
    dialog.source.setCurrentText("Not calibrated")
    dialog.start.click()
    dialog.keep.click()
    running.type("backlight", "iset", "60")
    assert all(
        "iset was 80 mA" in each.text()
        for each in (dialog.view.outdated, running.window.device_area.page.warning)
    )


def test_all_off_ends_a_calibration_that_waits_for_a_typed_reading(running):
    dialog = tables(running, "keypad")
    dialog.source.setCurrentText("With typed readings")
    dialog.start.click()
    running.until(lambda: dialog.prompt.question.text() == "Reading at dark")
    QTest.keyClicks(dialog.prompt.reading, "3\r")
    running.until(lambda: "121 V" in dialog.prompt.question.text())
    running.session.all_off()
    running.until(lambda: not dialog.running)
    assert (running.lit(), dialog.view.curve) == ({}, None)


def test_a_tables_slider_does_not_drive_a_string_that_the_chip_turned_off(running):
    dialog = tables(running, "buttons")
    dialog.source.setCurrentText("Not calibrated")
    dialog.start.click()
    running.on_board(lambda board: board["buttons"].inject("open", 1))
    running.until(lambda: running.session.state("buttons").faults)
    starts = running.on_board(lambda board: board["buttons"].starts[0])
    dialog.view.slider.setValue(200)
    assert running.on_board(lambda board: board["buttons"].starts[0]) == starts
