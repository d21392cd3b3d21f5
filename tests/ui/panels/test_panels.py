"""Real widgets are moved, and the bytes are looked up in the chip."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from elbench.benchfile.reader import loads
from elbench.chips import CHIPS
from elbench.ui.panels.hv856_latch import LatchCheck
from elbench.ui.panels.registers import FIRST_BIT, HEX
from elbench.ui.widgets.controls import Control, Reasons
from elbench.ui.widgets.picture import FlickerLine, Picture
from support.benches import cluster, single, text_of


@pytest.mark.parametrize("chip", CHIPS)
def test_every_setting_has_a_control_and_nothing_needs_sideways_scrolling(user, chip):
    user.session.document.open(single(chip))
    page = user.window.device_area.page
    assert sorted(each.setting for each in page.findChildren(Control)) == sorted(CHIPS[chip].table.settings)
    for child in page.panel.findChildren(QWidget):
        if hasattr(child, "handle"):
            child.handle.click()
    user.finish_layout()
    assert (page.panel.horizontalScrollBar().maximum(), user.window.size().toTuple()) == (0, (1366, 768))


@pytest.mark.parametrize(
    ("device", "setting", "typed", "address", "value"),
    [
        ("backlight", "iset", "60 mA", 0x02, 0x33),
        ("backlight", "iset", "0,095 A", 0x02, 0x3A),
        ("backlight", "iset", "50", 0x02, 0x31),
        ("backlight", "ton2", "50 %", 0x06, 0x3F),
        ("backlight", "ton2", "500 ns", 0x07, 0x02),
        ("keypad", "el2_peak", "300 Vpp", 0x07, 0x1F),
        ("keypad", "el2_ramp", "2 s", 0x07, 0xEC),
        ("keypad", "fel", "181 Hz", 0x02, 0x73),
        ("keypad", "fsw", "1013 kHz", 0x04, 0x84),
        ("buttons", "led1_current", "25.25 mA", 0x0B, 0x7F),
        ("telltales", "p0_intensity", "3", 0x10, 0xF2),
    ],
)
def test_a_typed_value_reaches_chip_and_file(running, device, setting, typed, address, value):
    running.type(device, setting, typed)
    assert running.register(device, address) == value
    assert (running.session.differences(), running.problems, running.window.isWindowModified()) == (
        [],
        [],
        True,
    )


def test_the_frequency_slider_runs_in_physical_order(running):
    running.type("keypad", "fsw", "800 kHz")
    QTest.keyClick(running.control("keypad", "fsw").slider, Qt.Key.Key_Left)
    assert running.register("keypad", 0x04) == 0x9E  # 773 kHz is in the range with FSW4 set


def test_linked_channels_move_together_each_within_its_limit(running):
    running.control("keypad", "el1_peak")
    for n in (1, 2, 4):
        running.window.device_area.page.findChild(QCheckBox, f"link_el{n}_peak").click()
    running.type("keypad", "el2_peak", "150 V")
    assert running.on_board(lambda board: board["keypad"].applied) == [0x80 | 26, 31, 0, 31]


def test_a_control_without_effect_is_dimmed_and_says_why(running):
    box = running.control("backlight", "dim_ext").box
    QTest.keyClick(box, Qt.Key.Key_Down)
    assert running.register("backlight", 0x03) == 0x08
    fader = running.control("backlight", "ton1")
    assert (fader.without_effect, fader.isEnabled()) == (True, True)
    assert "DIM pin" in running.window.device_area.page.findChild(Reasons).text()


def choose_audio(user, mode):
    user.pick("dut", "fr_am", mode)
    return user.register("dut", 0x05), user.control("dut", "fr_am").box.currentText()


def test_audio_is_one_choice_and_one_edit(user):
    user.start(single("MAX14521E", 'enable = true; el2_peak = "50 V"'))
    assert choose_audio(user, "frequency") == (0x8F, "frequency")
    assert choose_audio(user, "amplitude") == (0x02, "amplitude")
    assert choose_audio(user, "off") == (0x00, "off")
    user.choose("Edit", "Undo")
    assert user.register("dut", 0x05) == 0x02


def test_a_forbidden_combination_is_refused(user):
    user.start(single("MAX14521E", 'el1_peak = "50 V"', 'limits = { el1_peak = "100 V" }'))
    assert choose_audio(user, "amplitude") == (0, "off")
    assert "past its limit" in user.problems[0]


def test_max7314_shows_the_phase_that_the_boards_blink_pin_selects(user):
    text = text_of("MAX7314", 'blink_enable = true; p0_mode = "output"; p0_phase1 = "low"')
    user.start(loads(text.replace(' blink = "C2",', "")))
    lamp = user.control("dut", "master").window().findChild(QWidget, "lamp_p0")
    assert lamp.text == "0 %"
    user.on_board(lambda board: board["dut"].inject("BLINK held high"))
    user.until(lambda: lamp.text == "100 %")


def test_hv856_is_unknown_until_sent_and_parallel_outputs_move_as_one(user):
    user.start(
        single("HV856", "el1 = 5; el2 = 5; el3 = 7", 'board = { parallel = "el1+el2" }'), applied=False
    )
    assert user.control("dut", "el3").mark.text() == "?"
    user.type("dut", "el1", "2")
    assert user.on_board(lambda board: board["dut"].latched) == "0100100000"
    assert [user.control("dut", name).mark.text() for name in ("el1", "el3")] == ["→", "≠"]


def test_the_latch_check_asks_and_ends_dark(user):
    user.start(single("HV856", extra='board = { latch = "tenth-clock" }'), applied=False)
    dialog = LatchCheck(user.window.device_area.page.view, user.window)
    dialog.show()
    assert user.lit() == {}
    dialog.start.click()
    assert "EL3" in user.lit()["dut"]
    dialog.glows.click()
    assert (user.lit(), '"tenth-clock"' in dialog.text.text()) == ({}, True)


def test_max7314_shows_duties_and_live_inputs(running):
    running.control("telltales", "master")
    lamp = lambda port: running.window.device_area.page.findChild(QWidget, f"lamp_{port}").text  # noqa: E731
    assert lamp("p0") == "40 %"  # 8/16 of 12/15
    running.choose("Simulator", "telltales", "Input held low", "P9")
    running.until(lambda: lamp("p9") == "LOW")
    assert lamp("p8") == "high"


def test_the_picture_follows_the_slider(running):
    running.type("keypad", "fel", "400 Hz")
    assert running.window.device_area.page.findChild(Picture).figures[0].seconds == pytest.approx(0.005)


class TestRegisterView:
    @pytest.fixture
    def table(self, running):
        running.control("keypad", "fel")
        page = running.window.device_area.page
        page.tabs.setCurrentWidget(page.registers)
        return page.registers

    def test_typing_survives_a_refresh(self, running, table):
        table.editItem(table.item(2, HEX))
        editor = table.findChild(QLineEdit)
        QTest.keyClicks(editor, "7")
        running.on_board(lambda board: board["keypad"].registers.update({0x02: 0x11}))
        running.until(running.session.differences)
        QTest.keyClicks(editor, "3\r")
        assert running.register("keypad", 0x02) == 0x73

    def test_typing_does_not_survive_a_halt(self, running, table):
        table.editItem(table.item(1, HEX))
        QTest.keyClicks(table.findChild(QLineEdit), "1")
        QTest.mouseClick(running.window.toolbar.all_off, Qt.MouseButton.LeftButton)
        running.settle()
        running.window.devices.choose("logo")
        assert table.state() != table.State.EditingState
        assert running.register("keypad", 0x01) == 0

    def test_hex_and_bits(self, running, table):
        table.item(7, HEX).setText("0xf0")
        assert running.on_board(lambda board: board["keypad"].applied[1]) == 0xF0
        assert table.item(7, table.columnCount() - 1).text() == "el2_ramp = 2000 ms, el2_peak = 77.42 V"
        table.itemActivated.emit(table.item(1, FIRST_BIT + 7))
        assert running.register("keypad", 0x01) == 0

    @pytest.mark.parametrize(
        ("row", "typed", "words"),
        [
            (6, "9F", "limit"),
            (3, "49", "forbidden"),
            (1, "81", "only the bits 01"),
            (2, "100", "8 bits"),
            (2, "zz", "hex"),
        ],
    )
    def test_the_same_rules_hold(self, running, table, row, typed, words):
        before = table.item(row, HEX).text()
        table.item(row, HEX).setText(typed)
        assert words in running.problems[0]
        assert f"{running.register('keypad', row):02X}" == table.item(row, HEX).text() == before


def test_a_file_is_edited_with_nothing_connected(user):
    user.session.document.open(cluster())
    user.type("backlight", "iset", "60 mA")
    assert (user.setup.devices["backlight"].codes["iset"], user.problems) == (3, [])


def test_max7314s_ports_are_lamps(user):
    user.start(single("MAX7314"))

    def duties():
        return user.on_board(lambda board: [board["dut"].low_time(port) for port in range(4)])

    for port, mode in enumerate(("on", "dimmed", "off", "blinking")):
        user.pick("dut", f"p{port}_mode", mode)
    assert (duties(), user.control("dut", "p2_intensity").isEnabled()) == ([1, 0.5, 0, 1], False)
    user.type("dut", "p0_intensity", "4")
    assert user.control("dut", "p0_mode").box.currentText() == "dimmed"
    rate = user.window.findChild(QComboBox, "blink rate")
    rate.setCurrentText("4 Hz")
    user.until(lambda: duties() == [0.25, 0.5, 0, 0])
    assert user.session.differences() == []
    user.press(Qt.Key.Key_Escape)
    assert (user.lit(), rate.currentText()) == ({}, "by hand")


def test_no_message_moves_a_control(running):
    slider = running.control("backlight", "ton1").slider

    def place():
        running.settle()
        return slider.mapTo(running.window, QPoint()), slider.size()

    before = place()
    for disturb in (
        lambda: running.type("backlight", "iset", "999 mA"),
        lambda: running.type("backlight", "ton2", "1 us"),
        lambda: running.tick("backlight", "hdim"),
        lambda: running.on_board(lambda board: board["backlight"].inject("open", 1)),
        lambda: running.until(lambda: running.session.records),
        lambda: running.session.problem.emit("word " * 500),
    ):
        disturb()
        assert place() == before


def test_the_panels_give_the_flicker(running):
    running.control("backlight", "iset")
    assert (
        "Flicker, calculated: 153 Hz, 100 %" in running.window.device_area.page.findChild(FlickerLine).text()
    )
