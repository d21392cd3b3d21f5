"""The slider with its entry, as the panels use it."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from support.window import LEFT


def test_a_drag_stops_at_the_limit(running):
    running.drag("keypad", "el1_peak", 200)
    assert running.on_board(lambda board: board["keypad"].applied[0]) == 0x80 | 26  # 125.8 V, below 130 V
    assert running.control("keypad", "el1_peak").code_label.text() == "252 Vpp · 0x1A"


@pytest.mark.parametrize(
    ("typed", "words"), [("140 V", "limit of 130 V"), ("bright", "not a number"), ("5 mA", "not in V")]
)
def test_a_bad_entry_is_refused_and_put_back(running, typed, words):
    running.type("keypad", "el1_peak", typed)
    assert words in running.window.device_area.message.text()
    assert (running.register("keypad", 0x06), running.control("keypad", "el1_peak").entry.text()) == (
        0x99,
        "121 V",
    )


def test_keys_move_one_step_and_nothing_jumps(running):
    fader = running.control("keypad", "el2_peak")
    QTest.keyClick(fader.slider, Qt.Key.Key_Up)
    QTest.keyClick(fader.entry, Qt.Key.Key_Up)
    QTest.keyClick(fader.slider, Qt.Key.Key_End)
    QTest.mouseClick(fader.slider, Qt.MouseButton.MiddleButton, pos=QPoint(8, 3))
    QTest.mouseClick(fader.slider, LEFT, pos=QPoint(8, 3))
    assert running.register("keypad", 0x07) == 0x0C + 3


@pytest.mark.parametrize("setting", ["el2_peak", "slope"])
def test_the_wheel_needs_the_focus(running, setting):
    control = running.control("keypad", setting)
    target, before = getattr(control, "slider", None) or control.box, control.code

    def turn():
        none = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
        QApplication.sendEvent(
            target, QWheelEvent(QPointF(5, 5), QPointF(5, 5), QPoint(), QPoint(0, 120), *none, False)
        )

    turn()
    assert control.code == before
    target.setFocus()
    turn()
    assert abs(control.code - before) == 1


def test_a_bare_number_is_always_in_the_entrys_own_unit_and_hex_is_a_code(running):
    shown = []
    for typed in ("100", "50", "4", "1 ms", "4", "0x3FFFF"):
        running.type("backlight", "ton1", typed)
        shown.append(running.control("backlight", "ton1").entry.text())
    assert shown == ["100 %", "50 %", "4 %", "15.3 %", "4 %", "100 %"]
    assert [running.register("backlight", address) for address in (4, 5)] == [0xFF, 0xFF]
