import errno

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QDialog,
    QLineEdit,
    QSlider,
    QWidget,
)
from usb.core import USBError

from elbench.benchfile.reader import load
from elbench.firmware.targets import export
from elbench.ui.dialogs.board_check import BoardCheckDialog
from elbench.ui.dialogs.compare import CompareDialog
from elbench.ui.dialogs.design import DesignDialog
from elbench.ui.dialogs.doctor import DoctorDialog
from elbench.ui.dialogs.export import ExportDialog
from elbench.ui.dialogs.importing import ImportDialog
from elbench.ui.dialogs.snapshots import SnapshotDialog
from elbench.ui.dialogs.sweep import SweepDialog
from elbench.ui.widgets.theme import is_dark, use_theme
from support.benches import CLUSTER, cluster
from support.window import User


def test_export_previews_what_it_saves(running, tmp_path):
    running.choose("File", "Export")
    dialog = running.dialog(ExportDialog)
    dialog.target.setCurrentText("i2c-tools")
    assert "Not exported: 4" in dialog.warnings.text()
    running.will_answer(tmp_path / "a.sh")
    dialog.save.click()
    assert (
        (tmp_path / "a.sh").read_text("utf-8")
        == dialog.preview.toPlainText()
        == export(cluster(), "i2c-tools").text
    )


def test_an_import_that_breaks_a_rule_opens_and_is_mended(user, tmp_path):
    (tmp_path / "a.csv").write_text("0x03,0x08\n0x06,0xF0\n")
    user.will_answer(tmp_path / "a.csv")
    user.choose("File", "Import")
    dialog = user.dialog(ImportDialog)
    user.until(lambda: "give “Chip”" in dialog.error.text())
    QTest.keyClick(dialog.chip, Qt.Key.Key_Down)
    user.until(dialog.use.isEnabled)
    assert "update command" in dialog.notes.toPlainText()
    table = dialog.transfers.table
    assert "el1_peak = 77.42 V" in table.model().index(1, 4).data()
    assert ["    el1_peak", "77.42 V"] not in dialog.transfers.settings.rows
    QTest.keyClick(table, Qt.Key.Key_Down)
    assert ["    el1_peak", "77.42 V"] in dialog.transfers.settings.rows
    dialog.use.click()
    user.activate()
    user.type("max14521e", "fel", "100 Hz")
    user.control("max14521e", "shape").box.activated.emit(0)
    user.will_answer(tmp_path / "b.toml")
    user.choose("File", "Save")
    assert (load(tmp_path / "b.toml").devices["max14521e"].text("fel"), user.problems) == ("100 Hz", [])


def test_compare_with_the_chips_and_with_a_file(running, tmp_path):
    running.type("backlight", "iset", "60 mA")
    running.settle()
    running.choose("File", "Compare")
    dialog = running.dialog(CompareDialog)
    assert dialog.listing.rows == []
    running.will_answer(CLUSTER)
    dialog.other.click()
    assert dialog.listing.rows == [["backlight", "ISET", "60 mA", "80 mA"]]


class TestSnapshots:
    @pytest.fixture
    def dialog(self, running):
        running.choose("Tune", "Snapshots")
        dialog = running.dialog(SnapshotDialog)
        for name, peak in (("dim", "0 V"), ("bright", "150 V")):
            running.activate()
            running.type("keypad", "el2_peak", peak)
            dialog.name.setText(name)
            dialog.notes.setText(f"at {peak}")
            dialog.take.click()
        return dialog

    def test_one_key_flips_the_live_lamp(self, running, dialog):
        assert dialog.listing.rows == [
            ["A", "dim", "keypad", "at 0 V"],
            ["B", "bright", "nothing: it is live", "at 150 V"],
        ]
        for expected in (0, 31, 0):
            running.press(Qt.Key.Key_F9)
            assert running.on_board(lambda board: board["keypad"].applied[1]) == expected

    def test_a_flip_after_all_off_lights_nothing(self, running, dialog):
        running.press(Qt.Key.Key_Escape)
        for _ in range(2):
            running.press(Qt.Key.Key_F9)
            assert running.lit() == {}
            assert running.register("keypad", 0x01) == 0

    def test_they_are_compared_and_saved(self, running, dialog, tmp_path):
        dialog._compare()
        assert running.dialog(CompareDialog).listing.rows == [["keypad", "EL2 peak", "0 V", "150 V"]]
        running.will_answer(tmp_path / "b.toml")
        running.choose("File", "Save")
        assert load(tmp_path / "b.toml").at("dim").devices["keypad"].text("el2_peak") == "0 V"


class TestSweep:
    def opened(self, running, device, setting, first, last):
        running.window.devices.choose(device)
        running.choose("Tune", "Sweep")
        dialog = running.dialog(SweepDialog)
        dialog.setting.setCurrentText(setting)
        for entry, text in (
            (dialog.first, first),
            (dialog.last, last),
            (dialog.dwell, "20 ms"),
            (dialog.step, ""),
        ):
            entry.setText(text)
        return dialog

    def test_it_plots_restores_and_reaches_the_report(self, running, tmp_path):
        running.until_current("backlight", above_ma=77)
        dialog = self.opened(running, "backlight", "iset", "45 mA", "55 mA")
        dialog.start.click()
        assert not running.window.device_area.stack.isEnabled()
        running.until(lambda: "Done" in dialog.outcome.text())
        xs, ys = dialog.plot.getPlotItem().listDataItems()[0].getData()
        assert (list(xs), list(ys)) == ([45, 50, 55], pytest.approx([45, 50, 55], abs=1.5))
        assert (running.register("backlight", 0x02), running.window.isWindowModified()) == (0x37, False)
        running.will_answer(tmp_path / "s.csv", tmp_path / "r.html")
        dialog.save.click()
        running.choose("File", "Write a report")
        page = (tmp_path / "r.html").read_text("utf-8")
        assert all(words in page for words in ("SIMULATED", "Sweep: backlight.iset", "Readings: backlight"))
        assert (tmp_path / "s.csv").read_text().count("\n") == 4

    def test_it_waits_for_typed_readings_and_closing_it_restores(self, running):
        dialog = self.opened(running, "logo", "el3", "1", "5")
        dialog.readings.setCurrentText("With typed readings")
        dialog.start.click()
        for step, reading in ((1, "10.5"), (2, "21")):
            running.until(lambda step=step: dialog.prompt.question.text() == f"Reading at {step}/7")
            QTest.keyClicks(dialog.prompt.reading, f"{reading}\r")
        running.until(lambda: dialog.prompt.question.text() == "Reading at 3/7")
        assert [point.typed for point in dialog.sweep.points] == ["10.5", "21"]
        dialog.close()
        assert running.on_board(lambda board: board["logo"].latched) == "1110100000"
        assert running.window.device_area.stack.isEnabled()

    def test_esc_ends_it_dark(self, running):
        dialog = self.opened(running, "keypad", "fel", "50 Hz", "800 Hz")
        dialog.dwell.setText("1 s")  # so that it cannot end by itself first
        dialog.start.click()
        running.until(lambda: dialog.progress.value() > 0)
        running.press(Qt.Key.Key_Escape)
        running.until(lambda: not running.session.busy)
        assert (running.lit(), running.register("keypad", 0x02)) == ({}, 0x90)


def test_the_board_check(running):
    running.until_current("backlight", above_ma=77)
    running.choose("Tune", "Board check")
    dialog = running.dialog(BoardCheckDialog)
    dialog.highest.setText("45 mA")
    dialog.start.click()
    running.until(lambda: "Done" in dialog.outcome.text())
    assert "ISET accuracy: cannot tell" in dialog.verdicts.text()
    assert dialog.listing.rows[2][2:4] == ["OUT3", "not measured"]


def test_a_calculators_values_flow_into_the_bench(running):
    running.control("backlight", "iset")
    running.choose("Tune", "Design")
    dialog = running.dialog(DesignDialog)
    dialog.choice.setCurrentText("MAX25014: Overvoltage divider")
    dialog.entries["ovp"].setText("39 V")
    dialog.use.click()
    assert running.setup.devices["backlight"].board["r6"] == "309 kΩ"


def test_the_doctor_is_offered_when_connecting_fails(ftdi, user):
    usb_chip = ftdi()
    usb_chip.claim_error = USBError("Resource busy", errno=errno.EBUSY)
    user.window.toolbar.adapter.setCurrentText(usb_chip.url)
    user.window.toolbar.plug.click()
    user.until(user.window.device_area.doctor.isVisible)
    user.window.device_area.doctor.click()
    dialog = user.dialog(DoctorDialog)
    user.until(lambda: dialog.checks)
    assert str(dialog.checks[-1]).startswith("FAILED Port is free")


def test_an_example_opens_from_the_menu(user):
    user.choose("File", "Open an example", "MAX25014 eval")
    assert (list(user.setup.devices), user.session.document.path) == (["backlight"], None)


def test_every_input_has_a_name_and_takes_the_keyboard(running):
    for name in running.setup.devices:
        running.window.devices.choose(name)
    for path in (
        "Tune/Snapshots",
        "Tune/Sweep",
        "Tune/Board",
        "Tune/Design",
        "File/Export",
        "Bench/Add",
        "Bench/Name",
        "Help/Wiring",
        "Help/About",
    ):
        running.choose(*path.split("/"))
    assert len(running.window.findChildren(QDialog)) == 9
    kinds = (QAbstractButton, QComboBox, QLineEdit, QSlider, QAbstractItemView)
    inputs = [
        each
        for each in running.window.findChildren(QWidget)
        if isinstance(each, kinds) and not is_inner(each)
    ]
    assert len(inputs) > 300
    assert [each for each in inputs if not (each.accessibleName() or each.property("text"))] == []
    unreachable = [each for each in inputs if not each.focusPolicy() & Qt.FocusPolicy.TabFocus]
    assert unreachable == [running.window.toolbar.all_off]  # it has Esc


def is_inner(widget):
    """Qt's own parts: a combo's list, a table's header, a dock's buttons."""
    parent = widget.parentWidget()
    return (
        widget.objectName().startswith(("qt_", "Scroll"))
        or isinstance(parent, QComboBox | QAbstractItemView)
        or isinstance(parent.parentWidget(), QComboBox)
    )


def test_theme_and_layout_are_remembered(user, qtbot):
    user.choose("View", "Theme", "Dark")
    try:
        user.until(lambda: user.window.plot.canvas.backgroundBrush().color().lightness() < 128)
        assert is_dark()
    finally:
        use_theme("system")
    user.window.docks["Readings"].close()
    user.window.close()
    second = User(qtbot)
    assert [dock.isHidden() for dock in second.window.docks.values()][:2] == [False, True]
    second.leave()
