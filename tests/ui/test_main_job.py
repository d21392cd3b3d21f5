"""The main job in the window, through real pyftdi on the emulated FT232H."""

from PySide6.QtCore import Qt

from elbench.benchfile.reader import load
from elbench.ui.dialogs.review import Review
from support.benches import CLUSTER, assert_cluster_is_programmed, lit


def test_connect_tune_five_chips_plot_save_and_turn_off(user, ftdi, tmp_path):
    usb_chip = ftdi()
    usb_chip.engine.tracing = False
    board, path = usb_chip.board, tmp_path / "night.toml"
    path.write_text(CLUSTER.read_text("utf-8"), "utf-8")

    user.start(load(path), url=usb_chip.url, applied=False)
    assert lit(board) == {}
    user.will_answer(path)
    user.choose("File", "Open…")
    user.dialog(Review).apply.click()
    user.settle()
    assert_cluster_is_programmed(board, without=["backlight"])  # its CONVERT bit comes and goes
    assert len(lit(board)) == 5

    user.activate()
    user.type("keypad", "el2_peak", "150 V")
    user.type("logo", "el3", "4")
    user.type("telltales", "p0_intensity", "4")
    user.type("buttons", "led1_current", "25.25 mA")
    user.type("backlight", "iset", "95 mA")
    user.until_current("backlight", above_ma=90)
    assert board["keypad"].applied[1] == 0x1F
    assert board["logo"].sevenths(3) == 4
    assert board["telltales"].registers[0x10] == 0xF3
    assert board["buttons"].registers[0x0B] == 0x7F
    assert board["backlight"].registers[0x02] & 0x0F == 0x0A

    user.choose("File", "Save")
    user.press(Qt.Key.Key_Escape)
    user.settle()
    assert lit(board) == {}
    assert user.problems == []
    saved = load(path).devices
    assert saved["keypad"].text("el2_peak") == "150 V"
    assert saved["backlight"].text("iset") == "95 mA"
    assert "# any more washes out the needles" in path.read_text("utf-8")
