"""The state strip, the devices' switches, the start page and the bus log."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from elbench.devices.setup import Setup
from elbench.ui.dialogs.device import DeviceDialog
from support.benches import cluster, single, with_trips
from support.window import LEFT


def strip(user):
    user.settle()
    return user.window.toolbar.strip.text()


def flip(user, name):
    QTest.mouseClick(user.window.devices.cards[name].switch, LEFT)


def test_the_strip_goes_from_unknown_to_live_to_off(user):
    assert strip(user).startswith("NOT CONNECTED")
    assert (
        strip(user.start(cluster(), applied=False)) == "UNKNOWN, up to 210 Vpp. Unknown, treat as live: logo"
    )
    user.session.apply()
    assert strip(user).startswith("LIVE, up to 242 Vpp")
    assert [card.lamps.volts for card in user.window.devices.cards.values()] == pytest.approx(
        [242, 210, 0, 0, 0], abs=0.1
    )
    user.press(Qt.Key.Key_Escape)
    assert strip(user).startswith("OFF. Off sent, cannot be read back: logo. Confirmed off: keypad")


def test_the_strip_says_why_it_tripped(user):
    user.start(with_trips('current = "90 mA"'))
    user.on_board(lambda board: board["backlight"].store(0x02, 0x3F))  # another program sets 120 mA
    user.until(lambda: strip(user).startswith("TRIPPED. backlight"))
    assert "90 mA" in strip(user)


def test_the_strip_remembers_what_was_left_on(user):
    user.start(single("MAX14521E", 'enable = true; el1_peak = "150 V"'))
    user.will_answer("Leave on")
    user.window.toolbar.plug.click()
    assert strip(user) == "LEFT ON. Not connected. dut (EL1 at up to 300 Vpp)"
    user.window.toolbar.plug.click()
    user.settle()
    user.press(Qt.Key.Key_Escape)
    assert strip(user) == "CONFIRMED OFF. Confirmed off: dut"


def test_a_switch_serves_its_own_device_and_names_the_voltage_first(running):
    running.press(Qt.Key.Key_Escape)
    running.settle()
    flip(running, "buttons")
    running.will_answer("Cancel", "Turn on")
    flip(running, "keypad")
    assert (list(running.lit()), "242 Vpp" in running.questions[0]) == (["buttons"], True)
    running.tick("keypad", "enable")
    assert running.lit()["keypad"] == {"EL1", "EL2"}
    flip(running, "buttons")
    assert (list(running.lit()), running.window.isWindowModified()) == (["keypad"], False)
    assert [round(lamp.light, 2) for lamp in running.window.devices.cards["keypad"].lamps.lamps] == [
        0.81,
        0.39,
        0,
        0,
    ]


def test_the_start_page_offers_the_chips_found_and_the_examples(user, ftdi):
    welcome = user.start(Setup(), url=ftdi().url).window.welcome
    user.until(lambda: welcome.found.count() == 5)
    assert (welcome.examples.count(), welcome.recent.item(0).text()) == (6, "None yet")
    welcome.found.itemClicked.emit(welcome.found.item(1))
    assert (list(user.setup.devices), user.window.devices.current) == (["max8831"], "max8831")


def test_a_new_device_names_itself_and_is_selected(running):
    running.choose("Bench", "Add a device")
    running.dialog(DeviceDialog).ok.click()
    assert running.window.devices.current == "max14521e"


def test_a_renamed_device_keeps_its_readings(running):
    running.until(lambda: len(running.window.traces.histories["backlight"]) > 5)
    history, setup = running.window.traces.histories["backlight"], running.setup
    running.session.document.change(
        setup.with_device(replace(setup.devices["backlight"], name="lcd"), "backlight")
    )
    assert running.window.traces.histories["lcd"] is history


def test_everything_fits_a_small_screen(running):
    running.control("backlight", "iset")
    running.window.resize(1024, 600)
    running.settle()
    assert running.window.size().toTuple() == (1024, 600)
    devices = running.window.devices
    running.until(lambda: devices.cards["backlight"].width() <= devices.viewport().width())
