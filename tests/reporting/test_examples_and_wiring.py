from dataclasses import replace
from xml.etree import ElementTree

import pytest

from elbench.benchfile.reader import example, example_names
from elbench.chips import CHIPS
from elbench.devices.setup import Setup
from elbench.reporting.wiring import wiring_svg
from support.benches import Rig, cluster, lit, single

PER_CHIP = [name for name in example_names() if name != "demo"]


def test_there_is_an_example_for_each_chip():
    assert sorted(d.chip.name for name in PER_CHIP for d in example(name).devices.values()) == sorted(CHIPS)


@pytest.mark.parametrize("name", PER_CHIP)
def test_an_example_is_clean_and_lights_nothing(name):
    setup = example(name)
    warnings = tuple(
        each for each in setup.warnings if "board.latch" not in each
    )  # only a real chip can tell
    assert (warnings, setup.rounded, lit(Rig(setup).applied().board)) == ((), (), {})


def test_the_evaluation_kits_divider_trips_at_39_volts():
    device = example("max25014-evkit").devices["backlight"]
    assert (device.board_number("r_iref"), device.board_number("r7")) == (49_900, 10_000)
    assert 1.23 * (1 + device.board_number("r6") / 10_000) == pytest.approx(39, abs=0.3)


def texts(setup):
    return [
        node.text or ""
        for node in ElementTree.fromstring(wiring_svg(setup)).iter()
        if node.tag.endswith("text")
    ]


def test_the_wiring_picture_follows_the_bench():
    found = texts(cluster())
    assert found[found.index("D5") :][:3] == ["D5", "RB", "10 kΩ to 3.3 V"]
    assert found[found.index("BLINK") :][:3] == ["BLINK", "not wired", "10 kΩ to GND"]
    assert "HIGH VOLTAGE: MAX14521E gives up to 300 Vpp; HV856 gives up to 210 Vpp." in found
    assert not [text for text in texts(single("MAX8831")) if "VOLTAGE" in text]


def test_a_name_stays_text_in_it():
    device = replace(cluster().devices["buttons"], name="</text>&\0")
    assert "</text>& : MAX8831 at 0x4D" in texts(Setup({device.name: device}))


def test_the_wiring_picture_keeps_3v3_off_a_max8831_and_shows_dim_and_fsen():
    assert "⚠ level shifter if VDD is 1.8 V, as usual" in texts(single("MAX8831"))
    assert "⚠ only through a level shifter to 1.8 V" in texts(
        single("MAX8831", extra='board = { vdd = "1.8 V" }')
    )
    assert not [text for text in texts(single("MAX8831", extra='board = { vdd = "3.3 V" }')) if "⚠" in text]
    found = texts(example("max25014-evkit"))
    assert (found[found.index("DIM") + 1], "GND" in found[found.index("FSEN") + 1]) == (
        "to GND, for I2C dimming",
        True,
    )
    assert "move J2 before you wire D4" in example("max25014-evkit").notes
