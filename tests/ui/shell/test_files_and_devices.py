import threading

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QLineEdit

from elbench.benchfile import writer as bench_writer
from elbench.benchfile.reader import load
from elbench.devices.setup import Setup
from elbench.ui.app import begin
from elbench.ui.dialogs.bench_details import BenchDetails
from elbench.ui.dialogs.device import DeviceDialog
from elbench.ui.dialogs.review import Review
from elbench.ui.dialogs.scan import ScanDialog
from elbench.ui.state import drafts
from elbench.ui.state.drafts import abandoned_drafts
from elbench.ui.state.waiting import wait_for
from support.benches import CLUSTER, assert_cluster_is_programmed, cluster, lit, with_trips
from support.window import LEFT, PATIENT_S

TEXT = CLUSTER.read_text("utf-8")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "night.toml").write_text(TEXT, "utf-8")
    return tmp_path / "night.toml"


def test_from_the_first_start_to_a_programmed_board(user, ftdi, cli, tmp_path):
    begin(user.window, None)
    user.until(lambda: len(user.session.lit()) == 5)
    assert user.window.toolbar.badge.isVisible()
    user.type("backlight", "iset", "90 mA")
    user.will_answer(tmp_path / "tuned.toml")
    user.choose("File", "Save")
    usb_chip = ftdi(setup=user.setup)
    assert cli("apply", tmp_path / "tuned.toml", "-a", usb_chip.url).status == 0
    assert (usb_chip.board["backlight"].registers[0x02], len(lit(usb_chip.board))) == (0x39, 5)


def test_with_an_ftdi_adapter_connecting_writes_nothing_and_only_the_worker_uses_usb(ftdi, user):
    usb_chip, threads = ftdi(), set()
    usb_chip.engine.tracing = False
    write = usb_chip.write
    usb_chip.write = lambda data: (threads.add(threading.current_thread()), write(data))
    begin(user.window, None)
    user.until(lambda: user.session.live)
    assert (user.setup, user.window.toolbar.badge.isVisible()) == (Setup(), False)
    user.window.toolbar.scan.click()
    user.dialog(ScanDialog).add.click()
    user.settle()
    assert [device.place for device in user.setup.devices.values()] == [
        "MAX8831 at 0x4D",
        "MAX25014 at 0x69",
        "MAX14521E at 0x78",
    ]
    assert user.setup.devices["max14521e"].text("fsw") == "1600 kHz"
    assert {tuple(write) for write in usb_chip.writes()} <= {(0x02, 0x5B)}  # CONVERT alone
    user.type("max25014", "iset", "45 mA")
    user.settle()
    assert [0x02, 0x10] in usb_chip.writes()
    user.window.shut_down()
    assert threading.main_thread() not in threads


def test_opening_a_file_while_connected_waits_for_apply(user, path):
    user.start(cluster(), applied=False)
    user.will_answer(path)
    user.choose("File", "Open…")
    review = user.dialog(Review)
    assert ["backlight", "ISET", "100 mA", "80 mA"] in review.listing.rows
    assert "keypad (EL1, EL2 at up to 242 Vpp)" in review.lighting.text()
    assert user.lit() == {}
    review.apply.click()
    user.window.plot.rate.setCurrentText("1/s")
    assert user.register("backlight", 2) == 0x37
    user.on_board(lambda board: assert_cluster_is_programmed(board, without=["backlight"]))


def test_save_keeps_comments_and_the_file_becomes_recent(user, path):
    user.window.files.open(path)
    user.type("backlight", "iset", "60 mA")
    user.press(Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    assert path.read_text("utf-8") == TEXT.replace('iset = "80 mA"', 'iset = "60 mA"')
    user.choose("File", "New")
    assert user.setup == Setup()
    user.choose("File", "Open recent", str(path))
    assert user.setup == load(path)


def test_all_off_does_not_change_what_is_saved(running, path):
    running.press(Qt.Key.Key_Escape)
    running.settle()
    running.will_answer(path)
    running.choose("File", "Save as")
    assert path.read_text("utf-8") == TEXT


def test_saving_asks_when_a_lit_chip_differs(running, path):
    running.on_board(lambda board: board["buttons"].registers.update({0x0B: 0x7F}))
    running.until(running.session.differences)
    running.will_answer(path, "The chips'")
    running.choose("File", "Save as")
    assert load(path).devices["buttons"].text("led1_current") == "25.25 mA"


@pytest.mark.parametrize(
    ("answer", "devices", "saved"), [("Cancel", 5, 7), ("Discard", 0, 7), ("Save", 0, 3)]
)
def test_unsaved_changes_are_asked_about(user, path, answer, devices, saved):
    user.window.files.open(path)
    user.type("backlight", "iset", "60 mA")
    user.will_answer(answer)
    user.choose("File", "New")
    assert (len(user.setup.devices), load(path).devices["backlight"].codes["iset"]) == (devices, saved)


def test_a_bad_file_changes_nothing(running, path):
    path.write_text(TEXT.replace('"80 mA"', '"<b>130</b> mA"'), "utf-8")
    running.window.files.open(path)
    assert 'night.toml:70: backlight.iset = "<b>130</b> mA"' in running.window.device_area.message.text()
    assert running.setup == cluster()


def test_a_dropped_file_opens(user, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    user.window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
    )
    user.until(lambda: user.setup == cluster())


def test_adding_a_device_names_what_is_wrong_and_then_works(running):
    running.choose("Bench", "Add a device")
    dialog = running.dialog(DeviceDialog)
    dialog.name.setText("dials")
    dialog.findChild(QComboBox, "rb").setCurrentText("D5")
    dialog.findChild(QLineEdit, "limit el1_peak").setText("100 V")
    dialog.ok.click()
    assert "pin D5 is taken by keypad.rb" in dialog.error.text()
    dialog.findChild(QComboBox, "rb").setCurrentText("C5")
    dialog.ok.click()
    running.settle()
    running.type("dials", "el1_peak", "50 V")
    assert (running.setup.devices["dials"].address, running.register("dials", 0x06)) == (0x79, 10)


def test_a_renamed_device_stays_lit_and_a_limit_below_its_setting_is_refused(running):
    running.control("backlight", "iset")
    running.choose("Bench", "Edit this device")
    dialog = running.dialog(DeviceDialog)
    dialog.name.setText("rear <b>")
    dialog.findChild(QLineEdit, "limit iset").setText("70 mA")
    dialog.ok.click()
    assert "above its limit" in dialog.error.text()
    dialog.findChild(QLineEdit, "limit iset").setText("80 mA")
    dialog.ok.click()
    assert "rear <b>" in running.lit()
    assert running.window.plot.choice.first.currentText() == "rear <b>"


def test_a_lit_device_is_turned_off_before_it_is_removed(running):
    model = running.board["keypad"]
    running.control("keypad", "fel")
    running.will_answer("Remove", None)
    running.choose("Bench", "Remove this device")
    assert (len(running.lit()), model.lit()) == (4, set())


def test_a_trip_set_in_the_window_turns_everything_off(running):
    running.choose("Bench", "Name, notes and trips")
    dialog = running.dialog(BenchDetails)
    dialog.current.setText("70 mA")
    dialog.ok.click()
    running.until(lambda: running.problems)
    assert ("above 70 mA" in running.problems[0], running.lit()) == (True, {})


def test_a_current_above_the_trip_reaches_neither_the_chip_nor_the_file(user):
    user.start(with_trips('current = "90 mA"'))
    user.type("backlight", "iset", "100 mA")
    assert "100 mA, above the 90 mA trip" in user.problems[0]
    assert user.register("backlight", 0x02) == 0x37
    assert user.setup.devices["backlight"].text("iset") == "80 mA"


def test_unsaved_edits_are_offered_back_once_their_window_is_gone(user, path):
    user.window.files.open(path)
    user.type("backlight", "iset", "60 mA")
    keeper = user.window.files.drafts
    keeper.keep_now()
    assert list(abandoned_drafts()) == []
    keeper._lock.unlock()
    keeper._file = keeper._file.with_name("unsaved-next.json")
    user.session.document.open(Setup())
    user.will_answer("Restore")
    user.window.files.offer_drafts()
    assert (user.setup.devices["backlight"].codes["iset"], user.session.document.path) == (3, path)
    assert (user.window.isWindowModified(), path.read_text("utf-8")) == (True, TEXT)


@pytest.mark.parametrize("answer", ["Cancel", "Replace"])
def test_save_asks_about_a_file_that_changed_on_disk(user, path, answer):
    user.window.files.open(path)
    user.type("backlight", "iset", "60 mA")
    path.write_text(theirs := f"{TEXT}# a colleague's note\n", "utf-8")
    user.will_answer(answer)
    user.choose("File", "Save")
    kept = path if answer == "Cancel" else path.with_name("night.toml.bak")
    assert (kept.read_text("utf-8"), user.window.isWindowModified()) == (theirs, answer == "Cancel")


def test_lit_chips_that_are_not_on_the_bench_are_shown_and_turned_off(ftdi, cli, user):
    usb_chip = ftdi()
    usb_chip.engine.tracing = False
    cli("apply", CLUSTER)
    usb_chip.transfers.clear()
    user.start(Setup(), url=usb_chip.url, applied=False)
    assert (
        "MAX14521E at 0x78 is not on this bench: EL1, EL2 at up to 242 Vpp"
        in user.window.toolbar.strip.text()
    )
    assert usb_chip.writes() == []
    user.press(Qt.Key.Key_Escape)
    user.settle()
    assert (sorted(lit(usb_chip.board)), user.window.toolbar.strip.text()) == (
        ["logo", "telltales"],
        "NO DEVICES. ",
    )
    assert "May still be on: the part at 0x20" in user.last_status


def test_a_large_file_is_laid_out_away_from_the_windows_thread(user, path, monkeypatch):
    threads = set()

    def dumps(setup, real=bench_writer.dumps):
        threads.add(threading.current_thread())
        return real(setup)

    for module in (bench_writer, drafts):
        monkeypatch.setattr(module, "dumps", dumps)
    user.window.files.open(path)
    user.type("backlight", "iset", "60 mA")
    user.until(lambda: threads)
    user.choose("File", "Save")
    assert (len(threads), threading.main_thread() in threads) == (2, False)


def test_while_the_window_waits_only_all_off_is_taken(running):
    release = threading.Event()

    def meanwhile():
        QTest.mouseClick(running.control("logo", "pwr_on").box, LEFT, pos=QPoint(5, 10))
        QTest.mousePress(running.window.toolbar.all_off, LEFT)
        release.set()

    QTimer.singleShot(0, meanwhile)
    assert wait_for(lambda: release.wait(PATIENT_S))
    assert (running.lit(), running.setup) == ({}, cluster())
