import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from elbench.ui.dialogs.bench_details import BenchDetails
from elbench.ui.docks.devices import status
from elbench.ui.widgets.switch import Switch
from support.benches import cluster, with_trips


def test_the_button_and_esc_turn_everything_off(running):
    QTest.mousePress(running.window.toolbar.all_off, Qt.MouseButton.LeftButton)
    assert running.lit() == {}
    running.session.apply()
    assert len(running.lit()) == 5
    running.press(Qt.Key.Key_Escape)
    assert running.lit() == {}


def test_esc_works_in_a_dialog_too(running):
    running.choose("Bench", "Name, notes")
    dialog = running.dialog(BenchDetails)
    dialog.activateWindow()
    running.until(dialog.isActiveWindow)
    running.press(Qt.Key.Key_Escape)
    assert running.lit() == {}


def test_all_off_ends_a_drag_and_drops_what_was_half_typed(running):
    entry, slider = running.control("logo", "el3").entry, running.control("logo", "el2").slider
    entry.setFocus()
    entry.selectAll()
    QTest.keyClicks(entry, "7")
    running.press(Qt.Key.Key_Escape)
    at = running.grab(slider)
    running.press(Qt.Key.Key_Escape)
    QTest.mouseMove(slider, at - QPoint(0, 80))
    QTest.mouseRelease(slider, Qt.MouseButton.LeftButton)
    entry.clearFocus()
    assert running.lit() == {}


def test_all_off_names_the_chip_that_it_could_not_confirm(running):
    running.choose("Simulator", "buttons", "Does not answer")
    running.settle()
    running.press(Qt.Key.Key_Escape)
    assert list(running.lit()) == ["buttons"]
    assert running.problems[0].startswith("Not confirmed off: cut the power (buttons)\nbuttons: could not")


def test_a_silent_chip_goes_stale_while_the_others_work(running):
    running.choose("Simulator", "keypad", "Does not answer")
    running.until(lambda: running.control("keypad", "fel").mark.text() == "?")
    assert "Check the board's supply" in running.window.device_area.page.trouble.text()
    running.type("backlight", "iset", "60 mA")
    assert running.register("backlight", 0x02) == 0x33


def test_after_a_replug_the_chips_are_read_and_nothing_is_turned_on(running):
    running.choose("Simulator", "Adapter unplugged")
    running.until(lambda: running.session.live.lost)
    running.choose("Simulator", "keypad", "Supply dip")
    running.choose("Simulator", "Adapter unplugged")
    running.until(lambda: not running.session.live.lost and running.session.differences())
    assert sorted(running.lit()) == ["backlight", "buttons", "logo", "telltales"]
    assert ("keypad", "enable") in [(each.device, each.setting) for each in running.session.differences()]
    assert running.window.device_area.review.isEnabled()
    assert status(running.session, "logo")[0] == "? unknown"


def test_an_all_off_that_could_not_be_sent_is_sent_once_the_adapter_is_back(running):
    running.choose("Simulator", "Adapter unplugged")
    running.settle()
    running.press(Qt.Key.Key_Escape)
    assert len(running.lit()) == 5
    running.choose("Simulator", "Adapter unplugged")
    running.until(lambda: not running.session.live.lost)
    assert running.lit() == {}


@pytest.mark.parametrize(
    ("answer", "closed", "still_lit"), [(None, True, 0), ("Leave on", True, 5), ("Cancel", False, 5)]
)
def test_closing_with_outputs_on_asks_and_off_is_the_default(running, answer, closed, still_lit):
    running.will_answer(answer)
    assert running.window.close() == closed
    assert sum(bool(part.model.lit()) for part in running.board.parts.values()) == still_lit


def test_closing_asks_about_a_write_only_chip_whose_state_is_unknown(user):
    user.start(cluster(), applied=False)
    user.will_answer("Cancel")
    assert (user.window.close(), "may be: logo." in user.questions[0]) == (False, True)


def test_closing_stays_open_by_default_when_off_is_not_confirmed(running):
    running.choose("Simulator", "keypad", "Does not answer")
    running.settle()
    running.will_answer(None, None)
    assert not running.window.close()
    assert "keypad: could not confirm" in running.questions[1]


class TestUndo:
    def test_a_drag_is_one_step(self, running):
        running.drag("keypad", "el2_peak", 40)
        dragged = running.register("keypad", 0x07)
        assert dragged > 0x0C + 3
        running.choose("Edit", "Undo")
        assert (running.register("keypad", 0x07), running.window.isWindowModified()) == (0x0C, False)
        running.choose("Edit", "Redo")
        assert running.register("keypad", 0x07) == dragged

    def test_the_key_works_from_an_entry(self, running):
        running.type("backlight", "iset", "60 mA")
        running.press(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
        assert running.register("backlight", 0x02) == 0x37

    @pytest.mark.parametrize(
        ("device", "setting"), [("keypad", "enable"), ("buttons", "led1_enable"), ("telltales", "p0_mode")]
    )
    def test_it_does_not_turn_on_what_all_off_turned_off(self, running, device, setting):
        running.pick(device, setting, "input") if device == "telltales" else running.tick(device, setting)
        running.type("logo", "el1", "3")
        running.press(Qt.Key.Key_Escape)
        for step in ("Undo", "Undo", "Redo", "Redo"):
            running.choose("Edit", step)
            assert running.lit() == {}

    def test_nor_where_the_edit_came_before_the_window_showed_all_off(self, running):
        running.session.all_off()
        running.window.editor.edit("keypad", {"enable": 0})
        running.settle()
        running.choose("Edit", "Undo")
        assert running.lit() == {}

    def test_it_does_not_retry_a_faulted_string(self, running):
        running.tick("buttons", "led2_enable")
        running.choose("Simulator", "buttons", "Open", "channel 2")
        running.until(lambda: running.session.records)
        running.choose("Edit", "Undo")
        running.choose("Edit", "Redo")
        assert running.on_board(lambda board: board["buttons"].registers[0]) == 0x05


def test_a_key_that_is_held_across_all_off_lights_nothing_until_it_is_pressed_again(running):
    slider = running.control("logo", "el3").slider
    slider.setFocus()
    QTest.keyPress(slider, Qt.Key.Key_Up)
    QTest.mousePress(running.window.toolbar.all_off, Qt.MouseButton.LeftButton)
    running.settle()
    repeat = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Up, Qt.KeyboardModifier.NoModifier, "", True)
    QApplication.sendEvent(slider, repeat)
    assert running.lit() == {}
    QTest.keyPress(slider, Qt.Key.Key_Up)
    QApplication.sendEvent(slider, repeat)
    assert running.on_board(lambda board: board["logo"].sevenths(3)) == 2


def test_connecting_again_does_not_forget_a_reset(running):
    running.on_board(lambda board: board["backlight"].supply_dip())
    running.until(lambda: running.session.state("backlight").lost_settings)
    running.session.disconnect_adapter()
    running.session.connect_to("sim://")
    running.settle()
    running.tick("backlight", "enable")
    assert "backlight" not in running.lit()
    running.session.apply()
    assert "backlight" in running.lit()


def test_an_edit_that_a_standing_trip_refuses_does_not_reach_the_file(running):
    running.start(with_trips("on_fault = true"))
    running.on_board(lambda board: board["backlight"].inject("hot"))
    running.until(lambda: running.session.live.trip)
    running.settle()
    filed = running.setup
    running.type("logo", "el1", "2")
    assert running.lit() == {}
    assert running.setup == filed


def test_apply_names_a_chip_that_reports_a_fault(running):
    running.on_board(lambda board: board["keypad"].inject("overtemperature"))
    running.until(lambda: running.session.state("keypad").faults)
    running.session.apply()
    running.settle()
    assert running.last_status.endswith("Reporting a fault: keypad")


def test_a_click_to_switch_off_that_all_off_overtakes_does_not_switch_on(running):
    switch = next(
        each for each in running.window.findChildren(Switch) if "backlight" in each.accessibleName()
    )
    QTest.mousePress(switch, Qt.MouseButton.LeftButton)
    running.press(Qt.Key.Key_Escape)
    running.settle()
    QTest.mouseRelease(switch, Qt.MouseButton.LeftButton)
    assert running.lit() == {}
    QTest.mouseClick(switch, Qt.MouseButton.LeftButton)
    assert list(running.lit()) == ["backlight"]


def test_a_step_down_before_all_off_has_shown_does_not_start_from_the_old_level(running):
    slider = running.control("logo", "el1").slider
    slider.setFocus()
    running.session.all_off()
    QApplication.sendEvent(
        slider, QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Down, Qt.KeyboardModifier.NoModifier)
    )
    assert running.lit() == {}


def test_what_was_half_typed_before_a_fault_is_dropped(running):
    running.session.all_off()
    running.settle()
    entry = running.control("logo", "el1").entry
    entry.setFocus()
    entry.selectAll()
    QTest.keyClicks(entry, "7")
    running.on_board(lambda board: board["backlight"].inject("hot"))
    running.until(lambda: running.session.state("backlight").faults)
    running.settle()
    QTest.keyClick(entry, Qt.Key.Key_Tab)
    assert running.lit() == {}


def test_a_snapshot_is_no_retry_of_a_broken_string_once_another_string_is_turned_on(running):
    settings = {"buttons": running.setup.devices["buttons"].codes}
    running.on_board(lambda board: board["buttons"].inject("open", 1))
    running.until(lambda: running.session.state("buttons").faults)
    running.tick("buttons", "led2_enable")
    starts = running.on_board(lambda board: board["buttons"].starts[0])
    running.window.editor.recall("a snapshot", settings)
    assert running.on_board(lambda board: board["buttons"].starts[0]) == starts
    assert running.lit()["buttons"] == {"LED3"}


def reset(running, name):
    """Dip the chip's supply, and give a function that recovers it."""
    running.on_board(lambda board: board[name].supply_dip())
    running.until(lambda: running.session.state(name).lost_settings)
    running.settle()
    (record,) = [each for each in running.session.records.values() if each.active]
    return lambda: running.session.run(lambda bench: bench.recover(record))


@pytest.mark.parametrize("undo_first", [True, False])
def test_undo_of_an_edit_to_a_reset_chip_goes_back_to_the_files_value(running, undo_first):
    recover = reset(running, "backlight")
    running.type("backlight", "ton1", "20")
    steps = [running.window.editor.history.undo, recover]
    for step in steps if undo_first else reversed(steps):
        running.settle()
        step()
    assert running.on_board(lambda board: board["backlight"].drive(1)[1]) == pytest.approx(0.5, abs=0.001)


def test_recover_keeps_a_lamp_dark_that_was_typed_to_zero_after_the_reset(running):
    recover = reset(running, "keypad")
    running.type("keypad", "el1_peak", "0")
    recover()
    assert running.lit()["keypad"] == {"EL2"}
